"""The table of communities."""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from bnp.errors import InputError, shown, warn
from bnp.io.importing import spellings
from bnp.io.importing.coordinates import position_columns, read_positions
from bnp.io.importing.numerals import is_missing, is_number, parse, read_numbers
from bnp.io.importing.options import Options
from bnp.io.importing.positions import Array, Positions
from bnp.io.importing.readers import read_file
from bnp.io.importing.selection import selected
from bnp.io.importing.sheets import HEAD, Row, Sheet, choose_sheet
from bnp.io.importing.staff import read_staff, staff_columns
from bnp.io.importing.table import Table, best_columns, find_table
from bnp.io.importing.text import listed, words

TOTAL = re.compile(r"(grand |sub ?)?(totals?|totale|totaux|sum|summe|gesamt|ensemble|итого|всего)( general)?")


@dataclass(frozen=True)
class Communities:
    """`keys` holds the columns by which a distance table may refer to the communities, the best first.

    `staff` holds each one's fields of a programme. Clinics that stand alone come last, and `added` says from where.
    """

    table: Table
    ids: list[str]
    names: list[str]
    population: list[float]
    positions: Positions | None
    keys: dict[str, list[str]]
    staff: list[dict[str, Any]]
    added: tuple[str, ...] = ()

    def called(self, k: int) -> str:
        name = self.names[k]
        return f"{name} ({self.ids[k]})" if name and not self.ids[k].startswith(name) else self.ids[k]

    def where(self, k: int) -> str:
        rows = self.table.rows
        return self.table.sheet.where(rows[k].number) if k < len(rows) else self.added[k - len(rows)]

    def planned(self) -> list[int]:
        """Those that a plan is about: the inhabited ones and the clinics."""
        return [k for k, fields in enumerate(self.staff) if self.population[k] > 0 or fields.get("clinic")]

    def apart(self, km: Array) -> list[int]:
        """Those of them that have no way to the largest group."""
        group, planned = connected_components(np.isfinite(km), directed=False)[1], self.planned()
        largest = np.bincount(group[planned], minlength=1).argmax()
        return [k for k in planned if group[k] != largest]


def read_sheets(given: str | Sheet, encoding: str | None, advice: str) -> tuple[str, list[Sheet]]:
    """What a file or a data frame is called, and its sheets or layers."""
    path, sheets = (given.label, [given]) if isinstance(given, Sheet) else (given, read_file(given, encoding))
    if not isinstance(sheets, list):
        raise InputError(f"{path} is a routing service's answer, which goes to --distances; {advice}")
    return path, sheets


