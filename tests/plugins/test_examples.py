import re
from itertools import product

import pytest

import bnp
from bnp.hosting.loading import load
from bnp.plugins import cost
from bnp.verify import verify
from tests.plugins.cases import EXAMPLES, TREE, assert_optimal, bare, district, record
from tests.samples import random_instance

FILES = sorted(EXAMPLES.glob("*.py"))


def test_the_examples_show_each_main_kind():
    assert {"separator", "branching_rule", "heuristic"} <= {plugin.kind for plugin in load(FILES, ())}
    assert any("each_route" in path.read_text() for path in FILES)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
@pytest.mark.long
def test_an_example_does_something_and_keeps_the_optimum(path):
    (plugin,), made = load([path], ()), 0
    cases = [(district(1), bare()), (district(2), TREE), (district(3, max_distance=16), bare()), (district(4), {})]
    cases.append((district(6), bare()))
    for instance, settings in [*cases, *((random_instance(seed, 5), TREE) for seed in range(4))]:
        result = bnp.solve(instance, plugins=[path], **settings)
        assert_optimal(instance, result)
        made += sum(found.made for found in result.statistics.plugins if found.name == plugin.name)
    assert made > 0


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
@pytest.mark.long
def test_an_example_passes_the_verifier(path):
    report = verify(path, instances=8)
    assert report.passed and not report.untested, str(report)


def test_the_side_constraint_example_changes_the_problem():
    instance, path = district(1), EXAMPLES / "special" / "few_leaders.py"
    free = bnp.solve(instance)
    above = max(instance.population[instance.ids.index(leader.base)] for leader in free.plan.leaders) + 1
    result = bnp.solve(instance, plugins=[path], plugin_options={"few-leaders.smallest_base": above})
    assert result.side_constraints == ("few-leaders",)
    assert result.status == "infeasible" or result.objective > free.objective
    assert bnp.solve(instance, plugins=[path], plugin_options={"few-leaders.most": 0}).status == "infeasible"


def test_the_watching_example_draws_a_node(tmp_path, capsys):
    pytest.importorskip("matplotlib")
    path, picture = EXAMPLES / "special" / "draw_root.py", tmp_path / "root.svg"
    result = bnp.solve(district(1), plugins=[path], plugin_options={"draw-root.path": str(picture)}, **bare())
    assert_optimal(district(1), result)
    assert "<svg" in picture.read_text()
    assert f"a plan of {result.objective:.2f}" in capsys.readouterr().out
    assert record(result, "draw-root").calls > 0


@pytest.mark.parametrize("page", ["tutorial.md", "plugins.md", "model.md"])
def test_the_code_in_the_docs_runs(page, tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (EXAMPLES.parent / page).read_text(), re.DOTALL)
    starts = "from bnp.plugins", "from math", "import math", "import numpy", "from dataclasses"
    blocks = [block for block in blocks if block.startswith(starts)]
    assert blocks
    for number, block in enumerate(blocks):
        (path := tmp_path / f"block{number}.py").write_text(block)
        result = bnp.solve(district(1), plugins=[path], **TREE)
        assert result.status == "optimal"
        if not result.side_constraints:
            assert_optimal(district(1), result)


@pytest.mark.parametrize("name", ["area_days", "enough_days", "split_days"])
def test_the_tutorial_shows_the_example_as_it_is(name):
    code = (EXAMPLES / f"{name}.py").read_text().partition("\n\n")[2]
    assert code in (EXAMPLES.parent / "tutorial.md").read_text()


def test_the_code_of_the_page_on_discovery_runs(capsys):
    (block,) = re.findall(r"```python\n(import bnp\n.*?)```", (EXAMPLES.parent / "discovery.md").read_text(), re.DOTALL)
    exec(block, {})
    text, gain = capsys.readouterr().out.rsplit(maxsplit=1)
    assert text == "serves(0) >= 6" and float(gain) == pytest.approx(0.4)


@pytest.mark.long
def test_the_story_of_the_hard_case_holds(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    bnp.solve(bnp.read("towns03"), max_distance=60, disable="leader-days", node_limit=3, trace="before.jsonl")
    pages = ((EXAMPLES.parent / name).read_text() for name in ("traces.md", "tutorial.md"))
    for page in pages:
        (block,) = re.findall(r"```python\n(import bnp\n.*?)```", page, re.DOTALL)
        exec(block, {})
    days, gain, *_ = capsys.readouterr().out.split()
    assert float(days) == pytest.approx(16 / 3) and float(gain) > 0.1


def test_the_picture_of_five_villages_shows_an_optimum():
    instance = bnp.read(EXAMPLES / "five_villages.json")
    result = bnp.solve(instance)
    assert_optimal(instance, result)
    assert result.objective == pytest.approx(184.3)
    assert dict(result.plan.workers) == {"A": 3, "C": 2, "D": 1, "E": 1} and result.plan.covered_by["B"] == "A"
    (leader,) = result.plan.leaders
    assert leader.base == "C" and sorted(day.km for day in leader.days if day.km) == [16, 20]


def test_the_formulations_lp_value_and_reduced_cost_are_the_solvers():
    node = bnp.root(bnp.read(EXAMPLES / "five_villages.json"), cuts=False)
    assert node.value(cost()) == pytest.approx(158.67, abs=0.005)
    assert node.w == pytest.approx([1 / 4, 0, 1 / 3, 0, 0])
    problem, duals = node.problem, node.duals
    for base, stops in product(range(5), product([0, 2, 3, 4], repeat=2)):
        if route := problem.route(base, stops):
            paid = duals.visits[list(stops)].sum() + duals.days[base]
            assert node.reduced_cost(route) == pytest.approx(problem.parameters.cost_per_km * route.km - paid)
