"""The size of the exact model, with which the paper's Table 8 compares that of the two-step heuristic."""

from bnp.experiments.cases import Case
from bnp.experiments.job import Runs

MOST_CYCLES = 20_000_000


def exact_cycles(runs: Runs) -> dict[Case, int]:
    """|Ω| for each case that the two-step heuristic solved, unless it is above `MOST_CYCLES`."""
    counts = {}
    for job, record in runs:
        if job.configuration.method == "two-step" and record.objective is not None:
            from bnp.paper.coverage import covers, hosted_workers
            from bnp.paper.cycles import Omega

            instance = job.case.instance.with_parameters(**job.case.parameters.to_dict())
            omega = Omega(instance, hosted_workers(instance, covers(instance)))
            complete, count = omega.fits(MOST_CYCLES, lambda stops: 1, lambda: None)
            if complete:
                counts[job.case] = count
    return counts
