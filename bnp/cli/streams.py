"""Keeping standard output for one document."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TextIO


@contextmanager
def reserved_stdout(*, keep: bool = False) -> Iterator[TextIO]:
    """Give the real standard output. All else that Python, C or a child process prints goes to standard error.

    With `keep` this lasts until the process ends, so it also holds for exit handlers and threads that run on.
    """
    usual = stream = sys.stdout
    usual.flush()
    saved = os.dup(1)
    with ExitStack() as undo:
        undo.callback(os.close, saved)
        with suppress(OSError, ValueError):
            if usual.fileno() == 1:
                stream = undo.enter_context(open(saved, "w", encoding="utf-8", closefd=False))
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        try:
            yield stream
        finally:
            if not keep:
                usual.flush()
                _flush_c()
                os.dup2(saved, 1)
                sys.stdout = usual


def _flush_c() -> None:
    import ctypes

    with suppress(OSError, TypeError, AttributeError):
        ctypes.CDLL(None).fflush(None)
