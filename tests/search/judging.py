"""What a result may claim, given the true optimum."""

import json
from functools import cache

import pytest

import bnp
from bnp.io.files import bundled_folder
from bnp.solver import BUILT_IN
from tests import brute_force

TREE_ALONE = {"heuristics": False, "finish": False}
optimum = cache(brute_force.optimum)


def built_in(*kinds):
    """The built-in plug-ins of these kinds that can be disabled."""
    return [plugin.name for plugin in BUILT_IN if plugin.kind in kinds and plugin.name != "route"]


BRANCHING_ALONE = TREE_ALONE | {"disable": built_in("separator")}


def best_known(name, **parameters):
    rows = map(json.loads, (bundled_folder() / "best_known.jsonl").read_text().splitlines())
    return next(row for row in rows if (row["instance"], row["parameters"]) == (name, parameters))


def assert_true(instance, result, best):
    """Whatever ended the run, all that it says holds. `best` is None if there is no plan."""
    if best is None:
        assert result.plan is None and result.status != "optimal"
        return
    assert result.status != "infeasible"
    past = [point.lower_bound for point in result.statistics.history]
    assert max(result.lower_bound, result.statistics.root_bound or 0, *past) <= best + 1e-4
    if result.plan is not None:
        assert bnp.check(instance, result).violations == ()
        assert result.objective >= best - 1e-4
    if result.status == "optimal":
        assert result.objective == pytest.approx(best, abs=1e-4)


def proved(instance, best="by brute force", **settings):
    """Solve, and insist on a proof of the right answer. The time limit only turns a hang into a failure."""
    best = optimum(instance) if isinstance(best, str) else best
    result = bnp.solve(instance, time_limit=120, **settings)
    assert result.status == ("infeasible" if best is None else "optimal"), result.message
    assert_true(instance, result, best)
    return result
