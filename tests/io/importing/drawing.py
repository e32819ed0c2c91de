"""Places in metres from a point on a UTM zone's meridian, where a map metre is 1 / 0.9996 on the ground."""

import numpy as np
import pytest

UTM = "EPSG:32633"
PLACES = [(0, 100), (2200, 3000), (3000, 0)]


def placed(points, crs):
    pyproj = pytest.importorskip("pyproj")
    east, north = (np.array(points, float) + np.array([500_000, 6_000_000])).T.tolist()
    return np.column_stack(pyproj.Transformer.from_crs(UTM, crs, always_xy=True).transform(east, north))
