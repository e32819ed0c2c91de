"""Paints a scene. A plan's routes follow the roads; a node's are arcs, so that shared legs stay apart."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Wedge

from bnp.report.canvas import PLAIN, Picture, new_map, place_labels
from bnp.report.colours import ALERT, ALERT_WASH, FOOTPATH, INK, MUTED, NEAR, PALETTE, ROAD, diameters, leader_colours
from bnp.report.embedding import Floats
from bnp.report.layout import Layout, lay_out
from bnp.report.names import numbered, staffed_label
from bnp.report.scene import ZERO, Scene
from bnp.text.escaping import printable

RING = 5.0
"""Points that a leader's ring adds to the diameter of its base."""
Stroke = tuple[Floats, int, float]
"""A line, its base and its width."""


def paint(scene: Scene, title: str, names: bool) -> Picture:
    layout = lay_out(scene.instance, scene.season)
    heading, note = textwrap.wrap(printable(title), 95), textwrap.wrap(layout.note, 130)
    fine = float(np.clip(np.sqrt(120 / len(layout.points)), 0.6, 1))  # A crowded map gets finer marks.
    paths = [] if scene.fractional else [(layout.path(stops), stops[0], 1.5 * fine) for stops in scene.routes]
    without_loops = _arcs(scene, layout, np.zeros(len(layout.points)), 0.0) if scene.fractional else paths
    extent = np.concatenate([layout.points, *(line for line, _, _ in without_loops)])
    entries = list(_key(scene, layout))
    below = 0.45 + 0.13 * len(note) + 0.15 * math.ceil(max(len(entries) - 9, 0) / 3)
    figure, axes, scale = new_map(extent, 0.1 + 0.17 * len(heading), below)
    bases = list(dict.fromkeys([*(stops[0] for stops in scene.routes), *np.flatnonzero(scene.leaders > ZERO).tolist()]))
    colours = dict(zip(bases, leader_colours(layout.points[bases])))
    sizes = 0.55 * fine * diameters(scene.instance.population)
    sizes[scene.workers > ZERO] = np.maximum(sizes[scene.workers > ZERO], 3.5 * fine)
    sizes[scene.uncovered > ZERO] = np.maximum(sizes[scene.uncovered > ZERO], 6 * fine)

    if layout.network is not None:
        axes.add_collection(LineCollection(layout.network.lines, colors=ROAD, linewidths=1, gid="roads", zorder=1))
    if layout.closed:
        axes.add_collection(LineCollection(layout.closed, colors=ALERT_WASH, linewidths=4 * fine, capstyle="round"))
        axes.add_collection(LineCollection(layout.closed, colors=ALERT, linewidths=fine, linestyles="--", gid="closed"))
    if layout.footpaths:  # above the routes, to show where these leave the roads
        dashed: dict[str, Any] = {"colors": FOOTPATH, "linewidths": 0.6 * fine, "linestyles": "--"}
        axes.add_collection(LineCollection(layout.footpaths, gid="footpaths", zorder=3.5, **dashed))
    covers = [layout.points[list(pair)] for pair in scene.covers]
    widths = [0.15 + 0.65 * value for value in scene.covers.values()] or [1.0]
    axes.add_collection(LineCollection(covers, colors=MUTED, linewidths=widths, linestyles=":", gid="coverage"))
    if strokes := list(_arcs(scene, layout, sizes, scale)) if scene.fractional else paths:
        lines, owners, weights = zip(*strokes)
        style: dict[str, Any] = {"colors": [colours[base] for base in owners], "alpha": 0.85, "capstyle": "round"}
        axes.add_collection(LineCollection(lines, linewidths=weights, gid="routes", zorder=3, **style))
    _communities(axes, scene, layout, sizes, colours)
    for base in bases:
        sizes[base] += RING * fine
        _leader(axes, layout.points[base], sizes[base] / 2 * scale, float(scene.leaders[base]))
    _signs(axes, scene, layout, sizes, fine, scale)
    place_labels(axes, layout.points, sizes, _labels(scene, names), scale)

    height = figure.get_figheight()
    figure.text(0.5, 1 - 0.08 / height, "\n".join(heading), ha="center", va="top", size=9, color=INK, **PLAIN)
    figure.text(0.5, 0.05 / height, "\n".join(note), ha="center", va="bottom", size=7, color=MUTED, **PLAIN)
    key: dict[str, Any] = {"ncols": 4, "frameon": False, "fontsize": 7, "borderaxespad": 0.2}
    axes.legend(handles=entries, loc="upper center", bbox_to_anchor=(0.5, 0), **key)
    return figure


