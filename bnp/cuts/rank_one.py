from collections.abc import Iterator

import numpy as np

from bnp.cuts.rounding import weighted, worker_limits
from bnp.plugins import Inequality, Node, ceil, separator
from pricing.arrays import Floats, Ints


@separator(priority=40)
def rank_one(node: Node, violation: float = 0.05, most: int = 12) -> Iterator[Inequality]:
    """Rank-1 cuts: tight limits on the visits to areas, pockets and hosts, added up, divided and rounded."""
    inside, limits, is_cap = worker_limits(node.problem)
    sign = np.where(is_cap, -1, 1)
    rows, limits = sign[:, None] * inside.astype(float), sign * limits
    tight = np.abs(rows @ node.y - limits) < 0.01  # each row says: Σ weight · visits ≥ limit
    rows, limits = rows[tight], limits[tight]
    made = (node.route_visits @ rows.T).astype(int)
    for divisor in (2, 3):
        for multipliers in _combinations(made, node.route_values, limits, divisor, violation)[:most]:
            whole, rest = np.divmod((multipliers @ rows).astype(int), divisor)
            yield ceil(weighted(rest) / divisor) + weighted(whole) >= -(-int(multipliers @ limits) // divisor)


def _combinations(made: Ints, values: Floats, limits: Ints, divisor: int, violation: float) -> list[Ints]:
    """Elimination modulo a prime: make the multipliers round no route up, from the most used route on."""
    order = np.argsort(-values, kind="stable")
    values, routes = values[order], len(values)
    table = np.column_stack([made[order].T, limits, np.eye(len(limits), dtype=int)]) % divisor
    found = {}
    rows = np.arange(len(table))
    for r in range(routes + 1):
        for times in range(1, divisor):
            scaled = table[rows] * times % divisor
            excess = (-scaled[:, routes] % divisor - (-scaled[:, :routes] % divisor) @ values) / divisor
            for k in np.flatnonzero(excess > violation):
                multipliers = scaled[k, routes + 1 :]
                found[multipliers.tobytes()] = excess[k] / np.sqrt(np.count_nonzero(multipliers)), multipliers
        rows = np.flatnonzero(table[:, r]) if r < routes else rows[:0]
        if len(rows):
            pivot = rows[np.count_nonzero(table[rows], axis=1).argmin()]
            table[rows] = (
                table[rows] - np.outer(table[rows, r] * pow(int(table[pivot, r]), -1, divisor), table[pivot])
            ) % divisor
    return [multipliers for _, multipliers in sorted(found.values(), key=lambda pair: -pair[0])]
