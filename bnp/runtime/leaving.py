"""The end of the process, while a thread that a solve has abandoned may still be in native code.

As a process exits, its libraries destroy their global objects, and a thread that still uses those crashes it.
"""

import atexit
import ctypes
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from pricing.arrays.compiling import is_compiling

PATIENCE = 3.0
"""Seconds that the exit waits for stopped threads. It also waits for a pass of the compiler, which always ends."""
_ASK_AGAIN = 0.05
"""Seconds between two requests to stop, since a solver forgets one from before its start."""
_stops: dict[threading.Thread, Callable[[], object]] = {}


@contextmanager
def stopped_at_exit(stop: Callable[[], object]) -> Iterator[None]:
    """If Python exits while this thread is inside, `stop` is called, and the thread gets some time to end."""
    thread = threading.current_thread()
    _stops[thread] = stop
    try:
        yield
    finally:
        del _stops[thread]


def _busy() -> dict[threading.Thread, Callable[[], object]]:
    """After a fork, the parent's threads are listed but not alive."""
    return {thread: stop for thread, stop in _stops.copy().items() if thread.is_alive()}


@atexit.register
def _leave() -> None:
    give_up = time.monotonic() + PATIENCE
    with suppress(KeyboardInterrupt):
        while (busy := _busy()) and (time.monotonic() < give_up or is_compiling()):
            for thread, stop in busy.items():
                stop()
                thread.join(_ASK_AGAIN)
    if _busy():
        _skip_destructors()


def _skip_destructors() -> None:
    """Have the C library end the process at once, with its true status, when Python has finished.

    The function that `on_exit` got last runs first, and is given that status. Only glibc has it.
    """
    with suppress(AttributeError, OSError, TypeError):
        libc = ctypes.CDLL(None)
        libc.on_exit(libc._exit, None)
