"""A node's enumerated routes in JSON's own types. A list has a name, which follows from its routes.

A list that only leaves routes out of another is written as a bit for each route of that one.
"""

import base64
import hashlib
import zlib
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from pricing.arrays import Ints
from pricing.network import Network
from pricing.routes import NOWHERE, Routes

_RADIX = 0x1E3779B97F4A7C15
"""A large odd number. A route's key is the polynomial of its stops at this number, modulo 2 ** 64."""
_MOST_BYTES = 2**30
"""No list unpacks to more."""
_names = WeakKeyDictionary[Routes, str]()


def name_of(routes: Routes | None) -> str | None:
    return None if routes is None else _names.get(routes) or _named(routes, _keys(routes))


def written(routes: Routes, within: Routes | None = None) -> dict[str, Any]:
    """The list with its name. `within` is a list that may hold all of its routes, in the same order."""
    keys = _keys(routes)
    name = _named(routes, keys)
    if within is not None and len(routes):
        wider = _keys(within)
        ascending = np.sort(keys)
        is_kept = ascending.take(np.searchsorted(ascending, wider), mode="clip") == wider
        if np.array_equal(wider[is_kept], keys):
            return {"name": name, "within": name_of(within), "kept": _packed(np.packbits(is_kept))}
    stops = np.vstack([routes.base, routes.path.T]) - NOWHERE
    kind = np.dtype(np.min_scalar_type(stops.max(initial=0))).newbyteorder("<")
    return {"name": name, "visits": len(stops) - 1, "type": kind.str, "stops": _packed(stops.astype(kind))}


def read(entry: dict[str, Any], within: Routes | None, network: Network) -> Routes:
    """The list of an entry. `within` is the list that the entry names so, if it does."""
    if within is not None:
        is_kept = np.unpackbits(_unpacked(entry["kept"], "u1"), count=len(within))
        return within[np.flatnonzero(is_kept)]
    stops = _unpacked(entry["stops"], entry["type"]).astype(np.int32).reshape(entry["visits"] + 1, -1) + NOWHERE
    return Routes.along(stops[0], np.ascontiguousarray(stops[1:].T), network)


def _named(routes: Routes, keys: Ints) -> str:
    name = _names[routes] = hashlib.blake2b(keys.tobytes(), digest_size=8).hexdigest()
    return name


def _keys(routes: Routes) -> Ints:
    keys: Ints = routes.base.astype(np.int64)
    for stops in routes.path.T:
        keys = keys * _RADIX + stops
    return keys


def _packed(array: np.ndarray) -> str:
    return base64.b64encode(zlib.compress(array.tobytes(), 1)).decode()


def _unpacked(text: str, kind: str) -> np.ndarray:
    return np.frombuffer(zlib.decompressobj().decompress(base64.b64decode(text), _MOST_BYTES), kind)
