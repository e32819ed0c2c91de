"""Small instances, and their optima by trying everything."""

import math
from functools import cache
from itertools import pairwise, permutations, product
from random import Random

from bnp import Community, Instance, Parameters, Road


def line(people, gaps, **parameters):
    """Communities a, b, c, ... along one road."""
    ids = "abcdefghijklmnop"[: len(people)]
    roads = [Road(a, b, km) for (a, b), km in zip(pairwise(ids), gaps)]
    return Instance(list(map(Community, ids, people)), roads, parameters=Parameters(**parameters))


def scattered(seed, size=4):
    rng = Random(seed)
    points = [(rng.uniform(0, 12), rng.uniform(0, 12)) for _ in range(size)]
    communities = [Community(str(k), rng.choice([40, 100, 150, 250, rng.uniform(10, 900)])) for k in range(size)]
    roads = [Road(str(i), str(j), round(math.dist(points[i], points[j]), 12)) for i in range(size) for j in range(i)]
    parameters = Parameters(
        max_distance=rng.choice([10, 20, 30]),
        coverage_radius=rng.choice([2.5, 5, 8]),
        visit_hours=rng.choice([1.5, 2, 2.5, 3.9]),
        work_days=rng.choice([1, 2]),
        worker_salary=rng.choice([0, 1, 17.5]),
        leader_salary=rng.choice([0, 5, 60]),
        cost_per_km=rng.choice([0, 0.05, 2]),
    )
    return Instance(communities, roads, parameters=parameters)


def length(instance, stops):
    return sum(instance.distances[a, b] for a, b in pairwise((*stops, stops[0])))


def brute_force(instance):
    """The optimum, straight from the rules; infinite if there is no plan."""
    p, people, places = instance.parameters, instance.population, range(len(instance.ids))
    routes = {base: [] for base in places}
    for base, visits in product(places, product(range(p.visits(0) + 1), repeat=len(places))):
        if 0 < sum(visits) <= p.visits(0):
            others = [j for j in places if visits[j] and j != base]
            km = min(length(instance, (base, *order)) for order in permutations(others))
            if sum(visits) <= p.visits(km):
                routes[base].append((visits, km * p.cost_per_km))

    @cache
    def supervise(unseen, bases, days):
        """The cost of the visits left, when the first of `bases` has `days` left."""
        if not any(unseen):
            return 0
        if not bases:
            return math.inf
        best = supervise(unseen, bases[1:], p.work_days)
        for visits, cost in routes[bases[0]] if days else ():
            if min(left := tuple(n - v for n, v in zip(unseen, visits))) >= 0:
                best = min(best, cost + p.leader_salary * (days == p.work_days) + supervise(left, bases, days - 1))
        return best

    near = instance.distances <= p.coverage_radius + 1e-9
    staffs = set()
    for hosts in product(*([i for i in places if near[i, j] and people[j] <= people[i]] for j in places)):
        loads = [sum(people[j] for j in places if hosts[j] == i) for i in places]
        needs = [math.ceil(load / p.max_population - 1e-9) for load in loads]
        staffs.update(product(*([need] if need else [0, 1] for need in needs)))
    return min(
        p.worker_salary * sum(staff) + supervise(staff, tuple(i for i in places if staff[i]), p.work_days)
        for staff in staffs
    )
