"""A recorded search, played again on any number of simulated workers.

python -m tests.parallel.simulation FILE [WORKERS[:COSTS]...]

The coordinator and its rules are the real ones, and its CPU time is on the clock. A worker goes through its subtree by
the real rule too, takes as long over each node as the record says, and gives the recorded answer. So the tree is
fixed: it has the nodes that were solved. COSTS come on top, as `tests.parallel.costs` prints them.
"""

import heapq
import itertools
import math
import pickle
import statistics
import sys
import time
from collections import defaultdict, deque
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from unittest.mock import Mock

from bnp.parallel.messages import Assignment
from bnp.parallel.pool import Pool, Worker
from bnp.parallel.worker_group import WorkerGroup
from bnp.search.method import Method
from bnp.solver import BUILT_IN, prepare
from bnp.tree.coordinator import Coordinator
from bnp.tree.experience import Experience
from bnp.tree.frontier import Frontier
from bnp.tree.leaves import Leaves, SavedTree
from bnp.tree.selection import Selection
from tests.parallel.costs import Costs

FREE = Costs()
COLD_START = 0.05
"""The seconds that a node takes more in a new LP."""
NO_SCOUTS = {"parallel.idle_seconds": 1e9, "parallel.start_seconds": 1e9, "parallel.patience_seconds": 1e9}


class Clock:
    """Simulated time. It runs with this thread's CPU time, but for what the workers do."""

    def __init__(self):
        self.waited = 0.0
        self._offset = -time.thread_time()
        self._events = []
        self._order = itertools.count()

    @property
    def now(self):
        return time.thread_time() + self._offset

    def spend(self, seconds):
        self._offset += seconds

    @contextmanager
    def stopped(self):
        now = self.now
        yield
        self._offset += now - self.now

    def after(self, seconds, action):
        heapq.heappush(self._events, (self.now + seconds, next(self._order), action))

    def wait(self, seconds):
        """Wait at most so long for the next event, and let those happen that are due."""
        wait = max(min(seconds, self._events[0][0] - self.now if self._events else math.inf), 0)
        self._offset += wait
        self.waited += wait
        while self._events and self._events[0][0] <= self.now:
            heapq.heappop(self._events)[2]()


class Script:
    """The recorded tasks by their nodes' tags, without the plans and without the nodes that stayed unsolved."""

    def __init__(self, tasks):
        self.tasks = defaultdict(deque)
        for task in reversed(tasks):
            report = task.answer.report
            solved = tuple(node for node in report.open_nodes if node.tag in self.tasks)
            report = replace(report, open_nodes=solved, plan=None, cutoff=math.inf)
            self.tasks[task.node.tag].appendleft(task._replace(answer=task.answer._replace(report=report)))
        answered = {node.tag for task in tasks for node in task.answer.report.open_nodes}
        self.first_nodes = tuple({task.node.tag: task.node for task in tasks if task.node.tag not in answered}.values())
        self.next_number = max(node.number for node in self.first_nodes) + 1

    def longest_chain(self):
        """The seconds of the longest path down the tree, which no number of workers shortens."""
        below = {}
        for tag, tasks in self.tasks.items():  # children first
            children = (below.get(node.tag, 0) for task in tasks for node in task.answer.report.open_nodes)
            below[tag] = sum(task.seconds for task in tasks) + max(children, default=0)
        return max(below.values())


class SimulatedWorker(Worker):
    def __init__(self, pool):
        super().__init__(*pool.new_name(), 0)
        self._pool = pool
        self._experience = Experience(100)
        self.nodes = 0
        """Those of its last answer."""

    def call(self, message):
        clock, future = self._pool.clock, Future()
        with clock.stopped():
            assignment = pickle.loads(message).content
            seconds, answer = self._answer(assignment) if isinstance(assignment, Assignment) else (0, None)
            answer = pickle.dumps(answer)
        self._pool.busy += seconds
        clock.after(seconds + self._pool.costs.delay, lambda: future.set_result(answer))
        return future

    def _answer(self, assignment):
        """The seconds that the subtree takes, and the answer."""
        began = time.thread_time()
        for news in assignment.news:
            self._experience.add(pickle.loads(news))
        learning = time.thread_time() - began
        tasks, report = self._subtree(assignment)
        self.nodes = len(tasks)
        self._pool.reports += 1
        is_cold = tasks[0].was_warm and assignment.node.home != self.name
        seconds = learning + COLD_START * is_cold + sum(task.seconds for task in tasks)
        return seconds, tasks[-1].answer._replace(report=report, news=joined_news(tasks))

    def _subtree(self, assignment):
        """The recorded tasks that fit into the quantum, and their reports as one."""
        quantum, pool = assignment.quantum, self._pool
        tasks, visits = [], []
        frontier = Frontier([assignment.node])
        node, next_number = assignment.node, quantum.next_number
        while node is not None and len(tasks) < quantum.nodes:
            frontier.remove(node)
            tasks.append(pool.script.tasks[node.tag].popleft())
            report = self._as_report_on(node, tasks[-1], next_number)
            visits += report.visits
            next_number = report.next_number
            for left in report.open_nodes:
                frontier.add(left)
            if sum(task.seconds for task in tasks) > quantum.seconds:
                break
            node = pool.selection.next_in_subtree(
                frontier, report.dive, assignment.cutoff, quantum.least_elsewhere, pool.run.options.params.parallel.lead
            )
        return tasks, replace(report, open_nodes=tuple(frontier), visits=tuple(visits))

    def _as_report_on(self, node, task, first):
        """The task's report, with the numbers that its nodes have in this search."""

        def renumbered(number):
            return node.number if number == task.node.number else number + first - task.first_number

        def moved(each):
            parent = node.parent if each.number == task.node.number else node.number
            return replace(each, number=renumbered(each.number), parent=parent, home=self.name)

        report = task.answer.report
        return replace(
            report,
            open_nodes=tuple(map(moved, report.open_nodes)),
            visits=tuple(visit._replace(node=moved(visit.node)) for visit in report.visits),
            next_number=renumbered(report.next_number),
            dive=report.dive and renumbered(report.dive),
        )

    def signal(self, signal, task):
        pass

    def close(self):
        pass


