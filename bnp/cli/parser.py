"""The parser of every command."""

import argparse
from collections.abc import Sequence
from typing import Any, NoReturn

from bnp.errors import InputError, unknown


class Parser(argparse.ArgumentParser):
    """Takes no abbreviations, which a later flag could make ambiguous, and reports a bad flag as bad input."""

    def __init__(self, *args: Any, **settings: Any) -> None:
        super().__init__(*args, **{**settings, "allow_abbrev": False})

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")

    def parse(self, argv: Sequence[str]) -> argparse.Namespace:
        args, extra = self.parse_known_args(argv)
        for word in extra:
            if word.startswith("--"):
                raise unknown("flag", word.partition("=")[0], self._option_string_actions)
        if extra:
            self.error(f"unexpected argument {extra[0]!r}")
        return args
