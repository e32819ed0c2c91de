"""Every plan of a tiny instance, with no cap on workers, and the value of side constraints in exact fractions."""

import math
from collections import namedtuple
from fractions import Fraction
from functools import cache
from itertools import permutations, product

from tests.brute_force import Rules

Day = namedtuple("Day", "stops visits km")
Side = namedtuple("Side", "worker leader cover day")
"""A left side: what a worker at i, a leader at i, i covering j, and a day count for."""


def days(rules, base):
    """Each order and direction, with any number of visits at each stop."""
    others = [j for j in range(rules.size) if j != base]
    for stops in ((base, *order) for count in range(rules.size) for order in permutations(others, count)):
        allowed = rules.visits(km := rules.length(stops))
        for visits in product(*(range(j != base, allowed + 1) for j in stops)) if allowed >= len(stops) - 1 else ():
            if 0 < sum(visits) <= allowed:
                yield Day(stops, visits, km)


def plans(instance, sides, below=math.inf, noise=0):
    """The cost and the values of the sides, from the cheapest plan on. Of plans with equal values, one stands for all.

    A state packs the workers and leaders of each community and the values of the sides into one whole number.
    """
    rules, p = Rules(instance, noise), instance.parameters
    size, places = rules.size, range(rules.size)
    steps = {}
    for base in places:
        steps[base] = [([side.leader(base) for side in sides], 1 << 16 * size + base, p.leader_salary)]
        for day in days(rules, base):
            made = list(zip(day.stops, day.visits))
            values = [side.day(day) + sum(side.worker(j) * count for j, count in made) for side in sides]
            cost = p.worker_salary * sum(day.visits) + p.cost_per_km * float(day.km)
            steps[base].append((values, sum(count << 16 * j for j, count in made), cost))
    unit = math.lcm(*(Fraction(v).denominator for own in steps.values() for values, *_ in own for v in values))
    bits = unit.bit_length() + 64

    def packed(values, state, cost):
        return state + sum(int(value * unit) << 17 * size + bits * k for k, value in enumerate(values)), cost

    states = {sum(1 << 17 * size + bits * (k + 1) - 1 for k in range(len(sides))): 0.0}
    for base in places:
        leader, *rides = (packed(*step) for step in steps[base])
        led = _extended(states, [leader], below)
        for _ in range(p.work_days):
            led = _extended(led, [(0, 0.0), *rides], below)
        states |= led

    @cache
    def coverings(staff):
        y = [staff >> 16 * j & 0xFFFF for j in places]
        if any(staff >> 16 * size + j & 1 and not y[j] for j in places):
            return ()
        return {values for need, values in covers if all(a <= b for a, b in zip(need, y))}

    covers = {
        (tuple(need), tuple(sum(side.cover(i, j) for j, i in enumerate(hosts)) for side in sides))
        for hosts, need in zip(*(table.tolist() for table in rules.assignments()))
    }
    for state in sorted(states, key=states.get):
        for more in coverings(state % (1 << 17 * size)):
            own = ((state >> 17 * size + bits * k) % (1 << bits) - (1 << bits - 1) for k in range(len(sides)))
            yield states[state], [Fraction(value, unit) + extra for value, extra in zip(own, more)]


def _extended(states, steps, below):
    reached = {}
    for step, price in steps:
        for state, cost in states.items():
            if cost + price < reached.get(state + step, below):
                reached[state + step] = cost + price
    return reached
