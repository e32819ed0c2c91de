"""Colours and marker sizes, the same on the page and in pictures."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

PALETTE = ("#1f6fb5", "#e06c00", "#1b8a4b", "#c9283e", "#7d4fb3", "#0899a8", "#d3479e", "#85552f", "#8f8f00", "#233a75")
INK, MUTED, ROAD, FOOTPATH = "#1c2530", "#66717e", "#d5d9de", "#6b4a1e"
NEAR, ALERT, ALERT_WASH = "#b4dcd6", "#a3001b", "#ffd3d3"
"""The first is for those near a clinic, the others for the uncovered and for closed roads."""


def leader_colours(bases: NDArray[np.float64]) -> Sequence[str]:
    """A colour for each base. When colours run out, each takes the one whose nearest use is furthest away."""
    nearest = np.full((len(bases), len(PALETTE)), np.inf)
    colours = []
    for k, base in enumerate(bases):
        choice = int(nearest[k].argmax())
        nearest[:, choice] = np.minimum(nearest[:, choice], np.linalg.norm(bases - base, axis=1))
        colours.append(PALETTE[choice])
    return colours


def diameters(population: NDArray[np.float64]) -> NDArray[np.float64]:
    """Marker diameters in pixels. Area follows population, but the smallest stay visible."""
    root = np.sqrt(population)
    peopled = root[root > 0] if root.any() else np.ones(1)
    return np.maximum(root * min(32 / peopled.max(), 9 / np.median(peopled)), 4)
