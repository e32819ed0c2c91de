import json
import os
import shutil
from dataclasses import replace

import pytest

import bnp
from bnp.cli.main import main
from bnp.parallel import launcher
from bnp.plugins import leaders, separator, visits
from tests.parallel.threads import EAGER, IMPATIENT, UnreliablePool
from tests.plugins.cases import bare, district
from tests.programme.cases import programme
from tests.search.judging import BRANCHING_ALONE, TREE_ALONE
from tests.search.test_parts import DEEP, islands
from tests.trace.cases import FEW_CUTS, KNOTTY, RAINY, branched, traced
from tests.trace.judging import assert_comes_back, assert_is_a_tree, judge


@pytest.fixture
def file(tmp_path):
    return tmp_path / "trace.jsonl"


def events(path, kind):
    return [event for event in map(json.loads, path.read_text().splitlines()) if event["event"] == kind]


@pytest.mark.parametrize("settings", [BRANCHING_ALONE, TREE_ALONE, {"heuristics": False}, {}])
def test_a_trace_changes_no_search_and_its_nodes_come_back(file, settings):
    assert judge(KNOTTY, file, **settings).nodes


def test_with_seasons(file):
    assert branched(judge(RAINY, file, **BRANCHING_ALONE))


def test_both_stages_of_a_budget_have_their_trees(file):
    instance = district(1).with_parameters(budget=0.8 * bnp.solve(district(1)).objective)
    trace = judge(instance, file, **bare())
    assert [node.search for node in trace.nodes if node.parent is None] == ["", "cheapest plan"]
    assert {node.search for node in branched(trace)} == {"", "cheapest plan"}


def test_a_solution_within_the_margin_of_a_budget_comes_back(file):
    assert_comes_back(traced(file, programme(3020, 7)))


@pytest.mark.long
@pytest.mark.parametrize("seed", range(16))
def test_programmes(file, seed):
    judge(programme(seed, 7), file, **BRANCHING_ALONE)


def test_the_parts_are_numbered_as_one_and_come_back_in_the_whole(file):
    trace = judge(islands(), file, **DEEP)
    assert len({node.search for node in trace.nodes}) == 3
    for node in branched(trace)[::5]:
        live = trace.node(node.number)
        assert len(live.y) == 18 and live.value(bnp.plugins.cost()) == pytest.approx(node.bound, abs=1e-5)


def test_with_seasons_a_part_comes_back_alone(file):
    instance = replace(islands(), seasons=[bnp.Season("dry", 0.5), bnp.Season("wet", 0.5)])
    trace = judge(instance, file, **DEEP)
    assert len(trace.node(branched(trace)[-1].number).y) == 6


def test_a_solve_without_a_tree_has_a_trace(file):
    far = bnp.Instance.from_arrays([10**5], [[0]], parameters={"work_days": 1})
    assert bnp.solve(far, trace=file).status == "infeasible"
    trace = bnp.read_trace(file)
    assert (trace.nodes, trace.plan, trace.result.status) == ((), None, "infeasible")
    with pytest.raises(bnp.InputError, match="no node 1: it has no tree"):
        trace.node(1)


def test_the_tree_file_has_the_nodes_of_the_trace(file):
    trace = traced(file, tree=file.with_name("tree.json"), node_limit=9)
    drawn = json.loads(file.with_name("tree.json").read_text())["nodes"]
    names = ("number", "parent", "depth", "outcome", "rule")
    assert [[getattr(node, name) for name in names] for node in trace.nodes] == [[n[k] for k in names] for n in drawn]
    assert all(node.bound == pytest.approx(other["bound"] or node.bound) for node, other in zip(trace.nodes, drawn))
    assert "open" in {node.outcome for node in trace.nodes}


def test_a_node_has_its_cuts_duals_candidates_and_work(file):
    @separator
    def enough(node):
        yield from (visits(i).at(i) <= most * leaders(i) for i, most in enumerate(node.problem.most_workers))

    result = bnp.solve(KNOTTY, trace=file, plugins=[enough], settings={"strong.probed": 2}, **FEW_CUTS)
    logs = events(file, "visit")
    rows = [row for event in events(file, "rows") for row in event["rows"]]
    made = {record.name: record.made for record in result.statistics.plugins if record.kind == "separator"}
    added = [(name, count) for visit in logs for each in visit["rounds"] for name, count in each["cuts"].items()]
    assert sum(count for _, count in added) == result.statistics.cuts and all(made[name] for name, _ in added)
    assert {rows[row][0] for visit in logs if "lp" in visit for row, _ in visit["lp"]["tight"]} & set(made)
    assert sum(visit["skipped"].get("strong.probed", 0) for visit in logs) == result.statistics.skipped["strong.probed"]
    assert 0 < sum(visit["work"] for visit in logs) <= result.statistics.work + 0.01

    first = {event["parent"]: event for event in reversed(events(file, "node"))}
    chosen = {visit["number"]: visit["candidates"][0] for visit in logs if "candidates" in visit}
    assert all(first[number]["branch"] in candidate["children"] for number, candidate in chosen.items())
    probes = [probe for candidate in chosen.values() for probe in candidate["probes"]]
    assert any(probe["pricing_rounds"] for probe in probes) and all(len(probe["gains"]) > 1 for probe in probes)


