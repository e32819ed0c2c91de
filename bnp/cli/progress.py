"""One line of progress for a command that is no solve."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from bnp.text.console import err, say

_LOG_SECONDS = 5


@contextmanager
def status_line(first: str, is_quiet: bool = False) -> Iterator[Callable[[str], None]]:
    """Gives a function that shows a line: in place on a terminal, and every few seconds in a log."""
    console = err()
    if is_quiet:
        yield lambda line: None
    elif console.is_terminal:
        with console.status(first) as status:
            yield status.update
    else:
        shown_at = time.monotonic()

        def log(line: str) -> None:
            nonlocal shown_at
            if time.monotonic() - shown_at >= _LOG_SECONDS:
                shown_at = time.monotonic()
                say(line)

        say(first)
        yield log
