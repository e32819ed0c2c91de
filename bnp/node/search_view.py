"""The search as plug-ins get it. `bnp.plugins.views` says what each member means."""

from collections.abc import Mapping, MutableMapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Self

import numpy as np

from bnp.errors import number, text, whole
from bnp.model.expression import Communities, marked
from bnp.model.master import Master
from bnp.model.objective import Uncovered
from bnp.model.problem import Problem, ReadOnly, frozen
from bnp.node.master_mip import MasterMip
from bnp.node.searcher import Searcher
from bnp.plugins import Cover, Part, PartialCover, Plan, Search, StaffMip, Variable
from bnp.presolve.home_days import Weights
from pricing.arrays import Mask
from pricing.routes import Routes


class SearchView(ReadOnly, Search):
    """What is known without an LP, for one season."""

    def __init__(self, searcher: Searcher, problem: Problem | None = None) -> None:
        self._searcher = searcher
        self._run = searcher.run
        self.problem = problem or searcher.problem
        self.instance = self.problem.instance

    @property
    def _master(self) -> Master:
        return self._searcher.model.master

    @property
    def seasons(self) -> tuple[Self, ...]:
        return tuple(self if season is self.problem else self._during(season) for season in self.problem.seasons)

    def _during(self, problem: Problem) -> Self:
        return type(self)(self._searcher, problem)

    @property
    def rng(self) -> "np.random.Generator":
        return self._searcher.rng

    @property
    def minimises_cost(self) -> bool:
        return self._master.minimises_cost

    @property
    def minimises_uncovered(self) -> bool:
        return isinstance(self._searcher.model.objective, Uncovered)

    @cached_property
    def variables(self) -> Mapping[str, Variable]:
        return MappingProxyType({own.name: Variable(own) for own in self._master.own})

    @property
    def incumbent(self) -> Plan | None:
        return self._run.plan

    @property
    def upper_bound(self) -> float:
        return self._run.upper

    @property
    def lower_bound(self) -> float:
        return self._run.lower

    @property
    def may_lead(self) -> Mask:
        return frozen(self._searcher.model.root_bounds[1][self._master.w] > 0)

    @property
    def work(self) -> float:
        return self._run.work

    @property
    def counters(self) -> MutableMapping[str, float]:
        return self._searcher.experience.counters

    def checkpoint(self) -> None:
        self._run.checkpoint()

    def skip(self, cap: str, count: int = 1) -> None:
        self._run.skip(text("the cap's name", cap), whole("the count to skip", count))

    def cover(self, communities: Communities = None, *, quick: bool = False, thorough: bool = False) -> Cover:
        covers = self._searcher.covers
        members = np.flatnonzero(marked(communities, self.problem.size))
        return covers.quick(members) if quick else covers.best(members, thorough)

    def home_cover(self, area: int, weight: int = 3, *, leader_weight: int = 0, day_weight: int = 1) -> Cover:
        area = whole("area", area, 0, len(self.problem.areas) - 1)
        weight = whole("weight", weight, 1, 1000)
        leader_weight = whole("leader_weight", leader_weight, 0, 1000)
        day_weight = whole("day_weight", day_weight, 0, weight)
        return self._searcher.covers.at_home(area, Weights(weight, leader_weight, day_weight))

    def partial_cover(self, area: int, price: float, credit: float = 0.0) -> PartialCover | None:
        area = whole("area", area, 0, len(self.problem.areas) - 1)
        return self._searcher.covers.partial(area, number("price", price, 0), number("credit", credit, 0, 1))

    def staff_mip(self) -> StaffMip:
        model = self._searcher.model
        master = model.master
        rows = [row for row in (*model.placing_rows, *model.side_rows, *model.static_cuts) if not row.terms]
        mip = MasterMip(master, rows, *master.bounds(), Routes.of([], master.network))
        mip.program.cost[:] = master.cost.factors
        return StaffMip(mip.program, mip.variables[master.y], mip.variables[master.w], mip.variables[master.x])

    def solve_part(
        self,
        communities: Communities,
        *,
        nodes: int = 8,
        gap: float = 0.0,
        finish: bool = True,
        disable: Sequence[str] = (),
    ) -> Part:
        members = np.flatnonzero(marked(communities, self.problem.size)).tolist()
        if not members:
            raise ValueError("solve_part() needs at least one community")
        return self._searcher.solve_part(self._searcher, members, nodes, gap, finish, disable)


def searcher_of(view: SearchView) -> Searcher:
    """The searcher behind a view, which is no business of a plug-in's."""
    return view._searcher  # noqa: SLF001
