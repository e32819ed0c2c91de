"""The coordinator of a tree: it owns the leaves and the incumbent, and hands out nodes to be solved."""

import math
from collections.abc import Callable
from contextlib import suppress
from operator import attrgetter
from typing import NamedTuple, Protocol

from bnp.model.model import Model
from bnp.params import Params
from bnp.runtime.limits import Stop
from bnp.runtime.tasks import Task, Tasks
from bnp.tree.dispatcher import GLANCE, Dispatcher, Workers
from bnp.tree.frontier import Frontier
from bnp.tree.incumbent import Incumbent
from bnp.tree.leaves import Leaves, TakenNode
from bnp.tree.open_node import OpenNode, Waiting
from bnp.tree.packing import Packer
from bnp.tree.report import Ending, MipReport, Quantum, Report, Visit
from bnp.tree.selection import Selection
from bnp.tree.thinning import spare_memory, thin_out

Selector = Callable[[Frontier[Waiting]], Waiting | None]
"""A user's choice of the next node. None leaves it to the built-in rule."""
_SAME_CUTOFF = 1e-7
"""Two processes with equally good incumbents have cutoffs this near."""


class Link(Protocol):
    """What a subtree may tell whoever waits for it in the same process, before the report."""

    def progressed(self, so_far: Report) -> None:
        """The report that it would give if it were stopped now."""

    def collect(self) -> None:
        """Take in the enumerated MIPs that have ended, whose plans may lower the cutoff."""


class Executor(Protocol):
    """Whoever solves nodes in the coordinator's own process."""

    def solve_subtree(
        self, model: Model, node: Waiting, cutoff: float, params: Params, quantum: Quantum, link: Link
    ) -> Report:
        """Solve the node and its descendants, as far as the quantum allows."""

    def start_mip(self, model: Model, node: Waiting, cutoff: float, params: Params) -> Task[MipReport]:
        """Start the node's enumerated MIP beside the tree."""

    def forget(self, node: Waiting) -> None:
        """This open node will not come back as it is, so no warm start need be kept for it."""


class _Mip(NamedTuple):
    """A node whose enumerated MIP runs beside the tree."""

    taken: TakenNode
    task: Task[MipReport]


