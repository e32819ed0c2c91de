"""The routing half of the model: w, z, μ, and constraints (4)-(8), (10), (12) and (13)."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pyscipopt import quicksum

from bnp.paper.cycles import Cycle, Omega
from bnp.paper.plans import Trip
from bnp.paper.scip import Scip, Values


class Routing:
    """Supervises the workers `y`."""

    def __init__(self, scip: Scip, omega: Omega, y: Mapping[int, Any]) -> None:
        run, model, parameters = scip.run, scip.model, scip.run.instance.parameters
        self.w = {i: model.addVar(vtype="B", obj=parameters.leader_salary) for i in y}
        self.cycles: list[Cycle] = []
        self.z: list[Any] = []
        self.mu: list[tuple[Any, ...]] = []
        """For each cycle, the μ of its stops. Constraint (6) makes every other μ zero."""
        visited, days = {}, {}
        for i, w in self.w.items():
            model.addCons(w <= y[i])  # (4)
            visited[i] = model.addCons(quicksum([]) - y[i] >= 0)  # (5)
            days[i] = model.addCons(-parameters.work_days * w <= 0)  # (7)
        for cycle in omega:
            run.checkpoint()
            z = model.addVar(vtype="I", obj=parameters.cost_per_km * cycle.km)
            starts = tuple(model.addVar(vtype="I") for _ in cycle.stops)
            for i, visits, mu in zip(cycle.stops, cycle.visits, starts):
                if visits:
                    model.addConsCoeff(visited[i], z, visits)
                model.addCons(mu - z <= 0)  # (6)
                model.addConsCoeff(days[i], mu, 1)
            model.addCons(quicksum(starts) - z == 0)  # (8)
            self.cycles.append(cycle)
            self.z.append(z)
            self.mu.append(starts)
            run.columns += 1

    def decode(self, values: Values) -> list[Trip]:
        """The days of a solution, shortest first."""
        used = sorted((c for c, z in enumerate(self.z) if values(z)), key=lambda c: self.cycles[c].km)
        return [
            (base, dict(zip(self.cycles[c].stops, self.cycles[c].visits)))
            for c in used
            for base, mu in zip(self.cycles[c].stops, self.mu[c])
            for _ in range(values(mu))
        ]

    def encode(self, trips: Sequence[Trip]) -> Iterator[tuple[Any, int]]:
        """The variables that are not 0 when each trip rides a cycle that dominates it, with their values."""
        by_stops: dict[tuple[int, ...], list[Trip]] = defaultdict(list)
        for base, visits in trips:
            by_stops[tuple(sorted({base, *visits}))].append((base, visits))
        for cycle, z, starts in zip(self.cycles, self.z, self.mu):
            if waiting := by_stops.get(cycle.stops):
                offered = Counter(dict(zip(cycle.stops, cycle.visits)))
                riders = [trip for trip in waiting if Counter(trip[1]) <= offered]
                by_stops[cycle.stops] = [trip for trip in waiting if trip not in riders]
                yield z, len(riders)
                yield from ((mu, sum(base == i for base, _ in riders)) for i, mu in zip(cycle.stops, starts))
        yield from ((self.w[base], 1) for base, _ in trips)
