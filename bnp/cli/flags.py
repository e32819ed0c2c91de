"""The flags that several commands share."""

import argparse
import json
import time
from collections.abc import Callable, Iterable
from dataclasses import fields
from typing import Any

from bnp.domain.parameters import NAMES, Parameters
from bnp.errors import InputError, number, shown

_OPTIONS = (
    *("method", "time_limit", "gap", "node_limit", "memory_limit", "root_only", "seed", "threads"),
    *("heuristics", "finish", "scorer", "plugins", "disable", "inline", "processes", "cutoff", "shuffle"),
)
_UNUSUAL: dict[str, tuple[type, str]] = {"leaders_at": (str, "WHERE"), "budget": (float, "AMOUNT")}


def flags_of(parameter: str) -> list[str]:
    return ["-D"] * (parameter == "max_distance") + ["--" + parameter.replace("_", "-")]


def add_parameter_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("parameters", "Each overrides the instance file's value.")
    for f in fields(Parameters):
        kind, metavar = _UNUSUAL.get(f.name, (float, "N"))
        default = "" if f.default is None else f" (default {f.default})"
        group.add_argument(*flags_of(f.name), type=kind, metavar=metavar, help=f.metadata["help"] + default)


def parameter_changes(args: argparse.Namespace) -> dict[str, Any]:
    """The parameters that were given as flags."""
    return _given(args, NAMES)


def add_solver_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("limits").add_argument
    add("--time-limit", type=float, metavar="SECONDS", help="stop after this long, with the best plan and bound")
    add("--gap", type=float, metavar="FRACTION", help="stop at this relative gap, such as 0.01 for 1%%")
    add("--node-limit", type=int, metavar="N", help="stop after this many nodes of the tree")
    add("--memory-limit", type=float, metavar="MB", help="bound the memory for labels, routes and open nodes")
    add("--cutoff", type=float, metavar="VALUE", help="look only for plans whose objective is below this")
    add("--root-only", action="store_true", default=None, help="stop after the root node")

    add = parser.add_argument_group("method").add_argument
    add("--method", metavar="NAME", help="bnp (the default), paper or two-step")
    add("--seed", type=int, metavar="N", help="seed of every random choice (default 0)")
    add("--shuffle", type=int, metavar="SEED", help="number the communities in a random order, for another search")
    add("--threads", type=int, metavar="N", help="the most threads to solve with (default 2)")
    add("--processes", type=int, metavar="N", help="spread the tree over this many worker processes")
    add("--no-heuristics", dest="heuristics", action="store_false", default=None, help="run no primal heuristics")
    add("--no-finish", dest="finish", action="store_false", default=None, help="never finish a node as a MIP")
    add("--inline", action="store_true", default=None, help="stay on one thread, for a profiler or a debugger")
    add("--scorer", metavar="NAME", help="how to choose among branching candidates")

    add_plugin_flags(parser)


def add_plugin_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("plug-ins and settings", "Each may be repeated.").add_argument
    add("--plugin", dest="plugins", action="append", metavar="FILE.py|MODULE", help="load plug-ins")
    add("--disable", action="append", metavar="NAME", help="turn a plug-in off; `bnp plugins` lists them")
    add_settings_flags(add)


def add_settings_flags(add: Callable[..., object]) -> None:
    one = "change a setting or a plug-in's option; `bnp plugins` lists them"
    add("--set", dest="assignments", action="append", metavar="GROUP.NAME=VALUE", help=one)
    many = "take such values from a TOML file or a result file; --set wins"
    add("--settings", dest="settings_files", action="append", metavar="FILE", help=many)


def solver_settings(args: argparse.Namespace) -> dict[str, Any]:
    """The solver flags that were given, as keywords of `bnp.solve`."""
    settings = _given(args, _OPTIONS)
    if getattr(args, "assignments", None):
        settings["plugin_options"] = dict(map(_assignment, args.assignments))
    if getattr(args, "settings_files", None):
        settings["settings"] = values_in(args.settings_files)
    return settings


def seconds_left(args: argparse.Namespace) -> float:
    """What is left of `--time-limit`, which counts from the start of the command."""
    spent: float = time.monotonic() - args.started
    return max(number("--time-limit", args.time_limit) - spent, 0)


def values_in(files: Iterable[str]) -> dict[str, Any]:
    """The values in the files of `--settings`. A later file wins."""
    from bnp.io.settings_format import read_settings

    return {name: value for path in files for name, value in read_settings(path).items()}


def _given(args: argparse.Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


def _assignment(flag: str) -> tuple[str, Any]:
    key, equals, value = flag.partition("=")
    plugin, _, option = key.strip().rpartition(".")
    if not (equals and plugin and option):
        raise InputError(f"--set needs GROUP.NAME=VALUE or PLUGIN.OPTION=VALUE, not {shown(flag)}")
    try:
        return key.strip(), json.loads(value)
    except (ValueError, RecursionError):
        return key.strip(), value
