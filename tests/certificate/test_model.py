"""What the checker builds from an instance, against code that shares nothing with it."""

import json
import math
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from random import Random

import numpy as np
import pytest

import bnp
from bnp import Community, Instance, Road
from bnp.certificate import checker
from bnp.certificate.checker import District, Model, Routes, Row, tally
from bnp.io.formats import instance_to_dict
from tests.brute_force import Rules
from tests.certificate.proofs import solved
from tests.samples import line, random_instance
from tests.ties.uncapped import days

pytestmark = pytest.mark.filterwarnings("ignore::bnp.InputWarning")


def district_of(instance):
    return District(instance_to_dict(instance), instance.parameters.to_dict())


@pytest.mark.parametrize("seed", range(24))
def test_distances_are_those_of_the_solver(seed):
    """Roads with junctions; and matrices that are lopsided, have holes, or fill one triangle."""
    rng, size = Random(seed), 6
    places = [Community(str(k), 0 if k == 2 else 100) for k in range(size)]
    if seed % 4 == 0:
        ends = [*map(str, range(size)), "j", "k"]
        instance = Instance(places, [Road(*rng.sample(ends, 2), rng.uniform(0, 9)) for _ in range(12)])
    else:
        km = np.array([[rng.choice([math.inf, rng.uniform(0, 20), rng.uniform(0, 9)]) for _ in places] for _ in places])
        km[[np.zeros_like(km, bool), np.tri(size, dtype=bool), ~np.tri(size, k=-1, dtype=bool)][seed % 4 - 1]] = np.inf
        np.fill_diagonal(km, 0)
        instance = Instance(places, matrix=km)
    found = np.array([[float(near.get(j, math.inf)) for j in range(size - 1)] for near in district_of(instance).km])
    assert np.minimum(found, 15.5) == pytest.approx(np.minimum(instance.distances, 15.5), abs=1e-12)


def value(term, day):
    kind, bases, *rest = term
    path = [stop for stop, count in zip(day.stops, day.visits) for _ in range(count)]
    if bases is not None and day.stops[0] not in bases:
        return 0
    if kind == "tally":
        return (sum(dict(rest[0]).get(stop, 0) for stop in path) + rest[1]) // rest[2]
    if kind == "edge":
        return sum({*leg} == {*rest} for leg in pairwise((*day.stops, day.stops[0])))
    return day.km if kind == "km" else path == [*rest[0]] if kind == "tour" else sorted(path) == sorted(rest[0])


@pytest.mark.parametrize("seed", range(40))
def test_the_best_route_of_each_base_in_fractions(seed):
    rng, orders = Random(seed), seed % 2 == 1
    instance = random_instance(seed, 4).with_parameters(visit_hours=rng.choice([1.5, 2, 2.5]))
    every = [list(days(Rules(instance), base)) for base in range(4)]

    def bases():
        return rng.choice([None, frozenset(rng.sample(range(4), 2))])

    def factor():
        return Fraction(rng.uniform(-1, 1)) * 10 ** rng.choice([0, 0, 9])

    own = rng.choice(every[1])
    visits = tuple(stop for stop, count in zip(own.stops, own.visits) for _ in range(count))
    terms = [tally({j: rng.randint(-3, 7) for j in range(4)}, rng.randint(-2, 5), q, bases()) for q in (1, 2, 12)]
    terms += [("day", frozenset([1]), visits), *[("tour", frozenset([1]), visits), ("edge", bases(), 0, 2)] * orders]
    factors = {term: factor() for term in terms} | {("km", bases()): factor() if orders else -abs(factor())}
    caps = [rng.choice([0, 1, 2, 9]) for _ in range(4)]
    found = Routes(district_of(instance), [rng.choice([cap, 9]) for cap in caps], orders).most(factors, caps)
    noise = sum(map(abs, factors.values())) / 10**12  # the other side adds up the solver's rounded distances
    for base, most in enumerate(found):
        allowed = [day for day in every[base] if all(count <= caps[j] for j, count in zip(day.stops, day.visits))]
        best = max([0, *(sum(f * value(term, day) for term, f in factors.items()) for day in allowed)])
        assert abs(most - best) <= noise


@pytest.mark.parametrize("seed", range(8))
def test_the_terms_of_a_plan(seed):
    rng, instance = Random(seed), random_instance(seed, 4).with_parameters(visit_hours=1.5)
    week = [rng.choice(list(days(Rules(instance), base))) for base in (0, 1, 1, 2)]
    paths = [tuple(stop for stop, count in zip(day.stops, day.visits) for _ in range(count)) for day in week]
    plan = checker.Plan({}, [([*day.stops, day.stops[0]], path, day.km) for day, path in zip(week, paths)])
    terms = [tally({0: 2, 1: -1, 3: 5}, 1, 3, frozenset([1, 2])), ("km", frozenset([0])), ("km", None)]
    terms += [("edge", None, a, b) for a in range(4) for b in range(a)]
    terms += [(kind, frozenset([1]), path) for kind in ("day", "tour") for path in (paths[1], paths[1][::-1])]
    assert [plan.value(term) for term in terms] == [sum(value(term, day) for day in week) for term in terms]


