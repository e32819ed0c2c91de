"""A file of clinics. Each is in one of the communities, or becomes a place of its own with population 0."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bnp.errors import InputError, shown, warn
from bnp.io.importing import spellings
from bnp.io.importing.communities import TOTAL, Communities, read_sheets
from bnp.io.importing.coordinates import position_columns, read_positions
from bnp.io.importing.labels import Key, keys_of
from bnp.io.importing.numerals import is_missing, is_number
from bnp.io.importing.options import OF_CLINICS, Options, flags_as
from bnp.io.importing.positions import Array, Positions
from bnp.io.importing.selection import selected
from bnp.io.importing.sheets import Row, Sheet, choose_sheet
from bnp.io.importing.table import Table, best_columns, find_table
from bnp.io.importing.text import listed, words

_SAME_KM = 2
"""A clinic that lies farther than this from a community is not in it, whatever its labels say."""
_ELSEWHERE_KM = 50
"""A clinic that lies farther than this from every community belongs to another district."""


class _Clinic(NamedTuple):
    """`away` holds the km to each community, NaN where they are unknown."""

    where: str
    id: str
    name: str
    community: str
    point: Array
    away: Array

    @property
    def called(self) -> str:
        return self.name or self.id or "a clinic"


def with_clinics(
    communities: Communities,
    given: str | Sheet,
    options: Options,
    notes: list[str],
    settled: Callable[[Positions], Positions],
    by_position: bool,
) -> Communities:
    """`settled` gives positions the unit that the roads show. With `by_position`, distances come from positions."""
    with flags_as("clinics", OF_CLINICS, notes):
        own = options.of_clinics()
        table = _table(given, communities, own, notes)
        columns, positions = _label_columns(table, own, notes), _positions(table, own, options.crs, notes)
        positions = positions and settled(positions)
    clinics = _clinics(table, columns, positions, communities)
    far = [np.fmin.reduce(clinic.away) > _ELSEWHERE_KM for clinic in clinics]
    cause = f"over {_ELSEWHERE_KM} km from every community"
    if all(far):
        raise table.error(f"every clinic lies {cause}; check the signs, the order of the axes and --clinics-crs")
    if any(far):
        warn(
            f"{table.sheet.label}: left out, as they lie {cause}: {listed(c.called for c, f in zip(clinics, far) if f)}"
        )
    keys, said, joined = keys_of(communities), [], communities
    for clinic in (clinic for clinic, is_far in zip(clinics, far) if not is_far):
        if (home := _home(clinic, communities, keys, options.clinics_metres / 1000, by_position)) is not None:
            staff = [fields | {"clinic": True} if k == home else fields for k, fields in enumerate(joined.staff)]
            joined = replace(joined, staff=staff)
            said.append(f"{clinic.called} in {communities.called(home)}")
        elif by_position and np.isnan(clinic.point).any():
            raise InputError(
                f"{clinic.where}: {shown(clinic.community or clinic.called)} is none of the communities, and has no "
                "position; give it one, or name its community in a column (--clinics-community-column)"
            )
        else:
            joined = _with_place(joined, clinic)
            said.append(f"{joined.called(len(joined.ids) - 1)} stands alone")
    notes.append(f"{table.sheet.label}: {listed(said, 30)}")
    return joined


def _table(given: str | Sheet, communities: Communities, options: Options, notes: list[str]) -> Table:
    flagged = options.id_column, options.name_column, options.clinics_community_column, options.lon_column
    named = {words(name) for name in (*flagged, options.position_column) if name}
    roles = (spellings.CLINIC_ID, spellings.CLINIC_NAME, spellings.HOME, spellings.LON, spellings.LAT, spellings.X)

    def score(row: Row) -> int:
        return sum(bool(best_columns(row.cells, role)) for role in roles) + len(named & set(map(words, row.cells)))

    def suits(sheet: Sheet) -> bool:
        is_other = sheet.label != communities.table.sheet.label
        return is_other and re.search(spellings.FACILITY, words(sheet.name)) is not None

    path, sheets = read_sheets(given, options.encoding, "give a table or a layer of the clinics")
    sheet = choose_sheet(sheets, path, options.sheet, "--sheet", suits)
    whole = [Row(row.number, [" ".join(row.cells).strip()]) for row in sheet.rows]
    if sheet.separator == " " and (score(whole[0]) or score(sheet.rows[0]) < 2):
        sheet = replace(sheet, rows=whole)  # one column, whose names were split at their spaces
    table = find_table(sheet, score)
    if table.header.number and not (score(table.header) or position_columns(table, options, needed=False)):
        raise table.error("there is no header; add a row that names the columns, such as name, community, lon, lat")
    table = selected(table, options.where, "--where", notes)
    totals = [row for row in table.rows if TOTAL.fullmatch(words(next(filter(None, row.cells))))]
    notes += (f"{sheet.where(row.number)}: left out as a total" for row in totals)
    if len(totals) == len(table.rows):
        raise table.error("no clinic is left below the header")
    return replace(table, rows=[row for row in table.rows if row not in totals])


def _label_columns(table: Table, options: Options, notes: list[str]) -> dict[str, int]:
    wanted = {
        "community": (options.clinics_community_column, "--clinics-community-column", spellings.HOME),
        "id": (options.id_column, "--id-column", spellings.CLINIC_ID),
        "name": (options.name_column, "--name-column", spellings.CLINIC_NAME),
    }
    columns = {role: table.named(header, flag) for role, (header, flag, _) in wanted.items() if header}
    for role, (_, _, headers) in wanted.items():
        if role not in columns and (found := [k for k in table.matching(headers) if k not in columns.values()]):
            columns[role] = found[0]
    if columns:
        notes.append(
            f"{table.sheet.label}: {', '.join(f'{role} from {table.title(k)}' for role, k in columns.items())}"
        )
    return columns


def _positions(table: Table, options: Options, usual_crs: str | None, notes: list[str]) -> Positions | None:
    """Of the rows that have one. Columns called x and y are in the communities' system, unless they have their own."""
    axes = position_columns(table, options, needed=False) or ()
    if not (rows := [row for row in table.rows if not all(is_missing(row.at(axis)) for axis in axes)]):
        return None
    if not options.crs and best_columns([table.titles[axes[0]]], spellings.X):
        options = replace(options, crs=usual_crs)
    notes.append(f"{table.sheet.label}: positions from {' and '.join(map(table.title, axes))}")
    return read_positions(replace(table, rows=rows), axes, options, notes, needed=False)


