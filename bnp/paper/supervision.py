"""Step 2 of the heuristic: a location-routing model that visits each placed worker once.

Its optimum is that of model (1)-(13) with x and y fixed. Giving each cycle its base, and bounding the visits from each
base, makes SCIP find it many times sooner.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from pyscipopt import SCIP_PARAMSETTING, quicksum

from bnp.paper.cycles import Omega
from bnp.paper.patterns import non_dominated, rooted
from bnp.paper.plans import Trip
from bnp.paper.scip import Scip, Values

BYTES = 2_500
"""What a column takes for each of its stops once SCIP has solved the root; measured on the districts."""


class Supervision:
    def __init__(self, scip: Scip, omega: Omega, workers: Mapping[int, int]) -> None:
        run, model, parameters = scip.run, scip.model, scip.run.instance.parameters
        model.setPresolve(SCIP_PARAMSETTING.OFF)
        w = {i: model.addVar(vtype="B", obj=parameters.leader_salary) for i in workers}
        days = {i: model.addCons(-parameters.work_days * w[i] <= 0) for i in workers}
        visited = {j: model.addCons(quicksum([]) == count) for j, count in workers.items()}
        links: dict[int, dict[int, Any]] = defaultdict(dict)
        self.trips: list[tuple[Any, Trip]] = []
        for stops, most, allowed, km in omega.rows():
            for position, pattern in rooted(most, allowed):
                run.checkpoint()
                base, visits = stops[position], {j: count for j, count in zip(stops, pattern) if count}
                repeats = min(parameters.work_days, *(workers[j] // count for j, count in visits.items()))
                times = model.addVar(vtype="I", ub=repeats, obj=parameters.cost_per_km * km)
                model.addConsCoeff(days[base], times, 1)
                for j, count in visits.items():
                    if j not in links[base]:
                        links[base][j] = model.addCons(-workers[j] * w[base] <= 0)
                    model.addConsCoeff(links[base][j], times, count)
                    model.addConsCoeff(visited[j], times, count)
                self.trips.append((times, (base, visits)))
            run.columns += len(non_dominated(most, allowed))  # as the exact model counts them, so the two compare
        leaders = model.addVar(vtype="I")
        model.addCons(quicksum(w.values()) == leaders)
        model.chgVarBranchPriority(leaders, 2)
        for variable in w.values():
            model.chgVarBranchPriority(variable, 1)

    def decode(self, values: Values) -> list[Trip]:
        return [trip for times, trip in self.trips for _ in range(values(times))]