def test_rounding_never_favours_the_proof():
    district = district_of(line([100, 100], [0.1 + 0.2]))
    routes, km, weight = Routes(district, [1, 1], True), 2 * Fraction(0.1 + 0.2), Fraction(10**18 + 1, 3)
    for sign in (1, -1):
        factors = {("km", None): sign * weight, tally({0: 1, 1: 1}, 0, 2): 7 * weight}
        assert 0 <= routes.most(factors, [1, 1])[0] / weight - (7 + sign * km) < 1e-14


def test_the_shortest_order_does_not_stand_for_the_others():
    routes = Routes(district_of(line([100, 100], [3])), [1, 1], False)
    for term in ("km", None), ("edge", None, 0, 1), ("tour", frozenset([0]), (0, 1)):
        with pytest.raises(checker.Unproved, match="the proof must ask for"):
            routes.most({term: 1}, [1, 1])


@pytest.mark.parametrize(
    ("left", "least", "caps"),
    [
        ({("workers", 0): -1, ("km", None): -1, tally({0: 1}, 1, 2): -1}, -9, [2, 1]),
        ({("workers", 1): 2, ("leaders", 0): -1}, 8, [2, 5]),
        ({("workers", 1): 1, ("workers", 0): -1}, 0, [2, 28]),
        ({tally({1: 1}, 2, 3): 1}, 1, [2, 28]),
        ({tally({1: -1}): -1}, 1, [2, 28]),
        ({tally({}, 1): 1}, 1, [28, 28]),
        ({("km", None): 1}, 1, [28, 28]),
        ({("edge", None, 0, 1): -1}, -1, [28, 28]),
    ],
)
def test_a_rule_that_trimming_may_break_lifts_the_caps(left, least, caps):
    """Four days of four visits at home, and four of three from the other base, are 28."""
    district = district_of(line([300, 100], [5]))
    assert Model(district, [Row.of(left.items(), least)], checker.plain_costs(district), [], False).caps == caps


@pytest.mark.parametrize(("hair", "within"), [(-1e-7, True), (0, True), (0.9e-9, True), (1.1e-9, False)])
def test_each_limit_is_inclusive_within_its_tolerance(hair, within):
    def routes(km, **parameters):
        return len(Routes(district_of(line([100, 100], [km], **parameters)), [1, 1], False).km)

    assert (routes((30 + hair) / 2) > routes(16)) == within
    assert (routes(30 * (1 + hair), max_distance=99, day_hours=4) > routes(31, max_distance=99, day_hours=4)) == within
    assert district_of(line([100, 100], [2.5 + hair])).covered == ([[0, 1], [0, 1]] if within else [[0], [1]])
    district = district_of(line([250 * (1 + hair)], []))
    model, one = Model(district, [], checker.plain_costs(district), [], False), Row.of([(("workers", 0), -1)], -1)
    assert (
        model.refutes([(one, 0), *((row, 1) for (name, *_), row in model.rows.items() if name == "capacity")]) != within
    )


def test_only_whole_left_sides_are_rounded():
    y, z = ("workers", 0), ("own", "z", 0, 9, False)
    assert Row.of([(y, Fraction(3, 2)), (tally({0: 1}), 6)], 2)[1:] == (3, Fraction(3, 2))
    assert Row.of([(y, 2)], 3).opposite() == Row.of([(y, -2)], -2)
    for other in z, ("km", None):
        assert Row.of([(y, 2), (other, 2)], 3).opposite() == Row.of([(y, -2), (other, -2)], -3)


def test_too_many_routes_are_refused_before_the_solve(monkeypatch, tmp_path):
    monkeypatch.setattr(checker, "MOST_ROUTES", 2000)
    with pytest.raises(bnp.InputError, match="more than 2,000 routes; lower max_distance"):
        bnp.solve(bnp.read("district2a"), certificate=tmp_path / "proof")
    assert not list(tmp_path.iterdir())


def test_the_example_of_the_specification():
    page = (Path(__file__).parents[2] / "docs/proof-format.md").read_text(encoding="utf-8")
    files = solved(line([100], []))._replace(proof=json.loads(page.split("```json")[1].split("```")[0]))
    assert files.verdict() == "certified: no plan is below 77.5 by 0.0001 or more"
    assert files.claiming(77.5002).verdict().startswith("Unproved: step 1: ")
