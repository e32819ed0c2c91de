"""Everything that a plug-in needs: the decorators, the expression algebra, and the types that it is handed."""

from bnp.domain.plan import Plan
from bnp.model.expression import (
    Expr,
    Inequality,
    based,
    ceil,
    covers,
    each_route,
    edge,
    floor,
    km,
    leaders,
    serves,
    uses,
    visits,
    workers,
)
from bnp.model.problem import NumberedPlan, Problem
from bnp.plugins.candidate import Candidate, Children, children
from bnp.plugins.plugin import (
    branching_rule,
    heuristic,
    inequalities,
    observer,
    scorer,
    separator,
    side_constraints,
    start_heuristic,
)
from bnp.plugins.views import Attempt, Cover, Node, NodeDuals, Part, Search, StaffMip
from bnp.runtime.run import Event
from pricing.routes import Route

__all__ = [
    "Attempt",
    "Candidate",
    "Children",
    "Cover",
    "Event",
    "Expr",
    "Inequality",
    "Node",
    "NodeDuals",
    "NumberedPlan",
    "Part",
    "Plan",
    "Problem",
    "Route",
    "Search",
    "StaffMip",
    "based",
    "branching_rule",
    "ceil",
    "children",
    "covers",
    "each_route",
    "edge",
    "floor",
    "heuristic",
    "inequalities",
    "km",
    "leaders",
    "observer",
    "scorer",
    "separator",
    "serves",
    "side_constraints",
    "start_heuristic",
    "uses",
    "visits",
    "workers",
]
