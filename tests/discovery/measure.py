"""The figures of `bnp discover`: `python -m tests.discovery.measure challenge | families [NAME ...]`."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import bnp
from bnp.experiments.design.suites import SUITES
from bnp.verify import verify


def challenge(*names):
    """Run the command with its defaults on each case, and test each finding's files as a user would."""
    for name, parameters in SUITES["challenge"]:
        if names and name not in names:
            continue
        with tempfile.TemporaryDirectory() as folder:
            command = ["discover", name, "-D", str(parameters["max_distance"]), "--output", folder, "--quiet"]
            started = time.monotonic()
            process = subprocess.Popen([sys.executable, "-m", "bnp", *command], stdout=subprocess.PIPE, text=True)
            print(process.stdout.read(), file=sys.stderr)
            megabytes = os.wait4(process.pid, 0)[2].ru_maxrss / 1024
            seconds = time.monotonic() - started
            plugins = sorted(Path(folder).glob("*.py"), key=os.path.getmtime)
            ages = [seconds - (time.time() - os.path.getmtime(path)) for path in plugins]
            passed = sum(map(passes, plugins))
            beyond = Path(folder, "findings.txt").read_text().count("at fixed totals\n")
        print(f"{name}: {len(plugins)} findings in {seconds:.0f} s and {megabytes:.0f} MB, ", end="")
        print(f"the third after {ages[2]:.0f} s; {beyond} beyond the totals; {passed} pass", flush=True)


def passes(plugin):
    piece = bnp.read(plugin.with_suffix(".json"))
    report = verify(str(plugin), instances=[piece])
    return report.passed and not report.untested and bnp.root(piece, plugins=plugin).bound > bnp.root(piece).bound


if __name__ == "__main__":
    {"challenge": challenge}[sys.argv[1]](*sys.argv[2:])
