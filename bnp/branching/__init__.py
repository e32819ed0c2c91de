"""The built-in branching rules and scorers, one a file."""

from bnp.branching import assignment, base, flow, fractional, host, pseudo_cost, region, route, strong, totals

PLUGINS = (
    totals.totals,
    region.region,
    base.base,
    host.host,
    assignment.assignment,
    flow.flow,
    route.route,
    fractional.fractional,
    pseudo_cost.pseudo_cost,
    strong.strong,
)
