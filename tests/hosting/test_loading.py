import pytest

import bnp
from bnp.hosting.loading import load
from bnp.plugins import inequalities, separator, workers
from bnp.solver import BUILT_IN
from tests.plugins.cases import TREE, assert_optimal, district, names, record

INSTANCE = district(1, 4)
CODE = """
from bnp.plugins import side_constraints, leaders

@side_constraints
def my_rule(problem, least=0):
    yield leaders() >= least
"""


def leaders_with(source):
    result = bnp.solve(INSTANCE, plugins=[source], plugin_options={"my-rule.least": 3})
    return len(result.plan.leaders)


def test_a_file_and_a_module(tmp_path, monkeypatch):
    (tmp_path / "bnp_test_rule.py").write_text(CODE)
    monkeypatch.syspath_prepend(tmp_path)
    assert len(bnp.solve(INSTANCE).plan.leaders) < 3
    assert leaders_with(tmp_path / "bnp_test_rule.py") == leaders_with("bnp_test_rule") == 3


@pytest.mark.parametrize("target", ["bnp_test_offer", "bnp_test_offer:my_rule"])
def test_an_entry_point_loads_only_when_named(tmp_path, monkeypatch, target):
    (tmp_path / "bnp_test_offer.py").write_text(CODE)
    (info := tmp_path / "offer-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: offer\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[bnp.plugins]\noffered-rule = {target}\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert bnp.solve(INSTANCE).side_constraints == ()
    assert leaders_with("offered-rule") == 3
    with pytest.raises(bnp.InputError, match="did you mean 'offered-rule'"):
        load(["offered-rul"], ())


@pytest.mark.parametrize(
    ("code", "match"),
    [
        (None, "does not exist"),
        ("x = 1", "holds no plug-in"),
        ("def f(:", "SyntaxError"),
        ("\nimport bnp_test_missing", "line 2: ModuleNotFoundError"),
        ("raise SystemExit", "failed to load"),
        ("from bnp.plugins import separator\nseparator(len, keeps='all')", "keeps must be"),
    ],
)
def test_a_bad_file_is_bad_input(tmp_path, code, match):
    if code is not None:
        (tmp_path / "bad.py").write_text(code)
    with pytest.raises(bnp.InputError, match=match):
        bnp.solve(INSTANCE, plugins=[tmp_path / "bad.py"])


def test_a_class_is_made_anew_for_each_solve_and_shared_by_its_methods():
    made = []

    class Counting:
        def __init__(self, step=1):
            self.count, self.step = 0, step
            made.append(self)

        def separate(self, node):
            self.count += self.step

        def observe(self, event):
            self.last = event.kind

    for step in (1, 10):
        result = bnp.solve(INSTANCE, plugins=[Counting], plugin_options={"counting.step": step}, **TREE)
        calls = next(r.calls for r in result.statistics.plugins if (r.name, r.kind) == ("counting", "separator"))
        assert (made[-1].count, made[-1].last) == (step * calls, "end") and calls > 0
    assert len(made) == 2


def test_a_plain_function_with_a_protocol_name(tmp_path):
    (tmp_path / "my_cut.py").write_text("from bnp.plugins import workers\ndef separate(node):\n yield workers() >= 0")
    assert record(bnp.solve(INSTANCE, plugins=[tmp_path / "my_cut.py"], **TREE), "my-cut").calls > 0


@pytest.mark.parametrize(
    ("options", "match"),
    [
        ({"mine.lest": 1}, "did you mean 'mine.least'"),
        ({"mine.least": "many"}, "must be a"),
        ({"mine.least": float("nan")}, "must be a"),
    ],
)
def test_a_bad_option_is_bad_input(options, match):
    plugin = inequalities(lambda problem, least=0: workers() >= least, name="mine")
    with pytest.raises(bnp.InputError, match=match):
        bnp.solve(INSTANCE, plugins=[plugin], plugin_options=options)


def test_built_ins_take_options():
    defaults = {f"{plugin.name}.{name}": value for plugin in BUILT_IN for name, value in plugin.options.items()}
    assert defaults
    assert_optimal(INSTANCE, bnp.solve(INSTANCE, plugin_options=defaults))


def test_a_built_in_can_be_replaced_but_not_doubled():
    name, calls = names("separator")[0], []
    mine = separator(lambda node: calls.append(node.depth), name=name)
    with pytest.raises(bnp.InputError, match="two plug-ins are named"):
        bnp.solve(INSTANCE, plugins=[mine])
    assert_optimal(INSTANCE, bnp.solve(INSTANCE, plugins=[mine], disable=[name], **TREE))
    assert calls


def test_a_plug_in_of_ones_own_can_be_disabled():
    broken = inequalities(lambda problem: 1 / 0, name="broken")
    assert_optimal(INSTANCE, bnp.solve(INSTANCE, plugins=[broken], disable=["broken"]))
