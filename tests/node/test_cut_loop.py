"""The cut loop alone: without an LP, on made-up bounds and separators."""

from types import SimpleNamespace

import numpy as np
import pytest

from bnp.branching.totals import Totals
from bnp.model.solution import Solution
from bnp.node.cut_loop import CutLoop
from bnp.params.search import Cuts
from bnp.plugins import separator, workers
from bnp.search.trees import root_of
from pricing.routes import Routes
from tests.samples import line


@pytest.fixture
def rounds(ready):
    """It gives the number of cuts in each round at these bounds, and the searcher."""

    def run(bounds, has_whole_totals=True, rules=(Totals,), **params):
        plugins = [
            separator(lambda node: [workers(0) >= 1, workers(0) >= 0], name="usual"),
            separator(lambda node: workers(0) >= 1, name="twin"),
            separator(lambda node: workers(1) >= 1, name="late", priority=10),
        ]
        searcher = ready(line([100, 100], [5]), rules, plugins=plugins)
        master, counts = searcher.model.master, []
        nothing = Solution(master, np.zeros(len(master.is_integer)), Routes.of([], master.network), np.zeros(0))
        loop = CutLoop(searcher, Cuts(**params))
        loop.begin(root_of(searcher))
        for number, bound in enumerate(bounds):
            view = SimpleNamespace(bound=bound, round=number, has_whole_totals=has_whole_totals, minimises_cost=True)
            view.problem, view.seasons = searcher.problem, (view,)
            loop.credit(bound)
            counts.append(len(loop.separate(view, nothing)))
        return counts, searcher

    return run


def test_each_violated_cut_is_added_once_and_gets_the_credit(rounds):
    counts, searcher = rounds([1000, 1010, 1030])
    assert counts == [1, 1, 1]
    records = {record.name: (record.made, record.bound_gained) for record in searcher.manager.records()}
    assert records == {"totals": (0, 0), "usual": (3, 30), "twin": (0, 0), "late": (0, 0)}


def test_later_separators_join_when_a_round_gains_little_and_then_all_tail_off(rounds):
    assert rounds([1000, 1010, 1010.01, 1010.02], first_tailing_off_rounds=2)[0] == [1, 1, 2, 0]


def test_tailing_off_is_a_setting(rounds):
    assert rounds([1000, 1010, 1010.01, 1010.02], first_tailing_off_rounds=2, tailing_off=0.001)[0] == [1, 1, 1, 1]


def test_with_a_fractional_total_a_round_must_gain_a_share_of_a_salary(rounds):
    assert rounds([1000, 1007, 1012], has_whole_totals=False)[0] == [1, 1, 0]


def test_without_a_rule_on_the_totals_no_separator_waits_for_them(rounds):
    assert rounds([1000, 1000], has_whole_totals=False)[0] == [1, 0]
    assert rounds([1000, 1000], has_whole_totals=False, rules=())[0] == [1, 2]


def test_the_cap_on_rounds_is_counted(rounds):
    counts, searcher = rounds([1000, 1010, 1020], most_rounds=2)
    assert counts == [1, 1, 0] and searcher.run.result().statistics.skipped == {"cuts.most_rounds": 1}
