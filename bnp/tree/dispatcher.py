"""The worker processes of a tree as the coordinator manages them: who gets which node, and for how long."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Protocol

from bnp.params.search import Parallel
from bnp.tree.leaves import Leaves, TakenNode
from bnp.tree.open_node import Waiting
from bnp.tree.report import Quantum, Report

GLANCE = 0.05
"""The most seconds that the coordinator waits for an answer before it looks at its limits again."""


class Workers(Protocol):
    """The processes that solve nodes for one tree, each by its name."""

    def now(self) -> float:
        """The time in seconds."""

    def idle(self) -> list[str]:
        """Those that are ready for a node."""

    def send(self, worker: str, node: Waiting, quantum: Quantum, is_scout: bool) -> None:
        """Have an idle one solve a subtree."""

    def answers(self, seconds: float) -> Iterable[tuple[str, Report | None]]:
        """The reports that have come in, after at most this long a wait. None says that the worker is lost."""

    def forget(self, node: Waiting) -> None:
        """The node's home need not keep its warm start."""

    def recall(self, worker: str) -> None:
        """Ask one to answer at its next round of pricing."""

    def abandon(self, worker: str) -> None:
        """Give up one that does not answer."""

    def stop(self) -> None:
        """Ask all to answer at once, since the run ends."""


class Coordination(Protocol):
    """What the dispatcher needs of the coordinator."""

    leaves: Leaves

    def select(self, dive: int | None, home: str | None) -> Waiting | None:
        """The next node of the frontier for this worker, whose last branching would go on in the node `dive`."""

    def quantum(self, taken: TakenNode, nodes: float) -> Quantum:
        """The quantum of a node that has just been taken."""

    def nodes_left(self) -> float:
        """How many more nodes the run may solve."""

    def merge(self, taken: TakenNode, report: Report) -> int | None:
        """Take in a report, and give the number of the node in which its last branching would go on."""

    def offer(self, report: Report) -> None:
        """Take only its plan."""


@dataclass(eq=False)
class _Lease:
    """A worker's task. A *scout* has taken no node: it solves a copy of a node, for its heuristics and its probes."""

    taken: TakenNode | None
    began: float
    nodes: float = 0
    recalled: float = math.inf


