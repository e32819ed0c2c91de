"""The fewest workers of pockets and areas, proved; and the first bound, which rests on those."""

import numpy as np

from bnp.certificate.checker import Model, Row
from bnp.certificate.prover import Prover
from bnp.certificate.steps import Fact, summed
from bnp.certificate.tree import Shown
from bnp.cuts.pockets import pockets
from bnp.domain.parameters import fewest_for
from bnp.model.problem import Problem
from pricing.arrays import Ints

_AREA_NODES, _POCKET_NODES = 20_000, 500
"""The most LPs for the proof of one count."""
_MOST_WORK = 2_000_000
"""The most of those LPs, times the pairs of a host and a community in each."""


def by_load(prover: Prover, problem: Problem) -> list[Fact]:
    """For each area. It takes one LP each."""
    return [_fewest(prover, area, fewest_for(problem.load[area].sum()), 1) for area in problem.areas]


def by_search(prover: Prover, problem: Problem) -> list[Fact]:
    """For each area, `area_workers` or as many as can be proved. Its pockets go first, and help."""
    for hosts, need in zip(*pockets(problem)):
        _fewest(prover, np.flatnonzero(hosts), int(need), _POCKET_NODES)
    return [_fewest(prover, area, int(need), _AREA_NODES) for area, need in zip(problem.areas, problem.area_workers)]


def _fewest(prover: Prover, hosts: Ints, need: int, nodes: int) -> Fact:
    left, fewer = [(prover.model.workers[i], 1) for i in hosts.tolist()], 0
    pairs = sum(len(prover.model.district.covered[i]) for i in hosts)
    nodes = min(nodes, max(_MOST_WORK // pairs, 1))
    while (fact := prover.prove(Row.of(left, max(need - fewer, 0)), nodes, keep=True)) is None:
        fewer = 2 * fewer + 1
    return fact


def salaries(model: Model, areas: list[Fact]) -> Shown:
    """Those of the areas' workers, and of the leaders whose weeks could hold their visits."""
    district, places = model.district, range(model.district.size)
    week = district.days * max(len(district.longest) - 1, 1)
    worker, leader = (float(district.parameters[name]) for name in ("worker_salary", "leader_salary"))
    row = Row.of([(w, week) for w in model.leaders], sum(fact.row.least for fact in areas))
    used = [Fact(row.opposite()), *areas, *(Fact(model.rows["visited", j, 1]) for j in places)]
    enough = Fact(row, summed([], [(fact, 1) for fact in used]))
    duals = [*((fact, worker) for fact in areas), (enough, leader / week)]
    return Shown(sum(float(fact.row.least) * dual for fact, dual in duals), duals)
