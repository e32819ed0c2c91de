"""The tables of a sweep: each cell's plan, and its change against the base case."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bnp.experiments.analysis.cover import cover
from bnp.experiments.design.cases import Case, heading, parameter_cells, shown_parameters, value_text
from bnp.experiments.design.job import Runs
from bnp.experiments.design.record import Record
from bnp.experiments.design.sweep import Sweep
from bnp.text.tables import Table, figure, gap_figure, percent


class _Measure(NamedTuple):
    name: str
    """In `_figures`."""
    column: str
    decimals: int
    change: str = ""
    """What the table of changes calls it, if it is there."""


_STAFF = _Measure("workers", "workers", 0, "workers"), _Measure("leaders", "leaders", 0, "leaders")
_ROUTING, _TOTAL = _Measure("routing", "routing cost", 2, "routing"), _Measure("cost", "total cost", 2, "total")
_COVERED = _Measure("covered", "covered", 0, "covered"), _Measure("share", "covered %", 2)
_UNCOVERED, _NEAR = _Measure("uncovered", "uncovered", 0), _Measure("near", "near a clinic", 0)
_MOST = _Measure("most", "most covered", 0)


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
    measures = _measures(runs)
    columns = ["status", *(measure.column for measure in measures), "gap %", "time s"]
    deltas = ["cycles %"] * bool(cycles) + [f"Δ {measure.change} %" for measure in measures if measure.change]
    plans, changes, joined = [], [], []
    for case, base_case in cells:
        base = records[base_case, sweep.methods[0].name]
        for method in sweep.methods:
            record = records[case, method.name]
            key = [case.name, *parameter_cells(case, parameters)]
            key += [*(figure(value) for _, value in method.varied), *[method.method] * by_method]
            share = [percent(cycles.get(case), 1) if method.method == "two-step" else None] * bool(cycles)
            new, old = _figures(case, record), _figures(base_case, base)
            shown = [figure(new.get(m.name), m.decimals, marked=not record.proved) for m in measures]
            marked = not (record.proved and base.proved)
            changed = [
                percent(_change(new.get(m.name), old.get(m.name)), 2, marked=marked) for m in measures if m.change
            ]
            plans.append([*key, record.status, *shown, gap_figure(record.gap, 2), record.seconds])
            joined.append([*plans[-1], base.status, *share, *changed])
            if record is not base:
                changes.append([*key, *share, *changed])
    unproved = any(record.objective is not None and not record.proved for record in records.values())
    tables = [Table("Plans", [*keys, *columns], plans, _note(measures, unproved) + setup, len(keys))]
    if changes:
        note = "* This cell or its base case is not proved optimal. " * unproved
        note += "Cycles: the two-step heuristic's, as a share of the exact model's." * bool(cycles)
        tables.append(Table(_title(sweep), [*keys, *deltas], changes, note.strip(), len(keys)))
    return tables, Table("Sweep", [*keys, *columns, "base status", *deltas], joined)


def _measures(runs: Runs) -> list[_Measure]:
    near = [_NEAR] * any(job.case.near_a_clinic for job, _ in runs)
    own = sorted({record.own_objective for _, record in runs if record.own_objective})[:1]
    last = [_Measure("own", name, 3, name) for name in own]
    if any(record.budgeted for _, record in runs):
        most = [_MOST] * any(record.budgeted and record.gap for _, record in runs)
        return [_TOTAL, *_COVERED, _UNCOVERED, *near, *_STAFF, *last, *most]
    return [*near, *_STAFF, _ROUTING, _TOTAL, *last]


def _figures(case: Case, record: Record) -> dict[str, float | None]:
    """Those of a run's plan, if it has one."""
    if (people := cover(case, record)) is None:
        return {}
    return {
        "workers": record.workers,
        "leaders": record.leaders,
        "routing": record.routing_cost,
        "cost": record.cost,
        "own": record.objective if record.own_objective else None,
        "covered": people.covered,
        "share": 100 * people.covered / people.everyone,
        "uncovered": people.uncovered,
        "most": people.covered if record.proved else math.ceil(people.most_covered),
        "near": people.near_a_clinic,
    }


def _change(new: float | None, old: float | None) -> float | None:
    if new is None or old is None or (old == 0 and new != 0):
        return None
    return round((new - old) / abs(old), 12) if old else 0.0


def _note(measures: Sequence[_Measure], unproved: bool) -> str:
    note = "* Not proved optimal. " * unproved
    if _UNCOVERED in measures:
        note += "The gap under a budget is that of the uncovered: at 0, only a cheaper plan may remain. " * unproved
        note += "Most covered is a proven bound for that budget. " * (_MOST in measures)
        note += "The people covered include those near a clinic. " * (_NEAR in measures)
    return note


def _title(sweep: Sweep) -> str:
    parts = [f"the method {sweep.methods[0].method}"] * sweep.compares_methods
    parts += [f"{option} = {value:.12g}" for option, value in sweep.methods[0].varied]
    for name in sweep.compared:
        values = {value_text(getattr(base.parameters, name)) for _, base in sweep.cells()}
        parts.append(f"{heading(name)} = {values.pop()}" if len(values) == 1 else f"the base {heading(name)}")
    held = ["max_distance", *["budget"] * ("budget" in sweep.axes)]
    *same, last = ["instance", *(heading(name) for name in held if name not in sweep.compared)]
    return f"Changes against {', '.join(parts)}, at the same {', '.join(same)}{' and ' * bool(same)}{last}"
