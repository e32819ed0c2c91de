"""Plain MIPs and LPs, given as arrays and solved by HiGHS or SCIP.

A solver's tolerances can cost it an optimum. So it gets its rows in small integers, and its answer is tested.

    program.py       `Program`, the `Effort` that is asked of a solver, and the `Outcome`
    grid.py          a row in small integers
    matrix.py        all rows as a solver gets them, and the test of its answer
    highs.py         a solve by HiGHS, and an LP's bound from its duals
    scheduler.py     a run of HiGHS that leaves a user's own models alone
    growing.py       an LP that gains rows and columns between solves
    scip.py          a solve by SCIP
    scip_model.py    a SCIP model under a run's limits, which the tree uses too
    exact.py         a small MIP in rational arithmetic
    writing.py       a program as an .lp or .mps file
"""

from bnp.errors import unknown
from bnp.mip.program import Effort, Outcome, Program
from bnp.runtime.limits import IN_FORCE, Limits
from bnp.runtime.options import Options

__all__ = ["Effort", "Outcome", "Program", "solve"]


def solve(program: Program, effort: Effort | None = None, solver: str = "highs") -> Outcome:
    """Solve a program on one thread, with `"highs"` or `"scip"`.

    Called from a plug-in, it takes the seed of that solve, and ends with it at a limit or Ctrl-C.
    """
    from bnp.mip import highs, scip

    solvers = {"highs": highs, "scip": scip}
    if solver not in solvers:
        raise unknown("solver", solver, solvers)
    effort = effort or Effort()
    if effort.start is not None and len(effort.start) != len(program.cost):
        raise ValueError(f"the start needs a value for each of the {len(program.cost)} columns")
    limits = IN_FORCE.get() or Limits(Options())
    outcome: Outcome = solvers[solver].solve(program, effort, limits)
    limits.account(outcome.work)
    limits.checkpoint()
    return outcome
