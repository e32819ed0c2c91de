"""A run of an experiment that was stopped goes on from its checkpoint."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

from bnp.checkpoint.file_format import saved_result
from bnp.cli.main import main

FOLDER = Path("bench.jsonl.checkpoints")
CASE = ["district2a", "-D", "50", "--no-finish", "--set=cuts.most_rounds=1", "--quiet"]
ONCE = """
import os, time
from pathlib import Path
from bnp.plugins import observer

@observer
def once(event):
    if event.nodes > 1 and not Path("was-here").exists():
        Path("was-here").touch()
        {}
"""


def with_plugin(action):
    Path("once.py").write_text(ONCE.format(action))
    return [*CASE, "--plugin=once.py"]


def test_a_killed_run_keeps_its_plan_and_goes_on(journal, capsys):
    words = with_plugin("time.sleep(1); os.kill(os.getpid(), 9)")
    assert main(["bench", *words]) == 1 and len(list(FOLDER.iterdir())) == 1
    assert main(["bench", *words]) == 0 and not FOLDER.exists()
    killed, resumed = journal()
    assert killed["status"] == "killed" and killed["result"]["plan"] and killed["objective"] >= resumed["objective"]
    assert resumed["status"] == "optimal" and resumed["seconds"] > resumed["resumed_after"] > 0
    assert capsys.readouterr().out.count("1 run went on from a checkpoint") == 1


@pytest.mark.long
def test_ctrl_c_saves_the_running_solve(journal, eventually):
    words = with_plugin("time.sleep(1)")
    with subprocess.Popen([sys.executable, "-m", "bnp", "sweep", *words], stderr=subprocess.DEVNULL) as sweep:
        eventually(Path("was-here").exists)
        sweep.send_signal(signal.SIGINT)
    (file,) = Path("sweep.jsonl.checkpoints").iterdir()
    stopped = saved_result(file)
    assert sweep.returncode == 130 and stopped.statistics.nodes > 1 and main(["sweep", *words]) == 0
    assert [(line["status"], line["resumed_after"]) for line in journal("sweep.jsonl")] == [
        ("optimal", stopped.statistics.seconds)
    ]


@pytest.mark.long
def test_a_higher_time_limit_goes_on_and_rerun_does_not(journal):
    words = ["bench", "towns07", "-D", "50", "--quiet"]
    for flags in (["--time-limit=1"], ["--time-limit=2"], ["--time-limit=3", "--rerun"], ["--time-limit=0.5"]):
        assert main([*words, *flags]) == 0
    assert [line["resumed_after"] >= 1 for line in journal()] == [False, True, False, False]
    assert journal()[1]["result"]["provenance"]["flags"]["time_limit"] <= 1


def test_a_plugin_that_a_checkpoint_refuses_runs_without_one(journal):
    Path("mine.py").write_text("class Mine:\n    keeps = 'some optimum'\n    def separate(self, node): pass\n")
    assert main(["bench", "district2a", "--plugin=mine.py", "--quiet"]) == 0 and journal()[0]["status"] == "optimal"
