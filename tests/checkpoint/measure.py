"""What a checkpoint costs.

python -m tests.checkpoint.measure resumes INSTANCE MAX_DISTANCE [SEED [STOPS]]
python -m tests.checkpoint.measure writes INSTANCE MAX_DISTANCE CHECKPOINT SECONDS [PROCESSES [MEMORY_LIMIT]]
"""

import os
import sys
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import psutil

import bnp
from bnp.checkpoint.keeper import Keeper
from bnp.solver import execute, prepare


def solved_until(work, instance, **options):
    """The result of a solve that is interrupted once all its runs together have done so much work, and that work."""
    run = prepare(instance, threads=1, **options)
    run.listeners.append(lambda event: run.work >= work and run.stop("interrupted"))
    return execute(run), run.work + run.mip_work


def resumes(name, distance, seed=0, stops=10):
    """A search against the same one with stops at even steps of its work."""
    instance = bnp.read(name).with_parameters(max_distance=float(distance))
    run = prepare(instance, threads=1, seed=int(seed))
    whole = execute(run)
    with tempfile.TemporaryDirectory() as folder:
        limits = [run.work * k / (int(stops) + 1) for k in range(1, int(stops) + 1)]
        options = {"checkpoint": Path(folder, "search"), "seed": int(seed)}
        pieces = [solved_until(work, instance, **options) for work in (*limits, float("inf"))]
    last, work = pieces[-1]
    assert last.status == whole.status == "optimal" and abs(last.objective - whole.objective) <= 1e-4
    stopped = sum(result.status == "interrupted" for result, _ in pieces)
    print(
        f"{name}, seed {seed}: {stopped} stops; work {work / (run.work + run.mip_work):.2f},",
        f"seconds {last.statistics.seconds / whole.statistics.seconds:.2f},",
        f"nodes {last.statistics.nodes / whole.statistics.nodes:.2f} times those of one run",
    )


def writes(name, distance, path, seconds, processes=1, memory_limit=None):
    """Resume a search, and time each write of its checkpoint, with the packing of its nodes."""
    write = Keeper._write

    def timed(keeper, *arguments, **keywords):
        began = time.monotonic()
        write(keeper, *arguments, **keywords)
        seconds = time.monotonic() - began
        disk, memory = os.path.getsize(path) / 2**20, psutil.Process().memory_info().rss / 2**20
        print(
            f"{keeper.run.counts.open_nodes} open nodes: {seconds:.2f} s, {disk:.0f} MB, in {memory:.0f} MB of memory"
        )

    instance = bnp.read(name).with_parameters(max_distance=float(distance))
    limits = {"time_limit": float(seconds), "memory_limit": memory_limit and float(memory_limit)}
    with patch.object(Keeper, "_write", timed):
        print(bnp.solve(instance, checkpoint=path, checkpoint_every=20, processes=int(processes), **limits).status)


if __name__ == "__main__":
    {"resumes": resumes, "writes": writes}[sys.argv[1]](*sys.argv[2:])
