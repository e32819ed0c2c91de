"""The tables of a benchmark."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from bnp.domain.result import COST, OPTIMALITY, relative_gap
from bnp.experiments.analysis.contradictions import problem_of
from bnp.experiments.analysis.known import Known
from bnp.experiments.analysis.measures import by_configuration, geometric_mean, mean
from bnp.experiments.design.cases import Case, heading, shown_parameters
from bnp.experiments.design.job import Runs
from bnp.experiments.design.record import Record
from bnp.text.tables import Figure, Table, bound_figure, figure, gap_figure, percent

NODE_SHIFT = 10


def root_gaps(runs: Runs, known: Mapping[Case, Sequence[Known]]) -> dict[str, float | None]:
    """By key, each run's root bound against the cheapest plan that any run found or that is known."""
    best: dict[object, float] = defaultdict(lambda: math.inf)
    for job, record in runs:
        costs = [] if record.side_constraints else [value.upper for value in known.get(job.case, ())]
        costs += [] if record.objective is None else [record.objective]
        best[problem_of(job, record)] = min([best[problem_of(job, record)], *costs])
    return {record.key: _root_gap(best[problem_of(job, record)], record.root_bound) for job, record in runs}


def runs_table(runs: Runs, root_gap: Mapping[str, float | None]) -> Table:
    parameters = shown_parameters(job.case for job, _ in runs)
    seeded = any(record.seed for _, record in runs)
    keys = ["instance", *map(heading, parameters), "configuration", *["seed"] * seeded]
    minimised = COST if all(record.objective_name == COST for _, record in runs) else "objective"
    columns = ["status", minimised, "bound", "gap %", "root gap %", "nodes", "first plan s", "time s", "MB"]
    rows = [
        [
            *(r.instance, *(figure(r.parameters[name]) for name in parameters), r.configuration, *[r.seed] * seeded),
            *(r.status, figure(r.objective, 3, marked=not r.proved), _bound(r), gap_figure(r.gap, 3)),
            *(gap_figure(root_gap[r.key], 3), r.nodes, r.first_plan_seconds, r.seconds, figure(r.peak_mb, 0)),
        ]
        for _, r in runs
    ]
    note = "* Not proved optimal." if any(r.objective is not None and not r.proved for _, r in runs) else ""
    return Table("Runs", [*keys, *columns], rows, note, keys=len(keys))


def summary_table(runs: Runs, root_gap: Mapping[str, float | None], shift: float, setup: str) -> Table:
    groups = by_configuration(runs)
    first_name, first = next(iter(groups.items()))
    rows = []
    for name, records in groups.items():
        unsolved = not all(record.solved for record in records)
        doubtful = unsolved or not all(record.solved for record in first)
        row: list[object] = [name, len(records), sum(record.solved for record in records)]
        for amount in (shift, 0):
            time, base = (geometric_mean((r.charged for r in group), amount) for group in (records, first))
            row += [figure(time, 2, marked=unsolved), figure(time / base, 2, marked=doubtful and records is not first)]
        nodes = [record.nodes for record in records if record.nodes is not None]
        row += [
            max(record.seconds for record in records),
            figure(geometric_mean(nodes, NODE_SHIFT) if nodes else None, 1),
            gap_figure(mean(root_gap[record.key] for record in records), 3),
            gap_figure(mean(map(_final_gap, records)), 3),
            figure(max((record.peak_mb for record in records if record.peak_mb), default=None), 0),
        ]
        rows.append(row)
    columns = ["configuration", "runs", "solved", "shifted s", "shifted ratio", "geomean s", "geomean ratio", "worst s"]
    note = (
        f"Geometric means of whole-process time, shifted by {shift:g} s and plain; a ratio above 1 is slower than "
        f"{first_name}. Nodes are shifted by {NODE_SHIFT}. Gaps are means; a run with no plan has a final gap of 100%. "
    )
    if not all(record.solved for _, record in runs):
        note += "* Rests on unsolved runs; one that failed or ran out of time or memory counts at its time limit. "
    note += _root_note(runs)
    if any(record.status == "gap_limit" for _, record in runs):
        note += "Solved includes runs that stopped at the gap asked for. "
    return Table("Summary", [*columns, "nodes", "root gap %", "final gap %", "max MB"], rows, note + setup)


def phases_table(runs: Runs) -> Table:
    """Where the time goes, summed over each configuration's runs."""
    rows = []
    for name, records in by_configuration(runs).items():
        spent: dict[str, float] = defaultdict(float)
        for record in (record for record in records if record.phase_seconds):
            for phase, seconds in record.phase_seconds.items():
                spent[phase] += seconds
            spent["process start and exit"] += max(0.0, record.seconds - sum(record.phase_seconds.values()))
        for phase in sorted(spent, key=spent.__getitem__, reverse=True):
            rows.append([name, phase, spent[phase], percent(spent[phase] / sum(spent.values()), 1)])
    return Table("Where the time goes", ["configuration", "phase", "total s", "share %"], rows, keys=2)


def _root_note(runs: Runs) -> str:
    """A root's bound means more where it was cut to the end."""
    alone = dict.fromkeys(job.configuration.name for job, _ in runs if "--root-only" in job.configuration.flags)
    note = "The root gap is between the bound at the first branching and the best plan of any run or known. "
    if alone:
        return note + f"With --root-only ({', '.join(alone)}), every separator has its turn before that. "
    return note + "A solve branches early on fractional totals; --root-only gives every separator its turn first. "


def _bound(record: Record) -> Figure | None:
    return figure(record.objective, 3) if record.status == "optimal" else bound_figure(record.lower_bound, 3)


def _root_gap(upper: float, bound: float | None) -> float | None:
    if bound is None or upper == math.inf:
        return None
    return 0.0 if upper - bound <= OPTIMALITY else relative_gap(upper, bound)


def _final_gap(record: Record) -> float:
    if record.proved:
        return 0.0
    return 1.0 if record.gap is None else record.gap
