"""Numba's decorators. It compiles on first use, and keeps the code until the function's own file changes."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from typing import Any, TypeVar, cast

from numba import njit
from numba.core.event import Event, Listener, install_listener

F = TypeVar("F", bound=Callable[..., Any])


def entry(function: F, **options: bool) -> F:
    """For a function that Python calls. It releases the GIL. It can make no array, and so counts no references."""
    compiled = partial(njit, function, nogil=True, _nrt=False, error_model="numpy", no_cfunc_wrapper=True, **options)
    try:
        return cast(F, compiled(cache=True))
    except RuntimeError:  # no folder can be written to
        return cast(F, compiled())


def kernel(function: F) -> F:
    """For a function that only compiled code calls."""
    return entry(function, forceinline=True, no_cpython_wrapper=True)


def between_passes(checkpoint: Callable[[], None]) -> AbstractContextManager[object]:
    """While this thread compiles, which takes seconds, `checkpoint` is called often. It may raise to end that."""
    thread = threading.get_ident()

    class Watch(Listener):
        def on_start(self, event: Event) -> None:
            if threading.get_ident() == thread:
                checkpoint()

        def on_end(self, event: Event) -> None:
            pass

    return cast(AbstractContextManager[object], install_listener("numba:run_pass", Watch()))
