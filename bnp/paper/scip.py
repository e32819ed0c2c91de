"""One SCIP model under the limits of a run."""

import math
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, SCIP_STAGE, Eventhdlr, Model

from bnp.paper.memory import room
from bnp.runtime.run import Run

Values = Callable[[Any], int]
"""The whole value of each variable in one solution."""

SLOW_TO_FREE = 20_000
"""The variables from which freeing a model, which blocks every thread, takes a noticeable time."""


class Scip:
    """Use it in a `with` block, which frees the model."""

    def __init__(self, run: Run) -> None:
        self.run, self.room = run, room(run)
        self.model = Model()
        self.model.hideOutput()
        self.model.setParams({"misc/catchctrlc": False, "randomization/randomseedshift": run.options.seed})
        if not run.options.heuristics:
            self.model.setHeuristics(SCIP_PARAMSETTING.OFF)
        self._watcher = _Watcher()
        self.model.includeEventhdlr(self._watcher, "watcher", "reports solutions and bounds")

    def __enter__(self) -> "Scip":
        return self

    def __exit__(self, *_: object) -> None:
        if self.run.stopped() and self.model.getNVars(transformed=False) > SLOW_TO_FREE:
            later = threading.Timer(2, self.model.free)  # the result must not wait for it
            later.name, later.daemon = "bnp-free", True
            later.start()
        else:
            self.model.free()

    @property
    def bound(self) -> float:
        """The proven bound so far. It is never infinite: only a finished search may say `infeasible`."""
        bound = self.model.getDualbound()
        return 0.0 if self.model.isInfinity(abs(bound)) else bound

    def optimize(
        self,
        found: Callable[[Values], None],
        progress: Callable[[], None] = lambda: None,
        seconds: float = math.inf,
        nodes: int | None = None,
    ) -> str:
        """Solve, and return SCIP's status. `found` hears of each better solution, `progress` of bounds and nodes."""
        model, watcher = self.model, self._watcher
        self.run.checkpoint()
        model.setParam("limits/time", max(0, min(seconds, self.run.remaining, 1e20)))
        model.setParam("limits/totalnodes", -1 if nodes is None else max(0, nodes))
        model.setParam("limits/memory", 0.75 * self.room)  # SCIP counts neither Python's objects nor all of the LP
        watcher.found, watcher.progress = found, progress
        with self.run.interruptible(self.interrupt):
            model.optimizeNogil()
        if watcher.failure is not None:
            raise watcher.failure
        if model.getNSols():
            watcher.report()
        progress()
        return str(model.getStatus())

    def interrupt(self) -> None:
        """SCIP refuses to be interrupted in the short stages between presolving and solving."""
        if self.model.getStage() in (SCIP_STAGE.PRESOLVING, SCIP_STAGE.SOLVING):
            with suppress(Exception):
                self.model.interruptSolve()

    def suggest(self, values: Iterable[tuple[Any, int]]) -> None:
        """Give SCIP a solution to start from. The variables left out are 0."""
        solution = self.model.createSol()
        for variable, value in values:
            self.model.setSolVal(solution, variable, value)
        self.model.addSol(solution)

    def conclude(self, status: str) -> None:
        """Stop the run for the limit that SCIP met, if any."""
        if status == "memlimit":
            self.run.stop("memory_limit", f"SCIP filled the {self.room:,.0f} MB that it may use")
        elif status == "totalnodelimit":
            self.run.stop("node_limit")
        elif status == "timelimit":
            self.run.stop("time_limit")
        elif status not in ("optimal", "infeasible") and not self.run.stopped():
            self.run.stop("error", f"SCIP ended with the status {status}")


class _Watcher(Eventhdlr):
    """Reads the bound only while a node is being solved and no limit has been met.

    When a limit ends a node early, SCIP drops the node before it queues it again. In between, it announces a dual
    bound that leaves that node out, which at the root equals the best solution.
    """

    found: Callable[[Values], None]
    progress: Callable[[], None]
    failure: BaseException | None = None

    def eventinit(self) -> None:
        for kind in (SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.NODEFOCUSED, SCIP_EVENTTYPE.LPEVENT):
            self.model.catchEvent(kind, self)

    def eventexec(self, event: Any) -> None:
        try:
            if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
                self.report()
            elif self.model.getStatus() == "unknown":
                self.progress()
        except BaseException as error:  # SCIP would swallow it
            self.failure = self.failure or error
            self.model.interruptSolve()

    def report(self) -> None:
        solution = self.model.getBestSol()
        self.found(lambda variable: round(self.model.getSolVal(solution, variable)))
