"""A route term given by any Python function."""

import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pricing.arrays import Floats, pack
from pricing.network import Network
from pricing.routes import Route, Routes
from pricing.terms import Order, Term

_REMEMBERED = 2_000_000
_ASKED_AGAIN = 8
_CURE = (
    ".\nIt is asked long after its term is made. If it reads something that changes, as in a loop, give it a copy "
    "of its own:\n  lambda route, places=frozenset(places): ..."
)


class FunctionError(Exception):
    """A route function failed or misbehaved. `owner` is whatever the term was given as its owner."""

    def __init__(self, owner: str, message: str) -> None:
        super().__init__(message)
        self.owner = owner


class _Memory:
    """The answers so far, sorted by route."""

    def __init__(self) -> None:
        self.network: Network | None = None
        self.keys: NDArray[Any] = np.zeros(0)
        self.answers = np.zeros(0)


@dataclass(frozen=True)
class Function(Term):
    """The function may depend on the order and direction of the stops. It must lie in [low, high]."""

    function: Callable[[Route], float]
    low: float = -math.inf
    high: float = math.inf
    owner: str = field(default="", compare=False)
    memory: _Memory = field(default_factory=_Memory, repr=False)
    numbers: tuple[int, ...] | None = field(default=None, repr=False)
    """The number by which the function knows each community, if that is not the network's."""

    def asked_in(self, numbers: tuple[int, ...] | None) -> "Function":
        return replace(self, numbers=numbers, memory=_Memory())

    @property
    def order(self) -> Order:
        return Order.DIRECTION

    def span(self, network: Network) -> tuple[float, float]:
        return self.low, self.high

    def count(self, routes: Routes, network: Network) -> Floats:
        words = pack(np.column_stack([routes.base, routes.path]) + 1, network.size)
        keys = words[0] if len(words) == 1 else np.column_stack(words).view(f"V{8 * len(words)}").ravel()
        memory = self.memory
        if memory.network is not network:
            memory.network, memory.keys, memory.answers = network, keys[:0], np.zeros(0)
        values = np.full(len(routes), np.nan)
        if len(memory.keys):
            at = np.minimum(np.searchsorted(memory.keys, keys), len(memory.keys) - 1)
            known = np.flatnonzero(memory.keys[at] == keys)
            values[known] = memory.answers[at[known]]
            again = known[:: max(1, len(known) // _ASKED_AGAIN)]
            for route, before in zip(routes[again], values[again]):
                self.confirm(route, before)
        new = np.flatnonzero(np.isnan(values))
        values[new] = [self.ask(route) for route in routes[new]]
        if len(new) and len(memory.keys) < _REMEMBERED:
            fresh, first = np.unique(keys[new], return_index=True)
            where = np.searchsorted(memory.keys, fresh)
            memory.keys = np.insert(memory.keys, where, fresh)
            memory.answers = np.insert(memory.answers, where, values[new][first])
        return values

    def confirm(self, route: Route, before: float) -> None:
        if abs((now := self.ask(route)) - before) > 1e-9 * max(1.0, abs(before)):
            raise self._error(f"changed its answer from {before:g} to {now:g}", route, _CURE)

    def ask(self, route: Route) -> float:
        try:
            answer = self.function(self._as_known(route))
        except (Exception, SystemExit) as error:
            raise self._error(f"raised {type(error).__name__}: {error}", route) from error
        if not isinstance(answer, int | float | np.bool_ | numbers.Real) or not abs(answer) < 1e15:
            raise self._error(f"returned {answer!r}, which is no finite number,", route)
        if not self.low <= answer <= self.high:
            raise self._error(f"returned {answer!r}, outside its stated range {self.low:g} to {self.high:g},", route)
        return float(answer)

    def _error(self, what: str, route: Route, advice: str = "") -> FunctionError:
        name = getattr(self.function, "__name__", repr(self.function))
        return FunctionError(self.owner, f"the route function {name} {what} for {self._as_known(route)}{advice}")

    def _as_known(self, route: Route) -> Route:
        return route if self.numbers is None else route.renumbered(self.numbers)
