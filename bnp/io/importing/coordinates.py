"""Positions as tables write them: in two columns or in one, and in some coordinate system."""

import re
from dataclasses import replace

import numpy as np

from bnp.errors import InputError, shown, warn
from bnp.io.importing import spellings
from bnp.io.importing.numerals import Kind, angle, is_missing, read_numbers
from bnp.io.importing.options import Options
from bnp.io.importing.positions import Array, Positions, checked_degrees
from bnp.io.importing.table import Table, best_columns
from bnp.io.importing.text import listed, words

_DEGREES = ("epsg:4326", "4326", "wgs84", "wgs 84", "degrees")
_STATED = re.compile(r"\+(proj|init)=\S+( \+\S+)*|\bEPSG:\d+", re.IGNORECASE)
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_FORMS = {
    form: re.compile(pattern.replace("#", _NUMBER), re.IGNORECASE)
    for form, pattern in {
        "WKT": r"(?:srid=\d+;)?(?:multi)?point ?z?m? ?\(+ ?(#) (#)(?: #)* ?\)+",
        "GeoJSON": r'(?:\{.*"coordinates" ?: ?)?\[ ?(#) ?, ?(#)(?: ?, ?#)? ?\](?:.*\})?',
        "ODK": r"(?=.*\.)(#) (#) #(?: #)?",
        "pair": r"(?=.*\d\.\d.*\d\.\d)\(? ?(#) ?[,; ] ?(#)(?: ?[,;] ?#)? ?\)?",
    }.items()
}
"""A position in one cell. WKT and GeoJSON, which DHIS2 uses, begin with the longitude, and ODK with the latitude."""


def position_columns(table: Table, options: Options, needed: bool) -> tuple[int, ...] | None:
    """A layer's points; else the columns of longitude and latitude, of x and y, or the one that holds both."""
    if options.position_column:
        return (table.named(options.position_column, "--position-column"),)
    flagged = options.lon_column or options.lat_column
    if table.sheet.geometry is not None and not flagged:
        return (table.sheet.geometry,)
    both = [(spellings.LON, spellings.LAT), (spellings.X, spellings.Y)]
    if options.crs and options.crs.casefold() not in _DEGREES:
        both.reverse()
    pairs = [(table.matching(east), table.matching(north)) for east, north in both]
    east, north = next((pair for pair in pairs if all(pair)), max(pairs, key=any))
    if options.lon_column:
        east = [table.named(options.lon_column, "--lon-column")]
    if options.lat_column:
        north = [table.named(options.lat_column, "--lat-column")]
    if not (flagged or len(east) == len(north) == 1):
        whole = [k for k in range(len(table.titles)) if _holds_positions(table.cells(k))]
        if len(whole) == 1 or (whole and needed):
            return (table.only(whole, "position", "--position-column"),)
        if not needed:
            if east or north or whole:
                flags = "--position-column" if whole else "--lon-column and --lat-column"
                warn(f"{table.sheet.label}: positions are left out; name their columns with {flags}")
            return None
    columns = table.only(east, "longitude", "--lon-column"), table.only(north, "latitude", "--lat-column")
    if columns[0] == columns[1]:
        raise table.error(
            f"{table.title(columns[0])} cannot be both axes; give --lon-column and --lat-column, or --position-column"
        )
    return columns


def read_positions(
    table: Table, columns: tuple[int, ...], options: Options, notes: list[str], needed: bool
) -> Positions:
    crs = options.crs or _stated_system(table, columns)
    title = table.titles[columns[0]]
    if len(columns) == 1:
        positions = _in_one_column(table, columns[0], options, bool(crs) and crs.casefold() not in _DEGREES)
        if not crs and positions.could_be_degrees():
            crs = "degrees"
            if columns[0] == table.sheet.geometry:
                warn(f"{table.sheet.label} states no coordinate system, and was read as degrees; if wrong, give --crs")
    else:
        if not crs and not best_columns([table.titles[k] for k in columns], spellings.X):
            crs = "degrees"
        elif not crs and "km" in words(f"{title} {table.extras[columns[0]]}").split():
            crs = "km"
        axes = [_axis(table, k, crs.casefold() in _DEGREES, options, notes) for k in columns]
        positions = Positions(np.column_stack(axes), "", table, columns)
    points, kind = positions.points, crs.casefold()
    unknown = np.isnan(points).any(axis=1) | ((points == 0).all(axis=1) & (kind not in ("", "km", "m")))
    if unknown.any() and needed:
        raise table.sheet.error(table.rows[unknown.argmax()], "the position 0, 0 stands for none; correct or empty it")
    if unknown.any():
        rows = listed(str(table.rows[k].number) for k in np.flatnonzero(unknown))
        warn(f"{table.sheet.label}: no position in row {rows}")
        points[unknown] = np.nan
    if kind in ("", "km", "m"):
        return positions.as_unit(kind)
    if kind not in _DEGREES:
        from bnp.io.importing.gis import crs_of, to_degrees

        if not options.crs:
            name = crs_of(crs, "--crs").name
            notes.append(f"{table.sheet.label}: positions in {crs if name == 'unknown' else name}, as it states")
        positions = replace(positions, points=to_degrees(points, crs, "--crs"))
    return checked_degrees(positions, needed)


