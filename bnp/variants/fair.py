import math
from collections.abc import Iterator

import numpy as np

from bnp import plugins
from bnp.plugins import Expr, Inequality, Node, Problem, cost, hours, leaders, option, total, variable, visits


class Fair:
    """Of the plans that cost at most `most_cost`, one whose longest week of a leader is the shortest."""

    keeps, priority = "this node", 110
    knows = ("staff", "clinics", "budget", "seasons")

    def __init__(self, most_cost: float = math.inf) -> None:
        self.most_cost = option("fair.most_cost", most_cost, 0, 1e11)

    def side_constraints(self, problem: Problem) -> Iterator[Inequality]:
        """A base's `room` is the longest week if it has a leader, and else 0."""
        full = problem.parameters.work_days * problem.parameters.day_hours + 1e-3
        self.longest = variable("longest_week", 0, full)
        self.room = [variable(f"_room[{name}]", 0, full) for name in problem.ids]
        yield cost() <= self.most_cost
        for i, room in enumerate(self.room):
            yield from (hours().at(i) <= room, room <= self.longest, room <= full * leaders(i))
            yield room >= self.longest - full * (1 - leaders(i))

    def minimises(self, problem: Problem) -> Expr:
        return self.longest

    def separate(self, node: Node) -> Iterator[Inequality]:
        """No plan of this node has a longest week below its bound, so half a leader takes half of that."""
        least, values = node.bound, node.values
        for limit in node.branchings:
            if limit.sense == "<=" and repr(limit.expression) == "leaders()":  # so many share so many longest weeks
                yield total(self.room) <= limit.bound * self.longest
        for i, room in enumerate(self.room):
            if values[room.name] < 0.998 * least * node.w[i] - 1e-3:
                yield room >= least * leaders(i)
            if values[room.name] > values["longest_week"] - least * (1 - node.w[i]) + 0.01:
                yield room <= self.longest - least * (1 - leaders(i))

    def branch(self, node: Node) -> Iterator[Expr]:
        """The number of leaders comes first, where its limit would allow a cut."""
        if node.value(total(self.room) - math.floor(node.w.sum() + 1e-3) * self.longest) > 0.01:
            yield leaders()


@plugins.branching_rule(priority=40, knows=Fair.knows)
def weekly_visits(node: Node) -> Iterator[Expr]:
    """The visits of a leader's week, which are most of its hours."""
    return (visits().at(i) for i in np.flatnonzero(node.w > 0.9))
