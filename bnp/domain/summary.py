"""A result as HTML, for a notebook. The page shares some of it."""

from bnp.domain.plan import Leader, Plan
from bnp.domain.statistics import Statistics
from bnp.text.figures import amount, counted, money
from bnp.text.markup import Html, escaped, table, tag


def card(
    name: str, status: str, figures: dict[str, str], notes: list[Html], plan: Plan | None, work: Statistics
) -> str:
    """The figures first, with the leaders and plug-ins folded away."""
    parts = [tag("p", tag("strong", f"{name}: "), status), table(list(figures), [list(figures.values())], ()), *notes]
    for season, week in plan.weeks().items() if plan is not None else ():
        leaders = table(["Base", "Days", "Visits", "km", "Routes"], map(_leader_row, week.leaders), (0, 4))
        parts.append(tag("details", tag("summary", f"Leaders, {season}" if season else "Leaders"), leaders))
    if work.plugins:
        parts.append(tag("details", tag("summary", "Plug-ins"), plugin_table(work)))
    return str(tag("div", *parts, class_="tex2jax_ignore mathjax_ignore"))


def message(status: str, text: str) -> Html:
    """An error's message keeps its lines. In any other, a line break is part of a user's name."""
    safe = Html("\n".join(map(escaped, text.split("\n") if status == "error" else [text])))
    return tag("p", safe, class_="note", style="white-space:pre-wrap") if safe else Html()


def effort(method: str, statistics: Statistics) -> str:
    counts = (counted(getattr(statistics, noun + "s"), noun) for noun in ("node", "column", "cut"))
    said = f"Method {method}: {amount(statistics.seconds)} s, {', '.join(counts)}."
    costs = f" CPU time {amount(statistics.cpu_seconds)} s, deterministic work {amount(statistics.work)}."
    return said + costs if statistics.cpu_seconds else said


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
