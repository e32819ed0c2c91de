"""The enumerated MIP: a node as a plain MIP over all the routes that a plan below the cutoff can use."""

from bnp.mip.program import Effort
from bnp.model.model import Model
from bnp.node.active import lp_rows
from bnp.node.master_mip import MasterMip
from bnp.node.searcher import Searcher
from bnp.params import Params
from bnp.runtime.limits import Limits
from bnp.runtime.tasks import Task
from bnp.tree.open_node import OpenNode
from bnp.tree.report import MipReport, PlanValues


def start_mip(model: Model, node: OpenNode, cutoff: float, params: Params, searcher: Searcher) -> Task[MipReport]:
    """Start the node's MIP on the second core. It relaxes the node, so its bound holds there."""
    assert node.enumerated is not None
    mip = MasterMip(model.master, lp_rows(model, node), node.lower, node.upper, node.enumerated)
    searcher.count_columns(node.enumerated)

    def solve(limits: Limits) -> MipReport:
        solution, bound, is_complete = mip.solve(Effort(cutoff, params.enumeration.mip_nodes), limits)
        was_stopped = not is_complete and limits.stopped()
        if not is_complete and not was_stopped:
            searcher.run.skip("enumeration.mip_nodes")
        return MipReport(bound, None if solution is None else PlanValues.of(solution), was_stopped)

    return searcher.tasks.start(solve)
