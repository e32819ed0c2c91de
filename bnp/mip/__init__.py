"""Plain MIPs, given as arrays and solved by HiGHS or SCIP."""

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
    limits.checkpoint()
    return outcome
