"""What `bnp solve` prints at the end."""

from collections import Counter
from collections.abc import Iterator

from bnp.domain.instance import Instance, parameters_in
from bnp.domain.parameters import Parameters, inclusive
from bnp.domain.plan import Plan
from bnp.domain.result import Result
from bnp.domain.variants import juniors
from bnp.runtime.options import Options
from bnp.solver import BUILT_IN
from bnp.text.console import out, plain, split
from bnp.text.figures import bound_text, cost_text, counted, standing
from bnp.text.tables import Table, figure

_MOST_CAPS = 3
"""The most caps that the summary names without `--statistics`."""


def outcome(result: Result) -> Iterator[str]:
    """The status with both bounds, then whatever qualifies them."""
    if result.status == "infeasible":
        yield "infeasible: no plan exists"
    else:
        name = plain(result.objective_name)
        figures = standing(result.objective, result.lower_bound, result.gap, result.status == "optimal", name)
        figures.setdefault("cost", cost_text(result.cost))
        if result.plan is None:
            yield f"{plain(result.status)}: no plan found, lower bound {figures['lower bound']}"
        else:
            yield f"{plain(result.status)}: " + ", ".join(f"{name} {value}" for name, value in figures.items())
    if result.plan is not None and result.staff_proved and result.status != "optimal":
        workers, leaders = map(counted, result.plan.totals, ("worker", "leader"))
        yield f"the staff is proved: a cheapest plan has {workers} and {leaders}, so only km are left to save"
    if result.message:
        yield from map(plain, split(result.message) if result.status == "error" else [result.message])
    if result.side_constraints:
        yield f"status and bound hold under the side constraints {plain(', '.join(result.side_constraints))}"


def show_summary(result: Result, instance: Instance | None, options: Options, statistics: bool) -> None:
    """The tables first and the outcome last, where the eye is when the command ends."""
    console, figures = out(), result.statistics
    for table in () if result.plan is None else _plan_tables(result.plan, result, instance):
        table.show(console)
    if (statistics or options.plugins) and (table := _plugin_table(result, options)).rows:
        table.show(console)
    at_root = figures.root_bound_before_cuts, figures.root_bound
    if (statistics or options.plugins or options.root_only) and at_root != (None, None):
        console.print("root bound: {} before cuts, {} after".format(*map(bound_text, at_root)), soft_wrap=True)
    counts = f"nodes {figures.nodes}, columns {figures.columns}, cuts {figures.cuts}"
    console.print(f"method {plain(result.method)}: {figures.seconds:.2f} s, {counts}", soft_wrap=True)
    if statistics:
        console.print(f"CPU time {figures.cpu_seconds:.2f} s, deterministic work {figures.work:.2f}", soft_wrap=True)
    if figures.skipped and (statistics or result.status != "optimal"):
        console.print(_skipped_line(figures.skipped, whole=statistics), soft_wrap=True)
    colour = "green" if result.status == "optimal" else "red" if result.plan is None else "yellow"
    for k, line in enumerate(outcome(result)):
        console.print(line, style="" if k else f"bold {colour}", soft_wrap=True)


def _skipped_line(skipped: dict[str, int], whole: bool) -> str:
    """The caps that skipped the most, each by the name that `--set` takes."""
    caps = [f"{plain(cap)} {count:,}" for cap, count in Counter(skipped).most_common(None if whole else _MOST_CAPS)]
    rest = len(skipped) - len(caps)
    more = f", and at {rest} more" if rest else ""
    return f"skipped at caps that --set lifts: {', '.join(caps)}{more}"


def _plan_tables(plan: Plan, result: Result, instance: Instance | None) -> Iterator[Table]:
    names = {c.id: f"{c.name} ({c.id})" for c in (instance.inhabited if instance else ()) if c.name}
    for season, week in plan.weeks().items():
        p = result.parameters if instance is None else parameters_in(instance, season, result.parameters)
        title = "Each leader's week" if season is None else f"Each leader's week in the season {season!r}"
        yield Table(title, ("leader at", "day", "km", "hours", "route [visits]"), list(_days(week, p, names)))
    if instance is not None and result.parameters.budget is not None:
        far = instance.clinic_distances > inclusive(result.parameters.clinic_radius)
        left = [c for c, needs_cover in zip(instance.inhabited, far) if needs_cover and c.id not in plan.covered_by]
        if rows := [(names.get(c.id, c.id), c.population) for c in sorted(left, key=lambda c: -c.population)]:
            yield Table("Left uncovered", ("community", "people"), rows)
    costs = plan.costs(result.parameters)
    amounts = {"workers": sum(plan.workers.values()), "leaders": len(plan.leaders), "routes": f"{plan.km:.2f} km"}
    costs |= {f"by {name}": extra for name, extra in result.extra_costs.items()}
    amounts |= {"by junior": counted(sum(juniors(result).values()), "junior")} if "junior" in result.variants else {}
    total = sum(costs.values())
    lines = [(name, amounts.get(name), cost_text(cost), f"{cost / (total or 1):.1%}") for name, cost in costs.items()]
    yield Table("Weekly cost", ("", "amount", "cost", "share"), [*lines, ("total", None, cost_text(total), None)])
    if values := [(name, figure(round(value, 6))) for name, value in result.variables.items() if round(value, 6)]:
        yield Table("Own variables that are not 0", ("name", "value"), values)


def _plugin_table(result: Result, options: Options) -> Table:
    """The user's plug-ins, and the built-in ones that were called. One with a disabled name is the user's."""
    ours = {(plugin.name, plugin.kind) for plugin in BUILT_IN if plugin.name not in options.disable}
    records = [r for r in result.statistics.plugins if r.calls or (r.name, r.kind) not in ours]
    rows = [(r.name, r.kind, r.calls, float(r.seconds), r.made, cost_text(r.bound_gained)) for r in records]
    return Table("Plug-ins", ("name", "kind", "calls", "seconds", "made", "bound gained"), rows)


def _days(plan: Plan, p: Parameters, names: dict[str, str]) -> Iterator[tuple[object, ...]]:
    for leader in plan.leaders:
        base = names.get(leader.base, leader.base)
        if not leader.days:
            yield base, None, None, None, "no routes"
        for k, day in enumerate(leader.days, 1):
            km = float(day.km or 0)
            stops = [f"{stop} [{day.visits[stop]}]" if day.visits.get(stop) else stop for stop in day.route[:-1]]
            route = " > ".join([*stops, leader.base]) if len(stops) > 1 else f"{stops[0]} at home"
            yield base if k == 1 else None, k, km, km / p.speed + p.visit_hours * sum(day.visits.values()), route
