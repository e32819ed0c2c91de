"""The view of a node."""

import numpy as np
import pytest

import bnp
from bnp.plugins import based, covers, each_route, km, leaders, scorer, separator, serves, visits, workers
from tests.plugins.cases import assert_optimal, bare, best, district, names


def at_each_node(check, instance=None, *plugins, **settings):
    instance, depths = instance or district(1), []

    @separator(priority=500)
    def look(node):
        check(node)
        depths.append(node.depth)

    result = bnp.solve(instance, plugins=[look, *plugins], **bare() | settings)
    assert_optimal(instance, result)
    return depths


def test_arrays_and_expressions_agree():
    def check(node):
        assert node.value(workers([0, 2]) + 2 * leaders(1) + 3) == pytest.approx(
            node.y[[0, 2]].sum() + 2 * node.w[1] + 3
        )
        assert node.value(covers(0)) == pytest.approx(node.x[0].sum())
        assert node.x.sum(axis=0) == pytest.approx(1)
        assert node.route_values @ node.route_visits == pytest.approx(node.y, abs=1e-6)
        assert node.flow[1, 2] == pytest.approx(node.value(visits(2).at(1)))
        assert node.value(based(1)) == pytest.approx(node.route_values[node.route_bases == 1].sum())
        assert node.value(km()) == pytest.approx(sum(route.km * value for route, value in node.routes.items()))
        assert node.value(each_route(lambda route: route.km)) == pytest.approx(node.value(km()))
        assert node.violation(workers() >= 100) == pytest.approx(100 - node.y.sum())
        assert node.violation(workers() >= 0) < 0

    assert max(at_each_node(check)) > 1


def test_bounds_and_duals():
    def check(node):
        assert node.lower_bound <= min(node.bound, best(node.instance)) + 1e-6
        assert node.upper_bound >= best(node.instance) - 1e-6
        assert (node.incumbent is None) == (node.upper_bound == np.inf)
        assert node.duals.visits.shape == node.duals.days.shape == (node.problem.size,)
        assert (node.duals.days <= 1e-7).all()
        assert [node.reduced_cost(route) for route in node.routes] == pytest.approx([0] * len(node.routes), abs=1e-5)

    assert at_each_node(check)


def test_nothing_can_be_written_and_scip_is_out_of_sight():
    def check(node):
        for view in (node, node.problem, node.duals):
            for name in (name for name in dir(view) if not name.startswith("_")):
                value = getattr(view, name)
                assert "scip" not in type(value).__module__
                assert not isinstance(value, list | dict | set)
                for array in value if isinstance(value, tuple) else [value]:
                    assert not (isinstance(array, np.ndarray) and array.flags.writeable), name
        with pytest.raises(TypeError):
            node.routes[next(iter(node.routes))] = 1

    assert at_each_node(check)


def test_a_scorer_chooses_and_may_probe():
    gains = []

    @scorer
    def last(node, candidates):
        gains.extend(node.probe(candidates[-1], pricing_rounds=1))
        assert all(
            min(candidate.distances) > 0 and candidate.rule in names("branching_rule") for candidate in candidates
        )
        return range(len(candidates))

    assert_optimal(district(1), bnp.solve(district(1), plugins=[last], **bare()))
    assert gains and min(gains) >= 0 < max(gains)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.long
def test_cuts_from_deep_in_the_tree_count_columns_that_were_priced_elsewhere(seed):
    """A cut that lacked a later column's coefficient would be violated in the LP, or slack despite its dual."""
    deep = []

    @separator
    def late(node):
        most = node.problem.most_workers
        for i, j in np.ndindex(node.flow.shape) if node.depth > 0 and node.round == 0 else ():
            yield serves(j).at(i) <= most[j] * leaders(i)

    def check(node):
        for inequality, dual in node.duals.rows:
            if "serves" in repr(inequality) and "leaders" in repr(inequality):
                deep.append(node.number)
                assert node.violation(inequality) <= 1e-6
                assert abs(dual * node.violation(inequality)) <= 1e-5

    rules = [name for name in names("branching_rule") if name != "route"]
    at_each_node(check, district(seed, 7), late, disable=[*bare()["disable"], *rules, "listing"], scorer="fractional")
    assert len(set(deep)) > 2


@pytest.mark.parametrize(
    ("owner", "name"), [("node", "bound"), ("node", "y"), ("problem", "most_workers"), ("problem", "size")]
)
def test_a_field_of_a_view_cannot_be_replaced(owner, name):
    def check(node):
        view = node if owner == "node" else node.problem
        with pytest.raises(AttributeError):
            setattr(view, name, getattr(view, name))

    assert at_each_node(check)
