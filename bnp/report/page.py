"""One web page that holds its own data, styles and scripts."""

import json
from collections.abc import Mapping, Sequence
from importlib.resources import files
from string import Template

from bnp.domain.result import COST, Result, headline, status_text
from bnp.domain.summary import effort, message
from bnp.report import charts, programme, sections
from bnp.report.layout import lay_out
from bnp.report.mapdata import map_data
from bnp.report.programme import by_season
from bnp.report.roster import Roster
from bnp.text.figures import counted
from bnp.text.markup import Html, escaped, joined, tag


def page(year: Sequence[Roster], result: Result, currency: str = "") -> str:
    """The page of a result whose plan, if it has one, has passed the checker."""
    from plotly.offline import get_plotlyjs

    instance = year[0].instance
    figures, cards = _charts(year, result, currency)
    seasons = [map_data(roster, lay_out(instance, roster.season)) for roster in year]
    for data, roster in zip(seasons, year):
        data["charts"] = {"leader-loads": charts.leader_loads(roster)} if roster.weeks else {}
    title, colours = instance.name or result.instance or "Plan", [leader["colour"] for leader in seasons[0]["leaders"]]
    warnings = tag("ul", *(tag("li", warning) for warning in instance.import_warnings))
    texts = {
        "title": title,
        "status": status_text(result),
        "tone": "proved" if result.status == "optimal" and not result.side_constraints else "open",
        "state": "no-plan" if result.plan is None else "plan",
        "summary": _summary(year, result, currency),
        "message": message(result.status, result.message),
        "source": sections.note(instance.source),
        "figures": joined(_figures(result, currency)),
        "notice": sections.notice(instance.import_warnings),
        "map_note": by_season(year, lambda roster: sections.note(lay_out(instance, roster.season).note)),
        "paper_note": sections.note(lay_out(instance, year[0].season).note),
        "switch": programme.season_switch(year),
        "season": programme.season_heading(year[0]),
        "programme": _programme(year, currency),
        "leaders": sections.leader_list(year, colours),
        "schedule": joined(_schedule(year, result)),
        "handouts": sections.handouts(year, colours, title),
        "warnings": _card("warnings", "Warnings from the import", warnings) if instance.import_warnings else "",
        "cards": joined(cards),
        "data": for_script({"seasons": seasons, "charts": figures}),
        "style": Html(asset("page.css") + asset("print.css")),
        "plotly": Html(get_plotlyjs()),
        "script": Html("\n".join(map(asset, ("labels.js", "map.js", "print.js", "page.js")))),
    }
    return filled(asset("page.html"), texts)


def filled(template: str, texts: Mapping[str, str]) -> str:
    """The template with each `$name` replaced. A text is escaped unless it is `Html`."""
    return Template(template).substitute({name: escaped(text) for name, text in texts.items()})


def for_script(data: object) -> Html:
    """JSON that cannot end its `script` element."""
    return Html(json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"))


def _summary(year: Sequence[Roster], result: Result, currency: str) -> str:
    instance = year[0].instance
    size = counted(int((instance.population > 0).sum()), "community", "communities")
    if empty := len(instance.communities) - len(instance.ids):
        size += f" (and {empty} uninhabited)"
    if clinics := sum(place.clinic for place in instance.inhabited):
        size += f", {counted(clinics, 'clinic')}"
    size += f", {counted(instance.population.sum(), 'person', 'people')}."
    if result.plan is None:
        return f"{size} There is no plan."
    split = sections.cost_split(year, result)
    costs = (f"{name.lower()} {sections.priced(f'{cost:,.2f}', currency)}" for name, cost in split.items())
    when = "The mean week" if instance.seasons else "Each week"
    return f"{size} {when}: {', '.join(costs)}. The plan passed the checker."


def _figures(result: Result, currency: str) -> list[Html]:
    prices = ["Weekly cost", "Budget", *["Lower bound"] * (result.objective_name == COST)]
    return [
        tag("div", tag("dt", name), tag("dd", sections.priced(value, currency) if name in prices else value))
        for name, value in headline(result).items()
    ]


def _charts(year: Sequence[Roster], result: Result, currency: str) -> tuple[dict[str, charts.Chart], list[Html]]:
    """The figures by the id of their element, and the cards that hold those elements.

    The figure of the leaders' workload is not among them: each season has its own.
    """
    titled: dict[str, tuple[str, charts.Chart | None]] = {}
    roster, instance = year[0], year[0].instance
    if result.plan is not None:
        titled["costs"] = "Cost split", charts.costs(sections.cost_split(year, result), currency)
        if roster.near_clinic or roster.uncovered:
            titled["cover"] = "Cover", charts.cover(roster)
    if roster.weeks:
        titled["leader-loads"] = _seasonal(year, "Leaders' workload"), None
    if roster.workers:
        titled["worker-loads"] = "Workers' workload", charts.worker_loads(roster)
    if result.statistics.history:
        titled["bounds"] = "Bounds over time", charts.bounds(result, currency)
    cards = [_card(f"{name}-card", title, tag("div", id=name, class_="chart")) for name, (title, _) in titled.items()]
    if not result.statistics.history:
        cards.append(
            _card("bounds-card", "Bounds over time", sections.note("The result records no history of its bounds."))
        )
    if changed := sections.changed_model(instance, result):
        cards.insert(0, _card("model", "The changed model", changed))
    cards.append(
        _card("solver", "Solver", sections.note(effort(result.method, result.statistics)), sections.plugins(result))
    )
    cards.append(_card("parameters", "Parameters", sections.parameter_table(result.parameters, currency)))
    return {name: figure for name, (_, figure) in titled.items() if figure}, cards


def _schedule(year: Sequence[Roster], result: Result) -> list[Html]:
    if not year[0].weeks:
        return []
    hosts = by_season(year, lambda roster: sections.host_table(roster, result))
    return [
        _card("weeks", _seasonal(year, "Each leader's week"), _long(by_season(year, sections.week_table))),
        _card("hosts", _seasonal(year, "Who covers whom"), _long(hosts)),
    ]


def _programme(year: Sequence[Roster], currency: str) -> Html:
    """The cards of a programme as it stands, each only where it has something to tell."""
    roster, p, cards = year[0], year[0].parameters, []
    if roster.has_plan and roster.tells_new:
        cards.append(_card("staff", "Existing and new staff", programme.staff_table(roster)))
    if roster.has_plan and roster.season is not None:
        cards.append(_card("seasons", "A week's riding, by season", programme.season_table(year, currency)))
    if roster.uncovered:
        left = sections.note(f"{programme.people_in(roster, roster.uncovered)}.")
        cards.append(_card("uncovered", "Left uncovered", left, _long(programme.uncovered_table(roster))))
    if any(place.clinic for place in roster.instance.inhabited):
        near = f"Within {p.clinic_radius:g} km of one, and in no need of cover: "
        near += f"{programme.people_in(roster, roster.near_clinic)}."
        cards.append(_card("clinics", "Clinics", sections.note(near), _long(programme.clinic_table(roster))))
    return tag("div", *cards, id="programme") if cards else Html()


def _seasonal(year: Sequence[Roster], title: str) -> Html:
    return by_season(year, lambda roster: title if roster.season is None else f"{title} · {roster.season}")


def _long(table: Html) -> Html:
    return tag("div", table, class_="long")


def _card(name: str, title: str, *content: Html) -> Html:
    return tag("section", tag("h2", title), *content, id=name, class_="card")


def asset(name: str) -> str:
    return (files("bnp.report") / "assets" / name).read_text(encoding="utf-8")
