"""One instance from a table of communities and a source of distances."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from bnp.domain.instance import Instance
from bnp.domain.parameters import Parameters, as_parameters
from bnp.domain.places import Community, check_count
from bnp.errors import InputError, number
from bnp.io.files import FilePath, file_name
from bnp.io.importing.communities import Communities, read_communities
from bnp.io.importing.distances import read_distances
from bnp.io.importing.options import Options
from bnp.io.importing.positions import Positions
from bnp.io.importing.scale import fitted_positions


def import_instance(
    communities: FilePath,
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
    """Build an instance from a CSV, TSV or xlsx file of communities, as `bnp import` does.

    Give one of `distances` (a table), `roads` (a layer) and `straight_line` (road km per straight-line km).
    `log`, such as `print`, is told which columns and units were taken. `options` are the command's other flags,
    such as `unit="m"` or `population_column="POP2020"`. A doubt raises InputError, or warns with InputWarning.
    """
    if sum(way is not None for way in (distances, roads, straight_line)) != 1:
        raise InputError("give exactly one of distances, roads and straight_line")
    group = "distance table" if distances is not None else "road layer" if roads is not None else ""
    settings = Options.given(options, ("communities", group))
    parameters = as_parameters(parameters)
    notes: list[str] = []
    table = read_communities(file_name(communities), settings, notes, need_positions=distances is None)
    check_count("communities", len(table.ids))
    positions = table.positions
    lines: list[list[list[float]]] = []
    if distances is not None:
        km = read_distances(file_name(distances), table, settings, notes)
        positions = positions and fitted_positions(km, positions, file_name(distances), notes)
    elif roads is not None:
        from bnp.io.importing.roads import measure_roads

        assert positions is not None
        km, positions, lines = measure_roads(file_name(roads), table, positions, settings, notes)
    else:
        assert positions is not None
        factor = number("--straight-line", straight_line, 1, 100)
        if not positions.unit:
            raise table.table.error(
                "the positions name no unit; give --crs EPSG:4326 for degrees, km, m, or their system"
            )
        km = (factor * positions.straight_km()).round(3)
        notes.append(f"distances are straight lines times {factor:g}, not measured roads")
        source = f"{source} Distances are straight lines times {factor:g}.".strip()
    instance = Instance(
        _communities(table, positions),
        matrix=km.round(9),  # without the noise of converting units, so that 5280 m is the very number 5.28
        parameters=parameters,
        name=Path(communities).stem if name is None else name,
        source=source,
        road_lines=lines,
    )
    if log is not None:
        for note in notes:
            log(note)
    return instance


def _communities(table: Communities, positions: Positions | None) -> list[Community]:
    communities = []
    for k, (key, name, population) in enumerate(zip(table.ids, table.names, table.population)):
        place: dict[str, Any] = {}
        if positions is not None and not np.isnan(positions.points[k]).any():
            axes = ("lon", "lat") if positions.unit == "degrees" else ("x", "y")
            place = dict(zip(axes, positions.points[k].round(9).tolist()))
        communities.append(Community(key, population, str(name) or None, **place))
    return communities
