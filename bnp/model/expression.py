"""The expression algebra: linear expressions over workers, leaders, assignments, route terms and other variables.

An expression is a sum of *atoms*, each with a factor, and a constant. It knows no problem until it becomes a row.
"""

import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from bnp.domain.parameters import Parameters
from bnp.model.binding import term_of
from pricing.arrays import Mask
from pricing.function import Function
from pricing.renumbering import Renumbering
from pricing.routes import Route
from pricing.terms import Edge, Km, One, Reaches, Rounded, Same, Serves, Term, Visits, marks

Communities = int | np.integer[Any] | Iterable[int] | Iterable[np.integer[Any]] | None
"""One community's number, several, or a NumPy mask over all of them. None means every community."""


class Masked(frozenset[int]):
    """A set of communities that was given as a mask."""

    size: int
    """The mask's length, which is checked once the problem is known."""


class Placed(NamedTuple):
    """A sum of master variables over `places`: their `workers`, `leaders` or `covers` of `others`; or the `cost`."""

    kind: str
    places: frozenset[int] | None
    others: frozenset[int] | None = None


class Own(NamedTuple):
    """A variable that a plug-in adds to the model, with its bounds. `whole` says that it is integer."""

    name: str
    low: float
    high: float
    whole: bool


@dataclass(frozen=True)
class Hours(Term):
    """The hours of a route. It stands for km and visits until the parameters are known."""

    def renumbered(self, renumbering: Renumbering) -> Term | None:
        return self.with_bases_renumbered(renumbering)


Atom = Placed | Own | Term
_Real = int | float | np.bool_ | numbers.Real
_Integer = int | np.integer
_COST = Placed("cost", None)


class Expr:
    """A linear expression. Add them, scale them by numbers, and compare them with `<=`, `>=` or `==`."""

    __slots__ = ("_constant", "_parts")
    __array_ufunc__ = None  # so that `numpy number * expression` comes to __rmul__

    def __init__(self, parts: Mapping[Atom, float] | None = None, constant: float = 0.0) -> None:
        self._parts = parts or {}
        self._constant = constant

    def __add__(self, other: "Expr | float") -> "Expr":
        if not isinstance(other, Expr):
            return Expr(self._parts, self._constant + _number(other))
        parts = dict(self._parts)
        for atom, factor in other._parts.items():
            parts[atom] = parts.get(atom, 0.0) + factor
        return Expr(parts, self._constant + other._constant)

    def __mul__(self, other: float) -> "Expr":
        factor = _number(other)
        return Expr({atom: before * factor for atom, before in self._parts.items()}, self._constant * factor)

    def __radd__(self, other: "Expr | float") -> "Expr":
        return self + other

    def __rmul__(self, other: float) -> "Expr":
        return self * other

    def __truediv__(self, other: float) -> "Expr":
        return self * (1 / _number(other))

    def __neg__(self) -> "Expr":
        return self * -1

    def __sub__(self, other: "Expr | float") -> "Expr":
        return self + (-other if isinstance(other, Expr) else -_number(other))

    def __rsub__(self, other: float) -> "Expr":
        return -self + other

    def _compare(self, other: "Expr | float", sense: str) -> "Inequality":
        difference: Expr = self - other
        theirs = other.constant if isinstance(other, Expr) else _number(other)
        cancelled = abs(self._constant) + abs(theirs) - abs(difference._constant)
        return Inequality(Expr(difference._parts), sense, 0.0 - difference._constant, cancelled=cancelled)

    def __le__(self, other: "Expr | float") -> "Inequality":
        return self._compare(other, "<=")

    def __ge__(self, other: "Expr | float") -> "Inequality":
        return self._compare(other, ">=")

    def __eq__(self, other: "Expr | float") -> "Inequality":  # type: ignore[override]
        return self._compare(other, "==")

    def __lt__(self, other: object) -> bool:
        raise TypeError("an expression takes <=, >= or ==; for its value at a node, use node.value(expression)")

    __gt__ = __ne__ = __lt__

    def at(self, bases: Communities) -> "Expr":
        """The same route terms, counting only the routes that are based in `bases`."""
        chosen = _members(bases)
        if self._constant:
            raise TypeError("at() applies to route terms, and this expression has a constant")
        parts: dict[Atom, float] = {}
        for term, factor in _route_terms(self, "at"):
            term = term if chosen is None else term.at(chosen)
            parts[term] = parts.get(term, 0.0) + factor
        return Expr(parts)

    def summands(self) -> Iterable[tuple[Atom, float]]:
        """Each sum of variables and each route term, with its factor."""
        return self._parts.items()

    @property
    def constant(self) -> float:
        return self._constant

    def __repr__(self) -> str:
        return _sum(self._parts.items(), self._constant)


