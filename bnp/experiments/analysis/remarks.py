"""What a benchmark's means do not say: whether a plug-in did anything, and whether a difference is more than chance."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from statistics import fmean, variance

from bnp.experiments.analysis.measures import TIME, Measure, by_configuration
from bnp.experiments.design.job import Runs
from bnp.experiments.design.record import Record
from bnp.text.figures import counted

_MAKE_NOTHING = ("observer",)


def idle_plugins(runs: Runs) -> Iterator[str]:
    """A line for each of a user's plug-ins that was never called, or made nothing, in a configuration's runs."""
    calls, made = Counter[tuple[str, str, str]](), Counter[tuple[str, str, str]]()
    for job, record in runs:
        if job.configuration.plugins and record.result:
            from bnp.solver import BUILT_IN

            off = " ".join(job.configuration.flags).replace("=", " ").split()
            ours = {(plugin.name, plugin.kind) for plugin in BUILT_IN if plugin.name not in off}
            for tally in record.result.get("statistics", {}).get("plugins", ()):
                if (tally["name"], tally["kind"]) not in ours:
                    key = record.configuration, tally["name"], tally["kind"]
                    calls[key], made[key] = calls[key] + tally["calls"], made[key] + tally["made"]
    for (configuration, name, kind), count in calls.items():
        if not count or not (made[configuration, name, kind] or kind in _MAKE_NOTHING):
            did = f"made nothing in {counted(count, 'call')}" if count else "was never called"
            yield f"In {configuration}, the {kind.replace('_', ' ')} {name!r} {did}."


def resumed_runs(runs: Runs) -> Iterator[str]:
    """A line if some runs went on from a checkpoint, since those do not repeat."""
    if count := sum(record.resumed_after > 0 for _, record in runs):
        yield f"{counted(count, 'run')} went on from a checkpoint, which changes the tree. --rerun starts afresh."


def repeated_searches(runs: Runs) -> Iterator[str]:
    """A line if seeds gave the very same search, since their spread then says too little of chance."""
    searches = Counter(
        (job.case, record.configuration, record.work, record.nodes, record.columns, record.cuts)
        for job, record in runs
        if record.work and not job.shuffles
    )
    if count := searches.total() - len(searches):
        yield f"{counted(count, 'run')} repeated the very search of another seed. --shuffle makes seeds differ more."


def differences(runs: Runs, shift: float, node_shift: float, length: Measure = TIME) -> Iterator[str]:
    """For each configuration after the first, its ratios with the 95% intervals that the spread over seeds gives."""
    (first, base), *others = by_configuration(runs).items()
    cases = [job.case for job, _ in runs if job.configuration.name == first]
    if others and len(set(cases)) == len(cases):
        yield "With one seed, a difference cannot be told from chance; give --seeds 0:4."
        return
    measures: dict[str, Callable[[Record], float | None]] = {
        length.name: lambda record: length.of(record) + shift,
        "nodes": lambda record: None if record.nodes is None else record.nodes + node_shift,
    }
    for name, records in others:
        parts = []
        for what, measure in measures.items():
            logs = defaultdict(list)
            for case, new, old in zip(cases, map(measure, records), map(measure, base)):
                logs[case].append(math.log(new / old) if new and old else math.nan)
            if not any(math.isnan(log) for values in logs.values() for log in values):
                low, middle, high = _interval(list(logs.values()))
                side = "within" if low <= 1 <= high else "beyond"
                parts.append(f"{what} {middle:.2f} ({low:.2f} to {high:.2f}), {side} the spread over seeds")
        yield f"{name} over {first}, as shifted ratios with 95% intervals: {'; '.join(parts)}."


def _interval(logs: list[list[float]]) -> tuple[float, float, float]:
    """Student's, from each case's paired runs. It speaks of other seeds on these cases, and not of other cases."""
    from scipy.special import stdtrit

    count = sum(map(len, logs))
    middle = fmean(map(fmean, logs))
    half = stdtrit(count - len(logs), 0.975) * math.sqrt(fmean(map(variance, logs)) / count)
    return math.exp(middle - half), math.exp(middle), math.exp(middle + half)
