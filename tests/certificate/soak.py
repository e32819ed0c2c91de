"""Certify and judge cases of `tests.ties.money`: python -m tests.certificate.soak CASES [FIRST SEED]"""

import sys
import traceback
from collections import Counter
from itertools import count, islice
from pathlib import Path
from tempfile import TemporaryDirectory

import bnp
from bnp.certificate import checker
from tests.ties.money import case


def cases(first=0):
    """The seeds and cases without a programme."""
    drawn = ((seed, case(seed)) for seed in count(first))
    return ((seed, one) for seed, one in drawn if not one.instance.features and "budget" not in one.settings)


def judged(drawn):
    """How the solve ends; and what is false in its result or keeps its proof from passing, if anything."""
    with TemporaryDirectory() as folder:
        result = drawn.solve(certificate=(path := Path(folder, "proof")))
        verdict = bnp.check_certificate(drawn.instance, result, path, strict=True)
    passes = verdict.valid or checker.NO_PLAN in verdict.proved
    return result.status, drawn.fault(result) or (None if passes else str(verdict.violations[0]))


def main(total, first=0):
    ends, faults = Counter(), 0
    for seed, drawn in islice(cases(first), total):
        try:
            end, fault = judged(drawn)
        except Exception:
            end, fault = "exception", traceback.format_exc(limit=-2)
        ends[end] += 1
        faults += fault is not None
        if fault or end not in ("optimal", "infeasible"):
            print(f"case {seed}, {end}: {fault or 'its bound is certified'}", flush=True)
    print(f"{total} cases, {faults} faults:", ", ".join(f"{times} {end}" for end, times in ends.most_common()))
    return faults > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
