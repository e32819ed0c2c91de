"""Solve a program with HiGHS."""

import math
from typing import Any

import highspy
import numpy as np

from bnp.mip.program import Effort, Outcome, Program
from bnp.runtime.run import Run

_Status = highspy.HighsModelStatus
_STOPPED = (_Status.kSolutionLimit, _Status.kTimeLimit, _Status.kInterrupt, _Status.kIterationLimit)


def solve(program: Program, effort: Effort, run: Run) -> Outcome:
    solver = highspy.Highs()
    options: dict[str, Any] = {
        "output_flag": False,
        "threads": 1,
        "random_seed": run.options.seed,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": float(effort.gap),
        "objective_bound": float(effort.cutoff),
        "time_limit": run.remaining + 0.05,
        "mip_heuristic_run_feasibility_jump": False,
    }
    if effort.nodes is not None:
        options["mip_max_nodes"] = effort.nodes
    for name, value in (options | effort.tuning).items():
        solver.setOptionValue(name, value)
    starts, columns, values = program.matrix()
    solver.passModel(
        len(program.cost), len(program.low), len(values), int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize), 0.0, program.cost, program.lower, program.upper, program.low, program.high,
        starts, columns, values, program.whole.astype(np.int32),
    )  # fmt: skip
    if effort.start is not None:
        solver.setSolution(len(effort.start), np.arange(len(effort.start), dtype=np.int32), effort.start)
    solver.cbMipInterrupt.subscribe(lambda event: event.interrupt(run.stopped()))
    solver.run()
    solver.clearCallbacks()

    status, info = solver.getModelStatus(), solver.getInfo()
    found = info.primal_solution_status == 2 and info.objective_function_value < effort.cutoff
    best = np.array(solver.getSolution().col_value) if found else None
    work = 1e-7 * max(info.simplex_iteration_count, 0) * len(program.low)
    if status == _Status.kInfeasible or (status == _Status.kOptimal and not found):
        return Outcome(None, effort.cutoff, True, info.mip_node_count, work)
    bound = info.mip_dual_bound if status == _Status.kOptimal or status in _STOPPED else -math.inf
    return Outcome(best, min(bound, effort.cutoff), status == _Status.kOptimal, info.mip_node_count, work)
