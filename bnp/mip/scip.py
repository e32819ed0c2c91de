"""Solve a program with SCIP."""

import math
import threading
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, SCIP_STAGE, Eventhdlr, Model
from pyscipopt.scip import Expr, ExprCons, Term

from bnp.mip.matrix import Matrix, believed, matrix_of
from bnp.mip.program import Effort, Outcome, Program
from bnp.mip.scip_model import Guard, new_model, optimize, side
from bnp.runtime.limits import Limits

_FINISHED = ("optimal", "infeasible", "gaplimit")
_BOUNDED = (*_FINISHED, "totalnodelimit", "stallnodelimit")
_COEFFICIENT, _STEP, _NODE = 3e-6, 1e-7, 3e-3
"""The work of loading a coefficient, of a simplex iteration on each row, and of a node."""
_SLOW_TO_FREE = 20_000
"""The columns from which freeing a model, which blocks every thread, takes a noticeable time."""


@cache
def _parameters() -> frozenset[str]:
    return frozenset(Model().getParams())


@cache
def no_heuristics() -> dict[str, int]:
    return {name: -1 for name in _parameters() if name.startswith("heuristics/") and name.endswith("/freq")}


def solve(program: Program, effort: Effort, limits: Limits, hear: Callable[[Outcome], bool] | None = None) -> Outcome:
    """`hear` is told of each better solution and bound on the way, and may end the search by returning True."""
    model, matrix = new_model(limits), matrix_of(program, effort.inward)
    try:
        variables, guard = _load(model, program, matrix, effort, limits), Guard(model)

        work = partial(_work, model, matrix, len(variables))

        def said(solved: bool, bound: float, status: str = "") -> Outcome:
            best = model.getBestSol() if solved else None
            values = None if best is None else np.array([best[variable] for variable in variables])
            outcome = Outcome(values, bound, status in _FINISHED, model.getNTotalNodes(), work(), status)
            return believed(outcome, program, matrix, effort)

        if hear is not None:
            model.includeEventhdlr(_Watcher(guard, lambda *news: hear(said(*news))), "watcher", "solutions and bounds")
        try:
            with limits.counting(work):
                optimize(model, limits, effort.seconds)
        except MemoryError:
            raise
        except Exception:  # SCIP gave up on an LP: nothing is proved
            return Outcome(None, -math.inf, False, status="error")
        if guard.failure is not None:
            raise guard.failure
        status = model.getStatus()
        bound = math.inf if status == "infeasible" else _bound(model) if status in _BOUNDED else -math.inf
        return said(model.getNSols() > 0, bound, status)
    finally:
        if limits.stopped() and len(program.cost) > _SLOW_TO_FREE:
            later = threading.Timer(2, model.free)  # the result must not wait for it
            later.name, later.daemon = "bnp-free", True
            later.start()
        else:
            model.free()


def _load(model: Model, program: Program, matrix: Matrix, effort: Effort, limits: Limits) -> list[Any]:
    variables = []
    for cost, low, high, whole in zip(
        *(a.tolist() for a in (program.cost, program.lower, program.upper, program.whole))
    ):
        limits.checkpoint()
        kind = "C" if not whole else "B" if low == 0 and high == 1 else "I"
        variables.append(model.addVar("v", kind, side(low), side(high), cost))
    for k in np.flatnonzero(program.priority):
        model.chgVarBranchPriority(variables[k], int(program.priority[k]))
    terms = [Term(variable) for variable in variables]
    starts, columns, values, lows, highs = (part.tolist() for part in matrix)
    for first, last, low, high in zip(starts, starts[1:], lows, highs):
        limits.checkpoint()
        row = Expr(dict(zip([terms[k] for k in columns[first:last]], values[first:last])))
        model.addCons(ExprCons(row, low, high), name="c")
    if effort.cutoff < math.inf:
        model.setObjlimit(effort.cutoff)
        # SCIP divides the costs by their common step, and then loses what is within 1e-6 steps of the cutoff.
        model.setParam("misc/scaleobj", bool(np.abs(program.cost[program.cost != 0]).min(initial=np.inf) <= 1))
    if effort.start is not None:
        start = model.createSol()
        for k in np.flatnonzero(effort.start):
            model.setSolVal(start, variables[k], effort.start[k])
        model.addSol(start)
    nodes = -1 if effort.nodes is None else max(0, effort.nodes)
    if strange := effort.tuning.keys() - _parameters():
        raise ValueError(f"SCIP has no parameter {min(strange)}")
    model.setParams({"limits/absgap": effort.gap, "limits/totalnodes": nodes, **effort.tuning})
    return variables


def _work(model: Model, matrix: Matrix, columns: int) -> float:
    """Any thread may ask, as long as SCIP does not restart."""
    work = _COEFFICIENT * len(matrix.values)
    if model.getStage() in (SCIP_STAGE.SOLVING, SCIP_STAGE.SOLVED):
        steps = model.getNLPIterations() + model.getNStrongbranchLPIterations()
        work += _STEP * steps * (len(matrix.low) + columns / 4) + _NODE * model.getNTotalNodes()
    return work


def _bound(model: Model) -> float:
    """It is never plus infinity: only a finished search may say that there is no solution."""
    bound = model.getDualbound()
    return -math.inf if model.isInfinity(abs(bound)) else float(bound)


class _Watcher(Eventhdlr):
    """Reads the bound only while a node is being solved and no limit has been met.

    When a limit ends a node early, SCIP drops the node before it queues it again. In between, it announces a dual
    bound that leaves that node out, which at the root equals the best solution. The root's rounds of cuts may take
    minutes and raise no LP event, so each cut counts as one.
    """

    def __init__(self, guard: Guard, tell: Callable[[bool, float], bool]) -> None:
        self.guard, self.tell, self.told = guard, tell, (-math.inf, 0)

    def eventinit(self) -> None:
        for kind in ("BESTSOLFOUND", "NODEFOCUSED", "LPEVENT", "ROWADDEDSEPA"):
            self.model.catchEvent(getattr(SCIP_EVENTTYPE, kind), self)

    def eventexec(self, event: Any) -> None:
        if self.guard(lambda: self._pass_on(event.getType()), False):
            self.model.interruptSolve()

    def _pass_on(self, kind: int) -> bool:
        if kind == SCIP_EVENTTYPE.BESTSOLFOUND:
            return self.tell(True, -math.inf)
        if (
            self.model.getStatus() != "unknown"
            or (now := (_bound(self.model), self.model.getNTotalNodes())) == self.told
        ):
            return False
        self.told = now
        return self.tell(False, now[0])
