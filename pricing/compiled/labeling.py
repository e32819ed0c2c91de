"""One pass of labeling at a base: the buckets are filled in the order of their visits."""

from typing import NamedTuple

import numpy as np

from pricing.arrays import Floats, Ints, entry, kernel
from pricing.compiled.bounds import Bounds, band
from pricing.compiled.dominance import advance_front, is_dominated
from pricing.compiled.extension import carries, closed, extend, signed
from pricing.compiled.graph import Graph, Words
from pricing.compiled.heap import drop_least, push
from pricing.compiled.labels import EIGHTHS, Labels

QUICK, RELAXED, EXACT = range(3)
PAUSED, FULL, DONE = range(3)
SLICE = 500_000
"""The steps between two pauses: some hundredths of a second."""


class Pass(NamedTuple):
    kind: int
    below: float
    memory: Words
    passed: Words
    cost: Floats
    """For each last stop, the cheapest route so far: its cost, its label and its visits at the base."""
    label: Ints
    at_base: Ints
    progress: Ints
    """The steps taken, the bucket being filled, the extensions waiting for it, and the labels made."""

    @staticmethod
    def of(kind: int, below: float, memory: Words, passed: Words) -> "Pass":
        label, at_base = np.zeros((2, len(memory)), np.int64)
        return Pass(kind, below, memory, passed, np.full(len(memory), below), label, at_base, np.zeros(4, np.int64))


@entry
def go_on(graph: Graph, bounds: Bounds, labels: Labels, this: Pass) -> int:
    """Until the pass is DONE, the labels are FULL, or it is PAUSED so that the caller can look at the clock."""
    slots, progress = len(graph.stops), this.progress
    pause, bucket, queued, new = progress[0] + SLICE, progress[1], progress[2], progress[3]
    below = this.below
    while progress[0] < pause:
        visits, slot = bucket // slots, bucket % slots
        if queued:
            if new == len(labels.cost):
                return FULL
            cost, parent, queued = labels.queued_cost[0], signed(labels.queued_parent[0]), queued - 1
            drop_least(labels.queued_cost, labels.queued_parent, queued)
            progress[0] += 4
            extend(graph, labels, this.memory, this.passed, parent, slot, visits - labels.visits[parent], cost, new)
            if this.kind == QUICK:
                if cost > labels.front[slot, _eighth(bounds, band(bounds, labels.km[new]))]:
                    continue
            elif is_dominated(graph, labels, new, progress):
                continue
        elif new:
            bucket += 1
            visits, slot = bucket // slots, bucket % slots
            if visits == len(graph.longest):
                return DONE
            labels.first[visits, slot] = labels.first[visits, slot + 1] = new
            queued = _queue(graph, bounds, labels, this, slot, visits, below) if slot else 0
            continue
        for count in range(graph.caps[0] + 1):
            cost = closed(graph, labels, new, count)
            if cost < this.cost[slot]:
                this.cost[slot], this.label[slot], this.at_base[slot] = cost, new, count
        if this.kind == EXACT:
            below = min(below, this.cost[slot])
        new = labels.first[visits, slot + 1] = new + 1
    progress[1], progress[2], progress[3] = bucket, queued, new
    return PAUSED


@kernel
def _eighth(bounds: Bounds, b: int) -> int:
    return b * EIGHTHS // bounds.onward.shape[2]


@kernel
def _queue(graph: Graph, bounds: Bounds, labels: Labels, this: Pass, slot: int, visits: int, below: float) -> int:
    """Put on the heap the extensions into a bucket that may lead to a route below the threshold."""
    queued, reach, onward = 0, graph.longest[visits] - graph.leg[slot, 0] + 1e-11, bounds.onward[slot, visits]
    for count in range(1, min(graph.caps[slot], visits) + 1):
        before, stay = visits - count, graph.stay[slot, count]
        for last in range(len(graph.stops) if stay < np.inf else 0):
            first, end = labels.first[before, last], labels.first[before, last + 1]
            leg, travel = graph.leg[slot, last], graph.travel[slot, last]
            if first == end or graph.leg[0, last] + leg > reach + 1e-9:
                continue
            dearest = below - travel - stay - onward[band(bounds, max(graph.leg[0, last] + leg - 1e-9, 0.0))]
            for label in range(first, end):
                if labels.cost[label] >= dearest:
                    break
                this.progress[0] += 1
                km, arrival = labels.km[label] + leg, labels.cost[label] + travel
                if km > reach:
                    continue
                b = band(bounds, km)
                room = below - onward[b]
                if this.kind == QUICK:
                    room = min(room, labels.front[slot, _eighth(bounds, b)])
                if arrival + stay >= room:
                    continue
                cost = arrival + stay + carries(graph, labels, label, slot, count)
                if cost >= room:
                    continue
                if this.kind == QUICK:
                    advance_front(labels, slot, _eighth(bounds, b), cost)
                elif this.kind == RELAXED:
                    arrival -= labels.refund[label]
                    bounds.arrival[slot, before, b] = min(bounds.arrival[slot, before, b], arrival)
                push(labels.queued_cost, labels.queued_parent, queued, cost, label)
                queued += 1
    return queued
