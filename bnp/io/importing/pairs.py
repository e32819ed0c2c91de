"""Origin-destination tables, with a row per pair."""

import re
from dataclasses import replace

from bnp.errors import shown
from bnp.io.importing import spellings
from bnp.io.importing.communities import TOTAL
from bnp.io.importing.entries import Entries, Entry
from bnp.io.importing.labels import Key, best_key
from bnp.io.importing.numerals import is_number
from bnp.io.importing.options import Options
from bnp.io.importing.sheets import HEAD, Row, Sheet
from bnp.io.importing.table import Table, best_columns, find_table
from bnp.io.importing.text import words
from bnp.io.importing.units import NO_TIMES, units_in

_FLAGS = "--from-column and --to-column"
_NO_LABEL = re.compile(
    r"(.* )?(rank|time|lon|lat|longitude|latitude|x|y|pop|population)( .*)?|total .*|dist.*|duration.*|geometry"
)


def has_pair_header(sheet: Sheet, keys: list[Key]) -> bool:
    """Whether a row near the top names two ends and a distance, and is not a row of communities."""
    return any(_score(row) == 3 and max(key.reach(row.cells) for key in keys) < 2 for row in sheet.rows[:HEAD])


def has_three_columns(sheet: Sheet, keys: list[Key]) -> bool:
    """Whether the rows are two labels and a number. A matrix of two or three communities is not."""
    rows = sheet.rows[:HEAD]
    alike = sum(sum(map(bool, row.cells)) == 3 and bool(row.at(0)) and is_number(row.at(2)) for row in rows)
    textual = any(not is_number(row.at(1)) and key.find(row.at(1)) for row in rows[1:] for key in keys)
    unheaded = is_number(rows[0].at(2)) and not any(key.find(rows[0].at(2)) for key in keys)
    return 2 * alike > len(rows) and (textual or unheaded or len(keys[0].values) > 3)


def read_pairs(sheet: Sheet, keys: list[Key], options: Options) -> Entries:
    named = {words(name) for name in (options.from_column, options.to_column, options.distance_column) if name}
    first = sheet.rows[0]
    if len(first.cells) == 3 and is_number(first.at(2)):
        sheet = replace(sheet, rows=[Row(first.number, ["from", "to", "distance"]), *sheet.rows])
    table = find_table(
        sheet,
        lambda row: 0 if any(map(is_number, row.cells)) else 1 + _score(row) + len(named & set(map(words, row.cells))),
    )
    rows = [row for row in table.rows if not TOTAL.fullmatch(words(row.at(0))) or keys[0].find(row.at(0))]
    table = replace(table, rows=rows)
    column = _distance_column(table, options)
    starts, ends, source = _ends(table, keys, options, column)
    entries = [Entry(row.number, a, b, row.at(column)) for row, a, b in zip(table.rows, starts, ends)]
    for row, entry in zip(table.rows, entries):
        if not (entry.start and entry.end):
            raise sheet.error(row, "the origin or the destination is empty")
    headings = [
        f"{table.titles[column]} {table.extras[column]}",
        *(" ".join(row.cells) for row in table.above),
        sheet.name,
    ]
    shape = f"pairs from {source}, distances from {table.title(column)}"
    # A GIS measures in the unit of its layer, which may be metres, feet or degrees, and a cost may be a time.
    from_gis = re.search(r"\b(input ?id|cost|total length|near)\b", " ".join(map(words, table.titles))) is not None
    return Entries(entries, best_key(keys, starts + ends), shape, table.header.number, headings, from_gis)


def _score(row: Row) -> int:
    measures = (*spellings.DISTANCE, f"(.* )?({spellings.TIME})( .*)?")
    return sum(bool(best_columns(row.cells, role)) for role in ([spellings.FROM], [spellings.TO], measures))


def _distance_column(table: Table, options: Options) -> int:
    if options.distance_column:
        return table.named(options.distance_column, "--distance-column")
    found = table.matching(spellings.DISTANCE)
    if not found and (timed := [k for k, title in enumerate(table.titles) if units_in(title) == {"times"}]):
        advice = "if they are distances, give --distance-column and --unit"
        raise table.error(f"{table.title(timed[0])} holds times; {NO_TIMES}, or {advice}")
    in_km = [k for k in found if units_in(table.titles[k]) == {"km"}]
    stems = {words(table.titles[k]).rpartition(" ")[0] for k in found}
    if len(in_km) == 1 == len(stems) and all(units_in(table.titles[k]) for k in found):
        return in_km[0]  # one distance in several units
    return table.only(found, "distance", "--distance-column")


def _ends(table: Table, keys: list[Key], options: Options, distance: int) -> tuple[list[str], list[str], str]:
    """The labels of each row's two ends, and where they were found."""
    titles = [words(title).replace(" ", "") for title in table.titles]
    arcgis = "destinationrank" in titles or {"name", "originid", "destinationid"} <= set(titles)
    if (
        arcgis
        and not (options.from_column or options.to_column)
        and not {"originname", "destinationname"} <= set(titles)
    ):
        if "name" in titles and (split := _split_names(table, titles.index("name"), keys)):
            return *split, table.title(titles.index("name"))
        if keys[0].values != [str(k + 1) for k in range(len(keys[0].values))]:
            raise table.error(
                "ArcGIS's OriginID and DestinationID are row numbers, and no Name column holds the communities' ids; "
                f"load the locations with their ids as Name, or name columns that do hold ids with {_FLAGS}"
            )
    free = [k for k, title in enumerate(table.titles) if k != distance and not _NO_LABEL.fullmatch(words(title))]
    if arcgis and "originname" in titles:
        free = [k for k in free if titles[k].endswith("name")]
    sides = [[k for k in free if re.fullmatch(role, words(table.titles[k]))] for role in (spellings.FROM, spellings.TO)]
    if not all(sides) and len(others := [k for k in free if table.titles[k]]) == 2:
        sides = [others[:1], others[1:]]
    columns = []
    for found, name, what, flag in zip(
        sides, (options.from_column, options.to_column), ("origin", "destination"), ("--from-column", "--to-column")
    ):
        if not name and len(found) > 1:
            key = best_key(keys, (cell for k in found for cell in table.cells(k)))
            reach = {k: key.reach(table.cells(k)) for k in found}
            found = [k for k in found if reach[k] == max(reach.values())]
        columns.append(table.named(name, flag) if name else table.only(found, what, flag))
    start, end = columns
    if len({start, end, distance}) < 3:
        raise table.error(f"origin, destination and distance must be three columns; name them with {_FLAGS}")
    return table.cells(start), table.cells(end), f"{table.title(start)} and {table.title(end)}"


def _split_names(table: Table, column: int, keys: list[Key]) -> tuple[list[str], list[str]] | None:
    """ArcGIS joins both ends as 'a - b', and a name may itself hold a dash."""
    names = table.cells(column)
    splits = [[(name[: m.start()], name[m.end() :]) for m in re.finditer(" [-–] ", name)] for name in names]
    parts = {part for ways in splits for way in ways for part in way}
    key = best_key(keys, parts)
    if not key.reach(parts):
        return None
    starts, ends = [], []
    for row, ways in zip(table.rows, splits):
        known = [sum(bool(key.find(part)) for part in way) for way in ways]
        if not ways or (known.count(2) > 1):
            raise table.sheet.error(row, f"cannot tell the two ends in {shown(row.at(column))}; give {_FLAGS}")
        start, end = ways[known.index(max(known))]
        starts.append(start)
        ends.append(end)
    return starts, ends
