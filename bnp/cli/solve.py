"""`bnp solve`: find the cheapest plan, within limits that cover the whole command."""

import argparse
import sys
from contextlib import nullcontext

from bnp.cli.flags import add_parameter_flags, add_solver_flags
from bnp.cli.signals import on_interrupt
from bnp.cli.streams import reserved_stdout


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="an instance file, or a bundled one such as district1a")
    add = parser.add_argument_group("input and output").add_argument
    add("--start", metavar="RESULT", help="begin from the plan in a result file")
    add("-o", "--output", metavar="RESULT", help="write the result file, anew at each better plan and each checkpoint")
    add("--tree", metavar="FILE", help="write the search tree as .json, .png, .svg or .pdf; else for Graphviz")
    add("--trace", metavar="FILE", help="write what happens at each node, for `bnp explore` and bnp.read_trace")
    add("--certificate", metavar="PROOF", help="write a proof of the lower bound, for `bnp check --certificate`")
    add("--json", action="store_true", help="print the result file, and nothing else, on standard output")
    add("--statistics", action="store_true", help="also show what each plug-in did, and the bounds at the root")
    add("-q", "--quiet", action="store_true", help="show no progress and no tables")
    add = parser.add_argument_group("long searches", "See also --processes and --cutoff.").add_argument
    add("--checkpoint", metavar="FILE", help="save the search in this file, and go on from it if it exists")
    add("--checkpoint-every", type=float, metavar="SECONDS", help="how often to save it (default 60)")
    add("--scheduler", metavar="ADDRESS", help="spread the tree over the Dask cluster at this address")
    add_parameter_flags(parser)
    add_solver_flags(parser)


def run(args: argparse.Namespace) -> int:
    signals: list[bool] = []
    with (
        on_interrupt(lambda: signals.append(True), keep=args.ends_process),
        reserved_stdout(keep=args.ends_process) if args.json else nullcontext(sys.stdout) as stdout,
    ):
        from bnp.cli.solving import Command  # loads NumPy, so the signals are caught first

        command = Command(args, stdout)
        with on_interrupt(command.interrupt, keep=args.ends_process):
            if signals:
                command.interrupt()
            return command.run()
