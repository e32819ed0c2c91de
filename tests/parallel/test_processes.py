"""Real worker processes, signals and kills."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import bnp
from bnp.checkpoint.file_format import read_checkpoint, saved_result
from tests.checkpoint import kills
from tests.parallel.threads import EAGER
from tests.samples import knotty_instance
from tests.search.judging import BRANCHING_ALONE, optimum, proved

KNOTTY = knotty_instance(3, 7)
NOTING = """
import os
from bnp.plugins import separator
import neighbour
{}
@separator
def noting(node):
    with open(neighbour.LOG, "a") as log:
        print(os.getpid(), file=log)
    {}
"""


@pytest.fixture
def noting(tmp_path, monkeypatch):
    """It writes a loose plug-in that notes who calls it, and gives its path and a function for those processes."""
    log = tmp_path / "log"
    log.touch()
    monkeypatch.delitem(sys.modules, "neighbour", raising=False)
    (tmp_path / "neighbour.py").write_text(f"LOG = {str(log)!r}\nMAIN = {os.getpid()}\n")

    def write(top="", body="pass"):
        (tmp_path / "noting.py").write_text(NOTING.format(top, body))
        return tmp_path / "noting.py", lambda: set(map(int, log.read_text().split())) - {os.getpid()}

    return write


@pytest.mark.parametrize("top", ["", "import threading; LOCK = threading.Lock()"])
def test_a_loose_plugin_runs_in_the_workers_and_they_end(noting, top):
    plugin, others = noting(top, "LOCK.locked()" if top else "pass")
    proved(KNOTTY, plugins=[plugin], processes=2, settings=EAGER, **BRANCHING_ALONE)
    assert others() and not any(map(psutil.pid_exists, others()))


def test_a_script_without_a_guard_runs_once(tmp_path):
    (tmp_path / "script.py").write_text(f"""
import os, bnp
from bnp.plugins import *
from tests.samples import knotty_instance
print("begun")
@separator
def helper(node):
    node.counters["elsewhere"] += os.getpid() != MAIN
@separator
class Mine:
    def separate(self, node):
        helper(node)
        if node.counters["elsewhere"] > 1:
            os.write(1, b"in a worker\\n")
MAIN = os.getpid()
result = bnp.solve(knotty_instance(3, 7), plugins=[Mine], processes=2, settings={EAGER}, **{BRANCHING_ALONE})
os.write(1, result.status.encode() + b"\\n")
""")
    variables = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True, env=variables)
    lines = done.stdout.splitlines()
    assert (lines.count("begun"), lines.count("optimal"), done.stderr) == (1, 1, "") and "in a worker" in lines


@pytest.mark.long
def test_workers_that_always_die_leave_the_work_to_the_coordinator(noting):
    plugin, others = noting(body="os.getpid() == neighbour.MAIN or os._exit(3)")
    with pytest.warns(bnp.InputWarning, match="a worker process is lost: it has died"):
        proved(KNOTTY, plugins=[plugin], processes=2, settings=EAGER, **BRANCHING_ALONE)
    assert others()


@pytest.mark.parametrize("hang", ["os.kill(os.getpid(), 19)", "sum(iter(int, 1))"])
def test_a_worker_that_hangs(noting, hang):
    plugin, others = noting(body=f"os.getpid() == neighbour.MAIN or {hang}")
    options = EAGER | {"parallel.patience_seconds": 0.3}
    result = proved(KNOTTY, plugins=[plugin], processes=2, settings=options, **BRANCHING_ALONE)
    assert result.objective == pytest.approx(optimum(KNOTTY)) and others()
    assert not any(map(psutil.pid_exists, others()))


@pytest.fixture
def under_way(tmp_path, eventually):
    """It starts a long solve, and returns once the workers have solved some nodes."""
    started = []

    def start(*flags):
        given = kills.command("towns07", 50, tmp_path, "--no-heuristics", *flags)
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(given, start_new_session=True, **pipes))
        eventually(
            lambda: (
                (tmp_path / "result.json").exists() and bnp.read_result(tmp_path / "result.json").statistics.nodes > 4
            )
        )
        return started[-1], psutil.Process(started[-1].pid).children()

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "processes"),
    [
        ("SIGINT", 2),
        ("SIGUSR1", 1),
        *(pytest.param(*case, marks=pytest.mark.long) for case in [("SIGXCPU", 1), ("SIGUSR1", 2), ("SIGTERM", 2)]),
    ],
)
def test_a_signal_to_all_processes_stops_and_saves(under_way, tmp_path, name, processes):
    process, children = under_way(f"--processes={processes}")
    os.killpg(process.pid, getattr(signal, name))
    out, err = process.communicate(timeout=60)
    assert out.startswith("interrupted") and process.returncode in (0, 1) and "Traceback" not in err
    assert name == "SIGTERM" or not err
    kills.assert_all_end(children)
    written, saved = json.loads((tmp_path / "result.json").read_text()), read_checkpoint(tmp_path / "search")
    assert written["lower_bound"] == saved.result.lower_bound > 0 and saved.searches[""].tree.open_nodes


def test_a_killed_coordinator_leaves_no_process_and_a_whole_file(under_way, tmp_path):
    process, children = under_way("--processes=2")
    process.kill()
    kills.assert_all_end(children)
    assert saved_result(tmp_path / "search").lower_bound >= bnp.read_result(tmp_path / "result.json").lower_bound > 0


@pytest.mark.long
def test_random_kills():
    assert kills.main(12)["cases"]
