"""What a user can say about a season."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from bnp.domain.seasons import Season
from bnp.errors import InputError, about, identifier, items, number, shown, unknown
from bnp.io.files import file_name
from bnp.io.importing.numerals import parse
from bnp.io.importing.options import Options, flag

REST = "rest of the year"
OF_TABLE = ("unit", "distance_sheet", "distance_column", "from_column", "to_column", "distance_decimal", "no_road")
OF_LAYER = ("roads_where", "layer", "roads_crs")
"""The options that a season may set for its own table or layer."""
OWN = {
    "share": ("SHARE", "its part of the year: 0.4, 40% or 5/12; one season may go without, and takes the rest"),
    "speed": ("N", "km/h of a leader in it"),
    "distances": ("TABLE", "its distances, in any form that --distances reads"),
    "roads": ("LAYER", "the roads that stay open"),
    "roads_where": ("COLUMN=VALUE", "the lines that stay open, of that layer or else of --roads; repeatable"),
    "link_km": ("KM", "where a road is closed, take an open one that is so much farther (default 0.1)"),
    "footpaths": ("KM", "only footpaths this short stay open (default: all; 0: none)"),
}
"""A season's keys beside `name` and those options, each with the metavar and the help of its flag."""
KEYS = tuple(dict.fromkeys((*OWN, *OF_TABLE, *OF_LAYER)))
_WHOLE = 1e-6


@dataclass(frozen=True)
class SeasonOptions:
    """`season` has no distances yet. They come from `distances` or `roads`, if any, as `options` say."""

    season: Season
    distances: str | None
    roads: str | None
    options: Options
    link_km: float
    footpaths: float


def season_options(given: Any, options: Options, distances: str | None, roads: str | None) -> list[SeasonOptions]:
    """The seasons of a whole year. `options`, `distances` and `roads` are the import's own."""
    seasons = [_keys(season) for season in items("seasons", [given] if isinstance(given, Mapping) else given)]
    shares = [_share(season) for season in seasons]
    rest = round(1 - math.fsum(filter(None, shares)), 12)
    if shares == [None] or shares.count(None) > 1:
        raise InputError(
            f"the season {shown(seasons[shares.index(None)]['name'])} needs its --season-share of the year"
        )
    if rest < -_WHOLE or (None in shares and rest <= _WHOLE):
        left = f", which leaves none for {shown(seasons[shares.index(None)]['name'])}" if None in shares else ""
        raise InputError(f"the seasons' shares add up to {1 - rest:.12g} of the year{left}; lower a --season-share")
    if seasons and None not in shares and rest > _WHOLE:
        seasons, shares = [{"name": REST}, *seasons], [None, *shares]
    return [_season(season, share or rest, options, distances, roads) for season, share in zip(seasons, shares)]


def _keys(season: Any) -> dict[str, Any]:
    if not isinstance(season, Mapping):
        raise InputError(
            f"a season must be a dictionary such as {{'name': 'rainy', 'share': 0.4}}, not {shown(season)}"
        )
    for key in season:
        if key not in ("name", *KEYS):
            raise unknown("key of a season", key, ("name", *KEYS))
    if season.get("name") is None:
        raise InputError("a season needs a name, as in --season rainy")
    given = {key: value for key, value in season.items() if value is not None}
    return given | {"name": identifier("a season's name", season["name"])}


def _share(season: dict[str, Any]) -> float | None:
    if (share := season.get("share")) is None:
        return None
    if isinstance(share, str):
        part, _, whole = share.replace("%", "/100").replace(",", ".").partition("/")
        above, below = parse(part.strip(), "."), parse(whole.strip() or "1", ".")
        share = above / below if above is not None and below else None
    try:
        return number("share", share, 0, 1, above=True)
    except InputError:
        cause = f"a part of the year, such as 0.4, 40% or 5/12, not {shown(season['share'])}"
        raise InputError(f"the season {shown(season['name'])}: --season-share must be {cause}") from None


def _season(
    given: dict[str, Any], share: float, options: Options, distances: str | None, roads: str | None
) -> SeasonOptions:
    season = Season(given["name"], share, given.get("speed"))
    with about(f"the season {shown(season.name)}"):
        has_table = "distances" in given or bool(distances and given.keys() & {"distance_sheet", "distance_column"})
        has_layer = bool(given.keys() & {"roads", "roads_where", "layer"})
        if has_table and has_layer:
            raise InputError("give its distances or the roads that stay open, not both")
        if has_layer and roads is None:
            raise InputError("the roads that stay open need --roads for the whole year; else give --season-distances")
        usable = {*OF_TABLE, "footpaths"} if has_table else {*OF_LAYER, "link_km", "footpaths"} if has_layer else set()
        for key in given.keys() - {"name", "share", "speed", "distances", "roads"} - usable:
            source = "distances" if key in OF_TABLE else "roads"
            raise InputError(f"{flag(f'season_{key}')} is for a season with its own {source} (--season-{source})")
        table = file_name(given.get("distances", distances)) if has_table else None
        layer = file_name(given.get("roads", roads)) if has_layer else None
        is_same = table == distances if has_table else layer == roads and "layer" not in given
        of_file: dict[str, Any] = {} if is_same else {"distance_sheet": None, "layer": None, "roads_crs": None}
        own = {key: given[key] for key in (*OF_TABLE, *OF_LAYER) if key in given}
        changed = replace(replace(options, roads_where=(), **of_file), **own)
        if is_same:
            changed = replace(changed, roads_where=(*options.roads_where, *changed.roads_where))
        link_km = number("--season-link-km", given.get("link_km", 0.1), 0, 100)
        footpaths = number("--season-footpaths", given.get("footpaths", 100), 0, 100)
    return SeasonOptions(season, table, layer, changed, link_km, footpaths)
