"""A configuration is a name with flags of `bnp solve`, or with the command of another solver."""

import argparse
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NoReturn

from bnp.cli.flags import add_parameter_flags, add_solver_flags, parameter_changes, solver_settings
from bnp.errors import InputError, number
from bnp.experiments.attachment import Attachment
from bnp.experiments.template import Template
from bnp.runtime.options import Options


@dataclass(frozen=True)
class Configuration:
    name: str
    time_limit: float
    flags: tuple[str, ...] = ()
    """Less `--plugin` and `--time-limit`, which have fields of their own."""
    plugins: tuple[Attachment, ...] = ()
    template: Template | None = None
    method: str | None = None
    seed: int | None = None
    """A seed among the flags, which then holds for every run."""

    @classmethod
    def of_flags(cls, name: str, words: Sequence[str], time_limit: float) -> "Configuration":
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
        return cls(name, limit, flags, plugins, method=options.method, seed=settings.get("seed"))

    @classmethod
    def of_command(cls, name: str, command: str, time_limit: float) -> "Configuration":
        return cls(name, time_limit, template=Template.parse(name, split(name, command)))

    @property
    def words(self) -> tuple[str, ...]:
        if self.template is not None:
            return self.template.words
        return (*self.flags, *(f"--plugin={plugin.location}" for plugin in self.plugins))

    @property
    def identity(self) -> list[object]:
        """All that must be the same for an earlier run to stand for a new one."""
        command = self.template and [self.template.words, self.template.digest]
        return [self.name, float(self.time_limit), self.flags, [plugin.digest for plugin in self.plugins], command]

    @property
    def files(self) -> list[str]:
        plugins = [plugin.location for plugin in self.plugins if plugin.content is not None]
        return [*plugins, *(self.template.files if self.template else ())]

    @property
    def names_plugins(self) -> bool:
        return any(word.startswith(("--plugin", "--disable", "--set", "--scorer")) for word in self.words)


def split(name: str, text: str) -> list[str]:
    """Split into words as a shell would. No shell runs them."""
    try:
        return shlex.split(text)
    except ValueError as error:
        raise InputError(f"the configuration {name}: {str(error).lower()}") from None


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(message)
