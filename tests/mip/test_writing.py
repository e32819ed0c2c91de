"""Three solvers read from a file the program that was written."""

import math
from itertools import product
from random import Random

import numpy as np
import pytest

from bnp.mip.program import Program
from bnp.mip.writing import as_file
from tests.mip.readers import each_format, each_reader

SIDES = [(-math.inf, 2), (-1, math.inf), (0, 0), (-2, 3), (1, 4), (-math.inf, math.inf)]


def awkward_program(rng):
    """It may have free, ranged and empty rows, unused columns, no costs, and fractional or crossed bounds."""
    program, priced = Program(), rng.random() < 0.8
    for _ in range(4):
        lower = rng.choice([0, 0, -3, -1.5, 1])
        upper = lower + rng.choices([0, 1, 2.5, 3, -1], [2, 6, 6, 6, 1])[0]
        program.columns(priced * rng.choice([0, 1, -2, 1 / 3, 1e6]), lower, upper)
    program.put(program.rows(-math.inf, 100), 0, 1)
    for _ in range(3):
        row = program.rows(*rng.choice(SIDES))
        for column in rng.sample(range(4), rng.choice([0, 2, 3])):
            program.put(row, column, rng.choice([1, -1, 2, 0.5]))
    return program


def least_by_trial(program):
    matrix = np.zeros((len(program.low), len(program.cost)))
    row, column, value = program.entries()
    matrix[row, column] = value
    ranges = [range(math.ceil(low), math.floor(high) + 1) for low, high in zip(program.lower, program.upper)]
    points = (x for x in product(*ranges) if ((program.low <= matrix @ x) & (matrix @ x <= program.high)).all())
    return min((program.cost @ x for x in points), default=None)


@each_reader
@each_format
def test_awkward_programs(read, suffix, tmp_path):
    path, outcomes = tmp_path / f"m{suffix}", set()
    for rng in map(Random, range(60)):
        program, constant = awkward_program(rng), rng.choice([0, 12.5, -7])
        path.write_bytes(as_file(program, constant, ["x_a", "x_b", "x_c", "x_d"], ["r_a", "r_b", "r_c", "r_d"], suffix))
        least = least_by_trial(program)
        assert read(path) == (None if least is None else pytest.approx(least + constant, abs=1e-6))
        outcomes.add(least is None)
    assert outcomes == {False, True}


@each_reader
@each_format
def test_columns_without_bounds(read, suffix, tmp_path):
    program, path = Program(), tmp_path / f"m{suffix}"
    whole, free = program.columns(1, 0, math.inf), program.columns(1, -math.inf, math.inf, whole=False)
    program.put(program.rows([6.5, -2.25], math.inf), [*whole, *free], 1)
    path.write_bytes(as_file(program, 0, ["x_whole", "x_free"], ["r_a", "r_b"], suffix))
    assert read(path) == pytest.approx(7 - 2.25)
