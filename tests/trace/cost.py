"""What a trace costs where nodes are quickest: `python -m tests.trace.cost [SEEDS]`. It needs Linux.

The solves with and without a trace take turns on one core, so that changes in the machine's speed meet both alike.
"""

import multiprocessing
import os
import statistics
import sys
import tempfile
import time

import bnp
from tests.samples import knotty_instance
from tests.search.judging import BRANCHING_ALONE

CASES = {
    "knotty": (knotty_instance(1, 8), {}),
    "district2a": (bnp.read("district2a"), {"scorer": "fractional"}),
}


def timed(case, seed, trace, nodes=300):
    instance, settings = CASES[case]
    started = time.process_time()
    result = bnp.solve(instance, trace=trace, threads=1, shuffle=seed, node_limit=nodes, **BRANCHING_ALONE | settings)
    return time.process_time() - started, result.statistics.nodes


def main(seeds=20):
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "trace.jsonl")
        with multiprocessing.get_context("spawn").Pool(2, timed, ("knotty", 0, os.devnull, 30)) as pool:
            for case in CASES:
                pairs = [pool.starmap(timed, [(case, k, None), (case, k, path)], chunksize=1) for k in range(seeds)]
                ratios = [traced / plain for (plain, _), (traced, _) in pairs]
                pace = statistics.fmean(1000 * seconds / nodes for (seconds, nodes), _ in pairs)
                span = f"{min(ratios):.3f} to {max(ratios):.3f}"
                print(f"{case}: {pace:.1f} ms a node; {statistics.geometric_mean(ratios):.3f} times ({span})")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
