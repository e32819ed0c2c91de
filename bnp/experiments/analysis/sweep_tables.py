"""The tables of a sweep: each cell's plan, and its change against the base case."""

from collections.abc import Iterable, Mapping

from bnp.domain.result import COST
from bnp.experiments.design.cases import Case, heading, shown_parameters
from bnp.experiments.design.job import Runs
from bnp.experiments.design.record import Record
from bnp.experiments.design.sweep import Sweep
from bnp.text.tables import Table, figure, gap_figure, percent

_MEASURES = {"workers": "workers", "leaders": "leaders", "routing_cost": "routing", "cost": "total"}


def sweep_tables(sweep: Sweep, runs: Runs, cycles: Mapping[Case, float], setup: str) -> tuple[list[Table], Table]:
    """The tables to read, and the same figures as one table for a spreadsheet.

    `cycles` has the two-step heuristic's share of the exact model's cycles, where it ran.
    """
    records = {(job.case, job.configuration.name): record for job, record in runs}
    cells = sweep.cells()
    parameters = shown_parameters(case for case, _ in cells)
    parameters = list(dict.fromkeys([*parameters, *sweep.axes]))
    by_method = sweep.compares_methods or sweep.methods[0].method not in (None, "bnp")
    keys = ["instance", *map(heading, parameters), *dict(sweep.methods[0].varied), *["method"] * by_method]
    own = sorted({record.objective_name for record in records.values()} - {COST})[:1]
    measures = _MEASURES | ({"objective": own[0]} if own else {})
    columns = ["status", "workers", "leaders", "routing cost", "total cost", *own, "gap %", "time s"]
    deltas = ["cycles %"] * bool(cycles) + [f"Δ {name} %" for name in measures.values()]
    plans, changes, joined = [], [], []
    for case, base_case in cells:
        base = records[base_case, sweep.methods[0].name]
        for method in sweep.methods:
            record = records[case, method.name]
            key = [case.name, *(figure(record.parameters[name]) for name in parameters)]
            key += [*(figure(value) for _, value in method.varied), *[method.method] * by_method]
            share = [percent(cycles.get(case), 1) if method.method == "two-step" else None] * bool(cycles)
            plans.append([*key, *_plan(record, measures)])
            joined.append([*plans[-1], base.status, *share, *_changes(record, base, measures)])
            if record is not base:
                changes.append([*key, *share, *_changes(record, base, measures)])
    unproved = any(record.objective is not None and not record.proved for record in records.values())
    tables = [Table("Plans", [*keys, *columns], plans, "* Not proved optimal. " * unproved + setup, len(keys))]
    if changes:
        note = "* This cell or its base case is not proved optimal. " * unproved
        note += "Cycles: the two-step heuristic's, as a share of the exact model's." * bool(cycles)
        tables.append(Table(_title(sweep), [*keys, *deltas], changes, note.strip(), len(keys)))
    return tables, Table("Sweep", [*keys, *columns, "base status", *deltas], joined)


def _plan(record: Record, measures: Iterable[str] = _MEASURES) -> list[object]:
    digits = (0, 0, 2, 2, 3)
    figures = [figure(getattr(record, name), n, marked=not record.proved) for name, n in zip(measures, digits)]
    return [record.status, *figures, gap_figure(record.gap, 2), record.seconds]


def _changes(record: Record, base: Record, measures: Iterable[str]) -> list[object]:
    def change(new: float | None, old: float | None) -> float | None:
        if new is None or old is None or (old == 0 and new != 0):
            return None
        return round((new - old) / abs(old), 12) if old else 0.0

    marked = not (record.proved and base.proved)
    return [percent(change(getattr(record, name), getattr(base, name)), 2, marked=marked) for name in measures]


def _title(sweep: Sweep) -> str:
    parts = [f"the method {sweep.methods[0].method}"] * sweep.compares_methods
    parts += [f"{option} = {value:.12g}" for option, value in sweep.methods[0].varied]
    for name in sweep.compared:
        values = {getattr(base.parameters, name) for _, base in sweep.cells()}
        parts.append(f"{heading(name)} = {values.pop():.12g}" if len(values) == 1 else f"the base {heading(name)}")
    same = "instance" if "max_distance" in sweep.compared else "instance and D"
    return f"Changes against {', '.join(parts)}, at the same {same}"