class Variable(Expr):
    """The expression of one variable that a plug-in adds, as `variable` gives it."""

    __slots__ = ("high", "low", "name", "whole")

    def __init__(self, own: Own) -> None:
        super().__init__({own: 1.0})
        self.name, self.low, self.high, self.whole = own


@dataclass(frozen=True, eq=False)
class Inequality:
    """A linear inequality or equation, as comparing expressions gives it."""

    expression: Expr
    sense: str
    bound: float
    season: str | None = field(default=None, kw_only=True)
    """The season whose routes it counts. The solver sets it to the one for which a plug-in was asked."""
    cancelled: float = field(default=0.0, kw_only=True)
    """The size of the constants of the two sides that cancel out in `bound`. They count among its terms."""

    def __bool__(self) -> bool:
        raise TypeError(
            "an inequality is neither true nor false: write `a <= e <= b` as two inequalities, "
            "and use node.value(expression) or node.violation(inequality) for numbers"
        )

    def __repr__(self) -> str:
        return written(self)


YEAR = ""
"""The `season` of an inequality of the solver whose terms are in the network's numbers already."""


def in_season(inequality: Inequality, season: str | None) -> Inequality:
    """The inequality in this season, unless it has a season already or counts no route."""
    if season is None or inequality.season is not None:
        return inequality
    has_terms = any(isinstance(atom, Term) for atom, _ in inequality.expression.summands())
    return replace(inequality, season=season) if has_terms else inequality


def workers(communities: Communities = None) -> Expr:
    """The workers in a set of communities: Σ y."""
    return Expr({Placed("workers", _members(communities)): 1.0})


def leaders(communities: Communities = None) -> Expr:
    """The leaders in a set of communities: Σ w."""
    return Expr({Placed("leaders", _members(communities)): 1.0})


def covers(hosts: Communities, communities: Communities = None) -> Expr:
    """How many of `communities` are covered from `hosts`: Σ x. A pair that is not allowed counts for 0."""
    return Expr({Placed("covers", _members(hosts), _members(communities)): 1.0})


def variable(name: str, low: float, high: float, *, whole: bool = False) -> Variable:
    """A variable of your own, between finite bounds, and integer if `whole`.

    The same arguments always give the same variable. It joins the model where a side constraint, an extra cost or the
    objective names it.
    """
    if not isinstance(name, str) or not name.strip():
        raise TypeError(f"variable() takes a name first, not {name!r}")
    low = _number(low)
    high = _number(high)
    if not (abs(low) <= 1e9 and abs(high) <= 1e9):
        raise ValueError(f"the variable {name!r} needs limits within ±1e9, as bounds rest on them; not {low}, {high}")
    lower = float(math.ceil(low)) if whole else low
    upper = float(math.floor(high)) if whole else high
    if lower > upper:
        raise ValueError(f"the variable {name!r} has no value from {low:g} to {high:g}")
    return Variable(Own(name, lower, upper, bool(whole)))


def cost() -> Expr:
    """The weekly cost: salaries, km, and whatever plug-ins add with `@extra_cost`."""
    return Expr({_COST: 1.0})


def total(terms: Iterable[Expr | float]) -> Expr:
    """As `sum`, but an expression even if there are no terms, and quick for many."""
    parts: dict[Atom, float] = {}
    constant = 0.0
    for term in terms:
        term = term if isinstance(term, Expr) else Expr(None, _number(term))
        constant += term.constant
        for atom, factor in term.summands():
            parts[atom] = parts.get(atom, 0.0) + factor
    return Expr(parts, constant)


def based(bases: Communities = None) -> Expr:
    """The routes that are based in a set."""
    return Expr({One(bases=_members(bases)): 1.0})


def visits(communities: Communities = None) -> Expr:
    """The visits that routes make in a set."""
    return Expr({Visits(_members(communities)): 1.0})


