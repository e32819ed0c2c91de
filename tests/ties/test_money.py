"""A few of the cases that `tests.ties.money` runs by the thousand."""

from dataclasses import replace

import pytest

from tests.ties.money import case


@pytest.mark.parametrize("seed", [*range(15), 25, 45, 48, 51, 65])
def test_a_case_of_any_money_against_exact_fractions(seed, capfd):
    result = (drawn := case(seed)).solve(time_limit=120)
    assert result.status in ("optimal", "infeasible")
    assert drawn.fault(result) is None
    assert capfd.readouterr() == ("", "")


def test_a_false_claim_would_be_noticed():
    drawn, result = next((one, found) for one in map(case, range(20)) if (found := one.solve()).plan is not None)
    no_plan = replace(result, plan=None, objective=None, cost=None)
    assert "says infeasible" in drawn.fault(replace(no_plan, status="infeasible"))
    assert "with the bound" in drawn.fault(replace(no_plan, status="time_limit", lower_bound=result.objective + 0.01))
