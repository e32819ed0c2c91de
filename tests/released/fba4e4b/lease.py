"""A user's extra cost alone."""

from bnp.plugins import extra_cost, leaders


@extra_cost
def motorbikes(problem, price=4.0):
    yield price * leaders()
