"""The checker: every rule and the cost, worked out afresh. It shares no logic with the solver."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

from bnp.domain.instance import Instance, parameters_in
from bnp.domain.parameters import Parameters
from bnp.domain.plan import Day, Plan
from bnp.domain.result import COST, OPTIMALITY, UNCOVERED, Result
from bnp.domain.variants import costs_over, judged, rebates
from bnp.domain.verdict import TOLERANCE, Verdict, Violation, over
from bnp.errors import InputError, shown

STATED_KM = 1e-3
"""How far the km that a day states may lie from its route's length."""
LEFT_UNCOVERED = "People left uncovered"


def check(instance: Instance, subject: Plan | Result) -> Verdict:
    """Check a plan under the instance's parameters, or a result under its own and its variants' rules."""
    if not isinstance(instance, Instance):
        raise InputError(f"check needs an Instance first, not {shown(instance)}")
    if isinstance(subject, Plan):
        return _within_budget(instance.parameters, _Audit(instance, instance.parameters, subject).verdict(), 0.0)
    if not isinstance(subject, Result):
        raise InputError(f"check needs a Plan or a Result, not {shown(subject)}")
    if subject.plan is None:
        return Verdict(math.inf, (Violation("missing plan", f"the result has none (status {shown(subject.status)})"),))
    verdict = _Audit(instance, subject.parameters, subject.plan).verdict()
    verdict = _within_budget(subject.parameters, judged(instance, subject, verdict), rebates(subject))
    return replace(verdict, violations=(*verdict.violations, *_claims(subject, verdict)))


def broken_rule(instance: Instance, plan: Plan) -> Violation | None:
    """The first, but for the budget. The search holds a plan to that, as plug-ins may change its cost."""
    return next(iter(_Audit(instance, instance.parameters, plan).verdict().violations), None)


def _within_budget(p: Parameters, verdict: Verdict, rebated: float) -> Verdict:
    if p.budget is None or not verdict.valid or not costs_over(verdict.cost, p.budget, rebated):
        return verdict
    detail = f"the plan costs {verdict.cost:.12g}; the budget is {p.budget:.12g}"
    return replace(verdict, violations=(Violation("budget", detail),))


def _claims(result: Result, verdict: Verdict) -> Iterator[Violation]:
    """What a result says of its plan."""
    stated, bound, cost = result.objective, result.lower_bound, verdict.cost
    status = result.status.strip(" .").casefold()  # a file edited by hand claims the same by "Optimal"
    if status == "infeasible":
        yield Violation("status", "the result says infeasible, yet holds a plan")
    if stated is None:
        yield Violation("objective", "the result holds a plan but states no objective")
        return
    if result.cost is None:
        yield Violation("cost", "the result holds a plan but states no cost")
    elif math.isfinite(cost) and (over(result.cost, cost, OPTIMALITY) or over(cost, result.cost, OPTIMALITY)):
        field = "objective" if result.objective_name == COST else "cost"
        yield Violation(field, f"the result states {result.cost:.12g}, but the plan costs {cost:.12g}")
    left = verdict.figures.get(LEFT_UNCOVERED, stated) if result.objective_name == UNCOVERED else stated
    if over(stated, left, OPTIMALITY) or over(left, stated, OPTIMALITY):
        yield Violation("objective", f"the result states {stated:.12g}, but {left:.12g} people are uncovered")
    if over(bound, stated, 1e-6):
        yield Violation("lower bound", f"the bound {bound:.12g} is above the objective {stated:.12g}")
    if status == "optimal" and over(stated, bound, OPTIMALITY + TOLERANCE):
        yield Violation("status", f"optimal is claimed with a gap between {bound:.12g} and {stated:.12g}")


