import math
from collections.abc import Sequence

from bnp.plugins import Candidate, Node, scorer


def product(gains: Sequence[float]) -> float:
    """The geometric mean of the children's gains, with a floor so that one idle child does not hide the others."""
    return float(math.prod(max(gain, 1e-3 * max(gains), 1e-9) for gain in gains) ** (1 / len(gains)))


@scorer
def pseudo_cost(node: Node, candidates: Sequence[Candidate]) -> list[float]:
    """The gains that earlier branchings on the same candidate predict; for a new one, the average."""
    past = [node.pseudo_costs(candidate) for candidate in candidates]
    rates = [product(gains) / product(c.distances) for c, gains in zip(candidates, past) if gains]
    average = sum(rates) / len(rates) if rates else 1.0
    return [product(gains) if gains else average * product(c.distances) for c, gains in zip(candidates, past)]
