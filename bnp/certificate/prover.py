"""Proves an inequality from the model, by a small tree of LPs. It knows nothing of where the inequality came from."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import count
from typing import NamedTuple

import numpy as np

from bnp.certificate import columns
from bnp.certificate.capacity import capacity
from bnp.certificate.checker import FEW_STOPS, ON_ROUTES, Model, Number, Row, Term, Unreadable, tally
from bnp.certificate.columns import Columns
from bnp.certificate.steps import Fact, Step, ordered, split, summed
from bnp.certificate.trial import Trial
from bnp.mip.growing import Growing
from pricing.arrays import Floats, Ints

_SCALE = 2**80
"""The weights of a sum are the LP's duals times this, rounded."""
_DEEPEST = 200
"""The most splits above one LP."""
_NODES_WITHOUT_DISTANCES = 12
"""The most LPs of a try that ignores distances. What needs more needs them too."""
_FEW_ROWS = 100
"""With more rows of the model, or more stops than the checker's FEW_STOPS, that try comes first."""

Tiers = list[list[list[Term]]]
"""Sums of terms to split on. A tier is tried only when all sums of those before it are whole."""


class _Relaxation(NamedTuple):
    """What one tree of LPs rests on, and splits on."""

    facts: list[Fact]
    columns: dict[frozenset[int], Columns]
    tiers: Tiers
    nodes: int


