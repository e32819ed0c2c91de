"""The result file, `lrcp-result/1`. Fields that a later release adds are passed over."""

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import asdict, fields
from typing import Any

from bnp.domain.parameters import as_parameters
from bnp.domain.plan import Day, Leader, Plan
from bnp.domain.provenance import Provenance
from bnp.domain.result import COST, Result
from bnp.domain.statistics import Bounds, PluginRecord, Statistics
from bnp.errors import items, number, text, whole
from bnp.io.documents import check_format, optional, record, within

FORMAT = "lrcp-result/1"
_COSTS = ("cpu_seconds", "work")


def result_to_dict(result: Result) -> dict[str, Any]:
    """An `lrcp-result/1` document, ready for JSON."""
    document = {
        "format": FORMAT,
        "status": result.status,
        "objective": result.objective,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "staff_proved": result.staff_proved,
        "objective_name": result.objective_name,
        "cost": result.cost,
        "message": result.message,
        "instance": result.instance,
        "method": result.method,
        "seed": result.seed,
        "side_constraints": result.side_constraints,
        **{name: values for name in ("variants", "extra_costs", "variables") if (values := getattr(result, name))},
        "parameters": result.parameters.to_dict(),
        "plan": None if result.plan is None else plan_to_dict(result.plan),
        "statistics": asdict(result.statistics) | {"history": list(map(_bounds_to_dict, result.statistics.history))},
        **({} if result.provenance is None else {"provenance": vars(result.provenance)}),
    }
    return dict(_strict(document))


def _bounds_to_dict(point: Bounds) -> dict[str, Any]:
    """A point of an older file has no CPU time and no work, and gets none."""
    is_measured = point.cpu_seconds or point.work
    return {name: value for name, value in asdict(point).items() if is_measured or name not in _COSTS}


def plan_to_dict(plan: Plan) -> dict[str, Any]:
    leaders = [{"base": leader.base, "days": list(map(_day_to_dict, leader.days))} for leader in plan.leaders]
    seasons = {"seasons": plan.seasons} if plan.seasons else {}
    return {"workers": plan.workers, "covered_by": plan.covered_by, **seasons, "leaders": leaders}


def _day_to_dict(day: Day) -> dict[str, Any]:
    season = {} if day.season is None else {"season": day.season}
    return {**season, "route": day.route, "visits": day.visits, "km": day.km}


def _strict(value: Any) -> Any:
    """The same data in JSON's own types: NumPy's numbers become plain, and what is not finite becomes null."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return {str(key): _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, numbers.Integral):
        return int(value)
    return float(value) if math.isfinite(value) else None


def result_from_dict(document: Any) -> Result:
    """The result in a parsed `lrcp-result/1` document; InputError if it has a fault."""
    check_format(document, FORMAT)
    record("the result", document, "status", "parameters")
    with within("statistics"):
        statistics = _statistics(record("the field", optional(document, "statistics", {})))
    constraints = items("side_constraints", optional(document, "side_constraints", []))
    return Result(
        status=text("status", document["status"]),
        objective=_figure(document, "objective"),
        lower_bound=_figure(document, "lower_bound") or 0.0,
        parameters=as_parameters(document["parameters"]),
        plan=None if document.get("plan") is None else plan_from_dict(document["plan"], "objective_name" in document),
        statistics=statistics,
        message=_words(document, "message"),
        instance=_words(document, "instance"),
        method=_words(document, "method", "bnp"),
        seed=_count(document, "seed"),
        side_constraints=tuple(text("side_constraints", name) for name in constraints),
        staff_proved=document.get("staff_proved", document["status"] == "optimal") is True,
        provenance=_provenance(document.get("provenance")),
        **(_changed_model(document) if "objective_name" in document else {}),
    )


def _provenance(source: Any) -> Provenance | None:
    """A field of this name and another shape is the user's own."""
    parts = [member.name for member in fields(Provenance)]
    if isinstance(source, Mapping) and all(isinstance(source.get(part), Mapping) for part in parts):
        return Provenance(*(dict(source[part]) for part in parts))
    return None


