"""Limits on visits, and a search for multipliers in twelfths that round their sum well."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from bnp.cuts.pockets import pockets
from bnp.plugins import Expr, Node, Problem, floor, visits, workers
from pricing.arrays import Floats, Ints, Mask

PARTS = 12
_MULTIPLIERS = np.array([3, 4, 5, 6, 8, 9, 2, 7, 10], np.int32)


def varies(problem: Problem) -> Mask:
    """The areas that can be staffed in several ways: all but single communities whose cap is their fewest workers."""
    return (np.bincount(problem.area_of) > 1) | (problem.most_workers @ problem.in_area > problem.area_workers)


def worker_limits(problem: Problem) -> tuple[Mask, Ints, Mask]:
    """Sets of hosts, a row each, and their fewest workers; or their most, in the rows that the last mask marks."""
    hosts, need = pockets(problem)
    shared = np.flatnonzero(varies(problem)[problem.area_of])
    inside = np.vstack([problem.in_area.T > 0, hosts, shared[:, None] == np.arange(problem.size)])
    limits = np.concatenate([problem.area_workers, need, problem.most_workers[shared]])
    return inside, limits, np.arange(len(limits)) >= len(limits) - len(shared)


class VisitLimits(NamedTuple):
    """Each row says: the visits in `inside` are at most `most`, plus the workers there beyond that if it is `soft`."""

    inside: Mask
    most: Ints
    soft: Mask
    beyond: Floats
    """Those workers in the LP solution."""

    @staticmethod
    def at(node: Node) -> "VisitLimits":
        """The areas and pockets that have about their fewest workers, and the caps of hosts."""
        problem = node.problem
        inside, most, _ = worker_limits(problem)
        soft = inside @ problem.most_workers > most
        beyond = np.where(soft, inside @ node.y - most, 0.0)
        return VisitLimits(inside, most, soft, beyond).only(np.flatnonzero((beyond > -1e-6) & (beyond < 0.3)))

    def only(self, rows: Ints) -> "VisitLimits":
        return VisitLimits(self.inside[rows], self.most[rows], self.soft[rows], self.beyond[rows])

    def rounded(self, multipliers: Ints, each_route: int = 0) -> Expr:
        """The sum of the left sides and of `each_route`, in twelfths, rounded down route by route."""
        whole, rest = np.divmod(multipliers @ self.inside, PARTS)
        return floor((weighted(rest) + each_route) / PARTS) + weighted(whole)

    def spare(self, multipliers: Ints) -> Expr:
        """The workers beyond the limits that are used."""
        used = np.flatnonzero(self.soft & (multipliers > 0))
        return sum((workers(self.inside[t]) - self.most[t] for t in used), Expr())


def weighted(weights: Ints, term: Callable[[Mask], Expr] = visits) -> Expr:
    """A term for each set of communities with the same weight."""
    return sum((k * term(weights == k) for k in sorted(set(weights.tolist())) if k), Expr())


def best_multipliers(table: Ints, values: Floats, beyond: Floats, steps: int, violation: float) -> Iterator[Ints]:
    """Multipliers u with a high `⌊u @ table / 12⌋ @ values - (u > 0) @ beyond`, the best first.

    From each of the best single rows, the row that gains most is added, again and again. No row may be all zeros.
    """
    row, column = np.nonzero(table)
    moves = _MULTIPLIERS[:, None] * table[row, column].astype(np.int32)
    firsts, prices = np.searchsorted(row, np.arange(len(table))), values[column].astype(np.float32)
    chosen, excess, found = np.zeros((1, len(table)), int), np.zeros(1), []
    sums = np.zeros((1, len(values)), np.int32)
    for step in range(steps):
        rises = ((sums % PARTS)[:, None, column] + moves) // PARTS
        gains = np.add.reduceat(rises.astype(np.float32) * prices, firsts, axis=2)
        gains = (gains - np.where(chosen > 0, np.inf, beyond)[:, None]).reshape(len(chosen), -1)
        move = gains.argmax(axis=1) if step else np.argsort(-gains[0], kind="stable")[: 40 + len(table)]
        start = np.arange(len(move)) * bool(step)
        size, added = np.divmod(move, len(table))
        chosen, excess = chosen[start], excess[start] + gains[start, move]
        chosen[np.arange(len(move)), added] = _MULTIPLIERS[size]
        sums = sums[start] + _MULTIPLIERS[size, None] * table[added].astype(np.int32)
        found += [(excess[k] - 0.02 * step, chosen[k]) for k in np.flatnonzero(excess > violation)]
    supports: list[set[int]] = []
    for _, multipliers in sorted(found, key=lambda pair: -pair[0]):
        support = set(np.flatnonzero(multipliers).tolist())
        if not any(earlier <= support for earlier in supports):
            supports.append(support)
            yield multipliers
