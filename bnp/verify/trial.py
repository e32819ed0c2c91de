"""One solve of one instance, with every claim in it put to the test."""

import math
import warnings
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from bnp.domain.instance import Instance
from bnp.domain.result import OPTIMALITY, UNCOVERED, Result
from bnp.errors import InputWarning, PluginError
from bnp.model.expression import cost, covers, total
from bnp.model.model import Model
from bnp.model.rows import Row, Rows
from bnp.model.side_rows import as_side_constraints
from bnp.model.solution import Solution
from bnp.model.stage import Stage
from bnp.params.discovery import MOST_COMMUNITIES
from bnp.plugins.plugin import CHOOSING, SOME_OPTIMUM, Plugin
from bnp.runtime.events import Event
from bnp.runtime.supervisor import supervise
from bnp.search.method import Method
from bnp.solver import BUILT_IN, prepare
from bnp.text.figures import rounded_down
from bnp.verify.claims import Branching, Claims, Cut
from bnp.verify.nearby import NearbyPlans
from bnp.verify.plans import Plans, Undecided
from bnp.verify.ranges import measures
from bnp.verify.report import Failure, Tally
from bnp.verify.routes import all_routes
from bnp.verify.samples import LARGEST_SAMPLE
from bnp.verify.subjects import Subjects
from pricing.function import FunctionError

CLAIMING = ("inequalities", "separator", "branching_rule")
"""The kinds of plug-in whose every result is a claim about all plans."""
NODES = 40
SECONDS = 60
"""A solve of `NODES` nodes that takes longer has hung."""
MOST_CLAIMS = 200
"""Of one plug-in in one solve, not counting expressions whose coefficients are all whole."""
_DISTRICT = {"node_limit": 10, "time_limit": 2.5}
_FOR_PLANS = {"node_limit": 4, "time_limit": 1.5}
"""The limits of a solve on a district, with the plug-ins and without. To meet them is no fault."""


