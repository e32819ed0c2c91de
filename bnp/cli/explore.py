"""`bnp explore`: show a trace as a web page, or two side by side."""

import argparse

from bnp.errors import InputError, whole
from bnp.io.files import check_output, is_stream, write_atomically
from bnp.text.console import plain


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Try: bnp solve towns03 -D 60 --trace t.jsonl, and then: bnp explore t.jsonl --output t.html"
    add = parser.add_argument
    add("traces", nargs="+", metavar="TRACE", help="a file that `bnp solve --trace` wrote; or two, to compare them")
    add("--output", "-o", required=True, metavar="PAGE.html", help="write one web page that works offline")
    add("--nodes", type=int, metavar="N", help="the most nodes of a trace that the page holds (default 5000)")


def run(args: argparse.Namespace) -> int:
    from bnp.explore.page import MOST_NODES, page
    from bnp.inspection.replay import Replay

    if len(args.traces) > 2:
        raise InputError(f"a page shows one trace or two, not {len(args.traces)}")
    most_nodes = MOST_NODES if args.nodes is None else whole("--nodes", args.nodes, 1)
    check_output(args.output, args.traces)
    write_atomically(args.output, page(list(map(Replay, args.traces)), most_nodes))
    if not is_stream(args.output):
        print(plain(f"wrote {args.output}"))
    return 0
