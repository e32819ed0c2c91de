"""The result file of a solve: always whole, always the best plan so far, and never lost."""

import tempfile
import threading
import time
from contextlib import suppress

from bnp.domain.result import Result
from bnp.errors import InputError
from bnp.io.documents import render
from bnp.io.files import is_stream, write_atomically
from bnp.io.result_format import result_to_dict
from bnp.runtime.events import Event
from bnp.runtime.run import Run
from bnp.text.console import say

_PAUSE = 10.0
"""The least seconds between two writes for a better bound."""


def as_json(result: Result) -> str:
    """The result file in ASCII, which every terminal and pipe can carry."""
    return render(result_to_dict(result), ascii_only=True)


class Output:
    def __init__(self, path: str) -> None:
        self.path = path
        self._lock = threading.Lock()
        self._final = self._warned = False

    def follow(self, run: Run) -> None:
        """Refresh the file at each better plan, and now and then at a better bound.

        With a checkpoint it is refreshed after each write of that, so that it claims nothing that a kill would lose.
        """
        refreshed = time.monotonic()

        def hear(event: Event) -> None:
            nonlocal refreshed
            if event.kind == "plan" or (event.kind in ("bound", "node") and time.monotonic() > refreshed + _PAUSE):
                self._refresh(run.result(unfinished="interrupted"))
                refreshed = time.monotonic()

        if is_stream(self.path):
            return
        if run.options.checkpoint is None:
            run.listeners.append(hear)
        else:
            run.save_listeners.append(self._refresh)

    def _refresh(self, result: Result) -> None:
        """A failure is no reason to end the solve."""
        try:
            with self._lock:
                if not self._final:  # an abandoned solver thread may still find plans
                    self._write(result)
        except InputError as error:
            if not self._warned:
                self._warned = True
                say(f"bnp: warning: {error}; the solve goes on")

    def finish(self, result: Result) -> None:
        """Write the final result. If that fails, put it elsewhere and raise an InputError that says where."""
        with self._lock:
            self._final = True
            try:
                self._write(result)
            except InputError as error:
                raise InputError(f"{error}; {_rescue(result)}") from None

    def _write(self, result: Result) -> None:
        write_atomically(self.path, render(result_to_dict(result)))


def _rescue(result: Result) -> str:
    with suppress(OSError):
        with tempfile.NamedTemporaryFile("w", prefix="bnp-result-", suffix=".json", delete=False) as file:
            file.write(as_json(result))
        return f"the result is saved as {file.name} instead"
    for line in as_json(result).splitlines():
        say(line)
    return "the result is printed above instead"
