import subprocess
from dataclasses import replace
from shutil import which

import pytest

import bnp
from bnp.cli.main import main
from bnp.discovery.folder import latex_source, plugin_source
from bnp.plugins import inequalities, leaders, separator, serves, side_constraints, visits
from bnp.verify import verify
from bnp.verify.samples import sample
from tests.samples import knotty_instance, line

TOWN = line([1950, 550], [6], max_population=100)
"""A town of 20 workers needs six days, where the LP has 5.33 once there are two leaders."""
OFF = {"disable": "leader-days"}
"""That family has the cut."""


@separator
def six_days(node):
    if node.problem.population.tolist() == [1950, 550]:
        yield serves(0) >= 6


@inequalities
def two_leaders(problem):
    yield leaders() >= 2


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    folder = tmp_path_factory.mktemp("found")
    return bnp.discover(TOWN, output=folder, **OFF), folder


def assert_works(finding, plugin, **settings):
    """The plug-in passes the verifier on its piece, raises the root's bound as stated, and keeps the optimum."""
    piece = bnp.read(plugin.with_suffix(".json"))
    report = verify(plugin, instances=[piece])
    assert report.passed and not report.untested, str(report)
    gain = bnp.root(piece, plugins=plugin, **settings).bound - bnp.root(piece, **settings).bound
    assert min(gain, finding.gap) == pytest.approx(finding.gain, abs=1e-4) and gain > 0.004


def test_a_town_of_twenty_workers_needs_six_days(town):
    discovery, folder = town
    (finding,) = discovery.findings
    assert (finding.core, finding.shape, finding.after) == ("serves(0) >= 6", "serves(·) >= b", ("leaders() >= 2",))
    assert finding.gain_at_totals == pytest.approx(finding.gap_at_totals) and finding.gap_at_totals > 0.1
    assert discovery.status == "complete" and "need not hold for the whole district" in str(discovery)
    assert (folder / "findings.txt").read_text() == f"{discovery}\n"
    assert {path.suffix for path in folder.glob("finding-1.*")} == {".json", ".py", ".tex", ".svg"}
    assert finding.node.value(serves(0)) == pytest.approx(16 / 3)
    assert_works(finding, folder / "finding-1.py", **OFF)


def test_a_plug_in_yields_nothing_on_another_instance(town):
    plugin = town[1] / "finding-1.py"
    longer_weeks = bnp.read(plugin.with_suffix(".json")).with_parameters(work_days=5)
    with pytest.warns(bnp.InputWarning, match="only for its own piece"):
        result = bnp.solve(longer_weeks, plugins=plugin, heuristics=False)
    assert result.objective == pytest.approx(bnp.solve(longer_weeks).objective)
    assert max(len(leader.days) for leader in result.plan.leaders) == 5


def test_a_users_cuts_count():
    assert bnp.discover(TOWN, plugins=[six_days], settings={"discover.totals_findings": 0}, **OFF).findings == ()


def test_it_says_when_the_root_is_integer():
    assert "The LP solution is integer" in str(bnp.discover(line([100], [])))


def test_a_piece_whose_optimum_is_not_proved_is_listed():
    bare = [plugin.name for plugin in bnp.solver.BUILT_IN if plugin.kind in ("separator", "heuristic")]
    settings = {"discover.piece_nodes": 1, "enumeration.most_routes": 0}
    discovery = bnp.discover(TOWN, disable=bare, settings=settings)
    assert "node_limit, so its gap is not known" in str(discovery)


def test_a_plug_in_that_fails_on_a_piece_is_told_so():
    with pytest.raises(bnp.PluginError, match="on the piece 'b'"):
        bnp.discover(TOWN, plugins=inequalities(lambda problem: [leaders(problem.index("a")) >= 0]), **OFF)


def test_a_small_node_gets_an_inequality_against_its_own_solution():
    node = bnp.root(TOWN, plugins=two_leaders, **OFF)
    (finding,) = bnp.discover(node, terms=[serves(0), serves(1)]).findings
    assert finding.core == "serves(0) >= 6" and finding.node is node
    assert node.gain(finding.inequality) == pytest.approx(finding.gain)
    (_, cause), *_ = bnp.discover(node.with_cuts(finding.inequality)).passed_over
    assert cause == "the node has no gap"


def test_it_says_when_no_inequality_in_the_terms_cuts_the_solution_off():
    discovery = bnp.discover(bnp.root(TOWN, plugins=two_leaders, **OFF), terms=["workers", "leaders"])
    assert not discovery.findings
    assert "no inequality in these terms cuts off its LP solution" in str(discovery)


def test_an_inequality_of_several_terms_is_found_and_lifted():
    node = bnp.root(line([700, 900, 400], [5, 7]), cuts=False)
    (finding,) = bnp.discover(node, terms=["visits(j).at(i)", "leaders(i)"]).findings
    assert "leaders(" in finding.core and "visits(" in finding.core
    assert finding.face_dimension == finding.polytope_dimension - 1
    assert verify(inequalities(lambda problem: [finding.inequality]), instances=[node.instance]).passed


