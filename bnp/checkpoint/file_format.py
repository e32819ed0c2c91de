"""The checkpoint file, `lrcp-checkpoint/1`: a zip archive of JSON and arrays of numbers, each with a checksum."""

import json
import os
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import Any, cast
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from bnp.checkpoint.identity import Identity
from bnp.checkpoint.nodes_format import finite, read_nodes, unbounded, write_nodes
from bnp.checkpoint.state import Presolved, SavedSearch
from bnp.domain.result import Result
from bnp.errors import InputError
from bnp.io.documents import check_format
from bnp.io.files import FilePath, replacing, system_message
from bnp.io.result_format import result_from_dict, result_to_dict
from bnp.tree.experience import Lessons
from bnp.tree.leaves import SavedTree
from bnp.tree.open_node import PackedNode

FORMAT = "lrcp-checkpoint/1"
_HEAD = "checkpoint.json"
_MOST_INFLATION = 1100
"""Deflate cannot shrink anything by more than this factor."""
_DAMAGE = (
    BadZipFile, zlib.error, EOFError, ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RuntimeError,
    MemoryError, OSError,
)  # fmt: skip


@dataclass(frozen=True)
class Checkpoint:
    """The state of a solve."""

    identity: Identity
    result: Result
    """The result as it stood, with the statistics of all runs."""
    searches: Mapping[str, SavedSearch]
    """By their names. The nodes of their trees are packed."""
    search_id: str = ""
    """A random name that all runs of the search share with its trace."""


def write_checkpoint(path: FilePath, checkpoint: Checkpoint) -> None:
    """Replace the file atomically; InputError if that fails."""
    head = {
        "format": FORMAT,
        "search_id": checkpoint.search_id,
        "identity": asdict(checkpoint.identity),
        "result": result_to_dict(checkpoint.result),
        "searches": list(checkpoint.searches),
    }
    with replacing(path) as file, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_HEAD, json.dumps(head, allow_nan=False), ZIP_STORED)
        for k, search in enumerate(checkpoint.searches.values()):
            archive.writestr(f"{k}/search.json", json.dumps(_search_to_dict(search), allow_nan=False))
            if search.tree is not None:
                write_nodes(archive, str(k), cast(tuple[PackedNode, ...], search.tree.open_nodes))


def read_checkpoint(path: FilePath) -> Checkpoint:
    """InputError if the file is damaged, newer, or no checkpoint."""
    with _opened(path) as (archive, head):
        searches = {name: _search(archive, str(k)) for k, name in enumerate(head["searches"])}
        result = result_from_dict(head["result"])
        return Checkpoint(Identity(**head["identity"]), result, searches, str(head.get("search_id", "")))


def saved_result(path: FilePath) -> Result:
    """The result in a checkpoint, without reading its trees."""
    with _opened(path) as (_, head):
        return result_from_dict(head["result"])


@contextmanager
def _opened(path: FilePath) -> Iterator[tuple[ZipFile, dict[str, Any]]]:
    """The archive and its head. Any fault in reading them becomes one message."""
    name = os.fspath(path)
    try:
        file = open(name, "rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"cannot read the checkpoint {name}: {system_message(error)}") from None
    with file:
        start = file.read(256)
        if not start:
            raise InputError(f"the checkpoint {name} is empty; remove it to start a new search")
        if not start.startswith(b"PK") or _HEAD.encode() not in start:
            raise InputError(f"{name} is no checkpoint of bnp, or is damaged; it is left as it is")
        try:
            with ZipFile(file) as archive:
                if any(entry.file_size > _MOST_INFLATION * entry.compress_size for entry in archive.infolist()):
                    raise ValueError("a part claims an impossible size")
                head = json.loads(archive.read(_HEAD))
                try:
                    check_format(head, FORMAT)
                except InputError as error:
                    raise _OtherFormat(error) from None
                yield archive, head
        except _OtherFormat as error:
            raise InputError(f"the checkpoint {name} is left as it is: {error}") from None
        except _DAMAGE as error:
            cause = "it is cut off" if "not a zip file" in str(error) else f"{type(error).__name__}: {error}"
            raise InputError(f"the checkpoint {name} is damaged ({cause[:200]}); it is left as it is") from None


class _OtherFormat(Exception):
    """The file is whole, but its format is not this one."""


def _search_to_dict(search: SavedSearch) -> dict[str, Any]:
    tree = search.tree
    return {
        "result": result_to_dict(search.result),
        **{name: getattr(search, name) for name in ("work", "mip_work", "covers", "has_begun", "attempt")},
        "cutoff": finite(search.cutoff),
        "pseudo_costs": search.lessons.pseudo_costs,
        "counters": search.lessons.counters,
        "presolved": search.presolved and search.presolved._asdict(),
        "tree": tree
        and tree._replace(open_nodes=())._asdict()
        | {"open_nodes": len(tree.open_nodes), "closed_bound": finite(tree.closed_bound)},
    }


def _search(archive: ZipFile, folder: str) -> SavedSearch:
    record = json.loads(archive.read(f"{folder}/search.json"))
    pseudo_costs = {key: (float(total), int(count)) for key, (total, count) in record["pseudo_costs"].items()}
    presolved = record["presolved"]
    return SavedSearch(
        result=result_from_dict(record["result"]),
        work=float(record["work"]),
        mip_work=float(record["mip_work"]),
        lessons=Lessons(pseudo_costs, dict(record["counters"])),
        covers=dict(record["covers"]),
        has_begun=bool(record["has_begun"]),
        presolved=presolved and Presolved(tuple(presolved["area_workers"]), tuple(presolved["cuts"])),
        attempt=int(record["attempt"]),
        tree=record["tree"] and _tree(record["tree"], read_nodes(archive, folder)),
        cutoff=unbounded(record["cutoff"]),
    )


def _tree(record: dict[str, Any], nodes: list[PackedNode]) -> SavedTree:
    """A node that went missing would be taken for solved, so the nodes are counted."""
    next_number = int(record["next_number"])
    if len({node.number for node in nodes if 0 < node.number < next_number}) != record["open_nodes"]:
        raise ValueError("open nodes are missing")
    drawing = None if record["drawing"] is None else tuple(record["drawing"])
    closed = unbounded(record["closed_bound"]), int(record["closed_count"])
    dive = record.get("dive")
    return SavedTree(tuple(nodes), next_number, *closed, drawing, None if dive is None else int(dive))
