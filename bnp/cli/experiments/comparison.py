"""The flags of `bnp bench` that say what to compare."""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from bnp.cli.experiments.arguments import TIME_LIMIT
from bnp.cli.experiments.configuring import of_command, split, with_values_of_files
from bnp.cli.experiments.varying import varied
from bnp.errors import InputError, about, number, shown, unknown
from bnp.experiments.design.configuration import Configuration
from bnp.runtime.options import METHODS

_SWITCHES = {"finish": "--no-finish", "heuristics": "--no-heuristics"}


def add_comparison_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "configurations",
        "Each flag may be repeated, and ratios are to the first configuration. That is bnp with its default settings, "
        "unless --method, --config or --no-default is given.",
    )

    def add(flag: str, metavar: str, help: str, nargs: Any = 1) -> None:
        group.add_argument(flag, action=_Collect, dest="compared", nargs=nargs, metavar=metavar, help=help)

    add("--method", "NAME", "methods side by side: bnp, paper, two-step", "+")
    add("--with", "PLUGIN", "the first configuration again, with each plug-in file or module in turn", "+")
    add("--without", "NAME", "the first configuration again, without each plug-in in turn; or finish, heuristics", "+")
    add("--config", "NAME=FLAGS", "any flags of bnp solve, such as 'root=--root-only --threads 1'")
    add(
        "--command", "NAME=COMMAND", "another solver, such as 'mine={python} mine.py {instance} {seconds} {parameters}'"
    )
    group.add_argument("--no-default", action="store_true", help="leave out bnp with its default settings")
    group.add_argument(
        "--time-limit",
        action="append",
        default=[],
        metavar="[NAME=]SECONDS",
        help=f"of each run, or of one configuration's (default {TIME_LIMIT:g})",
    )
    parser.set_defaults(compared=())


def configurations(args: argparse.Namespace) -> list[Configuration]:
    limits = dict(map(_limit, args.time_limit))
    found: dict[str, Configuration] = {}
    for configuration in _listed(args, limits.pop("", TIME_LIMIT)):
        if found.setdefault(configuration.name, configuration) != configuration:
            raise InputError(f"two configurations have the name {configuration.name}; name them with --config")
    for name, seconds in limits.items():
        named = [each for each in found.values() if name in (each.name, each.plain_name)]
        if not named:
            raise unknown("configuration", name, found)
        found |= {each.name: replace(each, time_limit=seconds) for each in named}
    if not found:
        raise InputError("--no-default leaves nothing to run; add --method, --config or --command")
    return list(found.values())


def method_configurations(words: list[str], flags: Sequence[str], time_limit: float) -> list[Configuration]:
    """Each method of `bnp paper` or `bnp,paper` at each combination of the listed values. The first is the base."""
    by_method = [varied(name, [*flags, *_method_flags(name)], time_limit) for name in _method_names(words)]
    return [configuration for same_values in zip(*by_method) for configuration in same_values]


def _listed(args: argparse.Namespace, limit: float) -> Iterator[Configuration]:
    entries: list[tuple[str, str, str]] = []
    for flag, value in args.compared:
        if flag == "--method":
            entries += [(flag, name, " ".join(_method_flags(name))) for name in _method_names([value])]
        elif flag in ("--config", "--command"):
            entries.append((flag, *_named(flag, value)))
        else:
            entries += [(flag, name, "") for name in (value.split(",") if flag == "--without" else [value])]
    shared = with_values_of_files(args.passed)
    own = {text: _own_flags(name, text) for flag, name, text in entries if flag in ("--method", "--config")}
    if not own and not args.no_default:
        yield from varied("bnp", shared, limit)
    first = [*shared, *next(iter(own.values()), [])]
    for flag, name, text in entries:
        if flag == "--command":
            yield of_command(name, text, limit)
        elif flag == "--with":
            yield from varied(f"with-{Path(name).name.removesuffix('.py')}", [*first, f"--plugin={name}"], limit)
        elif flag == "--without":
            yield from varied(f"no-{name}", [*first, _SWITCHES.get(name, f"--disable={name}")], limit)
        else:
            yield from varied(name, [*shared, *own[text]], limit)


def _own_flags(name: str, text: str) -> list[str]:
    words = split(name, text)
    with about(f"the configuration {name}"):
        return with_values_of_files(_joined(words))


def _joined(words: list[str]) -> list[str]:
    """The words with `--set VALUE` and `--plugin FILE` each as one, which is how lists of values are looked for."""
    joined: list[str] = []
    for word in words:
        if joined and joined[-1] in ("--set", "--plugin"):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _method_names(words: list[str]) -> list[str]:
    names = list(dict.fromkeys(name.strip() for word in words for name in word.split(",")))
    for name in names:
        if name not in METHODS:
            raise unknown("method", name, METHODS)
    return names


def _method_flags(name: str) -> list[str]:
    """None for the default, so that `--method bnp` resumes from the runs of a command without it."""
    return [] if name == "bnp" else [f"--method={name}"]


def _named(flag: str, value: str) -> tuple[str, str]:
    name, equals, text = value.partition("=")
    if not (equals and name.strip()) or name.lstrip().startswith("-"):
        raise InputError(f"{flag} needs NAME={'FLAGS' if flag == '--config' else 'COMMAND'}, not {shown(value)}")
    return name.strip(), text


def _limit(word: str) -> tuple[str, float]:
    name, _, seconds = word.rpartition("=")
    try:
        value = float(seconds)
    except ValueError:
        raise InputError(f"--time-limit takes SECONDS or NAME=SECONDS, not {shown(word)}") from None
    return name, number("time_limit", value, above=True)


class _Collect(argparse.Action):
    """Keeps the order of the command line across flags."""

    def __call__(self, parser: Any, args: argparse.Namespace, values: Any, flag: str | None = None) -> None:
        args.compared = (*args.compared, *((flag, value) for value in values))
