"""`bnp stats`: describe districts, count their cycles, and tabulate the workloads of a result."""

import argparse
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from bnp.cli.flags import add_parameter_flags, parameter_changes
from bnp.domain.checker import check
from bnp.domain.instance import Instance
from bnp.domain.result import Result
from bnp.errors import InputError, shown, warn, whole
from bnp.io.documents import parse, within
from bnp.io.files import check_output, decode, read_bytes
from bnp.io.formats import instance_from_dict, locate, read_result, result_from_dict
from bnp.io.tables import check_export, export
from bnp.paper.stats.counts import MOST_TOURS, count_cycles, uncountable
from bnp.paper.stats.description import describe
from bnp.paper.stats.tables import cycle_table, description_tables, workload_tables
from bnp.paper.stats.workloads import leader_loads, worker_loads
from bnp.text.console import out, say


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", metavar="INSTANCE", help="a file or a bundled name; a result file may follow one instance")
    add("--result", metavar="RESULT", help="add the workloads of this result, whose parameters become the defaults")
    add("--most-tours", type=int, default=MOST_TOURS, metavar="N", help=f"end a count here (default {MOST_TOURS:,})")
    add("--export", action="append", default=[], metavar="FILE", help="write the tables as .csv, .md or .tex")
    add("--json", action="store_true", help="print the figures as JSON")
    parser.conflict_handler = "resolve"
    add_parameter_flags(parser)
    parser.add_argument_group("cycle counts").add_argument(  # replaces the -D that takes one value
        *("-D", "--max-distance"),
        dest="distances",
        nargs="+",
        action="append",
        default=[],
        metavar="KM",
        help="count the cycles at each of these lengths of a route, such as -D 30 40 50 60",
    )


def run(args: argparse.Namespace) -> int:
    distances, files = _distances(args.distances)
    files = [*args.files, *files]
    most_tours = whole("--most-tours", args.most_tours, 1)
    for path in args.export:
        check_export(path)
        check_output(path, [*map(locate, files), args.result])
    named, result = _read(files, args.result)
    if result is not None:
        named = [(name, instance.with_parameters(**asdict(result.parameters))) for name, instance in named]
    solved = named[0][1]
    named = [(name, instance.with_parameters(**parameter_changes(args))) for name, instance in named]
    cases = [_counted(name, instance, distances) for name, instance in named]

    descriptions = [(name, describe(instance)) for name, instance in named]
    counts = [[count_cycles(case, most_tours) for case in row] for row in cases]
    tables = description_tables(descriptions)
    if any(counts):
        tables.append(cycle_table([(name, count) for (name, _), row in zip(named, counts) for count in row]))
    figures: dict[str, Any] = {"format": "lrcp-stats/1"}
    figures["instances"] = [
        {"name": name, **asdict(description), "cycles": list(map(asdict, row))}
        for (name, description), row in zip(descriptions, counts)
    ]
    if result is not None and result.plan is not None:
        leaders, workers = leader_loads(solved, result.plan), worker_loads(solved, result.plan)
        tables += workload_tables(leaders, workers)
        figures |= {"leaders": list(map(asdict, leaders)), "workers": list(map(asdict, workers))}

    for path in args.export:
        export(tables, path)
    if args.json:
        print(json.dumps(figures, indent=1, allow_nan=False))
    else:
        for table in tables:
            table.show(out())
    if result is not None and result.plan is None:
        say(f"bnp: the result has no plan (status {shown(result.status)}), so there are no workloads")
        return 1
    return 0


def _counted(name: str, instance: Instance, distances: list[float]) -> list[Instance]:
    """The instance at each D at which its cycles are counted."""
    if features := uncountable(instance):
        cause = f"the cycles of {name} cannot be counted, as the paper's model has no {' and no '.join(features)}"
        if distances:
            raise InputError(f"{cause}; leave out -D")
        warn(cause)
        return []
    return [instance.with_parameters(max_distance=km) for km in distances] or [instance]


def _distances(groups: list[list[str]]) -> tuple[list[float], list[str]]:
    """The values of -D, apart by spaces or commas, and the file names that follow them."""
    distances, files = list[float](), list[str]()
    for words in groups:
        for k, word in enumerate(words):
            try:
                distances += [float(part) for part in word.split(",")]
            except ValueError:
                if k == 0:
                    raise InputError(f"-D needs numbers of km, not {shown(word)}") from None
                files += words[k:]
                break
    return list(dict.fromkeys(distances)), files


def _read(files: list[str], result_file: str | None) -> tuple[list[tuple[str, Instance]], Result | None]:
    """The instances with their names, and the checked result, if there is one."""
    named, results = [], [] if result_file is None else [read_result(result_file)]
    for path in files:
        data = read_bytes(locate(path))
        with within(path):
            document = parse(decode(data))
            if isinstance(document, dict) and str(document.get("format")).startswith("lrcp-result/"):
                results.append(result_from_dict(document))
            else:
                instance = instance_from_dict(document)
                named.append((instance.name or Path(path).stem, instance))
    if not named:
        raise InputError("give an instance: a file, or a bundled name such as district1a")
    if not results:
        return named, None
    if len(named) > 1 or len(results) > 1:
        raise InputError("workloads need one instance and one result")
    if results[0].plan is not None and not (verdict := check(named[0][1], results[0])):
        raise InputError(f"the result is not valid for {named[0][0]}: {verdict.violations[0]}")
    return named, results[0]
