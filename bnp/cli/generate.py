"""Write a seeded synthetic district."""

import argparse
import json

import bnp
from bnp.cli.console import err, plain
from bnp.io.files import check_output
from bnp.io.formats import instance_to_dict
from bnp.synthetic import generate
from bnp.synthetic.presets import PRESETS


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--preset", default="county", help=f"one of {', '.join(PRESETS)} (default: county)")
    parser.add_argument("-n", "--communities", type=int, metavar="N", help="how many (default: the preset's number)")
    parser.add_argument("--seed", type=int, default=0, help="the same seed gives the same district (default: 0)")
    parser.add_argument("-o", "--output", metavar="INSTANCE", help="the file to write (default: standard output)")


def run(args: argparse.Namespace) -> int:
    if args.output is not None:
        check_output(args.output)
    instance = generate(args.communities, args.preset, args.seed)
    if args.output is None:
        print(json.dumps(instance_to_dict(instance)))
    else:
        bnp.write(instance, args.output)
        summary = f"{len(instance.communities):,} communities of {instance.population.sum():,.0f} people"
        err().print(plain(f"Wrote {args.output}: {summary}."), soft_wrap=True)
    return 0
