"""What a user can say about the files when they do not speak for themselves."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from bnp.errors import InputError, items, number, shown, unknown

EITHER, STAFF, CLINICS = (
    "road layer or distance table",
    "staff and clinics in the communities' table",
    "file of clinics",
)
OF_CLINICS = ("where", "id_column", "name_column", "lon_column", "lat_column", "position_column", "crs", "sheet")
"""The options of the communities' file that have a twin for the clinics' file."""


class Condition(NamedTuple):
    column: str
    sign: str
    value: str

    def __str__(self) -> str:
        return "".join(self)


def _option(group: str, metavar: str, meaning: str, default: Any = None) -> Any:
    return field(default=default, metadata={"group": group, "metavar": metavar, "help": meaning})


@dataclass(frozen=True)
class Options:
    """Each field is a keyword of `import_instance` and, with dashes, a flag of `bnp import`."""

    where: Sequence[Condition] = _option(
        "communities", "COLUMN=VALUE", "keep these rows (or COLUMN!=VALUE); A,B is either; repeatable", ()
    )
    id_column: str | None = _option("communities", "COLUMN", "ids (a COLUMN is a header, or a number from 1)")
    name_column: str | None = _option("communities", "COLUMN", "names")
    population_column: str | None = _option("communities", "COLUMN", "populations")
    lon_column: str | None = _option("communities", "COLUMN", "longitudes, or eastings with --crs")
    lat_column: str | None = _option("communities", "COLUMN", "latitudes, or northings with --crs")
    position_column: str | None = _option("communities", "COLUMN", "whole positions, such as ODK's, DHIS2's or WKT")
    axis_order: str | None = _option("communities", "lat,lon|lon,lat", "of the two numbers in such a column")
    crs: str | None = _option("communities", "CRS", "of the positions: such as EPSG:32629, or km or m on a plane")
    sheet: str | None = _option("communities", "NAME", "the workbook's sheet, or the layer of points")
    encoding: str | None = _option("communities", "NAME", "of text files that are not Unicode, such as cp1250")
    decimal: str | None = _option("communities", "point|comma", "the decimal mark")
    skip_incomplete: bool = _option("communities", "", "leave out rows that lack a population or position", False)

    min_workers_column: str | None = _option(STAFF, "COLUMN", "the fewest workers (each of these four may be: none)")
    max_workers_column: str | None = _option(STAFF, "COLUMN", "the most workers")
    leader_column: str | None = _option(STAFF, "COLUMN", "yes where a leader is based, no where none may be")
    clinic_column: str | None = _option(STAFF, "COLUMN", "yes where there is a clinic")
    leader_no: str | None = _option(STAFF, "forbids|allows", "what no or 0 does to a new leader (default forbids)")

    clinics_community_column: str | None = _option(CLINICS, "COLUMN", "the id or name of the community that it is in")
    clinics_metres: float = _option(CLINICS, "M", "a clinic this near a community is in it (default 100)", 100.0)
    clinics_where: Sequence[Condition] = _option(CLINICS, "COLUMN=VALUE", "keep these clinics, as --where does", ())
    clinics_id_column: str | None = _option(CLINICS, "COLUMN", "ids")
    clinics_name_column: str | None = _option(CLINICS, "COLUMN", "names")
    clinics_lon_column: str | None = _option(CLINICS, "COLUMN", "longitudes, or eastings")
    clinics_lat_column: str | None = _option(CLINICS, "COLUMN", "latitudes, or northings")
    clinics_position_column: str | None = _option(CLINICS, "COLUMN", "whole positions")
    clinics_crs: str | None = _option(CLINICS, "CRS", "of the positions (default for x and y: that of --crs)")
    clinics_sheet: str | None = _option(CLINICS, "NAME", "the workbook's sheet, or the layer of points")

    unit: str | None = _option("distance table", "km|m|mi", "the unit of the distances")
    from_column: str | None = _option("distance table", "COLUMN", "origins, in a table with a row per pair")
    to_column: str | None = _option("distance table", "COLUMN", "destinations")
    distance_column: str | None = _option("distance table", "COLUMN", "distances")
    distance_sheet: str | None = _option("distance table", "NAME", "the workbook's sheet")
    distance_decimal: str | None = _option("distance table", "point|comma", "the decimal mark")
    no_road: str | None = _option("distance table", "VALUE", "what stands for no direct road, such as 0 or -1")

    layer: str | None = _option("road layer", "NAME", "the layer, in a file that has several")
    roads_where: Sequence[Condition] = _option(
        "road layer", "COLUMN=VALUE", "keep these lines, as --where keeps rows", ()
    )
    roads_crs: str | None = _option("road layer", "CRS", "of the layer, if it states none or a wrong one")
    join_metres: float = _option("road layer", "M", "join lines that come this close (default 25)", 25.0)
    far_km: float = _option("road layer", "KM", "report communities farther from a road (default 2)", 2.0)
    margin_km: float = _option("road layer", "KM", "use roads this far around the communities (default 100)", 100.0)
    main_network: bool = _option("road layer", "", "attach communities to the main connected network only", False)

    footpaths: float | None = _option(EITHER, "KM", "neighbours this near walk straight (default 1; 0 with a table)")
    footpath_detour: float = _option(EITHER, "FACTOR", "a footpath's km per straight km (default 1.2)", 1.2)

    def __post_init__(self) -> None:
        number("--footpaths", 0 if self.footpaths is None else self.footpaths, 0, 100)
        number("--footpath-detour", self.footpath_detour, 1, 100)
        number("--join-metres", self.join_metres, 0, 2000)
        number("--far-km", self.far_km)
        number("--clinics-metres", self.clinics_metres, 0, 50_000)
        number("--margin-km", self.margin_km, 0, 5000, above=True)
        for f in fields(self):
            value = getattr(self, f.name)
            if f.default == ():
                object.__setattr__(self, f.name, _conditions(flag(f.name), value))
            elif f.type == str | None and value is not None:
                object.__setattr__(self, f.name, str(value))
                if "|" in f.metadata["metavar"] and value not in (choices := f.metadata["metavar"].split("|")):
                    raise InputError(
                        f"{flag(f.name)} must be one of {', '.join(map(repr, choices))}, not {shown(value)}"
                    )

    def of_clinics(self) -> "Options":
        """The options by which the clinics' file is read, as if it were the communities'."""
        return replace(self, **{name: getattr(self, f"clinics_{name}") for name in OF_CLINICS})

    @classmethod
    def given(cls, keywords: dict[str, Any], groups: Sequence[str]) -> "Options":
        """Options from keywords, all of which must belong to `groups`."""
        known = {f.name: f.metadata["group"] for f in fields(cls)}
        for name, value in keywords.items():
            if name not in known:
                raise unknown("option", name, known)
            if value is not None and known[name] not in groups:
                raise InputError(f"{flag(name)} is for a {known[name]}, and none was given")
        return cls(**{name: value for name, value in keywords.items() if value is not None})


def _conditions(name: str, given: Any) -> Sequence[Condition]:
    """From one text COLUMN=VALUE, a list of such, or a dictionary whose values may be lists."""
    if isinstance(given, tuple) and all(isinstance(condition, Condition) for condition in given):
        return given
    if isinstance(given, Mapping):
        lists = {key: value if isinstance(value, list | tuple | set) else [value] for key, value in given.items()}
        return tuple(Condition(str(column), "=", ",".join(map(str, values))) for column, values in lists.items())
    conditions = []
    for text in items(name, [given] if isinstance(given, str) else given, str):
        if (form := re.fullmatch(r"\s*([^=]*?[^=\s])\s*(!=|=)(.*)", text, re.DOTALL)) is None:
            raise InputError(f"{name} must be COLUMN=VALUE or COLUMN!=VALUE, not {shown(text)}")
        conditions.append(Condition(*form.groups()))
    return tuple(conditions)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


@contextmanager
def flags_as(prefix: str, names: Sequence[str], notes: list[str]) -> Iterator[None]:
    """While a second file is read as a first would be, let the error and the notes name that file's own flags."""
    twins = re.compile(rf"(?<![\w-])--({'|'.join(flag(name)[2:] for name in names)})(?![\w-])")
    start = len(notes)
    try:
        yield
    except InputError as error:
        raise InputError(twins.sub(rf"--{prefix}-\1", str(error))) from None
    notes[start:] = [twins.sub(rf"--{prefix}-\1", note) for note in notes[start:]]
