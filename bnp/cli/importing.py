"""`bnp import`: an instance from a table of communities and a distance table or road layer."""

import argparse
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bnp.cli.flags import add_parameter_flags, parameter_changes
from bnp.io.files import check_output
from bnp.io.formats import write
from bnp.io.importing import import_instance
from bnp.io.importing.options import Options, flag
from bnp.io.importing.season_options import KEYS, OWN
from bnp.text.console import say
from bnp.text.figures import counted


class _OfSeason(argparse.Action):
    """Sets the key `const` of the last season. Each --season after the first begins another."""

    def __call__(self, parser: Any, args: argparse.Namespace, value: Any, option_string: str | None = None) -> None:
        args.seasons = args.seasons or [{}]
        if self.const == "name" and "name" in args.seasons[-1]:
            args.seasons.append({})
        season = args.seasons[-1]
        if self.const == "roads_where":
            value = [*season.get(self.const, ()), value]
        elif self.const in season:
            parser.error(f"{option_string} comes twice for one season; put each season's flags after its --season")
        season[self.const] = value


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("communities", metavar="COMMUNITIES", help="a CSV, TSV or xlsx table, or a layer of points")
    way = parser.add_mutually_exclusive_group(required=True).add_argument
    way("--distances", metavar="TABLE", help="a matrix, a row per pair, or a routing service's JSON answer")
    way("--roads", metavar="LAYER", help="a Shapefile (or its zip), GeoPackage, GeoJSON or KML; needs the extra [gis]")
    way("--straight-line", type=float, metavar="FACTOR", help="take straight lines times this, such as 1.4")
    parser.add_argument("--clinics", metavar="FILE", help="a table or a layer of points with the health facilities")
    parser.add_argument("-o", "--output", required=True, metavar="INSTANCE", help="the instance file to write")
    parser.add_argument("--name", help="the instance's name (default: that of the communities file)")
    parser.add_argument("--source", default="", metavar="TEXT", help="credit and licence of the data")
    titles = dict.fromkeys(f.metadata["group"] for f in fields(Options))
    groups = {title: parser.add_argument_group(title) for title in titles}
    for f in fields(Options):
        add, meaning = groups[f.metadata["group"]].add_argument, f.metadata["help"]
        if f.default is False:
            add(flag(f.name), action="store_true", default=None, help=meaning)
        elif f.default == ():
            add(flag(f.name), action="append", metavar=f.metadata["metavar"], help=meaning)
        else:
            add(flag(f.name), type=str if f.type == str | None else float, metavar=f.metadata["metavar"], help=meaning)
    _add_season_flags(parser)
    add_parameter_flags(parser)


def _add_season_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("seasons", "The rest of the year becomes a season too, on the usual roads.")
    add = partial(group.add_argument, action=_OfSeason, dest="seasons")
    add("--season", const="name", metavar="NAME", help="a season, which the flags after it describe; repeatable")
    twins = {f.name: (f.metadata["metavar"], f"as {flag(f.name)}, for the season's file") for f in fields(Options)}
    for key in KEYS:
        metavar, meaning = (twins | OWN)[key]
        kind = float if metavar in ("N", "KM") else str
        add(flag(f"season_{key}"), const=key, type=kind, metavar=metavar, help=meaning.replace("%", "%%"))


def run(args: argparse.Namespace) -> int:
    seasons = args.seasons or ()
    inputs = [args.communities, args.distances, args.roads, args.clinics]
    inputs += [season.get(key) for season in seasons for key in ("distances", "roads")]
    shapefiles = [Path(name) for name in inputs if name and name.lower().endswith(".shp")]
    sides = (".shx", ".dbf", ".prj", ".cpg")
    inputs += [file.with_suffix(s) for file in shapefiles for side in sides for s in (side, side.upper())]
    check_output(args.output, inputs)
    instance = import_instance(
        args.communities,
        distances=args.distances,
        roads=args.roads,
        straight_line=args.straight_line,
        clinics=args.clinics,
        seasons=seasons,
        name=args.name,
        source=args.source,
        parameters=parameter_changes(args),
        log=say,
        **{f.name: getattr(args, f.name) for f in fields(Options)},
    )
    km = instance.distances
    write(instance, args.output)
    apart = int(np.isinf(km).sum()) // 2
    more = {"clinic": sum(c.clinic for c in instance.communities), "season": len(instance.seasons)}
    say(
        f"Wrote {args.output}: {np.count_nonzero(instance.population)} communities, "
        f"{instance.population.sum():,.0f} people, {''.join(f'{counted(n, what)}, ' for what, n in more.items() if n)}"
        f"up to {km[np.isfinite(km)].max():.2f} km apart" + (f"; no road joins {apart} of the pairs" if apart else "")
    )
    return 0
