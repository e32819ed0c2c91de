"""A CSV file or a sheet of a workbook, as numbered rows of text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from bnp.errors import InputError, unknown
from bnp.io.importing.text import decode, listed, tidy

HEAD = 60
"""The header lies within this many rows of the top."""


class Row(NamedTuple):
    number: int
    cells: list[str]

    def at(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """`rows` leaves out the empty ones. `label` names the file in messages."""

    label: str
    rows: list[Row]
    name: str = ""
    separator: str = ""

    def error(self, row: Row, cause: str) -> InputError:
        return InputError(f"{self.label}, row {row.number}: {cause}")


def read_sheet(
    data: bytes, path: str, encoding: str | None, name: str | None, flag: str, suits: Callable[[Sheet], bool]
) -> Sheet:
    """The table in a file. Of a workbook's sheets, the one called `name`, else the only one that `suits`."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old (.xls) or password-protected workbook; save it as plain .xlsx or as CSV")
    if data.startswith(b"PK\x03\x04"):
        from bnp.io.importing.workbook import read_workbook

        sheets = [
            Sheet(f"{path}, sheet {title!r}", [Row(k, cells) for k, cells in enumerate(rows, 1) if any(cells)], title)
            for title, rows in read_workbook(data, path).items()
        ]
    elif name is not None:
        raise InputError(f"{flag} is for a workbook, and {path} is not one")
    else:
        sheets = [_delimited(decode(data, path, encoding), path)]
    sheets = [sheet for sheet in sheets if sheet.rows]
    if not sheets:
        raise InputError(f"{path} is empty")
    if name is not None:
        named = [sheet for sheet in sheets if tidy(sheet.name).casefold() == tidy(name).casefold()]
        if not named:
            raise InputError(f"{path}: {unknown('sheet', name, (sheet.name for sheet in sheets))}")
        return named[0]
    if len(sheets) > 1:
        sheets = [sheet for sheet in sheets if suits(sheet)] or sheets
    if len(sheets) > 1:
        raise InputError(f"{path} has the sheets {listed(repr(s.name) for s in sheets)}; choose one with {flag}")
    return sheets[0]


def _delimited(text: str, path: str) -> Sheet:
    lines = ["\n" if line.startswith("```") else line for line in io.StringIO(text, newline=None)]
    declared = re.fullmatch(r'"?sep=(.)"?[,;\t]*\n', lines[0], re.IGNORECASE) if lines else None
    if declared:
        lines[0] = "\n"
    rows: list[Row] = []
    start = 1
    try:
        separator = declared[1] if declared else _separator([line for line in lines if line.strip()][:200])
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        for cells in reader:
            if reader.line_num > start and _swallows_rows(cells, separator, rows):
                raise InputError(f"{path}, row {start}: a quotation mark opens here and takes in the rows below")
            if any(tidied := [tidy(cell) for cell in cells]):
                rows.append(Row(start, tidied))
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, row {start}: not a table ({error}); is a quotation mark left open?") from None
    return Sheet(path, rows, separator=separator)


def _separator(lines: list[str]) -> str:
    """The mark that splits most lines evenly. Decimal commas split evenly too, so a comma comes after the others."""
    shares = {}
    for mark in "\t;|,":
        widths = Counter(len(cells) for cells in csv.reader(lines, delimiter=mark, skipinitialspace=True))
        split = [count for width, count in widths.items() if width > 1]
        shares[mark] = (sum(split) + max(split, default=0) / 100) / max(1, widths.total())
    best = max(shares.values())
    return next(mark for mark, share in shares.items() if share >= 0.98 * best) if best > 0.3 else " "


def _swallows_rows(cells: list[str], separator: str, above: list[Row]) -> bool:
    """Whether a quoted cell holds what look like further rows of the table."""
    marks = max(1, len(above[-1].cells) - 1) if above else 2
    return any("\n" in cell and cell.count(separator) >= marks + (len(cells) > marks) for cell in cells)
