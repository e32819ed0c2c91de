"""Solves whose coordinator or workers are killed at random moments, until each ends by itself.

python -m tests.checkpoint.kills [KILLS [SEED]]
"""

import json
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from random import Random

import psutil

import bnp
from bnp.checkpoint.file_format import saved_result
from tests.search.judging import assert_true, best_known

CASES = [("district2a", 50), ("district2b", 40), ("district1a", 40), ("district3a", 40), ("district2c", 50)]
LONGER = [["--no-finish"], ["--no-finish", "--no-heuristics"], ["--no-heuristics"]]


def command(name, distance, folder, *flags):
    files = [f"--checkpoint={folder / 'search'}", f"--output={folder / 'result.json'}", "--checkpoint-every=0.05"]
    return [sys.executable, "-m", "bnp", "solve", name, f"-D={distance}", "--quiet", *files, *flags]


def workers_of(process):
    found = []
    for child in psutil.Process(process.pid).children():
        with suppress(psutil.Error):
            found += [child] * ("popen_loky" in " ".join(child.cmdline()))
    return found


def assert_all_end(processes):
    def is_running(process):
        with suppress(psutil.Error):
            return process.status() != psutil.STATUS_ZOMBIE
        return False

    deadline = time.monotonic() + 10
    while any(map(is_running, processes)):
        assert time.monotonic() < deadline, "a process is left"
        time.sleep(0.05)


def killed_until_done(rng, folder):
    """One case. It gives the kills by their victim."""
    name, distance = rng.choice(CASES)
    flags = [*rng.choice(LONGER), "--set=cuts.most_rounds=1", f"--seed={rng.randrange(100)}"]
    instance, optimum = bnp.read(name), best_known(name, max_distance=distance)["upper"]
    kills, last = Counter(), None
    while last is None or last.status != "optimal":
        processes = rng.choice([1, 2, 3])
        given = command(name, distance, folder, f"--processes={processes}", *flags)
        with subprocess.Popen(given, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
            children = []
            patience = 1 + kills.total() / 10
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.3)
            while process.poll() is None:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(rng.uniform(0, patience))
                    break
                children += psutil.Process(process.pid).children()
                if (workers := workers_of(process)) and rng.random() < 0.6:
                    with suppress(psutil.Error):
                        rng.choice(workers).kill()
                        kills["worker"] += 1
                else:
                    process.kill()
                    kills["coordinator"] += process.wait() == -signal.SIGKILL
            said = process.communicate()[1]
        assert process.returncode in (0, -signal.SIGKILL) and (process.returncode or "Traceback" not in said), said
        assert_all_end(children)
        if not (folder / "search").exists():
            assert last is None
            continue
        saved = saved_result(folder / "search")
        assert_true(instance, saved, optimum)
        assert last is None or (
            saved.lower_bound >= last.lower_bound - 1e-9
            and (last.plan is None or saved.objective <= last.objective + 1e-9)
        )
        with suppress(FileNotFoundError):
            assert json.loads((folder / "result.json").read_text())["lower_bound"] <= saved.lower_bound + 1e-9
        assert process.returncode or saved.status == "optimal"
        last = saved
    return kills


def main(count=200, seed=0):
    rng, kills = Random(seed), Counter()
    while kills["worker"] + kills["coordinator"] < count:
        with tempfile.TemporaryDirectory() as folder:
            kills += killed_until_done(rng, Path(folder)) + Counter(cases=1)
    return kills


if __name__ == "__main__":
    print(dict(main(*map(int, sys.argv[1:]))), "and no fault")
