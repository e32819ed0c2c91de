"""Proves an inequality from the model, by a small tree of LPs. It knows nothing of where the inequality came from."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import count

import numpy as np

from bnp.certificate.capacity import capacity
from bnp.certificate.checker import VARIABLES, Model, Row, Term, is_whole, tally
from bnp.certificate.steps import Fact, Step, ordered, split, summed
from bnp.certificate.trial import Trial
from bnp.mip.growing import Growing
from pricing.arrays import Floats, Ints

_SCALE = 2**60
_DEEPEST = 200


class Prover:
    def __init__(self, model: Model, rules: Sequence[Row], area_of: Ints, checkpoint: Callable[[], None]) -> None:
        self.model, self.area_of, self.checkpoint, self._lp = model, area_of, checkpoint, Growing()
        self._proved = {row: Fact(row) for row in model.known}
        self._tried: dict[Row, int] = {}
        """The LPs that were not enough."""
        self._facts: dict[int, list[Fact]] = defaultdict(list)
        """By area: the rows of the model, the rules that lie within it, and what was proved of its workers."""
        self.capacities = [capacity(model, host) for host in range(len(area_of))]
        for (name, place, *_), row in model.rows.items():
            if name != "days":
                self._facts[int(area_of[place])].append(self.capacities[place] if name == "capacity" else Fact(row))
        for row in rules:
            if all(term[0] in VARIABLES for term, _ in row.left) and len(areas := self.areas([row])) == 1:
                self._facts[areas.pop()].append(Fact(row))
        self._made: Callable[[frozenset[int]], Ints] = lru_cache(256)(self._made_by)

    def prove(self, row: Row, nodes: int, keep: bool = False) -> Fact | None:
        """With at most so many LPs. With `keep`, later proofs within the row's area may use it."""
        if row not in self._proved and self._tried.get(row, 0) < nodes:
            if (step := self.refute([row.opposite()], nodes)) is None:
                self._tried[row] = nodes
                return None
            self._proved[row] = Fact(row, step)
            for area in self.areas([row]) if keep else ():
                self._facts[area].append(self._proved[row])
        return self._proved.get(row)

    def refute(self, rows: Sequence[Row], nodes: int, everywhere: bool = False) -> Step | None:
        """A step whose conflict lies among these rows. Unless `everywhere`, it uses the areas that they name."""
        if self.model.refutes([(row, 0) for row in rows]):
            return summed(rows, [])
        if not nodes:
            return None
        areas = sorted(self._facts if everywhere else self.areas(rows))
        inside, (goal, *others) = np.append(np.isin(self.area_of, areas), True), rows
        facts = [fact for area in areas for fact in self._facts[area]]
        own = [term for fact in facts for term, _ in ordered(fact.row.left) if term[0] == "own" and is_whole(term)]
        tiers = list(self._tiers(goal, np.flatnonzero(inside[:-1]).tolist(), list(dict.fromkeys(own))))
        named = [Row.of([(term, 1) for tier in tiers for terms in tier for term in terms if term[0] == "tally"], 0)]
        if not any(term[0] == "tally" for row in rows for term, _ in row.left) and not everywhere:
            facts = [fact for fact in facts if all(term[0] != "tally" for term, _ in fact.row.left)]
        trial = Trial(self._lp, self.model, goal, [*others, *named], facts, partial(self._kinds, inside))
        return self._tree(trial, others, tiers, count(nodes, -1))

    def _tree(self, trial: Trial, rows: list[Row], tiers: list[list[list[Term]]], left: Iterator[int]) -> Step | None:
        self.checkpoint()
        if next(left) <= 0 or len(rows) > _DEEPEST:
            return None
        best, weighted = trial.solve(rows)
        if weighted is not None:
            exact = [(fact, round(weight * _SCALE)) for fact, weight in weighted]
            return summed([], exact) if self.model.refutes([(fact.row, weight) for fact, weight in exact]) else None
        if best is None or (row := _branching(tiers, trial.place, best.values)) is None:
            return None
        kept = self._tree(trial, [*rows, row], tiers, left)
        broken = kept and self._tree(trial, [*rows, row.opposite()], tiers, left)
        return kept and broken and split(row, kept, broken)

    def areas(self, rows: Sequence[Row]) -> set[int]:
        terms = [term for row in rows for term, _ in row.left]
        places = [term[1] for term in terms if term[0] in ("workers", "covers")]
        return set(self.area_of[places + [j for term in terms if term[0] == "tally" for j, _ in term[2]]].tolist())

    def _tiers(self, goal: Row, places: list[int], own: list[Term]) -> Iterator[list[list[Term]]]:
        """The sums to split on, from the first to be tried."""
        district, named = self.model.district, defaultdict(list)
        for term, _ in ordered(goal.left):
            named[term[0]].append(term)
        yield [named["leaders"]]
        yield [named["workers"], own]
        yield [[term] for term in named["leaders"]] + [[("workers", j)] for j in places] + [[term] for term in own]
        full = len(district.longest) - 1
        if not named["leaders"] and any(term[3:] == (0, full) for term in named["tally"]):
            yield [[tally({j: 1}, 0, full)] for j in places]
        yield [[term] for term in named["tally"]]
        yield [[term for term in named["covers"] if term[2] == j] for j in places]
        yield [[("covers", i, j)] for i in places for j in district.covered[i]]

    def _made_by(self, bases: frozenset[int]) -> Ints:
        routes = self.model.routes
        made = np.zeros(routes.kinds.shape[1], bool)
        for base in bases:
            made[routes.kind[routes.at(base)]] = True
        return np.flatnonzero(made)

    def _kinds(self, inside: Ints, bases: frozenset[int]) -> Ints:
        """A route without its visits elsewhere is a route still, or the day without a visit."""
        made = self._made(bases)
        return made[inside[self.model.routes.kinds[:, made]].all(axis=0)]


def _branching(tiers: list[list[list[Term]]], place: dict[Term, int], values: Floats) -> Row | None:
    for tier in tiers:
        sums = np.array([sum(values[place[term]] for term in terms if term in place) for terms in tier])
        if (off := np.abs(sums - sums.round())).max(initial=0) > 1e-5:
            return Row.of([(term, 1) for term in tier[off.argmax()]], int(np.ceil(sums[off.argmax()])))
    return None
