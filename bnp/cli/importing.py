"""`bnp import`: an instance from a table of communities and a distance table or road layer."""

import argparse
from dataclasses import fields
from pathlib import Path

import numpy as np

from bnp.cli.flags import add_parameter_flags, parameter_changes
from bnp.io.files import check_output
from bnp.io.formats import write
from bnp.io.importing import import_instance
from bnp.io.importing.options import Options, flag
from bnp.text.console import say


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("communities", metavar="COMMUNITIES", help="a CSV, TSV or xlsx table, or a layer of points")
    way = parser.add_mutually_exclusive_group(required=True).add_argument
    way("--distances", metavar="TABLE", help="a matrix, a row per pair, or a routing service's JSON answer")
    way("--roads", metavar="LAYER", help="a Shapefile (or its zip), GeoPackage, GeoJSON or KML; needs the extra [gis]")
    way("--straight-line", type=float, metavar="FACTOR", help="take straight lines times this, such as 1.4")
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
    add_parameter_flags(parser)


def run(args: argparse.Namespace) -> int:
    inputs = [args.communities, args.distances, args.roads]
    shapefiles = [Path(name) for name in inputs if name and name.lower().endswith(".shp")]
    sides = (".shx", ".dbf", ".prj", ".cpg")
    inputs += [file.with_suffix(s) for file in shapefiles for side in sides for s in (side, side.upper())]
    check_output(args.output, inputs)
    instance = import_instance(
        args.communities,
        distances=args.distances,
        roads=args.roads,
        straight_line=args.straight_line,
        name=args.name,
        source=args.source,
        parameters=parameter_changes(args),
        log=say,
        **{f.name: getattr(args, f.name) for f in fields(Options)},
    )
    km = instance.distances
    write(instance, args.output)
    apart = int(np.isinf(km).sum()) // 2
    say(
        f"Wrote {args.output}: {len(instance.ids)} communities, {instance.population.sum():,.0f} people, "
        f"up to {km[np.isfinite(km)].max():.2f} km apart" + (f"; no road joins {apart} of the pairs" if apart else "")
    )
    return 0
