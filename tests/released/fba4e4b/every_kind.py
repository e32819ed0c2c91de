"""A plug-in of each kind, with the services that the release offered them."""

import math

import numpy as np

from bnp import mip
from bnp.plugins import (
    Node,
    OpenNode,
    based,
    branching_rule,
    children,
    cost,
    each_route,
    extra_cost,
    heuristic,
    hours,
    inequalities,
    km,
    leaders,
    node_selector,
    objective,
    observer,
    option,
    pricing_heuristic,
    scorer,
    separator,
    side_constraints,
    start_heuristic,
    variable,
    visits,
    worker_caps,
    workers,
)

FEATURES = ["staff", "clinics", "budget", "seasons"]
bikes = variable("bikes", 0, 40, whole=True)


@extra_cost(knows=FEATURES)
def lease(problem, price=0.25):
    yield option("lease.price", price, 0, 100) * bikes


@side_constraints(knows=FEATURES)
def wear(problem, km_a_bike=30):
    yield km() <= km_a_bike * bikes


@objective
def paid_time(problem, wage=0.5):
    return cost() + wage * hours()


@worker_caps
def room_for_two(problem):
    return 2


@inequalities
def reach_everyone(problem):
    base, community = np.nonzero((problem.day_visits > 0) @ problem.can_cover)
    program = mip.Program()
    opened = program.columns(np.ones(problem.size), 0, 1)
    reached = program.rows(1, np.inf, problem.size)
    program.put(reached[community], opened[base], 1)
    for solver in ("highs", "scip"):
        outcome = mip.solve(program, mip.Effort(nodes=1000), solver)
        yield leaders() >= math.ceil(outcome.bound - 1e-6)


@separator(priority=55, knows=FEATURES)
def own_visits(node):
    assert isinstance(node, Node) and len(node.seasons) == 1 and not node.minimises_cost
    assert node.values["bikes"] == node.value(node.variables["bikes"])
    assert node.route_visits.shape == (len(node.route_values), node.problem.size)
    for i, most in enumerate(node.problem.most_workers):
        yield visits(i).at(i) <= most * leaders(i)
    yield each_route(lambda route: sum(route.visits), between=(1, 4)) >= workers()


@pricing_heuristic
def one_more_visit(node):
    wanted = int(node.duals.visits.argmax())
    for route in node.routes:
        assert node.reduced_cost(route) < 1e-3
        stops = [stop for stop, count in zip(route.stops, route.visits) for _ in range(count)]
        if route.stops == (route.base,) and wanted == route.base and len(stops) < 4:
            yield node.problem.route(route.base, [*stops, wanted])


@branching_rule(priority=200)
def days(node):
    for base in np.flatnonzero(node.w > 0.01):
        yield children(leaders(base) <= 0, leaders(base) >= 1)
        yield based(base)


@scorer
def probing(node, candidates):
    return [min(node.pseudo_costs(c) or node.probe(c)) for c in candidates]


@node_selector
def deepest(search, nodes):
    assert all(isinstance(node, OpenNode) and node.branchings for node in nodes)
    return max(nodes, key=lambda node: node.depth)


@start_heuristic
def stay_at_home(search):
    problem = search.problem
    assert search.cover().bound >= 1 and len(search.staff_mip().y) == problem.size
    staff = problem.workers_for(range(problem.size))
    yield problem.plan(range(problem.size), [problem.route(i, [i] * count) for i, count in enumerate(staff)])


@heuristic
def beside_the_tree(node):
    if node.depth == 0:
        incumbent = node.incumbent
        yield node.start_plan(node.promising_routes(5), nodes=1).plan()
        yield node.start_work(lambda spend: spend(0.01) or incumbent).plan()


@observer
def listen(event):
    assert event.node is None or event.node.depth >= 0
