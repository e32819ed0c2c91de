"""Solve a program with SCIP."""

import math
from contextlib import suppress
from functools import cache

import numpy as np
from pyscipopt import SCIP_STAGE, Model
from pyscipopt.scip import Expr, ExprCons, Term

from bnp.mip.matrix import believed, matrix_of
from bnp.mip.program import Effort, Outcome, Program
from bnp.runtime.limits import Limits

LIGHT = {
    "propagating/probing/maxprerounds": 0,
    "presolving/maxrestarts": 0,
    "misc/usesymmetry": 0,
    "branching/relpscost/maxreliable": 1.0,
}
"""Leaves out what does not pay on a MIP that takes under a second."""
_LATE = 1.05
"""The run's own clock ends a solve. SCIP's limit, for a long LP, is later: on Windows it counts whole seconds."""
_FINISHED = ("optimal", "infeasible", "gaplimit")
_NODE_LIMITS = ("totalnodelimit", "stallnodelimit")


def new_model(limits: Limits) -> Model:
    """A silent model that leaves Ctrl-C alone and keeps to the run's seed and time limit."""
    model = Model()
    model.hideOutput()
    model.setParam("misc/catchctrlc", False)
    model.setParam("randomization/randomseedshift", limits.options.seed)
    model.setParam("limits/time", min(limits.remaining + _LATE, 1e20))
    return model


def optimize(model: Model, limits: Limits) -> None:
    def interrupt() -> None:
        """SCIP refuses this while it sets up the solve. A stopped run asks again until it has ended."""
        if model.getStage() == SCIP_STAGE.SOLVING:
            with suppress(Exception):
                model.interruptSolve()

    with limits.interruptible(interrupt):
        model.optimizeNogil()
    if model.getStatus() == "timelimit":
        limits.stop("time_limit")


@cache
def no_heuristics() -> dict[str, int]:
    names = Model().getParams()
    return {name: -1 for name in names if name.startswith("heuristics/") and name.endswith("/freq")}


def side(value: float) -> float | None:
    return None if math.isinf(value) else float(value)


def solve(program: Program, effort: Effort, limits: Limits) -> Outcome:
    model = new_model(limits)
    try:
        return _solve(model, program, effort, limits)
    finally:
        model.free()


def _solve(model: Model, program: Program, effort: Effort, limits: Limits) -> Outcome:
    given = zip(program.cost.tolist(), program.lower.tolist(), program.upper.tolist(), program.whole.tolist())
    variables = [
        model.addVar("v", "C" if not whole else "B" if low == 0 and high == 1 else "I", side(low), side(high), cost)
        for cost, low, high, whole in given
    ]
    for k in np.flatnonzero(program.priority):
        model.chgVarBranchPriority(variables[k], int(program.priority[k]))
    terms = [Term(variable) for variable in variables]
    matrix = matrix_of(program, effort.inward)
    starts, columns, values, lows, highs = (part.tolist() for part in matrix)
    for first, last, low, high in zip(starts, starts[1:], lows, highs):
        row = Expr(dict(zip([terms[k] for k in columns[first:last]], values[first:last])))
        model.addCons(ExprCons(row, side(low), side(high)), name="c")
    if effort.cutoff < math.inf:
        model.setObjlimit(effort.cutoff)
    if effort.start is not None:
        start = model.createSol()
        for k in np.flatnonzero(effort.start):
            model.setSolVal(start, variables[k], effort.start[k])
        model.addSol(start)
    model.setParams({"limits/absgap": effort.gap, "limits/totalnodes": effort.nodes or -1, **effort.tuning})
    limits.checkpoint()
    try:
        optimize(model, limits)
    except Exception:  # SCIP gave up on an LP: nothing is proved
        return Outcome(None, -math.inf, False)

    solution = model.getBestSol() if model.getNSols() else None
    best = None if solution is None else np.array([solution[variable] for variable in variables])
    status, bound = model.getStatus(), model.getDualbound()
    if status == "infeasible":  # within the objective limit
        bound = math.inf
    elif status not in _FINISHED + _NODE_LIMITS or model.isInfinity(abs(bound)):
        bound = -math.inf
    return believed(Outcome(best, bound, status in _FINISHED, model.getNTotalNodes()), program, matrix, effort)
