"""The page's lists and tables."""

import textwrap
from collections.abc import Sequence
from dataclasses import fields

from bnp.domain.checker import check
from bnp.domain.instance import Instance
from bnp.domain.parameters import Parameters
from bnp.domain.result import Result, lower_bound
from bnp.domain.summary import plugin_table
from bnp.domain.variants import VARIANTS, described, juniors, unchecked
from bnp.report.names import full_name, label
from bnp.report.roster import Roster, Trip, Week
from bnp.text.figures import amount, counted
from bnp.text.markup import Html, joined, table, tag

_DAY = ("Day", "Route", "Visits", "km", "Hours")
_HOST = ("Host", "Covers", "People", "Workers")
_PRICES = ("worker_salary", "leader_salary", "cost_per_km")


def leader_list(roster: Roster, colours: Sequence[str]) -> Html:
    """A button for each leader, and under it the week, which shows while that leader is picked."""
    return joined(_leader(roster, week, colour) for week, colour in zip(roster.weeks, colours))


def _leader(roster: Roster, week: Week, colour: str) -> Html:
    name = tag("span", tag("b", label(roster.instance.inhabited[week.base])), tag("small", _load(week)))
    button = tag("button", tag("i", str(week.number)), name, class_="leader", data_leader=week.number - 1)
    days = (
        tag(
            "button",
            tag("small", f"Day {day + 1} · {trip.km:.1f} km · {trip.hours:.1f} h"),
            _itinerary(roster, trip),
            class_="day",
            data_day=day,
        )
        for day, trip in enumerate(week.trips)
    )
    return tag("li", button, tag("div", *days, class_="week"), style=f"--colour:{colour}")


def _load(week: Week) -> str:
    return f"{counted(len(week.trips), 'day')} · {counted(week.visits, 'visit')} · {week.km:.1f} km"


def _itinerary(roster: Roster, trip: Trip) -> str:
    names = [roster.names[stop] for stop in trip.stops]
    stops = [f"{name} ({counted(n, 'visit')})" if n else name for name, n in zip(names, trip.visits)]
    return f"At home in {stops[0]}" if trip.at_home else " → ".join(stops)


def _days(roster: Roster, week: Week) -> list[list[str]]:
    return [
        [str(day), _itinerary(roster, trip), amount(sum(trip.visits)), f"{trip.km:.1f}", f"{trip.hours:.1f}"]
        for day, trip in enumerate(week.trips, 1)
    ]


def week_table(roster: Roster) -> Html:
    rows = []
    for week in roster.weeks:
        leader = [str(week.number), full_name(roster.instance.inhabited[week.base])]
        rows += [[*(["", ""] if k else leader), *day] for k, day in enumerate(_days(roster, week))]
    return table(["Leader", "Base", *_DAY], rows, text=(0, 1, 2, 3))


def host_table(roster: Roster, result: Result) -> Html:
    names, counts = [full_name(place) for place in roster.instance.inhabited], juniors(result)
    rows = (
        [
            *_host(roster, j, names),
            *([amount(counts[roster.instance.ids[j]])] if counts else ()),
            ", ".join(map(str, roster.supervisors(j))),
        ]
        for j in sorted(roster.workers)
    )
    return table([*_HOST, *["Of them juniors"] * bool(counts), "Leader"], rows, text=(0, 1))


def _host(roster: Roster, host: int, names: Sequence[str]) -> list[str]:
    covers = ", ".join(names[j] for j in roster.covered[host])
    return [names[host], covers, amount(roster.people(host)), amount(roster.workers[host])]


def handout(roster: Roster, week: Week, colour: str, title: str) -> Html:
    """A leader's own page, which shows only in print. The page's script draws its map."""
    hosts = ([*_host(roster, j, roster.names), amount(visits)] for j, visits in roster.visited_by(week).items())
    return tag(
        "section",
        tag("h2", f"Leader {week.number}: {full_name(roster.instance.inhabited[week.base])}"),
        note(f"{title} · {_load(week)} · {week.hours:.1f} hours"),
        tag("h3", "The week"),
        table(_DAY, _days(roster, week), text=(0, 1)),
        tag("div", class_="paper-map"),
        tag("h3", "The workers to visit"),
        table([f"Leader {week.number} visits", *_HOST[1:], "Visits"], hosts, text=(0, 1)),  # repeats on a second page
        class_="handout",
        style=f"--colour:{colour}",
    )


def notice(warnings: Sequence[str]) -> Html:
    """The start of the first warnings, short enough to share a page with the map."""
    if not warnings:
        return Html()
    link = tag("a", f"{counted(len(warnings), 'warning')} from the import", href="#warnings")
    starts = [textwrap.shorten(warning, 110, placeholder=" …") for warning in warnings[:3]]
    return tag("p", link, ", in full below: ", " · ".join(starts), id="notice", class_="open")


def cost_split(roster: Roster, result: Result) -> dict[str, float]:
    return roster.costs() | {f"By {name}": extra for name, extra in result.extra_costs.items()}


def changed_model(instance: Instance, result: Result) -> Html:
    """The variants with what the checker measured of them, and the values of own variables."""
    if result.plan is None:
        return Html()
    measured = check(instance, result).figures if result.variants else {}
    figures = [[name, amount(value)] for name, value in measured.items()]
    values = [[name, f"{value:.6g}"] for name, value in result.variables.items() if round(value, 6)]
    known = "; ".join(described(result, name) for name in result.variants if name in VARIANTS)
    return joined(
        [
            note(known and f"Checked under the rules of {known}."),
            note(f"Not checked: {', '.join(others)}.") if (others := unchecked(result)) else "",
            table(["Measure", "Value"], figures, text=(0,)) if figures else "",
            tag("div", table(["Variable", "Value"], values, text=(0,)), class_="long") if values else "",
        ]
    )


def parameter_table(parameters: Parameters, currency: str) -> Html:
    rows = (
        [f.name, f.metadata["help"], priced(f"{getattr(parameters, f.name):.12g}", currency * (f.name in _PRICES))]
        for f in fields(parameters)
    )
    return table(["Parameter", "Meaning", "Value"], rows, text=(0, 1))


def priced(figure: str, currency: str) -> str:
    return f"{figure} {currency}" if currency and figure[-1].isdigit() else figure


def plugins(result: Result) -> Html:
    statistics = result.statistics
    roots = {"before cuts": statistics.root_bound_before_cuts, "after cuts": statistics.root_bound}
    root = ", ".join(f"{lower_bound(bound, result)} {when}" for when, bound in roots.items() if bound is not None)
    records = plugin_table(statistics) if statistics.plugins else note("The result records no plug-ins.")
    return joined([records, note(f"Root bound: {root}.") if root else ""])


def note(text: str) -> Html:
    return tag("p", text, class_="note") if text else Html()
