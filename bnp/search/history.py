"""Pseudo-costs: the bound that each child of a branching has gained, for each unit that it moved the solution."""

from collections.abc import Hashable

from bnp.plugins.candidate import Candidate


class History:
    def __init__(self) -> None:
        self._seen: dict[tuple[Hashable, int], tuple[float, int]] = {}

    def learn(self, candidate: Candidate, child: int, gain: float) -> None:
        total, count = self._seen.get((candidate._key, child), (0.0, 0))
        self._seen[candidate._key, child] = total + max(gain, 0.0) / max(candidate.distances[child], 1e-3), count + 1

    def predict(self, candidate: Candidate) -> tuple[float, ...] | None:
        seen = [self._seen.get((candidate._key, child)) for child in range(len(candidate.children))]
        if None in seen:
            return None
        return tuple(distance * past[0] / past[1] for distance, past in zip(candidate.distances, seen) if past)
