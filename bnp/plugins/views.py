"""What plug-ins see of a search, and what they may ask of it. Arrays are read-only, and indexed by community."""

import math
import os
from collections.abc import Callable, Iterable, Mapping, MutableMapping, Sequence
from typing import NamedTuple, Protocol, Self, runtime_checkable

import numpy as np

from bnp.domain.instance import Instance
from bnp.domain.plan import Plan
from bnp.mip import Program
from bnp.model.expression import Communities, Expr, Inequality, Variable
from bnp.model.problem import Problem
from bnp.model.totals import StaffRange
from bnp.plugins.candidate import Candidate
from pricing.arrays import Floats, Ints, Mask
from pricing.routes import Route


class Cover(NamedTuple):
    """An assignment of some communities to hosts that ignores leaders, with a bound."""

    bound: int
    """A proven lower bound on what is minimised."""
    hosts: Ints
    """For those communities in ascending order, the hosts in the best assignment found; -1 for one without a host."""


class PartialCover(NamedTuple):
    """An assignment of an area's communities to hosts in which some may go without, with its cost."""

    bound: float
    """No such assignment costs less, but for rounding errors."""
    hosts: Ints
    """For the area's communities in ascending order, the hosts of a cheapest assignment; -1 for one without a host."""


class StaffMip(NamedTuple):
    """The master as a MIP without routes. Its columns cost the salaries; add more to say who is visited."""

    program: Program
    y: Ints
    """The column of each community's workers."""
    w: Ints
    """The column of each community's leader."""
    x: Ints
    """The column of each pair in `np.nonzero(problem.can_cover)`."""


class Part(NamedTuple):
    """What a search found for some communities alone."""

    plan: Plan | None
    """Its incumbent, which has only those communities."""
    merged: Plan | None
    """That plan joined with the rest of the outer incumbent; None if a route or an assignment links the two."""
    lower_bound: float
    """A bound for those communities alone. It need not hold in a plan in which the others help to serve them."""
    work: float
    """The deterministic time of the search, in the units of `Search.work`."""


class NodeDuals(NamedTuple):
    """The duals of a node's LP."""

    visits: Floats
    """For each community, the dual of "a visit for each worker"."""
    days: Floats
    """For each base, the dual of "at most `work_days` routes for a leader"."""
    rows: tuple[tuple[Inequality, float], ...]
    """Every other inequality in the LP, with its dual."""


class OpenNode(NamedTuple):
    """A node that waits to be solved, as a node selector gets it."""

    number: int
    parent: int
    """Its parent's number."""
    depth: int
    bound: float
    branchings: tuple[Inequality, ...]
    """The inequalities that lead from the root to this node, the latest first."""


class Attempt(Protocol):
    """A search for a plan that runs beside the tree."""

    @property
    def ended(self) -> bool:
        """Whether it has ended. That is judged in deterministic time, so the answer is the same in every run."""

    @property
    def work(self) -> float:
        """The deterministic time that it took in all. Reading this waits for its end."""

    def plan(self) -> Plan | None:
        """Wait for the end, and give the plan that it found, if any."""


@runtime_checkable
class Search(Protocol):
    """A search as a plug-in sees it: all that is known without an LP."""

    problem: Problem
    instance: Instance

    @property
    def seasons(self) -> tuple[Self, ...]:
        """A view for each season, with that season's `problem` and routes. Without seasons, this view alone."""

    @property
    def rng(self) -> "np.random.Generator":
        """The random generator of the search. If you draw only from it, the same seed gives the same run."""

    @property
    def minimises_cost(self) -> bool:
        """False under a plug-in's objective, and where `minimises_uncovered` is true. Bounds are on the objective."""

    @property
    def minimises_uncovered(self) -> bool:
        """True in the first stage under a budget, whose objective is the people left uncovered."""

    @property
    def variables(self) -> Mapping[str, Variable]:
        """The variables that plug-ins have added, by name."""

    @property
    def incumbent(self) -> Plan | None:
        """The best plan so far. `problem.numbered` gives it as arrays."""

    @property
    def upper_bound(self) -> float:
        """The objective of the incumbent; infinite without one."""

    @property
    def lower_bound(self) -> float:
        """The global lower bound, which is proved for the entire problem."""

    @property
    def may_lead(self) -> Mask:
        """False where the instance, or a side constraint such as `leaders(places) == 0`, plainly rules out a leader."""

    @property
    def work(self) -> float:
        """Deterministic time: about the seconds spent in the tree, but counted from its steps, and so repeatable."""

    @property
    def counters(self) -> MutableMapping[str, float]:
        """Numbers by name, each 0 at first. A checkpoint holds them, and the changes of all processes add up."""

    def checkpoint(self) -> None:
        """Call this in a long loop. It ends the plug-in if the solve has met a limit or Ctrl-C."""

    def skip(self, cap: str, count: int = 1) -> None:
        """Count work that a cap leaves undone, in `result.statistics.skipped`. Name the cap `plugin.option`."""

    def cover(self, communities: Communities = None, *, quick: bool = False, thorough: bool = False) -> Cover:
        """The fewest workers that cover these communities. With `quick`, it is a greedy cover and the loads' bound.

        Only in a wide area may the cover have more workers than the bound. `thorough` then tries to close that gap,
        which may take many seconds.
        """

    def home_cover(self, area: int, weight: int = 3, *, leader_weight: int = 0, day_weight: int = 1) -> Cover:
        """The cover of an area that minimises `weight` times its workers, less its full days at home.

        A full day at home has more than `problem.riding_visits` visits, and counts `day_weight` times, which is at
        most `weight`. Each leader who has such a day adds `leader_weight`.
        """

    def partial_cover(self, area: int, price: float, credit: float = 0.0) -> PartialCover | None:
        """The cover of an area that minimises its uncovered load plus `price` times its workers. None if it is wide.

        Each full day at home that a host's workers could fill takes `credit`, which is at most 1, off their number.
        """

    def staff_mip(self) -> StaffMip:
        """A new MIP with the rules, side constraints and `@inequalities` that name no route term."""

    def solve_part(
        self,
        communities: Communities,
        *,
        nodes: int = 8,
        gap: float = 0.0,
        finish: bool = True,
        disable: Sequence[str] = (),
    ) -> Part:
        """Solve some communities as if the rest did not exist, starting from their share of the incumbent.

        That search has only the built-in plug-ins that are on, less those in `disable`, and so no side constraints.
        Under a budget it gets all of the money, and its bound counts uncovered people.
        """


