"""From the words of a command line to a configuration."""

import argparse
from collections.abc import Sequence
from typing import NoReturn

from bnp.cli import command_line
from bnp.cli.flags import add_parameter_flags, add_solver_flags, parameter_changes, solver_settings
from bnp.errors import InputError, number
from bnp.experiments.design.attachment import Attachment
from bnp.experiments.design.configuration import Configuration
from bnp.experiments.design.template import Template
from bnp.runtime.options import Options


def of_flags(name: str, words: Sequence[str], time_limit: float) -> Configuration:
    """Validate the flags now, so that a typing error costs no run. A time limit among them stands."""
    try:
        parser = _Parser(add_help=False, allow_abbrev=False)
        add_solver_flags(parser)
        add_parameter_flags(parser)
        args = parser.parse_args(words)
        if changes := parameter_changes(args):
            raise InputError(f"{next(iter(changes))} belongs to the cases, which all configurations share")
        settings = solver_settings(args)
        options = Options(**settings)
        plugins = tuple(map(Attachment.find, options.plugins))
        limit = number("time_limit", settings.get("time_limit", time_limit), above=True)
    except InputError as error:
        raise InputError(f"the configuration {name}: {error}") from None
    rest = _Parser(add_help=False, allow_abbrev=False)
    rest.add_argument("--plugin")
    rest.add_argument("--time-limit")
    flags = tuple(rest.parse_known_args(words)[1])
    return Configuration(name, limit, flags, plugins, method=options.method, seed=settings.get("seed"))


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
