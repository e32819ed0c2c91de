"""The size of the two-step heuristic's model against that of the exact one, as in the paper's Table 8."""

from collections.abc import Mapping
from itertools import islice

from bnp.domain.instance import Instance
from bnp.experiments.design.cases import Case
from bnp.experiments.design.job import Runs
from bnp.io.formats import result_from_dict
from bnp.paper.coverage import covers, hosted_workers
from bnp.paper.cycles import Omega

MOST_CYCLES = 5_000_000


def cycle_shares(runs: Runs) -> dict[Case, float]:
    """The cycles through the heuristic's workers as a share of |Ω|, unless that is above `MOST_CYCLES`."""
    shares = {}
    for job, record in runs:
        if job.configuration.method == "two-step" and record.result and (plan := result_from_dict(record.result).plan):
            instance = job.case.posed()
            exact = _count(instance, hosted_workers(instance, covers(instance)))
            if 0 < exact <= MOST_CYCLES:
                placed = {k: plan.workers[name] for k, name in enumerate(instance.ids) if plan.workers.get(name)}
                shares[job.case] = _count(instance, placed) / exact
    return shares


def _count(instance: Instance, workers: Mapping[int, int]) -> int:
    return sum(1 for _ in islice(Omega(instance, workers), MOST_CYCLES + 1))
