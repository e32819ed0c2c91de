"""The checker accepts every plan that keeps the rules, and rejects each mutation that breaks one."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bnp
from bnp.io.formats import result_from_dict, result_to_dict


@st.composite
def solved(draw):
    """A random plan, under the tightest parameters that allow it: each limit is met exactly somewhere."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    n = draw(st.integers(3, 8))
    people, points = random.permutation(np.arange(50, 900))[:n], random.uniform(0, 20, (n, 2))
    km = np.linalg.norm(points[:, None] - points, axis=2)
    order = np.argsort(-people).tolist()
    hosts = order[: random.integers(2, n)]
    host_of = {j: j if j in hosts else int(random.choice(hosts)) for j in order}
    loads = {i: sum(people[j] for j in order if host_of[j] == i) for i in hosts}
    most = max(loads.values()) / draw(st.integers(1, 4))
    workers = {i: math.ceil(load / most - 1e-9) for i, load in loads.items()}
    visits = random.permutation([i for i in hosts for _ in range(workers[i])]).tolist()
    weeks = {}
    for part in np.array_split(visits, random.integers(1, len(visits))):
        base, stops = int(random.choice(hosts)), part.tolist()
        route = [*dict.fromkeys([base, *stops]), base]
        length = sum(km[a, b] for a, b in pairwise(route))
        weeks.setdefault(base, []).append(bnp.Day(route, {j: stops.count(j) for j in stops}, length))
    days = [day for week in weeks.values() for day in week]
    speed, hours = draw(st.floats(20, 60)), draw(st.floats(1, 4))
    parameters = bnp.Parameters(
        max_distance=max(day.km for day in days),
        coverage_radius=max(km[j, i] for j, i in host_of.items()),
        max_population=most,
        visit_hours=hours,
        day_hours=max(day.km / speed + hours * sum(day.visits.values()) for day in days),
        work_days=max(map(len, weeks.values())),
        speed=speed,
    )
    plan = bnp.Plan(workers, host_of, [bnp.Leader(base, week) for base, week in weeks.items()])
    cost = sum(plan.costs(parameters).values())
    return bnp.Instance.from_arrays(people, km), bnp.Result("optimal", cost, cost, parameters, plan)


def rules(instance, result):
    return {violation.rule for violation in bnp.check(instance, result).violations}


@given(solved())
def test_a_plan_exactly_at_every_limit_is_valid(case):
    verdict = bnp.check(*case)
    assert verdict.valid and verdict.cost == pytest.approx(case[1].objective, abs=1e-9)


@given(solved())
def test_each_limit_a_millionth_tighter_is_broken(case):
    instance, result = case
    limits = {
        "max_distance": "route length",
        "coverage_radius": "coverage radius",
        "max_population": "worker capacity",
        "day_hours": "day length",
    }
    for name, rule in limits.items():
        if limit := getattr(result.parameters, name):
            tighter = result.parameters.changed(**{name: limit * (1 - 1e-6)})
            assert rules(instance, replace(result, parameters=tighter)) == {rule}


@given(solved(), st.randoms(use_true_random=False))
def test_every_mutation_is_rejected_by_its_rule(case, random):
    instance, result = case
    smallest = instance.ids[instance.population.argmin()]  # never a host

    def mutations(document):
        plan = document["plan"]
        leader, host = random.choice(plan["leaders"]), random.choice(list(plan["workers"]))
        day = random.choice(leader["days"])
        stop = random.choice(list(day["visits"]))
        return [
            ("coverage", lambda: plan["covered_by"].pop(random.choice(instance.ids))),
            ("host size", lambda: plan["covered_by"].update({host: smallest})),
            ("unknown community", lambda: plan["covered_by"].update({host: "stranger"})),
            ("host without worker", lambda: plan["workers"].pop(host)),
            ("supervision", lambda: plan["workers"].update({host: plan["workers"][host] + 1})),
            ("supervision", lambda: leader["days"].remove(day)),
            ("supervision", lambda: plan["leaders"].remove(leader)),
            ("supervision", lambda: day["visits"].update({stop: day["visits"][stop] - 1})),
            ("one leader", lambda: plan["leaders"].append(leader)),
            ("leader base", lambda: leader.update(base=smallest)),
            ("work days", lambda: leader["days"].extend([day] * result.parameters.work_days)),
            ("round trip", lambda: day["route"].pop()),
            ("repeated stop", lambda: day["route"].insert(1, stop)),
            ("stop without visit", lambda: day["route"].insert(1, smallest)),
            ("visit off route", lambda: day["visits"].update({smallest: 1})),
            ("day length", lambda: day["visits"].update({stop: 50})),
            ("stated km", lambda: day.update(km=day["km"] + 0.01)),
            ("objective", lambda: document.update(objective=result.objective - 0.001)),
            ("lower bound", lambda: document.update(lower_bound=result.objective + 0.001)),
            ("status", lambda: document.update(lower_bound=result.objective - 0.001)),
            ("missing plan", lambda: document.update(plan=None)),
        ]

    for k in range(len(mutations(result_to_dict(result)))):
        rule, mutate = mutations(document := result_to_dict(result))[k]
        mutate()
        assert rule in rules(instance, result_from_dict(document))