class Trial:
    """A solve of one instance in which the plug-in `focus` gets its turn."""

    def __init__(self, subjects: Subjects, instance: Instance, focus: Plugin, setup: str, seed: int) -> None:
        self.subjects = subjects
        self.instance = instance
        self.focus = focus
        self.setup = setup
        self.seed = seed
        self.tallies = [Tally(plugin.name, plugin.kind) for plugin in subjects.all]
        self.proved = self.is_district = False
        self.measures: dict[str, float] = {}
        self._most_listed = MOST_COMMUNITIES

    def on(self, instance: Instance) -> "Trial":
        """The same trial on a part of the instance. A district's parts get the quicker test, until they are small."""
        again = Trial(self.subjects, instance, self.focus, self.setup, self.seed)
        again._most_listed = LARGEST_SAMPLE if self.is_district else self._most_listed
        return again

    def failure(self) -> Failure | None:
        try:
            return self._examine()
        except FunctionError as cause:
            error = PluginError(cause.owner, str(cause))
            error.__cause__ = cause.__cause__
        except PluginError as cause:
            error = cause
        return Failure(error.plugin, "error", error.message, self.instance, error=error)

    def cuts(self, node_limit: int) -> list[Cut]:
        """The different cuts that the plug-in `focus` makes in the first stage of the solve, untested."""
        _, claims, error = self._solve(self.subjects.settings(self.focus, self.setup) | {"node_limit": node_limit})
        made = [claim for claim in claims.first[self.focus.name, self.focus.kind].values() if isinstance(claim, Cut)]
        if error is not None:
            raise error
        return made

    def _examine(self) -> Failure | None:
        settings = self.subjects.settings(self.focus, self.setup)
        model = self._model(settings)
        problem = model.problem
        seen: list[Event] = []
        self.measures = measures(problem)
        if problem.size <= self._most_listed and (routes := all_routes(problem)) is not None:
            plans = Plans(model.master, model.side_rows, routes)
            result, claims, error = self._solve(settings | {"node_limit": NODES})
            if result.status == "time_limit":
                return self._fail(self.focus, "hang", f"a solve of at most {NODES} nodes did not end in {SECONDS} s")
        else:
            self.is_district = True
            self._solve(self.subjects.settings_without() | _FOR_PLANS, seen)
            result, claims, error = self._solve(settings | _DISTRICT, seen)
            plans = NearbyPlans(model.master, model.side_rows, seen, self.seed)
        searches = [(plans, claims.first)]
        second = model.stage.following(result.objective or 0.0, model.stage.params)
        if second is not None and (claims.second or result.status == "optimal"):
            searches.append((self._second_plans(self._model(settings, second), result, seen), claims.second))
        records = {(record.name, record.kind): record for record in result.statistics.plugins}
        for plugin, tally in zip(self.subjects.all, self.tallies):
            if record := records.get(key := (plugin.name, plugin.kind)):
                tally.calls = record.calls
                if key in claims.invalid:
                    return self._fail(plugin, "plan", claims.invalid[key])
                if plugin.kind not in CLAIMING:
                    tally.tested = record.calls if plugin.kind in CHOOSING else record.made
                for plans, made in searches if plugin.kind in CLAIMING else ():
                    if failure := self._test(plugin, plans, list(made[key].values()), tally):
                        return failure
        if error is not None:
            raise error
        with suppress(Undecided):
            for plans, _ in searches:
                if failure := self._compare(result, plans):
                    return failure
            self.proved = result.status in ("optimal", "infeasible") and all(plans.complete for plans, _ in searches)
        return None

    def _model(self, settings: dict[str, Any], stage: Stage | None = None) -> Model:
        return Method(BUILT_IN).searcher(prepare(self.instance, seed=self.seed, **settings), stage).model

    def _second_plans(self, model: Model, result: Result, seen: list[Event]) -> Plans:
        """Those within the budget that leave no more people uncovered than the result's."""
        people = (model.problem.population * model.problem.needs_cover).tolist()
        uncovered = total(count * (1 - covers(None, j)) for j, count in enumerate(people))
        limits = cost() <= (result.parameters.budget or 0.0), uncovered <= (result.objective or 0.0)
        stated = as_side_constraints([Row.of(limit, model.master) for limit in limits], model.master)
        rows = [*model.side_rows, *stated]
        if self.is_district or (routes := all_routes(model.problem)) is None:
            return NearbyPlans(model.master, rows, seen, self.seed)
        return Plans(model.master, rows, routes)

    def _solve(
        self, settings: dict[str, Any], seen: list[Event] | None = None
    ) -> tuple[Result, Claims, PluginError | None]:
        settings = {"time_limit": SECONDS, **settings}
        run = prepare(self.instance, seed=self.seed, threads=1, **settings)
        if seen is not None:
            run.listeners.append(lambda event: seen.append(event) if event.kind == "plan" or event.node else None)
        claims = Claims(run)
        failure = None
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            try:
                supervise(run, Method(BUILT_IN, claims).solve)
            except PluginError as error:
                failure = error
        if run.reason == "interrupted":
            raise KeyboardInterrupt
        return run.result(), claims, failure

    def _test(self, plugin: Plugin, plans: Plans, claims: list[Cut | Branching], tally: Tally) -> Failure | None:
        if plugin.keeps == SOME_OPTIMUM:
            return self._test_together(plugin, plans, claims, tally) if plans.complete else None
        open_claims = [claim for claim in claims if not _plainly_holds(plans, claim)]
        wanted = tally.tested + len(claims)
        tally.tested += len(claims) - len(open_claims)
        chosen: Iterable[Cut | Branching] = open_claims[:: math.ceil(len(open_claims) / MOST_CLAIMS) or 1]
        if isinstance(plans, NearbyPlans):
            chosen = plans.in_turn(open_claims, share=1 / sum(p.kind in CLAIMING for p in self.subjects.all))
        for claim in chosen:
            with suppress(Undecided):
                if isinstance(claim, Cut):
                    failure = self._cut(plugin, plans, claim)
                else:
                    failure = self._branching(plugin, plans, claim)
                if failure:
                    return failure
                tally.tested += 1
        if plans.complete:
            tally.skipped += wanted - tally.tested
        else:
            tally.screened += wanted - tally.tested
        return None

    def _cut(self, plugin: Plugin, plans: Plans, cut: Cut) -> Failure | None:
        if (plan := plans.breaking(cut.row, cut.node)) is None:
            return None
        value = Rows([cut.row], plan.master).activity(plan)[0]
        lines = [f"its inequality\n  {cut.row.source!r}", *_at_node(cut.node)]
        lines.append(f"cuts off this plan, where the left side is {value:.10g}:")
        return self._fail(plugin, "cut", "\n".join(lines), plan)

    def _branching(self, plugin: Plugin, plans: Plans, branching: Branching) -> Failure | None:
        split = branching.split
        if (plan := plans.outside(branching.node, split.rows)) is None:
            return None
        lines = ["its branching into", *("  " + " and ".join(map(repr, child)) for child in split.children)]
        lines += _at_node(branching.node)
        lines.append("loses this plan, which is in none of the children:")
        if split.of_expression:
            value = Rows(split.rows[0], plan.master).activity(plan)[0]
            lines[-1] = f"loses this plan, where the left side is {value:.10g}; an expression to split must be whole:"
        return self._fail(plugin, "branching", "\n".join(lines), plan)

    def _test_together(
        self, plugin: Plugin, plans: Plans, claims: list[Cut | Branching], tally: Tally
    ) -> Failure | None:
        """The cuts made before an optimal plan was known must together keep one. Branchings show in the result."""
        try:
            if not claims or (best := plans.cheapest()) is None:
                return None
            rows = [c.row for c in claims if isinstance(c, Cut) and c.upper_bound > best.objective + OPTIMALITY]
            kept = plans.cheapest(rows) if rows else best
        except Undecided:
            tally.skipped += len(claims)
            return None
        tally.tested += len(rows) + sum(isinstance(claim, Branching) for claim in claims)
        if kept is not None and kept.objective <= best.objective + OPTIMALITY:
            return None
        left = "no plan" if kept is None else f"none below {kept.objective:.4f}"
        row = Rows(rows, best.master).first_broken(best)
        message = f"its inequalities keep no optimal plan, and leave {left}. One of them,\n  {row and row.source!r}"
        return self._fail(plugin, "optimum", f"{message}\ncuts off this optimum:", best)

    def _compare(self, result: Result, plans: Plans) -> Failure | None:
        best = plans.cheapest()
        complete = plans.complete
        if _agrees(result, best, complete):
            return None
        without = self._solve(self.subjects.settings_without() | ({} if complete else _DISTRICT))[0]
        message = f"the solve ends {_outcome(result)} with it, and {_outcome(without)} without it"
        if not _agrees(without, best, complete):
            message += ". Both are wrong, so the fault may be in bnp itself"
        suspects = [plugin for plugin in self.subjects.all if plugin.keeps == SOME_OPTIMUM]
        culprit = suspects[0] if suspects and self.focus not in suspects else self.focus
        shown = ". No plan exists" if best is None else ". The optimum is:" if complete else ". This plan exists:"
        return self._fail(culprit, "optimum", message + shown, best)

    def _fail(self, plugin: Plugin, kind: str, message: str, plan: Solution | None = None) -> Failure:
        if plan is None:
            return Failure(plugin.name, kind, message, self.instance)
        lines = [message, plan.describe()]
        ids = self.instance.ids
        if _is_of_second_search(plan):
            lines.append("  this is in the search for the cheapest of the plans that cover the most people")
        if ids != tuple(map(str, range(len(ids)))):
            lines.append("  the numbers stand for " + ", ".join(f"{k}: {name!r}" for k, name in enumerate(ids)))
        return Failure(plugin.name, kind, "\n".join(lines), self.instance, plan.plan())


