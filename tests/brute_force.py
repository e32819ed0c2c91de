"""The optimum of a small instance by dynamic programming. It shares nothing with the solver and uses no MIP solver.

Every limit is decided in exact fractions. Only costs are floating-point.
"""

import math
from collections import defaultdict
from fractions import Fraction
from functools import cache
from itertools import pairwise, permutations, product

import numpy as np

EPS = Fraction(1, 10**9)


class Rules:
    """The limits of an instance. With `noise`, each is wider by that share of itself."""

    def __init__(self, instance, noise=0):
        self.instance, self.p, self.wider = instance, instance.parameters, 1 + Fraction(noise)
        self.size = len(instance.ids)
        self.km = [[Fraction(min(km, 1e18)) for km in row] for row in instance.distances.tolist()]

    def length(self, stops):
        return sum(self.km[a][b] for a, b in pairwise((*stops, stops[0])))

    def visits(self, km):
        p = self.p
        if km > Fraction(p.max_distance) * self.wider + EPS:
            return 0
        return math.floor((Fraction(p.day_hours) * self.wider - km / Fraction(p.speed)) / Fraction(p.visit_hours) + EPS)

    def assignments(self):
        """Each way to cover, a row each: the host of each community, and the workers that each host then needs."""
        people, places = list(map(Fraction, self.instance.population.tolist())), range(self.size)
        radius = Fraction(self.p.coverage_radius) * self.wider + EPS
        options = [[i for i in places if self.km[i][j] <= radius and people[j] <= people[i]] for j in places]
        hosts = np.stack(np.meshgrid(*options, indexing="ij"), axis=-1).reshape(-1, self.size)
        loads = [Fraction(0)]
        for count in people:
            loads += [load + count / Fraction(self.p.max_population) for load in loads]
        need = np.array([max(1, math.ceil((load - EPS) / self.wider)) if load else 0 for load in loads])
        return hosts, need[np.column_stack([(hosts == i) @ (1 << np.arange(self.size)) for i in places])]


def optimum(instance, noise=0):
    """The cost of the cheapest plan, or None if there is no plan. Quick for up to about nine communities."""
    rules, p = Rules(instance, noise), instance.parameters
    week = p.work_days * rules.visits(0)
    by_places = defaultdict(list)
    for staff in staffs(instance, noise) if week else ():
        by_places[tuple(i for i, count in enumerate(staff) if count)].append([count for count in staff if count])

    @cache
    def tour(stops):
        km = min(rules.length((stops[0], *order)) for order in permutations(stops[1:]))
        return float(km), rules.visits(km)

    def salaries(staff):
        return p.worker_salary * sum(staff) + p.leader_salary * -(-sum(staff) // week)

    best = math.inf
    for places, options in sorted(by_places.items(), key=lambda item: min(map(sum, item[1]))):
        options = [staff for staff in options if salaries(staff) < best and sum(staff) <= week * len(places)]
        if options:
            cost = supervision(p, places, np.max(options, axis=0), tour)
            best = min(best, *(p.worker_salary * sum(staff) + cost[tuple(staff)] for staff in options))
    return float(best) if best < math.inf else None


def staffs(instance, noise=0):
    """The workers of each community, for every way to cover. Where none is needed, one may yet give a leader a base."""
    needs = set(map(tuple, Rules(instance, noise).assignments()[1].tolist()))
    return sorted({staff for need in needs for staff in product(*([count] if count else [0, 1] for count in need))})


def supervision(p, places, most, tour):
    """The least cost of leaders and km for each vector of visits to `places`, up to `most`."""
    cost = np.full(most + 1, math.inf)
    cost.flat[0] = 0
    days = [visits for visits in np.ndindex(cost.shape) if 0 < sum(visits) <= tour(places[:1])[1]]
    for base in places:
        moves = []
        for visits in days:
            km, allowed = tour(tuple(sorted({base, *(j for j, count in zip(places, visits) if count)})))
            if sum(visits) <= allowed:
                before = tuple(slice(size - count) for size, count in zip(cost.shape, visits))
                moves.append((before, tuple(slice(count, None) for count in visits), km * p.cost_per_km))
        week = cost + p.leader_salary
        for _ in range(p.work_days):
            yesterday = week.copy()
            for before, after, price in moves:
                np.minimum(week[after], yesterday[before] + price, out=week[after])
        cost = np.minimum(cost, week)
    return cost
