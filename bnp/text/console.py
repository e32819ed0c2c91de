"""Printing to a terminal, so that users' text stays text."""

import re
import sys
from contextlib import suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console

_HARMFUL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def plain(text: object) -> str:
    """Text on one line, with each control character spelt out, such as ``\\x1b``."""
    return _HARMFUL.sub(lambda found: found[0].encode("unicode_escape").decode(), str(text))


def split(message: str) -> list[str]:
    """The lines of an error's message. The later ones are indented, so that none passes for a message of its own."""
    first, *rest = re.split(r"\r?\n", message.rstrip())
    return [first, *("  " + line.removeprefix("  ") for line in rest)]


def say(*lines: str) -> None:
    """Each as one line on standard error, without loading rich. A closed stream must not end a solve."""
    with suppress(OSError, ValueError, AttributeError):
        sys.stderr.write("".join(plain(line) + "\n" for line in lines))
        sys.stderr.flush()


def out() -> "Console":
    return _console(stderr=False)


def err() -> "Console":
    return _console(stderr=True)


def _console(stderr: bool) -> "Console":
    from rich.console import Console

    class PipeConsole(Console):
        def on_broken_pipe(self) -> None:
            self.quiet = True
            raise BrokenPipeError  # rich would exit with the status that means "no plan"

    console = PipeConsole(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not (console.is_terminal or console.is_jupyter):
        console.width = max(console.width, 200)  # a file has no right edge to squeeze tables against
    return console
