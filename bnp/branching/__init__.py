"""The built-in branching rules and scorers, one a file."""

MODULES = ("totals", "region", "base", "host", "assignment", "flow", "route", "fractional", "pseudo_cost", "strong")
