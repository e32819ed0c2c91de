"""`bnp bench`: instances × parameters × configurations × seeds."""

import argparse
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

from bnp.cli.experiments import arguments
from bnp.cli.experiments.comparison import add_comparison_flags, configurations
from bnp.cli.experiments.conduct import check_outputs, conduct, verdict
from bnp.domain.result import COST, UNCOVERED
from bnp.errors import InputError, number, shown, whole
from bnp.experiments.analysis.across import across_table
from bnp.experiments.analysis.bench_tables import (
    NODE_SHIFT,
    best_objectives,
    phases_table,
    root_gaps,
    runs_table,
    summary_table,
)
from bnp.experiments.analysis.bounds import MOST_PANELS, bounds_table, draw_bounds
from bnp.experiments.analysis.contradictions import contradictions
from bnp.experiments.analysis.known import Known, improvements, known_values, update_known
from bnp.experiments.analysis.measures import MEASURES, TIME, WORK, Measure
from bnp.experiments.analysis.profile import draw_profile
from bnp.experiments.analysis.provenance import provenance
from bnp.experiments.analysis.remarks import differences, idle_plugins, repeated_searches, resumed_runs
from bnp.experiments.design.cases import Case, expand, read_cases
from bnp.experiments.design.job import Job, Runs
from bnp.experiments.design.suites import SUITES, suite
from bnp.io.formats import locate
from bnp.io.pictures import check_picture
from bnp.io.tables import export
from bnp.text.console import out, plain, say
from bnp.text.figures import rounded_down
from bnp.text.tables import Table

