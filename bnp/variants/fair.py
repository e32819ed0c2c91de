from collections.abc import Iterator

from bnp.plugins import Expr, Inequality, Problem, cost, hours, option, variable


class Fair:
    """Of the plans that cost at most `most_cost`, one whose longest week of a leader is the shortest."""

    def __init__(self, most_cost: float | None = None) -> None:
        self.most_cost = option("fair.most_cost", most_cost, 0, 1e11)

    def minimises(self, problem: Problem) -> Expr:
        return variable("longest_week", 0, problem.parameters.work_days * problem.parameters.day_hours + 1e-3)

    def side_constraints(self, problem: Problem) -> Iterator[Inequality]:
        yield cost() <= self.most_cost
        yield from (hours().at(i) <= self.minimises(problem) for i in range(problem.size))
