from itertools import combinations, permutations, product

import numpy as np
import pytest

import bnp
from bnp.paper import tours as tours_module
from bnp.paper.coverage import covers, hosted_workers
from bnp.paper.cycles import Omega
from bnp.paper.patterns import count_non_dominated, count_rooted, non_dominated, rooted
from bnp.paper.stats.counts import count_cycles
from bnp.paper.tours import shortest_route, tours
from tests.paper.small import length, line, scattered

C4, C7, C9, C10 = (0, 3), (1, 2), (2, 1), (3, 0)


def omega(instance):
    return Omega(instance, hosted_workers(instance, covers(instance)))


def test_table_2_has_ten_patterns_of_which_four_are_non_dominated():
    pair, apart = line([750, 750], [5]), line([750, 750], [50])
    assert count_cycles(pair).without_dominance - count_cycles(apart).without_dominance == 10
    assert [cycle.visits for cycle in omega(pair) if cycle.stops == (0, 1)] == [C4, C7, C9, C10]


@pytest.mark.parametrize(
    ("most", "expected"),
    [
        ((1, 1), [(1, 1)]),
        ((1, 2), [(1, 2)]),
        ((1, 3), [C4, C7]),
        ((2, 2), [C7, C9]),
        ((2, 3), [C4, C7, C9]),
        ((3, 1), [C9, C10]),
        ((3, 2), [C7, C9, C10]),
        ((9, 3), [C4, C7, C9, C10]),
    ],
)
def test_table_3(most, expected):
    assert list(non_dominated(most, 3)) == expected


def test_a_day_at_home_visits_all_that_it_can():
    assert [cycle.visits for cycle in omega(line([400, 2000], [50]))] == [(2,), (4,)]


@pytest.mark.parametrize("stops", [1, 2, 3, 4])
def test_counts_of_patterns_match_their_lists(stops):
    cases = list(product(product([1, 2, 5], repeat=stops), range(max(1, stops - 1), 7)))
    most, visits = map(np.array, zip(*cases))
    assert count_non_dominated(most, visits) == sum(len(non_dominated(*case)) for case in cases)
    assert count_rooted(most, visits) == sum(len(list(rooted(*case))) for case in cases)


@pytest.mark.parametrize("seed", range(4))
def test_tours_are_the_shortest_of_every_feasible_set(seed, monkeypatch):
    monkeypatch.setattr(tours_module, "BATCH", 20)
    instance = scattered(seed, 7).with_parameters(visit_hours=1.2, max_distance=28)
    expected, patterns, useful = {}, 0, 0
    for stops in (stops for size in range(1, 8) for stops in combinations(range(7), size)):
        orders = [rest for rest in permutations(stops[1:]) if rest <= rest[::-1]]
        for km in sorted((length(instance, (stops[0], *rest)) for rest in orders), reverse=True):
            if (visits := instance.parameters.visits(km)) >= max(1, len(stops) - 1):
                expected[stops] = km
                splits = [()]
                for _ in stops:
                    splits = [(*split, n) for split in splits for n in range(visits - sum(split) + 1)]
                patterns += len(splits)
                useful += sum(any(split) and split.count(0) <= 1 for split in splits)
    batches = tours(instance.distances, instance.parameters)
    found = [(tuple(stops), km) for batch in batches for stops, km in zip(batch.stops.tolist(), batch.km)]
    assert len(found) == len(expected) and dict(found) == pytest.approx(expected)
    counts = count_cycles(instance)
    assert (counts.tours, counts.without_dominance, counts.useful) == (len(expected), patterns, useful)
    longest = max(expected, key=len)
    km, route = shortest_route(longest[-1], longest[:-1], instance.distances)
    assert km == pytest.approx(expected[longest]) == length(instance, route[:-1])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("district1a", [2605, 8613, 19991, 36592]),
        ("district2a", [4041, 7465, 13068, 22861]),
        ("district3a", [17064, 40071, 72142, 109154]),
    ],
)
def test_the_districts_have_their_known_numbers_of_cycles(name, expected):
    cases = [bnp.read(name).with_parameters(max_distance=km) for km in (30, 40, 50, 60)]
    assert [count_cycles(case).non_dominated for case in cases] == expected
    assert len(set(omega(cases[0]))) == expected[0]
