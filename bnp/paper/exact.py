"""`--method paper`: model (1)-(13) over the cycles of Algorithm 1, solved by SCIP with its default settings."""

import math
from collections.abc import Callable
from itertools import chain

from bnp.paper.coverage import Hosts, covers, hosted_workers
from bnp.paper.covering import Covering
from bnp.paper.cycles import Omega
from bnp.paper.memory import require_room
from bnp.paper.patterns import count_non_dominated
from bnp.paper.plans import solution_of, trimmed
from bnp.paper.routing import Routing
from bnp.paper.scip import Scip, Values
from bnp.paper.settings import begin, node_limit, prove_finished
from bnp.runtime.run import Run

BYTES = 8_000
"""What each z or μ takes, with its constraint, once SCIP has solved the root; measured on the districts."""


def solve(run: Run) -> None:
    begin(run)
    covered = covers(run.instance)
    omega = Omega(run.instance, hosted_workers(run.instance, covered))
    require_room(run, omega, count_non_dominated, BYTES)
    with Scip(run) as scip:
        with run.during("building the model"):
            model = _Model(scip, covered, omega)
        with run.during("solving the model"):
            status = model.covering.optimize(model.found, model.search)
        if status == "optimal":
            prove_finished(run, scip.bound)
        elif status == "infeasible" and run.plan is not None:
            run.stop("error", "SCIP called the model infeasible, although it has a plan")
        elif status == "infeasible":
            run.prove(math.inf)
        scip.conclude(status)


class _Model:
    def __init__(self, scip: Scip, covered: dict[int, list[int]], omega: Omega) -> None:
        self.scip, self.run = scip, scip.run
        self.covering = Covering(scip, covered, self.run.instance.parameters.worker_salary)
        self.routing = Routing(scip, omega, self.covering.y)

    def found(self, hosts: Hosts, values: Values) -> None:
        instance = self.run.instance
        self.run.offer(trimmed(instance, hosts, self.routing.decode(values)).plan(instance))

    def search(self, found: Callable[[Values], None]) -> str:
        """One search by SCIP, from the best plan so far."""
        run, scip, earlier, limit = self.run, self.scip, self.run.nodes, node_limit(self.run)

        def progress() -> None:
            run.nodes = earlier + scip.model.getNTotalNodes()
            run.prove(scip.bound)
            if scip.model.getNNodes() <= 1:
                run.root_bound = run.lower

        if run.plan is not None:
            start = solution_of(run.instance, run.plan)
            scip.suggest(chain(self.covering.encode(start.hosts, start.workers), self.routing.encode(start.trips)))
        return scip.optimize(found, progress, nodes=None if limit is None else limit - earlier)
