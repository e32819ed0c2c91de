"""Own variables and objectives, local cuts, node selection and pricing heuristics."""

import itertools
import math

import pytest

import bnp
from bnp import InputError, InputWarning, PluginError
from bnp.plugins import (
    Route,
    branching_rule,
    ceil,
    cost,
    each_route,
    extra_cost,
    hours,
    km,
    leaders,
    node_selector,
    objective,
    observer,
    pricing_heuristic,
    separator,
    side_constraints,
    total,
    variable,
    visits,
    worker_caps,
    workers,
)
from bnp.verify import verify
from tests.plugins.cases import assert_optimal, bare, district, record
from tests.samples import line


def goal(expression, name="goal"):
    return objective(lambda problem: expression, name=name)


def rules(*inequalities):
    return side_constraints(lambda problem: inequalities, name="rules")


def test_cost_and_hours_are_what_they_say():
    node = bnp.root(district(1, visit_hours=1.5, speed=20))
    assert node.value(cost()) == pytest.approx(node.bound) == node.value(17.5 * workers() + 60 * leaders() + km() / 2)
    assert node.value(hours().at([0, 2])) == pytest.approx(node.value((1.5 * visits() + km() / 20).at([0, 2])))
    halves = sum(value * math.ceil((1.5 * sum(r.visits) + r.km / 20) / 4) for r, value in node.routes.items())
    assert node.value(ceil(hours() / 4)) == pytest.approx(halves)
    assert repr(total([2 * hours().at(1), cost(), 3]) - total([])) == "2 * hours().at(1) + cost() + 3"


def test_cost_and_hours_in_an_instance_with_parts():
    instance = line([100, 300, 200, 90], [9, 80, 7])
    best = bnp.solve(instance).objective
    cut = separator(lambda node: [cost() >= best - 1e-5, hours() >= 2 * workers()], name="known")
    assert_optimal(instance, bnp.solve(instance, plugins=[cut]))
    with pytest.raises(PluginError, match="cuts off the best plan"):
        bnp.solve(instance, plugins=[bnp.plugins.inequalities(lambda problem: cost() >= best + 1, name="x")], gap=0)


def test_a_whole_variable_pays_for_motorbikes():
    bikes = variable("bikes", 0, 10, whole=True)
    plugins = [rules(km() <= 15 * bikes), extra_cost(lambda problem: 4 * bikes + 1, name="bikes")]
    result = bnp.solve(instance := line([100, 100], [10]), plugins=plugins)
    assert (result.status, result.objective_name, result.objective, result.cost) == ("optimal", "cost", 105, 105)
    assert (result.variables, result.extra_costs) == ({"bikes": 2}, {"bikes": 9})
    assert set(result.side_constraints) == {"rules", "bikes"} and bnp.check(instance, result).cost == 105


def test_an_objective_may_be_negative_and_raises_the_cap():
    instance, seen = line([100], []), []
    watch = observer(lambda event: seen.append(event.lower_bound), name="watch")
    result = bnp.solve(instance, plugins=[goal(-workers()), watch], gap=0.01)
    assert (result.objective, result.lower_bound, result.cost, result.objective_name) == (-16, -16, 340, "goal")
    assert seen and max(seen) <= -16


def test_a_plug_in_raises_the_cap():
    caps = worker_caps(lambda problem: [3, 1000, 0], name="caps")
    node = bnp.root(line([100, 100, 300], [40, 40]), plugins=[caps])
    assert node.problem.most_workers.tolist() == [3, 16, 2]


def test_own_variables_in_cuts_and_branchings():
    instance, days = district(2), variable("days", 0, 12, whole=True)
    cut = separator(lambda node: node.variables["days"] >= math.ceil(node.problem.area_workers.sum() / 4), name="cut")
    rule = branching_rule(lambda node: days, name="rule", priority=200)
    result = bnp.solve(instance, plugins=[rules(days == bnp.plugins.based()), cut, rule], **bare())
    assert_optimal(instance, result)
    assert result.variables["days"] == sum(len(leader.days) for leader in result.plan.leaders)
    assert record(result, "rule").made > 0


