"""The instance file, `lrcp-instance/1`."""

import math
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from typing import Any

from bnp.domain.instance import Instance
from bnp.domain.parameters import NAMES, as_parameters
from bnp.domain.places import Community, Road, check_count
from bnp.errors import InputError, items, shown, text, unknown, warn
from bnp.io.documents import check_format, optional, record

FORMAT = "lrcp-instance/1"
_FIELDS = ("format", "name", "source", "parameters", "communities", "roads", "distances", "road_lines")
_OPTIONAL = ("name", "lon", "lat", "x", "y")


def instance_to_dict(instance: Instance) -> dict[str, Any]:
    """An `lrcp-instance/1` document, ready for JSON."""
    document: dict[str, Any] = {
        "format": FORMAT,
        "name": instance.name,
        "source": instance.source,
        "parameters": instance.parameters.to_dict(),
        "communities": [
            {"id": c.id, "population": c.population}
            | {name: value for name in _OPTIONAL if (value := getattr(c, name)) is not None}
            for c in instance.communities
        ],
    }
    if instance.matrix is None:
        document["roads"] = _roads_to_list(instance.roads or ())
    else:
        document["distances"] = [[None if km == math.inf else km for km in row.tolist()] for row in instance.matrix]
    if instance.road_lines:
        document["road_lines"] = [[list(point) for point in line] for line in instance.road_lines]
    if instance.drawn_footpaths:
        document["drawn_footpaths"] = _roads_to_list(instance.drawn_footpaths)
    if instance.import_warnings:
        document["import_warnings"] = list(instance.import_warnings)
    return document


def _roads_to_list(roads: Iterable[Road]) -> list[dict[str, Any]]:
    return [{"from": road.start, "to": road.end, "km": road.km} for road in roads]


def instance_from_dict(document: Any) -> Instance:
    """The instance in a parsed `lrcp-instance/1` document; InputError if it has a fault."""
    check_format(document, FORMAT)
    _check_spelling(document)
    record("the instance", document, "communities")
    communities = [_community(k, item) for k, item in _numbered(document, "communities")]
    return Instance(
        communities,
        roads=None if document.get("roads") is None else [_road(k, item) for k, item in _numbered(document, "roads")],
        matrix=document.get("distances"),
        parameters=as_parameters(document.get("parameters")),
        name=optional(document, "name", ""),
        source=optional(document, "source", ""),
        road_lines=optional(document, "road_lines", ()),
        drawn_footpaths=_for_display(document, "drawn_footpaths", _road),
        import_warnings=_for_display(document, "import_warnings", lambda _, item: text("a warning", item)),
    )


def _for_display(document: Mapping[str, Any], field: str, read: Callable[[int, Any], Any]) -> list[Any]:
    """Users may add fields, so one of this name that has another shape is theirs, and must not stop the reading."""
    try:
        return [read(k, item) for k, item in enumerate(items(field, optional(document, field, ())))]
    except InputError:
        warn(f"the field {field!r} is ignored, as it is not what bnp import writes there")
        return []


def _numbered(document: Mapping[str, Any], field: str) -> Iterable[tuple[int, Any]]:
    members = items(field, document[field])
    check_count(field, len(members))
    return enumerate(members)


def _check_spelling(document: Mapping[str, Any]) -> None:
    """Added fields are welcome, but not one that would silently leave the parameters at their defaults."""
    missing = [name for name in _FIELDS if name not in document]
    for name in document:
        if name in NAMES:
            raise InputError(f"{name} belongs inside 'parameters'")
        if name not in _FIELDS and (near := get_close_matches(str(name).lower(), missing, 1, 0.75)):
            if near[0] in ("parameters", "communities"):
                raise unknown("field", name, near)
            warn(f"the field {shown(name)} is ignored; did you mean {near[0]!r}?")


def _community(position: int, item: Any) -> Community:
    record(f"communities[{position}]", item, "id", "population")
    try:
        return Community(item["id"], item["population"], **{name: item.get(name) for name in _OPTIONAL})
    except InputError as error:
        raise InputError(f"communities[{position}]: {error}") from None


def _road(position: int, item: Any) -> Road:
    record(f"roads[{position}]", item, "from", "to", "km")
    try:
        return Road(item["from"], item["to"], item["km"])
    except InputError as error:
        raise InputError(f"roads[{position}]: {error}") from None
