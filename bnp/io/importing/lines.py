"""The lines of a layer that are roads."""

import re
from typing import Any, NamedTuple

import numpy as np

from bnp.errors import InputError, unknown, warn
from bnp.io.importing.gis import DEGREES, crs_of, shapely
from bnp.io.importing.layer import Source, layers, simple_parts
from bnp.io.importing.options import Options
from bnp.io.importing.selection import selected
from bnp.io.importing.sheets import Sheet, rows_of
from bnp.io.importing.table import Table
from bnp.io.importing.text import listed

_OTHER_LINES = ("waterway", "railway", "natural", "power", "barrier", "boundary", "aerialway", "aeroway", "man_made")
_OSM = ("highway", "fclass", *_OTHER_LINES)
_ROADS = re.compile(
    "motorway|trunk|primary|secondary|tertiary|unclassified|residential|service|track|path|footway|road"
)
_UNBUILT = re.compile("|no|none|null|proposed|planned|construction|abandoned|razed")
_WATER_OR_RAIL = re.compile("river|stream|canal|drain|rail")


class Layer(NamedTuple):
    lines: Any
    crs: Any
    name: str


def read_lines(path: str, options: Options, notes: list[str]) -> Layer:
    with layers(path, options.encoding) as sources:
        source = _chosen(sources, path, options.layer)
        features = source.read(None if options.roads_where else [t for t in source.titles() if t.lower() in _OSM])
    parts, owner = simple_parts(features.shapes)
    usable = (shapely.get_type_id(parts) == 1) & (shapely.length(parts) > 0) & np.isfinite(shapely.length(parts))
    if not usable.any():
        raise InputError(f"{path}: the layer {source.name!r} has no lines; roads must be lines, not points or polygons")
    size = len(features.shapes)
    if unused := size - len(set(owner[usable])):
        notes.append(f"{path}: left out {unused} of {size} features, which are empty, damaged or not lines")
    if features.columns or options.roads_where:
        rows = rows_of([*features.columns, "feature"], zip(*features.columns.values(), range(size)))
        drawn = set(owner[usable] + 1)
        header, titles = rows[0], rows[0].cells[:-1]
        table = Table(Sheet(path, rows), header, titles, [""] * len(titles), [], [r for r in rows if r.number in drawn])
        usable &= np.isin(owner + 1, _roads(table, options, notes))
    lines = parts[usable]
    in_degrees = (np.abs(shapely.total_bounds(lines)) <= 360).all()
    crs = crs_of(options.roads_crs or features.crs or DEGREES, "--roads-crs")
    if crs.is_geographic and not in_degrees:
        raise InputError(f"{path}: the coordinates are not degrees; name their system, as in --roads-crs EPSG:32629")
    if not (options.roads_crs or features.crs):
        warn(f"{path} states no coordinate system, and was read as longitude and latitude; if wrong, give --roads-crs")
    return Layer(lines, crs, source.name)


def _chosen(sources: list[Source], path: str, name: str | None) -> Source:
    if name is not None:
        if not (named := [source for source in sources if name in (source.name, source.file.name)]):
            raise InputError(f"{path}: {unknown('layer', name, (source.name for source in sources))}")
        sources = named
    lines = [source for source in sources if source.may_hold("Line|Curve")]
    if not lines:
        raise InputError(f"{path} has no layer of lines; roads must be lines, not points or polygons")
    if len(lines) > 1:
        raise InputError(f"{path} has the line layers {listed(repr(s.name) for s in lines)}; choose one with --layer")
    return lines[0]


def _roads(table: Table, options: Options, notes: list[str]) -> list[int]:
    """The numbers of the rows that are roads. OpenStreetMap's tags decide, unless the user chooses by one of them."""
    chosen = selected(table, options.roads_where, "--roads-where", notes)
    numbers = [row.number for row in chosen.rows]
    asked = (table.named(c.column, "--roads-where") for c in options.roads_where if c.sign == "=")
    if any(table.titles[k].lower() in _OSM for k in asked):
        return numbers
    columns = {title.lower(): k for k, title in enumerate(table.titles) if title.lower() in _OSM}
    # Elsewhere, a column called highway may hold the numbers of main roads.
    by_highway = any(_ROADS.match(row.at(columns.get("highway")).lower()) for row in table.rows)
    others: dict[int, str] = {}
    for row in chosen.rows:
        tags = {tag: row.at(k).lower() for tag, k in columns.items()}
        kinds = [f"{tag}={tags[tag]}" for tag in _OTHER_LINES if not _UNBUILT.fullmatch(tags.get(tag, ""))]
        if by_highway and _UNBUILT.fullmatch(tags["highway"]):
            others[row.number] = kinds[0] if kinds else f"highway={tags['highway']}"
        elif _WATER_OR_RAIL.fullmatch(tags.get("fclass", "")):
            others[row.number] = f"fclass={tags['fclass']}"
        elif not by_highway and _WATER_OR_RAIL.fullmatch(tags.get("waterway") or tags.get("railway", "")):
            others[row.number] = kinds[0]
    if others:
        cause = f"no roads by their OpenStreetMap tags ({listed(dict.fromkeys(others.values()))})"
        if len(others) == len(numbers):
            raise table.error(f"the lines are {cause}; to ride them all the same, choose them with --roads-where")
        notes.append(f"{table.sheet.label}: left out {len(others)} of {len(numbers)} lines, which are {cause}")
    return [number for number in numbers if number not in others]