class Dispatcher:
    """The manager of a tree's workers. It hands out nodes, takes in reports, and takes back lost or late nodes."""

    def __init__(self, workers: Workers, coordinator: Coordination, params: Parallel) -> None:
        self.workers = workers
        self.declined: list[TakenNode] = []
        """Nodes for the coordinator itself: the root, whose progress it can save, and those that lose workers."""
        self._coordinator = coordinator
        self._leaves = coordinator.leaves
        self._params = params
        self._leases: dict[str, _Lease] = {}
        self._dives: dict[str, int | None] = {}
        self._losses = Counter[int]()
        self._delays = Counter[int]()
        """By a node's number, how often its worker was lost, and how often it was late."""
        self._longest = 0.0
        """The most seconds that a report has taken."""
        self._began = self._checked = self._last_busy = workers.now()
        self._has_met_a_worker = False
        self._scouted: dict[str, bytes] = {}
        """The tag of the node that each worker has last scouted."""

    @property
    def is_at_work(self) -> bool:
        """Whether a worker has a node in hand, or the first worker is still waited for."""
        is_awaited = not self._has_met_a_worker and self.workers.now() - self._began < self._params.start_seconds
        best = self._leaves.frontier.best()
        has_a_node = best is not None and best.parent is not None
        return (is_awaited and has_a_node) or any(map(self._is_current, self._leases.values()))

    def serve(self, seconds: float = 0.0, spare: Callable[[], Waiting | None] = lambda: None) -> None:
        """Take in the reports that come within so long, and give each idle worker a task.

        `spare` gives a node for scouts, where the coordinator has one in hand itself.
        """
        for worker, report in self.workers.answers(seconds):
            self._receive(worker, report)
        if self.workers.now() - self._checked >= GLANCE:
            self._check_leases()
        idle = self.workers.idle()
        self._has_met_a_worker |= bool(idle)
        idle.sort(key=lambda worker: self._leaves.frontier.best_at(worker) is None)  # warm starts first
        while idle and self._hand_out(idle[0], len(idle)):
            idle.pop(0)
        if not idle:
            self._last_busy = self.workers.now()
            self._recall_scouts()
        elif self.workers.now() - self._last_busy >= self._params.idle_seconds:
            self._send_scouts(idle, spare())

    def forget(self, node: Waiting) -> None:
        if node.home is not None:
            self.workers.forget(node)

    def stop(self) -> None:
        """Take in what the workers have done with their nodes, if they answer soon."""
        self.workers.stop()
        give_up = self.workers.now() + self._params.stop_seconds
        while any(map(self._is_current, self._leases.values())) and self.workers.now() < give_up:
            for worker, report in self.workers.answers(GLANCE):
                self._receive(worker, report)

    def _is_current(self, lease: _Lease) -> bool:
        return lease.taken is not None and self._leaves.holds(lease.taken)

    def _hand_out(self, worker: str, idle: int) -> bool:
        """Give the worker a node, if there is one for it."""
        coordinator = self._coordinator
        nodes_left = coordinator.nodes_left()
        if nodes_left < math.inf:
            nodes_left -= sum(lease.nodes for lease in self._leases.values())
        while nodes_left > 0 and (node := coordinator.select(self._dives.pop(worker, None), worker)) is not None:
            taken = self._leaves.take(node)
            if node.parent is None or self._losses[node.number] >= self._params.most_losses:
                self.declined.append(taken)
                continue
            if node.home != worker:
                self.forget(node)
            quantum = self._quantum(taken, nodes_left, workers=idle + len(self._leases))
            self._leases[worker] = _Lease(taken, self.workers.now(), quantum.nodes)
            self.workers.send(worker, taken.node, quantum, is_scout=False)
            return True
        return False

    def _quantum(self, taken: TakenNode, nodes_left: float, workers: int) -> Quantum:
        """One node while the tree is narrow. Else the more workers there are, the longer each goes without a report."""
        params = self._params
        is_narrow = len(self._leaves.frontier) < workers
        nodes = min(1 if is_narrow else params.subtree_nodes, nodes_left)
        seconds = max(params.subtree_seconds, params.seconds_per_worker * workers)
        return self._coordinator.quantum(taken, nodes)._replace(seconds=seconds)

    def _receive(self, worker: str, report: Report | None) -> None:
        lease = self._leases.pop(worker, None)
        taken = None if lease is None else lease.taken
        if report is None:
            self._lose(worker, taken)
        elif lease is None or taken is None:
            self._coordinator.offer(report)
        else:
            self._longest = max(self._longest, self.workers.now() - lease.began)
            self._dives[worker] = self._coordinator.merge(taken, report)

    def _lose(self, worker: str, taken: TakenNode | None) -> None:
        frontier = self._leaves.frontier
        if taken is not None:
            self._losses[taken.node.number] += 1
            self._leaves.put_back(taken)
        while (node := frontier.best_at(worker)) is not None:
            frontier.add(replace(node, home=None))

    def _check_leases(self) -> None:
        """A late worker may hang, so its node waits again. It goes on all the same, and the first report counts."""
        params = self._params
        self._checked = now = self.workers.now()
        patience = max(params.patience_seconds, params.patience_factor * self._longest)
        for worker, lease in list(self._leases.items()):
            taken = lease.taken
            if now - lease.recalled > max(params.abandon_seconds, patience):
                self.workers.abandon(worker)
                self._receive(worker, None)
            elif taken is None:
                continue
            elif not self._leaves.is_open(taken.node):
                self._recall(worker)
            elif self._is_current(lease) and now - lease.began > patience * 2 ** self._delays[taken.node.number]:
                self._delays[taken.node.number] += 1
                lease.nodes = 0
                self._leaves.put_back(taken)

    def _send_scouts(self, idle: list[str], spare: Waiting | None) -> None:
        """Each solves a copy of the best node in hand, with a seed of its own."""
        in_hand = [lease.taken.node for lease in self._leases.values() if lease.taken and self._is_current(lease)]
        node = min([*in_hand, spare] if spare else in_hand, key=lambda node: node.bound, default=None)
        if node is None or self._coordinator.nodes_left() < math.inf:
            return
        quantum = Quantum(self._params.subtree_nodes, next_number=node.number + 1, may_postpone=False)
        for worker in idle[1:] if spare else idle:  # the coordinator takes one of the cores then
            if self._scouted.get(worker) != node.tag:
                self._scouted[worker] = node.tag
                self._leases[worker] = _Lease(None, self.workers.now())
                self.workers.send(worker, node, quantum, is_scout=True)

    def _recall_scouts(self) -> None:
        """Recall as many as there are nodes that wait."""
        scouts = [worker for worker, lease in self._leases.items() if lease.taken is None]
        for worker in scouts[: len(self._leaves.frontier)]:
            self._recall(worker)

    def _recall(self, worker: str) -> None:
        lease = self._leases[worker]
        if lease.recalled == math.inf:
            lease.recalled = self.workers.now()
            self.workers.recall(worker)
