"""`bnp discover`: valid inequalities for small pieces of a district."""

import argparse
from typing import Any

from bnp.cli.flags import add_parameter_flags, add_plugin_flags, parameter_changes, seconds_left, solver_settings
from bnp.cli.progress import status_line
from bnp.errors import InputError
from bnp.params.discovery import COMMUNITIES, DISCOVER_SECONDS, FINDINGS
from bnp.text.console import plain
from bnp.text.figures import counted


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Try: bnp discover towns03 -D 60 --output found. Exit status: 0 with a finding, 1 without."
    add = parser.add_argument
    add("instance", metavar="INSTANCE", help="an instance file or a bundled one; with --node, a trace")
    add("--output", "-o", required=True, metavar="FOLDER", help="the folder for the findings")
    add("--node", type=int, metavar="NUMBER", help="look around this node of a trace, in place of the root")
    terms = "kinds of term, such as serves or floor, or patterns, such as 'floor(visits(S) / 3).at(i)'"
    add("--terms", nargs="+", action="extend", metavar="TERM", help=terms)
    add("--seed", type=int, metavar="N", help="seed of the solves (default 0)")
    add("--quiet", action="store_true", help="show no progress")
    add = parser.add_argument_group("limits").add_argument
    limit = f"for it all (default {DISCOVER_SECONDS:g})"
    add("--time-limit", type=float, default=DISCOVER_SECONDS, metavar="SECONDS", help=limit)
    add("--findings", type=int, default=FINDINGS, metavar="N", help=f"stop after so many (default {FINDINGS})")
    size = f"the most of a piece, before it is shrunk (default {COMMUNITIES})"
    add("--communities", type=int, default=COMMUNITIES, metavar="N", help=size)
    add_parameter_flags(parser)
    add_plugin_flags(parser)


def run(args: argparse.Namespace) -> int:
    from bnp.discovery import Discovery
    from bnp.discovery.search import discover

    keywords = solver_settings(args) | {"findings": args.findings, "communities": args.communities}
    subject = _subject(args, keywords)
    keywords["time_limit"] = seconds_left(args)
    with status_line("looking for pieces with a gap", args.quiet) as show:

        def progress(so_far: Discovery) -> None:
            show(f"{counted(so_far.pieces, 'piece')} solved, {counted(len(so_far.findings), 'finding')}")

        discovery = discover(subject, output=args.output, terms=args.terms, progress=progress, **keywords)
    print(discovery)
    if not discovery.findings:
        return 1
    print()
    print(plain(f"wrote {args.output}, with an instance and a plug-in for each finding"))
    return 0


def _subject(args: argparse.Namespace, keywords: dict[str, Any]) -> Any:
    """The instance, or the node of a trace. A trace takes the plug-ins out of the keywords."""
    from bnp.inspection.trace import read_trace
    from bnp.io.formats import read

    changes = parameter_changes(args)
    if args.node is None:
        return read(args.instance).with_parameters(**changes)
    if changes:
        raise InputError(f"a node has the parameters of its trace, so {next(iter(changes))} cannot be changed")
    return read_trace(args.instance, plugins=keywords.pop("plugins", ())).node(args.node)
