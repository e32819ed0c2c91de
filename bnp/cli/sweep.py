"""`bnp sweep`: a grid over parameters, options and methods, with the changes against the base case."""

import argparse

from bnp.cli.experiments import arguments
from bnp.cli.experiments.comparison import method_configurations
from bnp.cli.experiments.conduct import check_outputs, conduct, verdict
from bnp.errors import whole
from bnp.experiments.analysis.contradictions import contradictions
from bnp.experiments.analysis.cycles import cycle_shares
from bnp.experiments.analysis.known import known_values
from bnp.experiments.analysis.provenance import provenance
from bnp.experiments.analysis.sweep_tables import sweep_tables
from bnp.experiments.analysis.trade_off import draw_trade_off
from bnp.experiments.design.cases import read_cases
from bnp.experiments.design.sweep import Sweep
from bnp.io.formats import locate
from bnp.io.pictures import check_picture
from bnp.io.tables import check_export, export
from bnp.text.console import out, say


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s INSTANCE... [flags]"
    parser.epilog = (
        "Try: bnp sweep district2a -D 30 40 --max-population 250 300 350, or: bnp sweep district2a "
        "--budget 200:800:100 --plot cover.png. A list in --set is swept too."
    )
    add = parser.add_argument
    add("instances", nargs="+", metavar="INSTANCE", help="a file, or a bundled name such as district1a")
    add("--method", nargs="+", action="extend", metavar="NAME", help="bnp, paper, two-step; the first is the base")
    add("--time-limit", type=float, default=arguments.TIME_LIMIT, metavar="SECONDS", help="of each cell (default 300)")
    add("--seed", type=int, default=0, metavar="N", help="of every cell (default 0)")
    add("--cold", action="store_true", help="start no cell from the plan of another")
    add("--plot", metavar="FILE", help="draw the cost, or under a budget the people covered, as .png, .svg or .pdf")
    arguments.add_grid_flags(parser)
    arguments.add_passed_flags(parser)
    arguments.add_running_flags(parser, "sweep.jsonl")


def run(args: argparse.Namespace) -> int:
    methods = method_configurations(args.method or ["bnp"], args.passed, args.time_limit)
    sweep = Sweep.over(read_cases(args.instances), arguments.grid(args), methods, args.one_at_a_time)
    jobs = sweep.jobs(whole("--seed", args.seed, 0, 2**31 - 2), warm=not args.cold)
    check_outputs(args, [*map(locate, args.instances), *methods[0].files], [args.plot] * bool(args.plot))
    if args.plot:
        check_picture(args.plot, "--plot")
    known = known_values([job.case for job in jobs])

    runs = conduct(jobs, args)
    faults = contradictions(runs, known)
    setup = provenance(runs) + "".join(f" CONTRADICTION: {fault}." for fault in faults)
    tables, joined = sweep_tables(sweep, runs, cycle_shares(runs) if sweep.compares_methods else {}, setup)
    for path in args.export:
        export(joined if check_export(path) == "csv" else tables, path)
    if args.plot:
        draw_trade_off(sweep, runs, args.plot)
    for table in tables:
        table.show(out())
    if not args.quiet:
        say(f"Wrote {', '.join([args.output, *args.export, *filter(None, [args.plot])])}")
    return verdict(runs, faults)
