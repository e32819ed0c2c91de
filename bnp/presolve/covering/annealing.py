"""A cover of a wide area with few workers, by a local search that takes away one worker at a time.

With the number of workers fixed, it minimises the hosts' overloads. Each host has a weight that rises for as long as
it is overloaded. A move that adds weighted overload is taken by the Metropolis rule, at a constant temperature.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnp.presolve.covering.packing import Packing
from bnp.runtime.run import Run
from pricing.arrays import Floats, Ints, Mask, add_up, between_passes, entry, kernel

_WORKER = 2**36
"""The load that one worker carries. Integer loads add up exactly."""
_MOST_WORKERS = 2**26
"""The load of so many workers still fits in 64 bits."""
_WORKER_MOVES, _EXCHANGES = 0.02, 0.6
"""A uniform draw below the first moves a worker, one below the second swaps two communities; else one moves."""
_RISE, _FALL, _HEAVIEST = 1.1, 0.99, 1e9
"""A sweep's factors on the weight of an overloaded host and of any other, and the greatest weight."""
_SWEEP = 6
"""The moves of a sweep, for each community."""
_AT_ONCE = 50_000
"""The moves between two looks at the limits."""
_MOVE = 7e-8
"""The work of a move."""


class _State(NamedTuple):
    """A packing in integers, with a cover that may overload its hosts."""

    load: Ints
    least: Ints
    most: Ints
    hosts: Ints
    covered: Ints
    """For each community, how many hosts may cover it and which; for each host, how many it may cover and which."""
    temperature: float
    cover: Ints
    workers: Ints
    room: Ints
    """The load that each host could still take; negative if it is overloaded."""
    weight: Floats
    log: Ints
    """The communities that a move of a worker has reassigned, each with the host that it had."""


def annealed(packing: Packing, cover: Ints, bound: float, moves: float, run: Run) -> Ints:
    """A cover with fewer workers, if one is found. It ends at the bound, or after `moves` moves without a gain."""
    if packing.load.sum() + packing.least.sum() >= _MOST_WORKERS:
        return cover
    rng = np.random.default_rng(run.options.seed)
    while packing.total(cover) > bound:
        state = _with_a_worker_less(packing, cover, run.options.params.covering.temperature)
        if not _relieved(state, moves, rng, run) or packing.total(state.cover) >= packing.total(cover):
            break
        cover = state.cover
    return cover


def _with_a_worker_less(packing: Packing, cover: Ints, temperature: float) -> _State:
    """The host with the most room loses a worker. If the cover breaks the hosts' caps, those are kept instead."""
    hosts = np.arange(len(packing.least))
    needed = packing.workers(hosts, add_up(cover, packing.load, len(hosts)))
    workers = np.minimum(needed, packing.most)
    load = (packing.load * _WORKER).astype(np.int64)
    room = workers * _WORKER
    np.subtract.at(room, cover, load)
    if (workers == needed).all():
        idlest = np.where(workers > packing.least, room, -np.inf).argmax()
        workers[idlest] -= 1
        room[idlest] -= _WORKER
    return _State(
        load=load,
        least=packing.least.astype(np.int64),
        most=packing.most.astype(np.int64),
        hosts=_lists(packing.allowed.T),
        covered=_lists(packing.allowed),
        temperature=temperature * _WORKER,
        cover=cover.astype(np.int64),
        workers=workers,
        room=room,
        weight=np.ones(len(hosts)),
        log=np.zeros((4 * len(load), 2), np.int64),
    )


def _lists(marked: Mask) -> Ints:
    count = marked.sum(axis=1)
    columns = np.argsort(~marked, axis=1, kind="stable")[:, : count.max()]
    return np.ascontiguousarray(np.column_stack([count, columns]))


