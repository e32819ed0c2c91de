"""Decorators that load Numba. It compiles on first use, and keeps the code until a file in that folder changes."""

import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])
_passes: list[None] = []
"""One for each pass of the compiler that is under way."""


def _njit(function: F, **options: bool) -> Any:
    from numba import config, njit

    always: dict[str, Any] = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    always.update(options)
    if not config.DISABLE_JIT:  # type: ignore[attr-defined]
        return njit(function, **always)
    with _jit_enabled():
        compiled: Any = njit(function, **always)
    compiled.compile = _jit_enabled()(compiled.compile)
    return compiled


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """Lifts NUMBA_DISABLE_JIT for these functions alone, which cannot run as Python."""
    from numba import config
    from numba.core.compiler_lock import global_compiler_lock

    settings = vars(config)
    with global_compiler_lock:
        disabled, settings["DISABLE_JIT"] = settings["DISABLE_JIT"], False
        try:
            yield
        finally:
            settings["DISABLE_JIT"] = disabled


@cache
def _digest(folder: Path) -> int:
    return zlib.crc32(b"".join(map(Path.read_bytes, sorted(folder.glob("*.py")))))


def entry(function: F) -> F:
    """For a function that Python calls. It releases the GIL. It can make no array, and so counts no references."""
    from pricing.arrays.caching import Cache

    # Numba watches only the function's own file, and files its code by this name.
    function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename).parent):x}"
    compiled = _njit(function)
    with suppress(RuntimeError, OSError, AttributeError):  # no folder can be written to, or Numba has another cache
        compiled._cache = Cache(function)  # noqa: SLF001
    return cast(F, compiled)


def kernel(function: F) -> F:
    """For a function that only compiled code calls."""
    return cast(F, _njit(function, forceinline=True, no_cpython_wrapper=True))


def between_passes(checkpoint: Callable[[], None]) -> AbstractContextManager[object]:
    """While this thread compiles, which takes seconds, `checkpoint` is called often. It may raise to end that."""
    from numba.core.event import Event, Listener, install_listener

    thread = threading.get_ident()

    class Watch(Listener):
        def on_start(self, event: Event) -> None:
            if threading.get_ident() == thread:
                _passes.append(None)
                checkpoint()

        def on_end(self, event: Event) -> None:
            if threading.get_ident() == thread:  # Numba also ends a pass whose start has raised
                _passes.pop()

    return cast(AbstractContextManager[object], install_listener("numba:run_pass", Watch()))


def is_compiling() -> bool:
    """Whether some thread is, inside `between_passes`."""
    return bool(_passes)
