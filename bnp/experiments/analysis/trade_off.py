"""Draws a sweep: the people covered under a budget, or else the weekly cost, against what is swept.

Under an own objective, it is the weekly cost against that.
"""

from collections import defaultdict
from itertools import cycle
from typing import Any, NamedTuple

from bnp.experiments.analysis.cover import cover
from bnp.experiments.design.cases import Value, heading, value_text
from bnp.experiments.design.job import Job, Runs
from bnp.experiments.design.record import Record
from bnp.experiments.design.sweep import Sweep
from bnp.io.pictures import legend, picture
from bnp.text.escaping import printable


class _Point(NamedTuple):
    x: Value
    y: float | None
    bound: tuple[Value, float | None] | None
    """Where the point may yet move to; None if it is proved."""


def draw_trade_off(sweep: Sweep, runs: Runs, path: str) -> None:
    """An unproved point is hollow, with a bar to its bound."""
    along, budgeted = _along(sweep, runs), any(record.budgeted for _, record in runs)
    own = None if budgeted else next((record.own_objective for _, record in runs if record.own_objective), None)
    curves: dict[str, dict[Any, _Point]] = defaultdict(dict)
    for job, record in runs:
        values = vars(job.case.parameters) | dict(job.configuration.varied)
        others = [name for name in (*sweep.axes, *dict(job.configuration.varied)) if name != along]
        names = [job.case.name, *(f"{heading(name)} = {value_text(values[name])}" for name in others)]
        names += [str(job.configuration.method)] * sweep.compares_methods
        curve = curves[", ".join(names)]
        if record.objective is not None:
            curve[values[along]] = _point(job, record, values[along], budgeted, bool(own))
    with picture(path) as axes:
        shapes = zip(curves.values(), cycle("osD^v<>"))
        lines = [_curve(axes, [points[place] for place in sorted(points)], shape) for points, shape in shapes]
        axes.set_xlabel(printable(own or ("weekly budget" if along == "budget" else heading(along))), parse_math=False)
        axes.set_ylabel("people covered" if budgeted else "weekly cost")
        if budgeted:
            _count_people(axes, runs)
        if any(point.bound for points in curves.values() for point in points.values()):
            axes.set_title("A hollow point is not proved optimal; dots lead to its bound.", fontsize=9)
        legend(axes, lines, (name if points else f"{name}: no plan" for name, points in curves.items()))


def _along(sweep: Sweep, runs: Runs) -> str:
    """What a curve runs along: the budget if that is swept, or else the first thing that is, and a number by choice."""
    swept = [*dict(sweep.methods[0].varied), *sweep.compared, *sweep.axes]
    fixed = "budget" if all(record.budgeted for _, record in runs) else "max_distance"
    return min(swept, key=lambda name: (name != "budget", name == "leaders_at"), default=fixed)


def _point(job: Job, record: Record, place: Value, budgeted: bool, own: bool) -> _Point:
    if budgeted and (people := cover(job.case, record)):
        point = _Point(place, people.covered, (place, people.most_covered))
    elif own:
        point = _Point(record.objective, record.cost, (record.lower_bound, record.cost))
    else:
        point = _Point(place, record.cost, (place, record.lower_bound))
    return point._replace(bound=None) if record.proved else point


def _curve(axes: Any, points: list[_Point], shape: str) -> Any:
    (line,) = axes.plot([point.x for point in points], [point.y for point in points], marker=shape)
    for x, y, bound in points:
        if bound:
            end = "_" if bound[0] == x else "|"
            axes.plot(*zip((x, y), bound), ":", color=line.get_color(), marker=end, markevery=[1])
            axes.plot([x], [y], shape, color=line.get_color(), markerfacecolor="white")
    return line


def _count_people(axes: Any, runs: Runs) -> None:
    """From nobody to everyone, and in percent too where all instances have as many people."""
    totals = {float(job.case.instance.population.sum()) for job, _ in runs}
    everyone = max(totals)
    axes.set_ylim(-0.03 * everyone, 1.03 * everyone)
    axes.yaxis.set_major_formatter("{x:,.12g}")
    if len(totals) == 1:
        shares = (lambda people: 100 * people / everyone, lambda share: share * everyone / 100)
        axes.secondary_yaxis("right", functions=shares).set_ylabel("% of all people")