class _Audit:
    """One pass over one plan."""

    def __init__(self, instance: Instance, parameters: Parameters, plan: Plan) -> None:
        self.instance, self.parameters, self.plan = instance, parameters, plan
        self.index = {community.id: k for k, community in enumerate(instance.inhabited)}
        self.km = instance.distances.item
        self.figures: dict[str, float] = {}
        self.violations: list[Violation] = []
        self.strangers: set[str] = set()

    def verdict(self) -> Verdict:
        p, plan = self.parameters, self.plan
        self.coverage()
        self.staff()
        km = math.fsum(share * self.week(season) for season, share in self.seasons().items())
        salaries = p.worker_salary * sum(plan.workers.values()) + p.leader_salary * len(plan.leaders)
        return Verdict(
            salaries + p.cost_per_km * km if km < math.inf else math.inf, tuple(self.violations), self.figures
        )

    def broken(self, rule: str, detail: str) -> None:
        self.violations.append(Violation(rule, detail))

    def known(self, name: str) -> bool:
        if name not in self.index and name not in self.strangers:
            self.strangers.add(name)
            empty = any(community.id == name for community in self.instance.communities)
            cause = "has population 0, so it is left out of plans" if empty else "is no community of the instance"
            self.broken("unknown community", f"{shown(name)} {cause}")
        return name in self.index

    def counted(self, what: str, count: float) -> None:
        if not (count >= 0 and count % 1 == 0):
            self.broken("whole numbers", f"{what}: {shown(count)}")

    def coverage(self) -> None:
        p, plan, people = self.parameters, self.plan, self.instance.inhabited
        left = []
        for community, km in zip(people, self.instance.clinic_distances.tolist()):
            if not over(km, p.clinic_radius):
                if community.id in plan.covered_by:
                    self.broken("near a clinic", f"{community.id!r} is covered, though {km:.12g} km from a clinic")
            elif community.id not in plan.covered_by:
                left.append(community.population)
                if p.budget is None:
                    self.broken("coverage", f"{community.id!r} is not covered")
        if p.budget is not None:
            self.figures[LEFT_UNCOVERED] = math.fsum(left)
        loads = defaultdict(list)
        for name, host in plan.covered_by.items():
            if not self.known(name) & self.known(host):
                continue
            i, j = self.index[host], self.index[name]
            own, other = people[i].population, people[j].population
            loads[host].append(other)
            if over(self.km(i, j), p.coverage_radius):
                detail = f"{name!r} is {self.km(i, j):.12g} km from its host {host!r}"
                self.broken("coverage radius", f"{detail}; coverage_radius is {p.coverage_radius:.12g}")
            if other > own and people[j].max_workers != 0:
                self.broken("host size", f"{host!r} ({own:.12g} people) covers the larger {name!r} ({other:.12g})")
        for host, count in plan.workers.items():
            self.known(host)
            self.counted(f"workers at {host!r}", count)
        for host, populations in loads.items():
            load, count = math.fsum(populations), plan.workers.get(host, 0)
            if count < 1:
                self.broken("host without worker", f"{host!r} covers {load:.12g} people but has no worker")
            elif over(load / p.max_population, count):
                detail = f"{host!r} covers {load:.12g} people with {count} worker(s)"
                self.broken("worker capacity", f"{detail}; max_population is {p.max_population:.12g}")

    def staff(self) -> None:
        """What each place asks for or forbids."""
        plan, bases = self.plan, Counter(leader.base for leader in self.plan.leaders)
        for base, count in bases.items():
            if count > 1:
                self.broken("one leader", f"{base!r} is the base of {count} leaders")
            if self.known(base) and not self.instance.inhabited[self.index[base]].clinic:
                if plan.workers.get(base, 0) < 1:
                    self.broken("leader base", f"{base!r} has a leader but no worker")
                if self.parameters.leaders_at == "clinics":
                    self.broken("leaders at clinics", f"{base!r} has a leader but no clinic")
        for c in self.instance.inhabited:
            count, most = plan.workers.get(c.id, 0), c.max_workers if c.population else 0
            if c.min_workers and count < c.min_workers:
                self.broken("min workers", f"{c.id!r} has {count} worker(s); its min_workers is {c.min_workers}")
            if most is not None and count > most:
                cause = f"its max_workers is {most}" if c.population else "nobody lives there"
                self.broken("max workers", f"{c.id!r} has {count} worker(s); {cause}")
            if c.leader is not None and c.leader != (c.id in bases):
                fault = "must have a leader, but has none" if c.leader else "may have no leader, but has one"
                self.broken("given leader", f"{c.id!r} {fault}")

    def seasons(self) -> dict[str | None, float]:
        """The share of each of the instance's, which the plan must name as they are."""
        shares, stated = {season.name: season.share for season in self.instance.seasons}, self.plan.seasons
        if shares.keys() != stated.keys() or any(over(abs(stated[name] - shares[name]), 0) for name in shares):
            self.broken("seasons", f"the plan has the seasons {shown(stated)}, and the instance {shown(shares)}")
        year: dict[str | None, float] = {**shares} or {None: 1}  # type: ignore[dict-item]
        for leader in self.plan.leaders:
            for name in dict.fromkeys(day.season for day in leader.days if day.season not in year):
                said = "names no season" if name is None else f"names the unknown season {shown(name)}"
                self.broken("seasons", f"a day of the leader at {leader.base!r} {said}")
        return year

    def week(self, season: str | None) -> float:
        """Check every leader's week in a season, and return the km of them all."""
        p, km = parameters_in(self.instance, season, self.parameters), self.instance.distances_in(season).item
        during, lengths, visits = "" if season is None else f" in the season {season!r}", [], Counter[str]()
        for leader in self.plan.leaders:
            days = [day for day in leader.days if day.season == season]
            if len(days) > p.work_days:
                detail = f"the leader at {leader.base!r} has {len(days)}{during}; work_days is {p.work_days}"
                self.broken("work days", detail)
            for k, day in enumerate(days, 1):
                where = f"day {k} of the leader at {leader.base!r}{during}"
                self.stops(where, leader.base, day)
                lengths.append(self.limits(where, day, p, km))
                visits.update(day.visits)
        for host, count in self.plan.workers.items():
            if visits[host] < count:
                detail = f"{host!r} has {count} worker(s) but gets {visits[host]} visit(s) a week{during}"
                self.broken("supervision", detail)
        return math.fsum(lengths)

    def stops(self, where: str, base: str, day: Day) -> None:
        route = day.route
        if len(route) < 2 or route[0] != base or route[-1] != base:
            self.broken("round trip", f"{where} must start and end at the base, but is {shown(list(route))}")
        for stop, count in Counter(route[:-1]).items():
            if count > 1:
                self.broken("repeated stop", f"{where} stops {count} times at {stop!r}")
            if stop != base and day.visits.get(stop, 0) < 1:
                self.broken("stop without visit", f"{where} stops at {stop!r} but makes no visit")
        for stop, visits in day.visits.items():
            self.counted(f"visits to {stop!r} on {where}", visits)
            if self.known(stop) and visits and stop not in route:
                self.broken("visit off route", f"{where} visits {stop!r}, which is not on its route")

    def limits(self, where: str, day: Day, p: Parameters, leg: Callable[[int, int], float]) -> float:
        """Check a day's km and hours, and return its km."""
        stops = [self.index[stop] for stop in day.route if self.known(stop)]
        if len(stops) < len(day.route):
            return math.inf
        km = math.fsum(map(leg, stops, stops[1:]))
        if km == math.inf:
            self.broken("route length", f"{where} has stops that no road joins")
            return km
        if over(km, p.max_distance):
            self.broken("route length", f"{where} is {km:.12g} km; max_distance is {p.max_distance:.12g}")
        visits = sum(day.visits.values())
        if over(visits + km / p.speed / p.visit_hours, p.day_hours / p.visit_hours):
            hours = km / p.speed + visits * p.visit_hours
            detail = f"{where} takes {hours:.12g} hours for {km:.6g} km and {visits} visit(s)"
            self.broken("day length", f"{detail}; day_hours is {p.day_hours:.12g}")
        if day.km is not None and over(abs(day.km - km), 0, STATED_KM):
            self.broken("stated km", f"{where} states {day.km:.12g} km, but its route is {km:.12g} km")
        return km
