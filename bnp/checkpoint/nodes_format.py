"""The open nodes of a checkpoint: a line for each node and each row, and arrays in which the nodes have slices."""

import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any
from zipfile import ZipFile

import numpy as np

from bnp.model.totals import StaffRange
from bnp.tree.open_node import Origin, PackedNode, PackedRow
from pricing.routes import Routes

_PLAIN = ("number", "parent", "depth", "mip_depth", "awaits_mip", "is_resumed", "rounds", "tries")
"""The fields of a node that JSON takes as they are."""
_ROWS = ("branchings", "fixed_rows", "cuts")
_BATCH = 256
"""So many lines or pieces of an array are compressed at a time, so that writing takes little memory."""
_line = json.JSONEncoder(separators=(",", ":"), allow_nan=False, default=lambda number: number.item()).encode


def finite(number: float) -> float | None:
    """JSON has no infinity."""
    return None if number == math.inf else number


def unbounded(number: float | None) -> float:
    return math.inf if number is None else float(number)


class _Pieces:
    """The pieces of one long array. A piece that nodes share is in it once."""

    def __init__(self) -> None:
        self.pieces: list[Any] = []
        self.length = 0
        self._slices: dict[int, tuple[int, int]] = {}

    def add(self, piece: Any) -> tuple[int, int]:
        """Where it starts and ends."""
        if id(piece) not in self._slices:
            self._slices[id(piece)] = self.length, self.length + len(piece)
            self.length += len(piece)
            self.pieces.append(piece)
        return self._slices[id(piece)]


def write_nodes(archive: ZipFile, folder: str, nodes: Sequence[PackedNode]) -> None:
    """The nodes' rows must all be texts."""
    rows, bounds, routes = _Pieces(), _Pieces(), _Pieces()

    def record(node: PackedNode) -> str:
        origin = node.origin and node.origin._asdict() | {"rows": rows.add(node.origin.rows)}
        fields = {name: getattr(node, name) for name in _PLAIN} | {
            name: rows.add(getattr(node, name)) for name in _ROWS
        }
        fields |= {"bound": finite(node.bound), "staff": list(map(finite, node.staff)), "origin": origin}
        fields |= {"bounds": bounds.add(node.changed), "columns": routes.add(node.columns)}
        return _line(fields | {"enumerated": None if node.enumerated is None else routes.add(node.enumerated)})

    _write_lines(archive, f"{folder}/nodes.jsonl", map(record, nodes))
    texts = list(dict.fromkeys(chain.from_iterable(rows.pieces)))
    _write_lines(archive, f"{folder}/rows.jsonl", texts)
    line_of = {text: k for k, text in enumerate(texts)}.__getitem__
    values = {id(node.changed): node.changed_to for node in nodes}
    width = max((piece.path.shape[1] for piece in routes.pieces), default=1)

    def write(name: str, pieces: _Pieces, part: Callable[[Any], Any], kind: str, *columns: int) -> None:
        _write_array(archive, f"{folder}/{name}.npy", map(part, pieces.pieces), kind, (pieces.length, *columns))

    write("row_lines", rows, lambda piece: np.fromiter(map(line_of, piece), np.int32, len(piece)), "<i4")
    write("bound_places", bounds, lambda piece: piece, "<i4")
    write("bound_values", bounds, lambda piece: values[id(piece)], "<f8")
    write("route_bases", routes, lambda piece: piece.base, "<i4")
    write("route_paths", routes, lambda piece: piece.path, "<i4", width)
    write("route_km", routes, lambda piece: piece.km, "<f8")


def read_nodes(archive: ZipFile, folder: str) -> list[PackedNode]:
    def array(name: str) -> np.ndarray:
        with archive.open(f"{folder}/{name}.npy") as file:
            values: np.ndarray = np.lib.format.read_array(file, allow_pickle=False)
            if file.read():  # reading to the end also tests the checksum
                raise ValueError(f"{name} is too long")
        return values

    texts = list(map(sys.intern, _read_lines(archive, f"{folder}/rows.jsonl")))
    lines, places, values = map(array, ("row_lines", "bound_places", "bound_values"))
    all_routes = Routes(*map(array, ("route_bases", "route_paths", "route_km")))
    shared: dict[tuple[int, int], Routes] = {}

    def rows(start: int, stop: int) -> tuple[PackedRow, ...]:
        return tuple(map(texts.__getitem__, lines[start:stop].tolist()))

    def routes(start: int, stop: int) -> Routes:
        if (start, stop) not in shared:
            shared[start, stop] = all_routes[np.arange(start, stop)]  # a copy, so that the long array can go
        return shared[start, stop]

    def node(record: dict[str, Any]) -> PackedNode:
        origin = record["origin"]
        least_workers, most_workers, least_leaders, most_leaders = record["staff"]
        own = slice(*record["bounds"])
        return PackedNode(
            **{name: record[name] for name in _PLAIN},
            branchings=rows(*record["branchings"]),
            fixed_rows=rows(*record["fixed_rows"]),
            cuts=rows(*record["cuts"]),
            bound=unbounded(record["bound"]),
            staff=StaffRange(least_workers, unbounded(most_workers), least_leaders, unbounded(most_leaders)),
            origin=origin
            and Origin(**origin | {"distances": tuple(origin["distances"]), "rows": rows(*origin["rows"])}),
            changed=places[own].copy(),
            changed_to=values[own].copy(),
            columns=routes(*record["columns"]),
            enumerated=record["enumerated"] and routes(*record["enumerated"]),
        )

    return [node(json.loads(line)) for line in _read_lines(archive, f"{folder}/nodes.jsonl")]


def _batches(items: Iterable[Any]) -> Iterator[list[Any]]:
    items = iter(items)
    while batch := list(islice(items, _BATCH)):
        yield batch


def _write_lines(archive: ZipFile, name: str, lines: Iterable[str]) -> None:
    with archive.open(name, "w", force_zip64=True) as file:
        for batch in _batches(lines):
            file.write(("\n".join(batch) + "\n").encode())


def _read_lines(archive: ZipFile, name: str) -> list[str]:
    return archive.read(name).decode().splitlines()


def _write_array(archive: ZipFile, name: str, pieces: Iterable[Any], kind: str, shape: tuple[int, ...]) -> None:
    with archive.open(name, "w", force_zip64=True) as file:
        np.lib.format.write_array_header_1_0(file, {"descr": kind, "fortran_order": False, "shape": shape})
        for batch in _batches(pieces):
            file.write(np.concatenate(batch).astype(kind, copy=False).tobytes())
