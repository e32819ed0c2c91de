"""The MIPs from which presolve takes bounds."""

import math
from dataclasses import replace

from bnp.mip import highs
from bnp.mip.program import Effort, Outcome, Program
from bnp.runtime.run import Run

_SETTING_UP = 0.02
"""The deterministic time that it takes to set up a MIP."""


def solve_for_bound(program: Program, effort: Effort, size: int, run: Run, cap: str) -> Outcome:
    """Solve a MIP at the run's expense. `cap` is the setting that limits its nodes.

    A large MIP gets fewer nodes, as they are dear and add little to the bound of its root.
    """
    assert effort.nodes is not None
    nodes = math.ceil(effort.nodes * min(1, run.options.params.presolve.large_mip / max(size, 1)) ** 3)
    outcome = highs.solve(program, replace(effort, nodes=nodes), run)
    run.spend_on_mips(_SETTING_UP + outcome.work)
    run.checkpoint()
    if not outcome.finished:
        run.skip(cap)
    return outcome
