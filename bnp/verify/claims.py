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


Made = dict[tuple[str, str], dict[Hashable, Cut | Branching]]
"""The distinct claims of each plug-in in one search, by its name and kind."""


class Claims(Audit):
    """Under a budget, the `second` search seeks the cheapest of the plans that cover the most people."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.first: Made = defaultdict(dict)
        self.second: Made = defaultdict(dict)
        self.invalid: dict[tuple[str, str], str] = {}

    @property
    def _is_second(self) -> bool:
        return self.run.phase == "cheapest plan"

    def _of(self, plugin: Active) -> dict[Hashable, Cut | Branching]:
        return (self.second if self._is_second else self.first)[plugin.name, plugin.plugin.kind]

    def cuts(self, plugin: Active, rows: list[Row], node: tuple[Row, ...]) -> None:
        upper = (self.run.result().cost or 0.0) if self._is_second else self.run.upper
        for row in rows:
            self._of(plugin).setdefault((row.key, node), Cut(row, upper, node))

    def branching(self, plugin: Active, split: Split, record: Record) -> None:
        key = record.number, tuple(tuple(row.key for row in child) for child in split.rows)
        self._of(plugin).setdefault(key, Branching(split, record.path()))

    def rejected(self, plugin: Active, reason: str) -> None:
        self.invalid.setdefault((plugin.name, plugin.plugin.kind), reason)
