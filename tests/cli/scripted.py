"""A method that does as it is told, so that the command can be caught in each state.

`python -m tests.cli.scripted solve ...` is the `bnp` command with it. `--scorer a,b` names the steps.
"""

import atexit
import ctypes
import os
import shutil
import time

from bnp import solver
from bnp.errors import PluginError
from tests.domain.village import COST, plan


def fail(run):
    def separate():
        return 1 / 0

    try:
        separate()
    except ZeroDivisionError as cause:
        error = PluginError("my-cut", "it raised an exception")
        run.stop("error", str(error))
        error.result = run.result()
        raise error from cause


def chatter(run):
    print("from Python")
    ctypes.CDLL(None).printf(b"from C\n")
    atexit.register(print, "at exit")


STEPS = {
    "plan": lambda run: run.offer(plan()),
    "bound": lambda run: run.prove(99.9999),
    "prove": lambda run: run.prove(COST),
    "wait": lambda run: time.sleep(0.5),
    "hang": lambda run: ctypes.CDLL(None).sleep(600),
    "chatter": chatter,
    "fail": fail,
    "crash": lambda run: [][0],
    "unplug": lambda run: shutil.rmtree(os.path.join(os.getcwd(), "disk")),
    "skip": lambda run: [run.skip(f"mine.cap{k}", 1000 * k) for k in range(1, 5)],
    "side": lambda run: setattr(run.goal, "side_constraints", ("one-leader",)),
}


def solve(run, **helpers):
    for step in run.options.scorer.split(","):
        STEPS[step](run)


if __name__ == "__main__":
    from bnp.cli.main import entry

    solver._by_method = solve
    entry()