def test_a_node_that_was_stopped_has_its_lp(file):
    @bnp.plugins.observer
    def hear(event):
        if event.kind == "cuts":
            run.stop("interrupted")

    run = bnp.solver.prepare(KNOTTY, trace=file, plugins=[hear], **TREE_ALONE)
    bnp.solver.execute(run)
    trace = bnp.read_trace(file)
    assert [node.outcome for node in trace.nodes] == ["open"] and trace.node(1).bound == trace.nodes[0].bound


def test_the_nodes_of_worker_processes_are_in_it(file):
    trace = traced(file, processes=2, settings=EAGER, finish=True)
    assert trace.result.status == "optimal" and trace.result.statistics.work > 0
    assert_is_a_tree(trace)
    assert_comes_back(trace, most=10)
    assert len({event["number"] for event in events(file, "visit")}) == trace.result.statistics.nodes > 5


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
def test_lost_and_repeated_reports_leave_one_tree(file, monkeypatch, seed):
    monkeypatch.setattr(launcher, "LocalPool", UnreliablePool)
    trace = traced(file, processes=3, seed=seed, settings=IMPATIENT, finish=seed == 0)
    assert trace.result.status == "optimal" and "open" not in {node.outcome for node in trace.nodes}
    assert_is_a_tree(trace)
    assert_comes_back(trace)


@pytest.mark.parametrize("instance", [KNOTTY, islands()], ids=["whole", "parts"])
def test_a_resumed_search_adds_to_its_trace(file, instance):
    results = []
    while not results or results[-1].status == "node_limit":
        results.append(bnp.solve(instance, trace=file, checkpoint=file.with_name("c"), node_limit=7, **DEEP))
    trace = bnp.read_trace(file)
    assert len(events(file, "run")) == len(results) > 2 and trace.result == results[-1]
    assert not {"open", "untraced"} & {node.outcome for node in trace.nodes}
    assert_is_a_tree(trace)
    assert_comes_back(trace, most=10)
    work = [result.statistics.work for result in results]
    assert work == sorted(set(work))


def test_what_a_killed_run_wrote_after_its_checkpoint_is_replaced(file):
    saved, older = file.with_name("c"), file.with_name("older")
    traced(file, checkpoint=saved, node_limit=3)
    shutil.copy(saved, older)
    traced(file, checkpoint=saved, node_limit=9)
    file.write_bytes(file.read_bytes()[:-3000])
    trace = traced(file, checkpoint=older, seed=1, settings={"strong.probed": 1})
    assert trace.result.status == "optimal" and not {"open", "untraced"} & {node.outcome for node in trace.nodes}
    assert sum(node.work > 0 for node in trace.nodes) == trace.result.statistics.nodes
    assert_is_a_tree(trace)
    assert_comes_back(trace)


def test_a_trace_may_begin_or_pause_within_a_search(file):
    saved = file.with_name("c")
    other = traced(file)
    bnp.solve(KNOTTY, checkpoint=saved, node_limit=4, **BRANCHING_ALONE)
    trace = traced(file, checkpoint=saved, node_limit=3)
    assert len(events(file, "run")) == 1 and trace.nodes[0].number > 1 and len(trace.nodes) < len(other.nodes)
    assert_comes_back(trace)
    bnp.solve(KNOTTY, checkpoint=saved, node_limit=3, **BRANCHING_ALONE)
    trace = traced(file, checkpoint=saved)
    assert "untraced" in {node.outcome for node in trace.nodes}
    assert_comes_back(trace)


def test_bad_input_leaves_an_earlier_trace_alone(file):
    traced(file, checkpoint=file.with_name("c"), node_limit=2)
    before = file.read_bytes()
    with pytest.raises(bnp.InputError, match="another instance"):
        traced(file, district(1), checkpoint=file.with_name("c"))
    with pytest.raises(bnp.InputError, match="--trace works only with --method bnp"):
        bnp.solve(KNOTTY, trace=file, method="paper")
    assert file.read_bytes() == before


def test_a_failed_solve_says_so_in_its_trace(file):
    with pytest.raises(bnp.PluginError):
        traced(file, plugins=[separator(lambda node: 1 / (node.depth - 2) and None, name="faulty")])
    assert bnp.read_trace(file).result.status == "error"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_ends_the_trace_and_not_the_solve():
    with pytest.warns(bnp.InputWarning, match="no space left on device; the solve goes on") as warned:
        assert bnp.solve(KNOTTY, trace="/dev/full").status == "optimal"
    assert len(warned) == 1


def test_the_flag_cannot_overwrite_another_file(file, capsys):
    bnp.write(KNOTTY, file)
    assert main(["solve", str(file), "--trace", str(file)]) == 2
    assert main(["solve", str(file), "--trace", f"{file}.x", "--output", f"{file}.x"]) == 2
    assert "would overwrite the input" in (said := capsys.readouterr().err) and "both name" in said
