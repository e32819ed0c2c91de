"""Inequalities as rows: their coefficients on every variable and on any route."""

import math
import sys
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from bnp.mip.program import Program
from bnp.model import spelling
from bnp.model.expression import Expr, Inequality, Own, Placed, check_members, in_season
from bnp.model.linear import Linear
from bnp.model.master import Master
from bnp.model.solution import Solution
from pricing.arrays import Floats, Ints, add_up
from pricing.function import Function
from pricing.prepared import Prepared
from pricing.routes import Routes
from pricing.table import Table
from pricing.terms import Km, Order, Rounded, Term, marks

TOLERANCE = 1e-6
"""By how much a plan may break a cut or a branching."""
NOISE = 1e-13
"""The share of its terms by which a sum may be off in floating point."""
HARMLESS = 2e-5
"""So much rounding error may stay in a bound. The cutoff leaves room for it."""
_LARGEST = 1e12
Amount = TypeVar("Amount", float, Floats)


def allowance(tolerance: Amount, size: Amount) -> Amount:
    """How far a row that holds may lie beyond its sides, where the sizes of its terms add up to `size`.

    This is the one rule for all rows. `Rows.excess` applies it to a plan, and `Row.widest` to every plan at once.
    """
    return tolerance + NOISE * size


class RowKind(Enum):
    """The rows of the formulation that the search treats apart."""

    VISITS = "a visit for each worker"
    DAYS = "at most a week of routes for each leader"
    CAPACITY = "enough workers for a host's load"
    OTHER = "any other row"


@dataclass(eq=False)
class Row:
    """``low <= Σ coefficient · variable + Σ factor · term <= high``."""

    variables: Ints
    coefficients: Floats
    terms: tuple[tuple[Prepared, float], ...]
    low: float
    high: float
    owner: str = ""
    source: Inequality | None = field(default=None, repr=False)
    tolerance: float = TOLERANCE
    margin: float = 0.0
    """How far the LP may go beyond the sides. Bounds are worked out without it."""
    scale: float = 1.0
    """The row is this many times its source."""
    continuous: bool = False
    """Whether one of its variables need not be integer."""
    name: str = ""
    """Its name in a file, if no plug-in owns it."""
    facts: dict[int, Any] = field(default_factory=dict, repr=False)
    """What a certificate knows of its sides, by the sign of their duals."""
    size: float = 0.0
    """For a side constraint, the most that the sizes of its terms add up to in a plan at its side."""
    kind: RowKind = RowKind.OTHER

    @staticmethod
    def of(inequality: Inequality, master: Master, owner: str = "") -> "Row":
        """The row of an inequality. Raises ValueError for a community that does not exist, or a number too large."""
        variables: dict[int, float] = {}
        terms = []
        left = master.spelt_out(inequality.expression, inequality.season)
        for atom, factor in left.summands():
            if not abs(factor) < _LARGEST:
                raise ValueError(f"the coefficient {factor} is not a usable number in {inequality!r}")
            if isinstance(atom, Own):
                if atom not in master.own:
                    raise ValueError(
                        f"the variable {atom.name!r}, from {atom.low:g} to {atom.high:g}, is not in the model: "
                        "no side constraint, extra cost or objective names it with these limits and this kind. "
                        "`node.variables` has those that are"
                    )
                variables[master.own[atom]] = factor
                continue
            for named in atom.sets() if isinstance(atom, Term) else (atom.places, atom.others):
                check_members(named, master.network.size if isinstance(atom, Term) else master.size, inequality)
            if isinstance(atom, Placed):
                for k in _variables(atom, master):
                    variables[k] = variables.get(k, 0.0) + factor
            elif factor:
                terms.append((Prepared.of(_owned(atom, owner), master.network), factor))
        bound = inequality.bound - left.constant
        if not abs(bound) < _LARGEST:
            raise ValueError(f"the bound {bound} is not a usable number in {inequality!r}")
        used = sorted(k for k, factor in variables.items() if factor)
        low = -math.inf if inequality.sense == "<=" else bound
        high = math.inf if inequality.sense == ">=" else bound
        coefficients = np.array([variables[k] for k in used], float)
        continuous = bool(master.own) and not master.is_integer[used].all()
        return Row(np.array(used, int), coefficients, tuple(terms), low, high, owner, inequality, continuous=continuous)

    @staticmethod
    def of_expression(expression: Expr, master: Master, owner: str = "", season: str | None = None) -> "Row":
        """The row `expression == 0`, whose activity less `low` is the expression's value."""
        return Row.of(in_season(expression == 0, season), master, owner)

    def linear(self, master: Master) -> Linear:
        """The expression of a row that `of_expression` made."""
        factors = add_up(self.variables, self.coefficients, len(master.is_integer))
        return Linear.of(master.network, factors, self.terms, -self.low)

    @property
    def widest(self) -> float:
        """The allowance that a relaxation must give, so that it loses no plan that keeps the row."""
        return allowance(self.tolerance, self.size)

    def names_own(self, master: Master) -> bool:
        return bool((self.variables >= master.first_own).any())

    @cached_property
    def left(self) -> tuple[Any, ...]:
        """Equal for rows with the same left side."""
        return self.variables.tobytes(), self.coefficients.tobytes(), frozenset((p.term, f) for p, f in self.terms)

    @cached_property
    def text(self) -> str | None:
        """Its source and its owner as text, from which `of` makes it again; None if they have no text."""
        try:
            return None if self.source is None else sys.intern(spelling.spell(self.source, self.owner))
        except spelling.IsCode:
            return None

    @property
    def key(self) -> tuple[Any, ...]:
        return self.left, self.low, self.high

    @cached_property
    def order(self) -> Order:
        """How far it tells the orders of the same visits apart, beyond favouring the shortest."""

        def favours_shorter(term: Term, factor: float) -> bool:
            return isinstance(term, Km) and math.isinf(self.low if factor > 0 else self.high)

        return max((p.term.order for p, f in self.terms if not favours_shorter(p.term, f)), default=Order.NONE)


