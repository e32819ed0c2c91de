"""Why an instance has no plan."""

import numpy as np

from bnp.model.loads import staff
from bnp.model.problem import Problem


def culprit(problem: Problem) -> str | None:
    """A proof in words that there is no plan, where one community is to blame."""
    p = problem.parameters
    if p.visits(0) == 0:
        return f"no visit fits in a day: visit_hours is {p.visit_hours:g} and day_hours is {p.day_hours:g}"
    need = staff(problem.load)
    supply = p.work_days * problem.day_visits.sum(axis=0)
    best, (host, covered) = np.zeros(problem.size, int), np.nonzero(problem.can_cover)
    np.maximum.at(best, covered, supply[host])
    for j in np.flatnonzero(need > best).tolist():
        hosts = problem.hosts([j])
        reach = np.count_nonzero(problem.day_visits[:, hosts[supply[hosts].argmax()]])
        return (
            f"{_named(problem, j)} has {problem.population[j]:g} people and needs {need[j]} workers, but with a leader "
            f"at each community in reach ({reach}) they get at most {best[j]} visits a week"
        )
    return None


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
        return f"too few leaders can reach {place}: {figures}"
    return f"the leaders cannot visit every worker, and no one community is to blame; tightest is {place}: {figures}"


def _named(problem: Problem, j: int) -> str:
    community = problem.instance.inhabited[j]
    return f"community {community.id!r}" + (f" ({community.name})" if community.name else "")
