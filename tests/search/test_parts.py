"""Parts of an instance that are solved apart."""

import bnp
from tests.samples import line

APART = line([300, 150, 80] * 4, [2, 7, 200] * 3 + [2, 7])


def test_a_part_that_has_ended_counts_no_more_time():
    statistics = bnp.solve(APART, threads=1).statistics
    assert sum(statistics.phase_seconds.values()) <= statistics.seconds + 0.01
