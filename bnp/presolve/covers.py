"""The fewest workers that cover a set of communities, with no thought of leaders."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from bnp.domain.parameters import fewest_for
from bnp.model.loads import fewest_by_load
from bnp.model.problem import NOBODY, Problem, frozen
from bnp.plugins import Cover, PartialCover
from bnp.presolve.covering.packing import Packing, greedy
from bnp.presolve.covering.solver import Answer, CoverSolver
from bnp.presolve.home_days import HomeCovers, Weights
from bnp.presolve.partial_covers import PartialCovers
from bnp.presolve.problem_view import view_of
from bnp.runtime.run import Run
from pricing.arrays import Ints, Mask, distinct


class Covers:
    """The covering problems of a search, each solved once. Communities are given in ascending order."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem = view_of(problem, lambda communities: self.best(communities).bound)
        """The problem for plug-ins, whose `fewest_workers` asks here."""
        self.run = run
        self._is_coverable: Mask = np.asarray(problem.can_cover.any(axis=0))
        self._known: dict[bytes, Cover] = {}
        self._open: dict[bytes, Answer] = {}
        """Those with a gap that a thorough search has not yet tried to close."""
        self._at_home: dict[int, HomeCovers] = {}
        self.settled: dict[str, Any] = {}
        """In JSON's own types, the covers that no further search would improve."""
        self._partial: dict[tuple[int, bool], PartialCovers] = {}

    def quick(self, communities: Ints) -> Cover:
        """A greedy cover, with the bound of the loads."""
        problem = self.problem
        hosts = np.full(len(communities), NOBODY)
        due = self._is_coverable[communities]
        load = problem.load[communities[due]]
        for places in self._by_area(communities):
            theirs = problem.hosts(communities[places])
            is_forced = len(theirs) == 1
            hosts[places] = theirs[0 if is_forced else greedy(Packing.of(problem, theirs, communities[places]))]
        return Cover(fewest_by_load(load, problem.area_of[communities[due]]), frozen(hosts))

    def best(self, communities: Ints, thorough: bool = False) -> Cover:
        """The best cover that the settings allow to be found, area by area."""
        fewest = 0
        hosts = np.full(len(communities), NOBODY)
        for places in self._by_area(communities):
            more, hosts[places] = self._in_one_area(communities[places], thorough)
            fewest += more
        return Cover(fewest, frozen(hosts))

    def at_home(self, area: int, weights: Weights) -> Cover:
        name = _name("home", [area, *weights])
        if name in self.settled:
            return _cover(*self.settled[name])
        if area not in self._at_home:
            self._at_home[area] = HomeCovers(self.problem, self.problem.areas[area], self.run)
        return self._settle(name, self._at_home[area].best(weights, self.best))

    def learn(self, settled: dict[str, Any]) -> None:
        """Take over the covers that another run or process has settled."""
        self.settled |= settled

    def _settle(self, name: str, cover: Cover) -> Cover:
        if not self.run.stopped():  # else its search may have been cut short
            self.settled[name] = int(cover.bound), cover.hosts.tolist()
        return cover

    def partial(self, area: int, price: float, credit: float) -> PartialCover | None:
        key = area, credit > 0
        if key not in self._partial:
            self._partial[key] = PartialCovers(self.problem, self.problem.areas[area], credit > 0, self.run)
        return self._partial[key].best(price, credit)

    def _by_area(self, communities: Ints) -> Iterator[Ints]:
        """For each area, the places in `communities` of those there that have a host."""
        areas = np.where(self._is_coverable[communities], self.problem.area_of[communities], -1)
        return (np.flatnonzero(areas == area) for area in distinct(areas[areas >= 0]))

    def _in_one_area(self, communities: Ints, thorough: bool) -> Cover:
        """A cover within one area. Where the hosts' caps allow none, its bound is more than they can have."""
        key = communities.tobytes()
        if key in self._known and (not thorough or key not in self._open):
            return self._known[key]
        name = _name("fewest", communities.tolist())
        if name in self.settled:
            self._known[key] = _cover(*self.settled[name])
            return self._known[key]
        hosts = self.problem.hosts(communities)
        packing = Packing.of(self.problem, hosts, communities)
        solver = CoverSolver(packing, np.ones(len(hosts), bool), self.run)
        answer = self._open.pop(key, None) or solver.fewest(max(fewest_for(packing.load.sum()), packing.least.sum()))
        if packing.total(answer.cover) > answer.bound:
            if thorough:
                answer = solver.closed(answer)
            else:
                self._open[key] = answer
        beyond = self.problem.most_workers[hosts].sum() + 1
        self._known[key] = Cover(int(answer.bound if answer.bound < math.inf else beyond), hosts[answer.cover])
        return self._known[key] if key in self._open else self._settle(name, self._known[key])


def _name(kind: str, numbers: list[int]) -> str:
    return " ".join([kind, *map(str, numbers)])


def _cover(bound: int, hosts: list[int]) -> Cover:
    return Cover(bound, frozen(np.array(hosts, int)))