class Prover:
    """It keeps what it has proved, and what it has failed to."""

    def __init__(self, model: Model, rules: Sequence[Row], area_of: Ints, checkpoint: Callable[[], None]) -> None:
        self.model, self.area_of, self.checkpoint, self._lp = model, area_of, checkpoint, Growing()
        self._proved = {row: Fact(row) for row in model.known}
        self._tried: dict[Row, int] = {}
        """The LPs that were not enough."""
        self._placing: dict[int, list[Fact]] = defaultdict(list)
        """By area: the rows of the model that name no route, and the rules that lie within it."""
        self._kept: dict[int, list[Fact]] = defaultdict(list)
        """By area: what was proved of its workers."""
        self._wide_rules: list[Fact] = []
        self.capacities = [capacity(model, host) for host in range(len(area_of))]
        for (name, place, *_), row in model.rows.items():
            if name not in ("days", "visited"):
                self._placing[int(area_of[place])].append(self.capacities[place] if name == "capacity" else Fact(row))
        for row in rules:
            areas = self.areas([row])
            is_local = len(areas) == 1 and not _terms([row], *ON_ROUTES)
            (self._placing[areas.pop()] if is_local else self._wide_rules).append(Fact(row))
        self._by_group = lru_cache(256)(partial(columns.by_group, model))
        self._without_distances = lru_cache(256)(partial(columns.without_distances, model))
        self._visited = lru_cache(4096)(self._visited_together)

    def prove(self, row: Row, nodes: int, keep: bool = False, thorough: bool = False) -> Fact | None:
        """With at most so many LPs a try. With `keep`, later proofs within the row's area may use it."""
        if row not in self._proved and self._tried.get(row, 0) < nodes:
            if (step := self.refute([row.opposite()], nodes, thorough)) is None:
                self._tried[row] = nodes
                return None
            self._proved[row] = Fact(row, step)
            for area in self.areas([row]) if keep else ():
                self._kept[area].append(self._proved[row])
        return self._proved.get(row)

    def refute(self, rows: Sequence[Row], nodes: int, thorough: bool = False, more: Sequence[Fact] = ()) -> Step | None:
        """A step whose conflict lies among these rows, and those on which `more` facts rest.

        It uses the areas and stops that the rows name. If it is `thorough`, it then tries the whole problem too.
        """
        if self.holds([(row, 0) for row in rows]):
            return summed(rows, [])
        goal, *others = rows
        for facts, routes, tiers, most in filter(None, self._relaxations(rows, nodes, thorough)) if nodes else ():
            terms = [*_terms(others), *(term for tier in tiers for summands in tier for term in summands)]
            trial = Trial(self._lp, self.model, goal, terms, [*facts, *more], routes)
            if step := self._tree(trial, others, tiers, count(most, -1)):
                return step
        return None

    def holds(self, weighted: Sequence[tuple[Row, Number]]) -> bool:
        """Whether the checker accepts this sum."""
        try:
            return self.model.refutes(weighted)
        except Unreadable:  # past its limits
            return False

    def areas(self, rows: Sequence[Row]) -> set[int]:
        places = [term.place for term in _terms(rows, "workers", "covers")]
        return set(self.area_of[places + _stops(_terms(rows, "tally"))].tolist())

    def _tree(self, trial: Trial, rows: list[Row], tiers: Tiers, left: Iterator[int]) -> Step | None:
        self.checkpoint()
        if next(left) <= 0 or len(rows) > _DEEPEST:
            return None
        best, weighted = trial.solve(rows)
        if weighted is not None:
            exact = [(fact, round(weight * _SCALE)) for fact, weight in weighted]
            return summed([], exact) if self.holds([(fact.row, weight) for fact, weight in exact]) else None
        if best is None or (row := _branching(tiers, trial.place, best.values)) is None:
            return None
        kept = self._tree(trial, [*rows, row], tiers, left)
        broken = kept and self._tree(trial, [*rows, row.opposite()], tiers, left)
        return kept and broken and split(row, kept, broken)

    def _relaxations(self, rows: Sequence[Row], nodes: int, thorough: bool) -> Iterator[_Relaxation | None]:
        """The tries at some rows, from the cheapest. None stands for one that would have too many columns."""
        areas, stops = sorted(self.areas(rows)), _stops(_terms(rows, "tally"))
        rules = self._wide_rules if _terms(rows, "own") else []
        rules = [fact for fact in rules if not _terms([fact.row], *ON_ROUTES)]
        with_distances = partial(self._with_distances, rows, areas, stops, rules, nodes)
        is_small = len(stops) <= FEW_STOPS and sum(len(self._placing[area]) for area in areas) <= _FEW_ROWS
        if is_small or not stops or _terms(rows, "covers", "own"):
            yield with_distances() or self._ignoring_distances(rows, areas, nodes)
        else:
            yield self._ignoring_distances(rows, areas, nodes)
            yield with_distances()
        if thorough:
            everywhere = list(range(len(self.area_of)))
            yield self._with_distances(rows, sorted(self._placing), everywhere, self._wide_rules, nodes, True)

    def _with_distances(
        self, rows: Sequence[Row], areas: list[int], stops: list[int], rules: list[Fact], nodes: int,
        thorough: bool = False,
    ) -> _Relaxation | None:  # fmt: skip
        """All that is known of these areas, with the routes to these stops."""
        facts = [fact for area in areas for fact in (*self._placing[area], *self._kept[area])] + rules
        facts += [Fact(self.model.rows["visited", j, sign]) for j in stops for sign in (1, -1)]
        sets = [term.bases for term in _terms([*rows, *(fact.row for fact in rules)], "tally")]
        sets += [frozenset(term.place for term in _terms(rows[:1], "leaders"))] * thorough
        routes = {group: self._by_group(tuple(stops), group) for group in self._groups(sets + [None] * bool(stops))}
        if None in routes.values():
            return None
        places = np.flatnonzero(np.isin(self.area_of, areas)).tolist()
        if not thorough and _terms(rows) == _terms(rows, "workers"):  # the other hosts would only draw splits
            places = [term.place for term in _terms(rows)]
            named = {-1, *places}  # an own variable has no place
            facts = [fact for fact in facts if all(term.place in named for term, _ in fact.row.left)]
        own = [term for term in _terms([fact.row for fact in facts], "own") if term.whole]
        tiers = list(self._tiers(rows[0], places, stops, own, thorough))
        return _Relaxation(facts, {group: found for group, found in routes.items() if found}, tiers, nodes)

    def _ignoring_distances(self, rows: Sequence[Row], areas: list[int], nodes: int) -> _Relaxation | None:
        """Only the fewest workers of these areas. Stops that have the same weights in each tally are one."""
        tallies, kinds = _terms(rows, "tally"), defaultdict(list)
        weights = [dict(term.weights) for term in tallies]
        for j in _stops(tallies):
            kinds[tuple(own.get(j, 0) for own in weights)].append(j)
        if (routes := self._without_distances(tuple(alike[0] for alike in kinds.values()))) is None:
            return None
        facts = [fact for area in areas for fact in self._kept[area]]
        facts += [self._visited(tuple(alike), sign) for alike in kinds.values() for sign in (1, -1)]
        groups = self._groups([None, *(term.bases for term in tallies)])
        tiers = list(self._tiers(rows[0], [], [], [], False))
        return _Relaxation(facts, dict.fromkeys(groups, routes), tiers, min(nodes, _NODES_WITHOUT_DISTANCES))

    def _visited_together(self, stops: tuple[int, ...], sign: int) -> Fact:
        """The sum of the model's rows on the visits to these stops, with one tally for them all."""
        row = Row.of([(tally(dict.fromkeys(stops, 1)), sign), *((self.model.workers[j], -sign) for j in stops)], 0)
        if row in self.model.known:
            return Fact(row)
        each = [row.opposite(), *(self.model.rows["visited", j, sign] for j in stops)]
        return Fact(row, summed([], [(Fact(part), 1) for part in each]))

    def _groups(self, sets: Sequence[frozenset[int] | None]) -> list[frozenset[int]]:
        """The bases that none of the sets tells apart. Without any set, routes do not matter."""
        named, groups = set(sets) - {None}, defaultdict(list)
        for base in range(len(self.area_of) if sets else 0):
            groups[tuple(base in bases for bases in named if bases is not None)].append(base)
        return list(map(frozenset, groups.values()))

    def _tiers(
        self, goal: Row, places: list[int], stops: list[int], own: list[Term], thorough: bool
    ) -> Iterator[list[list[Term]]]:
        """The sums to split on, from the first to be tried."""
        model, full = self.model, len(self.model.district.longest) - 1
        leaders, tallies, covers = (_terms([goal], kind) for kind in ("leaders", "tally", "covers"))
        yield [leaders]
        yield [_terms([goal], "workers"), own]
        yield [[term] for term in (*leaders, *(model.workers[j] for j in places), *own)]
        counts_full_days = any(term.shift == 0 and term.divisor == full for term in tallies)
        if full and not leaders and (counts_full_days or (thorough and tallies)):
            yield [[tally({j: 1}, 0, full)] for j in stops]
        yield [[term] for term in tallies]
        yield [[term for term in covers if term.other == j] for j in places]
        yield [[Term("covers", i, j)] for i in places for j in model.district.covered[i]]


def _terms(rows: Iterable[Row], *kinds: str) -> list[Term]:
    """Those of the rows, each once; with `kinds`, only those."""
    every = dict.fromkeys(term for row in rows for term, _ in ordered(row.left))
    return [term for term in every if term.kind in kinds or not kinds]


def _stops(tallies: Iterable[Term]) -> list[int]:
    return sorted({j for term in tallies for j, _ in term.weights})


def _branching(tiers: Tiers, place: dict[Term, int], values: Floats) -> Row | None:
    for tier in tiers:
        sums = np.array([sum(values[place[term]] for term in terms) for terms in tier])
        if (off := np.abs(sums - sums.round())).max(initial=0) > 1e-5:
            return Row.of([(term, 1) for term in tier[off.argmax()]], int(np.ceil(sums[off.argmax()])))
    return None
