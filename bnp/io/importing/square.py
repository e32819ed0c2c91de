"""Square and triangular matrices."""

from bnp.errors import InputError, shown, warn
from bnp.io.importing.communities import TOTAL
from bnp.io.importing.entries import Entries, Entry
from bnp.io.importing.labels import Key, best_key
from bnp.io.importing.numerals import is_missing, is_number, parse
from bnp.io.importing.sheets import HEAD, Row, Sheet
from bnp.io.importing.table import is_remark, is_tags, is_units
from bnp.io.importing.text import listed, words


def read_square(sheet: Sheet, keys: list[Key]) -> Entries | None:
    """The entries of a matrix; None if the sheet holds none."""
    if bare := _without_header(sheet, keys):
        return bare
    start = _header(sheet, keys)
    if start is None:
        return None
    header = sheet.rows[start]
    key = best_key(keys, header.cells)
    header, units, rows = _body(sheet, start, key)
    labels = header.cells
    first = next(k for k, label in enumerate(labels) if key.find(label))
    if len(rows) == sum(map(bool, labels)) and all(_is_zero(row.at(k)) for k, row in enumerate(rows)):
        starts, first = labels, 0  # a header but no row labels, so the rows follow the columns
    else:
        side = max(range(max(1, first)), key=lambda k: key.reach(row.at(k) for row in rows))
        starts, first = [row.at(side) for row in rows], side + 1
    sides = set(starts) - {""}
    columns = [k for k in range(first, len(labels)) if key.find(labels[k]) or labels[k] in sides]
    for row, label in zip(rows, starts):
        if any(row.cells[len(labels) :]):
            raise sheet.error(row, f"it has more cells than the header in row {header.number}")
        if not label:
            raise sheet.error(row, "the row has no label")
    strange = [
        label
        for k, label in enumerate(labels)
        if k >= first and k not in columns and label and any(is_number(row.at(k)) for row in rows)
    ]
    if strange := [label for label in strange if not TOTAL.fullmatch(words(label))]:
        warn(
            f"{sheet.label}, row {header.number}: left out columns that are no community: {listed(map(shown, strange))}"
        )
    ends = [labels[k] for k in columns]
    if len(set(ends)) < len(ends) and ends == starts[: len(ends)] == key.values:
        warn(f"{sheet.label}: names repeat, and were told apart by their order, which is that of the communities")
        starts = ends = [f"{label} ({k + 1})" for k, label in enumerate(ends)]
        key = Key(key.title, ends)
    elif len(set(ends)) < len(ends):
        twice = next(label for label in ends if ends.count(label) > 1)
        raise sheet.error(header, f"{shown(twice)} heads two columns; give each community an id of its own")
    seen: dict[str, int] = {}
    for row, label in zip(rows, starts):
        if seen.setdefault(label, row.number) != row.number:
            raise sheet.error(row, f"{shown(label)} also heads row {seen[label]}; give each community an id of its own")
    entries = [Entry(row.number, a, b, row.at(k)) for row, a in zip(rows, starts) for k, b in zip(columns, ends)]
    _check_diagonal(sheet, entries)
    headings = [" ".join(labels[:first]), *(" ".join(row.cells) for row in units + sheet.rows[:start]), sheet.name]
    return Entries(entries, key, "a matrix", header.number, headings)


def _body(sheet: Sheet, start: int, key: Key) -> tuple[Row, list[Row], list[Row]]:
    """The header, any row of units, and the rows of distances, with their labels on the left."""
    header = sheet.rows[start]
    below = [row for row in sheet.rows[start + 1 :] if not (is_tags(row) or is_remark(row))]
    units = [row for row in below[:1] if is_units(row) and not any(map(key.find, row.cells))]
    rows = [row for row in below[len(units) :] if key.find(row.at(0)) or not TOTAL.fullmatch(words(row.at(0)))]
    if not rows:
        raise sheet.error(header, "the matrix has no rows below its header")
    last = len(header.cells) - 1
    if key.find(header.at(0)) and not key.find(header.at(last)) and all(key.find(row.at(last)) for row in rows):
        header, *rows = (Row(row.number, row.cells[last::-1]) for row in [header, *rows])
    elif header.at(0) and all(len(row.cells) == last + 2 for row in rows) and _is_zero(rows[0].at(1)):
        header = Row(header.number, ["", *header.cells])  # R writes no corner cell
    return header, units, rows


def _is_zero(cell: str) -> bool:
    return is_missing(cell) or 0 in (parse(cell, "."), parse(cell, ","))


def _header(sheet: Sheet, keys: list[Key]) -> int | None:
    """The first row that lists communities, if it comes before the numbers."""
    for start, row in enumerate(sheet.rows[:HEAD]):
        filled = [cell for cell in row.cells if cell]
        found = max(key.reach(filled) for key in keys)
        if found >= 2 and (2 * found >= len(filled) or 2 * found > len(keys[0].values)):
            return start
        if found == 1 == len(keys[0].values) or (found == 1 and len(filled) == 1 and len(keys[0].values) == 2):
            return start
        if 2 * sum(map(is_number, filled)) > len(filled) > 2:
            return None
    return None


def _without_header(sheet: Sheet, keys: list[Key]) -> Entries | None:
    """A matrix with no labels on top: its columns follow its rows, and unlabelled rows follow the communities."""
    size = len(keys[0].values)
    above, rows = sheet.rows[:-size], sheet.rows[-size:]
    if len(rows) < size or size < 2 or any(_holds_data(row, keys) for row in above):
        return None
    for side in (0, 1):
        cells = [row.cells[side:] for row in rows]
        if any(any(line[size:]) or not _is_zero(line[k] if k < len(line) else "") for k, line in enumerate(cells)):
            continue
        if max(map(len, cells)) < size or not all(is_number(c) or is_missing(c) for line in cells for c in line):
            continue
        labels = [row.at(0) if side else str(k) for k, row in enumerate(rows)]
        key = best_key(keys, labels) if side else Key("their order", labels)
        if not side:
            warn(f"{sheet.label} has no ids, so its rows and columns were taken to be in the communities' order")
        entries = [
            Entry(row.number, a, b, row.at(k + side)) for row, a in zip(rows, labels) for k, b in enumerate(labels)
        ]
        return Entries(entries, key, "a matrix", rows[0].number, [*(" ".join(row.cells) for row in above), sheet.name])
    return None


def _holds_data(row: Row, keys: list[Key]) -> bool:
    """Whether a row is more than a title: it has several cells, or a community's label."""
    return sum(map(bool, row.cells)) > 2 or any(key.reach(row.cells) for key in keys)


def _check_diagonal(sheet: Sheet, entries: list[Entry]) -> None:
    """A zero beside a diagonal that is not zero means that the cells have slipped."""
    own = {entry.row: entry for entry in entries if entry.start == entry.end and not _is_zero(entry.cell)}
    for entry in entries:
        if entry.row in own and not is_missing(entry.cell) and _is_zero(entry.cell):
            raise InputError(
                f"{sheet.label}, row {entry.row}: {shown(entry.start)} is {shown(own[entry.row].cell)} from itself "
                f"and 0 from {shown(entry.end)}; the cells seem not to line up with the header"
            )
