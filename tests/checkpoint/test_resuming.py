"""A search that is stopped anywhere goes on from its checkpoint to the same optimum."""

import json
import time
import zipfile

import pytest

import bnp
from bnp.checkpoint.file_format import read_checkpoint
from bnp.plugins import branching_rule, each_route, inequalities, leaders, observer, separator, visits, workers
from bnp.solver import execute, prepare
from tests.checkpoint.pieces import in_pieces, stopped_after
from tests.checkpoint.soak import roughly
from tests.plugins.cases import best, district
from tests.programme.cases import fault, programme
from tests.samples import knotty_instance, line
from tests.search.judging import BRANCHING_ALONE, TREE_ALONE, assert_true, optimum
from tests.search.test_parts import DEEP, SEEDS, islands
from tests.variants.test_variants import settings

KNOTTY = knotty_instance(3, 7)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "search.checkpoint"


def node_by_node(instance, file, **settings):
    results = []
    while not results or results[-1].status == "node_limit":
        results.append(bnp.solve(instance, checkpoint=file, node_limit=1, **settings))
    return results


@pytest.mark.parametrize("options", [BRANCHING_ALONE, TREE_ALONE, {"heuristics": False}, {}])
@pytest.mark.parametrize("seed", [3, 7, 8])
def test_stops_at_any_point(seed, options):
    instance, results = knotty_instance(seed, 7), []
    assert in_pieces(instance, results, **options).status == "optimal"
    for result in results:
        assert_true(instance, result, optimum(instance))


@pytest.mark.parametrize("seed", [4, 5, 10, 14, 20, 27])
def test_programmes_and_both_stages_of_a_budget(seed, monkeypatch):
    monkeypatch.setattr(bnp, "solve", roughly("pieces"))
    assert fault(seed) is None


@pytest.mark.parametrize("variants", [{"junior": {"salary": 5}}, {"fair": {"most_cost": 700}}])
def test_variants(variants):
    instance, given = knotty_instance(3, 6), settings(**variants) | TREE_ALONE
    whole, results = bnp.solve(instance, **given), []
    last = in_pieces(instance, results, **given)
    assert last.status == "optimal" and last.objective == pytest.approx(whole.objective, abs=1e-4) and len(results) > 1
    assert bnp.check(instance, last).valid


def test_limits_count_one_run_and_statistics_all(file):
    results = node_by_node(KNOTTY, file, **BRANCHING_ALONE)
    figures = [result.statistics for result in results]
    assert [each.nodes for each in figures[:-1]] == list(range(1, len(results))) and len(results) > 5
    assert results[-1].objective == pytest.approx(optimum(KNOTTY)) and results[-1].status == "optimal"
    last = figures[-1]
    assert last.seconds > figures[-2].seconds and last.root_bound == figures[0].root_bound
    assert last.seconds == pytest.approx(sum(last.phase_seconds.values()), abs=0.2)
    assert [point.seconds for point in last.history] == sorted(point.seconds for point in last.history)
    calls = [{record.name: record.calls for record in each.plugins} for each in figures]
    assert calls[-1]["totals"] > calls[0]["totals"] and calls[-1]["area-cover"] == 1


def test_a_dive_goes_on_after_a_stop(file):
    def depths(*limits):
        seen = []
        watch = observer(lambda event: event.kind == "node" and event.node and seen.append(event.node.depth), name="w")
        for limit in limits:
            bnp.solve(KNOTTY, checkpoint=file, node_limit=limit, plugins=[watch], **BRANCHING_ALONE)
        return seen

    assert depths(1, 1) == [0, 1]
    tree = read_checkpoint(file).searches[""].tree
    (dive,) = (node for node in tree.open_nodes if node.number == tree.dive)
    assert dive.bound > min(node.bound for node in tree.open_nodes) and depths(1) == [dive.depth] == [2]


def test_a_resumed_search_draws_other_random_numbers(tmp_path):
    def draws(file):
        drawn = []
        drawing = observer(lambda event: event.kind == "node" and event.node and drawn.append(event.node.rng.random()))
        for _ in range(2):
            bnp.solve(KNOTTY, checkpoint=tmp_path / file, node_limit=1, plugins=[drawing], **BRANCHING_ALONE)
        return drawn

    first, second = draws("one")
    assert first != second and draws("other") == [first, second]


def test_a_search_that_has_ended_gives_its_result_again(file):
    first, again = (bnp.solve(KNOTTY, checkpoint=file) for _ in range(2))
    assert (again.status, again.objective, again.statistics.nodes) == (
        "optimal",
        first.objective,
        first.statistics.nodes,
    )


def test_an_infeasible_instance(file):
    crowded = line([100_000], [])
    assert [bnp.solve(crowded, checkpoint=file).status for _ in range(2)] == ["infeasible"] * 2 and file.exists()


def test_a_run_with_no_time_loses_nothing(file):
    given = settings(junior={"salary": 5}) | {"disable": BRANCHING_ALONE["disable"], "finish": False}
    first = bnp.solve(KNOTTY, checkpoint=file, node_limit=2, **given)
    nodes = len(read_checkpoint(file).searches[""].tree.open_nodes)
    again = bnp.solve(KNOTTY, checkpoint=file, time_limit=0, **given)
    assert (again.status, again.objective, again.lower_bound) == ("time_limit", first.objective, first.lower_bound)
    assert len(read_checkpoint(file).searches[""].tree.open_nodes) == nodes > 0


