"""The tables of a benchmark."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from bnp.domain.result import COST, OPTIMALITY, UNCOVERED, relative_gap
from bnp.experiments.analysis.contradictions import problem_of
from bnp.experiments.analysis.known import Known
from bnp.experiments.analysis.measures import TIME, Measure, by_configuration, geometric_mean, mean
from bnp.experiments.design.cases import Case, heading, parameter_cells, shown_parameters
from bnp.experiments.design.job import Runs
from bnp.experiments.design.record import Record
from bnp.text.tables import Figure, Table, bound_figure, figure, gap_figure, percent

NODE_SHIFT = 10
_ROOT, _ALL_CUTS = "root gap %", "all-cuts gap %"
_MEANINGS = {
    _ROOT: "The root gap is at a solve's first branching, which may come before most separators have had a turn. ",
    _ALL_CUTS: "The all-cuts gap is that of --root-only, where every separator has had its turn. ",
}


def best_objectives(runs: Runs, known: Mapping[Case, Sequence[Known]]) -> dict[str, float]:
    """By each run's key, the best plan of its problem that any run found or that is known; infinite without one."""
    best: dict[object, float] = defaultdict(lambda: math.inf)
    for job, record in runs:
        costs = [] if record.side_constraints else [value.upper for value in known.get(job.case, ())]
        costs += [] if record.objective is None else [record.objective]
        best[problem_of(job, record)] = min([best[problem_of(job, record)], *costs])
    return {record.key: best[problem_of(job, record)] for job, record in runs}


def root_gaps(runs: Runs, known: Mapping[Case, Sequence[Known]]) -> dict[str, float | None]:
    """By key, each run's root bound against the best plan."""
    best = best_objectives(runs, known)
    return {record.key: _root_gap(best[record.key], record.root_bound) for _, record in runs}


def runs_table(runs: Runs, root_gap: Mapping[str, float | None]) -> Table:
    parameters = shown_parameters(job.case for job, _ in runs)
    seeded = any(record.seed for _, record in runs)
    keys = ["instance", *map(heading, parameters), "configuration", *["seed"] * seeded]
    names = {record.objective_name for _, record in runs}
    minimised = next((name for name in (COST, UNCOVERED) if names == {name}), "objective")
    budgeted = any(record.budgeted for _, record in runs)
    headings = _root_headings(runs)
    columns = ["status", minimised, "bound", "gap %", *[COST] * budgeted, *headings]
    columns += ["nodes", "first plan s", "time s", "CPU s", "work", "MB"]
    rows = [
        [
            *(r.instance, *parameter_cells(job.case, parameters), r.configuration, *[r.seed] * seeded),
            *(r.status, figure(r.objective, 3, marked=not r.proved), _bound(r), gap_figure(r.gap, 3)),
            *[figure(r.cost, 3, marked=not r.proved)] * budgeted,
            *_root_cells([r], root_gap, headings),
            *(r.nodes, r.first_plan_seconds, r.seconds, r.cpu_seconds, r.work, figure(r.peak_mb, 0)),
        ]
        for job, r in runs
    ]
    note = "* Not proved optimal. " * any(r.objective is not None and not r.proved for _, r in runs)
    note += "Under a budget, the objective, its bounds and its gaps speak of the people left uncovered." * budgeted
    return Table("Runs", [*keys, *columns], rows, note.strip(), keys=len(keys))


def summary_table(
    runs: Runs, root_gap: Mapping[str, float | None], shift: float, setup: str, measure: Measure = TIME
) -> Table:
    groups, headings = by_configuration(runs), _root_headings(runs)
    first_name, first = next(iter(groups.items()))
    rows = []
    for name, records in groups.items():
        unsolved = not all(record.solved for record in records)
        doubtful = unsolved or not all(record.solved for record in first)
        row: list[object] = [name, len(records), sum(record.solved for record in records)]
        for amount in (shift, 0):
            time, base = (geometric_mean(map(measure.of, group), amount) for group in (records, first))
            row += [figure(time, 2, marked=unsolved), figure(time / base, 2, marked=doubtful and records is not first)]
        nodes = [record.nodes for record in records if record.nodes is not None]
        row += [
            max(getattr(record, measure.field) or 0.0 for record in records),
            figure(geometric_mean(nodes, NODE_SHIFT) if nodes else None, 1),
            *_root_cells(records, root_gap, headings),
            gap_figure(mean(map(final_gap, records)), 3),
            figure(max((record.peak_mb for record in records if record.peak_mb), default=None), 0),
        ]
        rows.append(row)
    unit = measure.unit
    columns = ["configuration", "runs", "solved", f"shifted {unit}", "shifted ratio", f"geomean {unit}"]
    columns += ["geomean ratio", f"worst {unit}"]
    note = (
        f"Geometric means of {measure.words}, shifted by {measure.amount(shift)} and plain; a ratio above 1 is slower "
        f"than {first_name}. Nodes are shifted by {NODE_SHIFT}. Gaps are means; a run with no plan has a final gap of "
        "100%. "
    )
    if not all(record.solved for _, record in runs):
        note += "* Rests on unsolved runs; "
        if measure is TIME:
            note += "one that failed or ran out of time or memory counts at its time limit. "
        else:
            note += "each counts with what it had spent, and one that failed with at least its time limit. "
    note += "Root bounds are held against the best plan of any run or known. "
    note += "".join(_MEANINGS[name] for name in headings)
    if any(record.status == "gap_limit" for _, record in runs):
        note += "Solved includes runs that stopped at the gap asked for. "
    return Table("Summary", [*columns, "nodes", *headings, "final gap %", "max MB"], rows, note + setup)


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


def _root_heading(record: Record) -> str:
    """A root that was cut to the end has another measure than that of a solve, so they never share a column."""
    return _ALL_CUTS if "--root-only" in record.flags else _ROOT


def _root_headings(runs: Runs) -> list[str]:
    return [name for name in _MEANINGS if any(_root_heading(record) == name for _, record in runs)]


def _root_cells(records: list[Record], gaps: Mapping[str, float | None], headings: list[str]) -> list[Figure | None]:
    return [gap_figure(mean(gaps[r.key] for r in records if _root_heading(r) == name), 3) for name in headings]


def _bound(record: Record) -> Figure | None:
    return figure(record.objective, 3) if record.status == "optimal" else bound_figure(record.lower_bound, 3)


def _root_gap(upper: float, bound: float | None) -> float | None:
    if bound is None or upper == math.inf:
        return None
    return 0.0 if upper - bound <= OPTIMALITY else relative_gap(upper, bound)


def final_gap(record: Record) -> float:
    """The gap at the end. Without a plan it counts as 100%."""
    if record.proved:
        return 0.0
    return 1.0 if record.gap is None else record.gap
