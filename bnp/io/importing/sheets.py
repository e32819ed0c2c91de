"""What every kind of table becomes: numbered rows of text."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from bnp.errors import InputError, unknown
from bnp.io.importing.numerals import cell_of
from bnp.io.importing.text import listed, tidy

HEAD = 60
"""The header lies within this many rows of the top."""


class File(NamedTuple):
    path: str
    data: bytes
    encoding: str | None


class Row(NamedTuple):
    number: int
    cells: list[str]

    def at(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """`rows` leaves out the empty ones. `label` names the file in messages.

    The header of a layer or a data frame is its row 0. Its points, if it has any, are WKT in the column `geometry`.
    """

    label: str
    rows: list[Row]
    name: str = ""
    separator: str = ""
    geometry: int | None = None
    crs: str = ""

    def where(self, number: int) -> str:
        return f"{self.label}, row {number}" if number else self.label

    def error(self, row: Row, cause: str) -> InputError:
        return InputError(f"{self.where(row.number)}: {cause}")


def rows_of(titles: Sequence[Any], records: Iterable[Sequence[Any]]) -> list[Row]:
    """The rows of a table whose header is known."""
    rows = (Row(k, [cell_of(value) for value in record]) for k, record in enumerate([titles, *records]))
    return [row for row in rows if any(row.cells)]


def frame_sheet(frame: Any) -> Sheet:
    """A pandas DataFrame or a GeoDataFrame. An index that is more than row numbers is a column too."""
    shapes = getattr(frame, "active_geometry_name", None)
    crs = frame.crs.to_wkt() if shapes is not None and frame.crs else ""
    label = f"the {type(frame).__name__}"
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.to_numpy(object, copy=True)
    cells[frame.isna().to_numpy()] = None
    titles = [" ".join(map(str, title)) if isinstance(title, tuple) else title for title in frame.columns]
    return Sheet(label, rows_of(titles, cells), geometry=None if shapes is None else titles.index(shapes), crs=crs)


def choose_sheet(sheets: list[Sheet], path: str, name: str | None, flag: str, suits: Callable[[Sheet], bool]) -> Sheet:
    """Of a file's sheets or layers, the one called `name`, else the only one that `suits`."""
    if name is not None and not any(sheet.name for sheet in sheets):
        raise InputError(f"{flag} is for a workbook or a file of layers, and {path} is not one")
    sheets = [sheet for sheet in sheets if sheet.rows]
    if not sheets:
        raise InputError(f"{path} is empty")
    kind = "sheet" if sheets[0].geometry is None else "layer"
    if name is not None:
        named = [sheet for sheet in sheets if tidy(sheet.name).casefold() == tidy(name).casefold()]
        if not named:
            raise InputError(f"{path}: {unknown(kind, name, (sheet.name for sheet in sheets))}")
        return named[0]
    if len(sheets) > 1:
        sheets = [sheet for sheet in sheets if suits(sheet)] or sheets
    if len(sheets) > 1:
        raise InputError(f"{path} has the {kind}s {listed(repr(s.name) for s in sheets)}; choose one with {flag}")
    return sheets[0]