def _relieved(state: _State, moves: float, rng: "np.random.Generator", run: Run) -> bool:
    """Whether so many moves end all overloads."""
    sweep = _SWEEP * len(state.load)
    sweeps = max(_AT_ONCE // sweep, 1)
    for _ in range(math.ceil(moves / (sweeps * sweep))):
        run.checkpoint()
        run.spend_on_mips(_MOVE * sweeps * sweep)
        with between_passes(run.checkpoint):
            if _sweeps(state, rng.random((sweeps, sweep, 5), np.float32)):
                return True
    return False


@entry
def _sweeps(s: _State, draws: NDArray[np.float32]) -> bool:
    """Make a move for each five uniform draws, until a sweep ends with no overload."""
    for sweep in draws:
        for community_draw, host_draw, kind, partner_draw, acceptance in sweep:
            community = int(float(community_draw) * len(s.load))
            target = s.hosts[community, 1 + int(float(host_draw) * s.hosts[community, 0])]
            source = s.cover[community]
            if source == target:
                continue
            partner = s.covered[source, 1 + int(float(partner_draw) * s.covered[source, 0])]
            if kind < _WORKER_MOVES:
                _move_worker(s, source, target, partner_draw, acceptance)
            elif kind >= _EXCHANGES:
                _move_community(s, community, target, -1, acceptance)
            elif s.cover[partner] == target:
                _move_community(s, community, target, partner, acceptance)
        if not _reweigh(s):
            return True
    return False


@kernel
def _reweigh(s: _State) -> bool:
    """Adapt the weights, and say whether a host is overloaded."""
    is_overloaded = False
    for host in range(len(s.room)):
        is_overloaded |= s.room[host] < 0
        s.weight[host] = min(max(s.weight[host] * (_RISE if s.room[host] < 0 else _FALL), 1.0), _HEAVIEST)
    return is_overloaded


@kernel
def _rise(s: _State, source: int, target: int, load: int) -> float:
    """What moving this load adds to the weighted overload."""
    relief = max(-s.room[source], 0) - max(-s.room[source] - load, 0)
    burden = max(load - s.room[target], 0) - max(-s.room[target], 0)
    return s.weight[target] * burden - s.weight[source] * relief


@kernel
def _shift(s: _State, source: int, target: int, load: int) -> None:
    s.room[source] += load
    s.room[target] -= load


@kernel
def _assign(s: _State, community: int, host: int) -> None:
    _shift(s, s.cover[community], host, s.load[community])
    s.cover[community] = host


@kernel
def _is_accepted(s: _State, rise: float, draw: float) -> bool:
    return rise <= 0 or draw < math.exp(-rise / s.temperature)


@kernel
def _move_community(s: _State, community: int, target: int, partner: int, draw: float) -> None:
    """Give a community to another host, which hands back the partner unless that is -1."""
    source = s.cover[community]
    load = s.load[community] - (s.load[partner] if partner >= 0 else 0)
    if _is_accepted(s, _rise(s, source, target, load), draw):
        _assign(s, community, target)
        if partner >= 0:
            _assign(s, partner, source)


@kernel
def _move_worker(s: _State, source: int, target: int, start: float, draw: float) -> None:
    """Move a worker, and then each community of an overloaded host nearby to where that helps most."""
    if s.workers[source] <= s.least[source] or s.workers[target] >= s.most[target]:
        return
    rise = _rise(s, target, source, _WORKER)
    _shift(s, target, source, _WORKER)
    logged = 0
    for around in (source, target, source, target):
        count = s.covered[around, 0]
        for k in range(count):
            community = s.covered[around, 1 + (int(start * count) + k) % count]
            host = s.cover[community]
            if s.room[host] < 0:
                best, change = _best_host(s, community)
                rise += change
                s.log[logged, 0] = community
                s.log[logged, 1] = host
                logged += 1
                _assign(s, community, best)
    if _is_accepted(s, rise, draw):
        s.workers[source] -= 1
        s.workers[target] += 1
        return
    _shift(s, source, target, _WORKER)
    for k in range(logged - 1, -1, -1):
        _assign(s, s.log[k, 0], s.log[k, 1])


@kernel
def _best_host(s: _State, community: int) -> tuple[int, float]:
    """The host with which the weighted overload is least, and its change."""
    host = s.cover[community]
    best = host
    least = 0.0
    for other in s.hosts[community, 1 : 1 + s.hosts[community, 0]]:
        rise = _rise(s, host, other, s.load[community])
        if other != host and rise < least:
            best = other
            least = rise
    return best, least
