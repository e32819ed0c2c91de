"""Watches a search, lets it use only what a proof can hold, and writes that proof."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from bnp.certificate import checker, counts
from bnp.certificate.capacity import overload
from bnp.certificate.checker import EPS, District, Model, Routes, Unproved
from bnp.certificate.prover import Prover
from bnp.certificate.screening import names_route_function
from bnp.certificate.steps import Fact, Preamble, Step, packed
from bnp.certificate.translation import Inexpressible, Translation, ends, exact
from bnp.certificate.tree import Cover, Node, Shown, cover, last_step
from bnp.domain.plan import Plan
from bnp.domain.result import Result
from bnp.errors import InputError, warn
from bnp.hosting.host import Active
from bnp.io.instance_format import instance_to_dict
from bnp.model.problem import replace_field
from bnp.model.rows import Row
from bnp.model.solution import Solution
from bnp.runtime.run import Run
from bnp.search.changes import Changes
from bnp.search.duals import Duals
from bnp.search.split import Split
from bnp.search.tree import Record
from bnp.search.witness import Witness

_HULL_NODES, _CUT_NODES = 4000, 60
"""The most LPs for the proof of one inequality."""
_PATIENCE = 10
_SPARE = 4e-5
"""Of the 1e-4 by which a proof may fall short of the bound, so much is kept for its rounding."""


class Recorder(Witness):
    """A row of the LP carries its sides as facts, in `Row.facts`."""

    certifies = True

    def __init__(self, run: Run) -> None:
        self.run, self.preamble = run, Preamble()
        self._first = Node((), Shown())
        """What is known without a search."""
        self._roots = [self._first]
        self._nodes = WeakKeyDictionary[Record, Node]()
        self._covers = WeakKeyDictionary[Split, Cover]()
        self._failures = Counter[tuple[str, int]]()
        self._rules: list[Row] = []
        self._values: list[tuple[Plan, dict[str, float]]] = []
        self._warned: set[str] = set()
        self._too_many_orders: Unproved | None = None

    def proof(self, result: Result) -> bytes:
        bound = result.objective if result.status == "optimal" else result.lower_bound
        wanted = math.inf if result.status == "infeasible" else (bound or 0) - checker.OPTIMAL + _SPARE
        values = next((values for plan, values in self._values if plan is result.plan), {})
        unstated = {name: value for name, value in values.items() if name not in result.variables}
        return packed(self.preamble, last_step(list(self._roots), wanted), unstated)

    def begin(self, changes: Changes) -> bool:
        for plugin in changes.host.of("separator", "branching_rule"):
            if not plugin.built_in and names_route_function(plugin.function):
                raise _refusal(plugin.name, "a route function")
        self.master, self.translation, preamble = changes.master, Translation(changes.master), self.preamble
        problem, preamble.own = self.master.problem, self.translation.own
        for row in changes.side_rows:
            with self._refusing(row.owner):
                sides = self.translation.sides(row, EPS)
            preamble.rules += [(row.owner, sides[sign], least - EPS) for sign, least in ends(row).items()]
            self._rules += _stating(row, {sign: Fact(side) for sign, side in sides.items()})
        with _too_large():
            district = District(instance_to_dict(problem.instance), problem.parameters.to_dict())
        costs = checker.plain_costs(district)
        if names := [plugin.name for plugin in changes.host.of("objective", "extra_cost")]:
            with self._refusing(changes.objective_row.owner):
                preamble.objective = self.translation.left(changes.objective_row)
            preamble.objective_by, preamble.constant = list(dict.fromkeys(names)), -exact(changes.objective_row.low)
            costs = checker.Row.of(preamble.objective, 0).opposite()
        rules = [row for _, row, _ in preamble.rules]
        self._model = model = Model(district, rules, costs, preamble.own, False)
        replace_field(problem, "most_workers", np.maximum(problem.most_workers, model.caps))
        with self.run.during("proof"), _too_large():
            self._admit([costs, *rules])
            _ = model.routes  # too many are refused now
        self.prover = Prover(model, rules, problem.area_of, self.run.checkpoint)
        self._first.shown = Shown(self.run.floor)
        return model.is_empty

    def offered(self, plan: Plan, solution: Solution) -> None:
        if self.master.own:
            self._values.append((plan, solution.own))

    def first_bound(self, usual: float) -> float:
        return self._first.shown.bound

    def bound_at_once(self) -> None:
        with self.run.during("proof"):
            self._count(counts.by_load(self.prover, self.master.problem))

    def areas(self, rows: list[Row]) -> list[Row]:
        with self.run.during("proof"):
            self._count(areas := counts.by_search(self.prover, self.master.problem))
            replace_field(self.master.problem, "area_workers", np.array([int(fact.row.least) for fact in areas]))
            # An LP must see a gap to refute, so these give up a little.
            sides = [self.translation.sides(row, exact(1e-5 * np.abs(row.coefficients).max()))[1] for row in rows]
            facts = [self.prover.prove(side, _HULL_NODES, keep=True) for side in sides]
        return [stated for row, fact in zip(rows, facts) if fact for stated in _stating(row, {1: fact})]

    def _count(self, areas: list[Fact]) -> None:
        if not self.preamble.objective_by:
            self._first.shown = counts.salaries(self._model, areas)
            self.run.prove(self._first.shown.bound)

    def model(self, rows: list[Row]) -> list[Row]:
        return [stated for row in rows for stated in (self._capacity(row) or self._proved(row))]

    def _capacity(self, row: Row) -> list[Row]:
        """The search's own row is in rounded shares of a worker."""
        if not row.name.startswith("capacity_"):
            return []
        fact = self.prover.capacities[row.variables[0]]
        factors = dict(fact.row.left)
        weights = np.array([factors.get(self.translation.variables[k], 0) for k in row.variables.tolist()], float)
        return _stating(replace(row, coefficients=weights, margin=0.0), {1: fact})

    def rules(self, rows: Iterable[Row]) -> Iterable[Row]:
        return self._rules

    def cuts(self, plugin: Active, rows: list[Row], record: Record | None = None) -> list[Row]:
        with self.run.during("proof"):
            if plugin.built_in:
                return [stated for row in rows for stated in self._proved(row)]
            path = self._node(record).rows if record and plugin.is_local else ()
            return [stated for row in rows for stated in self._assumed(plugin, row, path, record)]

    def _proved(self, row: Row) -> list[Row]:
        """Where a plug-in's cuts on an area have mostly failed, its next ones there get few LPs."""
        facts = {}
        for sign, side in self.translation.sides(row).items():
            key = row.owner, min(self.prover.areas([side]), default=0)
            if fact := self.prover.prove(side, _CUT_NODES if self._failures[key] < _PATIENCE else 3):
                facts[sign] = fact
            self._failures[key] += -1 if fact else 1
        return _stating(row, facts)

    def _assumed(self, plugin: Active, row: Row, path: tuple[checker.Row, ...], record: Record | None) -> list[Row]:
        with self._refusing(plugin.name) if record is None else self._passing_over(plugin, record):
            sides = self.translation.sides(row, EPS)
            self._admit(list(sides.values()))
            self.preamble.cuts_by.add(plugin.name)
            steps = {sign: Step("assume", [*path, side.opposite()], by=plugin.name) for sign, side in sides.items()}
            return _stating(row, {sign: Fact(sides[sign], steps[sign], bool(path)) for sign in sides})
        return []

    def overloads(self, rows: list[Row]) -> list[Row]:
        facts = [overload(self._model, int(row.variables[0]), self.translation.sides(row)[1]) for row in rows]
        return [stated for row, fact in zip(rows, facts) if fact for stated in _stating(row, {1: fact})]

    def allows(self, plugin: Active, split: Split, record: Record) -> bool:
        path = self._node(record).rows

        def refute(held: list[checker.Row], must: bool) -> Step | None:
            rows = [*held, *path] or [checker.Row.of([], 0)]
            return self.prover.refute(rows, _CUT_NODES if must else 0, everywhere=True)

        with self.run.during("proof"), self._passing_over(plugin, record):
            children = [self._sides(rows) for rows in split.rows]
            self._admit([row for rows in children for row in rows])
            if (how := cover(children, refute)) is None:
                self._leave_out(plugin, "a branching whose children are not seen to hold every plan of their node")
            else:
                self._covers[split] = how
        return split in self._covers

    def _sides(self, rows: Sequence[Row]) -> tuple[checker.Row, ...]:
        for row in rows:
            row.facts = row.facts or {sign: Fact(side) for sign, side in self.translation.sides(row).items()}
        return tuple(fact.row for row in rows for fact in row.facts.values())

    def bounded(self, record: Record, duals: Duals, bound: float) -> None:
        values, rows = duals.values.copy(), duals.rows.rows
        for k, row in enumerate(rows):
            if row.name.startswith("visited_"):
                values[k] -= duals.moved[row.variables[0]]
        used = ((rows[k], float(values[k])) for k in np.flatnonzero(values).tolist())
        facts = [(row.facts[1 if dual > 0 else -1], abs(dual) * row.scale) for row, dual in used]
        self._node(record).shown = Shown(bound, facts)

    def branched(self, record: Record, split: Split, children: Sequence[Record]) -> None:
        node, made = self._node(record), {child.origin[1]: child for child in children if child.origin}
        nodes = [
            Node(node.rows + self._sides(rows), Shown() if k in made else Shown(math.inf))
            for k, rows in enumerate(split.rows)
        ]
        self._nodes.update((child, nodes[k]) for k, child in made.items())
        node.branching = self._covers[split], nodes

    def _node(self, record: Record) -> Node:
        if record not in self._nodes:
            self._roots.append(Node((), self._first.shown))
            self._nodes[record] = self._roots[-1]
        return self._nodes[record]

    def _admit(self, rows: Sequence[checker.Row]) -> None:
        """A row that tells the orders of stops apart, or may reward km, makes the checker walk all orders."""
        terms = (pair for row in rows for pair in row.left)
        if not self.preamble.orders and any(t[0] in ("edge", "tour") or (t[0] == "km" and f > 0) for t, f in terms):
            if self._too_many_orders:
                raise self._too_many_orders
            try:
                self._model.routes = Routes(self._model.district, self._model.caps, True)
            except Unproved as fault:
                self._too_many_orders = fault
                raise
            self.preamble.orders = True

    @contextmanager
    def _refusing(self, name: str) -> Iterator[None]:
        try:
            with _too_large():
                yield
        except Inexpressible as what:
            raise _refusal(name, what) from None

    @contextmanager
    def _passing_over(self, plugin: Active, record: Record) -> Iterator[None]:
        """A user's term is still refused at the root. Below it, that would throw a search away."""
        try:
            yield
        except Inexpressible as what:
            if record.parent is None and not plugin.built_in:
                raise _refusal(plugin.name, what) from None
            self._leave_out(plugin, what)
        except Unproved as fault:
            self._leave_out(plugin, f"the order of stops, as {fault}")

    def _leave_out(self, plugin: Active, what: object) -> None:
        if not plugin.built_in and (name := plugin.name) not in self._warned:
            self._warned.add(name)
            warn(f"a certificate cannot hold {what}, so the search leaves out such proposals of {name!r}")


def _refusal(name: str, what: object) -> InputError:
    advice = "solve without the plug-in, or without a certificate"
    return InputError(f"a certificate cannot hold {what}, which the plug-in {name!r} uses; {advice}")


@contextmanager
def _too_large() -> Iterator[None]:
    try:
        yield
    except Unproved as fault:
        advice = "lower max_distance, raise visit_hours, or solve without it"
        raise InputError(f"a certificate's checker must walk every route, and {fault}; {advice}") from None


def _stating(row: Row, facts: dict[int, Fact]) -> list[Row]:
    """The row with exactly these sides. Sides that cross become two rows."""
    low = float(facts[1].row.least) if 1 in facts else -math.inf
    high = -float(facts[-1].row.least) if -1 in facts else math.inf
    pairs = [(low, high)] if low <= high else [(low, math.inf), (-math.inf, high)]
    return [replace(row, low=low, high=high, facts=facts) for low, high in pairs if facts]
