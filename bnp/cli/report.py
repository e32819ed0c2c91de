"""`bnp report`: show a result as a web page, and export its plan."""

import argparse
from dataclasses import asdict
from pathlib import Path

from bnp.domain.checker import check
from bnp.errors import InputError, shown, warn
from bnp.io.files import check_output, is_stream, same_file, write_atomically
from bnp.io.formats import read, read_result
from bnp.text.console import plain
from bnp.text.escaping import printable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="an instance file, or the name of a bundled one")
    parser.add_argument("result", metavar="RESULT", help="a result file for that instance")
    parser.add_argument("--output", "-o", metavar="PAGE.html", help="write one web page that works offline")
    parser.add_argument("--geojson", metavar="FILE", help="write the plan as GeoJSON")
    parser.add_argument("--csv", metavar="FILE", help="write the leaders' schedule as CSV")
    parser.add_argument(
        "--currency", default="", metavar="LABEL", help="label the page's costs, as in USD; converts none"
    )


def run(args: argparse.Namespace) -> int:
    from bnp.report.geojson import geojson
    from bnp.report.page import page
    from bnp.report.roster import rosters
    from bnp.report.schedule import schedule

    outputs = _outputs(args)
    instance, result = read(args.instance), read_result(args.result)
    instance = instance.with_parameters(**asdict(result.parameters))
    if result.plan is not None and not (verdict := check(instance, result)).valid:
        more = "; bnp check lists every fault" if len(verdict.violations) > 1 else ""
        raise InputError(f"{args.result} is not a valid result for {args.instance}: {verdict.violations[0]}{more}")
    if result.plan is None and result.instance and instance.name and result.instance != instance.name:
        warn(f"the result is for {shown(result.instance)}, but the instance is named {shown(instance.name)}")

    year = rosters(instance, result.plan)
    writers = {
        "geojson": lambda: geojson(year),
        "csv": lambda: schedule(year),
        "output": lambda: page(year, result, printable(args.currency).strip()),
    }
    texts = {outputs[flag]: make() for flag, make in writers.items() if flag in outputs}
    for path, text in texts.items():
        write_atomically(path, text)
        if not any(map(is_stream, texts)):
            print(plain(f"wrote {path}"))
    if result.plan is None:
        warn(f"the result holds no plan: its status is {shown(result.status)}")
    return 1 if result.plan is None else 0


def _outputs(args: argparse.Namespace) -> dict[str, Path]:
    """The checked path of each flag that was given."""
    outputs: dict[str, Path] = {}
    for flag in ("output", "geojson", "csv"):
        if (name := getattr(args, flag)) is None:
            continue
        check_output(name, inputs=(args.instance, args.result))
        for other, path in outputs.items():
            if same_file(path, name):
                raise InputError(f"--{other} and --{flag} name the same file, {name}")
        outputs[flag] = Path(name)
    if not outputs:
        raise InputError("nothing to write: give --output PAGE.html, --geojson FILE or --csv FILE")
    return outputs
