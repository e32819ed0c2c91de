"""One instance from a table of communities and a source of distances."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from bnp.domain.instance import Instance
from bnp.domain.parameters import Parameters, as_parameters
from bnp.domain.places import Community, Road, check_count
from bnp.errors import InputError, number, recorded_warnings, warn
from bnp.io.files import FilePath, file_name
from bnp.io.importing.communities import Communities, read_communities
from bnp.io.importing.distances import read_distances
from bnp.io.importing.footpaths import USUAL_KM, add_footpaths
from bnp.io.importing.options import EITHER, Options
from bnp.io.importing.positions import Array, Positions
from bnp.io.importing.scale import fitted_positions
from bnp.io.importing.sheets import Sheet, frame_sheet
from bnp.io.importing.text import listed
from bnp.text.escaping import printable

if TYPE_CHECKING:
    from pandas import DataFrame


def import_instance(
    communities: "FilePath | DataFrame",
    *,
    distances: FilePath | None = None,
    roads: FilePath | None = None,
    straight_line: float | None = None,
    name: str | None = None,
    source: str = "",
    parameters: Parameters | Mapping[str, float] | None = None,
    log: Callable[[str], object] | None = None,
    **options: Any,
) -> Instance:
    """Build an instance as `bnp import` does, from a table, a layer of points, a DataFrame or a GeoDataFrame.

    Give one of `distances` (a table), `roads` (a layer) and `straight_line` (road km per straight-line km).
    `log`, such as `print`, is told which columns and units were taken. `options` are the command's other flags,
    such as `unit="m"` or `where={"District": "Todee"}`. A doubt raises InputError, or warns with InputWarning.
    """
    if sum(way is not None for way in (distances, roads, straight_line)) != 1:
        raise InputError("give exactly one of distances, roads and straight_line")
    if roads is None and options.get("sheet") is None:  # then there is no other layer to mean
        options["sheet"] = options.pop("layer", None)
    groups = () if straight_line is not None else (EITHER, "road layer" if distances is None else "distance table")
    settings, parameters = Options.given(options, ("communities", *groups)), as_parameters(parameters)
    given = frame_sheet(communities) if hasattr(communities, "itertuples") else file_name(communities)
    distances, roads = (None if path is None else file_name(path) for path in (distances, roads))
    if name is None:
        chosen = ", ".join(c.value for c in settings.where if c.sign == "=")
        name = f"{'' if isinstance(given, Sheet) else Path(given).stem} {f'({chosen})' if chosen else ''}".strip()
    notes: list[str] = []
    with recorded_warnings() as warnings:
        table = read_communities(given, settings, notes, need_positions=distances is None)
        check_count("communities", len(table.ids))
        fields = _measured(table, distances, roads, straight_line, settings, notes)
        fields["source"] = f"{source} {fields['source']}".strip() if fields["source"] else source
        instance = Instance(parameters=parameters, name=name, **fields)
        _ = instance.distances  # for the warnings of a large matrix
    for path in (path for path in (given, distances, roads) if isinstance(path, str)):
        warnings = [warning.replace(path, Path(path).name) for warning in warnings]  # the report is handed out
    vars(instance)["import_warnings"] = tuple(dict.fromkeys(map(printable, warnings)))
    if log is not None:
        for note in notes:
            log(note)
    return instance


def _measured(
    table: Communities, distances: str | None, roads: str | None, factor: object, options: Options, notes: list[str]
) -> dict[str, Any]:
    """The fields of the instance that depend on the distances. `source` says what was assumed."""
    positions, assumed = table.positions, ""
    lines: list[list[list[float]]] = []
    paths: list[Road] = []
    if distances is not None:
        km = read_distances(distances, table, options, notes)
        positions = positions and fitted_positions(km, positions, distances, notes)
    elif roads is not None:
        from bnp.io.importing.roads import measure_roads

        assert positions is not None
        km, positions, lines = measure_roads(roads, table, positions, options, notes)
    else:
        assert positions is not None
        factor = number("--straight-line", factor, 1, 100)
        if not positions.unit:
            raise table.table.error(
                "the positions name no unit; give --crs EPSG:4326 for degrees, km, m, or their system"
            )
        km = (factor * positions.straight_km()).round(3)
        notes.append(f"distances are straight lines times {factor:g}, not measured roads")
        assumed = f"Distances are straight lines times {factor:g}."
    if reach := (USUAL_KM if roads else 0) if options.footpaths is None else options.footpaths:
        if positions is None:
            raise table.table.error("--footpaths needs the communities' positions")
        km, paths = add_footpaths(km, table, positions, reach, options.footpath_detour, notes)
    if paths:
        assumed = f"Footpaths are assumed between communities within {reach:g} km of each other"
        assumed += f", as straight lines times {options.footpath_detour:g}."
    _check_joined(km, table, distances)
    return {
        "communities": _communities(table, positions),
        "matrix": km.round(9),  # without the noise of converting units, so that 5280 m is the very number 5.28
        "road_lines": lines,
        "drawn_footpaths": paths,
        "source": assumed,
    }


def _check_joined(km: Array, table: Communities, distances: str | None) -> None:
    """Name the inhabited communities that have no way to the largest group."""
    group = connected_components(np.isfinite(km), directed=False)[1]
    inhabited = np.flatnonzero(table.population).tolist()
    sizes = np.bincount(group[inhabited], minlength=1)
    if not (apart := [table.called(k) for k in inhabited if group[k] != sizes.argmax()]):
        return
    if distances is None:
        warn(
            f"{len(apart)} of the communities are cut off, as their nearest road does not join the main network: "
            f"{', '.join(apart)}; raise --join-metres to close gaps, or attach them to the main network with "
            "--main-network"
        )
    elif sizes.max() == 1:
        raise InputError(
            f"{distances} has no distance between any two communities: its cells are empty, or its roads do not meet; "
            "it must measure from community to community"
        )
    else:
        warn(f"{distances}: no distance joins the largest group of communities to {listed(apart, 30)}")


def _communities(table: Communities, positions: Positions | None) -> list[Community]:
    communities = []
    for k, (key, name, population) in enumerate(zip(table.ids, table.names, table.population)):
        place: dict[str, Any] = {}
        if positions is not None and not np.isnan(positions.points[k]).any():
            axes = ("lon", "lat") if positions.unit == "degrees" else ("x", "y")
            place = dict(zip(axes, positions.points[k].round(9).tolist()))
        communities.append(Community(key, population, str(name) or None, **place))
    return communities
