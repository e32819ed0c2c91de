"""The searcher: what one process keeps while it solves the nodes of one search."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from bnp.hosting.asking import Asker
from bnp.hosting.manager import ActivePlugin, PluginManager
from bnp.hosting.pickling import CodePickler
from bnp.model.model import Model
from bnp.model.problem import Problem
from bnp.model.rows import Row, Rows
from bnp.node.claims import ClaimListener, Claims
from bnp.node.proof_logger import ProofLogger
from bnp.plugins.views import Node, Part
from bnp.presolve.covers import Covers
from bnp.presolve.problem_view import follow
from bnp.runtime.run import Run
from bnp.runtime.tasks import Tasks
from bnp.tree.experience import Experience
from bnp.tree.incumbent import Incumbent
from bnp.tree.open_node import OpenNode
from bnp.tree.packing import Packer
from pricing.routes import Routes
from pricing.search import Search

_REMEMBERED_COLUMNS = 1_000_000
"""After so many, the count of distinct columns starts afresh, so that a long search does not fill the memory."""


@dataclass(eq=False)
class Searcher:
    """The plug-ins at work and the services that they use. None of this crosses to another process."""

    run: Run
    manager: PluginManager
    asker: Asker
    covers: Covers
    incumbent: Incumbent
    solve_part: Callable[..., Part]
    """The inner search behind `Search.solve_part`. It takes this searcher first."""
    listener: ClaimListener = field(default_factory=ClaimListener)
    logger: ProofLogger = field(default_factory=ProofLogger)

    def __post_init__(self) -> None:
        self.claims = Claims(self.incumbent, self.listener, tests_cuts=not self.logger.certifies)
        self.incumbent.before_offer = self.logger.offered
        self.incumbent.after_offer = self.claims.test_incumbent
        self.params = self.model.stage.params
        self.pricing = Search(
            self.model.master.network,
            checkpoint=self.run.checkpoint,
            threads=self.run.options.threads,
            spend=self.run.spend,
            skip=lambda name: self.run.skip(f"labeling.{name}"),
            settings=self.params.labeling,
        )
        self.tasks = Tasks(self.run)
        self.experience = Experience(self.params.parallel.shared_cuts)
        self.pickler = CodePickler(self.problem.seasons)
        self.given_cutoff = math.inf
        """The coordinator's cutoff when it handed out the current subtree."""
        self.earlier_work = 0.0
        """The work that the search had done when it was resumed."""
        self._columns: set[tuple[int, ...]] = set()
        self.load(self.model)

    @property
    def model(self) -> Model:
        return self.incumbent.model

    def load(self, model: Model) -> None:
        """Go on with this model, which presolve has made from the last one."""
        self.incumbent.model = model
        follow(self.covers.problem, model.problem)

    @property
    def problem(self) -> Problem:
        """The problem as plug-ins get it."""
        return self.covers.problem

    @property
    def cutoff(self) -> float:
        """Plans at or above this are not looked for."""
        return min(self.given_cutoff, self.incumbent.cutoff)

    def fathoms(self, bound: float) -> bool:
        return bound >= self.given_cutoff or self.incumbent.fathoms(bound)

    def most_leaders(self) -> int:
        """The most leaders of a plan below the cutoff, where the objective is the salaries and the km."""
        problem = self.problem
        p = problem.parameters
        if self.cutoff == math.inf or not p.leader_salary:
            return problem.size
        left = self.cutoff - p.worker_salary * problem.area_workers.sum()
        return int(np.clip(left / p.leader_salary + 1e-6, 0, problem.size))

    @cached_property
    def rng(self) -> "np.random.Generator":
        """The search's random numbers. They differ after a resume, so that heuristics do not repeat failed tries."""
        return np.random.default_rng([self.run.options.seed, round(1000 * self.earlier_work)])

    @cached_property
    def packer(self) -> Packer:
        """That of the presolved model's nodes."""
        return Packer(self.model, self.pickler)

    def count_columns(self, routes: Routes) -> None:
        """Note routes that enter an LP or a MIP."""
        if len(self._columns) > _REMEMBERED_COLUMNS:
            self._columns.clear()
        before = len(self._columns)
        self._columns.update(routes.keys())
        self.run.counts.columns += len(self._columns) - before

    def cuts_of(
        self, plugin: ActivePlugin, seasons: tuple[Problem | Node, ...], node: OpenNode | None = None
    ) -> Rows | None:
        """The inequalities that a plug-in gives for each season's argument, tested on the known plans; None if none."""
        master = self.model.master
        rows = self.asker.rows(plugin, seasons, lambda inequality: Row.of(inequality, master, plugin.name))
        if not rows:
            return None
        batch = Rows(rows, master)
        self.claims.cuts(plugin, batch, node)
        return batch
