"""The workers of one tree, as its coordinator sees them. This keeps each one up to date, and adds up their figures."""

import itertools
import pickle
import queue
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import cast

from bnp.domain.plan import Plan
from bnp.errors import PluginError
from bnp.hosting.pickling import CodePickler
from bnp.node.searcher import Searcher
from bnp.parallel.messages import RECALL, STOP, Answer, Assignment, Brief, Call, Failure
from bnp.parallel.pool import Pool, Worker
from bnp.tree.open_node import PackedNode, Waiting
from bnp.tree.packing import sharing_texts
from bnp.tree.report import Quantum, Report

_numbers = itertools.count(1)
"""For searches and for tasks."""


@dataclass(eq=False)
class _Member:
    """A worker that has had the tree's brief, and what it has not heard since."""

    worker: Worker
    task: int = 0
    future: Future[bytes] | None = None
    plan: Plan | None = None
    news: list[bytes] = field(default_factory=list)
    forgotten: list[bytes] = field(default_factory=list)


class WorkerGroup:
    """The `Workers` of one tree. A worker gets the brief when it is first claimed, and counts as idle after that."""

    def __init__(self, pool: Pool, searcher: Searcher, brief: Callable[[Worker], Brief], wait: float = 0.0) -> None:
        """It claims no worker for `wait` seconds, within which a small tree ends."""
        self.number = next(_numbers)
        self._pool = pool
        self._searcher = searcher
        self._run = searcher.run
        self._brief = brief
        self._claims_from = time.monotonic() + wait
        self._members: dict[str, _Member] = {}
        self._idle: list[Worker] = []
        """Those that it holds and that have no call."""
        self._inbox = queue.SimpleQueue[tuple[Worker, Future[bytes] | None]]()
        self._plugins = {(active.name, active.plugin.kind): active for active in searcher.manager.active}
        with pool.lock:
            pool.users.append(self)

    @property
    def demand(self) -> int:
        return self._run.counts.open_nodes if time.monotonic() >= self._claims_from else 0

    def lost(self, worker: Worker) -> None:
        self._inbox.put((worker, None))

    def now(self) -> float:
        return time.monotonic()

    def idle(self) -> list[str]:
        self._release()
        if time.monotonic() < self._claims_from:
            return []
        for worker in self._pool.claim(self, lambda worker: worker.name in self._members):
            if worker.name in self._members:
                self._idle.append(worker)
            else:
                self._tell_own_news()
                self._members[worker.name] = _Member(worker)
                self._call(self._members[worker.name], self._brief(worker))
        return [worker.name for worker in self._idle]

    def send(self, worker: str, node: Waiting, quantum: Quantum, is_scout: bool) -> None:
        run = self._run
        member = self._members[worker]
        self._idle.remove(member.worker)
        self._tell_own_news()
        assignment = Assignment(
            self._searcher.packer.pack(node), quantum, is_scout, self._searcher.incumbent.cutoff, run.lower, run.upper,
            None if member.plan is run.plan else run.plan, run.work, run.counts.nodes, member.news, member.forgotten,
        )  # fmt: skip
        member.plan, member.news, member.forgotten = run.plan, [], []
        self._call(member, assignment)

    def answers(self, seconds: float) -> Iterator[tuple[str, Report | None]]:
        if seconds:
            self._release()
        for worker, future in self._arrivals(seconds):
            if worker.name not in self._members:
                continue
            if future is None:
                del self._members[worker.name]
                yield worker.name, None
            elif (answer := self._answer(self._members[worker.name], future)) is not None:
                yield worker.name, self._take_in(worker, answer)

    def forget(self, node: Waiting) -> None:
        if node.home in self._members:
            self._members[node.home].forgotten.append(node.tag)

    def recall(self, worker: str) -> None:
        member = self._members[worker]
        member.worker.signal(RECALL, member.task)

    def abandon(self, worker: str) -> None:
        self._pool.lose(self._members[worker].worker, "it does not answer")

    def stop(self) -> None:
        for member in self._members.values():
            if member.future is not None:
                member.worker.signal(STOP, member.task)

    def close(self) -> None:
        """Leave the workers to other trees, as soon as each has answered."""
        with self._pool.lock:
            self._pool.users.remove(self)
        self._release()
        for member in self._members.values():
            if member.future is not None:
                self.recall(member.worker.name)
                _release_after(member.future, member.worker)

    def _release(self) -> None:
        while self._idle:
            self._idle.pop().release()

    def _call(self, member: _Member, content: Brief | Assignment) -> None:
        worker = member.worker
        member.task = next(_numbers)
        searches = frozenset(cast(WorkerGroup, user).number for user in tuple(self._pool.users))
        try:
            member.future = worker.call(pickle.dumps(Call(self.number, member.task, searches, content)))
        except Exception as error:  # it has died since its last answer
            self._pool.lose(worker, worker.explain(error))
        else:
            member.future.add_done_callback(lambda future: self._inbox.put((worker, future)))

    def _arrivals(self, seconds: float) -> Iterator[tuple[Worker, Future[bytes] | None]]:
        with suppress(queue.Empty):
            yield self._inbox.get(block=seconds > 0, timeout=seconds or None)
            for _ in range(self._inbox.qsize()):
                yield self._inbox.get_nowait()

    def _answer(self, member: _Member, future: Future[bytes]) -> Answer | None:
        """None for a brief, and for a call that failed."""
        worker = member.worker
        member.future = None
        try:
            answer: Answer | Failure | None = pickle.loads(future.result())
        except Exception as error:
            self._pool.lose(worker, worker.explain(error))
            return None
        worker.release()
        if isinstance(answer, Failure):
            raise PluginError(answer.plugin, answer.message) from _own_exception(answer)
        return answer

    def _take_in(self, worker: Worker, answer: Answer) -> Report:
        run = self._run
        worker.failures = 0
        self._searcher.experience.add(pickle.loads(answer.news))
        self._tell(answer.news, but=worker)
        run.add_figures(answer.statistics)
        for record in answer.statistics.plugins:
            self._plugins[record.name, record.kind].add(record)
        run.work += answer.work
        run.mip_work += answer.mip_work
        for message in answer.warnings:
            self._pool.warn_once(message)
        if answer.stop is not None:
            run.stop(*answer.stop)
        for visit in answer.report.visits:
            if visit.mip_work is None:
                run.emit("node")
        nodes = cast(tuple[PackedNode, ...], answer.report.open_nodes)
        return replace(answer.report, open_nodes=tuple(map(sharing_texts, nodes)))

    def _tell_own_news(self) -> None:
        news = self._searcher.experience.take_news()
        if any(news):
            self._tell(pickle.dumps(news), but=None)

    def _tell(self, news: bytes, but: Worker | None) -> None:
        for member in self._members.values():
            if member.worker is not but:
                member.news.append(news)


def _release_after(call: Future[bytes], worker: Worker) -> None:
    call.add_done_callback(lambda _: worker.release())


def _own_exception(failure: Failure) -> BaseException | None:
    """The exception that the plug-in raised, if any, with the worker's traceback as a note."""
    if failure.trace is None:
        return None
    cause: BaseException = RuntimeError(failure.message)
    with suppress(Exception):
        cause = CodePickler().loads(failure.cause or b"")
    cause.add_note(f"In a worker process:\n{failure.trace.rstrip()}")
    return cause
