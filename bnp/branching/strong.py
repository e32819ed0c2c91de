from collections.abc import Sequence

from bnp.branching.pseudo_cost import product, pseudo_cost
from bnp.master.knobs import K
from bnp.plugins import Candidate, Node, scorer


@scorer
def strong(node: Node, candidates: Sequence[Candidate], probed: int = K("sb1", 3), priced: int = K("sb2", 0), rounds: int = K("sbr", 2)) -> list[float]:
    """Strong branching in phases: pseudo-costs choose whom to probe, and the best of those are probed with pricing."""
    scores = pseudo_cost(node, candidates)
    ranking = sorted(range(len(candidates)), key=lambda k: -scores[k])
    for count, pricing_rounds in ((probed, 0), (priced, rounds)):
        if len(best := ranking[: int(count)]) > 1:
            ranking[: len(best)] = sorted(best, key=lambda k: -product(node.probe(candidates[k], int(pricing_rounds))))
    rank = {k: place for place, k in enumerate(ranking)}
    return [-rank[k] for k in range(len(candidates))]
