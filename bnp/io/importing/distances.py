"""A distance table of any shape, as a matrix of km in the communities' order."""

import re

import numpy as np

from bnp.domain.limits import MOST_COMMUNITIES
from bnp.errors import InputError, shown, warn
from bnp.io.importing.answers import measure_answer
from bnp.io.importing.communities import Communities
from bnp.io.importing.entries import Entries, Entry
from bnp.io.importing.labels import Key, keys_of
from bnp.io.importing.numerals import Kind, is_missing, parse, read_numbers
from bnp.io.importing.options import Options
from bnp.io.importing.pairs import has_pair_header, has_three_columns, read_pairs
from bnp.io.importing.positions import Array
from bnp.io.importing.readers import read_file
from bnp.io.importing.scale import typical_detour
from bnp.io.importing.services import Answer
from bnp.io.importing.sheets import HEAD, Sheet, choose_sheet
from bnp.io.importing.square import read_square
from bnp.io.importing.text import listed
from bnp.io.importing.units import KM, NO_TIMES, final_unit, stated_unit

_SUFFIX = re.compile(r"(.*\d) ?(km|m|mi)", re.IGNORECASE)
_TIME = re.compile(r"\d+:\d\d(:\d\d)?|[\d.,]+ ?(mins?|minutes?|mn|h|hrs?|hours?|s|secs?)(\b|\d).*", re.IGNORECASE)


def read_distances(path: str, communities: Communities, options: Options, notes: list[str]) -> Array:
    content = read_file(path, options.encoding)
    if isinstance(content, Answer):
        return _both_ways(measure_answer(content, path, communities, options, notes))
    keys = keys_of(communities)

    def suits(sheet: Sheet) -> bool:
        labels = any(key.reach(row.cells) > 1 for row in sheet.rows[:HEAD] for key in keys)
        return sheet.label != communities.table.sheet.label and (labels or has_pair_header(sheet, keys))

    sheet = choose_sheet(content, path, options.distance_sheet, "--distance-sheet", suits)
    table = _entries(sheet, keys, options)
    place, size = _places(table, sheet.label, communities), len(communities.ids)
    given = [entry for entry in table.entries if not _is_no_road(entry.cell, options.no_road)]
    values, unit = _values(given, table, sheet, options, notes)
    km = _matrix(given, values, place, size, sheet.label)
    _check_pairs(km, sheet.label, size - len(communities.added))
    detour = typical_detour(km[:size, :size], communities.positions)
    unit = final_unit(unit, path, sheet.where(table.header_row), max(values, default=0), detour, table.needs_unit)
    km *= KM[unit]
    _check_zeros(km, sheet.label, communities, given, place)
    km = _both_ways(km)
    for k in range(size, len(km)):  # roads may pass through places that are no community
        np.minimum(km, km[:, k, None] + km[k], out=km)
    notes.append(f"{sheet.label}: {table.shape}, in {unit}, matched to the communities by {table.key.title}")
    return km[:size, :size]


def _entries(sheet: Sheet, keys: list[Key], options: Options) -> Entries:
    flagged = options.from_column or options.to_column or options.distance_column
    if flagged or has_pair_header(sheet, keys) or has_three_columns(sheet, keys):
        return read_pairs(sheet, keys, options)
    if square := read_square(sheet, keys):
        return square
    raise sheet.error(
        sheet.rows[0],
        f"found no matrix of the {len(keys[0].values)} communities, headed by ids such as {shown(keys[0].values[0])} "
        "(--id-column chooses others); for a row per pair, give --from-column, --to-column and --distance-column",
    )


def _is_no_road(cell: str, no_road: str | None) -> bool:
    if is_missing(cell) or cell == no_road:
        return True
    value = None if no_road is None else parse(no_road, ".")
    return value is not None and value in (parse(cell, "."), parse(cell, ","))


def _places(table: Entries, label: str, communities: Communities) -> dict[str, int]:
    """Each label's index: that of its community, or one after them all."""
    size = len(communities.ids)
    place: dict[str, int] = {}
    others: dict[str, int] = {}
    for entry in table.entries:
        for name in (entry.start, entry.end):
            if name in place:
                continue
            found = table.key.find(name)
            if len(found) > 1:
                raise InputError(
                    f"{label}, row {entry.row}: {shown(name)} may be {_rows(communities, found)}; "
                    "use ids that differ in both files (--id-column names them)"
                )
            place[name] = found[0] if found else size + len(others)
            if not found:
                others[name] = entry.row
    strange = listed(f"{shown(name)} (row {row})" for name, row in others.items())
    if absent := sorted(set(communities.planned()) - set(place.values())):
        raise InputError(
            f"{label} has no distances for {listed(map(communities.called, absent))} "
            f"({communities.where(absent[0])}); "
            + (
                f"it has {strange} instead: correct the ids, or choose others with --id-column"
                if others
                else "add them"
            )
            + (", or name a clinic's community in a column" if absent[-1] >= len(communities.table.rows) else "")
        )
    if size + len(others) > MOST_COMMUNITIES:
        raise InputError(f"{label} names more than the limit of {MOST_COMMUNITIES} places")
    if others:
        warn(f"{label}: not among the communities, so only passed through: {strange}")
    return place


