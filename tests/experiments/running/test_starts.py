from dataclasses import replace

import pytest

import bnp
from bnp.experiments.design.cases import Case
from bnp.experiments.running.starts import best_start
from bnp.io.formats import result_to_dict


@pytest.fixture
def solved(made_up):
    def solve(case, **settings):
        result = bnp.solve(case.posed(), **settings)
        return made_up("bnp", case=case, objective=result.objective, result=result_to_dict(result))

    return solve


def test_under_a_budget_it_covers_the_most_that_fits(pair, solved, made_up):
    case = Case.read(pair)
    runs = [solved(case.changed(budget=budget)) for budget in (0, 80, 100, 200)]
    runs += [(replace(runs[-1][0], case=case.changed(budget=300 + k)), runs[-1][1]) for k in range(30)]
    for budget, best in (50, 0), (94.9, 1), (95, 2), (172, 2), (None, 3):
        job, _ = made_up("bnp", case=case.changed(budget=budget))
        assert best_start(job, runs).key == runs[best][1].key


def test_a_start_no_longer_covers_those_near_a_clinic(programme, solved, made_up):
    case = Case.read(programme)
    job, _ = made_up("bnp", case=case.changed(clinic_radius=3))
    run = solved(case)
    assert best_start(job, [run]).result["plan"]["covered_by"] == {"a": "a"}
    assert run[1].result["plan"]["covered_by"] == {"a": "a", "b": "b"}


def test_a_plug_ins_savings_count_towards_the_budget(pair, solved, made_up):
    case = Case.read(pair)
    run = solved(case.changed(budget=80), plugins=["bnp.variants.junior"], plugin_options={"junior.salary": 5})
    assert run[1].cost == 70
    starts = [best_start(made_up("bnp", case=case.changed(budget=budget))[0], [run]) for budget in (69, 70)]
    assert [start and start.key for start in starts] == [None, run[1].key]
