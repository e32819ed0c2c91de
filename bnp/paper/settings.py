"""What the paper's two methods make of a run's options."""

from bnp.errors import InputError
from bnp.runtime.run import Run

_BRANCH_AND_PRICE_ONLY = {
    "plugins": "--plugin",
    "disable": "--disable",
    "plugin_options": "--set",
    "scorer": "--scorer",
    "tree": "--tree",
}


def begin(run: Run) -> None:
    """Refuse the options that would be ignored, and offer the start plan."""
    for option, flag in _BRANCH_AND_PRICE_ONLY.items():
        if getattr(run.options, option):
            raise InputError(f"{flag} works only with --method bnp, not with --method {run.options.method}")
    if run.start is not None:
        run.offer(run.start)


def node_limit(run: Run) -> int | None:
    return 1 if run.options.root_only else run.options.node_limit


def prove_finished(run: Run, bound: float) -> None:
    """Record the bound of a finished search. It sums the costs in another order, which shows when they are huge."""
    run.prove(run.upper if bound >= run.upper * (1 - 1e-12) else bound)
