"""Twenty WRONG cuts, each with a mistake of its own. Count those that the verifier finds with:

python -m tests.verify.planted [SEED]
"""

import math
import sys
import time
from itertools import combinations

import numpy as np

from bnp.plugins import (
    based,
    ceil,
    covers,
    each_route,
    edge,
    floor,
    inequalities,
    km,
    leaders,
    separator,
    serves,
    visits,
    workers,
)
from bnp.plugins.plugin import Plugin
from bnp.verify import verify


def reaching(problem, places):
    return problem.day_visits[:, places].any(axis=1)


@inequalities
def six_days(problem):
    """Nobody works seven days."""
    return [based(i) <= min(problem.parameters.work_days, 6) * leaders(i) for i in range(problem.size)]


@separator
def eight_visits(node):
    """A day holds at most eight visits."""
    p = node.problem.parameters
    yield leaders() >= math.ceil(node.problem.area_workers.sum() / (min(p.visits(0), 8) * p.work_days))


@inequalities
def no_day_at_home(problem):
    """It forgets that a day at home may hold one visit more."""
    return [visits().at(i) <= problem.riding_visits * based(i) for i in range(problem.size)]


@inequalities
def eight_hours(problem):
    """A day has eight hours."""
    p = problem.parameters
    yield p.visit_hours * visits() + km() / p.speed <= 8 * based()


@inequalities
def fifty_km_an_hour(problem):
    """Nobody rides faster than 50 km/h."""
    p = problem.parameters
    yield km() <= min(p.speed, 50) * (p.day_hours - p.visit_hours + 1e-6) * based()


@inequalities
def people_for_a_worker(problem):
    """A worker covers at most 500 people."""
    most = min(problem.parameters.max_population, 500)
    return [workers(area) >= math.ceil(problem.population[area].sum() / most) for area in problem.areas]


@inequalities
def five_km_walk(problem):
    """A host lies within 5 km."""
    return [workers(problem.distance[j] <= 5) >= 1 for j in range(problem.size)]


@inequalities
def distinct_places(problem):
    """A day of 0 km stops at one place only, although two communities may stand together."""
    yield each_route(lambda route: route.km == 0 and len(route.stops) > 1, between=(0, 1)) <= 0


@inequalities
def hosts_cover_themselves(problem):
    """A host covers its own community."""
    return [covers(i, j) <= covers(i, i) for i, j in np.argwhere(problem.can_cover) if i != j]


@inequalities
def an_edge_once(problem):
    """A trip out and back rides its edge twice."""
    return [edge(i, j) <= serves([i, j]) for i, j in combinations(range(min(problem.size, 5)), 2)]


@inequalities
def a_base_is_visited(problem):
    """A leader visits the workers at the base."""
    return [leaders(i) <= visits(i).at(i) + 1 - based(i) / problem.parameters.work_days for i in range(problem.size)]


@separator
def rounds_the_wrong_way(node):
    """A capacity cut with floor for ceil."""
    for area, need in zip(node.problem.areas, node.problem.area_workers):
        yield floor(visits(area) / 3) + serves(area) / 2 >= need // 3


@separator
def one_too_high(node):
    """It rounds up by adding 1, also where the division is exact."""
    for area, need in zip(node.problem.areas, node.problem.area_workers):
        yield ceil(visits(area) / 5) >= need // 5 + 1


@separator(priority=45)
def only_this_node(node):
    """It holds under the node's branchings alone."""
    if node.depth >= 2:
        yield leaders() >= math.floor(node.w.sum() + 1e-6)


@inequalities
def small_towns(problem):
    """No community has more than twelve workers."""
    return [workers(j) <= 12 * leaders(reaching(problem, [j])) for j in range(problem.size)]


@inequalities
def greedy_for_large_areas(problem):
    """For an area of over ten communities, it takes a quick assignment for the best."""
    for area in problem.areas:
        if len(area) > 10:
            largest_host = (problem.can_cover * problem.population[:, None]).argmax(axis=0)
            yield workers(area) >= problem.workers_for(largest_host)[area].sum()


@inequalities
def thirty_two_bits(problem):
    """A set of bases is kept in 32 bits, so the later ones drop out."""
    for j in range(problem.size):
        bases = np.flatnonzero(reaching(problem, [j]))
        yield workers(j) <= problem.most_workers[j] * leaders(bases[bases < 32])


@separator
def fifteen_nearest_stops(node):
    """A leader visits only the fifteen nearest communities."""
    for i in np.flatnonzero(node.w > 0.01):
        yield visits(np.argsort(node.problem.distance[i], kind="stable")[15:]).at(i) <= 0


@inequalities
def ten_hosts(problem):
    """An area has workers in at most ten places."""
    for area in problem.areas:
        yield sum(covers(j, j) for j in area) <= 10


@inequalities
def tours_are_shortest(problem):
    """No day rides more than a trip out and back to each of its stops, less a tenth if it has four or more."""

    def beyond(route):
        star = 2 * problem.distance[route.base, list(route.stops)].sum()
        return float(route.km > star * (0.9 if len(route.stops) > 3 else 1) + 1e-6)

    yield each_route(beyond, between=(0, 1)) <= 0


PLANTED = [value for value in list(globals().values()) if isinstance(value, Plugin)]


def main(seed=0):
    found = 0
    for plugin in PLANTED:
        started, report = time.monotonic(), verify(plugin, seed=seed)
        found += not report.passed
        where = "a district" if report.districts else f"small instance {report.instances}"
        verdict = "MISSED" if report.passed else f"found ({report.failure.kind}) on {where}"
        print(f"{plugin.name:24} {time.monotonic() - started:5.1f} s  {verdict}", flush=True)
    print(f"{found} of {len(PLANTED)} found")
    return found < len(PLANTED)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