def _rows(communities: Communities, found: list[int]) -> str:
    source = communities.table
    if max(found) >= len(source.rows):
        return f"the place in {' or in '.join(map(communities.where, found))}"
    return f"the community in row {' or '.join(str(source.rows[k].number) for k in found)} of {source.sheet.label}"


def _values(
    given: list[Entry], table: Entries, sheet: Sheet, options: Options, notes: list[str]
) -> tuple[list[float], str | None]:
    def where(k: int) -> str:
        return f"{sheet.label}, row {given[k].row}, {shown(given[k].start)} to {shown(given[k].end)}"

    cells, headings = [entry.cell for entry in given], table.headings
    if (timed := next((k for k, cell in enumerate(cells) if _TIME.fullmatch(cell)), None)) is not None:
        raise InputError(f"{where(timed)}: {shown(cells[timed])} is a time; {NO_TIMES}")
    suffixed = {k: form for k, cell in enumerate(cells) if (form := _SUFFIX.fullmatch(cell))}
    for k, form in suffixed.items():
        first = next(iter(suffixed.values()))[2].lower()
        if form[2].lower() != first:
            raise InputError(f"{where(k)}: {shown(cells[k])} is not in {first}, as earlier cells are; use one unit")
        cells[k], headings = form[1], [first]
    if suffixed and stated_unit(table.headings[:1], options.unit, sheet.label) not in (None, headings[0]):
        raise InputError(f"{where(min(suffixed))}: this cell is in {headings[0]}, unlike the table; use one unit")
    unit = stated_unit(headings, options.unit, sheet.where(table.header_row))
    hint = {",": ".", ";": ","}.get(sheet.separator, "")
    kind: Kind = "metres" if unit in ("m", "ft") else "km"
    values = read_numbers(cells, where, kind, options.distance_decimal, "--distance-decimal", notes, hint)
    for k, value in enumerate(values):
        if value < 0:
            raise InputError(
                f"{where(k)}: {shown(cells[k])} is negative; if it means no road, give --no-road={value:g}"
            )
    return values, unit


def _matrix(given: list[Entry], values: list[float], place: dict[str, int], size: int, label: str) -> Array:
    matrix = np.full((max(size, max(place.values(), default=0) + 1),) * 2, np.inf)
    twice, own = [], []
    for entry, value in zip(given, values):
        i, j = place[entry.start], place[entry.end]
        if i == j and value > 0:
            own.append(str(entry.row))
        elif matrix[i, j] not in (np.inf, value):
            twice.append(str(entry.row))
        matrix[i, j] = min(matrix[i, j], value)
    if twice:
        warn(
            f"{label}, row {listed(dict.fromkeys(twice))}: a pair comes again with another distance; the shorter counts"
        )
    if own:
        warn(f"{label}, row {listed(own)}: the distance from a place to itself was set to 0")
    np.fill_diagonal(matrix, 0)
    return matrix


def _check_pairs(km: Array, label: str, size: int) -> None:
    """Distances to clinics look like roads through junctions, but would send every neighbour by way of a clinic."""
    given = np.isfinite(_both_ways(km)) & ~np.eye(len(km), dtype=bool)
    if size < 2 or given[:size, :size].any() or not given.any():
        return
    cause = f"{label} has no distance between two communities, only to other places"
    if size > 2 and len(km) > size + 1 and given[:size, size:].all():
        raise InputError(f"{cause}, such as clinics; it must measure from community to community")
    warn(f"{cause}; that is right for roads through junctions, and wrong for distances to clinics")


def _check_zeros(km: Array, label: str, communities: Communities, given: list[Entry], place: dict[str, int]) -> None:
    """Many tables write 0 for no road, and a single such zero would shorten every route near it."""
    size = len(communities.ids)
    padding = (km == 0) & (km.T > 0) & np.isfinite(km.T)
    km[padding] = np.inf  # the unused half of a triangle
    zero = (np.minimum(km, km.T) == 0)[:size, :size] & ~np.eye(size, dtype=bool)
    if communities.positions is not None:
        points = communities.positions.points
        zero &= ~(points[:, None] == points[None]).all(axis=-1)
    if not zero.any():
        return
    # Two places at one spot are equally far from all the others, and have no other zeros than those they share.
    full = _both_ways(km)
    pairs = list(zip(*np.nonzero(np.triu(zero))))
    for i, j in pairs:
        both = np.isfinite(full[i]) & np.isfinite(full[j])
        if not np.allclose(full[i, both], full[j, both], rtol=0.1, atol=1):
            row = next(e.row for e in given if {place[e.start], place[e.end]} == {i, j})
            raise InputError(
                f"{label}, row {row}: {communities.called(i)} is 0 from {communities.called(j)}, yet they differ in "
                "their distances to others; if 0 means no road, give --no-road 0"
            )
    names = listed((f"{communities.called(i)} and {communities.called(j)}" for i, j in pairs), 4)
    warn(f"{label}: 0 km apart: {names}; if 0 means no road, give --no-road 0")


def _both_ways(km: Array) -> Array:
    """A distance given in one direction holds for both."""
    return np.where(np.isinf(km), km.T, km)
