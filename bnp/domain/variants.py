"""The checker's rules for the bundled variants. They share no logic with the plug-ins of `bnp.variants`."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from bnp.domain.instance import Instance, parameters_in
from bnp.domain.plan import Day
from bnp.domain.result import OPTIMALITY, Result
from bnp.domain.verdict import Verdict, Violation, over, over_a_side
from bnp.errors import number, whole

VARIANTS = ("junior", "uncertain", "fair")
"""In the order in which they are checked, as juniors change the cost that `fair` limits."""


def judged(instance: Instance, result: Result, verdict: Verdict) -> Verdict:
    """The verdict on the plan alone, with the plug-ins' extra costs and, if it is valid, the variants' rules."""
    if not verdict.valid or not result.variants:
        return Verdict(verdict.cost + math.fsum(result.extra_costs.values()), verdict.violations, verdict.figures)
    audit = _Audit(instance, result, verdict.cost)
    violations = [found for name in VARIANTS if name in result.variants for found in getattr(audit, name)()]
    return Verdict(audit.cost, tuple(violations), {**verdict.figures, **audit.figures})


def rebates(result: Result) -> float:
    """What the plug-ins take off the cost."""
    return -math.fsum(min(extra, 0) for extra in result.extra_costs.values())


def costs_over(cost: float, limit: float, rebated: float) -> bool:
    """Whether a cost breaks a limit on it. A rebate and the cost that it cancels are both among the terms."""
    return over_a_side(cost, limit, cost + 2 * rebated)


def unchecked(result: Result) -> list[str]:
    """The plug-ins that changed the problem by rules that the checker does not know."""
    named = dict.fromkeys([*result.side_constraints, *result.extra_costs, *result.variants])
    return [name for name in named if name not in VARIANTS or name not in result.variants]


def described(result: Result, name: str) -> str:
    """A variant with its options, less those that were left at the instance's values."""
    given = [f"{option} {value}" for option, value in result.variants[name].items() if value is not None]
    return f"{name} ({', '.join(given)})" if given else name


def juniors(result: Result) -> dict[str, float]:
    """Those of each host, in a result of that variant."""
    workers = result.plan.workers if result.plan is not None and "junior" in result.variants else {}
    return {host: count - result.variables.get(f"seniors[{host}]", 0) for host, count in workers.items()}


class _Audit:
    def __init__(self, instance: Instance, result: Result, cost: float) -> None:
        assert result.plan is not None
        self.result, self.plan, self.parameters = result, result.plan, result.parameters
        self.cost = cost + math.fsum(result.extra_costs.values())
        self.figures: dict[str, float] = {}
        self.people = {community.id: community.population for community in instance.inhabited}
        self.instance, self.index = instance, {name: k for k, name in enumerate(self.people)}
        self.covered = defaultdict(list)
        for name, host in self.plan.covered_by.items():
            self.covered[host].append(name)

    def km(self, one: str, other: str, season: str | None = None) -> float:
        return self.instance.distances_in(season).item(self.index[one], self.index[other])

    def hours(self, day: Day, season: str | None) -> float:
        p, legs = parameters_in(self.instance, season, self.parameters), pairwise(day.route)
        return p.visit_hours * sum(day.visits.values()) + math.fsum(self.km(*leg, season) for leg in legs) / p.speed

    def option(self, variant: str, name: str, default: float | None = None) -> float:
        value = self.result.variants[variant].get(name)
        return number(f"the result's option {variant}.{name}", default if value is None else value)

    def beyond(self, people: float, capacity: float, rows: int = 1) -> bool:
        load, room = people / self.parameters.max_population, capacity / self.parameters.max_population
        return over_a_side(load, room, rows * (load + room), rows)

    def junior(self) -> Iterator[Violation]:
        p, counts = self.parameters, juniors(self.result)
        most = self.option("junior", "max_population", p.max_population)
        radius = self.option("junior", "coverage_radius", p.coverage_radius)
        for host, count in counts.items():
            seniors = self.plan.workers[host] - count
            people = math.fsum(self.people[name] for name in self.covered[host])
            far = math.fsum(self.people[name] for name in self.covered[host] if over(self.km(host, name), radius))
            staff = f"with {seniors:g} senior(s) and {count:g} junior(s)"
            if min(count, seniors) < 0 or count % 1:
                yield Violation("whole numbers", f"{host!r} cannot work {staff}")
            elif self.beyond(people, p.max_population * seniors + most * count):
                yield Violation("junior capacity", f"{host!r} covers {people:.12g} people {staff}")
            elif (far and not seniors) or self.beyond(far, p.max_population * seniors):
                yield Violation("junior radius", f"{host!r} covers {far:.12g} people beyond {radius:g} km {staff}")
        self.figures["Juniors"] = sum(counts.values())
        extra = (self.option("junior", "salary", p.worker_salary) - p.worker_salary) * self.figures["Juniors"]
        stated = self.result.extra_costs.get("junior", 0.0)
        self.cost += extra - stated
        if over(extra, stated, OPTIMALITY) or over(stated, extra, OPTIMALITY):
            yield Violation("junior cost", f"the result states {stated:.12g}, but its juniors add {extra:.12g}")

    def uncertain(self) -> Iterator[Violation]:
        growth = self.option("uncertain", "growth")
        at_once = whole("the result's option uncertain.at_once", self.option("uncertain", "at_once"))
        fullest = 0.0
        for host, names in self.covered.items():
            people, count = sorted((self.people[name] for name in names), reverse=True), self.plan.workers[host]
            worst = math.fsum(people) + growth * math.fsum(people[:at_once])
            fullest = max(fullest, worst / count)
            rows = 1 + min(at_once, len(people))  # the host's, and one for each rise
            if self.beyond(worst, self.parameters.max_population * count, rows):
                yield Violation("uncertain capacity", f"{host!r} may have {worst:.12g} people for {count} worker(s)")
        self.figures["Most people a worker, with growth"] = fullest

    def fair(self) -> Iterator[Violation]:
        most, stated = self.option("fair", "most_cost"), self.result.objective
        weeks = [
            math.fsum(self.hours(day, season) for day in leader.days)
            for season, week in self.plan.weeks().items()
            for leader in week.leaders
        ] or [0.0]
        self.figures |= {"Longest week, hours": max(weeks), "Shortest week, hours": min(weeks)}
        if costs_over(self.cost, most, rebates(self.result)):
            yield Violation("most cost", f"the plan costs {self.cost:.12g}; fair.most_cost is {most:.12g}")
        if stated is not None and abs(stated - max(weeks)) > OPTIMALITY:
            yield Violation("objective", f"the result states {stated:.12g}, but the longest week is {max(weeks):.12g}")
