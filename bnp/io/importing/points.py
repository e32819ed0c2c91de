"""A layer of points, as a table with a row for each feature."""

import html
import re
from typing import Any

import numpy as np

from bnp.errors import InputError
from bnp.io.importing.gis import shapely
from bnp.io.importing.layer import Features, layers, simple_parts
from bnp.io.importing.sheets import File, Sheet, rows_of

_KML_OWN = ("timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon")
_TABLE_ROW = re.compile(r"<t[dh][^>]*>([^<]*)</t[dh]>\s*<td[^>]*>([^<]*)</td>", re.IGNORECASE)


def read_points(file: File) -> list[Sheet]:
    sheets = []
    with layers(file.path, file.encoding) as sources:
        for source in (source for source in sources if source.may_hold("Point")):
            features = source.read()
            if not (shapely.get_dimensions(features.shapes) == 0).any():
                continue
            columns = _of_placemarks(features.columns) if source.file.suffix == ".kml" else features.columns
            rows = rows_of([*columns, "geometry"], zip(*columns.values(), _as_text(features)))
            label = file.path if len(sources) == 1 else f"{file.path}, layer {source.name!r}"
            sheets.append(Sheet(label, rows, source.name, geometry=len(columns), crs=features.crs))
    if not sheets:
        raise InputError(f"{file.path} has no layer of points; give lines to --roads, and turn polygons into centroids")
    return sheets


def _as_text(features: Features) -> list[str | None]:
    """WKT. A collection of one point is that point."""
    shapes = features.shapes.copy()
    parts, owner = simple_parts(shapes)
    alone = np.bincount(owner)[owner] == 1
    shapes[owner[alone]] = parts[alone]
    return list(shapely.to_wkt(shapes, rounding_precision=-1))


def _of_placemarks(columns: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """The user's attributes, without those that every placemark has. ArcGIS writes them as a table in `description`."""
    own = {title: cells for title, cells in columns.items() if title not in (*_KML_OWN, "description", "id2")}
    if any(columns.get("id2", ())):  # an attribute called id, beside the placemark's
        own["id"] = columns["id2"]
    elif all(re.fullmatch(r".*\.\d+|ID_\d+|[0-9A-F]{20}|", str(key or "")) for key in own.get("id", ())):
        own.pop("id", None)
    described = [dict(_TABLE_ROW.findall(text or "")) for text in columns.get("description", ())]
    for title in dict.fromkeys(title for pairs in described for title in pairs):
        own.setdefault(html.unescape(title), [html.unescape(pairs.get(title, "")) for pairs in described])
    return own
