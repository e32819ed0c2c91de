"""A plug-in of each kind, as that release ran them."""

import numpy as np

from bnp.plugins import (
    Node,
    Problem,
    Search,
    based,
    branching_rule,
    children,
    each_route,
    heuristic,
    inequalities,
    leaders,
    observer,
    scorer,
    separator,
    side_constraints,
    start_heuristic,
    visits,
    workers,
)


@side_constraints
def few_leaders(problem, most=4):
    assert isinstance(problem, Problem)
    yield leaders() <= most


@inequalities
def enough(problem):
    yield workers() >= problem.fewest_workers(range(problem.size))


@separator(priority=55)
def own_visits(node):
    assert isinstance(node, Node) and isinstance(node, Search)
    for i, most in enumerate(node.problem.most_workers):
        yield visits(i).at(i) <= most * leaders(i)
    yield each_route(lambda route: sum(route.visits), between=(1, 4)) >= workers()


@branching_rule(priority=200)
def days(node):
    for base in np.flatnonzero(node.w > 0.01):
        yield children(leaders(base) <= 0, leaders(base) >= 1)
        yield based(base)


@scorer
def probing(node, candidates):
    return [min(node.pseudo_costs(c) or node.probe(c)) for c in candidates]


@start_heuristic
def stay_at_home(search):
    assert isinstance(search, Search) and not isinstance(search, Node)
    problem = search.problem
    staff = problem.workers_for(range(problem.size))
    yield problem.plan(range(problem.size), [problem.route(i, [i] * count) for i, count in enumerate(staff)])


@heuristic
def again(node):
    return node.incumbent


@observer
def listen(event):
    assert event.node is None or event.node.depth >= 0
