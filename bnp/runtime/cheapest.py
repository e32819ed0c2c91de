"""The second search under a budget: for the cheapest of the plans that cover the most people."""

from dataclasses import replace

from bnp.domain.result import OPTIMALITY
from bnp.domain.statistics import summed
from bnp.runtime.nested import Nested
from bnp.runtime.run import Event, Run


class Cheapest(Nested):
    """It minimises the cost, and hands its plans and its counts to the run whose bounds have met."""

    def __init__(self, outer: Run) -> None:
        options = outer.options
        limit = 1 if options.root_only else options.node_limit
        options = replace(options, tree=None, node_limit=limit, root_only=False)
        super().__init__(outer, outer.instance, options, outer.plan)
        self.nodes, self.columns, self.cuts = outer.nodes, outer.columns, outer.cuts
        self.listeners.append(self._tell)
        first = outer.records
        outer.records = lambda: summed([first(), self.records()])
        outer.switch("cheapest plan")

    def _tell(self, event: Event) -> None:
        outer = self.outer
        outer.nodes, outer.columns, outer.cuts = self.nodes, self.columns, self.cuts
        if event.kind == "plan" and (found := self.result()).plan is not None:
            outer.offer(
                found.plan, outer.upper, cost=found.cost, variables=found.variables, extra_costs=found.extra_costs
            )
        elif event.kind == "phase":
            outer.emit("phase")

    def finish(self) -> None:
        self._tell(self.event("end"))
        if self.upper - self.lower <= OPTIMALITY:
            self.outer.unsettled = ""
        else:
            self.outer.stop(self.reason or "numerical_trouble")