def serves(communities: Communities) -> Expr:
    """The routes that make at least one visit in a set."""
    return Expr({Serves(_members(communities)): 1.0})


def edge(one: int, other: int) -> Expr:
    """The rides between two consecutive stops, either way. A trip out and back counts twice."""
    ends = sorted((_community(one), _community(other)))
    if ends[0] == ends[1]:
        raise ValueError(f"an edge needs two different communities, not {one} twice")
    return Expr({Edge(*ends): 1.0})


def km() -> Expr:
    """The km ridden."""
    return Expr({Km(): 1.0})


def hours() -> Expr:
    """The hours of riding and visits. `hours().at(i)` is the week of the leader at `i`."""
    return Expr({Hours(): 1.0})


def uses(route: Route, *, in_order: bool = False) -> Expr:
    """The days with the base and visits of `route`; with `in_order`, only those that ride it in that order."""
    if not isinstance(route, Route):
        raise TypeError(f"uses() takes a route, such as those of node.routes, not {route!r}")
    return Expr({Same(route, in_order, bases=frozenset([route.base])): 1.0})


def floor(expression: Expr) -> Expr:
    """Route terms rounded down route by route: `floor(visits(S) / 2)` is Σ ⌊b_r(S) / 2⌋ λ_r."""
    return _rounded(expression, "floor")


def ceil(expression: Expr) -> Expr:
    """Route terms rounded up route by route: `ceil(visits(S) / 3)` is Σ ⌈b_r(S) / 3⌉ λ_r."""
    return _rounded(expression, "ceil")


def each_route(function: Callable[[Route], float], *, between: tuple[float, float] = (-math.inf, math.inf)) -> Expr:
    """Σ function(route) λ_r. Stating the function's range in `between` lets pricing skip most routes.

    The variables that the function reads keep the values that they have now.
    """
    low, high = map(_number, between)
    if not callable(function) or not low <= high:
        raise TypeError(f"each_route() takes a function and a range, not {function!r} and {between!r}")
    return Expr({term_of(function, low, high): 1.0})


def _rounded(expression: Expr, name: str) -> Expr:
    if not isinstance(expression, Expr):
        raise TypeError(f"{name}() rounds route terms; for the number {expression!r}, use math.{name}")
    parts = _route_terms(expression, name)
    constant = expression.constant
    if not all(map(math.isfinite, [constant, *(factor for _, factor in parts)])):
        raise ValueError(f"a coefficient is not finite in {name}({expression!r})")
    return Expr({Rounded(parts, constant, name == "ceil"): 1.0})


def _route_terms(expression: Expr, use: str) -> tuple[tuple[Term, float], ...]:
    """The terms whose factor is not 0, for the function `use`, which takes no other atom."""
    for atom, _ in expression.summands():
        if not isinstance(atom, Term):
            raise TypeError(f"{use}() applies to route terms, and {_name(atom)} is none")
    return tuple((atom, factor) for atom, factor in expression.summands() if isinstance(atom, Term) and factor)


def spelt_out(expression: Expr, parameters: Parameters, weekly: Expr) -> Expr:
    """The same expression without `hours()` and `cost()`. `weekly` is what the cost stands for."""

    def is_plain(atom: Atom) -> bool:
        if isinstance(atom, Rounded):
            return all(is_plain(part) for part, _ in atom.parts)
        return not isinstance(atom, Hours) and atom != _COST

    def meaning(atom: Atom) -> Expr:
        if is_plain(atom):
            return Expr({atom: 1.0})
        if isinstance(atom, Rounded):
            inner = total(factor * meaning(part) for part, factor in atom.parts)
            return Expr({replace(atom, parts=_route_terms(inner, "floor")): 1.0})
        if isinstance(atom, Hours):
            return (parameters.visit_hours * visits() + km() / parameters.speed).at(atom.bases)
        return weekly

    if all(is_plain(atom) for atom, _ in expression.summands()):
        return expression
    return total(factor * meaning(atom) for atom, factor in expression.summands()) + expression.constant


def _number(value: Any) -> float:
    if isinstance(value, _Real):
        return float(value)
    if isinstance(value, Expr):
        raise TypeError("expressions are linear: they cannot be multiplied or divided by each other")
    raise TypeError(f"an expression combines with numbers and expressions, not with {value!r}")


