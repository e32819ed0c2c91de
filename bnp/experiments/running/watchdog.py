"""Runs one command, measures it, and ends it when its time is up or the experiment is gone.

Run as ``python -I -S watchdog.py REPORT SECONDS COMMAND...``, as the leader of a new session. Standard input is a pipe
from the experiment, and closes however that ends. Standing between the two also keeps the memory figure true: Linux
counts the size of a parent into the peak of its child, and this parent is small.
"""

import contextlib
import json
import os
import signal
import subprocess
import sys
import threading
import time

GRACE = 3.0
"""The seconds that a command has to save its work, once the experiment is gone."""


def watch(command: list[str], seconds: float) -> dict[str, object]:
    started = time.monotonic()
    try:
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL)
    except OSError as error:
        print(f"cannot run {command[0]}: {error.strerror}", file=sys.stderr, flush=True)
        return {"code": 127, "seconds": 0.0, "peak_mb": None, "overran": False}
    overran = threading.Event()

    def kill() -> None:
        with contextlib.suppress(OSError):
            os.kill(child.pid, getattr(signal, "SIGKILL", signal.SIGTERM))

    def when_abandoned() -> None:
        os.read(0, 1)
        with contextlib.suppress(OSError):
            os.kill(child.pid, signal.SIGTERM)
        time.sleep(GRACE)
        kill()

    def when_late() -> None:
        threading.Event().wait(min(seconds, threading.TIMEOUT_MAX))
        overran.set()
        kill()

    for guard in (when_abandoned, when_late):
        threading.Thread(target=guard, daemon=True).start()
    if hasattr(os, "wait4"):
        _, status, usage = os.wait4(child.pid, 0)
        code = os.waitstatus_to_exitcode(status)
        peak = round(usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), 1)
        cpu = round(usage.ru_utime + usage.ru_stime, 3)
    else:
        code, peak, cpu = child.wait(), None, None
    seconds = round(time.monotonic() - started, 3)
    return {"code": code, "seconds": seconds, "cpu_seconds": cpu, "peak_mb": peak, "overran": overran.is_set()}


if __name__ == "__main__":
    try:
        report = watch(sys.argv[3:], float(sys.argv[2]))
        with open(sys.argv[1], "w", encoding="utf-8") as file:
            json.dump(report, file)
    finally:
        if hasattr(os, "killpg") and os.getpgrp() == os.getpid():
            os.killpg(0, signal.SIGKILL)  # Whatever the command left behind, and this process with it.
