"""The rows that `--where` or `--roads-where` keeps."""

import difflib
from collections.abc import Sequence
from dataclasses import replace

from bnp.errors import shown, warn
from bnp.io.importing.table import Table
from bnp.io.importing.text import listed, tidy


def selected(table: Table, conditions: Sequence[tuple[str, str]], flag: str, notes: list[str]) -> Table:
    """The rows that meet every condition. A value that the column does not hold whole is a list, split at commas."""
    rows, met = table.rows, ""
    for name, value in conditions:
        column = table.named(name, flag)
        held = {cell.casefold(): cell for cell in reversed(table.cells(column))}
        wanted = [tidy(part) for part in ([value] if tidy(value).casefold() in held else value.split(","))]
        for part in wanted:
            if part.casefold() not in held:
                near = difflib.get_close_matches(part.casefold(), held, 3)
                there = listed((shown(held[key]) for key in dict.fromkeys([*near, *sorted(held)])), 100)
                raise table.error(f"{flag}: no row has {shown(part)} in {table.title(column)}; there are {there}")
        keys = {part.casefold() for part in wanted}
        if not (kept := [row for row in rows if row.at(column).casefold() in keys]):
            there = listed(map(shown, sorted({row.at(column) for row in rows})), 100)
            raise table.error(
                f"{flag}: no row meets every condition, as those with{met[4:]} have {there} in {table.title(column)}; "
                "for either of two values, write COLUMN=A,B"
            )
        blank = [str(row.number) for row in rows if not row.at(column)]
        if blank and "" not in keys and table.header.number:  # a spreadsheet may name a group in its first row alone
            warn(f"{table.sheet.label}: left out by {flag}, as {table.title(column)} is empty: row {listed(blank)}")
        rows, met = kept, f"{met} and {name}={value}"
    if conditions:
        notes.append(f"{table.sheet.label}: kept {len(rows)} of {len(table.rows)} rows, those with{met[4:]}")
    return replace(table, rows=rows)
