"""What its workers cost a real coordinator, with local processes and with Dask.

python -m tests.parallel.costs INSTANCE MAX_DISTANCE CHECKPOINT SECONDS

Three searches go on from copies of the checkpoint: with one node a report, with as many as each of 32 workers would
solve, and with workers that never get their nodes. Their CPU times give three equations for the costs.
"""

import shutil
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import mean
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

import bnp
from bnp.checkpoint.keeper import Keeper
from bnp.parallel.messages import Assignment
from bnp.parallel.worker_group import WorkerGroup
from bnp.params.search import Parallel
from bnp.runtime.options import Options
from tests.clusters import cluster

PATIENT = {"parallel.start_seconds": 1e9, "parallel.patience_seconds": 1e9}
ONE_NODE = {"parallel.subtree_nodes": 1}
AS_OF_32_WORKERS = {"parallel.subtree_seconds": 32 * Parallel().seconds_per_worker}


class Costs(NamedTuple):
    """In seconds. The first three are CPU time of the coordinator's whole process."""

    report: float = 0.0
    node: float = 0.0
    upkeep: float = 0.0
    """For each second: checkpoints, and Dask's watch over its cluster."""
    delay: float = 0.0
    """What a worker loses with each report."""


class Sample(NamedTuple):
    """One search, from its first assignment to its stop."""

    reports: int
    nodes: int
    seconds: float
    cpu_seconds: float
    """Without the writing of checkpoints."""
    delay: float
    write_seconds: float
    """The CPU time of writing one."""


def sample(instance, checkpoint, settings, delivers=True, **options):
    sent, delays, nodes, clocks, writes = {}, [], [], [], []
    call, take_in, stop, write = WorkerGroup._call, WorkerGroup._take_in, WorkerGroup.stop, Keeper._write

    def calling(group, member, content):
        is_assignment = isinstance(content, Assignment)
        if is_assignment:
            sent[member.worker] = time.monotonic()
            clocks.append((time.monotonic(), time.process_time()))
        if delivers or not is_assignment:
            call(group, member, content)

    def taking_in(group, worker, answer):
        delays.append(time.monotonic() - sent[worker] - sum(answer.statistics.phase_seconds.values()))
        nodes.append(answer.statistics.nodes)
        return take_in(group, worker, answer)

    def stopping(group):
        clocks.append((time.monotonic(), time.process_time()))
        stop(group)

    def writing(keeper, result_now, is_last=True):
        if is_last:
            began = time.thread_time()
            write(keeper, result_now)
            writes.append(time.thread_time() - began)

    with tempfile.TemporaryDirectory() as folder, ExitStack() as patches:
        patches.enter_context(patch.object(Keeper, "_write", writing))
        for name, function in {"_call": calling, "_take_in": taking_in, "stop": stopping}.items():
            patches.enter_context(patch.object(WorkerGroup, name, function))
        bnp.solve(instance, checkpoint=shutil.copy(checkpoint, folder), settings=PATIENT | settings, **options)
    seconds, cpu_seconds = np.subtract(clocks[-1], clocks[0]).tolist()
    return Sample(len(nodes), sum(nodes), seconds, cpu_seconds, mean(delays or [0]), mean(writes))


def show_costs(instance, checkpoint, **options):
    samples = [sample(instance, checkpoint, settings, **options) for settings in (ONE_NODE, AS_OF_32_WORKERS)]
    samples.append(sample(instance, checkpoint, {}, delivers=False, **options))
    counts = [(each.reports, each.nodes, each.seconds) for each in samples]
    report, node, upkeep = np.linalg.solve(counts, [each.cpu_seconds for each in samples]).clip(0)
    upkeep += mean(each.write_seconds for each in samples) / Options.checkpoint_every
    costs = Costs(report, node, upkeep, max(each.delay for each in samples))
    print(*samples, sep="\n")
    print(":".join(Costs._fields), "in ms:", ":".join(f"{1000 * cost:.1f}" for cost in costs))


def main(name, distance, checkpoint, seconds):
    instance = bnp.read(name).with_parameters(max_distance=float(distance))
    print("local processes")
    show_costs(instance, checkpoint, time_limit=float(seconds), processes=2)
    print("Dask, with its scheduler in the coordinator's process")
    with tempfile.TemporaryDirectory() as folder, cluster(Path(folder), 2, processes=True) as dask:
        show_costs(instance, checkpoint, time_limit=float(seconds), scheduler=dask.scheduler_address)


if __name__ == "__main__":
    main(*sys.argv[1:])
