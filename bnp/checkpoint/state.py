"""What is saved of one search, and the place in which a search finds and leaves that."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from bnp.domain.result import Result
from bnp.tree.experience import Lessons
from bnp.tree.leaves import SavedTree


class Presolved(NamedTuple):
    """The results of presolve."""

    area_workers: tuple[int, ...]
    cuts: tuple[str, ...]
    """The texts of the static cuts that have one."""


@dataclass(frozen=True)
class SavedSearch:
    """The search of one model: the whole problem, a component, a later stage or the hardest season."""

    result: Result
    """Its incumbent and its bound, from no earlier than its tree."""
    work: float
    mip_work: float
    lessons: Lessons
    covers: dict[str, Any]
    """The covering problems that it has solved."""
    has_begun: bool
    """Whether its start heuristics and its first bound are done."""
    presolved: Presolved | None
    attempt: int
    """Which of the LP's tolerances its tree has."""
    tree: SavedTree | None
    cutoff: float
    """The user's cutoff, at or above which the tree holds no plan."""


class Slot:
    """A search's place in the checkpoint. This one is that of a solve without a checkpoint, and keeps nothing."""

    @property
    def saved(self) -> SavedSearch | None:
        """What an earlier run has left here."""
        return None

    def is_due(self, is_step: bool) -> bool:
        """Whether `keep` is worth a call. It always is after a step, such as presolve."""
        return False

    def keep(self, state: Callable[[], SavedSearch]) -> None:
        """`state` is called later and on another thread, if at all."""

    def below(self, name: str) -> "Slot":
        """The place of an inner search."""
        return self

    def has(self, name: str) -> bool:
        """Whether an earlier run has left something for an inner search whose name begins like this."""
        return False
