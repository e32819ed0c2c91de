"""The built-in heuristics, one a file, and what they share."""

from typing import Any

from bnp.heuristics import greedy, regions, relaxation, reroute, restricted

PLUGINS: tuple[Any, ...] = (
    greedy.greedy,
    reroute.reroute,
    restricted.Restricted,
    relaxation.Relaxation,
    regions.Regions,
)