def _changed_model(document: Mapping[str, Any]) -> dict[str, Any]:
    """In a file without `objective_name`, fields of these names are the user's own."""

    def each(name: str, read: Callable[[str, Any], Any]) -> dict[str, Any]:
        given = record(name, optional(document, name, {}))
        return {text(name, key): read(f"{name}[{key!r:.60}]", value) for key, value in given.items()}

    def figure(place: str, value: Any) -> float:
        return number(place, value, -math.inf)

    return {
        "objective_name": _words(document, "objective_name", COST),
        "cost": _figure(document, "cost"),
        "variables": each("variables", figure),
        "extra_costs": each("extra_costs", figure),
        "variants": each("variants", record),
    }


def plan_from_dict(source: Any, is_recent: bool = True) -> Plan:
    """Only a file with `objective_name` can have seasons, and only then do its days name one."""
    record("plan", source, "workers", "covered_by", "leaders")
    seasons, given = optional(source, "seasons", {}) if is_recent else {}, items("plan.leaders", source["leaders"])
    leaders = [_leader(f"plan.leaders[{k}]", item, bool(seasons)) for k, item in enumerate(given)]
    with within("plan"):
        return Plan(source["workers"], source["covered_by"], tuple(leaders), seasons=seasons)


def _leader(place: str, source: Any, has_seasons: bool) -> Leader:
    record(place, source, "base", "days")
    days = []
    for k, day in enumerate(items(f"{place}.days", source["days"])):
        record(f"{place}.days[{k}]", day, "route", "visits")
        with within(f"{place}.days[{k}]"):
            days.append(
                Day(day["route"], day["visits"], day.get("km"), season=day.get("season") if has_seasons else None)
            )
    with within(place):
        return Leader(source["base"], tuple(days))


def _statistics(source: Mapping[str, Any]) -> Statistics:
    phases = record("phase_seconds", optional(source, "phase_seconds", {}))
    plugins = [record("plugins", item, "name") for item in items("plugins", optional(source, "plugins", []))]
    history = [record("history", item, "seconds") for item in items("history", optional(source, "history", []))]
    skipped = record("skipped", optional(source, "skipped", {}))
    return Statistics(
        skipped={text("skipped", cap): _count(skipped, cap) for cap in skipped},
        seconds=_figure(source, "seconds") or 0.0,
        **_costs(source),
        nodes=_count(source, "nodes"),
        columns=_count(source, "columns"),
        cuts=_count(source, "cuts"),
        root_bound_before_cuts=_figure(source, "root_bound_before_cuts"),
        root_bound=_figure(source, "root_bound"),
        phase_seconds={text("phase_seconds", name): _figure(phases, name) or 0.0 for name in phases},
        plugins=tuple(
            PluginRecord(
                name=_words(item, "name"),
                kind=_words(item, "kind"),
                calls=_count(item, "calls"),
                seconds=_figure(item, "seconds") or 0.0,
                made=_count(item, "made"),
                bound_gained=_figure(item, "bound_gained") or 0.0,
            )
            for item in plugins
        ),
        history=tuple(map(_bounds, history)),
    )


def _bounds(source: Mapping[str, Any]) -> Bounds:
    seconds = _figure(source, "seconds") or 0.0
    return Bounds(seconds, _figure(source, "lower_bound") or 0.0, _figure(source, "objective"), **_costs(source))


def _costs(source: Mapping[str, Any]) -> dict[str, Any]:
    """The CPU time and the work. In an older file, a field of such a name that is no number is the user's own."""
    given: dict[str, Any] = {name: source.get(name) for name in _COSTS}
    return {name: float(value) for name, value in given.items() if type(value) in (int, float) and 0 <= value < 1e300}


def _figure(source: Mapping[str, Any], name: str) -> float | None:
    return None if source.get(name) is None else number(name, source[name], -math.inf)


def _count(source: Mapping[str, Any], name: str) -> int:
    return whole(name, optional(source, name, 0))


def _words(source: Mapping[str, Any], name: str, default: str = "") -> str:
    return text(name, optional(source, name, default))