def _width(value: float) -> float:
    return 0.2 + 1.3 * value


def _arcs(scene: Scene, layout: Layout, sizes: Floats, scale: float) -> Iterator[Stroke]:
    """An arc for each base and leg, as wide as the routes that ride it. A day at home is a loop."""
    legs: dict[tuple[int, int], dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for stops, value in scene.routes.items():
        for leg in pairwise(stops):
            legs[leg][stops[0]] += value
    t = np.linspace(0, 1, 25)[:, None]
    for (i, j), values in legs.items():
        start, way = layout.points[i], layout.points[j] - layout.points[i]
        for rank, (base, value) in enumerate(sorted(values.items())):
            if i == j:
                radius = (sizes[i] / 4 + RING) * scale
                line = start + radius * np.c_[np.sin(2 * np.pi * t), np.cos(2 * np.pi * t) - 1]
            else:
                line = start + t * way + t * (1 - t) * (0.3 + 0.3 * rank) * np.array([way[1], -way[0]])
            yield line, base, _width(value)


def _communities(axes: Axes, scene: Scene, layout: Layout, sizes: Floats, colours: dict[int, str]) -> None:
    """A host takes the colour of the base that rides there most, and is paler for less than one worker."""
    rides: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for stops, value in scene.routes.items():
        for stop in stops[:-1]:
            rides[stop][stops[0]] += value
    fills = [colours[max(rides[j], key=rides[j].__getitem__)] if j in rides else MUTED for j in range(len(sizes))]
    for base in np.flatnonzero(scene.leaders >= 0.5).tolist():
        fills[base] = colours[base]
    guessed = ~layout.placed & layout.placed.any()
    for marker, chosen in (("o", ~guessed), ("D", guessed)):
        if at := sorted(np.flatnonzero(chosen), key=lambda j: -sizes[j]):
            share = np.clip(scene.workers[at], 0, 1)[:, None]
            empty = to_rgba_array([_empty(scene, int(j)) for j in at])
            shades = empty - share * (empty - to_rgba_array([fills[j] for j in at]))
            edges = ["white" if whole else MUTED for whole in share[:, 0] > 1 - ZERO]
            x, y = layout.points[at].T
            axes.scatter(x, y, sizes[at] ** 2, shades, marker=marker, edgecolors=edges, linewidths=0.4, zorder=6)


def _empty(scene: Scene, j: int) -> str:
    """The colour of a community without workers."""
    return NEAR if j in scene.near_clinic else ALERT_WASH if scene.uncovered[j] > ZERO else "white"


def _signs(axes: Axes, scene: Scene, layout: Layout, sizes: Floats, fine: float, scale: float) -> None:
    """Mark existing staff, clinics and the uncovered, and add the room that this takes to `sizes`.

    A cross moves to the shoulder of a marker that it would hide.
    """
    places, staffed = scene.instance.inhabited, (scene.workers > ZERO) | (scene.leaders > ZERO)
    for name, marker, has in ("workers", "o", attrgetter("min_workers")), ("leaders", "s", attrgetter("leader")):
        if at := [j for j, place in enumerate(places) if has(place)]:
            sizes[at] += 2.5 * fine
            outline: dict[str, Any] = {"facecolors": "none", "edgecolors": INK, "linewidths": 0.7 * fine, "zorder": 7}
            x, y = layout.points[at].T
            axes.scatter(x, y, sizes[at] ** 2, marker=marker, gid=f"existing {name}", **outline)
    spots = layout.points + (staffed * (0.36 * sizes + 2) * scale)[:, None]
    clinics = np.array([place.clinic for place in places], float)
    for name, marker, colour, size, shares in (
        ("clinics", "P", INK, 8, clinics),
        ("uncovered", "X", ALERT, 5.5, scene.uncovered),
    ):
        if (shown := shares > ZERO).any():
            style: dict[str, Any] = {"edgecolors": "white", "linewidths": 0.3, "gid": name, "zorder": 8}
            x, y = spots[shown].T
            axes.scatter(x, y, (size * fine) ** 2, to_rgba_array(colour, shares[shown]), marker=marker, **style)
            sizes[shown] = np.maximum(sizes[shown] + 5 * staffed[shown], size * fine)


def _leader(axes: Axes, centre: Floats, radius: float, share: float) -> None:
    """A ring, filled clockwise as far as the leader is open."""
    at = (centre[0], centre[1])
    axes.add_patch(Circle(at, radius, facecolor="white", edgecolor=INK, linewidth=0.5, zorder=4))
    axes.add_patch(Wedge(at, radius, 90 - 360 * min(max(share, 0), 1), 90, facecolor=INK, linewidth=0, zorder=5))


def _labels(scene: Scene, names: bool) -> Iterator[tuple[int, str]]:
    """Bases first, then hosts, then the rest by size. A node's labels give the values that are fractional."""
    for j in np.lexsort((-scene.instance.population, scene.workers <= ZERO, -scene.leaders)):
        values = {"w": scene.leaders[j], "y": scene.workers[j]}
        parts = [f"{name}={value:.2f}" for name, value in values.items() if abs(value - round(value)) > 5e-3]
        name = _name(scene, j) if names else ""
        if text := "\n".join(filter(None, (name, " ".join(parts)))):
            yield int(j), text


def _name(scene: Scene, j: int) -> str:
    """At a node, it is the number by which expressions name the community, and its id."""
    places = scene.instance.inhabited
    return numbered(places, j) if scene.fractional else staffed_label(places[j], scene.workers[j])


def _key(scene: Scene, layout: Layout) -> Iterator[Line2D]:
    def dot(text: str, fill: str, edge: str, marker: str = "o", **style: Any) -> Line2D:
        return Line2D([], [], label=text, linestyle="", marker=marker, mfc=fill, mec=edge, **{"mew": 0.5, **style})

    sample = PALETTE[0]
    yield dot("Community (area by population)", "white", MUTED)
    if layout.placed.any() and not layout.placed.all():
        yield dot("Position estimated", "white", MUTED, "D", ms=5)
    if scene.routes or scene.leaders.any():
        yield dot("Has workers", sample, sample)
        yield dot("Leader (ring filled by w)" if scene.fractional else "Leader's base", sample, INK, mew=2, ms=7)
        routes = {"Route leg, value 1": _width(1), "Value 0.25": _width(0.25)} if scene.fractional else {"Route": 1.5}
        yield from (Line2D([], [], label=text, color=sample, linewidth=width) for text, width in routes.items())
    places = scene.instance.inhabited
    if any(place.min_workers for place in places):
        yield dot("Existing workers (+ new ones)", "none", INK, mew=0.9, ms=8)
    if any(place.leader for place in places):
        yield dot("Existing leader", "none", INK, "s", mew=0.9, ms=8)
    if any(place.clinic for place in places):
        yield dot("Clinic", INK, "white", "P", ms=8)
    if scene.near_clinic:
        yield dot("Near a clinic", NEAR, MUTED)
    if (scene.uncovered > ZERO).any():
        yield dot("Left uncovered", ALERT, "white", "X", ms=7)
    if scene.covers:
        yield Line2D([], [], label="Covered by", color=MUTED, linewidth=0.8, linestyle=":")
    if layout.network is not None:
        yield Line2D([], [], label="Road", color=ROAD, linewidth=1)
    if layout.closed:
        yield Line2D(
            [], [], label="Closed in the season", color=ALERT, gapcolor=ALERT_WASH, linewidth=1.5, linestyle="--"
        )
    if layout.footpaths:
        yield Line2D([], [], label="Footpath (assumed)", color=FOOTPATH, linewidth=0.6, linestyle="--")
