"""A node as HTML, for a notebook."""

import base64
from collections import Counter
from importlib.util import find_spec

import numpy as np

from bnp.model.expression import Inequality, written
from bnp.model.rows import RowKind
from bnp.model.solution import NEARLY_INTEGER
from bnp.node.node_view import NodeView
from bnp.report import draw
from bnp.report.names import numbered
from bnp.text.figures import amount, money, rounded_down
from bnp.text.markup import Html, table, tag


def node_card(node: NodeView) -> str:
    """The figures and the map, with the fractional staff, the branchings and the tight cuts folded away."""
    figures = {
        "Depth": str(node.depth),
        "Bound": money(rounded_down(node.bound)),
        "Incumbent": money(None if node.incumbent is None else node.upper_bound),
        "Workers": amount(node.y.sum()),
        "Leaders": amount(node.w.sum()),
        "Routes in use": str(len(node.route_values)),
    }
    season = f", season {node.problem.season}" if node.problem.season else ""
    branchings = [[_text(node, inequality)] for inequality in node.branchings]
    parts = [
        tag("p", tag("strong", f"{node.instance.name or 'Instance'}: "), f"node {node.number}{season}"),
        table(list(figures), [list(figures.values())], ()),
        _map(node),
        _folded("Fractional staff", ["Community", "Workers", "Leaders"], _fractional_staff(node)),
        _folded("Branchings, the latest first", ["Inequality"], branchings),
        _folded("Families of tight rows", ["Plug-in", "Rows", "Largest dual"], _families(node)),
    ]
    return str(tag("div", *parts, class_="tex2jax_ignore mathjax_ignore"))


def _map(node: NodeView) -> Html:
    if find_spec("matplotlib") is None:
        return Html()
    picture = base64.b64encode(draw(node, title="").rendered("png", dpi=110)).decode()  # type: ignore[attr-defined]
    return Html(f'<img alt="The LP solution" style="max-width:100%" src="data:image/png;base64,{picture}"/>')


def _folded(title: str, columns: list[str], rows: list[list[str]]) -> Html:
    return tag("details", tag("summary", f"{title} ({len(rows)})"), table(columns, rows)) if rows else Html()


def _text(node: NodeView, inequality: Inequality) -> str:
    places = node.instance.inhabited
    return written(inequality, lambda j: numbered(places, j % len(places)))


def _fractional_staff(node: NodeView) -> list[list[str]]:
    staff = np.column_stack([node.y, node.w])
    fractional = np.flatnonzero((np.abs(staff - staff.round()) > NEARLY_INTEGER).any(axis=1)).tolist()
    places = node.instance.inhabited
    return [[numbered(places, j), *(f"{value:.3f}" for value in staff[j])] for j in fractional]


def _families(node: NodeView) -> list[list[str]]:
    """For each plug-in, its rows whose dual is not 0."""
    duals = node.solved.duals
    counts = Counter[str]()
    largest: dict[str, float] = {}
    for row, dual in zip(duals.rows.rows, duals.values.tolist()):
        if row.owner and row.kind is RowKind.OTHER and abs(dual) > 1e-9:
            counts[row.owner] += 1
            largest[row.owner] = max(largest.get(row.owner, 0), abs(dual * row.scale))
    return [[owner, str(count), f"{largest[owner]:.4g}"] for owner, count in counts.most_common()]
