import math
from random import Random

import numpy as np
import pytest

from bnp.mip import Program, solve
from bnp.mip.exact import ExactMip, TooHard

STEPS = 10**6


def program_of(costs, lower, upper, whole, rows):
    """Each row is its coefficients and its two sides."""
    program = Program()
    columns = program.columns(costs, lower, upper, whole)
    for coefficients, low, high in rows:
        program.put(program.rows(low, high), columns, coefficients)
    return program


def random_sides(rng, is_limited):
    low = rng.randint(-8, 4) / 2
    return [
        end if limited else sign * math.inf
        for end, limited, sign in zip((low, low + rng.randint(0, 9)), is_limited, (-1, 1))
    ]


@pytest.mark.parametrize("seed", range(30))
def test_it_agrees_with_highs_on_small_numbers_while_the_sides_change(seed):
    rng = Random(seed)
    size = rng.randint(1, 5)

    def numbers():
        return [rng.choice([-3, -1, 0, 0, 0.5, 1, 2]) for _ in range(size)]

    kinds = [rng.choice([(True, True), (True, False), (False, True)]) for _ in range(rng.randint(1, 5))]
    whole = [rng.random() < 0.5 for _ in range(size)]
    program = program_of(numbers(), rng.choice([0, -3]), 4, whole, [(numbers(), 0, 0) for _ in kinds])
    exact = ExactMip(program)
    for _ in range(4):
        program.low, program.high = np.array([random_sides(rng, kind) for kind in kinds]).T
        values, expected = exact.solve(STEPS), solve(program).values
        assert (values is None) == (expected is None)
        if values is not None:
            assert program.cost @ values == pytest.approx(program.cost @ expected, abs=1e-5)
            assert (values[program.whole] % 1 == 0).all()


def test_it_tells_sides_apart_that_differ_in_their_last_digit():
    def most(side):
        return ExactMip(program_of([-1, 0], 0, [20, 1e9], [True, False], [([1e8, 1], 0, side)])).solve(STEPS)[0]

    assert (most(8e8), most(math.nextafter(8e8, 0))) == (8, 7)


def test_whole_amounts_that_cannot_add_up_are_refused_without_a_search():
    program = program_of([0, 0], 0, 1e9, True, [([1, 1], 5e8 + 0.25, 5e8 + 0.75)])
    assert ExactMip(program).solve(10) is None


def test_it_gives_up_after_its_steps():
    program = program_of([-7, -9, -11], 0, 9, True, [([7.1, 9.2, 11.3], -math.inf, 100)])
    with pytest.raises(TooHard):
        ExactMip(program).solve(20)