def joined_news(tasks):
    """What a worker has learnt in all these tasks."""
    experience = Experience(100)
    for task in tasks:
        experience.add(pickle.loads(task.answer.news))
    return pickle.dumps(experience.lessons()._replace(cuts=tuple(experience.cuts)))


class SimulatedPool(Pool):
    def __init__(self, run, script, workers, costs):
        super().__init__(run)
        self.script = script
        self.costs = costs
        self.clock = Clock()
        self.selection = Selection(run.options.params.tree, len(run.instance.ids))
        self.busy = 0.0
        self.reports = 0
        self.workers = [SimulatedWorker(self) for _ in range(workers)]

    def successor(self, lost):
        raise AssertionError("a simulated worker has failed")


class SimulatedGroup(WorkerGroup):
    _kept_up = 0.0
    """The time up to which the upkeep is on the clock."""

    def now(self):
        return self._pool.clock.now

    def _arrivals(self, seconds):
        clock, costs = self._pool.clock, self._pool.costs
        clock.wait(seconds if self._inbox.empty() else 0)
        clock.spend(costs.upkeep / (1 - costs.upkeep) * (clock.now - self._kept_up))
        self._kept_up = clock.now
        for worker, future in super()._arrivals(0):
            clock.spend(costs.report + costs.node * worker.nodes)
            yield worker, future


class Outcome(NamedTuple):
    workers: int
    seconds: float
    speed_up: float
    workers_busy: float
    coordinator_busy: float
    """Shares of the time after the root."""
    nodes_a_report: float


def simulate(recording, workers, costs=FREE):
    tasks = recording.tasks
    script = Script(tasks)
    run = prepare(recording.instance, settings=NO_SCOUTS)
    with run.in_force():
        searcher = Method(BUILT_IN).searcher(run)
        highest = max(task.node.bound for task in tasks)
        run.upper = math.nextafter(max(recording.result.objective, highest + 1e-3), math.inf)  # it fathoms no node
        pool = SimulatedPool(run, script, workers, costs)
        group = SimulatedGroup(pool, searcher, lambda worker: None)
        leaves = Leaves(SavedTree(script.first_nodes, script.next_number))
        executor = Mock(spec=["forget"])
        Coordinator(leaves, searcher.incumbent, executor, searcher.tasks, searcher.params, workers=group).search()
    assert not any(script.tasks.values())
    tree = pool.clock.now
    coordinator = tree - pool.clock.waited
    seconds = recording.alone + tree
    one_process = recording.alone + sum(task.seconds for task in tasks)
    shares = pool.busy / workers / tree, coordinator / tree
    return Outcome(workers, seconds, one_process / seconds, *shares, len(tasks) / pool.reports)


def main(path, *counts):
    recording = pickle.loads(Path(path).read_bytes())
    seconds = [task.seconds for task in recording.tasks]
    print(f"the start and the root: {recording.alone:.1f} s; then {len(seconds)} tasks of {sum(seconds):.0f} s in all")
    print(f"a task takes {statistics.median(seconds):.2f} s as a median, and at most {max(seconds):.1f} s")
    print(f"the longest chain of tasks takes {Script(recording.tasks).longest_chain():.1f} s")
    print("simulated:", *Outcome._fields)
    for count in counts or ("2", "32", "256"):
        workers, *milliseconds = count.split(":")
        outcome = simulate(recording, int(workers), Costs(*(float(each) / 1000 for each in milliseconds)))
        print(*(round(figure, 2) for figure in outcome))


if __name__ == "__main__":
    main(*sys.argv[1:])
