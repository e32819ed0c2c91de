"""What the paper's two methods share: the options that they take, and SCIP with its default settings."""

import math
from collections.abc import Callable
from dataclasses import replace

from bnp.errors import InputError
from bnp.mip import Effort, Outcome, Program, scip
from bnp.paper.memory import room
from bnp.runtime.run import Run

_BRANCH_AND_PRICE_ONLY = {
    "plugins": "--plugin",
    "disable": "--disable",
    "plugin_options": "--set",
    "scorer": "--scorer",
    "tree": "--tree",
    "trace": "--trace",
}


def begin(run: Run) -> None:
    """Refuse the options that would be ignored, and offer the start plan."""
    for option, flag in _BRANCH_AND_PRICE_ONLY.items():
        if getattr(run.options, option):
            raise InputError(f"{flag} works only with --method bnp, not with --method {run.options.method}")
    if run.start is not None:
        run.offer(run.start)


def search(run: Run, program: Program, hear: Callable[[Outcome], bool], effort: Effort) -> Outcome:
    """`hear` is told of each better solution and bound, and of the end. Its True ends the search."""
    tuning = {"limits/memory": 0.75 * room(run)}  # SCIP counts neither Python's objects nor all of the LP
    tuning |= effort.tuning if run.options.heuristics else effort.tuning | scip.no_heuristics()
    limit = 1 if run.options.root_only else run.options.node_limit
    nodes = None if limit is None else limit - run.counts.nodes
    hear(outcome := scip.solve(program, replace(effort, nodes=nodes, tuning=tuning), run, hear))
    run.account(outcome.work)
    return outcome


def prove(run: Run, bound: float, finished: bool) -> None:
    """The bound of a finished search sums the costs in another order, which shows when they are huge."""
    if bound < math.inf:
        run.prove(run.upper if finished and bound >= run.upper * (1 - 1e-12) else bound)


def conclude(run: Run, outcome: Outcome) -> None:
    """Stop the run for whatever ended the search early."""
    if outcome.status == "memlimit":
        run.stop("memory_limit", "SCIP filled the memory that it may use")
    elif outcome.status == "totalnodelimit":
        run.stop("node_limit")
    elif not outcome.finished and not run.stopped():
        run.stop("numerical_trouble", f"SCIP ended with the status {outcome.status}, and no answer that holds")
