"""One web page that holds its own data, styles and scripts."""

import json
from importlib.resources import files
from string import Template

from bnp.domain.result import Result, headline, status_text
from bnp.domain.summary import effort, message
from bnp.report import charts, sections
from bnp.report.layout import lay_out
from bnp.report.mapdata import map_data
from bnp.report.roster import Roster
from bnp.text.figures import counted
from bnp.text.markup import Html, escaped, joined, tag


def page(roster: Roster, result: Result) -> str:
    """The page of a result whose plan, if it has one, has passed the checker."""
    from plotly.offline import get_plotlyjs

    instance, layout = roster.instance, lay_out(roster.instance)
    figures, cards = _charts(roster, result)
    data = map_data(roster, layout)
    size = counted(len(instance.ids), "community", "communities")
    if empty := len(instance.communities) - len(instance.ids):
        size += f" (and {empty} uninhabited)"
    people = counted(instance.population.sum(), "person", "people")
    checked = "There is no plan." if result.plan is None else "The plan passed the checker."
    texts = {
        "title": instance.name or result.instance or "Plan",
        "status": status_text(result),
        "tone": "proved" if result.status == "optimal" and not result.side_constraints else "open",
        "state": "no-plan" if result.plan is None else "plan",
        "summary": f"{size}, {people}. {effort(result.method, result.statistics)} {checked}",
        "message": message(result.status, result.message),
        "source": sections.note(instance.source),
        "figures": joined(tag("div", tag("dt", name), tag("dd", value)) for name, value in headline(result).items()),
        "map_note": sections.note(layout.note),
        "leaders": sections.leader_list(roster, [leader["colour"] for leader in data["leaders"]]),
        "cards": joined(cards),
        "tables": joined(_tables(roster, result)),
        "data": Html(json.dumps({**data, "charts": figures}, separators=(",", ":")).replace("<", "\\u003c")),
        "style": Html(_asset("page.css")),
        "plotly": Html(get_plotlyjs()),
        "script": Html("\n".join(map(_asset, ("labels.js", "map.js", "page.js")))),
    }
    return Template(_asset("page.html")).substitute({name: escaped(text) for name, text in texts.items()})


def _charts(roster: Roster, result: Result) -> tuple[dict[str, charts.Chart], list[Html]]:
    """The figures by the id of their element, and the cards that hold those elements."""
    titled = {}
    if result.plan is not None:
        titled["costs"] = "Cost split", charts.costs(roster)
        titled["leader-loads"] = "Leaders' workload", charts.leader_loads(roster)
        titled["worker-loads"] = "Workers' workload", charts.worker_loads(roster)
    if result.statistics.history:
        titled["bounds"] = "Bounds over time", charts.bounds(result)
    cards = [_card(title, tag("div", id=name, class_="chart")) for name, (title, _) in titled.items()]
    if not result.statistics.history:
        cards.append(_card("Bounds over time", sections.note("The result records no history of its bounds.")))
    cards.append(_card("Plug-ins", sections.plugins(result)))
    cards.append(_card("Parameters", sections.parameter_table(result.parameters)))
    return {name: figure for name, (_, figure) in titled.items()}, cards


def _tables(roster: Roster, result: Result) -> list[Html]:
    if result.plan is None:
        return []
    tables = {"Each leader's week": sections.week_table(roster), "Who covers whom": sections.host_table(roster)}
    return [_card(title, tag("div", content, class_="long")) for title, content in tables.items()]


def _card(title: str, content: Html) -> Html:
    return tag("section", tag("h2", title), content, class_="card")


def _asset(name: str) -> str:
    return (files("bnp.report") / "assets" / name).read_text(encoding="utf-8")
