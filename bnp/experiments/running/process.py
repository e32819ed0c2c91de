"""One command in a process of its own, under the watchdog."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

_WATCHDOG = Path(__file__).with_name("watchdog.py")
_MOST_OUTPUT = 64 * 2**20
_cancelled: dict[str, threading.Event] = {}


class Cancelled(Exception):
    """The experiment was given up while the command ran."""


@dataclass(frozen=True)
class Outcome:
    """A negative `code` is the signal that ended the command. `overran` says that the watchdog sent it."""

    code: int
    seconds: float
    peak_mb: float | None
    overran: bool
    stdout: str
    stderr: str
    cpu_seconds: float | None = None
    """Of the command and of the processes that it waited for, where the system tells that."""


def cancel(experiment: str) -> None:
    """End the commands that this process runs for an experiment, and start no more."""
    _cancelled.setdefault(experiment, threading.Event()).set()


def run_command(
    command: Sequence[str],
    scratch: Path,
    *,
    seconds: float,
    experiment: str = "",
    cwd: Path | None = None,
    env: Mapping[str, str] | None = None,
) -> Outcome:
    """Run `command` with no shell, and kill it after `seconds`. Its output passes through files in `scratch`."""
    cancelled = _cancelled.setdefault(experiment, threading.Event())
    if cancelled.is_set():
        raise Cancelled
    report, stdout, stderr = (scratch / name for name in ("report", "stdout", "stderr"))
    report.unlink(missing_ok=True)
    watched = [sys.executable, "-I", "-S", str(_WATCHDOG), str(report), str(seconds), *command]
    started = time.monotonic()
    with (
        stdout.open("wb") as out,
        stderr.open("wb") as err,
        subprocess.Popen(
            watched, stdin=subprocess.PIPE, stdout=out, stderr=err, cwd=cwd, env=env, start_new_session=True
        ) as watchdog,
    ):
        while watchdog.poll() is None:
            if cancelled.wait(0.02):
                raise Cancelled  # Leaving the block closes the pipe, and waits for the watchdog to act on it.
    try:
        measured = json.loads(report.read_bytes())
    except (OSError, ValueError):  # The watchdog itself was killed.
        if hasattr(os, "killpg"):
            with contextlib.suppress(OSError):
                os.killpg(watchdog.pid, signal.SIGKILL)
        elapsed = round(time.monotonic() - started, 3)
        measured = {"code": watchdog.returncode or 1, "seconds": elapsed, "peak_mb": None, "overran": False}
    return Outcome(**measured, stdout=_tail(stdout, _MOST_OUTPUT), stderr=_tail(stderr, 4000))


def _tail(path: Path, size: int) -> str:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - size))
        return file.read().decode("utf-8", "replace")
