"""The functions that run in a worker process, and the searches that it keeps between their calls."""

import atexit
import pickle
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from bnp.errors import PluginError
from bnp.hosting.pickling import CodePickler
from bnp.parallel.messages import STOP, Answer, Assignment, Brief, Call, Failure
from bnp.parallel.replica import Replica
from bnp.runtime.source import loaded_digest

_ABANDONED = 3600.0
"""A Dask worker outlives a coordinator that is killed. After so many seconds without a call, its searches are freed."""
_REMEMBERED_ENDS = 1000


class _Session:
    """What this process keeps as one worker of one solve."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.last_call = time.monotonic()
        self._replicas: dict[int, Replica] = {}
        self._in_hand: tuple[int, Replica] | None = None
        self._signals: dict[int, str] = {}
        """By the task that they are for. One may come before its task."""

    @property
    def is_abandoned(self) -> bool:
        return self._in_hand is None and time.monotonic() - self.last_call > _ABANDONED

    def answer(self, call: Call) -> Answer | Failure | None:
        for search in set(self._replicas) - call.searches:
            self._replicas.pop(search).close()
        try:
            if isinstance(call.content, Brief):
                self._replicas[call.search] = Replica(call.content, self.name)
                return None
            return self._solve(self._replicas[call.search], call.task, call.content)
        finally:
            self.last_call = time.monotonic()

    def hear(self, signal: str, task: int) -> None:
        self._signals = {task: signal}
        self._heed()

    def close(self) -> None:
        """A replica that is at work frees itself once its call has ended."""
        in_hand = self._in_hand
        if in_hand is not None:
            self.hear(STOP, in_hand[0])
        for replica in list(self._replicas.values()):
            if in_hand is None or replica is not in_hand[1]:
                replica.close()
        self._replicas = {}

    def _solve(self, replica: Replica, task: int, assignment: Assignment) -> Answer | Failure:
        replica.is_recalled = False
        self._in_hand = task, replica
        self._heed()
        try:
            return replica.solve(assignment)
        except PluginError as error:
            return _failure(error)
        finally:
            self._in_hand = None
            if replica not in self._replicas.values():
                replica.close()

    def _heed(self) -> None:
        task, replica = self._in_hand or (0, None)
        if replica is not None and (signal := self._signals.get(task)) is not None:
            replica.is_recalled = True
            if signal == STOP:
                replica.run.stop("interrupted")


_sessions: dict[str, _Session] = {}
_ended = deque[str](maxlen=_REMEMBERED_ENDS)
"""The latest arguments of `end`. A cluster may deliver a worker's first call after the end of its solve."""
_lock = threading.Lock()
"""It guards changes to both."""


def serve(name: str, source: str, call: bytes) -> bytes:
    """Answer a pickled `Call` to the worker of this name, from a coordinator whose code has this digest."""
    if source != loaded_digest():
        raise ValueError(f"it runs the source {loaded_digest()} of bnp, not this command's {source}")
    return pickle.dumps(_session_of(name).answer(pickle.loads(call)))


def hear(name: str, signal: str, task: int) -> None:
    """Another thread calls this while `serve` runs."""
    if (session := _sessions.get(name)) is not None:
        session.hear(signal, task)


@atexit.register
def end(start: str = "") -> None:
    """Free all that is kept for the workers whose names start like this, and refuse their later calls."""
    with _lock:
        _ended.append(start)
        _free(lambda session: session.name.startswith(start))


def _session_of(name: str) -> _Session:
    with _lock:
        if name not in _sessions:
            if name.startswith(tuple(_ended)):
                raise ValueError("its solve has ended")
            _free(lambda session: session.is_abandoned)
            _sessions[name] = _Session(name)
        return _sessions[name]


def _free(is_over: Callable[[_Session], bool]) -> None:
    for session in list(filter(is_over, _sessions.values())):
        _sessions.pop(session.name).close()


def _failure(error: PluginError) -> Failure:
    cause = error.__cause__
    if cause is None:
        return Failure(error.plugin, error.message, None, None)
    pickled = None
    with suppress(Exception):
        pickled = CodePickler().dumps(cause)
    return Failure(error.plugin, error.message, pickled, "".join(traceback.format_exception(cause)))
