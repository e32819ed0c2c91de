"""Short inner searches of an easier problem: some communities alone, or the hardest season alone."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

from bnp.domain.checker import broken_rule
from bnp.domain.instance import in_one_season, part_of
from bnp.domain.plan import Plan
from bnp.domain.plan_parts import is_cut_by, joined, restricted
from bnp.node.primal import run_heuristics
from bnp.node.search_view import SearchView
from bnp.node.searcher import Searcher
from bnp.plugins import Part
from bnp.presolve.riding_bound import least_km
from bnp.runtime.events import Event
from bnp.runtime.inner import InnerRun
from bnp.runtime.options import Options
from bnp.runtime.run import Run

Solve = Callable[[Run], None]
"""The whole method, on a run."""
HARDEST_SEASON = "hardest-season"
"""The name by which that technique is disabled."""


def solve_part(
    solve: Solve, searcher: Searcher, members: list[int], nodes: int, gap: float, finish: bool, disable: Sequence[str]
) -> Part:
    """Solve some communities as if the rest did not exist, from their share of the incumbent."""
    outer = searcher.run
    ids = searcher.problem.ids
    inside = {ids[k] for k in members}
    start = None if outer.plan is None or is_cut_by(outer.plan, inside) else outer.plan
    options = _inner_options(searcher, nodes, gap, disable)
    options = replace(options, threads=1, finish=finish and options.finish)
    inner = InnerRun(outer, part_of(outer.instance, members), options, start)
    inner.perform(lambda: solve(inner))
    merged = start and inner.plan and joined([inner.plan, restricted(start, set(ids) - inside)], ids)
    return Part(inner.plan, merged, inner.lower, inner.work + inner.mip_work)


def hardest_season_pays(searcher: Searcher) -> bool:
    """Whether to begin with the hardest season alone, whose LP is many times quicker than that of a large year."""
    options = searcher.run.options
    model = searcher.model
    is_wanted = HARDEST_SEASON not in searcher.manager.disabled and not options.root_only and options.node_limit is None
    is_large = len(model.problem.seasons) > 1 and model.problem.size >= searcher.params.seasons.communities
    return is_wanted and is_large and model.objective.is_plain and model.stage.is_first


def solve_hardest_season(solve: Solve, searcher: Searcher) -> None:
    """Take the bounds of that search, and those of its plans whose routes fit all the seasons.

    Without the other seasons' routes, every plan is a plan of that problem and costs no more. So its bounds hold,
    also with a bound on the km of those routes added.
    """
    run = searcher.run
    problem = searcher.problem
    assert problem.season is not None

    others_riding = cache(partial(_riding_in_other_seasons, searcher))

    def hand_up(event: Event) -> None:
        if event.kind == "plan" and event.plan is not None:
            found = problem.numbered(event.plan)
            all_year = problem.plan(found.covered_by.tolist(), found.routes)
            if not broken_rule(run.instance, all_year):
                searcher.incumbent.offer_plan(all_year)
        if event.kind in ("plan", "bound"):
            run.prove(event.lower_bound + others_riding(searcher.most_leaders()))

    options = _inner_options(searcher, searcher.params.seasons.nodes, searcher.params.seasons.gap)
    inner = InnerRun(run, in_one_season(run.instance, problem.season), options, _in_season(run.plan, problem.season))
    inner.listeners.append(hand_up)
    with run.during("hardest season"):
        inner.perform(lambda: solve(inner))
    run.checkpoint()
    repeated = [plugin for plugin in searcher.manager.of("start_heuristic") if plugin.plugin.repeat]
    run_heuristics(searcher, repeated, SearchView(searcher))


def _riding_in_other_seasons(searcher: Searcher, most_leaders: int) -> float:
    """A lower bound on what the km of all seasons but the hardest cost, in a plan with at most so many leaders."""
    problem = searcher.problem
    others = [season for season in problem.seasons if season is not problem]
    km = sum(season.share * least_km(season, most_leaders) for season in others)
    return problem.parameters.cost_per_km * km


def _in_season(plan: Plan | None, season: str) -> Plan | None:
    """The plan for a year that has only this season."""
    if plan is None:
        return None
    weeks = (replace(leader, days=tuple(day for day in leader.days if day.season == season)) for leader in plan.leaders)
    return replace(plan, leaders=tuple(weeks), seasons={season: 1})


def _inner_options(searcher: Searcher, nodes: int, gap: float, disable: Sequence[str] = ()) -> Options:
    """The options of a subproblem: the same settings, and only the built-in plug-ins, as they are set."""
    options = searcher.run.options
    off = [*disable, *(plugin.name for plugin in searcher.manager.built_in if plugin.name in searcher.manager.disabled)]
    return replace(
        options, node_limit=nodes, root_only=False, gap=gap, scorer=None, tree=None, trace=None, plugins=(),
        plugin_options=searcher.manager.built_in_options(), disable=off, certificate=None,
    )  # fmt: skip
