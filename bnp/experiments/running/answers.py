"""Reads what a process printed into the fields of a record."""

import json
import signal
from typing import Any

from bnp.errors import InputError, number, whole
from bnp.experiments.running.process import Outcome
from bnp.io.formats import result_from_dict


def interpret(outcome: Outcome, *, external: bool, time_limit: float) -> dict[str, Any]:
    """The status and figures of a run, however it ended."""
    if outcome.overran:
        return {"status": "overran", "message": f"killed {outcome.seconds - time_limit:.0f} s after its time limit"}
    if outcome.code < 0:
        return {"status": "killed", "message": f"ended by signal {-outcome.code} ({signal.strsignal(-outcome.code)})"}
    try:
        if external and outcome.code in (0, 1):
            return _external(outcome, time_limit)
        if not external and outcome.stdout.strip():
            return figures_of(json.loads(outcome.stdout))
        cause = f"exit status {outcome.code}"
    except (ValueError, RecursionError) as error:
        cause = f"exit status {outcome.code}, and no answer: {error}"
    said = outcome.stderr.strip()
    if outcome.code == 2 and not external:
        return {"status": "refused", "message": said or cause}
    return {"status": "crashed", "message": f"{cause}\n{said}".strip()}


def figures_of(data: Any) -> dict[str, Any]:
    """The fields of a record, from a result file."""
    result = result_from_dict(data)
    plan, statistics = result.plan, result.statistics
    copied = (
        "nodes",
        "columns",
        "cuts",
        "root_bound_before_cuts",
        "root_bound",
        "phase_seconds",
        "cpu_seconds",
        "work",
    )
    return {
        "status": result.status,
        "message": result.message,
        "objective": result.objective,
        "lower_bound": None if result.status == "infeasible" else result.lower_bound,
        "workers": plan and sum(plan.workers.values()),
        "leaders": plan and len(plan.leaders),
        "routing_cost": plan and plan.costs(result.parameters)["routes"],
        "first_plan_seconds": next((b.seconds for b in statistics.history if b.objective is not None), None),
        **{name: getattr(statistics, name) for name in copied},
        "side_constraints": list(result.side_constraints),
        "result": data,
    }


def _external(outcome: Outcome, time_limit: float) -> dict[str, Any]:
    data = _last_answer(outcome.stdout)
    if not isinstance(data["optimal"], bool):
        raise InputError("optimal must be true or false")

    def figure(name: str, read: Any = number) -> Any:
        value = data.get(name)
        return None if value is None or value in (float("inf"), float("-inf")) else read(name, value, -1e300)

    upper, lower = figure("upper"), figure("lower")
    if data["optimal"]:
        status = "infeasible" if upper is None else "optimal"
    elif outcome.seconds >= 0.9 * time_limit:
        status = "time_limit"
    else:
        status = "no_plan" if upper is None else "feasible"
    counts = {name: figure(name, whole) for name in ("workers", "leaders", "nodes")}
    bounds = {"objective": upper, "lower_bound": lower, "root_bound": figure("root_bound")}
    return {"status": status, **bounds, **counts, "result": json.loads(json.dumps(data), parse_constant=str)}


def _last_answer(text: str) -> dict[str, Any]:
    for line in reversed(text.splitlines()):
        try:
            data = json.loads(line.lstrip("\ufeff")) if "optimal" in line else None
        except ValueError:
            continue
        if isinstance(data, dict) and {"optimal", "upper", "lower"} <= data.keys():
            return data
    raise InputError("it printed no JSON line with optimal, upper and lower")
