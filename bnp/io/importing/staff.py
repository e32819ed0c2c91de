"""The columns that tell of a programme as it stands: its workers, leaders and clinics."""

import re
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from bnp.domain.limits import MOST_WORKERS
from bnp.errors import shown, warn
from bnp.io.importing import spellings
from bnp.io.importing.numerals import is_missing, parse
from bnp.io.importing.options import Options, flag
from bnp.io.importing.table import Table
from bnp.io.importing.text import words
from bnp.text.figures import counted

_YES = re.compile(r"y|yes|t|true|oui|vrai|si|sim|verdadero|verdadeiro|ja|wahr")
_NO = re.compile(r"n|no|f|false|non|faux|nao|falso|nein|falsch")
_TICKS = ("✓", "✔", "☑", "✅")


def _is_empty(cell: str) -> bool:
    return is_missing(cell) and cell.lower() != "x"


def _count(cell: str) -> int | None:
    """None for 1.000 too, which has two readings."""
    values = {parse(cell, mark) for mark in ".,"} - {None}
    value = values.pop() if len(values) == 1 else None
    return int(value) if value is not None and value.is_integer() and 0 <= value <= MOST_WORKERS else None


def _answer(cell: str) -> bool | None:
    if (count := _count(cell)) is not None:
        return {0: False, 1: True}.get(count)
    if _YES.fullmatch(words(cell)) or cell.rstrip("\ufe0f") in _TICKS:
        return None if "?" in cell else True
    return False if _NO.fullmatch(words(cell)) and "?" not in cell else None


def _counts(cells: list[str]) -> list[int | None]:
    return [_count(cell) for cell in cells]


def _answers(cells: list[str]) -> list[bool | None]:
    """An x is a tick, unless the column has another way to say yes: beside that, it may mean no."""
    answers = [_answer(cell) for cell in cells]
    return answers if any(answers) else [cell.lower() == "x" or answer for cell, answer in zip(cells, answers)]


class _Field(NamedTuple):
    """`read` gives None for each cell that is not what the field `holds`."""

    headers: tuple[str, ...]
    read: Callable[[list[str]], list[Any]]
    holds: str


_FIELDS = {
    "min_workers": _Field(spellings.MIN_WORKERS, _counts, "a whole number of workers"),
    "max_workers": _Field(spellings.MAX_WORKERS, _counts, "a whole number of workers"),
    "leader": _Field(spellings.LEADER, _answers, "yes or no"),
    "clinic": _Field(spellings.CLINIC, _answers, "yes or no"),
}


def staff_columns(table: Table, options: Options, taken: Collection[int | None], notes: list[str]) -> dict[str, int]:
    """The column of each field that has one. A header alone is not enough, since 'Leader' may head chiefs' names."""
    given = {name: getattr(options, f"{name}_column") for name in _FIELDS}
    columns = {
        name: table.named(header, _flag(name)) for name, header in given.items() if header and header.lower() != "none"
    }
    for name, field in _FIELDS.items():
        if name in columns and (fault := _fault(table, columns[name], field)):
            raise table.sheet.error(table.rows[fault[0]], f"{fault[1]}; correct or empty it")
        if given[name] is not None:
            continue
        found = [k for k in table.matching(field.headers) if k not in (*taken, *columns.values())]
        found = [k for k in found if _fits(table, k, name, notes)]
        if len(found) == 1:
            columns[name] = found[0]
        elif found:
            titles = " and ".join(map(table.title, found))
            warn(f"{table.sheet.label}: passed over {titles}, as each may hold {name}; choose one with {_flag(name)}")
    return columns


def _flag(name: str) -> str:
    return flag(f"{name}_column")


def _fault(table: Table, column: int, field: _Field) -> tuple[int, str] | None:
    """The first cell that the field cannot hold."""
    cells = table.cells(column)
    for k, (cell, value) in enumerate(zip(cells, field.read(cells))):
        if value is None and not _is_empty(cell):
            return k, f"{shown(cell)} in {table.title(column)} is not {field.holds}"
    return None


def _fits(table: Table, column: int, name: str, notes: list[str]) -> bool:
    if (fault := _fault(table, column, _FIELDS[name])) is None:
        return True
    said = f"{table.sheet.where(table.rows[fault[0]].number)}: {fault[1]}, so the column is passed over"
    if any(value is not None for value in _FIELDS[name].read(table.cells(column))):
        warn(f"{said}; to plan with it, correct the cell; if it is about something else, give {_flag(name)} none")
    else:
        notes.append(said)
    return False


def read_staff(table: Table, columns: dict[str, int], options: Options, notes: list[str]) -> list[dict[str, Any]]:
    """For each row, the fields of its community that it states."""
    rows: list[dict[str, Any]] = [{} for _ in table.rows]
    for name, column in columns.items():
        values = _FIELDS[name].read(table.cells(column))
        if name == "leader" and options.leader_no == "allows":
            values = [value or None for value in values]
        for row, value in zip(rows, values):
            if value is not None:
                row[name] = value
        said = f"{table.sheet.label}: {name} from {table.title(column)}: {_meaning(name, values)}"
        advice = "if no only means none yet, give --leader-no allows"
        if name != "leader" or False not in values or options.leader_no:
            notes.append(said)
        elif None in values:
            notes.append(f"{said}; {advice}")
        else:
            warn(f"{said}, so the plan can add no leader in any of them; {advice}")
    if found := [_flag(name) for name in columns if not getattr(options, f"{name}_column")]:
        notes.append(f"{table.sheet.label}: to pass over such a column, give its flag as in {found[0]} none")
    return rows


def _meaning(name: str, values: list[Any]) -> str:
    def places(count: int) -> str:
        return counted(count, "community", "communities")

    stated = [value for value in values if value is not None]
    some, zero = sum(map(bool, stated)), stated.count(0)
    return {
        "min_workers": f"at least {counted(sum(stated), 'worker')} in {places(some)}",
        "max_workers": f"a limit in {places(some)}, and no worker in {zero}",
        "leader": f"a leader is based in {places(some)}, and forbidden in {zero}",
        "clinic": f"a clinic in {places(some)}",
    }[name]
