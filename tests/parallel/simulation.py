"""A recorded search, played again on any number of simulated workers.

python -m tests.parallel.simulation FILE [WORKERS[:MILLISECONDS]...]

The coordinator, its team and its crew are the real ones, and their CPU time is on the clock. Each worker takes as long
over a node as the record says, and gives the recorded answer. So the tree is fixed: it has the nodes that were solved.
MILLISECONDS is the coordinator's CPU time for the transport of a task, in place of the recorded one.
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

from bnp.parallel.crew import Crew
from bnp.parallel.messages import Assignment
from bnp.parallel.pool import Pool, Worker
from bnp.search.method import Method
from bnp.solver import BUILT_IN, prepare
from bnp.tree.coordinator import Coordinator
from bnp.tree.experience import Experience
from bnp.tree.leaves import Leaves, SavedTree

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
            below[tag] = sum(task.round_trip for task in tasks) + max(children, default=0)
        return max(below.values())


class SimulatedWorker(Worker):
    def __init__(self, pool):
        super().__init__(*pool.new_name(), 0)
        self._pool = pool
        self._experience = Experience(100)

    def call(self, message):
        clock, future = self._pool.clock, Future()
        with clock.stopped():
            assignment = pickle.loads(message).content
            seconds, answer = self._answer(assignment) if isinstance(assignment, Assignment) else (0, None)
            answer = pickle.dumps(answer)
        self._pool.busy += seconds
        clock.after(seconds, lambda: future.set_result(answer))
        return future

    def _answer(self, assignment):
        began = time.thread_time()
        for news in assignment.news:
            self._experience.add(pickle.loads(news))
        learning = time.thread_time() - began
        node = assignment.node
        task = self._pool.script.tasks[node.tag].popleft()
        first = assignment.quantum.next_number

        def renumbered(number):
            return node.number if number == task.node.number else number + first - task.first_number

        def moved(each):
            parent = node.parent if each.number == task.node.number else node.number
            return replace(each, number=renumbered(each.number), parent=parent, home=self.name)

        report = task.answer.report
        report = replace(
            report,
            open_nodes=tuple(map(moved, report.open_nodes)),
            visits=tuple(visit._replace(node=moved(visit.node)) for visit in report.visits),
            next_number=renumbered(report.next_number),
            dive=report.dive and renumbered(report.dive),
        )
        is_cold = task.was_warm and node.home != self.name
        return task.round_trip + learning + COLD_START * is_cold, task.answer._replace(report=report)

    def signal(self, signal, task):
        pass

    def close(self):
        pass


class SimulatedPool(Pool):
    def __init__(self, run, script, workers, transport):
        """`transport` is the CPU time that the coordinator's other threads take for a task."""
        super().__init__(run)
        self.script = script
        self.transport = transport
        self.clock = Clock()
        self.busy = 0.0
        self.workers = [SimulatedWorker(self) for _ in range(workers)]

    def successor(self, lost):
        raise AssertionError("a simulated worker has failed")


class SimulatedCrew(Crew):
    def now(self):
        return self._pool.clock.now

    def _arrivals(self, seconds):
        clock = self._pool.clock
        clock.wait(seconds if self._inbox.empty() else 0)
        for arrival in super()._arrivals(0):
            clock.spend(self._pool.transport)
            yield arrival


class Outcome(NamedTuple):
    workers: int
    seconds: float
    speed_up: float
    workers_busy: float
    coordinator_busy: float
    """Shares of the time after the root."""
    coordinator_ms: float
    """For one task."""


def simulate(recording, workers, transport=None):
    """By default, the transport of a task costs all the CPU time that the recorded coordinator had for it."""
    tasks = recording.tasks
    script = Script(tasks)
    transport = recording.coordinator_seconds / len(tasks) if transport is None else transport
    run = prepare(recording.instance, settings=NO_SCOUTS)
    with run.in_force():
        searcher = Method(BUILT_IN).searcher(run)
        highest = max(task.node.bound for task in tasks)
        run.upper = math.nextafter(max(recording.result.objective, highest + 1e-3), math.inf)  # it fathoms no node
        pool = SimulatedPool(run, script, workers, transport)
        crew = SimulatedCrew(pool, searcher, lambda worker: None)
        leaves = Leaves(SavedTree(script.first_nodes, script.next_number))
        executor = Mock(spec=["forget"])
        Coordinator(leaves, searcher.incumbent, executor, searcher.tasks, searcher.params, workers=crew).search()
    assert not any(script.tasks.values())
    tree = pool.clock.now
    coordinator = tree - pool.clock.waited
    seconds = recording.alone + tree
    one_process = recording.alone + sum(task.seconds for task in tasks)
    shares = pool.busy / workers / tree, coordinator / tree
    return Outcome(workers, seconds, one_process / seconds, *shares, 1000 * coordinator / len(tasks))


def main(path, *counts):
    recording = pickle.loads(Path(path).read_bytes())
    seconds = [task.seconds for task in recording.tasks]
    print(f"the start and the root: {recording.alone:.1f} s; then {len(seconds)} tasks of {sum(seconds):.0f} s in all")
    print(f"a task takes {statistics.median(seconds):.2f} s as a median, and at most {max(seconds):.1f} s")
    print(f"the longest chain of tasks takes {Script(recording.tasks).longest_chain():.1f} s")
    print("simulated:", *Outcome._fields)
    for count in counts or ("2", "32", "256"):
        workers, _, milliseconds = count.partition(":")
        outcome = simulate(recording, int(workers), float(milliseconds) / 1000 if milliseconds else None)
        print(*(round(figure, 2) for figure in outcome))


if __name__ == "__main__":
    main(*sys.argv[1:])
