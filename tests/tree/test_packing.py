"""Packed nodes: they mean what they meant, and a search that packs them all gives the same optimum."""

import json

import numpy as np
import pytest

import bnp
from bnp.model import spelling
from bnp.model.expression import Expr, Inequality
from bnp.node.subtree import LocalExecutor
from bnp.tree.frontier import Frontier
from bnp.tree.open_node import OpenNode
from bnp.tree.packing import Packer, with_few_enumerations
from pricing.routes import Route, Routes
from pricing.terms import Km, Reaches
from tests.programme.cases import fault, programme
from tests.samples import knotty_instance
from tests.search.judging import BRANCHING_ALONE, TREE_ALONE, proved
from tests.variants.test_variants import settings

p = bnp.plugins
ROUTE = Route((1, 2), (np.int32(1), 2), 0.1 + 0.2)


@pytest.mark.parametrize(
    "left",
    [
        p.workers([1, 2]) + p.leaders() / 3 - p.covers(0, np.array([True, False])) + p.cost(),
        p.based(1) + p.visits([2, 1]).at(3) + p.serves([0]) + p.edge(2, 1) + p.km() + p.hours().at([0, 1]),
        p.uses(ROUTE) - p.uses(ROUTE, in_order=True) + p.variable('a "b"\n', -1, 1e9, whole=True),
        p.ceil(p.visits(1) / 3 + p.floor(p.km() / 7 + 0.5)).at(2) + Expr({Reaches(((Km(), 1.0),), -2.5, False): 1.0}),
    ],
)
def test_an_inequality_is_read_back_exactly(left):
    inequality = Inequality(left + 0.7, ">=", 1 / 3, season="wet")
    text = spelling.spell(inequality, "ówner")
    again, owner = spelling.read(text)
    assert list(again.expression.summands()) == list(left.summands()) and text.isascii() and "\n" not in text
    assert (again.expression.constant, again.sense, again.bound, again.season, owner) == (
        0.7,
        ">=",
        1 / 3,
        "wet",
        "ówner",
    )


def test_a_route_function_has_no_text():
    with pytest.raises(spelling.IsCode):
        spelling.spell(p.floor(p.each_route(len) / 2) <= 1, "")


@pytest.mark.parametrize("seed", [4, 10, 20, 27])
def test_each_node_of_a_search_is_unpacked_as_it_was(seed, monkeypatch):
    solve_subtree, compared = LocalExecutor.solve_subtree, []

    def keys(node):
        rows = sorted(node.rows, key=lambda local: local.is_removable)
        return [(row.key, row.tolerance, kind) for row, kind in rows], [row.key for row in node.branchings]

    def comparing(self, model, node, *rest):
        again = Packer(model).unpack(Packer(model).pack(node))
        assert keys(again) == keys(node) and again.header() == node.header()
        assert (again.lower == node.lower).all() and (again.upper == node.upper).all()
        compared.append(node)
        return solve_subtree(self, model, node, *rest)

    monkeypatch.setattr(LocalExecutor, "solve_subtree", comparing)
    given = settings(junior={"salary": 5})
    given["plugin_options"]["cuts.most_rounds"] = 1
    bnp.solve(programme(seed, 6), node_limit=30, **TREE_ALONE, **given)
    assert any(node.rows for node in compared)


CRAMPED = [{"tree.warm_nodes": 0}, {"tree.warm_nodes": 3, "tree.most_lps": 1}, {"tree.gathered_columns": 0}]


@pytest.mark.parametrize("options", CRAMPED)
def test_a_search_without_room_for_warm_starts(options):
    proved(knotty_instance(3, 7), plugin_options=options, **BRANCHING_ALONE)
    assert fault(20, plugin_options=options, **TREE_ALONE) is None


def test_the_best_nodes_keep_their_enumerations():
    routes = [Routes(np.zeros(10, np.int32), np.zeros((10, 2), np.int32), np.zeros(10)) for _ in range(2)]
    bounds = np.zeros(1)
    nodes = [OpenNode(k, -k, bounds, bounds, None, enumerated=routes[k // 2], awaits_mip=True) for k in range(4)]
    kept = with_few_enumerations(nodes, 1.5 * routes[0].nbytes)
    assert [(node.number, node.enumerated is not None, node.awaits_mip) for node in kept] == [
        (3, True, True), (2, True, True), (1, False, False), (0, False, False),
    ]  # fmt: skip
    frontier = Frontier(kept)
    assert frontier.enumerated_bytes == 2 * routes[0].nbytes and frontier.unpacked == 4
    for node in kept:
        frontier.remove(node)
    assert (frontier.enumerated_bytes, frontier.memory, frontier.unpacked) == (0, 0, 0)


@pytest.mark.parametrize("value", ["Kpɛlɛ", "\udc80", 2**70, 1e-7, 0.1 + 0.2, np.arange(6)[::2], np.float64(0.5)])
def test_compact_json_takes_any_text_and_number(value):
    text = spelling.compact_json([value])
    assert text.isascii()
    assert json.loads(text) == [value.tolist() if hasattr(value, "tolist") else value]