def test_users_text_stays_text(tmp_path):
    hostile = '"""\nraise SystemExit # \\ ${x}% \x1b[31m'
    places = [replace(place, id=hostile + place.id, name=hostile) for place in TOWN.communities]
    instance = bnp.Instance(places, None, TOWN.distances, TOWN.parameters, hostile, hostile)
    discovery = bnp.discover(instance, **OFF)
    (finding,) = discovery.findings
    names = {}
    exec(plugin_source(finding), names)
    assert names["PIECE"] == finding.instance
    assert "\x1b" not in str(discovery) and "\nraise" not in str(discovery)
    assert r"\$\{x\}\%" in latex_source(finding)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"terms": [visits(0)]}, "each piece numbers its communities anew"),
        ({"terms": []}, "at least one term"),
        ({"communities": 30}, "communities must be at most 19"),
        ({"finding": 3}, "did you mean 'findings'"),
        ({"time_limit": -1}, "time_limit must be at least 0"),
        ({"settings": {"discover.rounds": 0}}, "discover.rounds must be at least 1"),
        ({"disable": "capacty"}, "did you mean 'capacity'"),
    ],
    ids=str,
)
def test_bad_keywords_are_refused(keywords, cause):
    with pytest.raises(bnp.InputError, match=cause):
        bnp.discover(TOWN, **keywords)


def test_a_node_with_too_many_routes_is_refused():
    node = bnp.root(line([900] * 8, [0.1] * 7, visit_hours=1.3, coverage_radius=0), cuts=False)
    with pytest.raises(bnp.InputError, match=r"too large .* over 20,000 routes"):
        bnp.discover(node)


def test_a_time_limit_and_ctrl_c_give_what_there_is():
    def interrupt(so_far):
        if so_far.findings and so_far.status == "searching":
            raise KeyboardInterrupt

    assert bnp.discover(TOWN, time_limit=0).status == "time_limit"
    stopped = bnp.discover(TOWN, progress=interrupt, **OFF)
    assert stopped.status == "interrupted" and len(stopped.findings) == 1


def test_the_command_keeps_earlier_findings(town, tmp_path, capsys):
    bnp.write(TOWN, tmp_path / "town.json")
    command = ["discover", str(tmp_path / "town.json"), "--disable", "leader-days", "--output"]
    assert main([*command, str(town[1])]) == 2
    assert "has findings already" in capsys.readouterr().err
    assert main([*command, str(tmp_path / "town.json")]) == 2
    assert "it is a file" in capsys.readouterr().err
    assert main([*command, str(tmp_path / "none"), "--terms", "workers"]) == 1
    assert "no inequality in these terms" in capsys.readouterr().out


@pytest.mark.long
def test_the_command_looks_around_a_node_of_a_trace(tmp_path, capsys):
    bnp.solve(bnp.read("towns03"), max_distance=60, node_limit=3, trace=tmp_path / "t.jsonl")
    command = ["discover", str(tmp_path / "t.jsonl"), "--node", "3", "--output", str(tmp_path / "found")]
    assert main([*command, "-D", "30"]) == 2
    assert main([*command, "--findings", "3", "--time-limit", "200"]) == 0
    assert "3 findings from" in capsys.readouterr().out
    assert len(list((tmp_path / "found").glob("*.py"))) == 3


@pytest.mark.long
def test_groups_are_ranked_and_pieces_are_as_small_as_they_can_be(tmp_path):
    discovery = bnp.discover(bnp.read("towns06"), max_distance=30, findings=6, time_limit=None, output=tmp_path, **OFF)
    gains = [(group.gain_at_totals, group.gain) for group in discovery.groups]
    assert gains == sorted(gains, reverse=True) and 1 < len(gains) < 6
    for finding in discovery.findings:
        assert len(finding.instance.ids) <= 4
        assert_works(finding, tmp_path / f"{finding.name}.py", **OFF)


@pytest.mark.long
@pytest.mark.parametrize("features", [["seasons"], ["staff", "clinics"], ["budget"]], ids=str)
@pytest.mark.filterwarnings("ignore::bnp.InputWarning")
def test_findings_hold_in_a_programme(features, tmp_path):
    off = {"disable": [plugin.name for plugin in bnp.solver.BUILT_IN if plugin.kind == "separator"]}
    found = 0
    for number in range(48):
        instance = sample(1, number, features)
        if instance.features and found < 3 and bnp.solve(instance.with_parameters(budget=None)).plan:
            folder = tmp_path / str(number)
            for finding in bnp.discover(instance, findings=1, communities=4, output=folder, **off).findings:
                assert_works(finding, folder / f"{finding.name}.py", **off)
                found += 1
    assert found == 3


@pytest.mark.long
def test_a_finding_names_the_side_constraints_that_it_assumes():
    one_week = side_constraints(lambda problem: (visits().at(i) <= 3 for i in range(problem.size)), name="short")
    (finding,) = bnp.discover(bnp.root(knotty_instance(2, 4), cuts=False, plugins=one_week)).findings
    assert finding.needs == ("short",) and "side constraints of" in plugin_source(finding)
    assert "side constraints of short" in latex_source(finding)


@pytest.mark.long
@pytest.mark.skipif(not which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles(town):
    document = r"\documentclass{article}\usepackage{amsmath}\begin{document}\input{finding-1}\end{document}"
    subprocess.run(["pdflatex", "-halt-on-error", document], cwd=town[1], check=True, capture_output=True)
