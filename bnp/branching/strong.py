from collections.abc import Sequence

from bnp.branching.pseudo_cost import product, pseudo_cost
from bnp.plugins import Candidate, Node, scorer


@scorer
def strong(
    node: Node, candidates: Sequence[Candidate], probed: int = 3, priced: int = 2, rounds: int = 1, depth: int = 1
) -> list[int]:
    """Strong branching in phases: pseudo-costs pick whom to probe; near the root, the best are probed with pricing."""
    scores = pseudo_cost(node, candidates)
    ranking = sorted(range(len(candidates)), key=lambda k: -scores[k])
    for count, pricing_rounds in ((probed, 0), (priced if node.depth <= depth else 0, rounds)):
        if len(best := ranking[: max(count, 0)]) > 1:
            ranking[: len(best)] = sorted(best, key=lambda k: -product(node.probe(candidates[k], pricing_rounds)))
    rank = {k: place for place, k in enumerate(ranking)}
    return [-rank[k] for k in range(len(candidates))]
