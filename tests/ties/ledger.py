"""Every plan of a tiny programme under the variants and own rules, in exact fractions. It uses no solver.

Each number counts as the decimal that a user would have typed, so a limit can be exactly what a plan costs.
"""

import math
from collections import defaultdict
from fractions import Fraction
from functools import cache, cached_property
from itertools import product
from operator import add, le, mul
from typing import NamedTuple

from tests.programme.exact import closed, days

METRES, CENTS = 1000, 100
"""The cases have distances in whole metres, and populations in whole hundredths."""
STRICT, LENIENT = Fraction(1, 2), Fraction(10)
"""Shares of the tolerance of a side constraint. A plan within the first must count; one beyond the second must not."""


def decimal(number):
    return Fraction(repr(float(number)))


def tolerance(limit, share):
    return share * (Fraction(1, 10**9) + Fraction(abs(limit)) / 10**13)


class Plan(NamedTuple):
    """What the rules can tell of a plan."""

    uncovered: Fraction
    wages_and_riding: Fraction
    most_km: Fraction
    """In the week of any season."""
    longest_week: Fraction


class Best(NamedTuple):
    objective: Fraction
    cost: Fraction

    def __str__(self):
        return f"a plan with the objective {float(self.objective)} and the cost {float(self.cost)}"


