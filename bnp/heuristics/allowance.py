"""How long a costly heuristic may go on."""

from bnp.plugins import Node

_HALVING = 4
_LARGE = 200


class Allowance:
    """Tries that fail may take a share of the work that the tree has had. It shrinks until the next success."""

    def __init__(self) -> None:
        self.spent = 0.0
        self.failures = 0
        """Since the last success."""

    def lasts(self, node: Node, share: float) -> bool:
        """While the totals are fractional, branching on them comes first."""
        node.checkpoint()
        return self.spent <= node.work * share / (1 + self.failures / _HALVING) * (1 if node.has_whole_totals else 0.3)

    def book(self, success: bool, work: float) -> None:
        if success:
            self.failures = 0
        else:
            self.failures += 1
            self.spent += work + 0.05


def a_salary(node: Node) -> float:
    """A saving of this size is more than better routes would bring."""
    p = node.problem.parameters
    return max(min(p.worker_salary, p.leader_salary) / 2, 1e-3 * node.bound)


def anneals_alone(node: Node) -> bool:
    """Under a budget, no other heuristic finds plans of a large instance, so `anneal` has the second core."""
    problem = node.problem
    return not node.minimises_cost and problem.parameters.budget is not None and problem.size >= _LARGE
