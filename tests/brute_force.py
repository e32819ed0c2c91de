"""The optimum of a small instance by dynamic programming. It shares nothing with the solver and uses no MIP solver."""

import math
from collections import defaultdict
from functools import cache
from itertools import pairwise, permutations, product

import numpy as np

EPS = 1e-9


def optimum(instance):
    """The cost of the cheapest plan, or None if there is no plan. Quick for up to about seven communities."""
    p = instance.parameters
    by_places = defaultdict(list)
    for staff in staffs(instance):
        by_places[tuple(i for i, count in enumerate(staff) if count)].append([count for count in staff if count])

    @cache
    def tour(stops):
        orders = ((stops[0], *order, stops[0]) for order in permutations(stops[1:]))
        return min(sum(instance.distances[a, b] for a, b in pairwise(order)) for order in orders)

    best = math.inf
    for places, options in sorted(by_places.items(), key=lambda item: min(map(sum, item[1]))):
        options = [staff for staff in options if p.worker_salary * sum(staff) + p.leader_salary < best]
        if options:
            cost = supervision(p, places, np.max(options, axis=0), tour)
            best = min(best, *(p.worker_salary * sum(staff) + cost[tuple(staff)] for staff in options))
    return float(best) if best < math.inf else None


def staffs(instance):
    """The workers of each community, for every way to cover. Where none is needed, one may yet give a leader a base."""
    p, people, places = instance.parameters, instance.population.tolist(), range(len(instance.ids))
    near = instance.distances <= p.coverage_radius + EPS
    needs = set()
    for hosts in product(*([i for i in places if near[i, j] and people[j] <= people[i]] for j in places)):
        loads = [math.fsum(people[j] for j in places if hosts[j] == i) for i in places]
        needs.add(tuple(max(1, math.ceil(load / p.max_population - EPS)) if load else 0 for load in loads))
    return sorted({staff for need in needs for staff in product(*([count] if count else [0, 1] for count in need))})


def supervision(p, places, most, tour):
    """The least cost of leaders and km for each vector of visits to `places`, up to `most`."""
    cost = np.full(most + 1, math.inf)
    cost.flat[0] = 0
    for base in places:
        moves = []
        for visits in np.ndindex(cost.shape):
            if 0 < sum(visits) <= p.day_hours / p.visit_hours + EPS:
                km = tour((base, *(j for j, count in zip(places, visits) if count and j != base)))
                if km <= p.max_distance + EPS and sum(visits) <= (p.day_hours - km / p.speed) / p.visit_hours + EPS:
                    before = tuple(slice(size - count) for size, count in zip(cost.shape, visits))
                    moves.append((before, tuple(slice(count, None) for count in visits), km * p.cost_per_km))
        week = cost + p.leader_salary
        for _ in range(p.work_days):
            yesterday = week.copy()
            for before, after, price in moves:
                np.minimum(week[after], yesterday[before] + price, out=week[after])
        cost = np.minimum(cost, week)
    return cost
