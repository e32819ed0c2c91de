"""`bnp plugins strength`: how strong a plug-in's cuts are."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from bnp.cli.flags import add_settings_flags, seconds_left, solver_settings
from bnp.cli.progress import status_line
from bnp.params.discovery import INSTANCES, OF_A_GIVEN_INSTANCE, OF_A_SAMPLE, STRENGTH_SECONDS
from bnp.text.console import plain
from bnp.text.figures import counted

if TYPE_CHECKING:
    from bnp.strength import Strength

PURPOSE = "say how strong cuts are: tight, facets, implied, and the gap that they close"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Try: bnp plugins strength capacity. Exit status: 0, or 1 if a cut is not valid."
    add = parser.add_argument
    add("sources", nargs="*", metavar="FILE.py|MODULE|NAME", help="plug-ins to assess; NAME is a built-in one")
    add_settings_flags(add)
    add("--output", "-o", metavar="FOLDER", help="save the instance that is shown for each weakness")
    add("--cuts", type=int, metavar="N", help=f"the most that are assessed on an instance (default {OF_A_SAMPLE.cuts})")
    routes = f"find dimensions where there are at most so many routes (default {OF_A_SAMPLE.most_routes})"
    add("--most-routes", type=int, metavar="N", help=routes)
    limit = f"give the answers so far after this long (default {STRENGTH_SECONDS:g})"
    add("--time-limit", type=float, default=STRENGTH_SECONDS, metavar="SECONDS", help=limit)
    add("--seed", type=int, default=0, metavar="N", help="seed of the instances and the solves (default 0)")
    add("--quiet", action="store_true", help="show no progress")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--instances", type=int, metavar="N", help=f"how many small ones to make (default {INSTANCES})")
    own = "use this small instance instead, with {} cuts and {} routes; repeatable".format(*OF_A_GIVEN_INSTANCE)
    add("--on", action="append", metavar="INSTANCE", help=own)


def run(args: argparse.Namespace, sources: list[str]) -> int:
    from bnp.io.files import make_folder
    from bnp.io.formats import read
    from bnp.strength import strength

    instances = [read(path) for path in args.on] if args.on else args.instances
    folder = None if args.output is None else make_folder(args.output)
    with status_line("assessing cuts", args.quiet) as show:

        def progress(so_far: "tuple[Strength, ...]") -> None:
            cuts = sum(len(each.cuts) for each in so_far)
            show(f"assessing: {counted(so_far[0].instances, 'instance')}, {counted(cuts, 'cut')}")

        given = solver_settings(args)
        given["time_limit"] = seconds_left(args)
        answers = strength(
            *sources, instances=instances, cuts=args.cuts, most_routes=args.most_routes, progress=progress, **given
        )
    print(*answers, sep="\n\n")
    if folder is not None:
        print()
        for answer in answers:
            _save(answer, folder)
    return 0 if all(answer.is_valid for answer in answers) else 1


def _save(answer: "Strength", folder: Path) -> None:
    """Write the instance of each weakness under that one's number, and over no other file."""
    from bnp.io.files import free_path, safe_stem
    from bnp.io.formats import write

    for place, ((cut, _), *_) in enumerate(answer.weaknesses.values(), 1):
        path = free_path(str(folder / f"{safe_stem(answer.name)}-weakness-{place}"), ".json")
        write(cut.instance, path)
        print(plain(f"wrote {path}"))