def _community(value: Any) -> int:
    if isinstance(value, str):
        raise TypeError(f"expressions take a community's number: write problem.index({value!r})")
    if isinstance(value, bool) or not isinstance(value, _Integer):
        raise TypeError(f"{value!r} is no community's number")
    return int(value)


def _members(communities: Any) -> frozenset[int] | None:
    """Any form of a set of communities as a set, or None for all."""
    if communities is None or isinstance(communities, Masked):
        return communities
    if isinstance(communities, np.ndarray) and communities.ndim == 1 and communities.dtype.kind in "biu":
        if communities.dtype != bool:
            return frozenset(communities.tolist())
        masked = Masked(np.flatnonzero(communities).tolist())
        masked.size = len(communities)
        return masked
    if isinstance(communities, str) or not hasattr(communities, "__iter__"):
        return frozenset([_community(communities)])
    return frozenset(map(_community, communities))


def check_members(members: frozenset[int] | None, size: int, where: object) -> None:
    """Raise ValueError unless these are communities of a problem of this size."""
    if isinstance(members, Masked) and members.size != size:
        raise ValueError(f"a mask has {members.size} entries for {size} communities in {where!r}")
    if members and not 0 <= min(members) <= max(members) < size:
        raise ValueError(f"communities are numbered 0 to {size - 1}, unlike in {where!r}")


def marked(communities: Communities, size: int) -> Mask:
    """Any form of a set of communities as a mask."""
    members = _members(communities)
    check_members(members, size, communities)
    return marks(members, size)[:-1]


Naming = Callable[[int], str]
"""It gives the text that stands for a community's number."""


def written(inequality: Inequality, naming: Naming = str) -> str:
    """An inequality as a user would write it."""
    left = _sum(inequality.expression.summands(), inequality.expression.constant, naming)
    during = f" in the season {inequality.season!r}" if inequality.season else ""
    return f"{left} {inequality.sense} {inequality.bound:.10g}{during}"


def _name(atom: Atom, naming: Naming = str) -> str:
    """An atom as a user would write it."""

    def set_of(members: frozenset[int] | None) -> str:
        listed = ", ".join(map(naming, sorted(members or ())))
        return listed if members is None or len(members) == 1 else f"[{listed}]"

    match atom:
        case Own(name):
            return name
        case Placed(kind, places, None):
            return f"{kind}({set_of(places)})"
        case Placed(kind, places, others):
            return f"{kind}({set_of(places) or None}, {set_of(others)})"
        case One():
            return f"based({set_of(atom.bases)})"
        case Same(route, in_order):
            stops = ", ".join(map(naming, route.stops)) + "," * (len(route.stops) == 1)
            return f"uses(Route(stops=({stops}), visits={route.visits}, km={route.km}){', in_order=True' * in_order})"
        case Visits(places):
            text = f"{type(atom).__name__.lower()}({set_of(places)})"
        case Edge(one, other):
            text = f"edge({naming(one)}, {naming(other)})"
        case Reaches(parts, constant):
            text = f"routes({_sum(parts, 0, naming)} >= {-constant:.12g})"
        case Rounded(parts, constant, up):
            text = f"{'ceil' if up else 'floor'}({_sum(parts, constant, naming)})"
        case Function(function):
            text = f"each_route({getattr(function, '__name__', function)})"
        case Hours():
            text = "hours()"
        case Km():
            text = "km()"
        case _:
            return repr(atom)
    return text if atom.bases is None else f"{text}.at({set_of(atom.bases)})"


def _sum(parts: Iterable[tuple[Atom, float]], constant: float, naming: Naming = str) -> str:
    """A sum as a user would write it, without the terms whose factor is 0."""
    named = [(factor, _name(atom, naming)) for atom, factor in parts if factor]
    pieces = [(factor, name if abs(factor) == 1 else f"{abs(factor):.6g} * {name}") for factor, name in named]
    if constant or not pieces:
        pieces.append((constant, f"{abs(constant):.10g}"))
    text = " ".join(f"{'-' if factor < 0 else '+'} {piece}" for factor, piece in pieces)
    return text[2:] if text[0] == "+" else "-" + text[2:]
