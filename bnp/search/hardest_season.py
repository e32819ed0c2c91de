"""A large instance with seasons is first solved for its hardest season alone, whose LP is many times quicker.

Without the other seasons' routes, every plan is a plan of that problem and costs no more. So its bounds hold.
"""

from contextlib import suppress
from dataclasses import replace

from bnp.domain.checker import broken_rule
from bnp.domain.instance import in_one_season
from bnp.model.solution import Solution
from bnp.runtime.limits import Stop
from bnp.runtime.nested import Nested
from bnp.runtime.run import Event
from bnp.search.context import Context

NAME = "hardest-season"
_LARGE, _NODES, _GAP = 100, 20, 0.003


def pays(context: Context) -> bool:
    problem, options = context.problem, context.run.options
    is_wanted = NAME not in context.host.disabled and not options.root_only and options.node_limit is None
    is_large = len(problem.seasons) > 1 and problem.size >= _LARGE
    return is_wanted and is_large and context.changes.keep_the_objective and problem.parameters.budget is None


def solve_alone(context: Context) -> None:
    """Its plans count where their routes fit all the seasons."""
    run, problem = context.run, context.problem
    assert problem.season is not None
    inner = Nested(run, in_one_season(run.instance, problem.season), context.inner_options(_NODES, _GAP), None)
    if run.plan is not None:
        weeks = (
            replace(own, days=tuple(d for d in own.days if d.season == problem.season)) for own in run.plan.leaders
        )
        inner.start = replace(run.plan, leaders=tuple(weeks), seasons={problem.season: 1})

    def tell(event: Event) -> None:
        if event.kind == "plan" and event.plan is not None:
            found = problem.numbered(event.plan)
            if not broken_rule(run.instance, plan := problem.plan(found.covered_by.tolist(), found.routes)):
                context.offer(Solution.of_plan(context.master, plan))
        elif event.kind == "bound":
            run.prove(event.lower_bound)

    inner.listeners.append(tell)
    with run.during("hardest season"), suppress(Stop), inner.linked():
        context.solve(inner)
    run.checkpoint()
