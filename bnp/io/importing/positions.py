"""Where the communities lie."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from bnp.errors import InputError, shown, warn
from bnp.io.importing import spellings
from bnp.io.importing.numerals import Kind, angle, is_missing, read_numbers
from bnp.io.importing.options import Options
from bnp.io.importing.table import Table, best_columns
from bnp.io.importing.text import listed, words

Array = NDArray[np.float64]
_DEGREES = ("epsg:4326", "4326", "wgs84", "wgs 84", "degrees")


@dataclass(frozen=True)
class Positions:
    """`points` has a row (east, north) per community, NaN where unknown, in `unit`: degrees, km, or "" if unstated."""

    points: Array
    unit: str
    table: Table
    columns: tuple[int, int]

    def could_be_degrees(self) -> bool:
        return not (np.abs(self.points) > (180, 90)).any()

    def as_unit(self, unit: str) -> "Positions":
        """The same numbers, taken as degrees, km or m."""
        return replace(self, points=self.points / 1000, unit="km") if unit == "m" else replace(self, unit=unit)

    def straight_km(self) -> Array:
        """Straight-line distances between all communities."""
        if self.unit == "degrees":
            return ground_km(self.points[:, None], self.points[None])
        return np.linalg.norm(self.points[:, None] - self.points[None], axis=-1)

    def swap_advice(self) -> str:
        east, north = (shown(self.table.titles[k] or k + 1) for k in self.columns)
        return f"if so, give --lon-column {north} --lat-column {east}"


def ground_km(a: Array, b: Array) -> Array:
    """Km between (lon, lat) points: the arc over their chord on the WGS 84 ellipsoid, true to 1 m up to 200 km."""

    def in_space(points: Array) -> Array:
        lon, lat = np.radians(points[..., 0]), np.radians(points[..., 1])
        eccentricity2 = 0.00669437999014
        radius = 6378.137 / np.sqrt(1 - eccentricity2 * np.sin(lat) ** 2)
        ring = radius * np.cos(lat)
        return np.stack([ring * np.cos(lon), ring * np.sin(lon), radius * (1 - eccentricity2) * np.sin(lat)], axis=-1)

    chord = np.linalg.norm(in_space(a) - in_space(b), axis=-1)
    return 2 * 6371.0 * np.arcsin(np.minimum(1, chord / (2 * 6371.0)))


def position_columns(table: Table, options: Options, needed: bool) -> tuple[int, int] | None:
    """The columns of longitude and latitude, or else of x and y."""
    both = [(spellings.LON, spellings.LAT), (spellings.X, spellings.Y)]
    if options.crs and options.crs.casefold() not in _DEGREES:
        both.reverse()
    pairs = [(table.matching(east), table.matching(north)) for east, north in both]
    east, north = next((pair for pair in pairs if all(pair)), max(pairs, key=any))
    if options.lon_column:
        east = [table.named(options.lon_column, "--lon-column")]
    if options.lat_column:
        north = [table.named(options.lat_column, "--lat-column")]
    if not (needed or options.lon_column or options.lat_column or len(east) == len(north) == 1):
        if east or north:
            warn(f"{table.sheet.label}: positions are left out; name their columns with --lon-column and --lat-column")
        return None
    columns = table.only(east, "longitude", "--lon-column"), table.only(north, "latitude", "--lat-column")
    if columns[0] == columns[1]:
        raise table.error(f"{table.title(columns[0])} cannot be both axes; give both --lon-column and --lat-column")
    return columns


def read_positions(
    table: Table, columns: tuple[int, int], options: Options, notes: list[str], needed: bool
) -> Positions:
    crs = (options.crs or "").casefold()
    titles = [table.titles[k] for k in columns]
    if not crs and not best_columns(titles, spellings.X):
        crs = "degrees"
    elif not crs:
        crs = "km" if "km" in words(f"{titles[0]} {table.extras[columns[0]]}").split() else ""
    points = np.column_stack([_axis(table, k, crs in _DEGREES, options, notes) for k in columns])
    unknown = np.isnan(points).any(axis=1) | ((points == 0).all(axis=1) & (crs in _DEGREES))
    if unknown.any() and needed:
        raise table.sheet.error(table.rows[unknown.argmax()], "the position 0, 0 stands for none; correct or empty it")
    if unknown.any():
        rows = listed(str(table.rows[k].number) for k in np.flatnonzero(unknown))
        warn(f"{table.sheet.label}: no position in row {rows}")
        points[unknown] = np.nan
    positions = Positions(points, "", table, columns)
    if crs in ("", "km", "m"):
        return positions.as_unit(crs)
    if crs not in _DEGREES:
        from bnp.io.importing.gis import to_degrees

        positions = replace(positions, points=to_degrees(points, options.crs, "--crs"))
    return checked_degrees(positions, needed)


def checked_degrees(positions: Positions, needed: bool) -> Positions:
    """The positions as degrees, unless they are out of range or some have their axes swapped."""
    table, points = positions.table, positions.points
    outside = (np.abs(points) > (180, 90)).any(axis=1)
    if outside.any():
        cause = "{:.10g}, {:.10g} is no longitude and latitude; ".format(*points[outside.argmax()])
        if not (np.abs(points) > (90, 180)).any():
            cause += f"they seem swapped; {positions.swap_advice()}"
        else:
            cause += "correct it, or name the system of the positions, as in --crs EPSG:32629"
        raise table.sheet.error(table.rows[outside.argmax()], cause)
    if not np.isnan(points).all():
        middle = np.nanmedian(points, axis=0)
        away = ground_km(points, middle)
        swapped = (away > max(100, 5 * np.nanmedian(away))) & (ground_km(points[:, ::-1], middle) < away / 5)
        if swapped.any():
            rows = listed(str(table.rows[k].number) for k in np.flatnonzero(swapped))
            message = f"{table.sheet.label}, row {rows}: longitude and latitude seem swapped, unlike in the other rows"
            if needed:
                raise InputError(f"{message}; correct them")
            warn(message)
    return positions.as_unit("degrees")


def _axis(table: Table, column: int, degrees: bool, options: Options, notes: list[str]) -> Array:
    cells = table.cells(column)
    given = [k for k, cell in enumerate(cells) if not is_missing(cell)]
    values = np.full(len(cells), np.nan)

    def where(k: int) -> str:
        return f"{table.sheet.label}, row {table.rows[given[k]].number}, {table.title(column)}"

    if not degrees:
        kind: Kind = "km" if (options.crs or "km").casefold() == "km" else "metres"
        values[given] = read_numbers([cells[k] for k in given], where, kind, options.decimal, "--decimal", notes)
        return values
    for place, k in enumerate(given):
        if (value := angle(cells[k])) is None:
            raise InputError(f"{where(place)}: {shown(cells[k])} is not a number of degrees")
        values[k] = value
    return values
