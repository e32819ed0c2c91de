"""The reduced cost of a route, split by how labeling has to treat each part."""

import numpy as np

from pricing.arrays import Floats, Ints, Mask
from pricing.routes import Routes
from pricing.table import LayerTable, Table, sums
from pricing.terms import Edge, Km, Order, Term, least

_CHUNK = 20_000


class Tallies:
    """A weighted sum of rounded tallies."""

    def __init__(self, table: LayerTable, which: Ints, factor: Floats) -> None:
        self.weight = np.ascontiguousarray(table.weight[:, which])
        self.bases = np.ascontiguousarray(table.bases[:, which])
        self.shift, self.divisor, self.factor = table.shift[which], table.divisor[which], factor[which]
        self.top = self.weight.max(axis=0, initial=0).astype(int)
        reached = np.arange(self.top.max(initial=0) * (table.network.most_visits + 1) + 1)
        self.cost = self.factor[:, None] * ((reached + self.shift[:, None]) // self.divisor[:, None])
        """`[t, s]` is the cost of tally `t` once its weights sum to `s`."""
        self._rows = np.arange(len(which), dtype=np.int32) * len(reached)

    def __len__(self) -> int:
        return len(self.factor)

    def each(self, path: Ints) -> Floats:
        """`[r, t]` is the cost of tally `t` on path `r`, whatever its base."""
        return self.cost.ravel().take(sums(self.weight, path) + self._rows)

    def steps(self, visit: int) -> Floats:
        """`[j, l]` is the least that the tallies add when visit number `visit` is at `l` and the one before at `j`."""
        weight, every = self.weight[:-1], np.arange(len(self))
        if visit == 1:
            return np.broadcast_to((self.cost[every, weight] - self.cost[:, 0]).sum(axis=1), (len(weight),) * 2)
        top = self.top.max()
        earlier = np.minimum(np.arange((visit - 2) * top + 1), (visit - 2) * self.top[:, None])
        before = np.arange(top + 1)[None, :, None] + earlier[:, None, :]
        rows = every[:, None, None]
        steps = np.zeros((len(weight),) * 2)
        for added in range(1, top + 1):
            rise = (self.cost[rows, before + added] - self.cost[rows, before]).min(axis=2)
            steps += rise[every, weight] @ (weight == added).T.astype(float)
        return steps


class Costs:
    """`per_km` times the km of a route, plus `factor[t]` times each term of a table."""

    def __init__(self, table: Table, factor: Floats, per_km: float) -> None:
        self.network = table.network
        tables = map(table.layer, range(len(self.network.layers)))
        self.layers = [LayerCosts(own, factor[own.numbers], per_km) for own in tables]

    def charge_visits(self, cost: Floats) -> None:
        """Add `cost[j]` to each visit to stop `j`, in every layer."""
        for layer in self.layers:
            layer.visit[:, :-1] += cost

    def of(self, routes: Routes) -> Floats:
        cost = np.empty(len(routes))
        for k, layer in enumerate(self.layers):
            rows, inside = routes.in_layer(k, self.network)
            cost[rows] = layer.of(inside)
        return cost


class LayerCosts:
    """The costs of one layer's routes, as labelers read them."""

    def __init__(self, table: LayerTable, factor: Floats, per_km: float) -> None:
        self.network = network = table.network
        size = network.size
        active = factor != 0
        linear = active & table.is_tally & (table.divisor == 1)
        rounded = active & table.is_tally & ~linear

        some = np.flatnonzero(linear & (table.shift != 0))
        self.base: Floats = table.bases[:, some] @ (factor[some] * table.shift[some])
        some = np.flatnonzero(linear & table.everywhere)
        self.visit: Floats = np.tile(table.weight[:, some] @ factor[some], (size, 1))
        """`[i, j]` is the cost of a visit to `j` from base `i`."""
        some = np.flatnonzero(linear & ~table.everywhere & (table.shift == 0))
        self.visit += (table.bases[:, some] * factor[some]) @ table.weight[:, some].T.astype(float)
        for k in np.flatnonzero(linear & ~table.everywhere & (table.shift != 0)).tolist():
            if table.prepared[k].tally.weight.any():
                self.visit[table.bases[:, k]] += factor[k] * table.weight[:, k]

        self.tallies = Tallies(table, np.flatnonzero(rounded & table.everywhere), factor)
        self.local = Tallies(table, np.flatnonzero(rounded & ~table.everywhere), factor)
        self.km = np.full(size, float(per_km))
        self.edges: list[tuple[Edge, Floats]] = []
        self.opaque: list[tuple[Term, float]] = []
        self.is_opaque = np.zeros(size, bool)
        """The bases with a term that only a whole route tells."""
        self.opaque_at_least: Floats = np.zeros(size)
        self.ordered = np.zeros(size, bool)
        """The bases at which `closing` depends on the order of the stops."""
        for k in np.flatnonzero(active & ~table.is_tally).tolist():
            term, bases = table.prepared[k].term, table.bases[:, k]
            if isinstance(term, Km):
                self.km[bases] += factor[k]
            elif isinstance(term, Edge):
                self.edges.append((term, bases * factor[k]))
            else:
                self.opaque.append((term, factor[k]))
                self.is_opaque |= bases
                self.opaque_at_least[bases] += least(term, factor[k], network)
                self.ordered[bases] |= term.order > Order.NONE
        self.shorter_is_cheaper: Mask = (self.km >= 0) & ~np.any([factor != 0 for _, factor in self.edges], axis=0)
        """The bases at which a ride of fewer km never costs more."""
        self.at_least: Floats = self.opaque_at_least + self.local.bases @ self.local.cost.min(axis=1)
        """For each base, a lower bound on `closing`."""

    def all_tallies(self) -> tuple[Ints, Mask, Ints, Ints, Floats]:
        """The weight, bases, shift, divisor and factor of the rounded tallies, local or not: a column for each."""
        both = ((t.weight, t.bases, t.shift, t.divisor, t.factor) for t in (self.tallies, self.local))
        weight, bases, shift, divisor, factor = (np.concatenate(pair, axis=-1) for pair in zip(*both))
        return weight, bases, shift, divisor, factor

    def closing(self, routes: Routes) -> Floats:
        """The cost of the opaque terms, and of the tallies that count only at some bases."""
        cost = self.opaque_part(routes)
        if len(self.local):
            cost += (self.local.each(routes.path) * self.local.bases[routes.base]).sum(axis=1)
        return cost

    def opaque_part(self, routes: Routes) -> Floats:
        return sum((factor * term.values(routes, self.network) for term, factor in self.opaque), np.zeros(len(routes)))

    def of(self, routes: Routes) -> Floats:
        cost = self.base[routes.base] + self.km[routes.base] * routes.km
        row = routes.base.astype(np.intp) * self.visit.shape[1]
        for stops in routes.path.T:
            cost += self.visit.ravel().take(row + stops)  # a padding reads the zero that ends the row before
        for edge, factor in self.edges:
            cost += factor[routes.base] * edge.count(routes, self.network)
        for start in range(0, len(routes), _CHUNK):
            part = routes[start : start + _CHUNK]
            cost[start : start + _CHUNK] += self.closing(part) + self.tallies.each(part.path).sum(axis=1)
        return cost
