"""A small programme as one MIP over all routes, straight from its document. It shares nothing with the solver."""

import math
from collections import defaultdict
from itertools import pairwise, permutations, product

import numpy as np
from pyscipopt import Model, quicksum

EPS = 1e-9


def closed(rows):
    km = np.array([[math.inf if d is None else d for d in row] for row in rows])
    for k in range(len(km)):
        km = np.minimum(km, km[:, [k]] + km[[k]])
    return km


def days(km, p, speed, hosts, base):
    """The fewest km for each set of visits."""
    shortest, others = {}, [j for j in hosts if j != base and 2 * km[base, j] <= p["max_distance"] + EPS]
    for count in range(math.floor(p["day_hours"] / p["visit_hours"] + EPS) + 1):
        for stops in permutations(others, count):
            ridden, key = sum(km[leg] for leg in pairwise((base, *stops, base))), tuple(sorted(stops))
            shortest[key] = min(ridden, shortest.get(key, math.inf))
    for stops, ridden in shortest.items():
        most = math.floor((p["day_hours"] - ridden / speed) / p["visit_hours"] + EPS)
        spare = most - len(stops) if ridden <= p["max_distance"] + EPS else -1
        for more in product(range(spare + 1), repeat=len(stops) + 1):
            if sum(more) <= spare and (stops or more[0]):
                yield dict(zip((base, *stops), (more[0], *(1 + n for n in more[1:])))), ridden


def best(document):
    """The least objective, and the least cost with it; None if there is no plan."""
    p, places, km, model = document["parameters"], document["communities"], closed(document["distances"]), Model()
    model.hideOutput()
    every, people = range(len(places)), [c["population"] for c in places]
    clinics, hosts = [i for i in every if places[i].get("clinic")], [i for i in every if people[i]]
    y = [model.addVar(vtype="I", lb=c.get("min_workers", 0), ub=c.get("max_workers", 99)) for c in places]
    w = [model.addVar(vtype="B") for _ in every]
    loads, uncovered = defaultdict(list), []
    for j in hosts:
        if all(km[j, k] > p.get("clinic_radius", 0) + EPS for k in clinics):
            any_size = places[j].get("max_workers") == 0
            near = [i for i in hosts if km[i, j] <= p["coverage_radius"] + EPS and (any_size or people[i] >= people[j])]
            x, left = [model.addVar(vtype="B") for _ in near], model.addVar(vtype="B", ub=int("budget" in p))
            model.addCons(quicksum(x) + left == 1)
            uncovered.append(people[j] * left)
            for i, covers in zip(near, x):
                loads[i].append(people[j] * covers)
    for i, c in enumerate(places):
        model.addCons(quicksum(loads[i]) <= p["max_population"] * y[i])
        model.addCons(y[i] <= 99 * bool(people[i]))
        if i not in clinics:
            model.addCons(w[i] <= y[i] * ("leaders_at" not in p))
        if "leader" in c:
            model.addCons(w[i] == c["leader"])

    cost = p["worker_salary"] * quicksum(y) + p["leader_salary"] * quicksum(w)
    for season in document.get("seasons", [{"share": 1}]):
        roads, visits = closed(season.get("distances", km)), defaultdict(list)
        for base in every:
            week = []
            for made, ridden in days(roads, p, season.get("speed", p["speed"]), hosts, base):
                week.append(times := model.addVar(vtype="I", ub=p["work_days"]))
                cost += season["share"] * p["cost_per_km"] * ridden * times
                for j, count in made.items():
                    visits[j].append(count * times)
            model.addCons(quicksum(week) <= p["work_days"] * w[base])
        for j in every:
            model.addCons(quicksum(visits[j]) == y[j])
    for staff in y, w:
        model.addCons(quicksum(staff) == (total := model.addVar(vtype="I")))
        model.markDoNotMultaggrVar(total)
        model.chgVarBranchPriority(total, 1)

    def least(objective):
        model.setObjective(objective)
        model.optimize()
        value = model.getObjVal() if model.getStatus() == "optimal" else None
        assert value is not None or model.getStatus() == "infeasible"
        model.freeTransform()
        return value

    if "budget" not in p:
        return None if (cheapest := least(cost)) is None else (cheapest, cheapest)
    model.addCons(cost <= p["budget"])
    if (fewest := least(left := quicksum(uncovered) + 0 * y[0])) is None:
        return None
    model.addCons(left <= fewest + 1e-3)
    return fewest, least(cost)
