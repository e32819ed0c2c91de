import json
import random

import numpy as np
import pytest

import bnp
from bnp.model.master import Master
from bnp.model.problem import Problem
from bnp.tree import route_lists
from pricing.routes import Routes
from tests.trace.cases import KNOTTY, branched, traced
from tests.trace.judging import assert_comes_back


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    path = tmp_path_factory.mktemp("trace") / "whole"
    return traced(path, node_limit=12, heuristics=True), path.read_bytes()


@pytest.fixture
def read(tmp_path):
    def write_and_read(data):
        (tmp_path / "t").write_bytes(data)
        return bnp.read_trace(tmp_path / "t")

    return write_and_read


def test_it_reads_wherever_it_is_cut_off(whole, read):
    trace, data = whole
    places = sorted(random.Random(0).sample(range(data.index(b"\n") + 1, len(data) - 1), 40))
    sizes = []
    for place in places:
        part = read(data[:place] + b"\0" * (place % 3))
        assert part.result is None and {node.number for node in part.nodes} <= {node.number for node in trace.nodes}
        sizes.append(len(part.nodes))
        if branched(part) and place % 4 == 0:
            assert part.node(branched(part)[-1].number).bound == branched(part)[-1].bound
    assert sizes == sorted(sizes) and sizes[0] < sizes[-1]


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda data: b"\xef\xbb\xbf" + data.replace(b"\n", b"\r\n\r\n"),
        lambda data: data.rstrip(),
        lambda data: "\n".join(json.dumps(json.loads(line), sort_keys=True) for line in data.splitlines()).encode(),
        lambda data: data.replace(b'\n{"event":"tree"', b'\n{"event":"later kind"}\n{"event":"tree","later field":1'),
    ],
    ids=["windows", "no last line end", "another layout", "a later release"],
)
def test_other_spellings_read_the_same(whole, read, rewrite):
    trace = read(rewrite(whole[1]))
    assert trace.nodes == whole[0].nodes and trace.result == whole[0].result
    assert_comes_back(trace, most=2)


@pytest.mark.parametrize(
    ("rewrite", "message"),
    [
        (lambda data: b"", "is empty"),
        (lambda data: data[:50], "cut off within its first line"),
        (lambda data: b"PK\3\4\xff", "is no trace"),
        (lambda data: json.dumps(bnp.io.formats.instance_to_dict(KNOTTY)).encode(), "is no trace"),
        (lambda data: data.decode().encode("utf-16"), "not UTF-8"),
        (lambda data: data.replace(b"lrcp-trace/1", b"lrcp-trace/2"), "newer than this release"),
        (lambda data: data.replace(b'\n{"event":"tree"', b'\n{"event:"tree"'), r"damaged: line \d+ is no event"),
        (lambda data: data.replace(b'"depth":1,', b'"depth":"x",'), r"damaged at line \d+ .*depth"),
        (lambda data: data.replace(b'"parent":1,', b'"parent":99,'), r"damaged at line \d+ .*parent"),
    ],
)
def test_bad_input_gets_one_message(whole, read, rewrite, message):
    with pytest.raises(bnp.InputError, match=message):
        read(rewrite(whole[1]))


def test_damage_to_a_node_shows_when_it_is_asked_for(whole, read):
    trace = read(whole[1].replace(b'"fixed_rows"', b'"broken"'))
    with pytest.raises(bnp.InputError, match=r"damaged at line \d+ \(KeyError: 'fixed_rows'\)"):
        trace.node(1)


def test_a_plan_is_checked_before_it_is_given(whole, read):
    with pytest.raises(bnp.InputError, match=r"damaged \(a plan breaks a rule"):
        _ = read(whole[1].replace(b'"covered_by":{"0":', b'"covered_by":{"x":')).plan


def test_a_file_that_was_replaced_gives_no_node_of_another_search(whole, read, tmp_path):
    trace = read(whole[1])
    traced(tmp_path / "t", seed=5)
    with pytest.raises(bnp.InputError, match="has changed since it was read"):
        trace.node(branched(trace)[-1].number)


def test_lists_of_routes_are_written_whole_or_as_a_part_of_another():
    master = Master.of(Problem(KNOTTY))
    routes = Routes.of(list(dict.fromkeys(master.samples)), master.network)
    some = routes[np.arange(0, len(routes), 3)]
    for wanted, within in ((routes, None), (some, routes), (routes, some), (routes[:0], None), (routes[:0], routes)):
        entry = json.loads(json.dumps(route_lists.written(wanted, within)))
        assert ("within" in entry) == (wanted is some)
        again = route_lists.read(entry, within if "within" in entry else None, master.network)
        assert again.keys() == wanted.keys() and again.km == pytest.approx(wanted.km)
        assert route_lists.name_of(again) == entry["name"]
