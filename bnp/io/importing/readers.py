"""The formats that are read: how each is recognised, and what reads it."""

import re
from importlib import import_module
from typing import Any, NamedTuple

from bnp.io.files import read_bytes
from bnp.io.importing.sheets import File


class Format(NamedTuple):
    """`start` matches the file's bytes. `reader` takes a `File`, and is imported on demand, as some need extras."""

    name: str
    start: bytes
    reader: str


_LAYER = "points.read_points"
_JSON = rb'\s*(```\w*\s*|//[^\n]*\s*)?(\[\s*)?\{(?=\s*["}])'
FORMATS = (
    Format("Shapefile", rb"\x00\x00\x27\x0a", _LAYER),
    Format("GeoPackage", rb"SQLite format 3", _LAYER),
    Format("old workbook", rb"\xd0\xcf\x11\xe0", "workbook.refuse_old"),
    Format("zip", rb"(?=PK).*?PK\x03\x04.{26}[^\x00]{1,200}?\.(?i:shp|gpkg|geojson|kml|csv)", _LAYER),
    Format("workbook", rb"PK\x03\x04", "workbook.read_workbook"),
    Format("KML", rb"\s*(<[?!][^>]*>\s*)*<(\w+:)?kml\b", _LAYER),
    Format("GeoJSON", _JSON + rb'.*?"type"\s*:\s*"(Feature|\w*LineString(?!.*?"sources_to_targets"))', _LAYER),
    Format("Valhalla", _JSON + rb'.*?"sources_to_targets"', "services.read_valhalla"),
    Format("Google Distance Matrix", _JSON + rb'.*?"(origin_addresses|elements)"', "services.read_distance_matrix"),
    Format("Google Routes", _JSON + rb'.*?"(origin|destination)(Index|_index)"', "services.read_route_matrix"),
    Format("openrouteservice", _JSON + rb'.*?"(snapped_distance"|query"\s*:\s*\{)', "services.read_openrouteservice"),
    Format("OSRM", _JSON, "services.read_osrm"),
    Format("text", rb"", "delimited.read_delimited"),
)
"""The first that matches counts. A reader gives a list of `Sheet`, or a routing service's `Answer`."""


def identify(data: bytes) -> Format:
    """The start of a file is enough to tell the formats of layers."""
    narrow = data.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")  # ASCII, whether in UTF-8, 16 or 32
    return next(f for f in FORMATS if any(re.match(f.start, view, re.DOTALL) for view in (data, narrow)))


def read_file(path: str, encoding: str | None) -> Any:
    data = read_bytes(path)
    module, _, function = identify(data).reader.partition(".")
    return getattr(import_module(f"{__package__}.{module}"), function)(File(path, data, encoding))