def _plainly_holds(plans: Plans, claim: Cut | Branching) -> bool:
    if isinstance(claim, Cut) or not claim.split.of_expression:
        return False
    down = claim.split.rows[0][0]
    return abs(down.high - round(down.high)) < 1e-9 and plans.is_whole(down)


def _is_of_second_search(plan: Solution) -> bool:
    return plan.master.problem.parameters.budget is not None and plan.master.minimises_cost


def _at_node(branchings: tuple[Row, ...]) -> list[str]:
    return ["at the node with", *(f"  {row.source!r}" for row in branchings)] if branchings else []


def _agrees(result: Result, best: Solution | None, complete: bool) -> bool:
    """`best` is the optimum if the search for it was `complete`, and else the best plan known."""
    if best is None:
        return result.plan is None or not complete
    if _is_of_second_search(best):  # which states no bound unless it ends
        return result.status != "optimal" or (result.cost or 0.0) <= best.cost + OPTIMALITY
    too_cheap = complete and result.objective is not None and result.objective < best.objective - OPTIMALITY
    return result.status != "infeasible" and result.lower_bound <= best.objective + OPTIMALITY and not too_cheap


def _outcome(result: Result) -> str:
    if result.status == "optimal":
        paid = f" for the cost {result.cost:.4f}" if result.objective_name == UNCOVERED else ""
        return f"optimal at {result.objective:.4f}{paid}"
    return result.status + f" with the bound {rounded_down(result.lower_bound, 4):.4f}" * (
        result.status != "infeasible"
    )
