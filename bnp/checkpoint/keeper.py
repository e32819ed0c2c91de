"""The keeper of a checkpoint: it opens the file, and writes it from a thread of its own while the search goes on."""

import math
import os
import threading
import time
from collections.abc import Callable

from bnp.checkpoint.file_format import Checkpoint, read_checkpoint, write_checkpoint
from bnp.checkpoint.identity import Identity
from bnp.checkpoint.state import SavedSearch, Slot
from bnp.domain.result import Result
from bnp.errors import InputError, PluginError, warn
from bnp.hosting.manager import PluginManager
from bnp.io.files import check_output, is_stream, remove_drafts
from bnp.model.model import Model
from bnp.runtime.events import Event
from bnp.runtime.run import Run

_SNAPSHOTS = 60
"""A search hands over its state at most so often between two writes. Each time costs little."""
_REST = 4
"""After a write, the next waits at least this many times as long as that took."""


class Keeper:
    """It holds the latest state of each search of a run. It leaves a file alone until that is seen to be the run's."""

    def __init__(self, run: Run, path: str) -> None:
        check_output(path)
        if is_stream(path):
            raise InputError(f"a checkpoint must be a file that can be read back, not {path}")
        self.run = run
        self.path = os.path.abspath(path)
        self._name = os.fspath(path)
        self.loaded: dict[str, SavedSearch] = {}
        """What earlier runs have left, for the searches that have not taken it up yet."""
        self.states: dict[str, Callable[[], SavedSearch]] = {}
        self.slot = KeptSlot(self)
        self.search_id = os.urandom(8).hex()
        self._earlier: Checkpoint | None = None
        self._identity: Identity | None = None
        self._is_ours = False
        self._is_closed = False
        self._has_failed = False
        self._wake = threading.Event()
        self._lock = threading.Lock()

    def open(self, manager: PluginManager) -> None:
        """Read the file, if there is one. InputError unless it is of this instance and these plug-ins."""
        self._identity = Identity.of(self.run.instance, self.run.options, manager)
        if os.path.exists(self.path):
            self._earlier = read_checkpoint(self._name)
            self._check(self._identity)
            self.search_id = self._earlier.search_id or self.search_id
        else:
            self._is_ours = True

    def start(self, model: Model, manager: PluginManager) -> Result | None:
        """Check the file against the model too, and give its result. Call `follow` once the run has taken that up."""
        assert self._identity is not None
        identity = self._identity.with_model(model, manager)
        if self._earlier is not None and identity.difference(self._earlier.identity):
            self.run.checkpoint()  # a stop may have cut a plug-in's work short
            self._check(identity)
        self._identity = identity
        if self._earlier is None:
            return None
        self.loaded = dict(self._earlier.searches)
        return self._earlier.result

    def follow(self) -> None:
        """From now on, write the file at intervals and after each better plan."""
        self._earlier = None
        if self._is_closed:  # the solve has ended without waiting for this thread
            return
        self._is_ours = True
        remove_drafts(self.path)
        self.run.listeners.append(self._hear)
        self._wake.set()
        threading.Thread(target=self._write_at_intervals, name="checkpoint", daemon=True).start()

    def close(self, result: Result | None) -> None:
        """Write the file for the last time; without a result, leave it as it was last written."""
        with self._lock:
            self._is_closed = True
            self._wake.set()
            if result is not None and self._is_ours:
                self._has_failed = False
                self._write(lambda: result)

    def __enter__(self) -> "Keeper":
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        """A plug-in that raised an exception may do better next time. One that was seen to be wrong voids the trees."""
        was_wrong = isinstance(error, PluginError) and error.__cause__ is None
        if was_wrong:
            self.loaded, self.states = {}, {}
        self.close(self.run.result() if was_wrong or isinstance(error, KeyboardInterrupt) else None)

    def _check(self, identity: Identity) -> None:
        assert self._earlier is not None
        if difference := identity.difference(self._earlier.identity) or self._lack(self._earlier):
            raise InputError(f"the checkpoint {self._name} {difference}; it is left as it is, so name another file")

    def _lack(self, earlier: Checkpoint) -> str | None:
        """What this run asks for that the saved trees cannot give."""
        for name, search in earlier.searches.items():
            objective = math.inf if search.result.objective is None else search.result.objective
            if search.tree is not None and search.cutoff < min(self.run.cutoff, objective):
                return f"holds only the plans below its cutoff of {search.cutoff:.12g}"
            is_drawn = not name.startswith("component") and (name or not search.tree or search.tree.drawing is not None)
            if self.run.options.tree is not None and not is_drawn:
                return "was begun without --tree, and so lacks the closed nodes"
        return None

    def _hear(self, event: Event) -> None:
        if event.kind == "plan":
            self._wake.set()

    def _write_at_intervals(self) -> None:
        every = self.run.options.checkpoint_every
        due = time.monotonic()
        while True:
            self._wake.wait(min(max(due - time.monotonic(), 0), threading.TIMEOUT_MAX))
            began = time.monotonic()
            with self._lock:
                if self._is_closed:
                    return
                self._wake.clear()
                if self.run.reason is None:
                    self._write(lambda: self.run.result(unfinished="interrupted"), is_last=False)
            due = began + every
            time.sleep(max(_REST * (time.monotonic() - began), 0.001))

    def _write(self, result_now: Callable[[], Result], is_last: bool = True) -> None:
        """A failure is no reason to end the solve. The file then stays as it was."""
        assert self._identity is not None
        searches = self.loaded.copy()  # first, as a search keeps its state before it gives up what was loaded
        searches |= {name: state() for name, state in self.states.copy().items()}
        result = result_now()
        if not is_last and self.run.reason == "error":
            return
        try:
            write_checkpoint(self.path, Checkpoint(self._identity, result, searches, self.search_id))
        except InputError as error:
            if not self._has_failed:
                warn(f"{error}; " + ("this run's last work is not saved" if is_last else "the solve goes on"))
            self._has_failed = True
        else:
            self._has_failed = False
        for listener in () if is_last else self.run.save_listeners:
            listener(result)


class KeptSlot(Slot):
    """A search's place in the checkpoint of a keeper."""

    def __init__(self, keeper: Keeper, name: str = "") -> None:
        self._keeper = keeper
        self._name = name
        self._next = -math.inf

    @property
    def saved(self) -> SavedSearch | None:
        return self._keeper.loaded.get(self._name)

    def is_due(self, is_step: bool) -> bool:
        return is_step or time.monotonic() >= self._next

    def keep(self, state: Callable[[], SavedSearch]) -> None:
        keeper = self._keeper
        keeper.states[self._name] = state
        keeper.loaded.pop(self._name, None)
        self._next = time.monotonic() + min(keeper.run.options.checkpoint_every / _SNAPSHOTS, 1.0)

    def below(self, name: str) -> Slot:
        return KeptSlot(self._keeper, self._path(name))

    def has(self, name: str) -> bool:
        return any(known.startswith(self._path(name)) for known in self._keeper.loaded.copy())

    def _path(self, name: str) -> str:
        return f"{self._name}/{name}" if self._name else name
