"""An open node: all that is needed to solve its subtree, as plain data. It is either ready for an LP, or packed."""

import os
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from typing import Any, Generic, NamedTuple, Self, TypeVar

from bnp.model import spelling
from bnp.model.expression import Inequality
from bnp.model.rows import Row
from bnp.model.totals import StaffRange
from bnp.params.search import Tree
from pricing.arrays import Floats, Ints
from pricing.routes import Routes

PackedRow = str | bytes
"""The text of a row's inequality; or its pickle, if it holds a route function."""
R = TypeVar("R")
_ANY_STAFF = StaffRange()
_NODE_BYTES, _VARIABLE_BYTES = 30_000, 16
"""The memory of an open node with its own cuts and its warm start, and of each variable in it."""
_PACKED_BYTES, _ROW_BYTES, _BOUND_BYTES = 5000, 8, 12
"""The memory of a packed node with its own cuts, of each row that it names, and of each bound that it changes."""


class LocalRow(NamedTuple):
    """A row that a node's LP has beside the model's: a cut, or a branching that bounds cannot express."""

    row: Row
    is_removable: bool
    """Whether the LP may drop it once it has long been slack."""


class Origin(NamedTuple, Generic[R]):
    """The branching that made a node."""

    rule: str
    """The name of the rule that proposed it."""
    key: str
    """Equal for branchings on the same left sides, in any process."""
    child: int
    """Which of its children the node is."""
    distances: tuple[float, ...]
    """By how much the parent's LP solution broke each child."""
    rows: tuple[R, ...]
    """What the node adds to its parent."""


def new_tag() -> bytes:
    return os.urandom(12)


@dataclass(frozen=True, eq=False)
class Waiting:
    """What the coordinator knows of a node that waits to be solved."""

    number: int
    bound: float
    """No plan in it has a lower objective, unless that plan is at or above the cutoff."""
    _: KW_ONLY
    parent: int | None = None
    depth: int = 0
    staff: StaffRange = _ANY_STAFF
    """What its branchings and presolve say of the totals of workers and leaders."""
    enumerated: Routes | None = None
    """Every route that a plan below the cutoff can use, once those are few enough to keep."""
    mip_depth: int = 0
    """The enumerated MIP is tried only from this depth."""
    awaits_mip: bool = False
    """Whether its next step is the enumerated MIP."""
    is_resumed: bool = False
    """Whether it was solved before, and handed back without a branching."""
    rounds: int = 0
    """The rounds of cuts that it has had."""
    tries: int = 0
    """How often it has been taken up since it last came to an ending."""
    tag: bytes = field(default_factory=new_tag)
    """It names the node with these rows and bounds in every process, whatever its number."""
    home: str | None = None
    """The worker process that has a warm start for it."""

    def header(self) -> dict[str, Any]:
        """The fields that all kinds of node have."""
        return {name: getattr(self, name) for name in _HEADER}

    def skips_long_steps(self, params: Tree) -> bool:
        """Whether it skips the heuristics and the enumerated MIP, as it was stopped too often to get past them."""
        return self.tries > params.most_tries

    def without_enumeration(self) -> Self:
        return replace(self, enumerated=None, awaits_mip=False)

    @property
    def rule(self) -> str | None:
        """The name of the rule whose branching made it."""
        raise NotImplementedError

    @property
    def branch(self) -> tuple[Inequality, ...]:
        """What it adds to its parent."""
        raise NotImplementedError

    @property
    def inequalities(self) -> tuple[Inequality, ...]:
        """The branchings as plug-ins see them."""
        raise NotImplementedError

    @property
    def memory(self) -> int:
        """About the bytes that it takes, without its enumerated routes."""
        raise NotImplementedError


_HEADER = tuple(member.name for member in fields(Waiting))


@dataclass(frozen=True, eq=False)
class OpenNode(Waiting):
    """A node with its rows as an LP takes them."""

    lower: Floats
    upper: Floats
    """The bounds of the variables."""
    columns: Routes
    """Routes for a new LP to start with."""
    origin: Origin[Row] | None = None
    branchings: tuple[Row, ...] = ()
    """What sets it apart from the root, the latest first."""
    rows: tuple[LocalRow, ...] = ()
    """The rows of its LP beyond the model's."""

    @property
    def rule(self) -> str | None:
        return None if self.origin is None else self.origin.rule

    @property
    def branch(self) -> tuple[Inequality, ...]:
        return _sources(self.origin.rows if self.origin else ())

    @property
    def inequalities(self) -> tuple[Inequality, ...]:
        return _sources(self.branchings)

    @property
    def memory(self) -> int:
        return _NODE_BYTES + _VARIABLE_BYTES * len(self.lower)


@dataclass(frozen=True, eq=False)
class PackedNode(Waiting):
    """A node as it crosses to another process or lies in a checkpoint. Its rows are texts, which nodes share."""

    changed: Ints
    """Where its variables' bounds differ from the root's, counting first the lower bounds and then the upper."""
    changed_to: Floats
    columns: Routes
    origin: Origin[PackedRow] | None = None
    branchings: tuple[PackedRow, ...] = ()
    fixed_rows: tuple[PackedRow, ...] = ()
    """The rows that its LP must keep."""
    cuts: tuple[PackedRow, ...] = ()
    """Those that it may drop."""

    @property
    def rule(self) -> str | None:
        return None if self.origin is None else self.origin.rule

    @property
    def branch(self) -> tuple[Inequality, ...]:
        return _read(self.origin.rows if self.origin else ())

    @property
    def inequalities(self) -> tuple[Inequality, ...]:
        return _read(self.branchings)

    @property
    def memory(self) -> int:
        rows = len(self.branchings) + len(self.fixed_rows) + len(self.cuts)
        return _PACKED_BYTES + _ROW_BYTES * rows + _BOUND_BYTES * len(self.changed) + self.columns.nbytes


def _sources(rows: tuple[Row, ...]) -> tuple[Inequality, ...]:
    return tuple(row.source for row in rows if row.source is not None)


def _read(rows: tuple[PackedRow, ...]) -> tuple[Inequality, ...]:
    return tuple(spelling.read(row)[0] for row in rows if isinstance(row, str))
