"""The coordinator alone, with an executor that reads its nodes' fates from a table."""

import math
from dataclasses import replace

import pytest

from bnp.model.solution import Solution
from bnp.runtime.limits import Stop
from bnp.search.method import Method
from bnp.search.trees import root_of
from bnp.solver import prepare, solve
from bnp.tree.coordinator import Coordinator
from bnp.tree.drawing import Drawing
from bnp.tree.leaves import Leaves, SavedTree
from bnp.tree.report import Ending, MipReport, PlanValues, Report, Visit
from tests.samples import line

TWO = line([100, 100], [5])
OPTIMUM = 95.5


class Scripted:
    """`fates[number]` has, for each solve of a node, the bound that it reaches and what then happens."""

    def __init__(self, fates, mips=None, selector=None, **settings):
        self.fates, self.mips, self.order, self.forgotten, self.bounds = fates, mips, [], [], []
        self.searcher = Method(()).searcher(prepare(TWO, **settings))
        self.run, self.drawing = self.searcher.run, Drawing()
        self.plan = PlanValues.of(Solution.of_plan(self.searcher.model.master, solve(TWO).plan))
        self.leaves = Leaves(SavedTree.of(replace(root_of(self.searcher), bound=0.0)), self.drawing)
        Coordinator(
            self.leaves, self.searcher.incumbent, self, self.searcher.tasks, self.run.options.params, selector=selector
        ).search()

    def solve_subtree(self, model, node, cutoff, params, quantum, link):
        self.order.append(node.number)
        self.bounds.append(self.run.lower)
        self.run.counts.nodes += not node.is_resumed
        bound, fate = self.fates[node.number].pop(0)
        if fate == "stop":
            link.progressed(Report((replace(node, bound=bound),), (), None, quantum.next_number))
            self.run.stop("interrupted")
            raise Stop
        node, first = replace(node, bound=bound), quantum.next_number
        if fate == "branch":
            children = [replace(node, number=first + k, parent=node.number, is_resumed=False) for k in (0, 1)]
            return Report(tuple(children), (Visit(node, bound, Ending.BRANCHED),), None, first + 2, first + 1)
        if fate in ("back", "mip"):
            again = replace(node, is_resumed=True, awaits_mip=fate == "mip")
            return Report((again,), (Visit(node, bound, Ending.OPEN),), None, first)
        return Report((), (Visit(node, bound, Ending(fate)),), self.plan if fate == "plan" else None, first)

    def start_mip(self, model, node, cutoff, params):
        bound, has_plan = self.mips[node.number]
        return self.searcher.tasks.start(lambda task: MipReport(bound, self.plan if has_plan else None))

    def forget(self, node):
        self.forgotten.append(node.number)

    def endings(self):
        return {number: node["outcome"] for number, node in self.drawing.nodes.items()}


def test_it_dives_then_takes_the_best_bound_and_prunes_by_the_incumbent():
    fates = {1: [(80, "branch")], 3: [(96, "branch")], 5: [(OPTIMUM + 1, "pruned")], 2: [(OPTIMUM, "plan")]}
    tree = Scripted(fates)
    assert tree.order == [1, 3, 5, 2] and tree.bounds == [0, 80, 80, 80]
    assert tree.endings() == {1: "branched", 2: "plan", 3: "branched", 4: "pruned", 5: "pruned"}
    assert tree.forgotten == [4] and (tree.run.result().status, tree.run.upper) == ("optimal", OPTIMUM)


@pytest.mark.parametrize(
    ("memory_limit", "reserved", "order"),
    [(None, 100, [1, 3, 5, 2, 4]), (100, 0, [1, 3, 5, 2, 4]), (100, 100, [1, 3, 5, 4, 2]), (16, 0, [1, 3, 5, 4, 2])],
)
def test_it_goes_depth_first_while_memory_is_short(memory_limit, reserved, order):
    fates = {1: [(80, "branch")], 3: [(85, "branch")], 5: [(OPTIMUM, "plan")], 4: [(96, "pruned")], 2: [(96, "pruned")]}
    settings = {"tree.depth_first_from": 1e-3, "tree.reserved_megabytes": reserved}
    tree = Scripted(fates, memory_limit=memory_limit, settings=settings)
    assert tree.order == order and tree.run.result().status == "optimal"


def test_a_node_that_failed_holds_the_bound_down():
    tree = Scripted({1: [(80, "branch")], 3: [(OPTIMUM, "plan")], 2: [(90, "failed")]})
    assert (tree.run.lower, tree.run.upper) == (90, OPTIMUM) and tree.run.result().status != "optimal"


def test_a_node_that_is_handed_back_waits_with_its_new_bound():
    tree = Scripted({1: [(80, "branch")], 3: [(90, "back"), (OPTIMUM, "plan")], 2: [(85, "back"), (99, "pruned")]})
    assert tree.order == [1, 3, 2, 2, 3] and tree.bounds == [0, 80, 80, 85, 90]
    assert tree.run.result().status == "optimal" and tree.run.counts.nodes == 3


def test_an_enumerated_mip_fathoms_its_node_or_gives_it_back():
    fates = {1: [(80, "branch")], 3: [(90, "mip")], 2: [(85, "mip"), (99, "pruned")]}
    tree = Scripted(fates, {3: (OPTIMUM, True), 2: (92, False)})
    assert tree.order == [1, 3, 2, 2] and tree.bounds[-1] == 92
    assert tree.endings() == {1: "branched", 2: "pruned", 3: "finished"} and tree.run.result().status == "optimal"


def test_a_stop_keeps_the_bound_of_the_node_in_hand():
    tree = Scripted({1: [(80, "branch")], 3: [(OPTIMUM, "plan")], 2: [(88, "stop")]})
    assert (tree.run.lower, tree.run.result().status) == (88, "interrupted")


@pytest.mark.parametrize("settings", [{"node_limit": 2}, {"root_only": True}])
def test_the_node_limit_leaves_the_others_open(settings):
    tree = Scripted({1: [(80, "branch")], 3: [(OPTIMUM, "plan")]}, **settings)
    assert tree.order == [1, 3][: settings.get("node_limit", 1)] and tree.endings()[2] == "open"
    assert (tree.run.lower, tree.run.reason) == (80, "node_limit")


def test_a_selector_overrules_the_dive():
    fates = {1: [(80, "branch")], 2: [(OPTIMUM, "plan")], 3: [(99, "pruned")]}
    assert Scripted(fates, selector=lambda frontier: frontier.get(2)).order == [1, 2, 3]


def test_without_a_plan_infeasible_leaves_give_an_infinite_bound():
    tree = Scripted({1: [(80, "branch")], 2: [(math.inf, "infeasible")], 3: [(math.inf, "infeasible")]})
    assert tree.leaves.bound == math.inf and tree.run.plan is None
