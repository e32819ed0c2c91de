"""The record of a real search on two processes: what each node took, and what its worker answered.

python -m tests.parallel.recording INSTANCE MAX_DISTANCE SECONDS FILE [CHECKPOINT]
"""

import pickle
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import bnp
from bnp.parallel.messages import Answer
from bnp.parallel.worker_group import WorkerGroup
from bnp.tree.open_node import PackedNode

ONE_NODE_A_TASK = {"parallel.subtree_nodes": 1, "parallel.start_seconds": 60}


class Task(NamedTuple):
    node: PackedNode
    first_number: int
    was_warm: bool
    answer: Answer

    @property
    def seconds(self):
        """Those that one process would take."""
        return sum(self.answer.statistics.phase_seconds.values())


@dataclass
class Recording:
    instance: bnp.Instance
    tasks: list[Task] = field(default_factory=list)
    alone: float = 0.0
    """The seconds up to the end of the root."""
    result: bnp.Result | None = None


def record(instance, settings=None, **options):
    """The instance must be one component."""
    recording = Recording(instance)
    sent = {}
    send, take_in = WorkerGroup.send, WorkerGroup._take_in
    began = time.monotonic()

    def sending(group, worker, node, quantum, is_scout):
        if not is_scout:
            if not recording.alone:
                recording.alone = time.monotonic() - began
            sent[worker] = group._searcher.packer.pack(node), quantum.next_number, node.home == worker
        send(group, worker, node, quantum, is_scout)

    def taking_in(group, worker, answer):
        if worker.name in sent:
            recording.tasks.append(Task(*sent.pop(worker.name), answer))
        return take_in(group, worker, answer)

    with patch.object(WorkerGroup, "send", sending), patch.object(WorkerGroup, "_take_in", taking_in):
        recording.result = bnp.solve(instance, processes=2, settings=ONE_NODE_A_TASK | (settings or {}), **options)
    return recording


def main(name, distance, seconds, path, checkpoint=None):
    instance = bnp.read(name).with_parameters(max_distance=float(distance))
    recording = record(instance, time_limit=float(seconds), checkpoint=checkpoint)
    Path(path).write_bytes(pickle.dumps(recording))
    result = recording.result
    print(result.status, result.objective, result.lower_bound, f"after {len(recording.tasks)} tasks")


if __name__ == "__main__":
    from tests.parallel import recording  # so that the pickle names this module

    recording.main(*sys.argv[1:])
