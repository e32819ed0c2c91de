"""Side constraints. Try: bnp solve district2a --plugin docs/examples/special/few_leaders.py"""

from bnp.plugins import leaders, side_constraints


@side_constraints
def few_leaders(problem, most=8, smallest_base=100):
    """At most so many leaders, and none in a small community."""
    yield leaders() <= most
    yield leaders(problem.population < smallest_base) == 0
