"""A route function is asked long after its term is made, and must still mean what it meant then.

Python looks up a function's variables when it is called, so a `lambda` made in a loop would see the loop's last values.
Its variables are therefore bound when the term is made. What binding cannot hold still, such as a set that is changed
in place, shows in the function's answers, and stops the solve.
"""

import dis
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from functools import lru_cache, partial
from types import CellType, CodeType, FunctionType, MethodType
from typing import Any, cast

from pricing.function import Function
from pricing.routes import Route

_note: ContextVar[Callable[[Function], None] | None] = ContextVar("note", default=None)


def term_of(function: Callable[[Route], float], low: float, high: float) -> Function:
    try:
        term = Function(_Binder().bound(function), low, high)
    except _Unbindable:
        term = Function(function, low, high)
    if (note := _note.get()) is not None:
        note(term)
    return term


class _Unbindable(Exception):
    """The function, or one that it calls, assigns a variable that it shares, or reads one that has no value yet."""


class _Binder:
    """Copies a function, and the helpers from its module that it calls, with variables of their own."""

    def __init__(self) -> None:
        self._module: dict[str, Any] | None = None
        self._globals: dict[str, Any] = {}
        self._copies: dict[FunctionType, FunctionType] = {}

    def bound(self, value: Any) -> Any:
        if type(value) is partial:
            keywords = {name: self.bound(given) for name, given in value.keywords.items()}
            return partial(self.bound(value.func), *map(self.bound, value.args), **keywords)
        if isinstance(value, MethodType):
            return MethodType(self.bound(value.__func__), value.__self__)
        if not isinstance(value, FunctionType):
            return value
        if self._module is None:
            self._module, self._globals = value.__globals__, dict(value.__globals__)
        if value.__globals__ is not self._module or vars(value):
            return value
        return self._copies.get(value) or self._copy(value)

    def _copy(self, function: FunctionType) -> FunctionType:
        cells = tuple(CellType() for _ in function.__closure__ or ())
        copy = self._copies[function] = FunctionType(function.__code__, self._globals, function.__name__, None, cells)
        copy.__defaults__, copy.__kwdefaults__ = function.__defaults__, function.__kwdefaults__
        for name in _globals_read(function.__code__):
            if name in function.__globals__:
                self._globals[name] = self.bound(function.__globals__[name])
            elif name not in cast(Any, function).__builtins__:
                raise _Unbindable
        for cell, shared in zip(cells, function.__closure__ or ()):
            try:
                value = shared.cell_contents
            except ValueError:
                raise _Unbindable from None
            cell.cell_contents = self.bound(value)
        return copy


@lru_cache(maxsize=256)
def _globals_read(code: CodeType) -> frozenset[str]:
    steps = list(dis.get_instructions(code))
    if any(s.opname == "STORE_GLOBAL" or (s.opname == "STORE_DEREF" and s.argval in code.co_freevars) for s in steps):
        raise _Unbindable
    inner = (_globals_read(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return frozenset(step.argval for step in steps if step.opname == "LOAD_GLOBAL").union(*inner)


class Watch:
    """Asks each route function about some routes when its term is made, and again when the plug-in has moved on."""

    def __init__(self, routes: Callable[[], list[Route]]) -> None:
        self._routes = routes
        self._latest: dict[str, list[tuple[Function, Route, float]]] = defaultdict(list)

    @contextmanager
    def over(self, plugin: str) -> Iterator[None]:
        """Wrap each call of a plug-in. Its terms are asked again after this call, and after its next."""
        answers = []

        def note(term: Function) -> None:
            owned = replace(term, owner=plugin)
            for route in self._routes():
                with suppress(Exception):  # a fault counts only on a route that the search asks about
                    answers.append((owned, route, owned.ask(route)))

        token = _note.set(note)
        try:
            yield
        finally:
            _note.reset(token)
        for term, route, answer in (*self._latest[plugin], *answers):
            term.confirm(route, answer)
        self._latest[plugin] = answers or self._latest[plugin]
