"""What a search may rest on, and who hears what it proves."""

from collections.abc import Iterable, Sequence

from bnp.domain.plan import Plan
from bnp.hosting.host import Active
from bnp.model.rows import Row
from bnp.model.solution import Solution
from bnp.search.changes import Changes
from bnp.search.duals import Duals
from bnp.search.split import Split
from bnp.search.tree import Record


class Witness:
    """This one allows everything and keeps nothing. That of `--certificate` allows what it can put in a proof."""

    certifies = False
    """If so, the search takes no shortcut that the witness would not hear of."""

    def begin(self, changes: Changes) -> None:
        """The model is final."""

    def sees_no_plan(self) -> bool:
        """Whether it can prove at once that there is no plan, where the search has seen a cause for that."""
        return False

    def offered(self, plan: Plan, solution: Solution) -> None:
        """This plan may become the result's."""

    def first_bound(self, usual: float) -> float:
        return usual

    def bound_at_once(self) -> None:
        """Give the run a first bound of your own."""

    def areas(self, rows: list[Row]) -> list[Row]:
        """For the rows of the area models. This may lower `area_workers`, which no built-in cut has used yet."""
        return rows

    def model(self, rows: list[Row]) -> list[Row]:
        """The rows for the LP, in place of those that define the problem."""
        return rows

    def rules(self, rows: Iterable[Row]) -> Iterable[Row]:
        """The same for the side constraints."""
        return rows

    def cuts(self, plugin: Active, rows: list[Row], record: Record | None = None) -> list[Row]:
        return rows

    def overloads(self, rows: list[Row]) -> list[Row]:
        return rows

    def allows(self, plugin: Active, split: Split, record: Record) -> bool:
        return True

    def bounded(self, record: Record, duals: Duals, bound: float) -> None:
        """The duals prove this bound for the node."""

    def branched(self, record: Record, split: Split, children: Sequence[Record]) -> None:
        """A child whose limits cross is missing."""
