"""`verify`: trials on many instances, until one fails."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, product
from typing import Any

from bnp.domain.instance import Instance
from bnp.domain.result import Result
from bnp.errors import whole
from bnp.io.files import FilePath
from bnp.io.settings_format import read_settings
from bnp.plugins.plugin import Plugin
from bnp.verify.report import Report, Tally
from bnp.verify.samples import district, sample
from bnp.verify.shrinking import shrink
from bnp.verify.subjects import SETUPS, Subjects
from bnp.verify.trial import CLAIMING, Trial

INSTANCES = 80
_SMALL_FOR_A_DISTRICT = 10
_ENOUGH_CLAIMS, _ENOUGH_CALLS = 10, 100


def verify(
    *plugins: Any,
    instances: int | Iterable[Instance] | None = None,
    seed: int = 0,
    plugin_options: Mapping[str, Any] | None = None,
    progress: Callable[[Report], object] | None = None,
    districts: int | None = None,
    settings: Mapping[str, Any] | Result | FilePath | None = None,
) -> Report:
    """Test plug-ins against all the plans of small instances, then against some plans of districts.

    `plugins` are whatever `bnp.solve` takes as such, or names of built-in ones. `instances` is how many seeded
    small instances to make, or a list of your own of any size. `districts` is how many of 20 to 60 communities to
    make: by default one for every ten small instances that are made. `progress` is called with the report so far after
    each solve. The first failure ends the test, and is shrunk. `settings` and `plugin_options` are as in `bnp.solve`.

    Half of the instances that are made have some of the features that all the plug-ins know.
    """
    seed = whole("seed", seed, 0, 2**31 - 2)
    subjects = Subjects(plugins, read_settings(settings) | dict(plugin_options or {}))
    if isinstance(instances, Iterable | Instance):
        instances = subjects.admitted(instances)
    elif instances is not None:
        instances = whole("instances", instances, 1)
    tallies = tuple(Tally(plugin.name, plugin.kind) for plugin in subjects.all)
    planned = 0 if isinstance(instances, Iterable) else instances or max(INSTANCES, 6 * len(subjects.all))
    if districts is None:
        districts = min(planned, instances if isinstance(instances, int) else INSTANCES) // _SMALL_FOR_A_DISTRICT
    districts = whole("districts", districts)
    large = (_trial(subjects, district(seed, k, subjects.known), k, subjects.all, seed) for k in range(districts))
    not_drawn = subjects.left_out if planned or districts else {}
    report = Report(0, 0, tallies, features=dict.fromkeys(subjects.known, 0), not_drawn=not_drawn)
    last = None
    for trial in chain(_small_trials(subjects, instances, planned, seed, tallies), large):
        failure = trial.failure()
        report = _with(report, trial, is_new=trial.instance is not last)
        last = trial.instance
        if failure is not None:
            return replace(report, failure=shrink(trial, failure))
        if progress is not None:
            progress(report)
    return report


def _with(report: Report, trial: Trial, is_new: bool) -> Report:
    for total, more in zip(report.tallies, trial.tallies):
        for name in ("calls", "tested", "skipped", "screened"):
            setattr(total, name, getattr(total, name) + getattr(more, name))
    stage = "districts" if trial.is_district else "small instances"
    spans = {name: (value, *report.ranges.get(stage, {}).get(name, ())) for name, value in trial.measures.items()}
    return replace(
        report,
        instances=report.instances + is_new,
        districts=report.districts + (is_new and trial.is_district),
        features={name: n + (is_new and name in trial.instance.features) for name, n in report.features.items()},
        optima=report.optima + trial.proved,
        ranges=report.ranges | {stage: {name: (min(ends), max(ends)) for name, ends in spans.items()}},
    )


def _small_trials(
    subjects: Subjects, instances: int | Iterable[Instance] | None, planned: int, seed: int, tallies: tuple[Tally, ...]
) -> Iterator[Trial]:
    """`tallies` grows meanwhile, and tells which plug-ins need more."""
    if isinstance(instances, Iterable):
        for instance, focus, setup in product(instances, subjects.all, SETUPS):
            yield Trial(subjects, instance, focus, setup, seed)
        return
    for number in range(planned + (0 if instances else INSTANCES)):
        wanting = [p for p, tally in zip(subjects.all, tallies) if number < planned or _wants_more(tally)]
        if not wanting:
            return
        yield _trial(subjects, sample(seed, number, subjects.known), number, wanting, seed)


def _trial(subjects: Subjects, instance: Instance, number: int, wanting: list[Plugin], seed: int) -> Trial:
    """The plug-ins take turns, and so do the setups."""
    turn, place = divmod(number, len(wanting))
    return Trial(subjects, instance, wanting[place], SETUPS[turn % len(SETUPS)], seed)


def _wants_more(tally: Tally) -> bool:
    """By default, such a plug-in gets up to `INSTANCES` more instances."""
    if tally.kind in CLAIMING:
        return tally.tested < _ENOUGH_CLAIMS
    return not tally.tested and tally.calls < _ENOUGH_CALLS
