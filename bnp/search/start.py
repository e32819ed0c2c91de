"""The start of a search: a first plan and a first bound, both before any LP with routes."""

from bnp.errors import InputError, warn
from bnp.model.solution import Solution
from bnp.node.primal import run_heuristics
from bnp.node.search_view import SearchView
from bnp.node.searcher import Searcher
from bnp.presolve.first_bound import by_load, by_reach
from bnp.tree.completion import Unclear


def begin(searcher: Searcher) -> None:
    """Run the start heuristics. The first bound may take a while, so it waits for the first plan."""
    searcher.run.records = searcher.manager.records
    _offer_start_plan(searcher)
    searcher.run.prove(bound_without_search(searcher))
    view = SearchView(searcher)
    waiting = searcher.manager.of("start_heuristic")
    while waiting:
        run_heuristics(searcher, [waiting.pop(0)], view)
        if searcher.run.plan is not None:
            break
    _prove_first_bound(searcher, view)
    run_heuristics(searcher, waiting, view)


def begin_again(searcher: Searcher) -> None:
    """Begin a search whose first plan and first bound come from another run or process."""
    manager = searcher.manager
    searcher.run.records = manager.records
    _offer_start_plan(searcher)
    needed = [plugin for plugin in manager.of("start_heuristic") if manager.shares_its_object(plugin)]
    run_heuristics(searcher, needed, SearchView(searcher))


def bound_without_search(searcher: Searcher) -> float:
    model = searcher.model
    return searcher.logger.first_bound(by_load(model.problem) if model.objective.is_plain else searcher.run.goal.floor)


def _prove_first_bound(searcher: Searcher, view: SearchView) -> None:
    """Give the run a bound that needs no route, where the root takes a while to give one."""
    model = searcher.model
    params = searcher.params.presolve
    large = params.first_bound_long_days if model.master.network.has_long_days else params.first_bound_communities
    if searcher.logger.certifies:
        searcher.load(searcher.logger.prepared(model))
    elif model.objective.is_plain and model.problem.size >= large:
        with searcher.run.during("areas"):
            searcher.run.prove(by_reach(searcher.problem, view.may_lead, searcher.run))


def _offer_start_plan(searcher: Searcher) -> None:
    run = searcher.run
    incumbent = searcher.incumbent
    if run.start is None:
        return
    plan = Solution.of_plan(searcher.model.master, run.start)
    try:
        incumbent.start = incumbent.completion.of(plan)
    except Unclear:
        if not searcher.model.stage.is_first:  # only its start plan ties a later stage to the one before
            run.stop("numerical_trouble")
            run.checkpoint()
        warn("the start plan is passed over, as no values of the plug-ins' variables were found for it")
        return
    if incumbent.start is None:
        raise InputError(_fault_of_start(searcher, plan))
    incumbent.offer(incumbent.start)


def _fault_of_start(searcher: Searcher, plan: Solution) -> str:
    completion = searcher.incumbent.completion
    row = completion.plain.first_broken(plan)
    if row is None:
        owners = ", ".join(dict.fromkeys(repr(row.owner) for row in completion.own.rows))
        return f"the start plan breaks the side constraints {owners}, whatever their variables are"
    if row.owner in searcher.run.goal.side_constraints:
        return f"the start plan breaks the side constraint {row.owner!r}: {row.source!r}"
    return f"the start plan costs {plan.cost:.12g}, which is above the budget"
