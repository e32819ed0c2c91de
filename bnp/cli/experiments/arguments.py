"""The flags that `bnp sweep` and `bnp bench` share."""

import argparse
import math
from collections.abc import Sequence
from dataclasses import fields
from decimal import Decimal
from typing import Any

from bnp.cli.flags import add_solver_flags, flags_of
from bnp.domain.parameters import LEADERS_AT, NAMES, Parameters
from bnp.errors import InputError, shown
from bnp.experiments.design.cases import CROSSED, Axes, Value

TIME_LIMIT = 300.0
MOST_RUNS = 100_000
_ORDER = "; name the instances before the flags"


def add_grid_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("parameters", "Each takes one value or several: 30 40, 30,40 or FROM:TO:STEP.")
    for f in fields(Parameters):
        metavar = "WHERE" if f.name == "leaders_at" else "N"
        group.add_argument(*flags_of(f.name), nargs="+", action="extend", metavar=metavar, help=f.metadata["help"])
    group.add_argument("--one-at-a-time", action="store_true", help="try each value alone, at each D and budget")


def grid(args: argparse.Namespace) -> Axes:
    axes = {name: _values(name, getattr(args, name)) for name in NAMES if getattr(args, name)}
    alone = {name: len(values) for name, values in axes.items() if args.one_at_a_time and name not in CROSSED}
    size = (1 + sum(alone.values())) * math.prod(len(values) for name, values in axes.items() if name not in alone)
    if size > MOST_RUNS:
        raise InputError(f"the grid has {size:,} cells, more than the limit of {MOST_RUNS:,}")
    return axes


def _values(name: str, words: list[str]) -> Sequence[Value]:
    flag = flags_of(name)[-1]
    if name != "leaders_at":
        return numbers(flag, words)
    for item in _items(words):
        if item not in LEADERS_AT:
            raise InputError(f"{flag} takes {' or '.join(LEADERS_AT)}, not {shown(item)}{_ORDER}")
    return list(dict.fromkeys(_items(words)))


def _items(words: list[str]) -> list[str]:
    return [item.strip() for word in words for item in word.strip(",").split(",")]


def numbers(flag: str, words: list[str]) -> list[float]:
    """The distinct values of words such as `30`, `30,40` and `30:60:10`, a range that includes both ends."""
    values = []
    for item in _items(words):
        try:
            if ":" not in item:
                values.append(float(item))
                continue
            first, last, step = map(Decimal, item.split(":") + ["1"] * (item.count(":") == 1))
            if not 0 <= (last - first) / step < MOST_RUNS:
                raise InputError(f"the range {item} of {flag} is empty or too long; write FROM:TO:STEP")
            values += [float(first + k * step) for k in range(int((last - first) / step) + 1)]
        except InputError:
            raise
        except (ValueError, ArithmeticError):
            hint = "" if item[:1].isdigit() else _ORDER
            raise InputError(f"{flag} takes numbers or FROM:TO:STEP, not {shown(item)}{hint}") from None
    return list(dict.fromkeys(values))


def add_passed_flags(parser: argparse.ArgumentParser, own: Sequence[str] = ()) -> None:
    """The flags of `bnp solve`, which collect in `args.passed` as words for each run; but not the command's `own`."""
    solver = argparse.ArgumentParser(add_help=False)
    add_solver_flags(solver)
    add = parser.add_argument_group("solver", "As in bnp solve; they apply to every run of bnp.").add_argument
    for a in solver._actions:
        if a.dest not in ("method", "time_limit", "seed", *own):
            add(*a.option_strings, action=_Pass, dest="passed", nargs=a.nargs, metavar=a.metavar, help=a.help)
    add("--trace", action=_Pass, dest="passed", metavar="FOLDER", help="write each run's trace into this folder")
    parser.set_defaults(passed=())


def add_running_flags(parser: argparse.ArgumentParser, journal: str) -> None:
    add = parser.add_argument_group("running").add_argument
    add("-j", "--jobs", type=int, metavar="N", help="runs at once (default 1; on a cluster, one a worker thread)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address")
    add(
        *("-o", "--output"),
        default=journal,
        metavar="FILE.jsonl",
        help=f"add each finished run to this file, and resume from it (default {journal})",
    )
    add("--rerun", nargs="*", metavar="NAME", help="do not resume: run these configurations, or all, again")
    add("--any-version", action="store_true", help="resume also from runs of another version of bnp")
    add("--export", action="append", default=[], metavar="FILE", help="write the tables as .csv, .md or .tex")
    add("-q", "--quiet", action="store_true", help="show no progress")


class _Pass(argparse.Action):
    def __call__(self, parser: Any, args: argparse.Namespace, value: Any, flag: str | None = None) -> None:
        args.passed = (*args.passed, flag if self.nargs == 0 else f"{flag}={value}")