@runtime_checkable
class Node(Search, Protocol):
    """A node of the tree, with its LP solution. It also has all that `Search` has."""

    number: int
    depth: int
    """0 at the root."""
    round: int
    """The rounds of cuts added at this node so far."""
    bound: float
    """The node's lower bound. It holds for each plan of the node that is better than the incumbent."""
    staff_range: StaffRange
    """The `least_workers`, `most_workers`, `least_leaders` and `most_leaders` of the node's plans, in total."""
    y: Floats
    """The workers of each community."""
    w: Floats
    """The leaders of each community."""
    route_values: Floats
    """λ of each route in use, in the order of `routes`."""
    route_bases: Ints
    """The base of each route in use."""

    @property
    def branchings(self) -> tuple[Inequality, ...]:
        """The inequalities that lead from the root to this node, the latest first."""

    @property
    def x(self) -> Floats:
        """`[i, j]` is the share of `j` that is covered from `i`."""

    @property
    def values(self) -> Mapping[str, float]:
        """The LP values of the variables that plug-ins have added, by name."""

    @property
    def has_whole_totals(self) -> bool:
        """Whether the LP's totals of workers and of leaders are integer."""

    @property
    def routes(self) -> Mapping[Route, float]:
        """The routes in use, each with its value λ."""

    @property
    def route_visits(self) -> Floats:
        """`[r, j]` is the visits that the `r`-th route in use makes to `j`."""

    @property
    def flow(self) -> Floats:
        """`[i, j]` is the visits that the routes of base `i` make to `j`."""

    @property
    def regions(self) -> tuple[Mask, ...]:
        """Nested sets of communities whose bases share their visits. The smallest lie around single bases."""

    @property
    def duals(self) -> NodeDuals:
        """The duals of the LP."""

    def value(self, expression: Expr) -> float:
        """The value of an expression in the LP solution."""

    def violation(self, inequality: Inequality | bool) -> float:
        """By how much the LP solution violates an inequality; 0 or less if it holds."""

    def reduced_cost(self, route: Route) -> float:
        """The reduced cost of any route under `duals`."""

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the LP, with the routes priced so far, as a `.lp` or `.mps` file."""

    def promising_routes(
        self, most: int, *, below: float = math.inf, most_workers: Floats | None = None, bases: Communities = None
    ) -> list[Route]:
        """The routes in use, and up to `most` of least reduced cost that a better plan cheaper than `below` may use.

        The latter make at most `most_workers` visits in each community, and start from `bases`. Of the routes that
        differ only in their order, one is given. On long days the enumeration may be truncated, and so miss some.
        With seasons, the routes come from all seasons, and `best_plan` tries each in every season that it fits.
        """

    def best_plan(
        self,
        routes: Iterable[Route],
        *,
        below: float = math.inf,
        most_workers: Floats | None = None,
        bases: Communities = None,
        nodes: int = 200,
    ) -> Plan | None:
        """A better plan from a short MIP over these routes and the node's rows.

        `below`, `most_workers` and `bases` restrict the plan, as they restrict the routes of `promising_routes`.
        A route also stands for those that leave out some of its visits. None does not prove that there is no plan.
        """

    def start_plan(
        self,
        routes: Iterable[Route],
        *,
        below: float = math.inf,
        most_workers: Floats | None = None,
        bases: Communities = None,
        nodes: int = 200,
    ) -> Attempt:
        """Start `best_plan` on the second core. Keep the attempt, and yield its plan at a node where it has ended."""

    def start_work(self, search: Callable[[Callable[[float], None]], Plan | None]) -> Attempt:
        """Run a search of your own on the second core. It runs in parallel only while it releases the GIL.

        It is called with a function `spend`. Call that before each step with the step's deterministic time.
        It also ends the search when the solve ends. Of the node, the search may read only `problem` and the arrays.
        """

    def probe(self, candidate: Candidate, pricing_rounds: int = 0) -> tuple[float, ...]:
        """For a scorer: how far each child's LP lies above this node's after so many rounds of pricing."""

    def pseudo_costs(self, candidate: Candidate) -> tuple[float, ...] | None:
        """For a scorer: each child's gain as past branchings and probes on this candidate predict it, if any."""
