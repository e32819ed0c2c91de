"""The rows that `--where` or `--roads-where` keeps."""

import difflib
from collections.abc import Sequence
from dataclasses import replace

from bnp.errors import shown, warn
from bnp.io.importing.options import Condition
from bnp.io.importing.table import Table
from bnp.io.importing.text import listed, tidy

_MOST = 150
"""The values that a message lists: about the districts of a country."""


def selected(table: Table, conditions: Sequence[Condition], flag: str, notes: list[str]) -> Table:
    """The rows that meet every condition."""
    rows, met = table.rows, " and ".join(map(str, conditions))
    for condition in conditions:
        column, equal = table.named(condition.column, flag), condition.sign == "="
        values = _values(table, column, condition.value, flag)
        if not (kept := [row for row in rows if (row.at(column).casefold() in values) == equal]):
            there = listed(map(shown, sorted({row.at(column) for row in rows})), _MOST)
            raise table.error(
                f"{flag}: no row has {met}; those left have {there} in {table.title(column)} "
                "(for either of two values, write COLUMN=A,B)"
            )
        blank = [str(row.number) for row in rows if not row.at(column)]
        if blank and equal and "" not in values and table.header.number:  # a sheet may name a group only once
            warn(f"{table.sheet.label}: left out by {flag}, as {table.title(column)} is empty: row {listed(blank)}")
        rows = kept
    if conditions:
        notes.append(f"{table.sheet.label}: kept the {len(rows)} of {len(table.rows)} rows with {met}")
    return replace(table, rows=rows)


def _values(table: Table, column: int, value: str, flag: str) -> set[str]:
    """A value that the column does not hold whole is a list, split at commas. Each must occur."""
    held = {cell.casefold(): cell for cell in reversed(table.cells(column))}
    wanted = [tidy(part) for part in ([value] if tidy(value).casefold() in held else value.split(","))]
    for part in wanted:
        if part.casefold() not in held:
            near = difflib.get_close_matches(part.casefold(), held, 3)
            there = listed((shown(held[key]) for key in dict.fromkeys([*near, *sorted(held)])), _MOST)
            raise table.error(f"{flag}: no row has {shown(part)} in {table.title(column)}; there are {there}")
    return {part.casefold() for part in wanted}
