"""`bnp generate`: write a seeded synthetic district."""

import argparse

from bnp.io.documents import render
from bnp.io.files import check_output
from bnp.io.formats import instance_to_dict, write
from bnp.synthetic import generate
from bnp.synthetic.presets import PRESETS
from bnp.text.console import say


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--preset", default="county", metavar="NAME", help=f"one of {', '.join(PRESETS)} (default county)")
    add("-n", "--communities", type=int, metavar="N", help="how many communities (default: the preset's number)")
    add("--seed", type=int, default=0, metavar="N", help="the same seed gives the same district (default 0)")
    add("-o", "--output", metavar="INSTANCE", help="the file to write (default: standard output)")


def run(args: argparse.Namespace) -> int:
    if args.output is not None:
        check_output(args.output)
    instance = generate(args.communities, args.preset, args.seed)
    if args.output is None:
        print(render(instance_to_dict(instance)), end="")
    else:
        write(instance, args.output)
        say(f"Wrote {args.output}: {len(instance.ids):,} communities, {instance.population.sum():,.0f} people")
    return 0
