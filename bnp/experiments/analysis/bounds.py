"""How the bounds of runs move: primal and dual integrals, the share of the root gap that cuts close, and a picture."""

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import cycle, pairwise
from typing import Any, NamedTuple

from bnp.domain.result import OPTIMALITY
from bnp.experiments.analysis.measures import Measure, by_configuration, mean
from bnp.experiments.design.cases import Case
from bnp.experiments.design.job import Runs
from bnp.experiments.design.record import Record
from bnp.io.pictures import canvas, legend
from bnp.text.escaping import printable
from bnp.text.tables import Table, figure, percent

MOST_PANELS = 36
"""A picture of bounds holds so many cases."""
_PANELS_ACROSS = 3
_START = 0.1
"""A panel's scale leaves out this first share of each search, in which its bounds are far apart."""


class Point(NamedTuple):
    """Both bounds, after so much of a run."""

    at: float
    lower_bound: float | None
    objective: float | None


def history(record: Record, measure: Measure) -> list[Point]:
    """The bounds of a run from its start to its end. It is empty for another solver, and for a run without a result."""
    result = record.result or {}
    statistics = result.get("statistics")
    if "format" not in result or not isinstance(statistics, Mapping) or measure.field not in statistics:
        return []
    moves = [
        Point(each.get(measure.field, 0.0), each["lower_bound"], each["objective"]) for each in statistics["history"]
    ]
    end = max([statistics[measure.field], *(point.at for point in moves)])
    return [Point(0.0, None, None), *moves, Point(end, record.lower_bound, record.objective)]


def integrals(points: list[Point], best: float) -> tuple[float, float] | None:
    """The primal and the dual integral against the best plan, as Berthold defines the first; None without either."""
    if not points or best == math.inf:
        return None
    spans = [(after.at - point.at, point) for point, after in pairwise(points)]
    primal = sum(length * _gap(point.objective, best) for length, point in spans)
    return primal, sum(length * _gap(point.lower_bound, best) for length, point in spans)


def root_gap_closed(record: Record, best: float) -> float | None:
    """The share of the gap between the first LP and the best plan that the root's cuts close."""
    before, after = record.root_bound_before_cuts, record.root_bound
    if before is None or after is None or not OPTIMALITY < best - before < math.inf:
        return None
    return 1.0 if best - after <= OPTIMALITY else (after - before) / (best - before)


def bounds_table(runs: Runs, best: Mapping[str, float], measure: Measure) -> Table:
    """`best` has the best plan of each run's problem, by the run's key."""
    rows = []
    for name, records in by_configuration(runs).items():
        pairs = list(filter(None, (integrals(history(each, measure), best[each.key]) for each in records)))
        is_unproved = not all(record.proved for record in records)
        closed = mean(root_gap_closed(record, best[record.key]) for record in records)
        primal, dual = (figure(mean(pair[side] for pair in pairs), 4, marked=is_unproved) for side in (0, 1))
        rows.append([name, len(pairs), percent(closed, 1), primal, dual])
    note = (
        "Means over the runs. The root gap is from the first LP to the best plan of any run or known. An integral is "
        f"that of the relative distance from the run's plan, or its bound, to that best plan, over {measure.words} "
        "from the start of the solve to its end; the distance is 1 while there is none."
    )
    note += " * Rests on unproved runs, whose integrals end where they stopped." * (not all(r.proved for _, r in runs))
    return Table(
        "Bounds", ["configuration", "runs", "root gap closed %", "primal integral", "dual integral"], rows, note
    )


def draw_bounds(runs: Runs, path: str, measure: Measure) -> None:
    """A panel for each case, with each run's bound as a line and its best plan as a dotted one."""
    by_case: dict[Case, list[Record]] = defaultdict(list)
    for job, record in runs:
        by_case[job.case].append(record)
    colours = dict(zip(by_configuration(runs), cycle(f"C{k}" for k in range(10))))
    across = min(len(by_case), _PANELS_ACROSS)
    down = math.ceil(len(by_case) / across)
    with canvas(path, (max(6.4, 4.2 * across), 1 + 3 * down)) as sheet:
        lines: dict[str, Any] = {}
        for place, (case, records) in enumerate(by_case.items(), 1):
            axes = sheet.add_subplot(down, across, place)
            axes.set_title(printable(case.label), fontsize="medium", parse_math=False)
            axes.set_xlabel(measure.words + " (s)" * measure.unit.endswith("s"))
            lines |= _panel(axes, [(each.configuration, history(each, measure)) for each in records], colours)
        if lines:
            legend(sheet, lines.values(), lines, "outside upper center", columns=min(len(lines), 1 + across))


def _panel(axes: Any, runs: list[tuple[str, list[Point]]], colours: Mapping[str, str]) -> dict[str, Any]:
    """Draw the runs of one case, and give a line of each configuration for the legend."""
    lines = {}
    lowest: list[float | None] = []
    highest: list[float | None] = []
    for name, points in runs:
        if not points:
            continue
        at, lower, upper = ([math.nan if value is None else value for value in column] for column in zip(*points))
        (lines[name],) = axes.step(at, lower, where="post", color=colours[name], linewidth=1.3)
        axes.step(at, upper, ":", where="post", color=colours[name], linewidth=1.3)
        start = points[1].at + _START * (points[-1].at - points[1].at)
        lowest += [point.lower_bound for point, following in pairwise(points) if following.at >= start]
        highest += points[-1][1:]
    low = min((value for value in lowest if value is not None), default=0.0)
    high = max((value for value in highest if value is not None), default=0.0)
    if high > low:
        axes.set_ylim(low - 0.05 * (high - low), high + 0.5 * (high - low))
    axes.set_xlim(left=0)
    axes.ticklabel_format(useOffset=False)
    axes.grid(alpha=0.3)
    return lines


def _gap(value: float | None, best: float) -> float:
    if value is None or value * best < 0:
        return 1.0
    return 0.0 if abs(value - best) <= OPTIMALITY else abs(value - best) / max(abs(value), abs(best))
