from collections.abc import Iterator

import numpy as np

from bnp.plugins import Inequality, Node, leaders, separator, visits


@separator(priority=60)
def leader_link(node: Node, violation: float = 0.02) -> Iterator[Inequality]:
    """A base visits a community only as far as it has a leader."""
    problem = node.problem
    most = np.minimum(problem.most_workers, problem.parameters.work_days * problem.day_visits)
    for i, j in np.argwhere(node.flow - most * node.w[:, None] > violation):
        yield visits(j).at(i) <= most[i, j] * leaders(i)
