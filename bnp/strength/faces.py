"""A cut against the polytope of all plans: its slack, its face, and the coefficients that could be tightened."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bnp.mip.grid import common_step
from bnp.model.expression import Expr, Inequality, uses, written
from bnp.model.rows import TOLERANCE, Row
from bnp.params.discovery import Assessing
from bnp.polytope.dimension import AffineHull, affine_hull
from bnp.polytope.hull import Hull
from bnp.polytope.oracle import LARGEST_WEIGHT, Halfspace, Oracle
from bnp.polytope.tilting import furthest_tilt, tilted
from bnp.strength.report import COEFFICIENT, EQUATION, FURTHER_TERM, INVALID, NO_FACET, RIGHT_SIDE, ROUTES, Weakness
from bnp.verify.plans import Undecided
from pricing.arrays import Floats, Ints, Mask


@dataclass
class Verdict:
    """What is known so far of one side of a cut."""

    is_tight: bool | None = None
    face_dimension: int | None = None
    polytope_dimension: int | None = None
    weaknesses: list[Weakness] = field(default_factory=list)

    @property
    def is_facet(self) -> bool:
        """Whether it is known to be one."""
        return self.polytope_dimension is not None and self.face_dimension == self.polytope_dimension - 1


class _Scaled(NamedTuple):
    """A sum whose coefficients are `step` times integers."""

    weights: Ints
    step: float


class Polytope:
    """The hull of an instance's plans in the master's variables and routes."""

    def __init__(self, oracle: Oracle, most_routes: int, params: Assessing) -> None:
        """With over `most_routes`, dimensions take too long."""
        self.oracle = oracle
        self.hull = Hull(oracle)
        self.params = params
        self._most_routes = most_routes

    @cached_property
    def affine(self) -> AffineHull | None:
        """None if it is not decided."""
        with suppress(Undecided):
            if len(self.oracle.routes) <= self._most_routes and self.oracle.master.is_integer.all():
                return affine_hull(self.hull)
        return None

    @cached_property
    def is_fixed(self) -> Mask:
        """Which of the master's variables lie at one bound in all plans."""
        return self.at_a_bound(self.hull)

    def at_a_bound(self, plans: Hull) -> Mask:
        """Which of the master's integer variables lie at one bound in all of these plans."""
        oracle = self.oracle
        signs = np.append(oracle.master.is_integer.astype(int), np.zeros(len(oracle.routes), int))
        return plans.always_at(oracle.lower, signs) | plans.always_at(oracle.upper, -signs)

    def judge(self, cut: Inequality, owner: str) -> Verdict:
        """The answers that the MIP decides for a cut with `<=` or `>=`."""
        verdict = Verdict()
        with suppress(Undecided):
            _Judge(self, cut, owner).fill(verdict)
        return verdict


