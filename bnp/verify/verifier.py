"""`verify`: trials on many instances, until one fails."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import product
from typing import Any

from bnp.errors import InputError, items, whole
from bnp.problem.instance import Instance
from bnp.verify.report import Report, Tally
from bnp.verify.samples import sample
from bnp.verify.shrinking import shrink
from bnp.verify.subjects import SETUPS, Subjects
from bnp.verify.trial import CLAIMING, Trial

INSTANCES = 40
_ENOUGH_CLAIMS, _ENOUGH_CALLS = 10, 100


def verify(
    *plugins: Any,
    instances: int | Iterable[Instance] | None = None,
    seed: int = 0,
    plugin_options: Mapping[str, Any] | None = None,
    progress: Callable[[Report], object] | None = None,
) -> Report:
    """Test plug-ins against all the plans of small instances, and shrink the first failure.

    `plugins` are whatever `bnp.solve` takes as such, or names of built-in ones. `instances` is how many seeded
    instances to make, or a list of your own. `progress` is called with the report so far after each solve.
    """
    seed = whole("seed", seed, 0, 2**31 - 2)
    if isinstance(instances, Iterable | Instance):
        instances = items("instances", [instances] if isinstance(instances, Instance) else instances, Instance)
        if not instances:
            raise InputError("instances must hold at least one instance")
    elif instances is not None:
        instances = whole("instances", instances, 1)
    sources = [source for given in plugins for source in (given if isinstance(given, list | tuple) else [given])]
    subjects = Subjects(sources, plugin_options or {})
    tallies = tuple(Tally(plugin.name, plugin.kind) for plugin in subjects.all)
    count, optima, last = 0, 0, None
    for trial in _trials(subjects, instances, seed, tallies):
        failure = trial.failure()
        count, optima, last = count + (trial.instance is not last), optima + trial.proved, trial.instance
        for total, more in zip(tallies, trial.tallies):
            total.calls += more.calls
            total.tested += more.tested
            total.skipped += more.skipped
        if failure is not None:
            return Report(count, optima, tallies, shrink(trial, failure))
        if progress is not None:
            progress(Report(count, optima, tallies))
    return Report(count, optima, tallies)


def _trials(
    subjects: Subjects, instances: int | Iterable[Instance] | None, seed: int, tallies: tuple[Tally, ...]
) -> Iterator[Trial]:
    """The plug-ins take turns. `tallies` grows meanwhile, and tells which of them need more."""
    if isinstance(instances, Iterable):
        for instance, focus, setup in product(instances, subjects.all, SETUPS):
            yield Trial(subjects, instance, focus, setup, seed)
        return
    planned = instances or max(INSTANCES, 3 * len(subjects.all))
    for number in range(planned + (0 if instances else 2 * INSTANCES)):
        wanting = [p for p, tally in zip(subjects.all, tallies) if number < planned or _wants_more(tally)]
        if not wanting:
            return
        turn, place = divmod(number, len(wanting))
        yield Trial(subjects, sample(seed, number), wanting[place], SETUPS[turn % len(SETUPS)], seed)


def _wants_more(tally: Tally) -> bool:
    """By default, such a plug-in gets up to `2 * INSTANCES` more instances."""
    if tally.kind in CLAIMING:
        return tally.tested < _ENOUGH_CLAIMS
    return not tally.tested and tally.calls < _ENOUGH_CALLS
