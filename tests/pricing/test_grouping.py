import numpy as np
import pytest

from pricing.arrays import distinct


@pytest.mark.parametrize("values", [[], [4], [3, -1, 3, 0, -1, 2**40]])
def test_the_distinct_values_ascend(values):
    assert distinct(np.array(values, int)).tolist() == sorted(set(values))
