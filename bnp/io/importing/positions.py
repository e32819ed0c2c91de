"""Where the communities lie."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from bnp.errors import InputError, shown, warn
from bnp.io.importing.table import Table
from bnp.io.importing.text import listed

Array = NDArray[np.float64]
_NEAR_KM, _FAR_KM = 15, 100
"""Within the first of the middle, no position is doubted. Beyond the second, a likely slip is refused."""


@dataclass(frozen=True)
class Positions:
    """`points` has a row (east, north) per community, NaN where unknown, in `unit`: degrees, km, or "" if unstated."""

    points: Array
    unit: str
    table: Table
    columns: tuple[int, ...]
    order: str = ""
    """Of the two numbers, if one column holds both."""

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

    def km_to(self, point: Array) -> Array:
        """Straight-line distances to a point in the same unit. Without a unit, only those of 0 are known."""
        if self.unit == "degrees":
            return ground_km(self.points, point)
        away = np.linalg.norm(self.points - point, axis=-1)
        return away if self.unit else np.where(away == 0, 0, np.nan)

    def swap_advice(self) -> str:
        if self.order:
            return f"if so, give --axis-order {'lon,lat' if self.order == 'lat,lon' else 'lat,lon'}"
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
        _check_strays(positions, needed)
    return positions.as_unit("degrees")


def _check_strays(positions: Positions, needed: bool) -> None:
    """Find the rows that lie far from the rest, and the slip that would put them back."""
    table, points = positions.table, positions.points

    def rows(chosen: NDArray[np.bool_]) -> str:
        return f"{table.sheet.label}, row {listed(str(table.rows[k].number) for k in np.flatnonzero(chosen))}"

    middle = points[np.nanargmin(ground_km(points, np.nanmedian(points, axis=0)))]
    away = ground_km(points, middle)
    spread = np.nanquantile(away, 0.5, method="lower")
    stray = away > max(_NEAR_KM, 5 * spread)
    for slip, mended in (
        ("longitude and latitude seem swapped", points[:, ::-1]),
        ("the longitude seems to have lost or gained a minus sign", points * (-1, 1)),
        ("the latitude seems to have lost or gained a minus sign", points * (1, -1)),
        ("longitude and latitude seem to have lost or gained a minus sign", -points),
    ):
        if (slipped := stray & (ground_km(mended, middle) < away / 5)).any():
            if needed and away[slipped].max() > _FAR_KM:
                raise InputError(f"{rows(slipped)}: {slip}, unlike in the other rows; correct that")
            warn(f"{rows(slipped)}: {slip}, unlike in the other rows")
            stray &= ~slipped
    if (far := stray & (away > max(_FAR_KM, 10 * spread))).any():
        warn(f"{rows(far)}: the position lies {away[far].min():.0f} km or more from most others; check it")
