"""One try: the annealing of a region, from a placement to a better plan."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bnp.heuristics.annealing.goals import Placement
from bnp.heuristics.annealing.moves import TOWN
from bnp.heuristics.annealing.state import BASE, COUNT, FIRST, HOST, WORKER, State
from bnp.heuristics.annealing.sweeps import anneal, anneal_cover
from bnp.heuristics.placement import salaries
from bnp.plugins import NumberedPlan, Problem
from pricing.arrays import Floats, Ints, Mask, between_passes

_HOT, _COLD = 0.4, 0.04
"""The first and the last temperature, in the km of a typical visit."""
_SWEEP = 20
"""The moves of a sweep, for each visit."""
_AT_ONCE = 300_000
"""The moves between two looks at the limits."""
_NEAR = 30
_SETTING_UP, _STEP = 0.01, 2.5e-8
"""The work of a try before its first move, and of a move for each place in a day."""
_CHOOSING = 1.5
"""A move takes so many times as long under a budget."""


class Prize(NamedTuple):
    """Under a budget: the km that it is worth to cover a worker's load, and the km that the money allows."""

    worth: float = 0.0
    most_km: float = np.inf
    firm_below: float = 0.0


def cooled(
    problem: Problem,
    plan: NumberedPlan,
    start: Placement,
    sweeps: int,
    rng: "np.random.Generator",
    spend: Callable[[float], None],
) -> NumberedPlan:
    """The best plan met on the way, or the given one if that is no dearer."""
    scale = max(sum(route.km for route in plan.routes if route.base in start.replaced) / max(start.free.sum(), 1), 0.1)
    found = annealed(problem, plan, start, scale, scale * np.geomspace(_HOT, _COLD, sweeps), rng, spend, Prize())
    return found if found and _cost(problem, found) < _cost(problem, plan) else plan


def annealed(
    problem: Problem,
    plan: NumberedPlan,
    start: Placement,
    scale: float,
    temperatures: Floats,
    rng: "np.random.Generator",
    spend: Callable[[float], None],
    prize: Prize,
) -> NumberedPlan | None:
    """The best plan met in a sweep at each temperature. `scale` is the km of a typical visit."""
    spend(_SETTING_UP)
    p, visits, at, sweeps = problem.parameters, int(start.free.sum()), start.inside, len(temperatures)
    if not 0 < visits <= len(start.bases) * p.work_days * p.visits(0):
        return None
    others = [route for route in plan.routes if route.base not in start.replaced]
    at_once = np.minimum(start.free, p.visits(0))
    at_once = np.where(at_once > TOWN, at_once / 2, 1)  # the visits that a move takes, on average
    state, moves = _state(problem, start, scale, prize, rng), int(_SWEEP * (start.free / at_once).sum())
    days, places, shortest = state.days.copy(), state.places.copy(), np.inf
    sweep, step = (anneal_cover, _CHOOSING * _STEP) if prize.worth else (anneal, _STEP)
    for some in np.array_split(temperatures, min(sweeps, 1 + sweeps * moves // _AT_ONCE)):
        spend(step * len(some) * _SWEEP * (start.free * np.sqrt(at_once)).sum() * len(problem.longest))
        with between_passes(lambda: spend(0.0)):
            shortest = sweep(state, some, moves, shortest, days, places)
    if shortest == np.inf:
        return None
    covered_by = plan.covered_by.copy()
    covered_by[at] = np.where(start.is_covered, np.append(at, -1)[places[:-1, HOST]], -1)
    routes = (problem.route(at[day[BASE]], at[day[FIRST : FIRST + day[COUNT]]].tolist()) for day in days)
    found = problem.numbered(problem.plan(covered_by.tolist(), [*others, *filter(None, routes)]))
    needed = np.maximum(problem.workers_for(covered_by), found.w * ~problem.clinic)
    return found if (needed <= found.y).all() else None  # loads were rounded down


def _cost(problem: Problem, plan: NumberedPlan) -> float:
    return salaries(problem, plan) + problem.parameters.cost_per_km * sum(route.km for route in plan.routes)


def _state(problem: Problem, start: Placement, scale: float, prize: Prize, rng: "np.random.Generator") -> State:
    inside, size, p = start.inside, len(start.inside), problem.parameters
    distance = np.minimum(problem.distance[np.ix_(inside, inside)], 10 * p.max_distance + 10)
    can_cover = np.where(start.is_covered, problem.can_cover[np.ix_(inside, inside)], np.eye(size, dtype=bool))
    limits = [rule[inside] for rule in (problem.least_workers, problem.allowed_workers, problem.must_lead)]
    visits = rng.permutation(np.repeat(np.arange(size), start.free))
    week = min(p.work_days, len(visits))
    days = _first_days(problem, distance, visits, np.repeat(start.bases, week))
    load, carried = (problem.load[inside] * start.is_covered * WORKER).astype(np.int64), np.zeros(size + 1, np.int64)
    np.add.at(carried, start.covered_by, load)
    leaders = np.bincount(start.bases, minlength=size) + start.other_bases
    places = np.column_stack([start.covered_by, start.free + start.fixed, carried[:-1], leaders, start.fixed])
    places = np.vstack([places, [size, 2**26, carried[-1], 0, 0]])
    rules = np.column_stack([*limits, start.may_lead, problem.clinic[inside], ~problem.must_cover[inside]])
    return State(
        distance=distance,
        longest=problem.longest.copy(),
        load=load,
        area=problem.area_of[inside],
        rules=rules.astype(np.int64),
        near=np.argsort(distance, axis=1, kind="stable")[:, :_NEAR].copy(),
        hosts=_lists(can_cover.T),
        covered=_lists(np.vstack([can_cover, np.zeros(size, bool)])),
        week=week,
        scale=scale,
        prize=float(prize.worth),
        most_km=float(prize.most_km),
        firm_below=float(prize.firm_below),
        km_price=np.ones(1),
        days=days,
        places=places,
        kept_days=days.copy(),
        kept_places=places.copy(),
        changed_days=np.zeros(len(days) + 1, np.int64),
        changed_places=np.zeros(size + 2, np.int64),
        troubled=np.zeros(size + 1, np.int64),
        day_cost=np.zeros(len(days)),
        long_price=np.zeros(size),
        load_price=np.zeros(size),
        seen=np.zeros(size, np.int64),
        seed=rng.integers(2**62, size=1).astype(np.uint64),
    )


def _first_days(problem: Problem, distance: Floats, visits: Ints, bases: Ints) -> Ints:
    """Each visit goes to the nearest base with room in a day. NumPy would wait for the GIL at every visit."""
    most, km, days = problem.parameters.visits(0), distance[:, bases].tolist(), [list[int]() for _ in bases]
    for stop in visits.tolist():
        full = (max(len(day) + 1 - problem.riding_visits, 0) for day in days)
        days[min(zip(full, km[stop], range(len(days))))[2]].append(stop)
    return np.array([[len(day), base, *day] + [0] * (most - len(day)) for base, day in zip(bases, days)], np.int64)


def _lists(marked: Mask) -> Ints:
    """For each row, the number of its marks and then their columns."""
    count = marked.sum(axis=1)
    return np.ascontiguousarray(np.column_stack([count, np.argsort(~marked, axis=1, kind="stable")[:, : count.max()]]))
