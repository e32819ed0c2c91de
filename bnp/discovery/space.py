"""The plans and the LP solutions of a small instance, as points whose coordinates are terms."""

from collections.abc import Sequence

import numpy as np

from bnp.discovery.terms import Candidate, Pattern, candidates, expression_of
from bnp.errors import InputError
from bnp.model.expression import in_season
from bnp.model.rows import Row, Rows
from bnp.model.solution import Solution
from bnp.params.discovery import Discovering
from bnp.plugins.views import Node
from bnp.polytope import writing
from bnp.polytope.hull import Hull
from bnp.polytope.oracle import Halfspace, Oracle
from bnp.verify.plans import Plans, Undecided
from pricing.arrays import Floats
from pricing.routes import Routes


class TermSpace:
    """The distinct terms of some patterns, and the hull of the plans in them. Route terms count one season."""

    def __init__(self, plans: Plans, patterns: Sequence[Pattern], season: str | None, params: Discovering) -> None:
        self.season = season
        self.needs = tuple(dict.fromkeys(row.owner for row in plans.side_rows))
        """The plug-ins whose side constraints the plans keep."""
        self._plans = plans
        self._master = master = plans.master
        (problem,) = (own for own in master.problem.seasons if own.season == season)
        terms = candidates(patterns, problem, params)
        try:
            rows = [Row.of_expression(term.expression, master, season=season) for term in terms]
        except ValueError as error:
            raise InputError(f"a term cannot be used: {error}") from None
        oracle = Oracle(plans, rows)
        table = oracle.table(rows).round().astype(int)
        first_of_each: dict[bytes, int] = {}
        for k in np.flatnonzero(table.any(axis=1)).tolist():
            first_of_each.setdefault(table[k].tobytes(), k)
        kept = list(first_of_each.values())
        self.terms: list[Candidate] = [terms[k] for k in kept]
        self.prices = np.array([term.price for term in self.terms])
        self.hull = Hull(oracle, table[kept])
        self._rows = Rows([rows[k] for k in kept], master)

    def point(self, node: Node) -> Floats:
        """The value of each term in a node's LP solution."""
        master = self._master
        variables = np.concatenate([node.y, node.w, node.x[master.hosts, master.covered], np.zeros(len(master.own))])
        routes = master.layers.moved(Routes.of(list(node.routes), master.network), self.season)
        return self._rows.activity(Solution(master, variables, routes, np.array(list(node.routes.values()), float)))

    def confirm(self, inequality: Halfspace) -> None:
        """Put the inequality's very text to the verifier's test. Raises Undecided unless it passes."""
        written = in_season(expression_of(self.python(inequality)), self.season)
        if self._plans.breaking(Row.of(written, self._master)) is not None:
            raise Undecided

    def python(self, inequality: Halfspace) -> str:
        terms = [(weight, _bracketed(term, term.text)) for weight, term in self.summands(inequality)]
        return writing.comparison(terms, inequality.bound)

    def latex(self, inequality: Halfspace) -> str:
        terms = [
            (weight, _bracketed(term, writing.latex(term.expression))) for weight, term in self.summands(inequality)
        ]
        return writing.comparison(terms, inequality.bound, latex=True)

    def shape(self, inequality: Halfspace) -> str:
        """The kinds of term on each side, without their communities and their coefficients."""
        summands = self.summands(inequality)
        small = " + ".join(sorted({term.shape for weight, term in summands if weight > 0}))
        large = " + ".join(sorted({term.shape for weight, term in summands if weight < 0}))
        return f"{small} <= {large or 'b'}" if small else f"{large} >= b"

    def summands(self, inequality: Halfspace) -> list[tuple[int, Candidate]]:
        return [(int(inequality.weights[k]), self.terms[k]) for k in np.flatnonzero(inequality.weights)]


def _bracketed(term: Candidate, text: str) -> str:
    factors = [factor for _, factor in term.expression.summands()]
    return text if factors == [1] else f"({text})"
