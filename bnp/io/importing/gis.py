"""The libraries of the extra [gis]. Importing this module without them gives the install command."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnp.errors import InputError, shown

try:
    import pyogrio as pyogrio
    import pyproj
    import shapely as shapely
except ImportError as error:
    raise InputError(
        f'layers and projected positions need {error.name}; in the project\'s folder, run: pip install ".[gis]"'
    ) from None

DEGREES = "EPSG:4326"


def crs_of(name: Any, flag: str) -> "pyproj.CRS":
    try:
        crs = pyproj.CRS.from_user_input(name)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f"{shown(name)} is not a known coordinate system; give {flag} a code such as EPSG:32629"
        ) from None
    if not (crs.is_geographic or crs.is_projected):
        raise InputError(f"{shown(crs.name)} is not tied to the Earth; give {flag} a code such as EPSG:32629")
    return crs


def transformed(points: NDArray[np.float64], source: Any, target: Any) -> NDArray[np.float64]:
    """Rows of (east, north), from one system to another."""
    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    return np.column_stack(transformer.transform(points[:, 0].tolist(), points[:, 1].tolist()))


def to_degrees(points: NDArray[np.float64], crs: Any, flag: str) -> NDArray[np.float64]:
    degrees = transformed(points, crs_of(crs, flag), DEGREES).round(7)
    degrees[np.isnan(points)] = np.nan
    return degrees
