"""Longitude and latitude as km on a flat map. It serves for drawing only; nothing is measured on it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

KM_PER_DEGREE = 111.195


@dataclass(frozen=True)
class Projection:
    """Km east and north of a centre."""

    lon: float
    lat: float

    @classmethod
    def around(cls, lonlat: NDArray[np.float64]) -> "Projection":
        angles = np.radians(lonlat[:, 0])
        return cls(math.degrees(math.atan2(np.sin(angles).sum(), np.cos(angles).sum())), float(lonlat[:, 1].mean()))

    @property
    def _scale(self) -> tuple[float, float]:
        return KM_PER_DEGREE * max(math.cos(math.radians(self.lat)), 0.01), KM_PER_DEGREE

    def to_km(self, lonlat: ArrayLike) -> NDArray[np.float64]:
        return _wrapped(np.asarray(lonlat, float) - (self.lon, self.lat)) * self._scale

    def to_degrees(self, km: NDArray[np.float64]) -> NDArray[np.float64]:
        return _wrapped(km / self._scale + (self.lon, self.lat))


def _wrapped(degrees: NDArray[np.float64]) -> NDArray[np.float64]:
    degrees[:, 0] = (degrees[:, 0] + 180) % 360 - 180
    return degrees