@pytest.mark.parametrize(
    ("plugins", "cause"),
    [
        ([separator(lambda node: variable("z", 0, 1) >= 0, name="x")], "'z'.*is not in the model"),
        ([rules(variable("z", 0, 1) + variable("z", 0, 2) >= 1)], "two variables are named 'z'"),
        ([objective(lambda problem: variable("z", 0, math.inf), name="x")], "needs limits"),
        ([objective(lambda problem: variable("z", 0.2, 0.8, whole=True), name="x")], "no value"),
        ([goal([km(), hours()])], "exactly one expression"),
        ([goal(3)], "no Expr"),
        ([goal(each_route(lambda route: route.km))], "state `between`"),
        ([worker_caps(lambda problem: [1, 2], name="x")], "not a cap"),
        ([side_constraints(lambda problem: sum([]) >= 2, name="x")], r"False.*total\(terms\)"),
        ([node_selector(lambda search, nodes: 0, name="x")], "none of the open nodes"),
        ([pricing_heuristic(lambda node: Route((0, 9), (1, 1), 0), name="x")], "numbered 0 to 5"),
    ],
)
def test_faults_are_named(plugins, cause):
    with pytest.raises(PluginError, match=cause):
        bnp.solve(district(1), plugins=plugins, **bare())


def test_only_one_objective():
    with pytest.raises(InputError, match="'a' and 'b' each set the objective"):
        bnp.solve(district(1), plugins=[goal(km(), "a"), goal(hours(), "b")])


def shut(node):
    """A base that a branching has closed has no visits: true in that subtree alone."""
    closed = {repr(branching) for branching in node.branchings}
    return [visits().at(i) <= 0 for i in range(node.problem.size) if repr(leaders(i) <= 0) in closed]


def test_a_local_cut_is_judged_at_its_node():
    instances, local = [district(1), district(2)], separator(shut, keeps="this node")
    for instance in instances:
        assert_optimal(instance, bnp.solve(instance, plugins=[local], start=bnp.solve(instance), **bare()))
    report = verify(local, instances=instances)
    assert report.passed and not report.untested, str(report)
    assert verify(separator(shut), instances=instances).failure.kind == "cut"


def test_a_wrong_local_cut_is_caught():
    wrong = separator(lambda node: leaders() >= 5 if node.depth else None, name="wrong", keeps="this node")
    failure = verify(wrong, instances=[district(1)]).failure
    assert failure.kind == "cut" and "at the node with" in failure.message
    with pytest.raises(PluginError, match="cuts off"):
        bnp.solve(district(1), plugins=[wrong], start=bnp.solve(district(1)), **bare())


@pytest.mark.parametrize("key", [lambda node: -node.number, lambda node: node.number, lambda node: -node.bound])
def test_the_selected_node_is_solved_next(key):
    instance, log = district(1), []

    @node_selector
    def pick(search, nodes):
        assert all(node.parent < node.number and node.branchings and node.bound < search.upper_bound for node in nodes)
        log.append(("picked", (chosen := min(nodes, key=key)).number))
        return chosen

    watch = observer(
        lambda event: log.append(("solved", event.node and event.node.number)) if event.kind == "node" else None
    )
    assert_optimal(instance, bnp.solve(instance, plugins=[pick, watch], **bare()))
    pairs = [(number, after[1]) for (what, number), after in itertools.pairwise(log) if what == "picked" and after[1]]
    assert len(pairs) > 2 and all(picked == solved for picked, solved in pairs)


def test_proposed_routes_are_measured_and_pricing_stays_exact():
    @pricing_heuristic
    def trips(node):
        places = range(node.problem.size)
        yield from (Route((i, j), (0, 1), 0.0) for i in places for j in places if i != j)
        yield Route((0,), (99,), 0.0)

    with pytest.warns(InputWarning, match="gave a route that breaks a rule"):
        result = bnp.solve(district(1), plugins=[trips])
    assert_optimal(district(1), result)
    assert record(result, "trips").made > 0
    assert "gave a route that breaks" in verify(trips, instances=[district(1)]).failure.message
