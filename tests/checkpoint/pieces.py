"""A solve that is stopped at random points, again and again, and resumed from its checkpoint."""

import itertools
import tempfile
from pathlib import Path
from random import Random

from bnp.solver import execute, prepare


def stopped_after(events, instance, **settings):
    """A solve that is interrupted at its event of this number, wherever that falls."""
    run = prepare(instance, **settings)
    count = itertools.count(1)
    run.listeners.append(lambda event: next(count) == events and run.stop("interrupted"))
    return execute(run)


def in_pieces(instance, results=None, **settings):
    """The last result. Each piece may be a little longer than the one before, and none may lose a bound or a plan."""
    rng = Random(repr(instance.population))
    results = [] if results is None else results
    with tempfile.TemporaryDirectory() as folder:
        for most in itertools.count():
            events = rng.randint(1, int(40 * 1.3**most))
            result = stopped_after(events, instance, checkpoint=Path(folder, "search"), **settings)
            for earlier in results[-1:]:
                rounding = 1e-6
                assert result.lower_bound >= earlier.lower_bound - rounding, (result, earlier)
                assert earlier.plan is None or result.objective <= earlier.objective + rounding, (result, earlier)
                assert result.statistics.nodes >= earlier.statistics.nodes
            results.append(result)
            if result.status != "interrupted":
                return result
