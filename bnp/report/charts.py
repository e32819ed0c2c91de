"""The page's charts, as Plotly figures. A user's text in them is escaped."""

import html
from collections.abc import Callable, Collection
from typing import Any

from bnp.domain.result import COST, UNCOVERED, Result, lower_bound
from bnp.domain.statistics import Bounds
from bnp.report.colours import ALERT, MUTED, NEAR, PALETTE
from bnp.report.roster import Roster
from bnp.text.figures import amount, money

Chart = dict[str, Any]
BLUE, ORANGE = PALETTE[:2]


def costs(split: dict[str, float], currency: str) -> Chart:
    return _shares(split, "{:,.2f}".format, _cost_title(currency))


def cover(roster: Roster) -> Chart:
    """The people, by how they fare."""
    groups: dict[str, Collection[int]] = {
        "Covered": roster.host_of,
        "Near a clinic": roster.near_clinic,
        "Uncovered": roster.uncovered,
    }
    split = {name: float(roster.instance.population[list(members)].sum()) for name, members in groups.items()}
    chart = _shares(split, amount, "people", [BLUE, NEAR, ALERT])
    chart["layout"]["yaxis"]["automargin"] = True
    return chart


def _shares(split: dict[str, float], text: Callable[[float], str], title: str, colour: str | list[str] = BLUE) -> Chart:
    total = sum(split.values()) or 1.0
    bars: Chart = {
        "type": "bar",
        "orientation": "h",
        "y": list(map(html.escape, split)),
        "x": list(split.values()),
        "hoverinfo": "skip",
    }
    bars |= {"text": [f"{text(part)} ({part / total:.1%})" for part in split.values()], "marker": {"color": colour}}
    low, high = min(split.values()), max(split.values())
    xaxis = _axis(title, rangemode="normal" if high else "nonnegative")
    if low < 0:  # room for its text
        xaxis["range"] = [low - 0.4 * (high - low), high]
    return {"data": [bars], "layout": {"xaxis": xaxis, "yaxis": {"autorange": "reversed", "ticksuffix": " "}}}


def leader_loads(roster: Roster) -> Chart:
    parameters, numbers = roster.instance.parameters, [week.number for week in roster.weeks]
    visiting = [sum(trip.visiting_hours for trip in week.trips) for week in roster.weeks]
    riding = [sum(trip.riding_hours for trip in week.trips) for week in roster.weeks]
    bars = [
        {"type": "bar", "name": name, "x": numbers, "y": hours, "marker": {"color": colour}}
        | {"hovertemplate": "Leader %{x}: %{y:.1f} h"}
        for name, hours, colour in (("Visiting", visiting, BLUE), ("Riding", riding, ORANGE))
    ]
    axes = {"xaxis": _axis("leader", dtick=1 + len(numbers) // 15), "yaxis": _axis("hours a week")}
    limit = _limit(parameters.work_days * parameters.day_hours)
    return {"data": bars, "layout": {**axes, **limit, "barmode": "stack", "showlegend": True}}


def worker_loads(roster: Roster) -> Chart:
    """Each worker's people, the busiest first. A host's people are shared evenly among its workers."""
    hosts = sorted(((roster.people(host) / count, count) for host, count in roster.workers.items()), reverse=True)
    middles, before = [], 0
    for _, count in hosts:
        middles.append(before + (count + 1) / 2)
        before += count
    bars: Chart = {"type": "bar", "x": middles, "y": [people for people, _ in hosts], "width": [n for _, n in hosts]}
    bars |= {"marker": {"color": BLUE}, "hovertemplate": "%{width} × %{y:,.0f} people<extra></extra>"}
    axes = {"xaxis": _axis("workers, busiest first", dtick=None if before > 8 else 1), "yaxis": _axis("people served")}
    return {"data": [bars], "layout": {**axes, **_limit(roster.instance.parameters.max_population)}}


def bounds(result: Result, currency: str) -> Chart:
    """Both bounds. The view starts near the last ones, since a first bound near 0 would flatten the rest."""
    statistics = result.statistics
    end = Bounds(max(statistics.seconds, statistics.history[-1].seconds), result.lower_bound, result.objective)
    history = [*statistics.history, end]
    upper, lower = [point.objective for point in history], [point.lower_bound for point in history]
    costs, proven = list(map(money, upper)), [lower_bound(bound, result) for bound in lower]
    lines = [
        {"name": name, "x": [point.seconds for point in history], "y": values, "mode": "lines+markers"}
        | {"line": {"shape": "hv", "color": colour}, "marker": {"size": 4}}
        | {"text": texts, "hovertemplate": "%{text} at %{x:.2f} s"}
        for name, values, texts, colour in (("Best plan", upper, costs, ORANGE), ("Lower bound", lower, proven, BLUE))
    ]
    top = result.lower_bound if result.objective is None else result.objective
    low, high = result.lower_bound - 0.2 * abs(result.lower_bound), top + 0.25 * abs(top)
    near = [value for value in (*upper, *lower) if value is not None and low <= value <= high]
    margin = 0.08 * (max(near) - min(near)) or 0.01 * abs(top) or 1.0
    titles = {COST: _cost_title(currency), UNCOVERED: "people left uncovered"}
    yaxis = _axis(titles.get(result.objective_name, html.escape(result.objective_name)))
    yaxis["range"] = [min(near) - margin, max(near) + margin]
    return {
        "data": lines,
        "layout": {"xaxis": _axis("seconds", rangemode="tozero"), "yaxis": yaxis, "showlegend": True},
    }


def _axis(title: str, **settings: object) -> Chart:
    return {"title": {"text": title}, "automargin": True, "zeroline": False, **settings}


def _cost_title(currency: str) -> str:
    return f"weekly cost ({html.escape(currency, quote=False)})" if currency else "weekly cost"


def _limit(value: float) -> Chart:
    line = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": value, "y1": value}
    note = {"xref": "paper", "x": 1, "y": value, "text": f"limit {value:g}", "showarrow": False, "yanchor": "bottom"}
    return {"shapes": [line | {"line": {"color": MUTED, "dash": "dash", "width": 1}}], "annotations": [note]}
