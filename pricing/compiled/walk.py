"""Every route below a threshold, depth first. The labels are a stack, so this takes no memory to speak of."""

from typing import NamedTuple

from pricing.arrays import Floats, Ints, entry
from pricing.compiled.bounds import Bounds, band
from pricing.compiled.extension import carries, closed, extend
from pricing.compiled.graph import Graph, Words
from pricing.compiled.labeling import SLICE
from pricing.compiled.labels import Labels
from pricing.compiled.orders import is_roundabout
from pricing.routes import NOWHERE


class Walk(NamedTuple):
    every_order: bool
    memory: Words
    passed: Words
    tried: Ints
    """For each depth, the slot and the visits there that were last tried. Slot 0 stands for the way home."""
    progress: Ints
    """The steps taken, and the depth, which is -1 at the end."""
    path: Ints
    """A batch of routes: the community of each visit."""
    cost: Floats


@entry
def walk_on(graph: Graph, bounds: Bounds, labels: Labels, walk: Walk, below: float) -> int:
    """Fill the batch, or as much of it as a slice of steps gives. Returns its size."""
    steps, depth, found = 0, walk.progress[1], 0
    while depth >= 0 and found < len(walk.cost) and steps < SLICE:
        slot, count = walk.tried[depth, 0], walk.tried[depth, 1] + 1
        last, made = labels.slot[depth], labels.visits[depth]
        steps += 1
        while slot < len(graph.stops):
            km = labels.km[depth] + graph.leg[last, slot]
            if (
                count > min(graph.caps[slot], len(graph.longest) - 1 - made)
                or km + graph.leg[0, slot] > graph.longest[made + count] + 1e-11
            ):
                slot, count = slot + 1, 1
                continue
            steps += 1
            if slot == 0:
                cost = closed(graph, labels, depth, count)
                if cost < below and (walk.every_order or not is_roundabout(graph, labels, depth, slot)):
                    break
            else:
                cost = labels.cost[depth] + graph.travel[last, slot] + graph.stay[slot, count]
                room = below - bounds.onward[slot, made + count, band(bounds, km)]
                if cost < room:
                    cost += carries(graph, labels, depth, slot, count)
                    if cost < room and (walk.every_order or not is_roundabout(graph, labels, depth, slot)):
                        break
            count += 1
        else:
            depth -= 1
            continue
        walk.tried[depth, 0], walk.tried[depth, 1] = slot, count
        if slot:
            extend(graph, labels, walk.memory, walk.passed, depth, slot, count, cost, depth + 1)
            depth += 1
            walk.tried[depth, 0], walk.tried[depth, 1] = 0, -1
        else:
            path, label = walk.path[found], 1
            for visit in range(len(path)):
                label += label <= depth and visit - count == labels.visits[label]
                if visit < count:
                    path[visit] = graph.stops[0]
                else:
                    path[visit] = graph.stops[labels.slot[label]] if label <= depth else NOWHERE
            walk.cost[found] = cost
            found += 1
    walk.progress[0] += steps
    walk.progress[1] = depth
    return found