class Ledger:
    def __init__(self, document, variants, rules):
        """`document` is the instance's file, and `variants` has the options of each variant in force."""
        self.p, self.places, self.km = document["parameters"], document["communities"], closed(document["distances"])
        self.seasons = document.get("seasons", [{"share": 1}])
        self._speeds = [int(season.get("speed", self.p["speed"])) for season in self.seasons]
        self.variants, self.rules, self.budget = variants, rules, None
        self.people = [decimal(place["population"]) for place in self.places]
        self.hosts = [i for i, count in enumerate(self.people) if count]
        self._covers, self._fewest_seniors = cache(self._covers), cache(self._fewest_seniors)
        self._keeps_all = any(rule.rewards_cost for rule in rules)

    def cost_of(self, plan):
        return plan.wages_and_riding + sum(rule.extra_cost(plan) for rule in self.rules)

    def some_plan(self, rng, leaving_people):
        """Often the cheapest. Where there is no plan, one of no cost stands in."""
        plans = sorted((plan for plan in self.plans if leaving_people or not plan.uncovered), key=self._rank)
        return rng.choice(plans[: rng.choice([1, 3, len(plans)])] or [Plan(*[Fraction(0)] * 4)])

    def _rank(self, plan):
        return plan.uncovered, self.cost_of(plan), plan

    def best(self, share):
        """The least objective and the least cost with it, if limits hold within this share of their tolerance."""
        fair, found = self.variants.get("fair"), []
        most = fair["most_cost"] if fair else self.budget
        most = math.inf if most is None else most + tolerance(most, share)
        goal = next((rule for rule in self.rules if rule.is_objective), None)
        for plan in self.plans:
            if (plan.uncovered and self.budget is None) or (cost := self.cost_of(plan)) > most:
                continue
            if all(rule.allows(cost, share) for rule in self.rules):
                usual = plan.longest_week if fair else cost if self.budget is None else plan.uncovered
                found.append(Best(goal.objective(cost, share) if goal else usual, cost))
        return min(found, default=None)

    @cached_property
    def plans(self):
        """Unless a rule rewards cost, less some that are in no way better than another."""
        worker, leader, per_km = (decimal(self.p[name]) for name in ("worker_salary", "leader_salary", "cost_per_km"))
        saving = worker - self.variants.get("junior", {}).get("salary", worker)
        shares, plans = [decimal(season["share"]) for season in self.seasons], []
        for (workers, leaders, uncovered, seniors), years in self._years().items():
            wages = worker * workers + leader * leaders - saving * (workers - seniors)
            for year in self._best_of(years):
                kms = [Fraction(metres, METRES) for metres in year[::2]]
                hours = [Fraction(longest, METRES * speed) for longest, speed in zip(year[1::2], self._speeds)]
                riding = per_km * sum(map(mul, shares, kms))
                plans.append(Plan(Fraction(uncovered, CENTS), wages + riding, max(kms), max(hours)))
        return plans

    def _years(self):
        """For each count of workers, leaders, uncovered people and seniors, the figures of the seasons' weeks."""
        weeks, years = list(map(self._weeks, self.seasons, self._speeds)), defaultdict(set)
        for workers, leaders in set.intersection(*map(set, weeks)):
            if self._is_allowed(workers, leaders):
                theirs = [sum(year, ()) for year in product(*(own[workers, leaders] for own in weeks))]
                for cover in self._covers(workers):
                    years[sum(workers), sum(leaders), *cover].update(theirs)
        return years

    def _best_of(self, options):
        if self._keeps_all or len(options) < 2:
            return options
        best = []
        for option in sorted(options):
            if not any(all(map(le, other, option)) for other in best):
                best.append(option)
        return set(best)

    def _weeks(self, season, speed):
        """For the workers and leaders of each place, the metres of all weeks that visit them, and the longest week.

        That counts as the metres that could be ridden in its hours, and only under the variant `fair`.
        """
        roads, visit = closed(season.get("distances", self.km)), self.p["visit_hours"] * speed * METRES
        states, is_fair = {((0,) * len(self.places), ()): {(0, 0)}}, "fair" in self.variants
        for base in range(len(self.places)):
            own, extended = self._own_weeks(roads, speed, base), defaultdict(set)
            for (workers, leaders), options in states.items():
                extended[workers, (*leaders, 0)] |= options
                for visits, ride in own:
                    week = is_fair * (ride + visit * sum(visits))
                    longer = [(metres + ride, max(longest, week)) for metres, longest in options]
                    extended[tuple(map(add, workers, visits)), (*leaders, 1)].update(longer)
            states = {staff: self._best_of(options) for staff, options in extended.items()}
        return states

    def _own_weeks(self, roads, speed, base):
        """The visits and the metres of each week of one leader."""
        every = range(len(self.places))
        rides = [
            (tuple(made.get(j, 0) for j in every), round(km * METRES))
            for made, km in days(roads, self.p, speed, self.hosts, base)
        ]
        weeks = {((0,) * len(every), 0)}
        for _ in range(self.p["work_days"]):
            weeks |= {
                (tuple(map(add, before, made)), metres + more) for before, metres in weeks for made, more in rides
            }
        shortest = dict(sorted(weeks, reverse=True))
        return weeks if self._keeps_all else shortest.items()

    def _is_allowed(self, workers, leaders):
        for place, count, leads in zip(self.places, workers, leaders):
            most = place.get("max_workers", math.inf) if place["population"] else 0
            is_housed = place.get("clinic") or (count and "leaders_at" not in self.p)
            if not place.get("min_workers", 0) <= count <= most:
                return False
            if place.get("leader", leads) != leads or (leads and not is_housed):
                return False
        return True

    @cached_property
    def _assignments(self):
        """For each way to cover, the hundredths of people left uncovered, and the communities of each host."""
        clinics = [i for i, place in enumerate(self.places) if place.get("clinic")]
        near = self.p.get("clinic_radius", 0) + 1e-9
        due = [j for j in self.hosts if all(self.km[j, k] > near for k in clinics)]

        def may_cover(i, j):
            fits = self.people[i] >= self.people[j] or self.places[j].get("max_workers") == 0
            return fits and self.km[i, j] <= self.p["coverage_radius"] + 1e-9

        found = []
        for chosen in product(*([None, *(i for i in self.hosts if may_cover(i, j))] for j in due)):
            groups = {host: tuple(j for j, i in zip(due, chosen) if i == host) for host in chosen}
            found.append((int(CENTS * sum(self.people[j] for j in groups.pop(None, ()))), groups))
        return found

    def _covers(self, workers):
        """The people whom these workers can leave uncovered, with the fewest seniors that it takes."""
        found = set()
        for uncovered, groups in self._assignments:
            if all(workers[i] for i in groups):
                seniors = [self._fewest_seniors(i, group, workers[i]) for i, group in groups.items()]
                if None not in seniors:
                    found.add((uncovered, sum(seniors)))
        return self._best_of(found)

    def _fewest_seniors(self, host, group, workers):
        """None if the workers are too few. Without the variant `junior`, juniors are as good as any worker."""
        most, people = decimal(self.p["max_population"]), sorted((self.people[j] for j in group), reverse=True)
        uncertain = self.variants.get("uncertain", {"growth": 0, "at_once": 0})
        junior = self.variants.get("junior", {"max_population": most, "coverage_radius": math.inf})
        spare = most / 10**9
        if sum(people) + uncertain["growth"] * sum(people[: uncertain["at_once"]]) > most * workers + spare:
            return None
        far = sum(self.people[j] for j in group if self.km[host, j] > junior["coverage_radius"] + 1e-9)
        for seniors in range(bool(far), workers + 1):
            room = most * seniors + spare
            if far <= room and sum(people) <= room + junior["max_population"] * (workers - seniors):
                return seniors
        return None