TABLES = ("runs", "summary", "phases", "bounds", "across")
_EACH_SEED = object()
"""The value of a --shuffle that names no seed."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [SUITE | INSTANCE]... [flags]"
    parser.epilog = "Try: bnp bench hard --only 'district?a' --method bnp paper --time-limit 60"
    add = parser.add_argument_group("cases").add_argument
    add("instances", nargs="*", metavar="SUITE | INSTANCE", help=f"{', '.join(SUITES)}, a file or a bundled name")
    add("--suite", nargs="+", action="extend", default=[], metavar="NAME", help="a suite; -D picks among its cases")
    add("--only", nargs="+", action="extend", metavar="PATTERN", help="keep the instances whose name fits, as in '*a'")
    add("--seeds", "--seed", nargs="+", action="extend", metavar="N", help="such as 0 1 2, or 0:4 (default 0)")
    shuffle = "shuffle each run's instance by its seed; or all by this seed"
    add("--shuffle", nargs="?", const=_EACH_SEED, metavar="SEED", help=shuffle)
    add_comparison_flags(parser)
    arguments.add_grid_flags(parser)
    arguments.add_passed_flags(parser, own=["shuffle"])
    arguments.add_running_flags(parser, "bench.jsonl")
    add = parser.add_argument_group("results").add_argument
    add("--tables", nargs="+", choices=TABLES, default=TABLES[:2], help="which to show (default: runs summary)")
    add("--measure", choices=[*MEASURES], default=TIME.name, help="what means, ratios and pictures use (default: time)")
    add("--shift", type=float, default=1.0, metavar="SECONDS", help="of the shifted geometric mean (default 1)")
    add("--profile", metavar="FILE", help="draw a performance profile as .png, .svg or .pdf")
    add("--bounds", metavar="FILE", help="draw each configuration's bounds over its runs, likewise")
    add("--known", action="append", default=[], metavar="FILE", help="more best known values, matched by name")
    add("--update-known", type=Path, metavar="FILE", help="write values that beat the best known into this file")


def run(args: argparse.Namespace) -> int:
    number("--shift", args.shift, high=1e6)
    files = [name for name in args.instances if name not in SUITES or Path(name).is_file()]
    cases = _cases(args, files)
    jobs = _jobs(args, cases)
    updated = [args.update_known] if args.update_known and args.update_known.exists() else []
    known = known_values(cases, [*args.known, *updated])
    inputs = [*map(locate, files), *{Path(path) for job in jobs for path in job.configuration.files}]
    exports = [_exports(path, args.tables) for path in args.export]
    pictures = {flag: path for flag, path in (("--profile", args.profile), ("--bounds", args.bounds)) if path}
    more = [*(path for targets in exports for path in list(targets)[1:]), *pictures.values()]
    check_outputs(args, [*inputs, *args.known], more)
    if args.update_known:
        check_outputs(args, inputs, [*more, args.update_known])
    for flag, path in pictures.items():
        check_picture(path, flag)
    if args.bounds and len(cases) > MOST_PANELS:
        raise InputError(f"--bounds draws at most {MOST_PANELS} cases, not {len(cases)}; pick some with --only")
    measure = MEASURES[args.measure]
    if measure is WORK and (others := [job.configuration.name for job in jobs if job.configuration.template]):
        raise InputError(f"{others[0]} is another solver, which counts no work; give --measure cpu")

    runs = conduct(jobs, args)
    if unmeasured := [job for job, record in runs if not measure.is_known(record)]:
        raise InputError(f"{args.output} has no {measure.words} of {unmeasured[0].label}; --rerun may measure it")
    faults = contradictions(runs, known)
    remarks = [*idle_plugins(runs), *resumed_runs(runs), *repeated_searches(runs)]
    remarks += differences(runs, args.shift, NODE_SHIFT, measure)
    tables = _tables(runs, known, measure, args.shift, faults)
    to_show = [tables[name] for name in dict.fromkeys(args.tables)]
    tables["summary"] = replace(tables["summary"], note=" ".join([tables["summary"].note, *remarks]))
    for targets in exports:
        for path, names in targets.items():
            export([tables[name] for name in names], path)
    if args.profile:
        draw_profile(runs, args.profile, measure)
    if args.bounds:
        draw_bounds(runs, args.bounds, measure)
    for table in to_show:
        table.show(out())
    for remark in remarks:
        out().print(plain(remark), soft_wrap=True)
    if not faults:
        _announce(runs, known, args.update_known)
    if not args.quiet:
        say(f"Wrote {', '.join(map(str, [args.output, *args.export, *more]))}")
    return verdict(runs, faults)


def _cases(args: argparse.Namespace, files: list[str]) -> list[Case]:
    axes = arguments.grid(args)
    others = {name: values for name, values in axes.items() if name != "max_distance"}
    names = [*args.suite, *(name for name in args.instances if name not in files)]
    if not names and not files:
        raise InputError(f"name a suite ({', '.join(SUITES)}) or instance files, as in: bnp bench hard")
    bundled = [case for name in names for case in suite(name, axes.get("max_distance", ()))]
    cases = expand(bundled, others, one_at_a_time=args.one_at_a_time)
    cases += expand(read_cases(files), axes, one_at_a_time=args.one_at_a_time)
    for pattern in args.only or ():
        if not any(fnmatchcase(case.name, pattern) for case in cases):
            offered = ", ".join(dict.fromkeys(case.name for case in cases))
            raise InputError(f"--only {pattern} fits none of: {offered}")
    return [case for case in dict.fromkeys(cases) if any(fnmatchcase(case.name, p) for p in args.only or ["*"])]


def _jobs(args: argparse.Namespace, cases: list[Case]) -> list[Job]:
    """The configurations take turns on each case, so that a machine's slow hour falls on all alike."""
    seeds = [whole("a seed", seed, 0, 2**31 - 2) for seed in arguments.numbers("--seeds", args.seeds or ["0"])]
    shuffles = args.shuffle is _EACH_SEED
    if args.shuffle is not None and not shuffles:
        if not args.shuffle.isdecimal():
            raise InputError(f"--shuffle takes a seed or nothing, not {shown(args.shuffle)}; name the instances first")
        args.passed = (*args.passed, f"--shuffle={args.shuffle}")
    compared = configurations(args)
    if (size := len(cases) * len(seeds) * len(compared)) > arguments.MOST_RUNS:
        raise InputError(f"that makes {size:,} runs, more than the limit of {arguments.MOST_RUNS:,}")
    for configuration in compared:
        for case in cases:
            if configuration.template and (untold := configuration.template.untold(case)):
                raise InputError(f"the command of {configuration.name} is not told {untold[0]}; add {{parameters}}")
    return [Job(case, each, seed, shuffles=shuffles) for case in cases for seed in seeds for each in compared]


def _exports(path: str, names: list[str]) -> dict[Path, list[str]]:
    """The tables for each file. A CSV file holds one, so the others go beside it, as NAME-summary.csv."""
    target, names = Path(path), list(dict.fromkeys(names))
    if target.suffix.lower() != ".csv":
        return {target: names}
    return {target.with_stem(f"{target.stem}-{name}") if k else target: [name] for k, name in enumerate(names)}


def _tables(
    runs: Runs, known: dict[Case, list[Known]], measure: Measure, shift: float, faults: list[str]
) -> dict[str, Table]:
    gaps = root_gaps(runs, known)
    setup = provenance(runs) + "".join(f" CONTRADICTION: {fault}." for fault in faults)
    return {
        "runs": runs_table(runs, gaps),
        "summary": summary_table(runs, gaps, shift, setup, measure),
        "phases": phases_table(runs),
        "bounds": bounds_table(runs, best_objectives(runs, known), measure),
        "across": across_table(runs, shift, measure),
    }


def _announce(runs: Runs, known: dict[Case, list[Known]], path: Path | None) -> None:
    better = improvements(runs, known)
    for case, value in better.items():
        if known[case]:
            minimised = COST if case.parameters.budget is None else UNCOVERED
            figures = f"{minimised} {value.upper:.4f}, bound {rounded_down(value.lower, 4):.4f}"
            say(f"Better than the best known: {case.label}: {figures}")
    if path and better:
        say(f"Updated {update_known(path, better)} of the values in {path}")
