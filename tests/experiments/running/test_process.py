import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from bnp.experiments.running.answers import interpret
from bnp.experiments.running.process import run_command

PYTHON = [sys.executable, "-S", "-c"]
LINGER = """
child = os.fork()
if child:
    open('pids.tmp', 'w').write(f'{os.getpid()} {child} {os.getppid()}')
    os.rename('pids.tmp', 'pids')
time.sleep(600)
"""


def test_peak_memory_is_the_child_s_own(tmp_path):
    ballast = b"x" * 150 * 2**20
    small = run_command([*PYTHON, "pass"], tmp_path, seconds=600)
    large = run_command([*PYTHON, "x = b'x' * 100 * 2**20"], tmp_path, seconds=600)
    assert small.peak_mb < 60 < 100 < large.peak_mb < len(ballast) / 2**20


def test_a_run_that_ignores_its_limit_is_killed(tmp_path):
    outcome = run_command([*PYTHON, "import time; time.sleep(600)"], tmp_path, seconds=0.2)
    assert outcome.code == -signal.SIGKILL
    assert interpret(outcome, external=True, time_limit=0.1)["status"] == "overran"


def test_a_missing_program_is_a_crash_that_names_it(tmp_path):
    answer = interpret(run_command(["./absent"], tmp_path, seconds=600), external=True, time_limit=1)
    assert answer["status"] == "crashed" and "cannot run ./absent" in answer["message"]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_process_outlives_the_experiment(how, pair, solver, journal, eventually, ended, tmp_path):
    command = [
        sys.executable,
        "-m",
        "bnp",
        "bench",
        pair,
        "--no-default",
        solver("quick"),
        solver("slow", before=LINGER),
    ]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        env={**os.environ, "TMPDIR": str(tmp_path)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as experiment:
        try:
            eventually(Path("pids").exists)
        finally:
            experiment.send_signal(how)
        said = experiment.communicate()[1]
    eventually(lambda: all(ended(int(pid)) for pid in Path("pids").read_text().split()))
    assert [line["configuration"] for line in journal()] == ["quick"]
    if how != signal.SIGKILL:
        assert experiment.returncode == 130 and "resumes" in said and "Traceback" not in said
        assert not list(tmp_path.glob("bnp-*"))
