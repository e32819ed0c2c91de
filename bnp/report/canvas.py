"""A Matplotlib figure that needs no pyplot, and the furniture of a map."""

import io
import math
import threading
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bnp.report.colours import INK, MUTED
from bnp.report.embedding import Floats

PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
"""Keeps a `$` or a backslash in a name from being read as mathematics."""
WIDTH = 7.0
"""Inches, about the width of a journal's page."""
MOST_LABELS = 70
_SIDES = ((0, 1), (1, 0), (-1, 0), (0, -1), (0.8, 1), (-0.8, 1), (0.8, -1), (-0.8, -1))
_UNDATED: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_SAVING = threading.Lock()


class Picture(Figure):
    def rendered(self, kind: str, dpi: int = 200) -> bytes:
        """The same picture gives the same bytes. A PDF embeds TrueType fonts, as journals ask."""
        buffer = io.BytesIO()
        with _SAVING, rc_context({"pdf.fonttype": 42, "svg.hashsalt": "bnp"}):
            self.savefig(buffer, format=kind, dpi=dpi, metadata=_UNDATED.get(kind))
        return buffer.getvalue()

    def _repr_png_(self) -> bytes:
        return self.rendered("png", dpi=130)


def new_map(points: Floats, above: float, below: float) -> tuple[Picture, Axes, float]:
    """A figure shaped to hold `points`, with inches to spare above and below; its axes; and the km in a point."""
    low, high = points.min(axis=0), points.max(axis=0)
    span = np.maximum(high - low, 0.5)
    room = np.array([WIDTH, np.clip(WIDTH * span[1] / span[0], 3, 8)])
    km_per_inch = (span / (room - 0.8)).max()
    height = room[1] + above + below
    figure = Picture(figsize=(WIDTH, height), facecolor="white")
    axes = figure.add_axes((0, below / height, 1, room[1] / height))
    across, up = ((low + high) / 2)[:, None] + np.outer(room * km_per_inch / 2, (-1, 1))
    axes.set(xlim=across, ylim=up, aspect="equal")
    axes.set_axis_off()
    _scale_bar(axes, WIDTH * km_per_inch)
    return figure, axes, km_per_inch / 72


def _scale_bar(axes: Axes, span: float) -> None:
    power = 10.0 ** math.floor(math.log10(span / 6))
    km = power * next((step for step in (5, 2) if step * power <= span / 6), 1)
    axes.plot([0.02, 0.02 + km / span], [0.01, 0.01], color=MUTED, linewidth=1.2, transform=axes.transAxes)
    style: dict[str, Any] = {"ha": "center", "va": "bottom", "size": 7, "color": MUTED, **PLAIN}
    axes.text(0.02 + km / span / 2, 0.015, f"{km:g} km", transform=axes.transAxes, **style)


def place_labels(axes: Axes, points: Floats, sizes: Floats, texts: Iterable[tuple[int, str]], scale: float) -> None:
    """Write each text beside its marker, unless it would cover a marker or an earlier text."""
    centres, halves = points / scale, np.c_[sizes, sizes] / 2
    low, high = np.array([axes.get_xlim(), axes.get_ylim()]).T / scale
    for j, text in texts:
        lines = text.split("\n")
        half = np.array([1.8 * max(map(len, lines)) + 1, 3.6 * len(lines)])
        for side in _SIDES:
            offset = (half + sizes[j] / 2 + 0.5) * side
            at = centres[j] + offset
            inside = (at - half >= low).all() and (at + half <= high).all()
            if inside and not (np.abs(centres - at) < halves + half).all(axis=1).any():
                centres, halves = np.vstack([centres, at]), np.vstack([halves, half])
                plate = {"facecolor": "white", "alpha": 0.65, "linewidth": 0, "pad": 0.3}
                style: dict[str, Any] = {"ha": "center", "va": "center", "size": 6, "color": INK, "bbox": plate}
                axes.annotate(text, points[j], tuple(offset), textcoords="offset points", zorder=9, **style, **PLAIN)
                break
        if len(centres) - len(points) == MOST_LABELS:
            return
