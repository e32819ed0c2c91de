"""A result as tables. A notebook shows them, and the page shares some."""

from bnp.problem.plan import Leader
from bnp.problem.result import Result, Statistics
from bnp.report.markup import Html, escaped, table, tag
from bnp.report.wording import amount, counted, gap, lower_bound, money, status_text

__all__ = ["result_html"]


def result_html(result: Result) -> str:
    """A result for a notebook: the figures first, with the leaders and plug-ins folded away."""
    figures = headline(result)
    parts = [
        tag("p", tag("strong", f"{result.instance or 'Result'}: "), status_text(result)),
        message(result),
        table(list(figures), [list(figures.values())], text=()),
        tag("p", effort(result)),
    ]
    if result.plan is not None:
        leaders = table(["Base", "Days", "Visits", "km", "Routes"], map(_leader_row, result.plan.leaders), (0, 4))
        parts.append(tag("details", tag("summary", "Leaders"), leaders))
    if result.statistics.plugins:
        parts.append(tag("details", tag("summary", "Plug-ins"), plugin_table(result.statistics)))
    return str(tag("div", *parts, class_="tex2jax_ignore mathjax_ignore"))


def headline(result: Result) -> dict[str, str]:
    figures = {"Weekly cost": money(result.objective), "Lower bound": lower_bound(result.lower_bound, result)}
    if result.plan is not None:
        figures["Gap"] = gap(result)
        figures["Workers"] = amount(sum(result.plan.workers.values()))
        figures["Leaders"] = amount(len(result.plan.leaders))
        if all(day.km is not None for leader in result.plan.leaders for day in leader.days):
            figures["km a week"] = f"{sum(leader.km for leader in result.plan.leaders):,.1f}"
    return figures


def message(result: Result) -> Html:
    """An error's message keeps its lines. In any other, a line break is part of a user's name."""
    lines = result.message.split("\n") if result.status == "error" else [result.message]
    text = Html("\n".join(map(escaped, lines)))
    return tag("p", text, class_="note", style="white-space:pre-wrap") if text else Html()


def effort(result: Result) -> str:
    statistics = result.statistics
    counts = (counted(getattr(statistics, noun + "s"), noun) for noun in ("node", "column", "cut"))
    return f"Method {result.method}: {amount(statistics.seconds)} s, {', '.join(counts)}."


def plugin_table(statistics: Statistics) -> Html:
    rows = (
        [p.name, p.kind, amount(p.calls), f"{p.seconds:.2f}", amount(p.made), money(p.bound_gained)]
        for p in statistics.plugins
    )
    return table(["Plug-in", "Kind", "Calls", "Seconds", "Made", "Bound gained"], rows, text=(0, 1))


def _leader_row(leader: Leader) -> list[str]:
    visits = sum(sum(day.visits.values()) for day in leader.days)
    km = "–" if any(day.km is None for day in leader.days) else f"{leader.km:.1f}"
    routes = "; ".join(" → ".join(day.route) for day in leader.days)
    return [leader.base, str(len(leader.days)), amount(visits), km, routes]
