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
from bnp.report.layout import lay_out
from bnp.report.names import full_name, label
from bnp.report.programme import by_season, season_heading
from bnp.report.roster import Roster, Trip, Week, costs
from bnp.text.figures import amount, counted
from bnp.text.markup import Html, joined, table, tag

_DAY = ("Day", "Route", "Visits", "km", "Hours")
_PRICES = ("worker_salary", "leader_salary", "cost_per_km", "budget")


def leader_list(year: Sequence[Roster], colours: Sequence[str]) -> Html:
    """A button for each leader, and under it the week, which shows while that leader is picked."""
    return joined(_leader(year, k, colour) for k, colour in enumerate(colours))


def _leader(year: Sequence[Roster], k: int, colour: str) -> Html:
    first, week = year[0], year[0].weeks[k]
    standing = tag("em", words) if (words := _standing(first, week)) else ""
    load = tag("small", by_season(year, lambda roster: _load(roster.weeks[k])))
    name = tag("span", tag("b", label(first.instance.inhabited[week.base])), standing, load)
    badge = tag("i", str(week.number), **({"class_": "existing"} if week.existing else {}))
    button = tag("button", badge, name, class_="leader", data_leader=k)
    days = by_season(year, lambda roster: _day_buttons(roster, roster.weeks[k]))
    return tag("li", button, tag("div", days, class_="week"), style=f"--colour:{colour}")


def _standing(roster: Roster, week: Week) -> str:
    """Empty in a plain instance."""
    words = ["existing" if week.existing else "new"] * roster.tells_new
    return ", ".join(words + ["at a clinic"] * roster.instance.inhabited[week.base].clinic)


def _leader_name(roster: Roster, week: Week) -> str:
    return " · ".join(filter(None, (full_name(roster.instance.inhabited[week.base]), _standing(roster, week))))


def _day_buttons(roster: Roster, week: Week) -> Html:
    return joined(
        tag(
            "button",
            tag("small", f"Day {day + 1} · {trip.km:.1f} km · {trip.hours:.1f} h"),
            _itinerary(roster, trip),
            class_="day",
            data_day=day,
        )
        for day, trip in enumerate(week.trips)
    )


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
    ] or [["", "No visits to make", "", "", ""]]


def week_table(roster: Roster) -> Html:
    rows = []
    for week in roster.weeks:
        leader = [str(week.number), _leader_name(roster, week)]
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
    return table([*_host_columns(roster), *["Of them juniors"] * bool(counts), "Leader"], rows, text=(0, 1))


def _host_columns(roster: Roster) -> list[str]:
    return ["Host", "Covers", "People", "Workers", *["Existing", "New"] * roster.tells_new]


def _host(roster: Roster, host: int, names: Sequence[str]) -> list[str]:
    covers = ", ".join(names[j] for j in roster.covered[host]) or "Nobody"
    staff = roster.workers[host], *roster.staffing(host) * roster.tells_new
    return [names[host], covers, amount(roster.people(host)), *map(amount, staff)]


def handouts(year: Sequence[Roster], colours: Sequence[str], title: str) -> Html:
    """What shows only in print: a leader's page for each season, after the whole maps that the front page lacks."""
    pages = [
        _handout(roster, k, leader, colour, title)
        for leader, colour in enumerate(colours)
        for k, roster in enumerate(year)
    ]
    maps = [
        tag(
            "section",
            season_heading(roster),
            note(lay_out(roster.instance, roster.season).note),
            tag("div", class_="paper-map", data_of=k),
            class_="handout whole",
        )
        for k, roster in enumerate(year)
    ]
    return joined(maps[1:] + pages)


def _handout(roster: Roster, season: int, leader: int, colour: str, title: str) -> Html:
    """The page's script draws its map."""
    week = roster.weeks[leader]
    columns = [f"Leader {week.number} visits", *_host_columns(roster)[1:], "Visits"]  # they repeat on a second page
    hosts = ([*_host(roster, j, roster.names), amount(visits)] for j, visits in roster.visited_by(week).items())
    return tag(
        "section",
        tag("h2", f"Leader {week.number}: {_leader_name(roster, week)}"),
        note(f"{title} · {_load(week)} · {week.hours:.1f} hours"),
        tag("h3", "The week" if roster.season is None else f"The week in the season {roster.season}"),
        table(_DAY, _days(roster, week), text=(0, 1)),
        tag("div", class_="paper-map", data_of=season, data_leader=leader),
        joined([tag("h3", "The workers to visit"), table(columns, hosts, text=(0, 1))] if week.visits else []),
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


def cost_split(year: Sequence[Roster], result: Result) -> dict[str, float]:
    return costs(year) | {f"By {name}": extra for name, extra in result.extra_costs.items()}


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
    meanings = {f.name: f.metadata["help"] for f in fields(parameters)}
    rows = (
        [
            name,
            meanings[name],
            value if isinstance(value, str) else priced(f"{value:.12g}", currency * (name in _PRICES)),
        ]
        for name, value in parameters.to_dict().items()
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
