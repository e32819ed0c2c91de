"""A worker's own copy of one search, in which it solves the subtrees that it is sent."""

import pickle
import time
from collections import Counter
from dataclasses import replace

from bnp.domain.statistics import Statistics
from bnp.errors import recorded_warnings
from bnp.hosting.pickling import CodePickler
from bnp.node.subtree import LocalExecutor
from bnp.parallel.messages import Answer, Assignment, Brief
from bnp.runtime.figures import Counts, Meter
from bnp.runtime.limits import Stop
from bnp.runtime.run import Run
from bnp.search.method import Method, failures_named
from bnp.search.rebuilding import rebuild
from bnp.tree.experience import Lessons
from bnp.tree.open_node import PackedNode, Waiting
from bnp.tree.report import PlanValues, Report, Visit
from bnp.tree.thinning import room_for_warm_starts


class Replica:
    """It builds the model anew, so that each plug-in is called as it was in the coordinator's process."""

    def __init__(self, brief: Brief, name: str) -> None:
        cpu_started = time.thread_time()
        instance, options, built_in = CodePickler().loads(brief.solve)
        self.name = name
        self.whole = Run(instance, replace(options, seed=brief.seed))
        self.is_recalled = False
        with self.whole.in_force(), failures_named(self.whole):
            searcher, _ = rebuild(Method(built_in), self.whole, brief.blueprint, brief.lessons)
        self.searcher = searcher
        self.run = searcher.run
        self.executor = LocalExecutor(searcher)
        separators = searcher.manager.of("separator")
        self._global = {plugin.name for plugin in separators if plugin.keeps_every_plan and not plugin.is_local}
        """The separators whose cuts hold in the whole tree."""
        self._cpu_to_build = time.thread_time() - cpu_started
        """Its first answer reports this."""

    def solve(self, assignment: Assignment) -> Answer:
        run = self.run
        cpu_started = time.thread_time() - self._cpu_to_build
        self._cpu_to_build = 0.0
        self._reset_figures(assignment.nodes)
        run.work = max(run.work, assignment.work)
        work, mip_work = run.work, run.mip_work
        with run.in_force(), failures_named(self.whole), recorded_warnings() as warnings:
            self._catch_up(assignment)
            report = self._solve(assignment)
        news = self.searcher.experience.take_news()._replace(cuts=self._new_cuts(assignment.node, report))
        report = self._packed(report, assignment)
        if assignment.is_scout:  # it runs on a core that is idle, so its heuristics cost the search nothing
            self.searcher.experience.add(Lessons({}, {name: -change for name, change in news.counters.items()}))
            news = news._replace(counters={})
            run.counts.nodes = assignment.nodes
            work, mip_work = run.work, run.mip_work
        stop = (run.reason, run.message) if run.reason == "memory_limit" else None
        figures = self._figures(assignment.nodes, time.thread_time() - cpu_started)
        return Answer(report, pickle.dumps(news), figures, run.work - work, run.mip_work - mip_work, warnings, stop)

    def close(self) -> None:
        self.executor.close()

    # The link of the subtree in hand

    def progressed(self, so_far: Report) -> None:
        """No plug-in is at work just now, so an end here leaves none half done."""
        if self.is_recalled:
            raise Stop

    def collect(self) -> None:
        """A worker solves its enumerated MIPs at once."""

    def _catch_up(self, assignment: Assignment) -> None:
        searcher = self.searcher
        engines = self.executor.engines
        for tag in assignment.forgotten:
            engines.forget(tag)
        for news in assignment.news:
            searcher.experience.add(pickle.loads(news))
        if assignment.plan is not None:
            searcher.incumbent.offer_plan(assignment.plan)
        self.run.lower = max(self.run.lower, assignment.lower)
        if engines.warm_starts > searcher.params.tree.warm_nodes or engines.memory > room_for_warm_starts(
            self.run.options
        ):
            engines.free()

    def _solve(self, assignment: Assignment) -> Report:
        """The subtree, and then the enumerated MIPs that its nodes wait for."""
        searcher = self.searcher
        node = assignment.node
        quantum = assignment.quantum
        searcher.given_cutoff = assignment.cutoff
        report = Report((node,), (), None, quantum.next_number)
        if not node.awaits_mip or node.skips_long_steps(searcher.params.tree):
            report = self.executor.solve_subtree(
                searcher.model, node, assignment.cutoff, searcher.params, quantum, self
            )
        if assignment.is_scout:
            return report
        open_nodes = []
        visits = list(report.visits)
        for waiting in report.open_nodes:
            if not waiting.awaits_mip:
                open_nodes.append(waiting)
                continue
            visit = self._by_mip(waiting)
            visits.append(visit)
            if visit.ending.closes:
                self.executor.forget(visit.node)
            else:
                open_nodes.append(visit.node)
        return replace(report, open_nodes=tuple(open_nodes), visits=tuple(visits))

    def _by_mip(self, node: Waiting) -> Visit:
        """What the enumerated MIP makes of a node."""
        searcher = self.searcher
        work = 0.0
        if not (searcher.fathoms(node.bound) or self.run.stopped()):
            with self.run.during("finish"):
                task = self.executor.start_mip(searcher.model, node, searcher.cutoff, searcher.params)
                outcome = task.result()
            if outcome.plan is not None:
                searcher.incumbent.offer(outcome.plan.solution(searcher.model.master))
            node = outcome.applied_to(node, searcher.params.enumeration.mip_retry_depth)
            work = task.work
        return Visit.by_mip(node, searcher.fathoms(node.bound), work)

    def _packed(self, report: Report, assignment: Assignment) -> Report:
        """The report as it crosses. It has this process's incumbent for as long as the coordinator's is worse."""
        searcher = self.searcher
        best = searcher.incumbent.best
        plan = PlanValues.of(best) if best is not None and self.run.upper < assignment.upper else None
        if assignment.is_scout:
            for node in report.open_nodes:
                self.executor.forget(node)
            return Report((), (), plan, report.next_number)
        open_nodes = tuple(replace(searcher.packer.pack(node), home=self.name) for node in report.open_nodes)
        visits = tuple(visit._replace(node=searcher.packer.outline(visit.node)) for visit in report.visits)
        return replace(report, open_nodes=open_nodes, visits=visits, plan=plan, cutoff=searcher.cutoff)

    def _new_cuts(self, given: PackedNode, report: Report) -> tuple[str, ...]:
        """The global cuts that the subtree has found, and that have stayed in its LPs."""
        known = {*given.cuts, *self.searcher.experience.cuts}
        rows = (local.row for node in report.open_nodes for local in getattr(node, "rows", ()) if local.is_removable)
        texts = (row.text for row in rows if row.owner in self._global)
        new = [text for text in dict.fromkeys(texts) if text is not None and text not in known]
        return tuple(new[max(len(new) - self.searcher.params.parallel.shared_cuts, 0) :])

    def _reset_figures(self, nodes: int) -> None:
        self.run.counts = Counts(nodes)
        self.run.meter = Meter()
        self.whole.counts.skipped = Counter()
        self.run.phases.seconds.clear()
        self.run.phases.restart()
        self.run.phases.current = "LP"
        for plugin in self.searcher.manager.active:
            plugin.reset()

    def _figures(self, nodes_before: int, cpu_seconds: float) -> Statistics:
        run = self.run
        run.switch("LP")
        return Statistics(
            nodes=run.counts.nodes - nodes_before,
            columns=run.counts.columns,
            cuts=run.counts.cuts,
            phase_seconds=dict(run.phases.seconds),
            plugins=tuple(
                plugin.record() for plugin in self.searcher.manager.active if plugin.calls or plugin.bound_gained
            ),
            skipped=dict(self.whole.counts.skipped),
            cpu_seconds=cpu_seconds,
            work=run.meter.work,
        )
