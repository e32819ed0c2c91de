"""Random left sides, each as an expression for the solver and, apart from it, in exact fractions."""

import math
from fractions import Fraction
from itertools import pairwise

from bnp.plugins import Route, based, ceil, covers, each_route, edge, floor, km, leaders, serves, uses, visits, workers
from tests.brute_force import EPS, Rules
from tests.ties.uncapped import Side, days

FACTORS = [1, 1, 1, 1, -1, -1, 2, 3, 0.5, -0.25, 0.1, 17.5, 1 / 3, math.pi]
NOTHING = Side(lambda i: 0, lambda i: 0, lambda i, j: 0, lambda day: 0)


def left_side(rng, instance):
    scale = rng.choice([1, 1, 1, 1, 1, 1e-3, 1e4])
    parts = [(scale * rng.choice(FACTORS), *_atom(rng, instance)) for _ in range(rng.choice([1, 1, 2, 3]))]

    def total(k):
        return lambda *at: sum(Fraction(factor) * side[k](*at) for factor, _, side in parts)

    return sum(factor * expression for factor, expression, _ in parts), Side(*map(total, range(4)))


def _some(rng, instance):
    return rng.sample(range(len(instance.ids)), rng.randint(1, len(instance.ids)))


def _atom(rng, instance):
    one, other = _some(rng, instance), _some(rng, instance)
    match rng.randrange(11):
        case 0:
            return workers(one), NOTHING._replace(worker=lambda i: i in one)
        case 1:
            return leaders(one), NOTHING._replace(leader=lambda i: i in one)
        case 2:
            return covers(one, other), NOTHING._replace(cover=lambda i, j: i in one and j in other)
    expression, count = _term(rng, instance)
    return expression, NOTHING._replace(day=count)


def _term(rng, instance, depth=0):
    expression, count = _anywhere(rng, instance, depth)
    if rng.random() < 0.75:
        return expression, count
    bases = _some(rng, instance)
    return expression.at(bases), lambda day: count(day) * (day.stops[0] in bases)


def _anywhere(rng, instance, depth):
    places, ends = _some(rng, instance), rng.sample(range(len(instance.ids)), 2)

    def made(day):
        return sum(count for stop, count in zip(day.stops, day.visits) if stop in places)

    match rng.randrange(8 if depth > 1 else 10):
        case 0:
            return based(places), lambda day: day.stops[0] in places
        case 1:
            return visits(places), made
        case 2:
            return serves(places), lambda day: made(day) > 0
        case 3:
            return edge(*ends), lambda day: sum({*leg} == {*ends} for leg in pairwise((*day.stops, day.stops[0])))
        case 4 | 5:
            return km(), lambda day: day.km
        case 6:
            return _uses(rng, instance)
        case 7:
            return _function(rng, instance)
    parts = [(rng.choice([1, 1, 1, 2, -1]), *_term(rng, instance, depth + 1)) for _ in range(rng.randint(1, 2))]
    constant, divisor, up = rng.choice([0, 0, 0, 1, -1, 3]), rng.choice([2, 3, 7]), rng.random() < 0.5

    def rounded(day):
        value = Fraction(sum(factor * count(day) for factor, _, count in parts) + constant) / divisor
        return math.ceil(value - EPS) if up else math.floor(value + EPS)

    return (ceil if up else floor)((sum(factor * part for factor, part, _ in parts) + constant) / divisor), rounded


def _uses(rng, instance):
    own, in_order = rng.choice(list(days(Rules(instance), rng.randrange(len(instance.ids))))), rng.random() < 0.5

    def key(day):
        return day[:2] if in_order else (day.stops[0], sorted(zip(day.stops, day.visits)))

    return uses(Route(own.stops, own.visits, float(own.km)), in_order=in_order), lambda day: key(day) == key(own)


def _function(rng, instance):
    weights = [rng.uniform(-1, 3) for _ in instance.ids]
    function, between = rng.choice(
        [
            (lambda day: weights[day.stops[-1]] * day.visits[-1], (-math.inf, math.inf)),
            (lambda day: sum(day.visits) == 2, (0, 1)),
            (lambda day: 2 * sum(day.visits) + day.km / 30, (0, math.inf)),
            (lambda day: max(day.visits) - len(day.stops), (-math.inf, math.inf)),
        ]
    )
    return each_route(function, between=between), lambda day: Fraction(function(day))
