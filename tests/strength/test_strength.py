import pytest

import bnp
from bnp.cli.main import main
from bnp.domain.instance import piece_of
from bnp.plugins import based, branching_rule, inequalities, km, leaders, separator, serves, visits, workers
from bnp.strength import strength
from tests.plugins.cases import EXAMPLES
from tests.samples import line
from tests.strength.weakened import WEAKENED, shares

PAIR = line([100, 100], [5])
"""Each village has one worker. Two leaders and six routes, less an equation for each visit, leave six dimensions."""
TOWN = line([1950, 550], [6], max_population=100)
VILLAGES = piece_of(bnp.read("towns11").with_parameters(max_distance=40), [13, 18, 26, 29])
"""They need two leaders, and the built-in cuts miss that."""


def assessed(cut, instance=PAIR):
    (answer,) = strength(inequalities(lambda problem: [cut]), instances=[instance])
    (assessment,) = answer.cuts
    return assessment


def weaknesses(assessment):
    return {(each.kind, each.subject): each for each in assessment.weaknesses}


@pytest.mark.parametrize("cut", [leaders(0) <= 1, visits(1).at(0) <= leaders(0), 3 * leaders(1) >= 3 * serves(1).at(1)])
def test_known_facets_are_called_facets(cut):
    assessment = assessed(cut)
    assert (assessment.is_facet, assessment.face_dimension, assessment.polytope_dimension) == (True, 5, 6)
    assert {each.kind for each in assessment.weaknesses} <= {"implied"}


def test_the_face_of_a_single_leader_has_four_plans():
    assessment = assessed(leaders() >= 1)
    assert (assessment.is_tight, assessment.is_facet, assessment.face_dimension) == (True, False, 3)


def test_a_slack_right_side_is_measured():
    assessment = assessed(2 * based() <= 7)
    found = weaknesses(assessment)["right side", ""]
    assert (assessment.is_tight, found.amount, found.detail) == (False, 3, "stronger: 2 * based() <= 4")


def test_a_large_coefficient_is_measured():
    found = weaknesses(assessed(based(0) <= 9 * leaders(0)))["coefficient", "leaders(·)"]
    assert (found.amount, found.detail) == (7, "stronger: based(0) - 2 * leaders(0) <= 0")


def test_a_coefficient_is_also_tightened_from_the_greatest_value():
    found = weaknesses(assessed(based(1) + 5 * leaders(0) <= 7))["coefficient", "leaders(·)"]
    assert (found.amount, found.detail) == (5, "stronger: based(1) <= 2")


def test_km_count_in_their_own_steps():
    assert weaknesses(assessed(km() <= 20.5))["right side", ""].amount == pytest.approx(0.5)


def test_an_equation_is_no_facet():
    assessment = assessed(workers() >= 2)
    assert ("equation", "") in weaknesses(assessment) and assessment.is_facet is False


@pytest.mark.long
def test_it_says_what_implies_a_cut():
    assert ("implied", "the formulation's LP") in weaknesses(assessed(based() <= 4 * leaders()))
    assert ("implied", "the built-in cuts") in weaknesses(assessed(visits(1).at(0) <= leaders(0)))
    assert "leader-days" in weaknesses(assessed(serves(0) >= 6, TOWN))["implied", "the built-in cuts"].detail
    assert assessed(leaders() >= 2, VILLAGES).is_implied is False


def test_the_share_of_the_gap_is_that_of_the_roots():
    town, cut = VILLAGES, inequalities(lambda problem: [leaders() >= 1.75])
    (answer,) = strength(cut, instances=[town])
    before = bnp.root(town).bound
    expected = bnp.solve(town).objective - before, bnp.root(town, plugins=cut).bound - before
    assert answer.closed_after_built_in == (pytest.approx(expected),) and 0 < expected[1] < expected[0]


def test_a_separator_is_asked_even_where_the_lp_is_integer():
    (answer,) = strength(
        separator(lambda node: [leaders(0) <= 1]), instances=[line([100], [], work_days=1, visit_hours=8)]
    )
    assert len(answer.cuts) == 1


def test_a_stop_is_told_apart_from_a_plug_in_without_cuts():
    (stopped,), (idle,) = (strength(separator(lambda node: []), instances=PAIR, time_limit=t) for t in (0, None))
    assert "stopped" in str(stopped) and "stopped" not in str(idle) and "NOTHING" in str(idle)


@pytest.mark.parametrize(
    ("plugin", "keywords", "cause"),
    [
        (branching_rule(lambda node: []), {}, "no cut to assess"),
        (separator(lambda node: [], keeps="some optimum"), {}, "keeps only some optimum"),
        ("capacity", {"instances": [PAIR, bnp.read("district1a")]}, "too large .* 58 communities"),
        ("capacity", {"cuts": 0}, "cuts must be at least 1"),
    ],
)
def test_what_cannot_be_assessed_is_refused(plugin, keywords, cause):
    with pytest.raises(bnp.InputError, match=cause):
        strength(plugin, **keywords)


def test_the_command_shows_and_saves_an_instance_for_each_weakness(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    bnp.write(PAIR, "pair.json")
    source = "from bnp.plugins import *\n@inequalities\ndef mine(problem):\n    yield {}\n"
    (tmp_path / "slack.py").write_text(source.format("based() <= 3"))
    (tmp_path / "wrong.py").write_text(source.format("leaders() <= 1"))
    for _ in range(2):
        assert main(["plugins", "strength", "slack.py", "--on", "pair.json", "--output", "weak"]) == 0
    printed = capsys.readouterr().out
    assert "NEVER TIGHT" in printed and "right side could be tightened" in printed and "people 100, 100" in printed
    assert bnp.read("weak/mine-weakness-1.json") == bnp.read("weak/mine-weakness-1-2.json") == PAIR
    assert main(["plugins", "strength", "wrong.py", "--on", "pair.json"]) == 1
    assert "NOT VALID" in capsys.readouterr().out


@pytest.mark.long
@pytest.mark.parametrize("cut", WEAKENED, ids=lambda cut: cut.__name__)
def test_the_weakness_of_a_weakened_cut_is_named(cut):
    assert shares(cut, instances=8, cuts=2, time_limit=None)[WEAKENED[cut][0]] >= 0.15


@pytest.mark.long
@pytest.mark.parametrize("source", ["leader-link", EXAMPLES / "remainders.py"], ids=["built in", "route function"])
def test_other_kinds_of_plug_in_are_assessed(source):
    (answer,) = strength(source, instances=10, most_routes=60, time_limit=None)
    assert answer.is_valid and any(cut.is_tight for cut in answer.cuts) and answer.closed_alone
