"""The worker processes of one solve, which its trees share."""

import itertools
import threading
import uuid
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Future
from typing import Protocol

from bnp.errors import warn
from bnp.runtime.run import Run

DEAD = "it has died"


class Worker(ABC):
    """One process. It answers one call at a time, and keeps its searches between calls."""

    def __init__(self, name: str, number: int, failures: int) -> None:
        self.name = name
        self.number = number
        self.failures = failures
        """The calls in a row that it, and those whose place it took, have failed."""
        self.user: User | None = None
        """Whose call it is answering."""

    @abstractmethod
    def call(self, message: bytes) -> Future[bytes]:
        """Have it run `serving.serve`."""

    @abstractmethod
    def signal(self, signal: str, task: int) -> None:
        """Have it run `serving.hear`. This neither waits nor fails."""

    @abstractmethod
    def close(self) -> None:
        """It will get no further call."""

    def release(self) -> None:
        """Leave it to whichever tree claims it next."""
        self.user = None

    def explain(self, error: Exception) -> str:
        """The cause of a failed call, in words for a warning."""
        if isinstance(error, BrokenExecutor | CancelledError):
            return DEAD
        return str(error) if type(error) is ValueError else f"{type(error).__name__}: {error}"


class User(Protocol):
    """One of the trees."""

    @property
    def demand(self) -> int:
        """How many workers it could keep busy."""

    def lost(self, worker: Worker) -> None:
        """Any thread may call this."""


class Pool(ABC):
    """The workers of a solve. It shares them among the trees, and puts a new one in the place of each that fails."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.name = uuid.uuid4().hex[:12]
        self.users: list[User] = []
        self.workers: list[Worker] = []
        self.lock = threading.RLock()
        self.is_closed = False
        self._numbers = itertools.count(1)
        self._warnings: set[str] = set()

    @abstractmethod
    def successor(self, lost: Worker) -> Worker | None:
        """A worker in the place of this one, with one failure more."""

    def new_name(self) -> tuple[str, int]:
        number = next(self._numbers)
        return f"{self.name}-{number}.", number

    def claim(self, user: User, is_preferred: Callable[[Worker], bool]) -> list[Worker]:
        """The idle workers that a tree may use now. It holds each until it releases it."""
        with self.lock:
            own = [worker for worker in self.workers if worker.user is user]
            free = [worker for worker in self.workers if worker.user is None]
            free.sort(key=is_preferred, reverse=True)
            claimed = free[: max(self._share(user) - len(own), 0)]
            for worker in claimed:
                worker.user = user
            return claimed

    def lose(self, worker: Worker, cause: str) -> None:
        """Give up a worker."""
        with self.lock:
            if worker not in self.workers:
                return
            self.workers.remove(worker)
            worker.close()
            for user in self.users:
                user.lost(worker)
            if self.is_closed or self.run.stopped():
                return
            may_go_on = worker.failures + 1 < self.run.options.params.parallel.most_failures
            if may_go_on and (successor := self.successor(worker)) is not None:
                self.workers.append(successor)
            self.warn_once(f"a worker process is lost: {cause}. The search goes on, and loses none of its nodes")

    def warn_once(self, message: str) -> None:
        if message not in self._warnings:
            self._warnings.add(message)
            warn(message)

    def close(self) -> None:
        with self.lock:
            self.is_closed = True
            workers, self.workers = self.workers, []
        for worker in workers:
            worker.close()

    def _share(self, user: User) -> int:
        """The trees get equal numbers of workers, but none more than its demand while another could use them."""
        left = len(self.workers)
        users = sorted(self.users, key=lambda each: each.demand)
        for k, each in enumerate(users):
            equal = left // (len(users) - k)
            share = equal if each is users[-1] else min(equal, each.demand)
            if each is user:
                return share
            left -= share
        return 0
