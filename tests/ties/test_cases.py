"""A few of the cases that `tests.ties.soak` runs by the thousand."""

import pytest

import bnp
from bnp.plugins import side_constraints, workers
from tests.ties.cases import case


@pytest.mark.parametrize("seed", range(100))
def test_a_case_at_a_tie_against_exact_fractions(seed):
    result = (drawn := case(seed)).solve()
    assert result.status != "time_limit"
    assert drawn.fault(result) is None


def test_a_false_claim_would_be_noticed():
    drawn = case(1)
    dearer = bnp.solve(drawn.instance, plugins=[side_constraints(lambda problem: workers() >= problem.size + 5)])
    assert "says optimal" in drawn.fault(dearer)
    assert "says infeasible" in drawn.fault(
        bnp.solve(drawn.instance, plugins=[side_constraints(lambda _: workers() <= 0)])
    )
