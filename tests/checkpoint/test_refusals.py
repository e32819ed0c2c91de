"""A file that is not this solve's gets one message and is left alone. A wrong plug-in leaves no bound behind."""

import errno
import json
import os
import sys
import zipfile
from dataclasses import replace
from random import Random

import pytest

import bnp
from bnp.checkpoint.file_format import read_checkpoint
from bnp.plugins import each_route, km, leaders, observer, separator, side_constraints, visits, workers
from tests.samples import knotty_instance
from tests.search.judging import BRANCHING_ALONE, optimum

KNOTTY = knotty_instance(3, 7)
CUT = "from bnp.plugins import *\n@separator\ndef mine(node, least=0):\n    yield visits() >= least + {}\n"


@pytest.fixture
def file(tmp_path):
    return tmp_path / "search.checkpoint"


@pytest.fixture
def solve(file):
    def run(instance=KNOTTY, **settings):
        return bnp.solve(instance, **BRANCHING_ALONE | {"checkpoint": file, "node_limit": 2} | settings)

    return run


@pytest.fixture
def refused(solve, file):
    def run(cause, *arguments, **settings):
        before = file.read_bytes()
        with pytest.raises(bnp.InputError, match=cause) as error:
            solve(*arguments, **settings)
        assert file.read_bytes() == before and file.name in str(error.value) and "\n" not in str(error.value)

    return run


def test_another_problem(solve, refused):
    solve()
    refused("another instance", knotty_instance(7, 7).with_parameters(**KNOTTY.parameters.to_dict()))
    refused("max_distance is .* there and 23", max_distance=23)
    refused("budget is unset there and 900", budget=900)
    refused("option heuristics is false there and true here", heuristics=True)
    refused("option disable", disable=[])


def test_what_may_change(solve):
    solve()
    listener = observer(lambda event: None)
    changes = {"seed": 5, "threads": 1, "finish": True, "memory_limit": 500, "settings": {"strong.probed": 3}}
    result = solve(replace(KNOTTY, name="renamed"), plugins=[listener], node_limit=None, **changes)
    assert result.status == "optimal" and result.objective == pytest.approx(optimum(KNOTTY))


def test_other_plugins_in_files(solve, refused, tmp_path, monkeypatch):
    plugin, helper = tmp_path / "mine.py", tmp_path / "my_helper.py"
    helper.write_text("def least():\n    return 1\n")
    plugin.write_text("import my_helper\n" + CUT.format("my_helper.least()"))
    monkeypatch.delitem(sys.modules, "my_helper", raising=False)
    solve(plugins=[plugin])
    assert solve(plugins=[plugin]).statistics.nodes == 4
    refused("'mine' there and none here")
    refused("options of 'mine' have changed", plugins=[plugin], settings={"mine.least": 1})
    helper.write_text("def least():\n    return 2\n")
    refused("'mine' have changed", plugins=[plugin])
    helper.write_text("def least():\n    return 1\n")
    plugin.write_text(plugin.read_text() + "# a remark\n")
    refused("'mine' have changed", plugins=[plugin])


def test_other_plugins_in_a_notebook(solve, refused):
    def cell(source, **names):
        names = {"__name__": "__main__", **names}
        exec(source, names)
        return [names["mine"]]

    solve(plugins=cell(CUT.format("MORE"), MORE=1))
    solve(plugins=cell("\n# moved\n" + CUT.format("MORE"), MORE=1))
    refused("have changed", plugins=cell(CUT.format("MORE"), MORE=2))
    refused("have changed", plugins=cell(CUT.format("MORE - 1"), MORE=1))


def test_objects_count_by_what_they_were_made_with(solve, refused):
    class Mine:
        def __init__(self, least):
            self.least = least
            self.calls = 0

        def separate(self, node):
            self.calls += 1
            yield visits() >= self.least

    mine = Mine(1)
    solve(plugins=[mine])
    solve(plugins=[mine])
    refused("have changed", plugins=[Mine(2)])


@pytest.mark.parametrize(
    "left", [lambda table: km() * table[0], lambda table: each_route(lambda r: table[len(r.stops)])]
)
def test_the_same_code_with_other_data(solve, refused, left):
    table = [1.0] * 50
    limit = side_constraints(lambda problem: left(table) <= 1000, name="limit")
    solve(plugins=[limit])
    solve(plugins=[limit])
    table[0] = 2.0
    refused("another model", plugins=[limit])


@pytest.mark.parametrize("content", [b"", b"{}", b"PK\x03\x04", json.dumps({"format": "lrcp-result/1"}).encode()])
def test_a_foreign_file(file, refused, content):
    file.write_bytes(content)
    refused("no checkpoint of bnp|is empty")


