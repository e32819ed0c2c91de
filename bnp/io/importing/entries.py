"""What either shape of distance table says, before its cells are read as numbers."""

from dataclasses import dataclass
from typing import NamedTuple

from bnp.io.importing.labels import Key


class Entry(NamedTuple):
    row: int
    start: str
    end: str
    cell: str


@dataclass(frozen=True)
class Entries:
    """`headings` are texts that may state the unit, the most trusted first. `needs_unit` forbids assuming km."""

    entries: list[Entry]
    key: Key
    shape: str
    header_row: int
    headings: list[str]
    needs_unit: bool = False
