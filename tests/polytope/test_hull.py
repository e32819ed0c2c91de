"""The hull of the plans, against a plain list of all plans."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from bnp.polytope.dimension import affine_hull
from bnp.polytope.hull import Empty, Hull
from bnp.polytope.oracle import Halfspace, Oracle, TooLarge, plans_of
from bnp.polytope.tilting import furthest_tilt
from tests.samples import line

CASES = {
    "apart": line([100, 400], [5], work_days=2),
    "covering": line([300, 100], [2], work_days=2, visit_hours=3),
    "three": line([100, 100, 100], [2, 9], work_days=1, visit_hours=3),
}


def every_point(oracle):
    """All plans, by trying each number of days on each route, each set of leaders and each cover."""
    master = oracle.master
    problem, week = master.problem, master.problem.parameters.work_days
    by_base = [np.flatnonzero(oracle.routes.base == base).tolist() for base in range(problem.size)]
    weeks = [list(product([None, *routes], repeat=week)) for routes in by_base]
    made = oracle.routes.visit_matrix(problem.size)
    points = set()
    for chosen in product(*weeks):
        days = np.bincount([k for own in chosen for k in own if k is not None] + [len(made)])[:-1]
        y = days @ made
        if (y > problem.most_workers).any():
            continue
        is_base = np.bincount(oracle.routes.base, days, problem.size) > 0
        for w, hosts in product(product((0, 1), repeat=len(y)), product(range(len(y)), repeat=len(y))):
            is_cover = problem.can_cover[hosts, range(len(y))].all() and (problem.workers_for(hosts) <= y).all()
            if is_cover and (is_base <= w).all() and (w <= y).all():
                x = np.array(hosts)[master.covered] == master.hosts
                points.add(tuple(np.concatenate([y, w, x, days]).astype(int)))
    return np.array(sorted(points))


def rank(points):
    return np.linalg.matrix_rank(points - points[0])


@pytest.mark.parametrize("name", CASES)
def test_maxima_dimensions_and_tilts_are_those_of_all_plans(name):
    oracle = Oracle(plans_of(CASES[name]))
    hull, points, rng = Hull(oracle), every_point(oracle), np.random.default_rng(0)
    whole = affine_hull(hull)
    assert whole.dimension == rank(points) > 2
    assert all((points @ weights == bound).all() for weights, bound in whole.equations)
    for _ in range(4):
        weights, other = rng.integers(-2, 3, (2, oracle.width)) * (rng.random((2, oracle.width)) < 0.25)
        fresh = Hull(Oracle(plans_of(CASES[name])))
        valid = Halfspace(weights, fresh.maximum(weights))
        assert valid.bound == (points @ weights).max()
        assert affine_hull(fresh.face(valid)).dimension == rank(points[points @ weights == valid.bound])

        direction = Halfspace(other, int((points[points @ weights == valid.bound] @ other).max()))
        pairs = zip((valid.bound - points @ weights).tolist(), (points @ other - direction.bound).tolist())
        expected = min((Fraction(slack, excess) for slack, excess in pairs if excess > 0), default=None)
        assert furthest_tilt(fresh, valid, direction) == expected
    assert {tuple(point) for point in oracle.points} <= {tuple(point) for point in points}


def test_a_projection_with_negative_coordinates_has_the_right_dimension():
    oracle = Oracle(plans_of(CASES["three"]))
    table = np.random.default_rng(1).integers(-1, 2, (4, oracle.width))
    table[2] = -(np.arange(oracle.width) == oracle.width - 1).astype(int)
    table[3] = table[0] - table[1]
    assert affine_hull(Hull(oracle, table)).dimension == rank(every_point(oracle) @ table.T) == 3


def test_an_instance_without_a_plan_has_an_empty_hull():
    oracle = Oracle(plans_of(line([5000], [], work_days=1)))
    with pytest.raises(Empty):
        Hull(oracle).maximum(np.zeros(oracle.width, int))


@pytest.mark.parametrize(
    ("instance", "cause"),
    [(line([100] * 20, [9] * 19), "20 communities"), (line([100] * 9, [0.1] * 8, visit_hours=0.5), "20,000 routes")],
)
def test_too_many_plans_are_refused_with_the_cause(instance, cause):
    with pytest.raises(TooLarge, match=cause):
        plans_of(instance)


@pytest.mark.long
def test_a_dimension_is_found_where_the_equations_on_the_way_grow_large():
    from bnp.verify.samples import sample

    oracles = (Oracle(plans_of(sample(0, number))) for number in range(40))
    oracle = next(oracle for oracle in oracles if 140 < len(oracle.routes) < 220)
    assert affine_hull(Hull(oracle)).dimension == rank(np.array(oracle.points)) > 100