def _stated_system(table: Table, columns: tuple[int, ...]) -> str:
    """That of the layer, of PostGIS's text, or in a line above the header, which is not about plain degrees."""
    if columns == (table.sheet.geometry,):
        return table.sheet.crs
    if codes := {form[1] for cell in table.cells(columns[0]) if (form := re.match(r"(?i)srid=(\d+);", cell))}:
        if len(codes) > 1:
            raise table.error(f"{table.title(columns[0])} mixes the systems {listed(sorted(codes))}; use one")
        return f"EPSG:{codes.pop()}"
    if table.matching(spellings.LON) == [columns[0]] and all(
        abs(angle(c) or 0) <= 180 for c in table.cells(columns[0])
    ):
        return ""
    lines = ((table.sheet.separator or " ").join(filter(None, row.cells)) for row in table.above)
    return next((found[0] for line in lines if (found := _STATED.search(line))), "")


def _form(cell: str) -> tuple[str, float, float] | None:
    found = ((name, form.fullmatch(cell.replace("−", "-"))) for name, form in _FORMS.items())
    return next(((name, float(numbers[1]), float(numbers[2])) for name, numbers in found if numbers), None)


def _holds_positions(cells: list[str]) -> bool:
    sample = [cell for cell in cells if not is_missing(cell)][:200]
    return 2 * sum(_form(cell) is not None for cell in sample) >= len(sample) > 0


def _in_one_column(table: Table, column: int, options: Options, projected: bool) -> Positions:
    points, forms = np.full((len(table.rows), 2), np.nan), set()
    for k, row in enumerate(table.rows):
        if is_missing(cell := row.at(column)):
            continue
        if (form := _form(cell)) is None:
            raise table.sheet.error(
                row, f"{shown(cell)} in {table.title(column)} is not one point; correct or empty it"
            )
        points[k] = form[1:]
        forms.add(form[0])
    if "ODK" in forms:
        forms.discard("pair")  # without its altitude and accuracy
    if len(forms) > 1 and forms & {"ODK", "pair"}:
        raise table.error(f"{table.title(column)} writes positions in several ways ({listed(sorted(forms))}); use one")
    order = options.axis_order or ("lat,lon" if "ODK" in forms else "lon,lat")
    if forms == {"pair"} and not (options.axis_order or projected):
        order = _order_of_pairs(table, column, points)
    points = points[:, ::-1] if order == "lat,lon" else points
    return Positions(points, "", table, (column,), order)


def _order_of_pairs(table: Table, column: int, points: Array) -> str:
    title = words(table.titles[column])
    if (np.abs(points[:, 0]) > 90).any() or re.search(r"(lon|lng).*lat|\bx ?y\b", title):
        return "lon,lat"
    if not ((np.abs(points[:, 1]) > 90).any() or re.search("lat.*(lon|lng)|geo ?point", title)):
        warn(
            f"{table.sheet.label}: {table.title(column)} was read as latitude, then longitude; "
            "if that is wrong, give --axis-order lon,lat"
        )
    return "lat,lon"


def _axis(table: Table, column: int, degrees: bool, options: Options, notes: list[str]) -> Array:
    cells = table.cells(column)
    given = [k for k, cell in enumerate(cells) if not is_missing(cell)]
    values = np.full(len(cells), np.nan)

    def where(k: int) -> str:
        return f"{table.sheet.label}, row {table.rows[given[k]].number}, {table.title(column)}"

    if not degrees:
        kind: Kind = "km" if (options.crs or "km").casefold() == "km" else "metres"
        values[given] = read_numbers([cells[k] for k in given], where, kind, options.decimal, "--decimal", notes)
        return values
    for place, k in enumerate(given):
        if (value := angle(cells[k])) is None:
            raise InputError(f"{where(place)}: {shown(cells[k])} is not a number of degrees")
        values[k] = value
    return values
