"""Draws a sweep: the weekly cost against the objective or, where that is the cost, against what is swept."""

from collections import defaultdict

from bnp.domain.result import COST
from bnp.experiments.analysis.pictures import legend, picture
from bnp.experiments.design.cases import heading
from bnp.experiments.design.job import Job, Runs
from bnp.experiments.design.record import Record
from bnp.experiments.design.sweep import Sweep
from bnp.text.escaping import printable


def draw_trade_off(sweep: Sweep, runs: Runs, path: str) -> None:
    """A line runs along the first thing that is swept. An unproved point is hollow, with a bar to its bound."""
    along = next(iter([*dict(sweep.methods[0].varied), *sweep.compared, "max_distance"]))
    own = next((record.objective_name for _, record in runs if record.objective_name != COST), None)
    series: dict[str, list[tuple[float, Record]]] = defaultdict(list)
    for job, record in runs:
        if record.objective is not None:
            swept = _swept(sweep, job)
            others = [f"{heading(name)} = {value:.12g}" for name, value in swept.items() if name != along]
            method = [str(job.configuration.method)] * sweep.compares_methods
            place = swept.get(along, job.case.parameters.max_distance)
            series[", ".join([job.case.name, *others, *method])].append((place, record))
    with picture(path) as axes:
        lines = []
        for points in series.values():
            places, records = zip(*sorted(points, key=lambda point: point[0]))
            across = [record.objective for record in records] if own else places
            lines += axes.plot(across, [record.cost for record in records], "o-")
            for x, record in zip(across, records):
                if not record.proved:
                    ends = (
                        ([record.lower_bound, x], [record.cost] * 2)
                        if own
                        else ([x, x], [record.lower_bound, record.cost])
                    )
                    axes.plot(*ends, ":", color=lines[-1].get_color())
                    axes.plot(x, record.cost, "o", color=lines[-1].get_color(), markerfacecolor="white")
        axes.set_xlabel(printable(own or heading(along)), parse_math=False)
        axes.set_ylabel("weekly cost")
        if not all(record.proved for points in series.values() for _, record in points):
            axes.set_title("A hollow point is not proved optimal; dots lead to its bound.", fontsize=9)
        if lines:
            legend(axes, lines, series)


def _swept(sweep: Sweep, job: Job) -> dict[str, float]:
    return {name: getattr(job.case.parameters, name) for name in sweep.axes} | dict(job.configuration.varied)
