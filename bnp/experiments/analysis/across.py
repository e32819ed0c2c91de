"""The table of a benchmark that has a row for each case, and the configurations across."""

from collections import defaultdict
from collections.abc import Sequence

from bnp.experiments.analysis.bench_tables import NODE_SHIFT, final_gap
from bnp.experiments.analysis.measures import Measure, by_configuration, geometric_mean, mean
from bnp.experiments.design.cases import Case, heading, parameter_cells, shown_parameters
from bnp.experiments.design.job import Runs
from bnp.experiments.design.record import Record
from bnp.text.tables import Figure, Table, figure, gap_figure


def across_table(runs: Runs, shift: float, measure: Measure) -> Table:
    by_case: dict[Case, Runs] = defaultdict(list)
    for job, record in runs:
        by_case[job.case].append((job, record))
    parameters = shown_parameters(by_case)
    has_gaps = not all(record.proved for _, record in runs)
    figures = [measure.unit, "nodes", *["gap %"] * has_gaps]

    def cells(some: Runs) -> list[Figure | None]:
        groups = by_configuration(some).values()
        return [cell for records in groups for cell in _means(records, shift, measure)[: len(figures)]]

    rows = [[case.name, *parameter_cells(case, parameters), *cells(own)] for case, own in by_case.items()]
    if len(by_case) > 1:
        rows.append(["all", *[None] * len(parameters), *cells(runs)])
    keys = ["instance", *map(heading, parameters)]
    columns = [f"{name}: {what}" for name in by_configuration(runs) for what in figures]
    note = f"Geometric means over the seeds: of {measure.words}, shifted by {measure.amount(shift)},"
    note += f" and of nodes, shifted by {NODE_SHIFT}."
    note += " Gaps are means." * has_gaps
    note += " * Rests on unsolved runs." * (not all(record.solved for _, record in runs))
    return Table("Configurations across", [*keys, *columns], rows, note, keys=len(keys))


def _means(records: Sequence[Record], shift: float, measure: Measure) -> list[Figure | None]:
    nodes = [record.nodes for record in records if record.nodes is not None]
    is_unsolved = not all(record.solved for record in records)
    return [
        figure(geometric_mean(map(measure.of, records), shift), 2, marked=is_unsolved),
        figure(geometric_mean(nodes, NODE_SHIFT) if nodes else None, 0),
        gap_figure(mean(map(final_gap, records)), 3),
    ]
