"""Why an instance has no plan."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from bnp.errors import InputError
from bnp.model.loads import staff
from bnp.model.problem import Problem

_LEVERS = {
    "work_days": range(1, 8),
    "visit_hours": [k / 4 for k in range(32, 0, -1)],
    "day_hours": range(1, 13),
    "max_distance": range(5, 201, 5),
}
"""Values that give more visits, in the order in which they are proposed."""
_ADVICE = "try a larger --max-population, --work-days, --day-hours or --max-distance, or a smaller --visit-hours"


def culprit(problem: Problem) -> str | None:
    """A proof in words that there is no plan, where one community is to blame."""
    p = problem.parameters
    if p.visits(0) == 0:
        return f"no visit fits in a day: visit_hours is {p.visit_hours:g} and day_hours is {p.day_hours:g}"
    need = staff(problem.load)
    supply = p.work_days * problem.day_visits.sum(axis=0)
    best, (host, covered) = np.zeros(problem.size, int), np.nonzero(problem.can_cover)
    np.maximum.at(best, covered, supply[host])
    if not (towns := sorted(np.flatnonzero(need > best).tolist(), key=lambda j: best[j] / need[j])):
        return None
    j, others = towns[0], [_named(problem, k) for k in towns[1:4]] + [f"{len(towns) - 4} more"] * (len(towns) > 4)
    hosts = problem.hosts([j])
    reach = np.count_nonzero(problem.day_visits[:, hosts[supply[hosts].argmax()]])
    flags = [f"--max-population {math.ceil(problem.population[j] / best[j])}", *_flags_for(problem, j, need[j])]
    return (
        f"{_named(problem, j)} has {problem.population[j]:g} people and needs {need[j]} workers, but with a leader "
        f"at each community in reach ({reach}) they get at most {best[j]} visits a week; lift this limit with "
        f"{' or '.join(flags)}, or leave the town out with bnp import --where COLUMN!=VALUE"
        + (f"; also too large: {', '.join(others)}" if others else "")
    )


def _flags_for(problem: Problem, j: int, need: int) -> Iterator[str]:
    """For each parameter that can do it alone, the least change that puts enough visits within a town's reach."""
    trips = (2 * problem.distance[problem.hosts([j])]).tolist()
    for name, values in _LEVERS.items():
        for value in values:
            with suppress(InputError):  # too many visits a day
                p = problem.parameters.changed(**{name: value})
                if any(p.work_days * sum(map(p.visits, kms)) >= need for kms in trips):
                    yield f"--{name.replace('_', '-')} {value:g}"
                    break


def suspect(problem: Problem) -> str:
    """For an instance that the search has proved infeasible: the area that is shortest of visits."""
    reach = [problem.day_visits[:, area].max(axis=1) for area in problem.areas]
    supply = problem.parameters.work_days * np.array([visits.sum() for visits in reach])
    worst = int((problem.area_workers / supply).argmax())
    area = problem.areas[worst]
    town = _named(problem, area[problem.population[area].argmax()])
    place = town if len(area) == 1 else f"the {len(area)} communities around {town}"
    figures = (
        f"{problem.area_workers[worst]} workers, and at most {supply[worst]} visits a week from the leaders in reach"
    )
    if problem.area_workers[worst] > supply[worst]:
        return f"too few leaders can reach {place}: {figures}; {_ADVICE}"
    cause = "the leaders cannot visit every worker, and no one community is to blame"
    return f"{cause}; tightest is {place}: {figures}; {_ADVICE}"


def _named(problem: Problem, j: int) -> str:
    community = problem.instance.inhabited[j]
    return f"community {community.id!r}" + (f" ({community.name})" if community.name else "")
