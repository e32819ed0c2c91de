"""Inputs on which a solver's tolerance, the cap on workers or a late variable can give a false claim.

The right values come from a separate MIP over every route, with loads in exact fractions and no cap on workers.
"""

from pathlib import Path

import pytest

import bnp
from tests.search.judging import TREE_ALONE, proved

FAULTS = Path(__file__).parent / "faults"
NEAR_WHOLE = {
    "near_whole_decimal": 411.229,
    "near_whole_large": 200.498,
    "near_whole_home_days": 182.9175,
    "old_highs": 182.609,
}
both = pytest.mark.parametrize("settings", [{}, TREE_ALONE], ids=["defaults", "tree alone"])


@both
@pytest.mark.parametrize("name", NEAR_WHOLE)
def test_loads_near_a_whole_number_of_workers(name, settings):
    proved(bnp.read(FAULTS / f"{name}.json"), NEAR_WHOLE[name], **settings)


@pytest.mark.parametrize("method", ["paper", "two-step"])
@pytest.mark.parametrize("name", NEAR_WHOLE)
@pytest.mark.long
def test_the_methods_of_the_paper_claim_nothing_false_of_them(name, method):
    result = bnp.solve(bnp.read(FAULTS / f"{name}.json"), method=method, time_limit=2)
    assert result.status != "infeasible" and result.lower_bound <= NEAR_WHOLE[name] + 1e-4


@both
@pytest.mark.parametrize(
    ("name", "plugin", "best"),
    [
        ("two_places", "together", 130.8),
        ("two_places", "together_or_leaders", 130.8),
        ("two_places", "inner_at", 131.2),
        ("fewer_km", "fewer_km", 184.03),
        ("late_binding", "late_binding", 361.2),
    ],
)
def test_with_a_plug_in(name, plugin, best, settings):
    proved(bnp.read(FAULTS / f"{name}.json"), best, plugins=[FAULTS / f"{plugin}.py"], **settings)
