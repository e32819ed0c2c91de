"""A node's enumerated routes in JSON's own types. A list has a name, which follows from its routes.

A list that only leaves routes out of another is written as a bit for each route of that one.
"""

import base64
import hashlib
import zlib
from functools import cache
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from pricing.arrays import Ints
from pricing.network import Network
from pricing.routes import NOWHERE, Routes

_RADIX = 0x1E3779B97F4A7C15
"""A large odd number. A route's key is the polynomial of its stops at this number, modulo 2 ** 64."""
_MOST_BYTES = 2**30
"""No list unpacks to more."""


class _Identity(NamedTuple):
    """The name of a list, and the key of each of its routes."""

    name: str
    keys: Ints


_identities = WeakKeyDictionary[Routes, _Identity]()


def name_of(routes: Routes | None) -> str | None:
    return None if routes is None else _identity(routes).name


def written(routes: Routes, within: Routes | None = None) -> dict[str, Any]:
    """The list with its name. `within` is a list that may hold all of its routes, in the same order."""
    name, keys = _identity(routes)
    if within is not None and len(routes):
        wider = _identity(within)
        ascending = np.sort(keys)
        is_kept = ascending.take(ascending.searchsorted(wider.keys), mode="clip") == wider.keys
        if wider.keys[is_kept].tobytes() == keys.tobytes():
            return {"name": name, "within": wider.name, "kept": base64.b64encode(np.packbits(is_kept).data).decode()}
    stops = np.vstack([routes.base, routes.path.T]) - NOWHERE
    kind = np.dtype(np.min_scalar_type(stops.max(initial=0))).newbyteorder("<")
    return {"name": name, "visits": len(stops) - 1, "type": kind.str, "stops": _packed(stops.astype(kind))}


def read(entry: dict[str, Any], within: Routes | None, network: Network) -> Routes:
    """The list of an entry. `within` is the list that the entry names so, if it does."""
    if within is not None:
        is_kept = np.unpackbits(np.frombuffer(base64.b64decode(entry["kept"]), "u1"), count=len(within))
        return within[np.flatnonzero(is_kept)]
    stops = _unpacked(entry["stops"], entry["type"]).astype(np.int32).reshape(entry["visits"] + 1, -1) + NOWHERE
    return Routes.along(stops[0], np.ascontiguousarray(stops[1:].T), network)


def _identity(routes: Routes) -> _Identity:
    known = _identities.get(routes)
    if known is None:
        powers = _powers(routes.path.shape[1] + 1)
        keys = routes.path @ powers[1:] + routes.base * powers[:1]
        known = _identities[routes] = _Identity(hashlib.blake2b(keys.tobytes(), digest_size=8).hexdigest(), keys)
    return known


@cache
def _powers(count: int) -> Ints:
    return np.full(count, _RADIX, np.int64).cumprod()


def _packed(array: np.ndarray) -> str:
    return base64.b64encode(zlib.compress(array.tobytes(), 1)).decode()


def _unpacked(text: str, kind: str) -> np.ndarray:
    return np.frombuffer(zlib.decompressobj().decompress(base64.b64decode(text), _MOST_BYTES), kind)
