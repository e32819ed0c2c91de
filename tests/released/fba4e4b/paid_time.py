"""A user's objective, and an extra cost with a variable of its own."""

from bnp.plugins import cost, extra_cost, hours, km, objective, side_constraints, variable

bikes = variable("bikes", 0, 40, whole=True)


@side_constraints
def wear(problem, km_a_bike=30):
    yield km() <= km_a_bike * bikes


@extra_cost
def lease(problem, price=4.0):
    yield price * bikes


@objective
def paid_time(problem, wage=1.5):
    return cost() + wage * hours()
