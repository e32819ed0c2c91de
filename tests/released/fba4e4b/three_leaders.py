"""A user's side constraint."""

from bnp.plugins import leaders, side_constraints


@side_constraints
def three_leaders(problem):
    yield leaders() >= 3
