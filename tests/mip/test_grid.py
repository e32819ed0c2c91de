import math
from fractions import Fraction
from itertools import product
from random import Random

import numpy as np
import pytest

from bnp.mip.grid import STEPS, common_step, whole_rows
from bnp.model.loads import capacity, overload, staff
from tests.ties.cases import offset


def near_ties(rng, count):
    return np.array([rng.randint(1, 8) / rng.choice([2, 3, 4]) + offset(rng) for _ in range(count)])


@pytest.mark.parametrize(
    ("values", "step"), [([0.3, -1.2, 0], 0.3), ([1 / 3, 0.25], 1 / 12), ([1, math.pi], None), ([1, 1 + 1e-9], None)]
)
def test_the_common_step(values, step):
    assert common_step(np.array(values), STEPS) == pytest.approx(step)


@pytest.mark.parametrize("inward", [False, True])
def test_rounding_loses_no_solution_and_inward_gains_none(inward):
    for rng in map(Random, range(150)):
        values = near_ties(rng, 3) * [1, rng.choice([1, -1]), 1] * rng.choice([1e-4, 1, 1e9])
        low, high = sorted(values @ rng.choices(range(3), k=3) * (1 + offset(rng)) for _ in range(2))
        rows, noise = whole_rows(values, low, high, inward), 1e-11 * np.abs(values).max()
        assert all((row % 1 == 0).all() and np.abs(row).max() <= STEPS for row, *_ in rows)
        for z in product(range(3), repeat=3):
            total = sum(Fraction(value) * times for value, times in zip(values, z))
            kept = all(least <= row @ z <= most for row, least, most in rows)
            if inward:
                assert not kept or low - noise <= total <= high + noise
            else:
                assert kept or not low <= total <= high


def test_rows_on_loads_allow_every_set_its_workers():
    for rng in map(Random, range(150)):
        load = near_ties(rng, 5)
        (weights, spare), (relief, free) = capacity(load), overload(load)
        for x in product((0, 1), repeat=5):
            need = staff(load @ x)
            assert weights @ x <= need + spare and relief @ x - free <= need
        assert relief.sum() - free == staff(load.sum())