def read_communities(given: str | Sheet, options: Options, notes: list[str], need_positions: bool) -> Communities:
    flagged = [options.id_column, options.name_column, options.population_column, options.lon_column]
    named = {words(name) for name in flagged if name and not (name.isdecimal() and len(name) < 4)}
    roles = (spellings.ID, spellings.NAME, spellings.POPULATION, spellings.LON, spellings.LAT)

    def score(row: Row) -> int:
        known = sum(bool(best_columns(row.cells, role)) for role in roles) + len(named & set(map(words, row.cells)))
        numbers = any(is_number(cell) and not re.fullmatch(r"(19|20)\d\d", cell) for cell in row.cells)
        return 0 if (numbers and known < 2) or sum(map(bool, row.cells)) < 2 else known + 1

    def suits(sheet: Sheet) -> bool:
        if sheet.geometry is not None:  # clinics have ids and names too
            return bool(best_columns(sheet.rows[0].cells, spellings.POPULATION))
        return max(map(score, sheet.rows[:HEAD])) > 2

    path, sheets = read_sheets(given, options.encoding, "name the communities first")
    sheet = choose_sheet(sheets, path, options.sheet, "--sheet", suits)
    if sheet.geometry == 0 and len(sheet.rows[0].cells) == 1:
        raise InputError(f"{path} has no attributes, such as a population; a Shapefile's are in its .dbf")
    table = find_table(sheet, score)
    if table.header.number and not score(table.header):
        raise table.error("there is no header; add a row that names the columns, such as id, name, population")
    table = selected(table, options.where, "--where", notes)
    if options.population_column:
        people = table.named(options.population_column, "--population-column")
    else:
        people = table.only(table.matching(spellings.POPULATION), "population", "--population-column")
    axes = position_columns(table, options, need_positions)
    table = _without_totals(table, people, notes)
    table = _complete(table, [people, *(axes if axes and need_positions else ())], options.skip_incomplete)
    used, of_staff = {people, sheet.geometry, *(axes or ())}, list[str]()
    staff = staff_columns(table, options, used, of_staff)
    id_column, name_column, others = _label_columns(table, options, {*used, *staff.values()})
    names = table.cells(name_column) if name_column is not None else [""] * len(table.rows)
    ids = _ids(table, id_column) if id_column is not None else _ids_from_names(table, names)
    columns = [k for k in (id_column, name_column, *others) if k is not None]
    keys = {table.title(k): table.cells(k) for k in columns} or {"row numbers": ids}
    kinds: tuple[str, ...] = (
        ("x", "y") if axes and best_columns([table.titles[axes[0]]], spellings.X) else ("longitude", "latitude")
    )
    kinds = ("positions",) if axes and len(axes) == 1 else kinds
    taken = zip(("id", "name", "population", *kinds), (id_column, name_column, people, *(axes or ())))
    said = [f"{role} from {table.title(k)}" for role, k in taken if k is not None]
    if id_column is None:
        said.insert(0, "id from the names" if any(names) else "id from the row order")
    notes.append(f"{sheet.label}: {', '.join(said)}")
    population = _population(table, people, axes if axes and len(axes) == 2 else (), options, notes)
    positions = read_positions(table, axes, options, notes, need_positions) if axes else None
    notes += of_staff
    return Communities(table, ids, names, population, positions, keys, read_staff(table, staff, options, notes))


def _without_totals(table: Table, people: int, notes: list[str]) -> Table:
    """Leave out the rows that add up others: those that say only so, and those whose sum bears out their label."""

    def amount(row: Row) -> float:
        readings = [value for mark in ".," if (value := parse(row.at(people), mark)) is not None]
        return max(readings, default=0.0)

    kept: list[Row] = []
    every, so_far, section = sum(map(amount, table.rows)), 0.0, 0.0
    for row in table.rows:
        labels = [words(cell) for cell in row.cells if cell and not is_number(cell) and not is_missing(cell)]
        value, where = amount(row), f"{table.sheet.label}, row {row.number}"
        sums = value > 0 and any(math.isclose(value, s, rel_tol=1e-3) for s in (so_far, section, every - value))
        says = (
            bool(labels)
            and all(TOTAL.fullmatch(label) for label in labels)
            and not is_number(row.at(0) if people else "")
        )
        hints = any(re.search(rf"\b{TOTAL.pattern}\b", label) for label in labels)
        if says or (sums and (hints or (not labels and not row.at(0)))):
            if sums or not value:
                notes.append(f"{where}: left out as a total")
            else:
                warn(f"{where}: left out as a total, though it is not the sum of the other rows")
            section = 0
            continue
        if (hints and len(labels) == 1) or (len(table.rows) > 4 and 0 < value == every - value):
            warn(f"{where}: kept as a community, but it looks like a total; if it is one, delete it")
        kept.append(row)
        so_far, section = so_far + value, section + value
    return replace(table, rows=kept)


def _complete(table: Table, needed: list[int], skip: bool) -> Table:
    gaps = {row.number: (row, k) for row in table.rows for k in needed if is_missing(row.at(k))}
    if gaps and not skip:
        row, k = next(iter(gaps.values()))
        cause = f"{table.title(k)} is {shown(row.at(k)) if row.at(k) else 'empty'}"
        if len(gaps) > 1:
            cause += f" (rows {listed(map(str, gaps))} lack a value)"
        raise table.sheet.error(row, f"{cause}; fill it in, or leave such rows out with --skip-incomplete")
    if gaps:
        warn(f"{table.sheet.label}: left out as incomplete: row {listed(map(str, gaps), 30)}")
    rows = [row for row in table.rows if row.number not in gaps]
    if not rows:
        raise table.error("no community is left below the header")
    return replace(table, rows=rows)


