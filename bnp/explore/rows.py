"""The rows of a traced tree as the page shows them."""

from functools import cache
from typing import NamedTuple

from bnp.inspection.traced_tree import TracedTree
from bnp.model import spelling
from bnp.model.expression import written
from bnp.text.escaping import printable
from bnp.trace.recording import RowTable

_OPEN, _CLOSE = "\ue000", "\ue001"
"""These characters of private use stand around a community's number. The page's script adds the id."""


class ShownRow(NamedTuple):
    """A row in the numbers of the whole problem."""

    owner: str
    text: str
    communities: frozenset[int]
    """Those that it names."""


class ShownRows:
    """The rows of one tree, each worked out once."""

    def __init__(self, tree: TracedTree) -> None:
        self.members = tree.tree.members or list(range(len(tree.recording.instance.ids)))
        """The number in the whole problem of each of the tree's communities."""
        self.row = cache(self._row)

    def _row(self, table: RowTable, number: int) -> ShownRow:
        if (text := table.text(number)) is None:
            owner, shown = table.fields(number)
            return ShownRow(printable(owner), printable(shown), frozenset())
        inequality, owner = spelling.read(text)
        named = set()

        def marked(stop: int) -> str:
            community = self.members[stop % len(self.members)]  # the stops of all seasons stand side by side
            named.add(community)
            return f"{_OPEN}{community}{_CLOSE}"

        shown = written(inequality, marked)
        return ShownRow(printable(owner), shown, frozenset(named))
