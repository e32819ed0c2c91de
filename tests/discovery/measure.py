"""The figures of `bnp discover`: `python -m tests.discovery.measure challenge [CASE ...]`, or `families [NAME ...]`."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import bnp
from bnp.experiments.design.suites import SUITES
from bnp.inspection.live import workbench_of
from bnp.solver import BUILT_IN
from bnp.verify import verify
from bnp.verify.subjects import CUTS


def challenge(*names):
    """Run the command on each case until its third finding, and test each finding's files as a user would."""
    for name, parameters in SUITES["challenge"]:
        if names and name not in names:
            continue
        with tempfile.TemporaryDirectory() as folder:
            command = ["discover", name, "-D", str(parameters["max_distance"]), "--output", folder, "--quiet"]
            command += ["--findings", "3"]
            started = time.monotonic()
            process = subprocess.Popen([sys.executable, "-m", "bnp", *command], stdout=subprocess.PIPE, text=True)
            print(process.stdout.read(), file=sys.stderr)
            megabytes = os.wait4(process.pid, 0)[2].ru_maxrss / 1024
            seconds = time.monotonic() - started
            plugins = list(Path(folder).glob("*.py"))
            passed = sum(map(passes, plugins))
            beyond = Path(folder, "findings.txt").read_text().count("at fixed totals\n")
        print(f"{name}: {len(plugins)} findings in {seconds:.0f} s and {megabytes:.0f} MB, ", end="")
        print(f"{beyond} beyond the totals; {passed} pass", flush=True)


def passes(plugin):
    piece = bnp.read(plugin.with_suffix(".json"))
    report = verify(str(plugin), instances=[piece])
    return report.passed and not report.untested and bnp.root(piece, plugins=plugin).bound > bnp.root(piece).bound


def families(*names):
    """Disable each built-in family in turn, and look for a finding that is as strong as one of its members.

    A finding counts only if the family raises the bound of its node, so that the other families do not hide the loss.
    """
    for family in names or [plugin.name for plugin in BUILT_IN if plugin.kind in CUTS]:
        for name, distance in (("towns03", 60), ("towns02", 25), ("district3a", 50)):
            discovery = bnp.discover(bnp.read(name), max_distance=distance, disable=family, time_limit=60)
            members = [(each, implied_member(each, family)) for each in discovery.findings if is_missed(each)]
            pairs = [(each, member) for each, member in members if member is not None]
            print(f"{family} on {name}: {len(pairs)} of {len(discovery.findings)} findings", flush=True)
            for finding, member in pairs:
                print(f"  {finding.text}  implies  {member}")
            if pairs:
                break


def is_missed(finding):
    """Whether the finding's node has a higher bound with no family disabled."""
    plugins = workbench_of(finding.node).setup.keywords["plugins"]
    return bnp.root(finding.instance, plugins=plugins).bound > finding.node.bound + 0.005


def implied_member(finding, family):
    """A cut of the family against the same LP solution, which the finding implies in the LP without any cut."""
    plain = bnp.root(finding.instance, cuts=False)
    with_finding = plain.with_cuts(finding.inequality)
    bench = workbench_of(bnp.root(finding.instance))
    (plugin,) = (each for each in bench.searcher.manager.of(*CUTS) if each.name == family)
    for member in (row.source for row in bench.violated(plugin, finding.node)):
        left, side = member.expression, member.bound
        violating = left >= side + 1e-3 if member.sense == "<=" else left <= side - 1e-3
        if with_finding.with_cuts(violating) is None:
            return member
    return None


if __name__ == "__main__":
    {"challenge": challenge, "families": families}[sys.argv[1]](*sys.argv[2:])
