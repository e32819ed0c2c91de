"""Each method for an area's covering problem, against trying every cover."""

import math

import numpy as np
import pytest

from bnp.presolve.covering.host_columns import HostColumns
from bnp.presolve.covering.host_order import HostOrder
from bnp.presolve.covering.packing import Packing, best_of_all, count_workers, greedy, undominated
from bnp.presolve.covering.recursion import Recursion, TooLargeError
from bnp.presolve.covering.solver import Answer, CoverSolver
from bnp.solver import prepare
from tests.samples import line

NO_CAP = 10**15


def run_with(**settings):
    settings = {f"covering.{name}": value for name, value in {"covers_tried": 1, **settings}.items()}
    return prepare(line([100], []), settings=settings)


def packing_of(allowed, load, least=0, most=NO_CAP):
    hosts = len(allowed)
    return Packing(np.array(allowed), np.array(load), np.full(hosts, least), np.full(hosts, most), np.arange(hosts))


def drawn(seed):
    """Seven communities and five hosts. Loads are plain, or a hair from a fraction; some hosts have bounds."""
    rng = np.random.default_rng(seed)
    allowed = rng.random((5, 7)) < 0.45
    allowed[rng.integers(5, size=7), np.arange(7)] = True
    near_ties = rng.integers(1, 9, 7) / 4 + rng.choice([0, 0.6e-9, -0.6e-9, 3e-9], 7)
    load = [rng.uniform(0.01, 2, 7), rng.integers(1, 600, 7) / 250, near_ties][seed % 3]
    least = rng.choice([0, 0, 0, 1], 5) * (seed % 2)
    most = rng.choice([NO_CAP, NO_CAP, 1, 2], 5) if seed % 2 else NO_CAP
    return packing_of(allowed, load, least, most)


def rising_cost(seed):
    table = np.random.default_rng(seed).integers(0, 5, (5, 20)).cumsum(axis=1)
    return lambda hosts, workers: table[hosts, workers].astype(float)


def chain(size, seed=0):
    """Hosts along a road, each of which may cover its neighbours, numbered at random."""
    rng = np.random.default_rng(seed)
    places = rng.permutation(size)
    return packing_of(np.abs(places[:, None] - places) <= 2, rng.integers(20, 400, size) / 250)


@pytest.mark.parametrize("seed", range(60))
def test_the_recursion_is_exact_in_any_order_and_for_any_rising_cost(seed):
    packing, cost = drawn(seed), rising_cost(seed)
    order = np.random.default_rng(seed).permutation(5)
    least, cover = Recursion(packing, order, math.inf).solve(cost, lambda: None)
    assert least == best_of_all(packing, cost)[0] == packing.total(cover, cost)
    assert packing.allowed[cover, np.arange(7)].all()


@pytest.mark.parametrize("seed", range(60))
def test_dropping_dominated_hosts_keeps_the_fewest_workers(seed):
    packing = drawn(seed)
    bound, cover = CoverSolver(packing, np.ones(5, bool), run_with()).fewest(1)
    assert bound == best_of_all(packing, count_workers)[0] == packing.total(cover)


def test_a_dominated_host_is_needed_for_its_tolerance():
    packing = packing_of([[True, True], [False, True]], [1 + 0.9e-9, 1 + 0.9e-9])
    assert undominated(packing, np.ones(2, bool))[0].tolist() == [0]
    bound, cover = CoverSolver(packing, np.ones(2, bool), run_with()).exact(count_workers)
    assert (bound, cover.tolist()) == (2, [0, 1])


@pytest.mark.parametrize(("cells", "least_hits"), [(4000, 25), (100, 5)])
def test_column_generation_gives_a_lower_bound_that_is_mostly_reached(cells, least_hits):
    hits = 0
    for seed in range(45):
        packing, cost = drawn(seed), rising_cost(seed)
        least = best_of_all(packing, cost)[0]
        bound = HostColumns(packing, cost, run_with(knapsack_cells=cells)).bound()
        assert bound <= least
        hits += bound == least
    assert hits >= least_hits


@pytest.mark.parametrize("seed", range(30))
def test_the_mip_of_a_wide_area_raises_only_a_bound_that_is_too_low(seed):
    packing = drawn(seed)
    least, best = best_of_all(packing, count_workers)
    solver = CoverSolver(packing, np.ones(5, bool), run_with(thorough_moves=0, splittable=0.3, mip_load=9))
    for cover in best, greedy(packing):
        claimed = packing.total(cover) - 1
        bound = solver.closed(Answer(claimed, cover)).bound
        assert bound in (claimed, least)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
def test_a_wide_area_is_closed_by_its_three_methods(seed):
    packing = chain(40, seed)
    least = CoverSolver(packing, np.ones(40, bool), run_with()).fewest(1).bound
    run = run_with(recursion_steps=0, mip_load=9)
    solver = CoverSolver(packing, np.ones(40, bool), run)
    first = solver.fewest(1)
    assert least - 1 <= first.bound <= least <= packing.total(first.cover) < packing.total(greedy(packing))
    bound, cover = solver.closed(first)
    assert bound == least == packing.total(cover) and packing.allowed[cover, np.arange(40)].all()
    assert run.counts.skipped["covering.recursion_steps"] == 1


def test_a_good_order_makes_the_recursion_small():
    packing = chain(80)
    order = HostOrder(packing.allowed)
    with pytest.raises(TooLargeError):
        Recursion(packing, order.hosts, 1e6)
    order.improve(2000, math.inf, lambda: None)
    assert sorted(order.hosts) == list(range(80)) and Recursion(packing, order.hosts, 1e6).steps < 1e6
