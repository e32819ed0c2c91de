import pytest

from tests.ties.objectives import fault


@pytest.mark.parametrize("seed", range(60))
def test_an_own_objective_against_every_plan(seed):
    assert fault(seed) is None
