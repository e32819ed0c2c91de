"""The built-in branching rules and scorers, one a file."""

from typing import Any

from bnp.branching import (
    assignment,
    base,
    early_flow,
    flow,
    fractional,
    host,
    pseudo_cost,
    region,
    route,
    strong,
    totals,
)

PLUGINS: tuple[Any, ...] = (
    totals.totals,
    region.region,
    base.base,
    host.host,
    early_flow.early_flow,
    assignment.assignment,
    flow.flow,
    route.route,
    fractional.fractional,
    pseudo_cost.pseudo_cost,
    strong.Strong,
)
