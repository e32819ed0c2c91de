"""From a failure to the same failure on a smaller instance."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from bnp.domain.instance import Instance
from bnp.domain.parameters import Parameters
from bnp.verify.report import Failure
from bnp.verify.trial import Trial

_TRIES = 60
_DISTRICT = 12
"""A try on a district counts for this many."""


def shrink(trial: Trial, failure: Failure) -> Failure:
    tries, smaller = 0, _simpler(failure.instance)
    while failure.kind != "hang" and tries < _TRIES and (instance := next(smaller, None)):
        if (found := (again := trial.on(instance)).failure()) and _signature(found) == _signature(failure):
            failure, smaller = found, _simpler(instance)
        tries += _DISTRICT if again.is_district else 1
    return failure


def _signature(failure: Failure) -> tuple[object, ...]:
    return failure.plugin, failure.kind, type(failure.error and failure.error.__cause__)


def _simpler(instance: Instance) -> Iterator[Instance]:
    """With one community fewer, with the default parameters, and with two fewer. A district first loses a third."""
    size = len(instance.ids)
    for centre in range(0, size, size // 3 + 1) if size > 12 else ():
        yield _part(instance, tuple(sorted(np.argsort(instance.distances[centre], kind="stable")[: 2 * size // 3])))
    yield from (_part(instance, kept) for kept in combinations(range(size), size - 1) if kept)
    if instance.parameters != Parameters():
        yield instance.with_parameters(**Parameters().to_dict())
    yield from (_part(instance, kept) for kept in combinations(range(size), max(0, size - 2)) if kept)


def _part(instance: Instance, kept: tuple[int, ...]) -> Instance:
    """Ids that were the communities' numbers stay so."""
    communities = [instance.inhabited[k] for k in kept]
    if instance.ids == tuple(map(str, range(len(instance.ids)))):
        communities = [replace(community, id=str(k)) for k, community in enumerate(communities)]
    km = instance.distances[np.ix_(kept, kept)]
    return Instance(communities, None, km, instance.parameters, instance.name, instance.source)
