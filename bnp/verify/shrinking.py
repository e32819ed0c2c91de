"""From a failure to the same failure on a smaller instance."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from bnp.domain.instance import BUDGET, CLINICS, STAFF, Instance, piece_of
from bnp.domain.parameters import PROGRAMME, Parameters
from bnp.domain.places import Community
from bnp.verify.report import Failure
from bnp.verify.trial import Trial

_TRIES = 60
_DISTRICT = 12
"""A try on a district counts for this many."""


def shrink(trial: Trial, failure: Failure) -> Failure:
    tries = 0
    smaller = _simpler(failure.instance)
    while failure.kind != "hang" and tries < _TRIES and (instance := next(smaller, None)):
        if (found := (again := trial.on(instance)).failure()) and _signature(found) == _signature(failure):
            failure = found
            smaller = _simpler(instance)
        tries += _DISTRICT if again.is_district else 1
    return failure


def _signature(failure: Failure) -> tuple[object, ...]:
    return failure.plugin, failure.kind, type(failure.error and failure.error.__cause__)


def _simpler(instance: Instance) -> Iterator[Instance]:
    """With a feature or a community fewer, the default parameters, a detail of a feature fewer, and two communities.

    A district first loses a third.
    """
    size = len(instance.ids)
    thirds = [np.argsort(km, kind="stable")[: 2 * size // 3] for km in instance.distances[:: size // 3 + 1]]
    yield from _parts(instance, map(sorted, thirds) if size > 12 else ())
    yield from (_without(instance, feature) for feature in instance.features)
    yield from _parts(instance, combinations(range(size), size - 1))
    if (usual := instance.with_parameters(**Parameters().to_dict())) != instance:
        yield usual
    for season in instance.seasons if len(instance.seasons) > 1 else ():
        yield replace(instance, seasons=[replace(season, share=1)])
    for c in instance.inhabited:
        if (free := _unstaffed(c)) != c:
            yield replace(instance, communities=[free if other is c else other for other in instance.communities])
    yield from _parts(instance, combinations(range(size), max(0, size - 2)))


def _without(instance: Instance, feature: str) -> Instance:
    if feature == STAFF:
        return replace(instance, communities=list(map(_unstaffed, instance.communities)))
    if feature == CLINICS:
        (part,) = _parts(instance, [np.flatnonzero(instance.population).tolist()])
        p = part.parameters.changed(clinic_radius=0, leaders_at=PROGRAMME["leaders_at"])
        return replace(part, communities=[replace(c, clinic=False) for c in part.communities], parameters=p)
    return instance.with_parameters(budget=None) if feature == BUDGET else replace(instance, seasons=())


def _unstaffed(place: Community) -> Community:
    return replace(place, min_workers=0, max_workers=None, leader=None)


def _parts(instance: Instance, choices: Iterable[Sequence[int]]) -> Iterator[Instance]:
    """Those that have people. Ids that were the communities' numbers stay so."""
    is_numbered = instance.ids == tuple(map(str, range(len(instance.ids))))
    for kept in (kept for kept in choices if instance.population[list(kept)].any()):
        piece = piece_of(instance, kept)
        if is_numbered:
            piece = replace(piece, communities=[replace(c, id=str(k)) for k, c in enumerate(piece.communities)])
        yield piece
