"""The page's lists and tables."""

from collections.abc import Sequence
from dataclasses import fields

from bnp.domain.parameters import Parameters
from bnp.domain.result import Result, lower_bound
from bnp.domain.summary import plugin_table
from bnp.report.names import full_name, label
from bnp.report.roster import Roster, Trip, Week
from bnp.text.figures import amount, counted
from bnp.text.markup import Html, joined, table, tag


def leader_list(roster: Roster, colours: Sequence[str]) -> Html:
    """A button for each leader, and under it the week, which shows while that leader is picked."""
    return joined(_leader(roster, week, colour) for week, colour in zip(roster.weeks, colours))


def _leader(roster: Roster, week: Week, colour: str) -> Html:
    load = f"{counted(len(week.trips), 'day')} · {counted(week.visits, 'visit')} · {week.km:.1f} km"
    name = tag("span", tag("b", label(roster.instance.inhabited[week.base])), tag("small", load))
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


def _itinerary(roster: Roster, trip: Trip) -> str:
    names = [label(roster.instance.inhabited[stop]) for stop in trip.stops]
    stops = [f"{name} ({counted(n, 'visit')})" if n else name for name, n in zip(names, trip.visits)]
    return f"At home in {stops[0]}" if trip.at_home else " → ".join(stops)


def week_table(roster: Roster) -> Html:
    rows = []
    for week in roster.weeks:
        base = full_name(roster.instance.inhabited[week.base])
        for day, trip in enumerate(week.trips, 1):
            leader = [str(week.number), base] if day == 1 else ["", ""]
            figures = [amount(sum(trip.visits)), f"{trip.km:.1f}", f"{trip.hours:.1f}"]
            rows.append([*leader, str(day), _itinerary(roster, trip), *figures])
    return table(["Leader", "Base", "Day", "Route", "Visits", "km", "Hours"], rows, text=(0, 1, 2, 3))


def host_table(roster: Roster) -> Html:
    places = roster.instance.inhabited
    rows = (
        [
            full_name(places[host]),
            ", ".join(full_name(places[j]) for j in roster.covered[host]),
            amount(roster.people(host)),
            amount(count),
            ", ".join(map(str, roster.supervisors(host))),
        ]
        for host, count in sorted(roster.workers.items())
    )
    return table(["Host", "Covers", "People", "Workers", "Leader"], rows, text=(0, 1))


def parameter_table(parameters: Parameters) -> Html:
    rows = ([f.name, f.metadata["help"], f"{getattr(parameters, f.name):.12g}"] for f in fields(parameters))
    return table(["Parameter", "Meaning", "Value"], rows, text=(0, 1))


def plugins(result: Result) -> Html:
    statistics = result.statistics
    roots = {"before cuts": statistics.root_bound_before_cuts, "after cuts": statistics.root_bound}
    root = ", ".join(f"{lower_bound(bound, result)} {when}" for when, bound in roots.items() if bound is not None)
    records = plugin_table(statistics) if statistics.plugins else note("The result records no plug-ins.")
    return joined([records, note(f"Root bound: {root}.") if root else ""])


def note(text: str) -> Html:
    return tag("p", text, class_="note") if text else Html()