class Coordinator:
    """The bound of the tree is the least bound of its leaves. It solves nodes itself while no worker process does."""

    def __init__(
        self, leaves: Leaves, incumbent: Incumbent, executor: Executor, tasks: Tasks, params: Params, *,
        selector: Selector | None = None, certifies: bool = False, packer: Packer | None = None,
        workers: Workers | None = None, on_progress: Callable[[], None] = lambda: None,
    ) -> None:  # fmt: skip
        """`packer` packs nodes to save memory. `on_progress` is called whenever the leaves may be saved."""
        self.leaves = leaves
        self.incumbent = incumbent
        self._run = incumbent.run
        self._model = incumbent.model
        self._executor = executor
        self._tasks = tasks
        self._params = params
        self._selection = Selection(params.tree, self._model.master.size, spare_memory(self._run.options))
        self._selector = selector
        self._may_postpone = not certifies and selector is None
        self._may_prove_staff = not certifies and self._model.objective.is_plain
        self._packer = packer
        self._dispatcher = None if workers is None else Dispatcher(workers, self, params.parallel)
        self._on_progress = on_progress
        self._mips: list[_Mip] = []
        self._taken: TakenNode | None = None
        """The node that this process is solving."""
        self._pruned_at = math.inf
        """The cutoff by which the frontier was last pruned."""
        self._with_other_staff = 0
        """The number of a node that allows other totals of staff. While it is open, the staff is not proved."""

    def search(self) -> None:
        """Branch and bound, until no node is left or the run is stopped."""
        with suppress(Stop):
            while self.leaves.open_count:
                self._step()
                self._prove_staff()
                self._tell()
        if self._dispatcher is not None and self._run.stopped():
            self._dispatcher.stop()
        self._collect_all()
        self.leaves.put_all_back()
        self._prune(every_node=True)
        self._tell()

    def _step(self) -> None:
        """Solve a node here, or let the workers go on."""
        dispatcher = self._dispatcher
        self._prune()
        if self._packer is not None:
            thin_out(self.leaves.frontier, self._packer, self._params.tree, self._run.options, self._executor.forget)
        if dispatcher is not None:
            self._run.checkpoint()
            dispatcher.serve()
            if dispatcher.declined:
                return self._solve(dispatcher.declined.pop())
            if dispatcher.is_at_work:
                self.collect()
                with self._run.during("workers"):
                    return dispatcher.serve(GLANCE)
        if not self.leaves.frontier:
            return self.collect(wait=True)
        if (node := self.select(self.leaves.dive)) is not None:
            self._solve(self.leaves.take(node))

    # What the dispatcher and the subtree in hand call

    def select(self, dive: int | None, home: str | None = None) -> Waiting | None:
        """The next node of the frontier. `home` is the worker that is to get it."""
        frontier = self.leaves.frontier
        cutoff = self.incumbent.cutoff
        node = self._selector(frontier) if self._selector else None
        if node is None and home is not None:
            return self._selection.next_at(home, frontier, dive, cutoff, self._params.parallel.lead)
        return node or self._selection.next(frontier, dive, cutoff)

    def quantum(self, taken: TakenNode, nodes: float) -> Quantum:
        frontier = self.leaves.frontier
        nodes = 1 if self._selector and self._dispatcher else nodes
        may_postpone = self._may_postpone and not self._selection.saves_memory(frontier)
        return Quantum(nodes, taken.first_number, frontier.bound, len(frontier), may_postpone, frontier.memory)

    def nodes_left(self) -> float:
        return self._run.nodes_left()

    def offer(self, report: Report) -> None:
        """A subtree in this process has offered its plans already."""
        best = self.incumbent.best
        if report.plan is not None and (best is None or report.plan.variables is not best.variables):
            self.incumbent.offer(report.plan.solution(self._model.master))

    def merge(self, taken: TakenNode, report: Report) -> int | None:
        self.offer(report)
        merged = self.leaves.merge(taken, report)
        if merged is None:
            for node in report.open_nodes:
                self._forget(node)
            return None
        if merged.cutoff < self.incumbent.cutoff - _SAME_CUTOFF:  # it rests on a plan that was not accepted here
            self.leaves.closed_bound = min(self.leaves.closed_bound, merged.cutoff)
        for node in merged.open_nodes:
            is_fresh = node.awaits_mip and isinstance(node, OpenNode) and not node.tries
            if is_fresh and not (self._dispatcher and self._dispatcher.is_at_work):
                self._start_mip(self.leaves.take(node))
        self._prove()
        return merged.dive

    def progressed(self, so_far: Report) -> None:
        assert self._taken is not None
        self._taken.so_far = so_far
        if self._dispatcher is not None:
            self._dispatcher.serve(spare=lambda: so_far.open_nodes[0])
        self._tell()

    def collect(self, wait: bool = False) -> None:
        """Take in the enumerated MIPs that have ended or are no longer needed. With `wait`, at least one."""
        if not self._mips:
            return
        with self._run.during("finish"):
            if wait:
                self._tasks.wait_until(lambda: any(map(self._is_over, self._mips)))
            over = list(filter(self._is_over, self._mips))
        for mip in over:
            self._end_mip(mip)

    # The nodes that this process solves

    def _solve(self, taken: TakenNode) -> None:
        node = taken.node
        self.collect()
        if self.incumbent.fathoms(node.bound):
            self.leaves.put_back(taken)
            return self._close_as_pruned(node)
        if self.nodes_left() <= 0 and not node.is_resumed:
            self._collect_all()
            self._run.stop("node_limit")
        if self._run.stopped():
            self.leaves.put_back(taken, was_tried=False)
            raise Stop
        self.leaves.dive = None
        if node.home is not None:
            self._forget(node)
        if node.awaits_mip and not node.skips_long_steps(self._params.tree):
            return self._start_mip(taken)
        quantum = self.quantum(taken, max(min(self._params.tree.subtree_nodes, self.nodes_left()), 1))
        self._taken = taken
        report = self._executor.solve_subtree(self._model, node, self.incumbent.cutoff, self._params, quantum, self)
        self.leaves.dive = self.merge(taken, report)

    def _start_mip(self, taken: TakenNode) -> None:
        with self._run.during("finish"):
            task = self._executor.start_mip(self._model, taken.node, self.incumbent.cutoff, self._params)
        self._mips.append(_Mip(taken, task))

    def _is_over(self, mip: _Mip) -> bool:
        return mip.taken.node.bound >= self.incumbent.cutoff or mip.task.ended

    def _end_mip(self, mip: _Mip) -> None:
        """Close the node if its MIP fathoms it; else it goes back to the frontier."""
        if mip.task.ended:
            outcome = mip.task.result()
            work = mip.task.work
        else:
            mip.task.cancel()
            outcome = MipReport(-math.inf, None)
            work = 0.0
        node = outcome.applied_to(mip.taken.node, self._params.enumeration.mip_retry_depth)
        report = Report((node,), (), outcome.plan, mip.taken.first_number)
        self.offer(report)
        visit = Visit.by_mip(node, self.incumbent.fathoms(node.bound), work)
        if visit.ending.closes:
            self._forget(node)
        self.leaves.merge(mip.taken, Report(() if visit.ending.closes else (node,), (visit,), None, report.next_number))
        self._mips.remove(mip)
        self._prove()

    def _collect_all(self) -> None:
        while self._mips:
            self.collect(wait=True)

    # The account

    def _prune(self, every_node: bool = False) -> None:
        """Close the waiting nodes that a new incumbent has fathomed; with `every_node`, also those born fathomed."""
        has_new_cutoff = self.incumbent.cutoff < self._pruned_at
        if every_node or has_new_cutoff or self.incumbent.fathoms(self.leaves.frontier.bound):
            self._pruned_at = self.incumbent.cutoff
            for node in [node for node in self.leaves.frontier if self.incumbent.fathoms(node.bound)]:
                self._close_as_pruned(node)

    def _close_as_pruned(self, node: Waiting) -> None:
        self.leaves.close(node, Ending.PRUNED)
        self._forget(node)
        self._prove()
        if not node.is_resumed:
            self._run.emit("node")

    def _forget(self, node: Waiting) -> None:
        self._executor.forget(node)
        if self._dispatcher is not None:
            self._dispatcher.forget(node)

    def _tell(self) -> None:
        self._run.counts.open_nodes = self.leaves.open_count
        self._run.counts.closed_nodes = self.leaves.closed_count
        self._prove()
        self._on_progress()

    def _prove(self) -> None:
        bound = self.incumbent.rounded_up(max(self.leaves.bound, self._run.lower))
        if bound < math.inf:
            self._run.prove(bound)

    def _prove_staff(self) -> None:
        """Tell the run if each leaf that may hold a better plan allows only the incumbent's totals of staff."""
        run = self._run
        plan = run.plan
        if plan is None or not self._may_prove_staff or run.staff_is_proved or run.upper > run.cutoff:
            return
        parameters = self._model.problem.parameters
        totals = plan.totals

        def allows_other_staff(node: Waiting) -> bool:
            return not self.incumbent.fathoms(max(node.bound, node.staff.least_salaries(parameters, totals)))

        known = self.leaves.open_node(self._with_other_staff)
        if known is not None and allows_other_staff(known):
            return
        if not self.incumbent.fathoms(self.leaves.closed_bound):
            return
        nodes = list(filter(allows_other_staff, self.leaves.open_nodes()))
        if nodes:
            self._with_other_staff = max(nodes, key=attrgetter("bound")).number  # that node stays open longest
        else:
            run.prove_staff(totals)
