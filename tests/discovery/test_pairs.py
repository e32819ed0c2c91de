from dataclasses import replace

import numpy as np

import bnp
from bnp.discovery.pairs import of_few_terms
from bnp.discovery.space import TermSpace
from bnp.discovery.terms import patterns_of
from bnp.params.discovery import Discovering
from bnp.polytope.oracle import plans_of
from tests.samples import line

VILLAGES = line([300, 200], [5], max_population=100)
"""With three workers and two. Either may have the leader, or both."""


def found(point, **changes):
    """The inequality against a point with the values of `leaders(0)` and of `visits(0).at(0)`."""
    params = replace(Discovering(), **changes)
    space = TermSpace(plans_of(VILLAGES), patterns_of(["leaders(0)", "visits(0).at(0)"]), None, params)
    space.hull.maximum(np.zeros(2, int))
    inequality = of_few_terms(space.hull, space.prices, np.array([point]), params)
    return inequality and space.python(inequality)


def test_one_term_comes_before_two():
    assert found([0.5, 3.5]) == "visits(0).at(0) <= 3"


def test_two_terms_get_the_weights_of_the_deepest_cut():
    assert found([0.5, 3]) == "visits(0).at(0) <= 3 * leaders(0)"


def test_a_mixture_of_plans_is_not_cut_off():
    assert found([0.5, 1.5]) is None


def test_the_settings_limit_the_pairs():
    assert found([0.5, 1.6], largest_coefficient=2) is None
    assert found([0.5, 3], paired_terms=0) is None


def test_discover_finds_leader_link_again():
    km = [[0, 9.75, 11.41], [9.75, 0, 13.18], [11.41, 13.18, 0]]
    piece = bnp.Instance.from_arrays([558, 444, 584], km, parameters={"max_population": 100, "max_distance": 60})
    (finding,) = bnp.discover(piece, disable="leader-link").findings
    assert finding.core == "visits(2).at(2) <= 6 * leaders(2)"
