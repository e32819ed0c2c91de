"""Solve a program with SCIP."""

import math
from contextlib import suppress
from functools import cache

import numpy as np
from pyscipopt import SCIP_STAGE, Model
from pyscipopt.scip import Expr, ExprCons, Term

from bnp.mip.program import Effort, Outcome, Program
from bnp.runtime.run import Run

LIGHT = {
    "propagating/probing/maxprerounds": 0,
    "presolving/maxrestarts": 0,
    "misc/usesymmetry": 0,
    "branching/relpscost/maxreliable": 1.0,
}
"""Leaves out what does not pay on a MIP that takes under a second."""


def new_model(run: Run) -> Model:
    """A silent model that leaves Ctrl-C alone and keeps to the run's seed and time limit."""
    model = Model()
    model.hideOutput()
    model.setParam("misc/catchctrlc", False)
    model.setParam("randomization/randomseedshift", run.options.seed)
    model.setParam("limits/time", min(run.remaining + 0.05, 1e20))
    return model


def optimize(model: Model, run: Run) -> None:
    def interrupt() -> None:
        """SCIP refuses this while it sets up the solve. A stopped run asks again until it has ended."""
        if model.getStage() == SCIP_STAGE.SOLVING:
            with suppress(Exception):
                model.interruptSolve()

    with run.interruptible(interrupt):
        model.optimizeNogil()


@cache
def no_heuristics() -> dict[str, int]:
    names = Model().getParams()
    return {name: -1 for name in names if name.startswith("heuristics/") and name.endswith("/freq")}


def side(value: float) -> float | None:
    return None if math.isinf(value) else float(value)


def solve(program: Program, effort: Effort, run: Run) -> Outcome:
    model = new_model(run)
    try:
        return _solve(model, program, effort, run)
    finally:
        model.free()


def _solve(model: Model, program: Program, effort: Effort, run: Run) -> Outcome:
    given = zip(program.cost.tolist(), program.lower.tolist(), program.upper.tolist(), program.whole.tolist())
    variables = [
        model.addVar("v", "C" if not whole else "B" if low == 0 and high == 1 else "I", side(low), side(high), cost)
        for cost, low, high, whole in given
    ]
    for k in np.flatnonzero(program.priority):
        model.chgVarBranchPriority(variables[k], int(program.priority[k]))
    terms = [Term(variable) for variable in variables]
    starts, columns, values = (part.tolist() for part in program.matrix())
    for first, last, low, high in zip(starts, starts[1:], program.low.tolist(), program.high.tolist()):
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
    run.checkpoint()
    try:
        optimize(model, run)
    except Exception:  # SCIP gave up on an LP: nothing is proved
        return Outcome(None, -math.inf, False)

    best = None
    solution = model.getBestSol() if model.getNSols() else None
    if solution is not None and model.getSolObjVal(solution) < effort.cutoff:
        best = np.array([solution[variable] for variable in variables])
    status = model.getStatus()
    bound = math.inf if status == "infeasible" else model.getDualbound()
    finished = status in ("optimal", "infeasible", "gaplimit")
    if not finished and (status in ("timelimit", "userinterrupt") or abs(bound) >= model.infinity()):
        bound = -math.inf
    return Outcome(best, min(bound, effort.cutoff), finished, model.getNTotalNodes())
