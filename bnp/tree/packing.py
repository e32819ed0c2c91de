"""Packing and unpacking of nodes and rows.

A row that cannot be packed or unpacked is left out. That is safe for a cut and for a branching alike: the node then
holds more plans than it must, and its bound is still true of those that it must hold.
"""

import json
import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from operator import attrgetter
from typing import Any, Protocol, TypeVar
from weakref import WeakKeyDictionary, WeakValueDictionary

import numpy as np

from bnp.model import spelling
from bnp.model.conditioning import scaled
from bnp.model.expression import Inequality
from bnp.model.model import Model
from bnp.model.rows import Row
from bnp.tree.open_node import LocalRow, OpenNode, Origin, PackedNode, PackedRow, Waiting
from pricing.arrays import Floats, Ints

N = TypeVar("N", bound=Waiting)


class Pickler(Protocol):
    """It turns code into bytes, and back."""

    def dumps(self, value: Any) -> bytes: ...

    def loads(self, data: bytes) -> Any: ...


class Packer:
    """It packs the nodes of one model. Without a pickler, it leaves out the rows that hold a route function."""

    def __init__(self, model: Model, pickler: Pickler | None = None) -> None:
        self._master = master = model.master
        self._pickler = pickler
        own = [place for _, place in sorted(master.own.items())]
        order = np.append(np.arange(master.first_own), own).astype(int)
        self._order = np.append(order, order + len(order))
        """Own variables go by their names, since another process may meet them in another order."""
        self._root = np.concatenate(model.root_bounds)
        self._pickles = WeakKeyDictionary[Row, bytes]()
        self._rows = WeakValueDictionary[PackedRow, Row]()

    def pack(self, node: Waiting) -> PackedNode:
        if isinstance(node, PackedNode):
            return node
        assert isinstance(node, OpenNode)
        changed, changed_to = self.changed_bounds(node.lower, node.upper)
        return PackedNode(
            **node.header(),
            changed=changed,
            changed_to=changed_to,
            columns=node.columns,
            origin=node.origin and Origin(*node.origin[:-1], self.pack_rows(node.origin.rows)),
            branchings=self.pack_rows(node.branchings),
            fixed_rows=self.pack_rows([row for row, is_removable in node.rows if not is_removable]),
            cuts=self.pack_rows([row for row, is_removable in node.rows if is_removable]),
        )

    def changed_bounds(
        self, lower: Floats, upper: Floats, before: tuple[Floats, Floats] | None = None
    ) -> tuple[Ints, Floats]:
        """The places and the values of the bounds that differ from others, by default the root's."""
        bounds = np.concatenate([lower, upper])
        differs = bounds != (self._root if before is None else np.concatenate(before))
        changed = np.flatnonzero(differs[self._order])
        return changed.astype(np.int32), bounds[self._order[changed]]

    def outline(self, node: Waiting) -> PackedNode:
        """A node that has been solved, with only its place in the tree."""
        packed = self.pack(replace(node, rows=(), branchings=()) if isinstance(node, OpenNode) else node)
        nothing = {"changed": packed.changed[:0], "changed_to": packed.changed_to[:0], "columns": packed.columns[:0]}
        return replace(packed, enumerated=None, branchings=(), fixed_rows=(), cuts=(), **nothing)  # type: ignore[arg-type]

    def unpack(self, node: Waiting) -> OpenNode:
        if isinstance(node, OpenNode):
            return node
        assert isinstance(node, PackedNode)
        bounds = self._root.copy()
        bounds[self._order[node.changed]] = node.changed_to
        lower, upper = np.split(bounds, 2)
        fixed = [LocalRow(scaled(row, self._master), False) for row in self.unpack_rows(node.fixed_rows)]
        cuts = [LocalRow(scaled(row, self._master), True) for row in self.unpack_rows(node.cuts)]
        return OpenNode(
            **node.header(),
            lower=lower,
            upper=upper,
            columns=node.columns,
            origin=node.origin and Origin(*node.origin[:-1], self.unpack_rows(node.origin.rows)),
            branchings=self.unpack_rows(node.branchings),
            rows=(*fixed, *cuts),
        )

    def pack_rows(self, rows: Iterable[Row]) -> tuple[PackedRow, ...]:
        return tuple(filter(None, [row.text or self._pickled(row) for row in rows]))

    def unpack_rows(self, rows: Iterable[PackedRow]) -> tuple[Row, ...]:
        return tuple(filter(None, [self._rows.get(row) or self._unpacked(row) for row in rows]))

    def _pickled(self, row: Row) -> bytes:
        """Empty if the row has no pickle."""
        source = row.source
        if self._pickler is None or source is None:
            return b""
        if row not in self._pickles:
            self._pickles[row] = b""
            plain = Inequality(source.expression, source.sense, source.bound, season=source.season)
            with suppress(Exception):  # a user's function may hold anything
                self._pickles[row] = self._pickler.dumps((plain, row.owner))
        return self._pickles[row]

    def _unpacked(self, packed: PackedRow) -> Row | None:
        if isinstance(packed, str):
            inequality, owner = spelling.read(packed)
            row = Row.of(inequality, self._master, owner)
            row.text = packed
        else:
            assert self._pickler is not None
            try:
                inequality, owner = self._pickler.loads(packed)
            except Exception:  # it may need a module that this process lacks
                return None
            row = Row.of(inequality, self._master, owner)
            self._pickles[row] = packed
        self._rows[packed] = row
        return row


def text_for_show(row: Row | str) -> str:
    """The text of a row. That of one with a route function is `[owner, inequality as printed]`, and makes no row."""
    if isinstance(row, str):
        return row
    return row.text or json.dumps([row.owner, repr(row.source)])


def sharing_texts(node: PackedNode) -> PackedNode:
    """A node from another process, whose rows are now the very texts that this process's nodes hold."""

    def shared(rows: tuple[PackedRow, ...]) -> tuple[PackedRow, ...]:
        return tuple([sys.intern(row) if isinstance(row, str) else row for row in rows])

    return replace(node, branchings=shared(node.branchings), fixed_rows=shared(node.fixed_rows), cuts=shared(node.cuts))


def with_few_enumerations(nodes: Iterable[N], most_bytes: float) -> list[N]:
    """The nodes by their bounds. The first keep their enumerated routes, as long as those take at most so much."""
    counted: set[int] = set()
    kept = []
    for node in sorted(nodes, key=attrgetter("bound")):
        routes = node.enumerated
        if routes is not None and id(routes) not in counted:  # siblings share theirs
            if routes.nbytes <= most_bytes:
                most_bytes -= routes.nbytes
                counted.add(id(routes))
            else:
                node = node.without_enumeration()
        kept.append(node)
    return kept
