"""Judge many cases, every third also with a certificate: python -m tests.ties.soak CASES [FIRST SEED] [PROCESSES]"""

import sys
import traceback
from collections import Counter
from multiprocessing import Pool

from tests.ties.cases import KINDS, case

SECONDS = 20


def judged(task):
    seed, certified = task
    try:
        if certified:
            status, fault = case(seed).certify(SECONDS)
            return seed, f"certified {status}", fault
        result = (drawn := case(seed)).solve(SECONDS)
        return seed, f"{result.method} {result.status}", drawn.fault(result)
    except Exception:
        return seed, "exception", traceback.format_exc()


def main(count, first=0, processes=2):
    ends, faults = Counter(), 0
    tasks = [(seed, again) for seed in range(first, first + count) for again in (False, True)[: 1 + (seed % 3 == 0)]]
    with Pool(processes) as pool:
        for seed, end, fault in pool.imap_unordered(judged, tasks, 5):
            ends[KINDS[seed % len(KINDS)].__name__, end] += 1
            faults += fault is not None
            if fault or "time_limit" in end:
                print(f"case {seed}, {end}: {fault or 'all that it says is true'}", flush=True)
            if ends.total() % 1000 == 0:
                print(f"{ends.total()} solves, {faults} faults", flush=True)
    for (kind, end), times in sorted(ends.items()):
        print(f"{kind:12} {end:28} {times:6}")
    print(f"{count} cases, {faults} faults")
    return faults > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
