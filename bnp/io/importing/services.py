"""The JSON answers of routing services, each read into one form."""

import json
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, NamedTuple

from bnp.errors import InputError, shown, warn
from bnp.io.importing.sheets import File
from bnp.io.importing.text import decode, unfenced


class Stop(NamedTuple):
    """Where a service put a place on its roads, and the metres that it moved it, if it says so."""

    lon: float
    lat: float
    moved: float | None


class Answer(NamedTuple):
    """`rows` follow the request, with None for no road.

    `unit` is the one that the file proves. Without it, `usual_unit` counts unless the user says otherwise.
    """

    service: str
    rows: list[list[Any]]
    unit: str | None
    usual_unit: str | None = None
    sources: Sequence[Stop | None] = ()
    destinations: Sequence[Stop | None] = ()


def _reader(read: Callable[[Any, str], Answer]) -> Callable[[File], Answer]:
    """Gives `read` the parsed file and its path, and turns a field of the wrong shape into a message."""

    @wraps(read)
    def from_file(file: File) -> Answer:
        try:
            return read(json.loads(unfenced(decode(file.data, file.path, file.encoding))), file.path)
        except InputError:
            raise
        except json.JSONDecodeError as error:
            raise InputError(f"{file.path}, row {error.lineno}: not valid JSON ({error.msg})") from None
        except (LookupError, TypeError, AttributeError, ValueError, OverflowError, RecursionError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else "a field has another shape"
            raise InputError(f"{file.path} is no routing service's matrix, as {cause}; save the answer whole") from None

    return from_file


@_reader
def read_osrm(answer: Any, path: str) -> Answer:
    """Any JSON that no other reader claims comes here, every service's refusals too."""
    if isinstance(answer, list) and "error" in answer[0]:
        answer = answer[0]
    if isinstance(answer, list) or "format" in answer:
        raise InputError(f"{path} is no table; save records as CSV, and an instance needs no import")
    if "distances" not in answer and (refusal := answer.get("error") or answer.get("message")):
        words = refusal.get("message") if isinstance(refusal, dict) else refusal
        raise InputError(f"{path}: the service answered {shown(answer.get('code', 'error'))}: {str(words)[:300]!r}")
    rows = _distances(answer, path, "ask OSRM's table service for them with annotations=distance")
    if answer.get("fallback_speed_cells"):
        warn(f"{path}: OSRM found no route for some pairs, and gave straight lines for them (fallback_speed_cells)")
    usual = "m" if answer.keys() & {"durations", "sources"} else None
    return Answer("OSRM", rows, "m" if "code" in answer else None, usual, *_stops(answer, "distance"))


@_reader
def read_openrouteservice(answer: Any, path: str) -> Answer:
    """`units` is that of the matrix alone: `snapped_distance` is always in metres."""
    rows = _distances(answer, path, 'ask openrouteservice for them with "metrics": ["distance"]')
    query = answer.get("metadata", {}).get("query")
    unit = None if query is None else _unit(query.get("units", "m"), path)
    return Answer("openrouteservice", rows, unit, "m", *_stops(answer, "snapped_distance"))


@_reader
def read_valhalla(answer: Any, path: str) -> Answer:
    """The verbose answer has an object for each pair, and the concise one a matrix. Old versions nest the places."""
    matrix = answer["sources_to_targets"]
    if isinstance(matrix, dict):
        rows = _distances(matrix, path, "ask Valhalla again, and save its answer whole")
    else:
        rows = _by_index([(c["from_index"], c["to_index"], c["distance"]) for c in _flat(matrix)], path)
    sources, targets = (
        [place and Stop(float(place["lon"]), float(place["lat"]), None) for place in _flat(answer.get(side, []))]
        for side in ("sources", "targets")
    )
    return Answer("Valhalla", rows, _unit(answer.get("units", "km"), path), None, sources, targets)


@_reader
def read_distance_matrix(answer: Any, path: str) -> Answer:
    """Google's `value` is in metres, whatever unit its `text` is in."""
    if answer.get("status", "OK") != "OK":
        raise InputError(f"{path}: Google answered {shown(answer['status'])} {answer.get('error_message', '')[:300]!r}")

    def metres(element: Any, i: int, j: int) -> Any:
        if (status := element.get("status", "OK")) not in ("OK", "ZERO_RESULTS", "MAX_ROUTE_LENGTH_EXCEEDED"):
            raise InputError(f"{path}: Google answered {shown(status)} from place {i} to place {j}; ask by position")
        return element["distance"]["value"] if status == "OK" else None

    rows = [[metres(e, i, j) for j, e in enumerate(row["elements"], 1)] for i, row in enumerate(answer["rows"], 1)]
    return Answer("Google", rows, "m")


@_reader
def read_route_matrix(answer: Any, path: str) -> Answer:
    """Google's Routes API lists the pairs in any order, and may leave out any field that is 0."""
    cells = []
    for given in answer:
        element = {key.replace("_", "").lower(): value for key, value in given.items()}
        i, j = element.get("originindex", 0), element.get("destinationindex", 0)
        if (status := element.get("status") or {}).get("code"):
            cause = shown(status.get("message", status["code"]))
            raise InputError(f"{path}: Google answered {cause} from place {i + 1} to place {j + 1}")
        zero = element.get("condition") == "ROUTE_EXISTS" or element.get("duration") == "0s"
        missing = element.get("condition") == "ROUTE_NOT_FOUND"
        cells.append((i, j, None if missing else element.get("distancemeters", 0 if zero else None)))
    if len(cells) > 1 and not any(metres for _, _, metres in cells):
        raise InputError(f"{path} has no distances, at most times; ask Google for distanceMeters in the field mask")
    return Answer("Google", _by_index(cells, path), "m")


def _distances(answer: Any, path: str, advice: str) -> Any:
    if not isinstance(answer.get("distances"), list):
        raise InputError(f"{path} has no 'distances'{', only times' if 'durations' in answer else ''}; {advice}")
    return answer["distances"]


def _unit(name: str, path: str) -> str:
    if (unit := {"kilometers": "km", "miles": "mi"}.get(name.lower(), name.lower())) not in ("km", "m", "mi"):
        raise InputError(f"{path}: its unit {shown(name)} is none of m, km and mi")
    return unit


def _stops(answer: Any, moved: str) -> tuple[list[Stop | None], ...]:
    def stop(place: Any) -> Stop:
        lon, lat = map(float, place.get("location", ("nan", "nan")))
        return Stop(lon, lat, None if place.get(moved) is None else float(place[moved]))

    return tuple([place and stop(place) for place in answer.get(side) or ()] for side in ("sources", "destinations"))


def _flat(items: list[Any]) -> list[Any]:
    return [member for item in items for member in (item if isinstance(item, list) else [item])]


def _by_index(cells: list[tuple[int, int, Any]], path: str) -> list[list[Any]]:
    known = {(i, j): value for i, j, value in cells}
    height, width = (1 + max(axis) for axis in zip(*known))
    if not len(cells) == len(known) == height * width:
        raise InputError(f"{path} must hold each pair once; it has {len(cells)} for {height} by {width} places")
    return [[known[i, j] for j in range(width)] for i in range(height)]
