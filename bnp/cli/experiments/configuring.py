"""From the words of a command line to a configuration."""

import argparse
import json
import os
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, NoReturn

from bnp.cli import command_line
from bnp.cli.flags import add_parameter_flags, add_solver_flags, parameter_changes, solver_settings, values_in
from bnp.errors import InputError, number
from bnp.experiments.design.attachment import Attachment
from bnp.experiments.design.configuration import Configuration
from bnp.experiments.design.template import Template
from bnp.plugins.plugin import Plugin
from bnp.runtime.options import Options


def of_flags(name: str, words: Sequence[str], time_limit: float) -> Configuration:
    """Validate the flags now, so that a typing error costs no run. A time limit among them stands.

    The words have no `--settings`: see `with_values_of_files`.
    """
    try:
        parser = _Parser(add_help=False, allow_abbrev=False)
        add_solver_flags(parser)
        add_parameter_flags(parser)
        parser.add_argument("--trace")
        args = parser.parse_args(words)
        if changes := parameter_changes(args):
            raise InputError(f"{next(iter(changes))} belongs to the cases, which all configurations share")
        settings = solver_settings(args)
        values = settings.pop("plugin_options", {})
        options = Options(**settings)
        if args.trace is not None and os.path.exists(args.trace) and not os.path.isdir(args.trace):
            raise InputError(f"--trace takes a folder here, and {args.trace} is a file")
        traces = args.trace if options.method == "bnp" else None
        plugins = tuple(map(Attachment.find, options.plugins))
        if values:
            _check_values(values, tuple(options.plugins), plugins)
        limit = number("time_limit", settings.get("time_limit", time_limit), above=True)
    except InputError as error:
        raise InputError(f"the configuration {name}: {error}") from None
    rest = _Parser(add_help=False, allow_abbrev=False)
    rest.add_argument("--plugin")
    rest.add_argument("--time-limit")
    rest.add_argument("--trace")
    flags = tuple(rest.parse_known_args(words)[1])
    return Configuration(name, limit, flags, plugins, method=options.method, seed=settings.get("seed"), traces=traces)


def with_values_of_files(words: Sequence[str]) -> list[str]:
    """The words with a `--set` for each value of their `--settings` files, so that no run needs those files."""
    parser = _Parser(add_help=False, allow_abbrev=False)
    parser.add_argument("--settings", action="append", default=[])
    args, rest = parser.parse_known_args(words)
    values = values_in(args.settings)
    return [*(f"--set={name}={json.dumps(values[name])}" for name in sorted(values)), *rest]


def _check_values(values: dict[str, Any], sources: tuple[str, ...], attachments: tuple[Attachment, ...]) -> None:
    """Raise what a run would for these settings and options, unless its plug-ins load only where it runs."""
    from bnp.configuration import configure
    from bnp.hosting.manager import PluginManager
    from bnp.solver import BUILT_IN

    if (given := _loaded(sources, attachments)) is not None:
        idle = {plugin.name for plugin in given}  # so that no class of theirs is made
        idle -= {plugin.name for plugin in BUILT_IN if plugin.is_last_rule}
        PluginManager(configure(BUILT_IN, plugins=given, disable=idle, plugin_options=values).options, BUILT_IN)


@lru_cache(16)
def _loaded(sources: tuple[str, ...], attachments: tuple[Attachment, ...]) -> list[Plugin] | None:
    """The plug-ins, or None if they fail to load here. The attachments tell apart two states of a file."""
    from bnp.hosting.loading import load
    from bnp.solver import BUILT_IN

    with suppress(InputError):
        return load(sources, BUILT_IN)
    return None


def of_command(name: str, command: str, time_limit: float) -> Configuration:
    return Configuration(name, time_limit, template=Template.parse(name, split(name, command)))


def split(name: str, text: str) -> list[str]:
    """Split into words as a shell would. No shell runs them."""
    try:
        return command_line.split(text)
    except ValueError as error:
        raise InputError(f"the configuration {name}: {str(error).lower()}") from None


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(message)
