"""One web page that holds its own data, styles and scripts."""

import json
from importlib.resources import files
from string import Template

from bnp.domain.result import COST, Result, headline, status_text
from bnp.domain.summary import effort, message
from bnp.report import charts, sections
from bnp.report.layout import lay_out
from bnp.report.mapdata import map_data
from bnp.report.roster import Roster
from bnp.text.figures import counted
from bnp.text.markup import Html, escaped, joined, tag


def page(roster: Roster, result: Result, currency: str = "") -> str:
    """The page of a result whose plan, if it has one, has passed the checker."""
    from plotly.offline import get_plotlyjs

    instance, layout = roster.instance, lay_out(roster.instance)
    figures, cards = _charts(roster, result, currency)
    data = map_data(roster, layout)
    title, colours = instance.name or result.instance or "Plan", [leader["colour"] for leader in data["leaders"]]
    warnings = tag("ul", *(tag("li", warning) for warning in instance.import_warnings))
    texts = {
        "title": title,
        "status": status_text(result),
        "tone": "proved" if result.status == "optimal" and not result.side_constraints else "open",
        "state": "no-plan" if result.plan is None else "plan",
        "summary": _summary(roster, result, currency),
        "message": message(result.status, result.message),
        "source": sections.note(instance.source),
        "figures": joined(_figures(result, currency)),
        "notice": sections.notice(instance.import_warnings),
        "map_note": sections.note(layout.note),
        "leaders": sections.leader_list(roster, colours),
        "schedule": joined(_schedule(roster, result)),
        "handouts": joined(sections.handout(roster, *leader, title) for leader in zip(roster.weeks, colours)),
        "warnings": _card("warnings", "Warnings from the import", warnings) if instance.import_warnings else "",
        "cards": joined(cards),
        "data": Html(json.dumps({**data, "charts": figures}, separators=(",", ":")).replace("<", "\\u003c")),
        "style": Html(_asset("page.css") + _asset("print.css")),
        "plotly": Html(get_plotlyjs()),
        "script": Html("\n".join(map(_asset, ("labels.js", "map.js", "print.js", "page.js")))),
    }
    return Template(_asset("page.html")).substitute({name: escaped(text) for name, text in texts.items()})


def _summary(roster: Roster, result: Result, currency: str) -> str:
    instance = roster.instance
    size = counted(len(instance.ids), "community", "communities")
    if empty := len(instance.communities) - len(instance.ids):
        size += f" (and {empty} uninhabited)"
    size += f", {counted(instance.population.sum(), 'person', 'people')}."
    if result.plan is None:
        return f"{size} There is no plan."
    split = sections.cost_split(roster, result)
    costs = (f"{name.lower()} {sections.priced(f'{cost:,.2f}', currency)}" for name, cost in split.items())
    return f"{size} Each week: {', '.join(costs)}. The plan passed the checker."


def _figures(result: Result, currency: str) -> list[Html]:
    prices = ("Weekly cost", "Lower bound") if result.objective_name == COST else ("Weekly cost",)
    return [
        tag("div", tag("dt", name), tag("dd", sections.priced(value, currency) if name in prices else value))
        for name, value in headline(result).items()
    ]


def _charts(roster: Roster, result: Result, currency: str) -> tuple[dict[str, charts.Chart], list[Html]]:
    """The figures by the id of their element, and the cards that hold those elements."""
    titled, instance = {}, roster.instance
    if result.plan is not None:
        titled["costs"] = "Cost split", charts.costs(sections.cost_split(roster, result), currency)
        titled["leader-loads"] = "Leaders' workload", charts.leader_loads(roster)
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
    return {name: figure for name, (_, figure) in titled.items()}, cards


def _schedule(roster: Roster, result: Result) -> list[Html]:
    if result.plan is None:
        return []
    return [
        _card("weeks", "Each leader's week", tag("div", sections.week_table(roster), class_="long")),
        _card("hosts", "Who covers whom", tag("div", sections.host_table(roster, result), class_="long")),
    ]


def _card(name: str, title: str, *content: Html) -> Html:
    return tag("section", tag("h2", title), *content, id=name, class_="card")


def _asset(name: str) -> str:
    return (files("bnp.report") / "assets" / name).read_text(encoding="utf-8")