def _label_columns(table: Table, options: Options, taken: set[int | None]) -> tuple[int | None, int | None, list[int]]:
    """The columns of ids and of names, and any others that tell the communities apart."""

    def variety(k: int) -> int:
        return len(set(table.cells(k)) - {""})

    personal = {k for k, t in enumerate(table.titles) if re.search(spellings.PERSON, words(f"{t} {table.extras[k]}"))}
    free = [k for k in range(len(table.titles)) if k not in taken | personal]
    coded = [k for k in free if re.fullmatch(spellings.OTHER_ID, words(table.titles[k])) or "+code" in table.extras[k]]
    text = [k for k in free if k not in coded and any(c and not is_number(c) for c in table.cells(k))]
    ids = sorted((k for k in table.matching(spellings.ID) if k in free), key=lambda k: -variety(k))
    if options.name_column:
        name: int | None = table.named(options.name_column, "--name-column")
    else:
        names = [k for k in table.matching(spellings.NAME) if k in free]
        varied = [k for k in text if k not in ids and 2 * variety(k) > len(table.rows)]
        likely = [k for k in varied if best_columns([table.titles[k]], [spellings.OTHER_NAME])]
        name = max(names or likely or varied, key=variety, default=None)
    if options.id_column:
        return table.named(options.id_column, "--id-column"), name, []
    index = [0] if 0 in free and words(table.titles[0]) in ("", "unnamed 0") else []
    others = [k for k in coded + index if variety(k) == len(table.rows) and k not in ids[:1] and k != name]
    if ids:
        return ids[0], name, [k for k in others if k not in index]
    serial = [k for k in others if name is not None and k in index and k not in text]
    first = next((k for k in others if k not in serial), None)
    return first, name, [k for k in others if k != first]


def _ids(table: Table, column: int) -> list[str]:
    seen: dict[str, int] = {}
    advice = "correct it, or choose another column with --id-column"
    for row in table.rows:
        key = str(row.at(column))
        if not key:
            raise table.sheet.error(row, f"the id in {table.title(column)} is empty; {advice}")
        if key in seen:
            raise table.sheet.error(row, f"the id {shown(key)} is also in row {seen[key]}; {advice}")
        seen[key] = row.number
    return list(seen)


def _ids_from_names(table: Table, names: list[str]) -> list[str]:
    """Names as ids, with the later of two alike numbered."""
    ids: list[str] = []
    used = set(names)
    times: Counter[str] = Counter()
    for k, name in enumerate(names):
        key = base = str(name) or str(k + 1)
        times[base] += 1
        if times[base] > 1 or (not name and base in used):
            while (key := f"{base} ({times[base]})") in used:
                times[base] += 1
            used.add(key)
        ids.append(key)
    if repeats := [key for key, name in zip(ids, names) if name and key != name]:
        warn(f"{table.sheet.label}: names repeat, and each row stays a community: {listed(map(shown, repeats))}")
    return ids


def _population(table: Table, column: int, axes: tuple[int, ...], options: Options, notes: list[str]) -> list[float]:
    def where(k: int) -> str:
        return f"{table.sheet.label}, row {table.rows[k].number}, {table.title(column)}"

    cells = table.cells(column)
    marks = {m for k in axes for cell in table.cells(k) for m in ".," if m in cell and type(cell) is str}
    hint = marks.pop() if len(marks) == 1 else ""
    if not hint and table.sheet.separator == "," and any("," in cell for cell in cells):
        hint = "."
    values = read_numbers(cells, where, "people", options.decimal, "--decimal", notes, hint)
    for k, value in enumerate(values):
        if value < 0:
            raise InputError(f"{where(k)}: a population cannot be negative, as {shown(cells[k])} is")
    return [int(value) if value.is_integer() else value for value in values]
