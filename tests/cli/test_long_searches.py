"""The flags of a long search, and the scripts of its page in the manual."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import bnp
from bnp.cli.main import main

DOCS = Path(__file__).parents[2] / "docs"
SCRIPTS = DOCS / "examples" / "cluster"
CASE = ["district2a", "-D", "50", "--no-finish", "--set=cuts.most_rounds=1"]


def test_the_same_command_goes_on_and_shows_the_open_nodes(tmp_path, capsys):
    words = ["solve", *CASE, "--node-limit=1", f"--checkpoint={tmp_path / 'search'}", f"--output={tmp_path / 'out'}"]
    for nodes in (1, 2):
        assert main(words) == 0
        result = bnp.read_result(tmp_path / "out")
        assert (result.status, result.statistics.nodes) == ("node_limit", nodes)
        last_line = capsys.readouterr().err.splitlines()[-1].split()
        assert last_line[last_line.index("open") + 1].rstrip(",").isdigit() and "done" in last_line


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--checkpoint-every=5"], "needs --checkpoint FILE"),
        (["--checkpoint=same", "--output=same"], "same"),
        (["--processes=0"], "processes"),
        (["--cutoff=nan"], "cutoff"),
    ],
)
def test_bad_flags(flags, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["solve", *CASE, *flags]) == 2
    assert message in capsys.readouterr().err and not os.listdir()


@pytest.mark.parametrize("name", ["requeue.sh", "jobqueue.py"])
def test_the_page_shows_the_script(name):
    assert (SCRIPTS / name).read_text() in (DOCS / "long-searches.md").read_text()


@pytest.mark.long
def test_the_script_requeues_itself_only_after_a_signal(tmp_path):
    (tmp_path / "signal_once.py").write_text("""
import os, signal
from bnp.plugins import observer

@observer
def signal_once(event):
    if event.kind == "branch" and not os.path.exists("requeued"):
        os.kill(os.getpid(), signal.SIGUSR1)
""")
    programs = {
        "srun": 'exec "$@"',
        "scontrol": 'echo "$@" >> requeued',
        "python": f'exec "{sys.executable}" "$@"',
        "bnp": f'exec "{sys.executable}" -m bnp "$@"',
    }
    for name, line in programs.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{line}\n")
        (tmp_path / name).chmod(0o755)
    variables = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "PYTHONPATH": str(DOCS.parent)}
    variables |= {"SLURM_CPUS_PER_TASK": "2", "SLURM_JOB_ID": "7"}

    def job(*flags):
        words = ["bash", SCRIPTS / "requeue.sh", "mine", *CASE, "--plugin=signal_once.py", *flags]
        code = subprocess.run(words, cwd=tmp_path, env=os.environ | variables, capture_output=True).returncode
        return code, bnp.read_result(tmp_path / "mine.result.json").status

    assert [job(), job("-D=40"), job()] == [(0, "interrupted"), (1, "interrupted"), (0, "optimal")]
    assert (tmp_path / "requeued").read_text() == "requeue 7\n"
