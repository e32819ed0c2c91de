"""Ctrl-C, a lost terminal and the signals of batch systems as a request to stop."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def on_interrupt(action: Callable[[], object], *, keep: bool = False) -> Iterator[None]:
    """While inside, and afterwards with `keep`, these signals call `action` and raise nothing."""
    numbers = [signal.SIGINT, signal.SIGTERM]
    numbers += [getattr(signal, name) for name in ("SIGUSR1", "SIGXCPU") if hasattr(signal, name)]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as nohup leaves it
        numbers.append(signal.SIGHUP)
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    before = {number: signal.signal(number, lambda *_: action()) for number in numbers}
    try:
        yield
    finally:
        for number, handler in () if keep else before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
