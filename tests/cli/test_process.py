"""`bnp solve` as a process: signals, pipes and terminals."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

import bnp
from tests.domain.village import plan, village

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


@pytest.fixture
def start(tmp_path):
    bnp.write(village(), tmp_path / "village.json")
    processes = []

    def launch(steps, *flags, python=(), instance="village.json", **streams):
        command = [sys.executable, *python, "-m", "tests.cli.scripted", "solve", tmp_path / instance, *flags]
        settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | streams
        place = {"cwd": Path(__file__).parents[2], "env": os.environ | {"TERM": "xterm", "COLUMNS": "100"}}
        processes.append(subprocess.Popen([*command, f"--scorer={steps}"], **settings, **place))
        return processes[-1]

    yield launch
    for process in processes:
        process.kill()
        process.wait()


@pytest.mark.long
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_leaves_the_best_plan_even_with_the_solver_stuck_in_c(start, tmp_path, name):
    output = tmp_path / "r.json"
    process = start("bound,plan,hang", "--output", output, "--json")
    while not output.exists() and process.poll() is None:
        time.sleep(0.02)
    process.send_signal(getattr(signal, name))
    time.sleep(0.1)
    process.send_signal(getattr(signal, name))
    out, err = process.communicate(timeout=60)
    saved = bnp.read_result(output)
    assert (saved.status, saved.plan, saved.lower_bound) == ("interrupted", plan(), 99.9999)
    if name != "SIGKILL":
        assert process.returncode == 0 and json.loads(out)["status"] == "interrupted" and "Traceback" not in err


def test_a_signal_while_reading(start, tmp_path):
    os.mkfifo(tmp_path / "slow")
    process = start("plan", "--json", instance="slow")
    with open(tmp_path / "slow", "w"):
        process.terminate()
        out, _ = process.communicate(timeout=60)
    assert (process.returncode, json.loads(out)["status"]) == (1, "interrupted")


def test_json_has_standard_output_to_itself_and_loads_no_rich(start):
    out, err = start("chatter,plan,prove", "--json", python=("-X", "importtime")).communicate(timeout=60)
    assert json.loads(out)["status"] == "optimal"
    assert all(words in err for words in ("from Python", "from C", "at exit", " numpy\n")) and " rich\n" not in err


@pytest.mark.parametrize("flags", [(), ("--json",), ("--quiet",)])
def test_a_broken_pipe_gives_no_traceback_and_loses_nothing(start, tmp_path, flags):
    reader, writer = os.pipe()
    os.close(reader)
    process = start("plan,prove", "--output", tmp_path / "r.json", *flags, stdout=writer)
    os.close(writer)
    assert "Error" not in process.communicate(timeout=60)[1] and process.returncode == 141
    assert bnp.read_result(tmp_path / "r.json").status == "optimal"


def test_a_terminal_gets_the_live_display(start):
    screen, terminal = os.openpty()
    process = start("bound,plan,wait", stderr=terminal)
    os.close(terminal)
    shown = b""
    with suppress(OSError), open(screen, "rb", buffering=0) as stream:
        while chunk := stream.read(4096):
            shown += chunk
    for words in b"phase", b"lower bound", b"gap", b"nodes", b"columns", b"cuts", b"99.999", b"190.600", b"\x1b[?25h":
        assert words in shown
    assert "Weekly cost" in process.communicate(timeout=60)[0]
