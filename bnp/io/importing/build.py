"""One instance from a table of communities and a source of distances."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from bnp.domain.instance import Instance
from bnp.domain.parameters import Parameters, as_parameters
from bnp.domain.places import Community, Road, check_count
from bnp.errors import InputError, about, number, recorded_warnings, warn
from bnp.io.files import FilePath, file_name
from bnp.io.importing.clinics import with_clinics
from bnp.io.importing.communities import Communities, read_communities
from bnp.io.importing.distances import read_distances
from bnp.io.importing.footpaths import USUAL_KM, add_footpaths
from bnp.io.importing.options import CLINICS, EITHER, STAFF, Options
from bnp.io.importing.positions import Array
from bnp.io.importing.scale import fitted_positions
from bnp.io.importing.season_options import season_options
from bnp.io.importing.seasons import Year, measure_season
from bnp.io.importing.sheets import Sheet, frame_sheet
from bnp.io.importing.text import listed
from bnp.text.escaping import printable

if TYPE_CHECKING:
    from pandas import DataFrame

    from bnp.io.importing.roads import RoadMap


def import_instance(
    communities: "FilePath | DataFrame",
    *,
    distances: FilePath | None = None,
    roads: FilePath | None = None,
    straight_line: float | None = None,
    clinics: "FilePath | DataFrame | None" = None,
    seasons: Sequence[Mapping[str, Any]] = (),
    name: str | None = None,
    source: str = "",
    parameters: Parameters | Mapping[str, Any] | None = None,
    log: Callable[[str], object] | None = None,
    **options: Any,
) -> Instance:
    """Build an instance as `bnp import` does, from a table, a layer of points, a DataFrame or a GeoDataFrame.

    Give one of `distances` (a table), `roads` (a layer) and `straight_line` (road km per straight-line km).
    `clinics` is a second table or layer. Each of `seasons` has a `name` and, as keys, the flags that begin with
    `--season-`, as in `{"name": "rainy", "share": 0.4, "roads_where": "surface=paved"}`.
    `log`, such as `print`, is told which columns and units were taken. `options` are the command's other flags,
    such as `unit="m"` or `where={"District": "Todee"}`. A doubt raises InputError, or warns with InputWarning.
    """
    if sum(way is not None for way in (distances, roads, straight_line)) != 1:
        raise InputError("give exactly one of distances, roads and straight_line")
    if roads is None and options.get("sheet") is None:  # then there is no other layer to mean
        options["sheet"] = options.pop("layer", None)
    groups = () if straight_line is not None else (EITHER, "road layer" if distances is None else "distance table")
    settings = Options.given(options, ("communities", STAFF, *groups, *(() if clinics is None else (CLINICS,))))
    parameters, given = as_parameters(parameters), _table(communities)
    facilities = None if clinics is None else _table(clinics)
    distances, roads = (None if path is None else file_name(path) for path in (distances, roads))
    asked = season_options(seasons, settings, distances, roads)
    if name is None:
        chosen = ", ".join(c.value for c in settings.where if c.sign == "=")
        name = f"{'' if isinstance(given, Sheet) else Path(given).stem} {f'({chosen})' if chosen else ''}".strip()
    notes: list[str] = []
    with recorded_warnings() as warnings:
        table = read_communities(given, settings, notes, need_positions=distances is None)
        check_count("communities", len(table.ids))
        table, road_map = _placed(table, facilities, roads, distances is None, settings, notes)
        year, assumed = _measured(table, distances, road_map, straight_line, settings, notes)
        instance = Instance(
            _communities(year.communities),
            matrix=year.km,
            parameters=parameters,
            name=name,
            source=f"{source} {assumed}".strip() if assumed else source,
            road_lines=road_map.drawn(road_map.lines) if road_map else (),
            drawn_footpaths=year.footpaths,
            seasons=[measure_season(season, year, notes) for season in asked],
        )
        _ = instance.distances  # for the warnings of a large matrix
        _check_clinics(instance)
    files = given, facilities, distances, roads, *(season.distances or season.roads for season in asked)
    for path in (path for path in files if isinstance(path, str)):
        warnings = [warning.replace(path, Path(path).name) for warning in warnings]  # the report is handed out
    vars(instance)["import_warnings"] = tuple(dict.fromkeys(map(printable, warnings)))
    if log is not None:
        for note in notes:
            log(note)
    return instance


def _table(given: Any) -> str | Sheet:
    return frame_sheet(given) if hasattr(given, "itertuples") else file_name(given)


def _placed(
    table: Communities,
    clinics: str | Sheet | None,
    roads: str | None,
    by_position: bool,
    options: Options,
    notes: list[str],
) -> "tuple[Communities, RoadMap | None]":
    """The communities with the clinics, and on the roads if there are any, which show the system of plain x and y."""
    if roads is None:
        return with_clinics(table, clinics, options, notes, lambda own: own, by_position) if clinics else table, None
    from bnp.io.importing.lines import read_lines
    from bnp.io.importing.roads import RoadMap, in_degrees

    layer = read_lines(roads, options, notes)
    settled = partial(in_degrees, layer=layer, notes=notes)
    table = replace(table, positions=table.positions and settled(table.positions))
    if clinics:
        table = with_clinics(table, clinics, options, notes, settled, by_position)
    return table, RoadMap(roads, layer, table, options, notes)


def _measured(
    table: Communities,
    distances: str | None,
    roads: "RoadMap | None",
    factor: object,
    options: Options,
    notes: list[str],
) -> tuple[Year, str]:
    """The distances, and what was assumed for them."""
    positions, assumed = table.positions, ""
    paths: list[Road] = []
    if distances is not None:
        km = read_distances(distances, table, options, notes)
        positions = positions and fitted_positions(km, positions, distances, notes)
    elif roads is not None:
        km = roads.km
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
    # Without the noise of converting units, 5280 m is the very number 5.28.
    return Year(replace(table, positions=positions), km.round(9), paths, roads), assumed


def _check_joined(km: Array, table: Communities, distances: str | None) -> None:
    """Name the communities that have no way to the largest group."""
    if not (apart := [table.called(k) for k in table.apart(km)]):
        return
    if distances is None:
        warn(
            f"{len(apart)} of the communities are cut off, as their nearest road does not join the main network: "
            f"{', '.join(apart)}; raise --join-metres to close gaps, or attach them to the main network with "
            "--main-network"
        )
    elif len(apart) == len(table.planned()) - 1:
        raise InputError(
            f"{distances} has no distance between any two communities: its cells are empty, or its roads do not meet; "
            "it must measure from community to community"
        )
    else:
        warn(f"{distances}: no distance joins the largest group of communities to {listed(apart, 30)}")


def _check_clinics(instance: Instance) -> None:
    p = instance.parameters
    if (p.clinic_radius or p.leaders_at == "clinics") and not any(c.clinic for c in instance.communities):
        asked = "--leaders-at clinics" if p.leaders_at == "clinics" else "--clinic-radius"
        warn(f"{asked} is set, but no place has a clinic; give --clinics or --clinic-column")


def _communities(table: Communities) -> list[Community]:
    communities, positions = [], table.positions
    for k, (key, name, population) in enumerate(zip(table.ids, table.names, table.population)):
        place: dict[str, Any] = {}
        if positions is not None and not np.isnan(positions.points[k]).any():
            axes = ("lon", "lat") if positions.unit == "degrees" else ("x", "y")
            place = dict(zip(axes, positions.points[k].round(9).tolist()))
        with about(table.where(k)):
            communities.append(Community(key, population, str(name) or None, **place, **table.staff[k]))
    return communities
