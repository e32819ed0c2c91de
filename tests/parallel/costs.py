"""What the workers' reports cost a real coordinator, with local processes and with Dask.

python -m tests.parallel.costs INSTANCE MAX_DISTANCE CHECKPOINT SECONDS

Each search goes on from a copy of the checkpoint, once with one node a report and once with as many as 32 workers
would solve. The two give the coordinator's CPU time for a report and for a node, as `simulation` takes them.
"""

import shutil
import sys
import tempfile
import time
from pathlib import Path
from statistics import mean
from unittest.mock import patch

import numpy as np

import bnp
from bnp.parallel.worker_group import WorkerGroup
from bnp.params.search import Parallel
from tests.clusters import cluster

ONE_NODE = {"parallel.subtree_nodes": 1}
AS_OF_32_WORKERS = {"parallel.subtree_seconds": 32 * Parallel().seconds_per_worker}


def measured(instance, checkpoint, settings, **options):
    """The reports, their nodes, the CPU time of the coordinator's whole process, and the mean delay of a report."""
    sent, delays, nodes, cpu = {}, [], [], []
    send, take_in = WorkerGroup.send, WorkerGroup._take_in

    def sending(group, worker, *arguments, **keywords):
        sent[worker] = time.monotonic()
        send(group, worker, *arguments, **keywords)

    def taking_in(group, worker, answer):
        delays.append(time.monotonic() - sent[worker.name] - sum(answer.statistics.phase_seconds.values()))
        nodes.append(answer.statistics.nodes)
        cpu.append(time.process_time())
        return take_in(group, worker, answer)

    with (
        tempfile.TemporaryDirectory() as folder,
        patch.object(WorkerGroup, "send", sending),
        patch.object(WorkerGroup, "_take_in", taking_in),
    ):
        copy = shutil.copy(checkpoint, folder)
        result = bnp.solve(instance, checkpoint=copy, settings={"parallel.start_seconds": 60} | settings, **options)
    print(f"  {settings}: {len(nodes)} reports, {sum(nodes)} nodes, {cpu[-1] - cpu[0]:.1f} s of CPU time;", end=" ")
    print(f"the bound is {result.lower_bound:.4f}")
    return len(nodes), sum(nodes), cpu[-1] - cpu[0], mean(delays)


def show_costs(instance, checkpoint, **options):
    runs = np.array([measured(instance, checkpoint, settings, **options) for settings in (ONE_NODE, AS_OF_32_WORKERS)])
    report, node = np.linalg.solve(runs[:, :2], runs[:, 2])
    print(
        f"  ms for a report : for a node : of delay = {1e3 * report:.1f}:{1e3 * node:.1f}:{1e3 * runs[:, 3].max():.1f}"
    )


def main(name, distance, checkpoint, seconds):
    instance = bnp.read(name).with_parameters(max_distance=float(distance))
    print("local processes")
    show_costs(instance, checkpoint, time_limit=float(seconds), processes=2)
    print("Dask, with its scheduler in the coordinator's process")
    with tempfile.TemporaryDirectory() as folder, cluster(Path(folder), 2, processes=True) as dask:
        show_costs(instance, checkpoint, time_limit=float(seconds), scheduler=dask.scheduler_address)


if __name__ == "__main__":
    main(*sys.argv[1:])
