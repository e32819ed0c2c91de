"""Ten valid cuts, each weakened in its own way, with the weakness that `strength` must name for it.

`python -m tests.strength.weakened` gives the share of each one's cuts that has this weakness, beside the original's.
"""

import math

import numpy as np

from bnp.plugins import based, ceil, covers, leaders, separator, serves, visits, workers
from bnp.strength import strength


def areas(node):
    return zip(node.problem.areas, node.problem.area_workers.tolist())


def links(node):
    """Each base and other community within its reach, with the most visits of a week."""
    problem = node.problem
    most = np.minimum(problem.most_workers, problem.parameters.work_days * problem.day_visits)
    return [(i, j, int(most[i, j])) for i, j in np.argwhere(most).tolist() if i != j]


def area_cover(node):
    return (workers(area) >= fewest for area, fewest in areas(node))


def leader_link(node):
    return (visits(j).at(i) <= most * leaders(i) for i, j, most in links(node))


def capacity(node):
    return (ceil(visits(area) / 2) >= math.ceil(fewest / 2) for area, fewest in areas(node) if fewest % 2)


def right_side_off_by_one(node):
    return (workers(area) >= fewest - 1 for area, fewest in areas(node))


def right_side_not_rounded(node):
    return (ceil(visits(area) / 2) >= fewest / 2 for area, fewest in areas(node) if fewest % 2)


def big_m(node):
    return (visits(j).at(i) <= 100 * leaders(i) for i, j, _ in links(node))


def needless_term(node):
    return (workers(area) + 2 * covers(area[-1], area[-1]) >= fewest for area, fewest in areas(node) if len(area) > 1)


def set_too_wide(node):
    return (visits(j).at(i) <= most * leaders([i, j]) for i, j, most in links(node))


def routes_not_rounded(node):
    """A route's visits stand for `serves`, which counts it once."""
    reach = node.problem.day_visits
    return (visits(j).at(np.arange(len(reach)) != j) + leaders(j) >= covers(j, j) for j in range(len(reach)))


def big_m_on_the_complement(node):
    problem = node.problem
    for area, _ in areas(node):
        for i in np.flatnonzero(problem.day_visits[:, area].any(axis=1)):
            yield visits(area).at(i) <= workers(area) + 5 * (1 - leaders(i))


def sum_of_two(node):
    pairs = links(node)
    for (i, j, most), (other, k, more) in zip(pairs, pairs[::-1]):
        if i < other:
            yield visits(j).at(i) + visits(k).at(other) <= most * leaders(i) + more * leaders(other)


def row_of_the_lp(node):
    return (based() <= node.problem.parameters.work_days * leaders() for _ in range(1))


def built_in_again(node):
    day = node.problem.parameters.visits(0)
    return (serves(area) >= math.ceil(fewest / day) for area, fewest in areas(node))


WEAKENED = {
    right_side_off_by_one: (("right side", ""), area_cover),
    right_side_not_rounded: (("right side", ""), capacity),
    big_m: (("coefficient", "leaders(·)"), leader_link),
    needless_term: (("coefficient", "covers(·, ·)"), area_cover),
    set_too_wide: (("further term", "leaders(·)"), leader_link),
    routes_not_rounded: (("routes", ""), None),
    big_m_on_the_complement: (("coefficient", "leaders(·)"), leader_link),
    sum_of_two: (("no facet", ""), leader_link),
    row_of_the_lp: (("implied", "the formulation's LP"), leader_link),
    built_in_again: (("implied", "the built-in cuts"), None),
}


def shares(cut, **keywords):
    (answer,) = strength(separator(cut), **keywords)
    assert answer.is_valid
    return {key: len(cases) / len(answer.cuts) for key, cases in answer.weaknesses.items()}


if __name__ == "__main__":
    known = {cut: shares(cut, instances=12) for cut in (area_cover, leader_link, capacity)}
    for cut, (weakness, original) in WEAKENED.items():
        before = "" if original is None else f", against {known[original].get(weakness, 0):.0%} of {original.__name__}"
        print(
            f"{cut.__name__}: {' '.join(weakness)} in {shares(cut, instances=12).get(weakness, 0):.0%}{before}",
            flush=True,
        )
