"""The finish: list the routes within a node's gap, and solve the MIP over them."""

import math, pickle

import numpy as np

from bnp.master.context import Context
from bnp.master.knobs import K, log
from bnp.master.listing import list_routes
from bnp.mip import highs, scip
from bnp.mip.program import Effort
from bnp.model.restricted import RestrictedMaster
from bnp.plugins.node import Node
from pricing.search import within


class Finish:
    def __init__(self, context: Context) -> None:
        self.context, self.run = context, context.run

    def bound(self):
        return math.inf

    def drain(self):
        pass

    def attempt(self, node: Node) -> bool:
        context, record, duals = self.context, node._record, node._duals
        cutoff = context.cutoff
        if cutoff == math.inf:
            return False
        with self.run.during("listing"):
            record.lower, record.upper = duals.tightened(cutoff)
            size = context.problem.size
            if record.listed is not None or cutoff - record.bound < K("listgap", 0.004) * cutoff:
                record.listed = list_routes(record, duals, record.upper, cutoff, K("pool", 30000))
        if record.listed is None:
            return False
        log("   listed", len(record.listed), "gap", cutoff - record.bound)
        if len(record.listed) > min(K("fin", 2000), record.finish_below) or not self.run.options.finish:
            return False
        with self.run.during("finish"):
            master = RestrictedMaster(context.problem, duals.rows.rows, record.lower, record.upper, record.listed)
            context.count_columns(record.listed)
            master.program.priority[size : 2 * size] = 10
            if K("dump", 0):
                pickle.dump((master.program, cutoff), open(f"/tmp/dump/{self.run.instance.name}_{self.run.instance.parameters.max_distance}_{record.number}.pk", "wb"))
            tuning = {"presolving/maxrounds": 0} if K("scipfin", 1) else {}
            solution, outcome = master.solve(scip.solve if K("scipfin", 1) else highs.solve, Effort(cutoff, K("finnodes", 500), tuning=tuning))
        log("   finish", outcome.finished, outcome.nodes, outcome.bound, solution and solution.cost)
        if solution is not None:
            context.offer(solution)
        record.bound = max(record.bound, outcome.bound)
        record.finish_below = len(record.listed) / 2
        return outcome.finished