def test_what_the_file_holds(file):
    instance = bnp.read("district2a")
    bnp.solve(instance, max_distance=50, checkpoint=file, node_limit=3, settings={"cuts.most_rounds": 1}, **TREE_ALONE)
    (search,) = read_checkpoint(file).searches.values()
    assert search.has_begun and search.presolved.cuts and search.covers and search.lessons.pseudo_costs
    assert search.tree.open_nodes and all(node.cuts and len(node.columns) for node in search.tree.open_nodes)
    with zipfile.ZipFile(file) as archive:
        assert json.loads(archive.read("checkpoint.json"))["format"] == "lrcp-checkpoint/1"
        assert {name.rpartition(".")[2] for name in archive.namelist()} == {"json", "jsonl", "npy"}


def test_a_root_that_is_stopped_keeps_its_cuts(file):
    run = prepare(bnp.read("district2a"), checkpoint=file, max_distance=50)
    rounds = []
    run.listeners.append(
        lambda e: e.kind == "cuts" and (rounds.append(e) or len(rounds) == 3) and run.stop("interrupted")
    )
    result = execute(run)
    (root,) = read_checkpoint(file).searches[""].tree.open_nodes
    assert root.number == 1 and root.rounds == 3 and root.cuts and root.bound == result.lower_bound


def test_a_node_that_is_always_stopped_in_a_heuristic_ends_all_the_same(file):
    runs = []

    class Endless:
        def find_plans(self, node):
            if node.depth == 0:
                runs[-1].stop("time_limit")
                node.checkpoint()

    while not runs or runs[-1].result().status != "optimal":
        runs.append(prepare(KNOTTY, checkpoint=file, plugins=[Endless], **BRANCHING_ALONE))
        execute(runs[-1])
        assert len(runs) <= 4
    assert len(runs) == 4


@pytest.mark.long
def test_components_are_saved_apart_and_share_the_node_limit(file):
    @separator
    def each_worker_is_visited(node):
        yield visits([0, 1, 2]) >= workers([0, 1, 2])

    results = node_by_node(islands(), file, plugins=[each_worker_is_visited], **DEEP)
    assert results[-1].objective == pytest.approx(sum(best(district(seed)) for seed in SEEDS), abs=1e-4)
    assert [result.statistics.nodes for result in results[:-1]] == list(range(1, len(results)))
    assert sorted(read_checkpoint(file).searches) == ["component 0", "component 1", "component 2"]
    with pytest.raises(bnp.InputError, match="without --tree"):
        bnp.solve(islands(), checkpoint=file, plugins=[each_worker_is_visited], tree=file.with_name("t.json"), **DEEP)


def test_the_hardest_season_is_saved_too(file):
    instance = next(
        each for seed in range(64) if len((each := programme(seed, 6)).seasons) > 1 and not each.parameters.budget
    )
    given = {"plugin_options": {"seasons.communities": 1}, "disable": ["parts"], "heuristics": False}
    assert in_pieces(instance, **given).objective == pytest.approx(
        bnp.solve(instance, checkpoint=file, **given).objective
    )
    assert any(name.startswith("hardest season") for name in read_checkpoint(file).searches)


def test_the_tree_file_has_the_nodes_of_all_runs(file, tmp_path):
    results = node_by_node(KNOTTY, file, tree=tmp_path / "tree.json", **BRANCHING_ALONE)
    nodes = json.loads((tmp_path / "tree.json").read_text())["nodes"]
    assert [node["number"] for node in nodes] == list(range(1, len(nodes) + 1)) and len(nodes) >= len(results)
    assert all(node["outcome"] != "open" and bool(node["branch"]) == bool(node["parent"]) for node in nodes)


def stops(route):
    return len(route.stops)


def test_route_functions_are_dropped_and_made_again():
    @inequalities
    def static(problem):
        yield each_route(stops, between=(1, 9)) >= leaders() * 0

    @separator
    def separated(node):
        yield each_route(lambda route: sum(route.visits), between=(0, 9)) >= workers()

    @branching_rule(priority=200)
    def long_days(node):
        yield each_route(lambda route: len(route.stops) > 2, between=(0, 1))

    results = []
    with pytest.warns(bnp.InputWarning, match="cannot hold a branching on a route function"):
        last = in_pieces(KNOTTY, results, plugins=[static, separated, long_days], **BRANCHING_ALONE)
    assert last.status == "optimal"
    for result in results:
        assert_true(KNOTTY, result, optimum(KNOTTY))


def test_an_object_gets_its_early_calls_again_and_counters_are_kept(file):
    seen = []

    class Stateful:
        def first_plans(self, search):
            self.everyone = range(search.problem.size)

        def inequalities(self, problem):
            self.cut = visits(self.everyone) >= workers()

        def separate(self, node):
            node.counters["mine"] += 1
            seen.append(node.counters["mine"])
            yield self.cut

    node_by_node(KNOTTY, file, plugins=[Stateful], **BRANCHING_ALONE)
    assert seen == list(range(1, len(seen) + 1)) and len(seen) > 5


def test_the_file_is_written_while_the_search_goes_on(file):
    saved = []

    @observer
    def slow(event):
        if event.kind == "node":
            time.sleep(0.05)
            if file.exists():
                saved.append(read_checkpoint(file).result.statistics.nodes)

    bnp.solve(KNOTTY, checkpoint=file, checkpoint_every=0.01, plugins=[slow], **BRANCHING_ALONE)
    assert len(set(saved)) > 3


def test_a_plan_from_the_start_option_is_taken_too(file):
    stopped_after(30, KNOTTY, checkpoint=file, **BRANCHING_ALONE)
    result = bnp.solve(KNOTTY, checkpoint=file, start=bnp.solve(KNOTTY), node_limit=1, **BRANCHING_ALONE)
    assert result.objective == pytest.approx(optimum(KNOTTY))
