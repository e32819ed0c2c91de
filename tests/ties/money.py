"""Seeded cases that draw money of any size, own variables, variants, programmes and ties together.

For a soak: python -m tests.ties.money CASES [FIRST SEED]
"""

import sys
import traceback
import warnings
from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import repeat
from random import Random

import bnp
from bnp.io.formats import instance_to_dict
from bnp.variants import fair, junior, uncertain
from tests.programme.cases import SETTINGS, programme
from tests.ties.ledger import LENIENT, STRICT, Ledger, decimal
from tests.ties.own_rules import Prices, draw_rules

SECONDS = 20
VARIANTS = {"fair": fair, "junior": junior, "uncertain": uncertain}
SHAPES = [(2, 1, 3), (2, 2, 3), (2, 2, 2), (3, 1, 3), (3, 1, 3), (3, 2, 2), (4, 1, 2)]
"""Communities, days and visits a day for which all plans are soon listed."""
OPTIMALITY, ROUNDING = Fraction(1, 10**4), Fraction(1, 10**14)
"""An objective is right within the first, plus the second as a share of the plan's cost."""


@dataclass
class Case:
    instance: bnp.Instance
    settings: dict
    """The keywords of `bnp.solve`, with the plug-ins and their options."""
    ledger: Ledger

    def solve(self, **more):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            return bnp.solve(self.instance, **{"time_limit": SECONDS, "threads": 1} | self.settings | more)

    def fault(self, result):
        """What is false in a result, if anything."""
        strict, lenient = self.ledger.best(STRICT), self.ledger.best(LENIENT)
        if result.plan is not None:
            if violations := bnp.check(self.instance, result).violations:
                return f"its plan fails the checker: {violations[0]}"
            if lenient is None or result.objective < lenient.objective - _precision(lenient):
                return f"its plan has the objective {result.objective}, but the optimum is {lenient}"
        if strict is None:
            return None
        bound = max([result.lower_bound, *(point.lower_bound for point in result.statistics.history)])
        if result.status == "infeasible" or bound > strict.objective + _precision(strict):
            return f"it says {result.status} with the bound {bound}, but there is {strict}"
        is_tied = result.status == "optimal" and result.objective >= strict.objective - ROUNDING * strict.objective
        if self.ledger.budget is not None and is_tied and result.cost > strict.cost + _precision(strict):
            return f"its cheapest plan costs {result.cost}, but there is {strict}"
        return None


def _precision(best):
    return OPTIMALITY + ROUNDING * (abs(best.cost) + abs(best.objective))


def case(seed):
    rng = Random(seed)
    prices = Prices(rng)
    instance, has_budget = _instance(rng, prices)
    variants = _variants(rng, instance, prices)
    may_set_objective = not has_budget and rng.random() < 0.6
    has_few_plans = len(instance.seasons) < 2 and len(instance.ids) == 2
    rules = draw_rules(rng, prices, may_set_objective, may_reward_cost=has_few_plans)
    if any(rule.rewards_cost for rule in rules):
        variants.pop("junior", None)  # the ledger takes the fewest seniors
    if not has_budget and not any(rule.is_objective for rule in rules) and rng.random() < 0.4:
        variants["fair"] = {}
    ledger = Ledger(instance_to_dict(instance), variants, rules)

    # Each limit on money is set at, or a hair from, what one plan takes.
    plan = ledger.some_plan(rng, leaving_people=has_budget)
    for rule in rules:
        rule.tie_to(plan, ledger.cost_of(plan))
    if has_budget:
        ledger.budget = min(prices.beside(ledger.cost_of(plan)), 10**9)
        instance = instance.with_parameters(budget=float(ledger.budget))
    if "fair" in variants:
        variants["fair"]["most_cost"] = prices.beside(ledger.cost_of(plan))

    plugins = [VARIANTS[name] for name in variants]
    plugins += [plugin for rule in rules for plugin in rule.plugins()]
    options = {f"{name}.{option}": float(value) for name, given in variants.items() for option, value in given.items()}
    return Case(instance, rng.choice(SETTINGS) | {"plugins": plugins, "plugin_options": options}, ledger)


def _instance(rng, prices):
    """A small programme with other people, days and money, and whether it is to have a budget."""
    size, days, visits = rng.choice(SHAPES)
    staff, clinics, has_budget, seasons = (rng.random() < share for share in (0.25, 0.25, 0.3, 0.2))
    features = staff + 2 * clinics + 8 * seasons
    draws = (programme(16 * rng.randrange(10**9) + features, size) for _ in repeat(None))
    drawn = next(one for one in draws if len(one.seasons) <= 2)
    most = rng.choice([250, 250, 250, 10**5, 3 * 10**8])
    people = [round(most * rng.choice([rng.uniform(0.1, 1)] * 4 + [0.5, 1 / 1.2, 1, 1.4]), 2) for _ in range(size)]
    if rng.random() < 0.3:  # a hamlet, however large the others are
        people[rng.randrange(size)] = round(rng.uniform(10, 100), 2)
    if has_budget and rng.random() < 0.4:  # a city that no plan can cover
        people[rng.randrange(size)] = round(10 ** rng.uniform(6, 9), 2)
    places = [
        replace(place, population=count if place.population else 0, min_workers=min(place.min_workers, 1))
        for place, count in zip(drawn.communities, people)
    ]
    parameters = drawn.parameters.changed(
        max_population=most,
        max_distance=rng.choice([20, 45]),
        work_days=days,
        visit_hours=2,
        day_hours=2 * visits + rng.choice([0.5, 1.5]),
        worker_salary=float(prices.amount(rng.choice([0.3] * 9 + [1e-6]))),
        leader_salary=float(prices.amount(1)),
        cost_per_km=float(prices.amount(rng.choice([0, 1e-10, 1e-7, 1e-3, 1e-3, 1e-3, 0.03]))),
    )
    return bnp.Instance(places, matrix=drawn.distances, parameters=parameters, seasons=drawn.seasons), has_budget


def _variants(rng, instance, prices):
    """The options of `junior` and `uncertain`, where they are drawn."""
    p, variants = instance.parameters, {}
    if rng.random() < 0.3:
        salary = decimal(p.worker_salary)
        variants["junior"] = {
            "salary": min(prices.in_cents(salary * rng.choice([0, 0.01, 0.6, 0.99])), salary),
            "max_population": decimal(p.max_population) * rng.choice([40, 48, 50]) / 100,
            "coverage_radius": rng.choice([1, decimal(p.coverage_radius)]),
        }
    if rng.random() < 0.25:
        variants["uncertain"] = {"growth": decimal(rng.choice([0.2, 0.2, 0.35])), "at_once": rng.choice([1, 2])}
    return variants


def main(count, first=0):
    ends, faults = Counter(), 0
    for seed in range(first, first + count):
        try:
            result = (drawn := case(seed)).solve()
            end, fault = result.status, drawn.fault(result)
        except Exception:
            end, fault = "exception", traceback.format_exc(limit=-1)
        ends[end] += 1
        faults += fault is not None
        if fault or end not in ("optimal", "infeasible"):
            print(f"case {seed}, {end}: {fault or 'all that it says is true'}", flush=True)
    print(f"{count} cases, {faults} faults:", ", ".join(f"{times} {end}" for end, times in ends.most_common()))
    return faults > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
