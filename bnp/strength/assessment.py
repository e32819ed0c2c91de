"""`strength`: a sample of the cuts that plug-ins make on small instances, each put to a referee's questions."""

import random
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

from bnp.domain.instance import BUDGET, Instance
from bnp.domain.result import Result
from bnp.errors import InputError, InputWarning, whole
from bnp.io.files import FilePath
from bnp.io.settings_format import read_settings
from bnp.model.expression import Inequality
from bnp.model.rows import Row
from bnp.params.discovery import INSTANCES, OF_A_GIVEN_INSTANCE, OF_A_SAMPLE, STRENGTH_SECONDS
from bnp.plugins.plugin import SOME_OPTIMUM, Plugin
from bnp.polytope.hull import Empty
from bnp.polytope.oracle import Oracle, plans_of
from bnp.runtime.limits import Limits, Stop
from bnp.runtime.options import Options
from bnp.strength.faces import Polytope
from bnp.strength.relaxation import Relaxation
from bnp.strength.report import INVALID, Assessment, Strength
from bnp.verify.claims import Cut
from bnp.verify.plans import Plans, Undecided
from bnp.verify.samples import sample
from bnp.verify.subjects import CUTS, Subjects
from bnp.verify.trial import Trial

_SETUPS = ("no rivals or cuts", "no rivals")


def strength(
    *plugins: Any,
    instances: int | Iterable[Instance] | None = None,
    cuts: int | None = None,
    most_routes: int | None = None,
    time_limit: float | None = STRENGTH_SECONDS,
    seed: int = 0,
    plugin_options: Mapping[str, Any] | None = None,
    settings: Mapping[str, Any] | Result | FilePath | None = None,
    progress: Callable[[tuple[Strength, ...]], object] | None = None,
) -> tuple[Strength, ...]:
    """Assess the cuts of each separator and `@inequalities` among the plug-ins.

    `plugins`, `seed`, `settings` and `plugin_options` are as in `bnp.verify.verify`. `instances` is how many of the
    verifier's small instances to make, or a list of your own small ones. On each, it assesses up to `cuts` cuts, and it
    finds dimensions if there are at most `most_routes` routes. `progress` is called with the answers so far. At the
    time limit or Ctrl-C, it gives those.
    """
    seed = whole("seed", seed, 0, 2**31 - 2)
    subjects = Subjects(plugins, read_settings(settings) | dict(plugin_options or {}))
    focuses = _cutting(subjects)
    limits = Limits(Options(time_limit=time_limit))
    default = OF_A_GIVEN_INSTANCE if isinstance(instances, Iterable | Instance) else OF_A_SAMPLE
    cuts = whole("cuts", default.cuts if cuts is None else cuts, 1)
    most_routes = whole("most_routes", default.most_routes if most_routes is None else most_routes)
    answers = {focus: Strength(focus.name) for focus in focuses}
    with suppress(Stop, KeyboardInterrupt), limits.in_force(), warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        for instance, plans in _instances(subjects, instances, seed):
            for focus in focuses:
                study = _Study(subjects, instance, plans, focus, limits)
                for answer in study.steps(answers[focus], cuts, most_routes, seed):
                    answers[focus] = answer
                    if progress is not None:
                        progress(tuple(answers.values()))
        return tuple(replace(answer, is_complete=True) for answer in answers.values())
    return tuple(answers.values())


class _Study:
    """One plug-in on one instance."""

    def __init__(self, subjects: Subjects, instance: Instance, plans: Plans, focus: Plugin, limits: Limits) -> None:
        self._subjects = subjects
        self._params = subjects.params.strength
        self._instance = instance
        self._plans = plans
        self._focus = focus
        self._relaxation = Relaxation(subjects, instance, focus, limits)

    def steps(self, so_far: Strength, most_cuts: int, most_routes: int, seed: int) -> Iterator[Strength]:
        """The answers after each cut, and after the gaps."""
        so_far = replace(so_far, instances=so_far.instances + 1)
        chosen = self._made(seed)[:most_cuts]
        each_term = [replace(cut.row, terms=(term,)) for cut in chosen for term in cut.row.terms]
        polytope = cache(lambda within: Polytope(Oracle(self._plans, each_term, within), most_routes, self._params))
        for cut in chosen:
            for side in _sides(cut.row):
                with suppress(Empty):
                    so_far = replace(so_far, cuts=(*so_far.cuts, self._assessed(side, cut.node, polytope(cut.node))))
                    yield so_far
        with suppress(Undecided):
            if so_far.is_valid and (best := self._plans.cheapest()) is not None:
                alone, after = (self._relaxation.closed(best.objective, has_cuts) for has_cuts in (False, True))
                so_far = replace(
                    so_far,
                    closed_alone=(*so_far.closed_alone, *filter(None, [alone])),
                    closed_after_built_in=(*so_far.closed_after_built_in, *filter(None, [after])),
                )
        yield so_far

    def _made(self, seed: int) -> list[Cut]:
        """The plug-in's cuts in a random order, but first those that the root's first LP solution violates.

        They are those of the first search in which it makes any. No search calls a separator if the LP is integer.
        """
        trials = (Trial(self._subjects, self._instance, self._focus, setup, seed) for setup in _SETUPS)
        of_each = (trial.cuts(self._params.nodes) for trial in trials)
        made = next(filter(None, of_each), None) or self._relaxation.cuts_at_root()
        random.Random(seed).shuffle(made)
        return sorted(made, key=lambda cut: not self._relaxation.violates(cut.row))

    def _assessed(self, cut: Inequality, within: tuple[Row, ...], polytope: Polytope) -> Assessment:
        verdict = polytope.judge(cut, self._focus.name)
        weaknesses = verdict.weaknesses
        is_implied = None
        with suppress(Undecided):
            if all(weakness.kind != INVALID for weakness in weaknesses):
                implication = self._relaxation.implication(cut, within)
                is_implied = implication is not None
                weaknesses = [*weaknesses, *filter(None, [implication])]
        text = " ".join([repr(cut), *(f"if {row.source!r}" for row in within)])
        dimensions = verdict.face_dimension, verdict.polytope_dimension
        return Assessment(text, self._instance, tuple(weaknesses), verdict.is_tight, *dimensions, is_implied)


def _cutting(subjects: Subjects) -> list[Plugin]:
    focuses = [plugin for plugin in subjects.all if plugin.kind in CUTS]
    if not focuses:
        raise InputError("there is no cut to assess: name a separator or @inequalities")
    for plugin in focuses:
        if plugin.keeps == SOME_OPTIMUM:
            cause = "keeps only some optimum, so its cuts are no faces of the polytope of all plans"
            raise InputError(f"the plug-in {plugin.name!r} {cause}")
    return focuses


def _instances(
    subjects: Subjects, instances: int | Iterable[Instance] | None, seed: int
) -> Iterable[tuple[Instance, Plans]]:
    """Each with its plans. A user's own are all checked before the first is studied."""
    settings = subjects.settings_without()
    if isinstance(instances, Iterable | Instance):
        return [(instance, plans_of(instance, **settings)) for instance in subjects.admitted(instances)]
    count = whole("instances", INSTANCES if instances is None else instances, 1)
    known = [feature for feature in subjects.known if feature != BUDGET]
    return ((instance := sample(seed, number, known), plans_of(instance, **settings)) for number in range(count))


def _sides(row: Row) -> list[Inequality]:
    """An equation is two inequalities."""
    cut = row.source
    assert cut is not None
    return [replace(cut, sense=sense) for sense in ("<=", ">=") if cut.sense in (sense, "==")]