def _variables(atom: Placed, master: Master) -> list[int]:
    size = master.size
    if atom.kind == "covers":
        chosen = marks(atom.places, size)[master.hosts] & marks(atom.others, size)[master.covered]
        return (master.x.start + np.flatnonzero(chosen)).tolist()  # type: ignore[no-any-return]
    first = master.w.start if atom.kind == "leaders" else master.y.start
    return [first + k for k in (range(size) if atom.places is None else atom.places)]


def _owned(term: Term, owner: str) -> Term:
    """Mark route functions with their plug-in, which is then named when they fail."""
    if isinstance(term, Function):
        return replace(term, owner=owner)
    if isinstance(term, Rounded) and term.order == Order.DIRECTION:
        return replace(term, parts=tuple((_owned(part, owner), factor) for part, factor in term.parts))
    return term


class Rows:
    """A list of rows, as arrays."""

    def __init__(self, rows: Sequence[Row], master: Master) -> None:
        self.rows = rows
        self.master = master
        self.low = np.array([r.low for r in rows], float)
        self.high = np.array([r.high for r in rows], float)
        self.row = np.repeat(np.arange(len(rows)), [len(r.variables) for r in rows])
        self.variable = np.concatenate([np.zeros(0, int), *(r.variables for r in rows)])
        self.coefficient = np.concatenate([np.zeros(0), *(r.coefficients for r in rows)])
        self.term_row = np.repeat(np.arange(len(rows)), [len(r.terms) for r in rows])
        self.term_factor = np.array([factor for r in rows for _, factor in r.terms], float)
        self.table = Table([prepared for r in rows for prepared, _ in r.terms], master.network)

    def joined(self, other: "Rows") -> "Rows":
        both = copy(self)
        both.rows = [*self.rows, *other.rows]
        both.table = self.table.joined(other.table)
        for name in ("low", "high", "variable", "coefficient", "term_factor", "row", "term_row"):
            theirs = getattr(other, name) + (len(self) if name.endswith("row") else 0)
            setattr(both, name, np.concatenate([getattr(self, name), theirs]))
        return both

    def only(self, kept: Ints) -> "Rows":
        """The rows with these numbers, which ascend."""
        place = np.full(len(self), -1)
        place[kept] = np.arange(len(kept))
        some = copy(self)
        entries = place[self.row] >= 0
        terms = np.flatnonzero(place[self.term_row] >= 0)
        some.rows = [self.rows[k] for k in kept.tolist()]
        some.low = self.low[kept]
        some.high = self.high[kept]
        some.row = place[self.row[entries]]
        some.variable = self.variable[entries]
        some.coefficient = self.coefficient[entries]
        some.term_row = place[self.term_row[terms]]
        some.term_factor = self.term_factor[terms]
        some.table = self.table.only(terms)
        return some

    def __len__(self) -> int:
        return len(self.rows)

    def of_kind(self, kind: RowKind) -> Ints:
        """The numbers of the rows of this kind."""
        return np.flatnonzero([row.kind is kind for row in self.rows])

    @property
    def order(self) -> Order:
        return max((row.order for row in self.rows), default=Order.NONE)

    @property
    def tolerance(self) -> Floats:
        return np.array([row.tolerance for row in self.rows], float)

    def entries(self, routes: Routes) -> tuple[Ints, Ints, Floats]:
        """The route, the row and the value of coefficients. Those of the same route and row add up."""
        route, term, value = self.table.entries(routes)
        return route, self.term_row[term], value * self.term_factor[term]

    def _summands(self, solution: Solution) -> tuple[Ints, Floats]:
        route, row, value = self.entries(solution.routes)
        of_variables = self.coefficient * solution.variables[self.variable]
        return np.concatenate([self.row, row]), np.concatenate([of_variables, value * solution.amounts[route]])

    def activity(self, solution: Solution) -> Floats:
        return add_up(*self._summands(solution), len(self))

    def sums(self, solution: Solution) -> tuple[Floats, Floats]:
        """The activity of each row, and the sum of its terms' sizes."""
        row, summand = self._summands(solution)
        return add_up(row, summand, len(self)), add_up(row, np.abs(summand), len(self))

    def violation(self, solution: Solution) -> Floats:
        """How far the solution lies beyond each row's sides."""
        activity = self.activity(solution)
        return np.maximum(self.low - activity, activity - self.high)

    def excess(self, solution: Solution) -> Floats:
        """How far it lies beyond each row's allowance. A row is broken just where this is positive."""
        activity, size = self.sums(solution)
        return np.maximum(self.low - activity, activity - self.high) - allowance(self.tolerance, size)

    def first_broken(self, solution: Solution) -> Row | None:
        if not self.rows:
            return None
        broken = np.flatnonzero(self.excess(solution) > 0)
        return self.rows[broken[0]] if len(broken) else None

    def add_to(self, program: Program, variables: Ints, routes: Routes, columns: Ints) -> None:
        """Add the rows to a MIP that has these columns for the variables and for the routes."""
        widest = np.array([row.widest for row in self.rows], float)
        at = program.rows(self.low - widest, self.high + widest, len(self))
        program.put(at[self.row], variables[self.variable], self.coefficient)
        route, row, value = self.entries(routes)
        program.put(at[row], columns[route], value)
