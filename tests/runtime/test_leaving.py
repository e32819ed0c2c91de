"""A script ends with its own exit status, whatever an abandoned thread is doing."""

import os
import platform
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import pytest

import bnp

PRELUDE = """
import ctypes, sys, threading, time
import bnp
from bnp.plugins import side_constraints
from bnp.runtime import leaving, supervisor
from bnp.runtime.limits import IN_FORCE
from tests.samples import line

supervisor.GRACE = 0
inside = threading.Event()

def abandon(work):
    def stuck(problem):
        IN_FORCE.get().stop("time_limit")
        work()

    print(bnp.solve(line([100, 100], [5]), plugins=[side_constraints(stuck)]).status, flush=True)
"""


def ended(script, **environment):
    command, root = [sys.executable, "-c", PRELUDE + dedent(script)], Path(bnp.__file__).parents[1]
    done = subprocess.run(command, cwd=root, env=os.environ | environment, capture_output=True, text=True)
    return done.returncode, done.stdout.split(), done.stderr


def test_the_exit_waits_for_an_abandoned_thread():
    script = """
        import atexit
        leaving.PATIENCE, exiting = 60, threading.Event()
        atexit.register(exiting.set)
        abandon(lambda: (exiting.wait(), time.sleep(0.2), print("returned")))
        sys.exit(7)
    """
    assert ended(script) == (7, ["time_limit", "returned"], "")


def test_the_exit_stops_a_solve_that_a_daemon_thread_started():
    script = """
        from bnp.plugins import start_heuristic

        @start_heuristic
        def endless(search):
            inside.set()
            try:
                while True:
                    search.checkpoint()
                    time.sleep(0.01)
            finally:
                print("stopped")

        leaving.PATIENCE = 60
        solve = lambda: bnp.solve(line([100, 100], [5]), plugins=[endless], disable=["parts"])
        threading.Thread(target=solve, daemon=True).start()
        inside.wait()
    """
    assert ended(script) == (0, ["stopped"], "")


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="needs on_exit")
def test_no_destructor_runs_beside_a_thread_that_never_returns():
    script = """
        libc, leaving.PATIENCE = ctypes.CDLL(None), 0.1
        getattr(libc, "__cxa_atexit")(libc.abort, None, None)
        abandon(lambda: libc.sleep(600))
        print("last")
        sys.exit(7)
    """
    assert ended(script) == (7, ["time_limit", "last"], "")


def test_a_limit_inside_the_first_compile(tmp_path):
    script = """
        from llvmlite.binding import ExecutionEngine
        from bnp.solver import execute, prepare
        from pricing.arrays.compiling import is_compiling

        finalize = ExecutionEngine.finalize_object

        def finalize_late(engine):
            if is_compiling() and not inside.is_set():
                inside.set()
                run.stop("time_limit")
                time.sleep(0.5)
                print("in LLVM")
            finalize(engine)

        ExecutionEngine.finalize_object, leaving.PATIENCE = finalize_late, 0
        run = prepare(bnp.read("district2c"), visit_hours=0.5, max_distance=25, threads=1)
        print(execute(run).status)
        sys.exit(7)
    """
    assert ended(script, NUMBA_CACHE_DIR=str(tmp_path)) == (7, ["time_limit", "in", "LLVM"], "")
