"""Every way to place an area's fewest workers. Loads fit so tightly then that there are seldom more than a hundred."""

from weakref import WeakKeyDictionary

import numpy as np

from bnp.plugins import Problem
from pricing.arrays import Floats, Ints, distinct

_MOST_MEMBERS, _MOST_COVERED, _MOST_TRIED, _MOST_KEPT, _MOST_STAFFINGS = 48, 14, 10_000_000, 200_000, 2000
_MOST_WORKERS = 10_000
_TIE = 1e-7
"""A load this near a whole number is tried with both counts of workers, so rounding loses no staffing."""
_known: WeakKeyDictionary[Problem, dict[int, Ints]] = WeakKeyDictionary()

_Arcs = tuple[Ints, Ints, Ints]
"""The state before a host, its workers, and the state after it."""


def staffings(problem: Problem) -> dict[int, Ints]:
    """By area, a row for each staffing and a column for each community. Areas with too many are left out.

    So are those for which a changed model asks more workers than their people do.
    """
    if (problem := problem.seasons[0]) not in _known:
        found = {}
        for a, (area, fewest) in enumerate(zip(problem.areas, problem.area_workers.tolist())):
            if 1 < len(area) <= _MOST_MEMBERS and fewest <= min(_MOST_WORKERS, problem.fewest_workers(area)):
                order = np.argsort(-problem.load[area], kind="stable")
                layers = _layers(problem, area[order], fewest)
                if layers is not None and (rows := _paths(layers)) is not None:
                    found[a] = rows[:, np.argsort(order)]
        _known[problem] = found
    return _known[problem]


def _layers(problem: Problem, hosts: Ints, fewest: int) -> list[_Arcs] | None:
    """Each host in turn takes some of the communities that are left. A state is those, and the workers so far."""
    due = hosts[problem.must_cover[hosts]]
    cover, load = problem.can_cover[np.ix_(hosts, due)], problem.load[due]
    bit = 1 << np.arange(len(load), dtype=np.int64)
    room = fewest + 2 * _TIE * len(hosts)
    left, used, rest = bit.sum(keepdims=True), np.zeros(1, np.int64), load.sum(keepdims=True)
    layers: list[_Arcs] = []
    for host, allowed in enumerate(cover):
        if allowed.sum() > _MOST_COVERED:
            return None
        limits = problem.least_workers[hosts[host]], problem.allowed_workers[hosts[host]]
        taken, carried, staff = _choices(bit[allowed], load[allowed], room - load.sum(), *limits)
        if len(left) * len(taken) > _MOST_TRIED:
            return None
        last_chance = bit[~cover[host + 1 :].any(axis=0)].sum()
        state, choice = np.nonzero((taken & (~left | last_chance)[:, None]) == (left & last_chance)[:, None])
        fits = (used + rest)[state] + (staff - carried)[choice] <= room
        fits &= (host < len(hosts) - 1) | (used[state] + staff[choice] == fewest)
        state, choice = state[fits], choice[fits]
        if len(state) > _MOST_KEPT:
            return None
        left, used, rest = left[state] ^ taken[choice], used[state] + staff[choice], rest[state] - carried[choice]
        _, first, after = np.unique(left * (fewest + 1) + used, return_index=True, return_inverse=True)
        left, used, rest = left[first], used[first], rest[first]
        layers.append((state, staff[choice], after))
    return layers


def _choices(bits: Ints, loads: Floats, waste: float, least: int, most: int) -> tuple[Ints, Floats, Ints]:
    """The sets that a host may take, their loads and their workers, where at most `waste` of these is idle."""
    taken, carried = np.zeros(1, np.int64), np.zeros(1)
    for bit, load in zip(bits, loads):
        taken, carried = np.append(taken, taken | bit), np.append(carried, carried + load)
    counts = (np.maximum(np.ceil(carried + tie), 1).astype(int) * (taken > 0) for tie in (-_TIE, _TIE))
    fewer, more = (np.maximum(count, least) for count in counts)
    which, staff = np.append(np.arange(len(taken)), np.flatnonzero(more > fewer)), np.append(fewer, more[more > fewer])
    kept = (staff - carried[which] <= waste) & (staff <= most)
    return taken[which[kept]], carried[which[kept]], staff[kept]


def _paths(layers: list[_Arcs]) -> Ints | None:
    """The different lists of workers on the paths through all layers. Going backwards meets no dead end."""
    rows = np.zeros((1, 0), int)
    row, state = np.zeros((2, 1), int)
    for before, staff, after in reversed(layers):
        order = np.argsort(after, kind="stable")
        first, last = (np.searchsorted(after[order], state, side) for side in ("left", "right"))
        count = last - first
        if count.sum() > _MOST_KEPT:
            return None
        arc = order[np.repeat(last - np.cumsum(count), count) + np.arange(count.sum())]
        grown, row = np.unique(np.repeat(row, count) * (_MOST_WORKERS + 1) + staff[arc], return_inverse=True)
        rows = np.column_stack([grown % (_MOST_WORKERS + 1), rows[grown // (_MOST_WORKERS + 1)]])
        row, state = np.divmod(distinct(row * _MOST_KEPT + before[arc]), _MOST_KEPT)
        if len(rows) > _MOST_STAFFINGS:
            return None
    return rows
