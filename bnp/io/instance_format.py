"""The instance file, `lrcp-instance/1`, or `lrcp-instance/2` for a programme as it stands."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from bnp.domain.instance import Instance
from bnp.domain.parameters import NAMES, PROGRAMME, as_parameters
from bnp.domain.places import PROGRAMME_FIELDS, Community, Road, check_count
from bnp.domain.seasons import Season
from bnp.errors import InputError, items, listed, shown, text, unknown, warn
from bnp.io.documents import check_format, optional, record, within

FORMAT, PROGRAMME_FORMAT = "lrcp-instance/1", "lrcp-instance/2"
_FIELDS = ("format", "name", "source", "parameters", "communities", "roads", "distances", "road_lines")
_OPTIONAL = ("name", "lon", "lat", "x", "y")


def instance_to_dict(instance: Instance) -> dict[str, Any]:
    """An `lrcp-instance/1` document, ready for JSON; `lrcp-instance/2` if it needs that."""
    document: dict[str, Any] = {
        "format": PROGRAMME_FORMAT if instance.features else FORMAT,
        "name": instance.name,
        "source": instance.source,
        "parameters": instance.parameters.to_dict(),
        "communities": [
            {"id": c.id, "population": c.population}
            | {name: value for name in _OPTIONAL if (value := getattr(c, name)) is not None}
            | c.programme()
            for c in instance.communities
        ],
        **_network_to_dict(instance),
    }
    if instance.seasons:
        document["seasons"] = [
            {"name": s.name, "share": s.share} | ({} if s.speed is None else {"speed": s.speed}) | _network_to_dict(s)
            for s in instance.seasons
        ]
    if instance.drawn_footpaths:
        document["drawn_footpaths"] = _roads_to_list(instance.drawn_footpaths)
    if instance.import_warnings:
        document["import_warnings"] = list(instance.import_warnings)
    return document


def _network_to_dict(network: Instance | Season) -> dict[str, Any]:
    document: dict[str, Any] = {}
    if network.roads is not None:
        document["roads"] = _roads_to_list(network.roads)
    if network.matrix is not None:
        document["distances"] = [[None if km == math.inf else km for km in row.tolist()] for row in network.matrix]
    if network.road_lines:
        document["road_lines"] = [[list(point) for point in line] for line in network.road_lines]
    return document


def _roads_to_list(roads: Iterable[Road]) -> list[dict[str, Any]]:
    return [{"from": road.start, "to": road.end, "km": road.km} for road in roads]


def instance_from_dict(document: Any) -> Instance:
    """The instance in a parsed `lrcp-instance` document; InputError if it has a fault."""
    check_format(document, FORMAT, PROGRAMME_FORMAT)
    is_plain = document["format"] == FORMAT
    _check_spelling(document, _FIELDS + ("seasons",) * (not is_plain), is_plain)
    record("the instance", document, "communities")
    given, parameters = list(_numbered(document, "communities")), document.get("parameters")
    communities = [_community(k, item, _OPTIONAL if is_plain else (*_OPTIONAL, *PROGRAMME_FIELDS)) for k, item in given]
    fields = {name: None for _, item in given for name in item}
    if is_plain:
        parameters = _without_programme(document, fields, parameters)
    else:
        _warn_of_misspelt(fields, (*PROGRAMME_FIELDS, *_OPTIONAL, "id", "population"), "of a community")
    seasons = () if is_plain else items("seasons", optional(document, "seasons", ()))
    return Instance(
        communities,
        **_network(document),
        seasons=[_season(k, item) for k, item in enumerate(seasons)],
        parameters=as_parameters(parameters),
        name=optional(document, "name", ""),
        source=optional(document, "source", ""),
        drawn_footpaths=_for_display(document, "drawn_footpaths", _road),
        import_warnings=_for_display(document, "import_warnings", lambda _, item: text("a warning", item)),
    )


def _without_programme(document: Mapping[str, Any], fields: Iterable[str], parameters: Any) -> Any:
    """In `lrcp-instance/1`, fields with the names of a programme's are the user's own. Returns the other parameters."""
    theirs = [name for name in PROGRAMME if isinstance(parameters, Mapping) and name in parameters]
    named = [
        *(f for f in fields if f in PROGRAMME_FIELDS),
        *theirs,
        *(f for f in ("seasons", *PROGRAMME) if f in document),
    ]
    if named:
        warn(f"{FORMAT} passes over {listed(named)}; to plan with them, set the format to {PROGRAMME_FORMAT!r}")
    return {name: value for name, value in parameters.items() if name not in theirs} if theirs else parameters


def _network(source: Mapping[str, Any]) -> dict[str, Any]:
    roads = None if source.get("roads") is None else [_road(k, item) for k, item in _numbered(source, "roads")]
    return {"roads": roads, "matrix": source.get("distances"), "road_lines": optional(source, "road_lines", ())}


def _season(position: int, item: Any) -> Season:
    record(f"seasons[{position}]", item, "name", "share")
    _warn_of_misspelt(item, ("name", "share", "speed", "roads", "distances", "road_lines"), "of a season")
    with within(f"seasons[{position}]"):
        network = _network(item)
    return Season(item["name"], item["share"], item.get("speed"), **network)


def _warn_of_misspelt(given: Iterable[str], known: Sequence[str], where: str) -> None:
    for name in given:
        if name not in known and (near := get_close_matches(str(name).lower(), known, 1, 0.8)):
            warn(f"the field {shown(name)} {where} is ignored; did you mean {near[0]!r}?")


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


def _check_spelling(document: Mapping[str, Any], fields: Sequence[str], is_plain: bool) -> None:
    """Added fields are welcome, but not one that would silently leave the parameters at their defaults."""
    missing = [name for name in fields if name not in document]
    for name in document:
        if name in NAMES and not (is_plain and name in PROGRAMME):
            raise InputError(f"{name} belongs inside 'parameters'")
        if name not in fields and (near := get_close_matches(str(name).lower(), missing, 1, 0.75)):
            if near[0] in ("parameters", "communities"):
                raise unknown("field", name, near)
            warn(f"the field {shown(name)} is ignored; did you mean {near[0]!r}?")


def _community(position: int, item: Any, fields: Sequence[str]) -> Community:
    record(f"communities[{position}]", item, "id", "population")
    try:
        return Community(item["id"], item["population"], **{name: item.get(name) for name in fields})
    except InputError as error:
        raise InputError(f"communities[{position}]: {error}") from None


def _road(position: int, item: Any) -> Road:
    record(f"roads[{position}]", item, "from", "to", "km")
    try:
        return Road(item["from"], item["to"], item["km"])
    except InputError as error:
        raise InputError(f"roads[{position}]: {error}") from None
