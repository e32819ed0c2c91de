"""What plug-ins claim during one solve."""

from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

from bnp.hosting.host import Active
from bnp.model.rows import Row
from bnp.runtime.run import Run
from bnp.search.context import Audit
from bnp.search.split import Split
from bnp.search.tree import Record


class Cut(NamedTuple):
    row: Row
    upper_bound: float
    """The objective of the best plan when the cut was made."""
    node: tuple[Row, ...]
    """For a local cut, the branchings on the way to its node."""


class Branching(NamedTuple):
    split: Split
    node: tuple[Row, ...]
    """The branchings on the way to its node."""


class Claims(Audit):
    """The distinct claims of each plug-in, by its name and kind."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.made: dict[tuple[str, str], dict[Hashable, Cut | Branching]] = defaultdict(dict)
        self.invalid: dict[tuple[str, str], str] = {}

    def cuts(self, plugin: Active, rows: list[Row], node: tuple[Row, ...]) -> None:
        for row in rows:
            self.made[plugin.name, plugin.plugin.kind].setdefault((row.key, node), Cut(row, self.run.upper, node))

    def branching(self, plugin: Active, split: Split, record: Record) -> None:
        key = record.number, tuple(tuple(row.key for row in child) for child in split.rows)
        self.made[plugin.name, plugin.plugin.kind].setdefault(key, Branching(split, record.path()))

    def rejected(self, plugin: Active, reason: str) -> None:
        self.invalid.setdefault((plugin.name, plugin.plugin.kind), reason)