def _clinics(table: Table, columns: dict[str, int], own: Positions | None, communities: Communities) -> list[_Clinic]:
    points, theirs = {}, communities.positions
    if own is not None and theirs is not None:
        if own.unit != theirs.unit and (own.unit or theirs.unit != "degrees" or not own.could_be_degrees()):
            cause = f"the positions are not in the system of those in {theirs.table.sheet.label}"
            raise table.error(f"{cause}; name theirs with --crs, and these with --clinics-crs")
        points = {row.number: point for row, point in zip(own.table.rows, own.points)}
    clinics = []
    for row in table.rows:
        cells = (row.at(columns.get(role)) for role in ("id", "name", "community"))
        key, name, community = ("" if is_missing(cell) else str(cell) for cell in cells)
        point = points.get(row.number, np.full(2, np.nan))
        away = np.full(len(communities.ids), np.nan) if theirs is None else theirs.km_to(point)
        clinics.append(_Clinic(table.sheet.where(row.number), key, name, community, point, away))
    return clinics


def _home(clinic: _Clinic, communities: Communities, keys: list[Key], near: float, by_position: bool) -> int | None:
    """The community that the clinic's labels name, or else the one that it lies in."""
    is_placed = not np.isnan(clinic.away).all()
    is_serial = is_number(clinic.id)  # both files may count from 1
    own_id = "" if is_serial and by_position and is_placed else clinic.id
    for label in filter(None, [clinic.community] if clinic.community else [own_id, clinic.name]):
        if not (found := next(filter(None, (key.find(label) for key in keys)), None)):
            continue
        if len(found) > 1 and np.isnan(clinic.away[found]).any():
            raise InputError(
                f"{clinic.where}: {shown(label)} may be {' or '.join(map(communities.called, found))}; "
                "give that community's id, or the clinic's position"
            )
        home = min(found, key=lambda k: clinic.away[k])
        if clinic.away[home] > _SAME_KM:
            cause = f"{clinic.called} lies {clinic.away[home]:.1f} km from {communities.called(home)}"
            warn(f"{clinic.where}: {cause}, so it is not taken to be in that community")
            continue
        if label == own_id and is_serial and not is_placed and clinic.name not in ("", communities.names[home]):
            warn(
                f"{clinic.where}: {clinic.name} is taken to be in {communities.called(home)}, as both have the id "
                f"{label}; if that is chance, give the clinics other ids, or a column 'community'"
            )
        return home
    if np.fmin.reduce(clinic.away) <= near:
        return int(np.nanargmin(clinic.away))
    if clinic.community and not any(key.find(clinic.community) for key in keys):
        warn(f"{clinic.where}: {shown(clinic.community)} is none of the communities, so {clinic.called} stands alone")
    return None


def _with_place(communities: Communities, clinic: _Clinic) -> Communities:
    """The communities and, after them, a clinic that stands alone. Its id must be nobody else's."""
    key = base = clinic.id or clinic.name or clinic.community or "clinic"
    times = 0
    while key in communities.ids:
        times += 1
        key = f"{base} (clinic{f' {times}' if times > 1 else ''})"
    positions = communities.positions
    return replace(
        communities,
        ids=[*communities.ids, key],
        names=[*communities.names, clinic.name],
        population=[*communities.population, 0],
        positions=positions and replace(positions, points=np.vstack([positions.points, clinic.point])),
        keys={title: [*values, key] for title, values in communities.keys.items()},
        staff=[*communities.staff, {"clinic": True}],
        added=(*communities.added, clinic.where),
    )