class _Judge:
    """The questions about one cut. In integers, it is `weights @ point <= side`, whatever its sense."""

    def __init__(self, polytope: Polytope, cut: Inequality, owner: str) -> None:
        self._polytope = polytope
        self._hull = polytope.hull
        self._oracle = polytope.oracle
        self._cut = cut
        self._owner = owner
        self._sign = 1 if cut.sense == "<=" else -1
        weights, self._step = self._scaled(cut.expression)
        self._weights = self._sign * weights
        self._side = self._sign * (cut.bound - cut.expression.constant) / self._step

    def fill(self, verdict: Verdict) -> None:
        most = self._hull.maximum(self._weights)
        slack = (self._side - most) * self._step
        if slack < -TOLERANCE:
            plan = self._hull.furthest_known(self._weights).describe()
            verdict.weaknesses.append(Weakness(INVALID, detail=f"it loses this plan:\n{plan}"))
            return
        verdict.is_tight = slack <= TOLERANCE
        if not verdict.is_tight:
            verdict.weaknesses.append(Weakness(RIGHT_SIDE, "", slack, self._stronger(Expr(), slack)))
            verdict.face_dimension = -1
            if self._polytope.affine is not None:
                verdict.polytope_dimension = self._polytope.affine.dimension
            return
        valid = Halfspace(self._weights, most)
        face = self._hull.face(valid)
        is_equation = self._hull.holds(valid.opposite())
        if is_equation:
            verdict.weaknesses.append(Weakness(EQUATION))
        else:
            verdict.weaknesses += self._coefficients(valid)
            verdict.weaknesses += self._further_terms(valid, face)
        whole = self._polytope.affine
        if whole is not None:
            verdict.face_dimension = affine_hull(face, whole.equations).dimension
            verdict.polytope_dimension = whole.dimension
            if not is_equation and not verdict.is_facet:
                detail = f"its face has dimension {verdict.face_dimension}, and the polytope {whole.dimension}"
                verdict.weaknesses.append(Weakness(NO_FACET, detail=detail))
        if not is_equation and not verdict.is_facet:
            verdict.weaknesses += self._routes(valid, face)

    def _coefficients(self, valid: Halfspace) -> Iterator[Weakness]:
        """The cut's own terms whose coefficients could be tightened, each alone."""
        atoms = [atom for atom, factor in self._cut.expression.summands() if factor]
        for atom in atoms[:: math.ceil(len(atoms) / self._polytope.params.terms) or 1]:
            term = Expr({atom: 1.0})
            with suppress(Undecided):
                if tightening := self._tightened(valid, term, self._scaled(term)):
                    yield Weakness(COEFFICIENT, _shape(term), *tightening)

    def _further_terms(self, valid: Halfspace, face: Hull) -> Iterator[Weakness]:
        """Single variables, other than the cut's own terms, that no tight plan moves from a bound."""
        own = {atom for atom, _ in self._cut.expression.summands()}
        shapes = set()
        for k in np.flatnonzero(self._polytope.at_a_bound(face) & ~self._polytope.is_fixed).tolist():
            term = self._oracle.master.expression_of(k)
            is_new = _shape(term) not in shapes and own.isdisjoint(dict(term.summands()))
            if is_new and (found := self._tightened(valid, term, self._unit(k))):
                shapes.add(_shape(term))
                yield Weakness(FURTHER_TERM, _shape(term), *found)

    def _routes(self, valid: Halfspace, face: Hull) -> Iterator[Weakness]:
        """A route that no tight plan uses. Those are tried first that leave the cut most slack."""
        oracle = self._oracle
        unused = oracle.first_route + np.flatnonzero(~face.points[:, oracle.first_route :].any(axis=0))
        is_in_no_known_plan = ~self._hull.points[:, unused].any(axis=0)
        ranked = unused[np.lexsort([is_in_no_known_plan, valid.weights[unused]])]
        for k in ranked[: self._polytope.params.routes].tolist():
            (route,) = oracle.master.layers.moved(oracle.routes[np.array([k - oracle.first_route])])
            if found := self._tightened(valid, uses(route._replace(km=round(route.km, 3))), self._unit(k)):
                yield Weakness(ROUTES, "", *found)
                return

    def _tightened(self, valid: Halfspace, term: Expr, scaled: _Scaled) -> tuple[float, str] | None:
        """By how much a term's coefficient could change, from the term's least or greatest value, and the result."""
        for sign in (1, -1):
            weights = sign * scaled.weights
            direction = Halfspace(weights, -self._hull.maximum(-weights))
            tilt = furthest_tilt(self._hull, valid, direction)
            if tilt and not self._is_bound_itself(valid, direction, tilt):
                times = float(tilt) * self._step
                amount = times / scaled.step
                return amount, self._stronger(sign * amount * term, -times * direction.bound)
        return None

    def _is_bound_itself(self, valid: Halfspace, direction: Halfspace, tilt: Fraction) -> bool:
        """Whether the cut says no more than the term's bound, so that the tilt leaves only an equation."""
        return self._hull.holds(tilted(valid, direction, tilt).opposite())

    def _stronger(self, added: Expr, constant: float) -> str:
        """The text of the cut with more on its lesser side."""
        cut = self._cut
        left = cut.expression + self._sign * added
        parts = {atom: round(factor, 9) for atom, factor in left.summands()}
        bound = round(cut.bound - self._sign * constant, 9) + 0.0
        return f"stronger: {Inequality(Expr(parts, left.constant), cut.sense, bound, season=cut.season)!r}"

    def _scaled(self, expression: Expr) -> _Scaled:
        """Raises Undecided unless its coefficients are small multiples of one number, on integer variables."""
        row = Row.of_expression(expression, self._oracle.master, self._owner, self._cut.season)
        values: Floats = self._oracle.table([row])[0]
        values[np.abs(values) < 1e-12] = 0
        step = common_step(values, LARGEST_WEIGHT)
        if step is None or row.continuous:
            raise Undecided
        return _Scaled((values / step).round().astype(int), step)

    def _unit(self, coordinate: int) -> _Scaled:
        return _Scaled((np.arange(self._oracle.width) == coordinate).astype(int), 1.0)


def _shape(term: Expr) -> str:
    """A term without its communities."""
    text = written(term <= 0, lambda number: "·").removesuffix(" <= 0")
    return re.sub(r"\[[·, ]*\]", "·", text)