def rewritten(file, name, change):
    with zipfile.ZipFile(file) as archive:
        parts = {part: archive.read(part) for part in archive.namelist()}
    with zipfile.ZipFile(file, "w") as archive:
        for part, data in parts.items():
            archive.writestr(part, change(data) if part == name else data)


def test_a_newer_file(solve, file, refused):
    solve()
    rewritten(file, "checkpoint.json", lambda data: data.replace(b"lrcp-checkpoint/1", b"lrcp-checkpoint/2"))
    refused("newer than this release reads")


def test_a_file_that_lacks_a_node(solve, file, refused):
    solve()
    rewritten(file, "0/nodes.jsonl", lambda data: data.partition(b"\n")[2])
    refused("damaged.*nodes are missing")


def test_any_damage_is_seen_or_harmless(solve, file):
    solve()
    whole, rng, seen = file.read_bytes(), Random(0), 0

    def content():
        checkpoint = read_checkpoint(file)
        nodes = checkpoint.searches[""].tree.open_nodes
        return checkpoint.identity, checkpoint.result, [(n.bound, n.cuts, n.branchings, *n.changed_to) for n in nodes]

    before = content()
    for _ in range(400):
        at = rng.randrange(len(whole))
        flipped = whole[:at] + bytes([whole[at] ^ 1 << rng.randrange(8)]) + whole[at + 1 :]
        file.write_bytes(rng.choice([flipped, flipped, whole[:at]]))
        try:
            assert content() == before
        except bnp.InputError:
            seen += 1
    assert seen > 300


def test_a_full_disk_keeps_the_last_good_file(solve, file, monkeypatch):
    solve()
    before = file.read_bytes()

    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.warns(bnp.InputWarning, match="no space left on device") as warned:
        assert solve(node_limit=None).status == "optimal"
    assert "last work is not saved" in str(warned[-1].message)
    assert file.read_bytes() == before and os.listdir(file.parent) == [file.name]


def test_a_cut_that_is_seen_to_be_wrong_voids_the_saved_search(solve, file):
    @separator
    def wrong(node):
        yield leaders() >= 7 * (node.depth > 0 and node.incumbent is not None)

    settings = {"plugins": [wrong], "heuristics": True}
    assert solve(node_limit=1, **settings).lower_bound > 0
    with pytest.raises(bnp.PluginError, match="cuts off"):
        solve(node_limit=None, **settings)
    saved = read_checkpoint(file)
    assert not saved.searches and saved.result.lower_bound == 0 and saved.result.plan is not None


def test_a_plugin_that_raises_leaves_the_saved_search(solve):
    @observer
    def failing(event):
        if event.kind == "branch":
            raise OSError("the log is full")

    first = solve()
    with pytest.raises(bnp.PluginError):
        solve(plugins=[failing], node_limit=None)
    again = solve(time_limit=0)
    assert again.lower_bound >= first.lower_bound and solve(node_limit=None).status == "optimal"


@pytest.mark.parametrize("option", ["checkpoint", "processes"])
def test_a_plugin_that_may_remember_which_optimum_it_keeps(option, file):
    chosen = []

    @separator(keeps="some optimum")
    def remembering(node):
        chosen.append(node.number)

    with pytest.raises(bnp.InputError, match="may remember which"):
        bnp.solve(KNOTTY, plugins=[remembering], **{option: file if option == "checkpoint" else 2})
    assert not chosen and not file.exists()


def test_one_that_cannot_remember_is_taken(solve):
    forgetful = separator(lambda node: leaders() <= workers(), keeps="some optimum", name="forgetful")
    assert solve(plugins=[forgetful], node_limit=None).status == "optimal"


@pytest.mark.parametrize(
    "option", [{"checkpoint": "c"}, {"processes": 2}, {"scheduler": "tcp://127.0.0.1:1"}, {"cutoff": 9}]
)
@pytest.mark.parametrize("other", [{"certificate": "p"}, {"method": "paper"}])
def test_what_is_refused_at_the_start(option, other):
    with pytest.raises(bnp.InputError, match=f"--{next(iter(option))}"):
        bnp.solve(KNOTTY, **option, **other)


@pytest.mark.parametrize(
    "option",
    [{"checkpoint_every": -1}, {"processes": 0}, {"cutoff": float("nan")}, {"scheduler": ""}, {"checkpoint": 3}],
)
def test_bad_values(option):
    with pytest.raises(bnp.InputError):
        bnp.solve(KNOTTY, **option)
