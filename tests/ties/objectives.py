"""Random objectives and own variables, against every plan. For a soak: python -m tests.ties.objectives CASES"""

import math
import sys
from fractions import Fraction
from itertools import product
from random import Random
from tempfile import TemporaryDirectory

import numpy as np

import bnp
from bnp.plugins import cost, extra_cost, objective, side_constraints, variable
from tests.ties.constraints import left_side
from tests.ties.uncapped import plans

SETTINGS = [{}, {}, {"finish": False}, {"finish": False, "heuristics": False}]


def instance_of(rng):
    size = rng.choice([2, 3, 3])
    points = np.array([(rng.randint(0, 6), rng.randint(0, 6)) for _ in range(size)], float)
    parameters = {"work_days": rng.choice([1, 2]), "visit_hours": rng.choice([2.5, 3.5]), "coverage_radius": 4}
    parameters |= {"max_distance": rng.choice([9, 30]), "cost_per_km": rng.choice([0, 0.05, 2])}
    people = [rng.choice([60, 125, 300]) for _ in range(size)]
    return bnp.Instance.from_arrays(people, np.abs(points[:, None] - points).sum(axis=2), parameters=parameters)


def model_of(rng, a, b, known):
    """Plug-ins, and the objective of a plan from its cost and its values of `a` and `b`; None if it is ruled out."""
    reach = 1 + float(max(abs(value) for _, values in known for value in values))
    limit = float(rng.choice(known)[1][1])
    z, u, k = variable("z", -reach, reach), variable("u", -reach, reach), variable("k", -9, 9, whole=True)
    step, share = Fraction(reach / 6.1), rng.choice([0, 0.01])
    rows, goal, value = rng.choice(
        [
            ([], a - 7, lambda c, a, b: a - 7),
            ([b <= limit], a + share * cost(), lambda c, a, b: a + share * c if b <= limit + 1e-9 else None),
            ([z >= a, z >= b], z + share * cost(), lambda c, a, b: max(a, b) + share * c),
            ([z <= a, z <= b], -z, lambda c, a, b: -min(a, b)),
            ([z == a, u >= z, u >= -z], u + b, lambda c, a, b: abs(a) + b),
            ([float(step) * k >= a], k + b, lambda c, a, b: math.ceil(a / step) + b),
            ([z >= a, float(step) * k >= z], k - 2, lambda c, a, b: math.ceil(a / step) - 2),
        ]
    )
    rules = side_constraints(lambda problem: rows, name="rules")
    if rng.random() < 0.25:
        return [rules, extra_cost(lambda problem: goal - share * cost() * ("cost()" in repr(goal)), name="extra")], (
            lambda c, a, b: None if value(0, a, b) is None else c + value(0, a, b)
        )
    return [rules, objective(lambda problem: goal, name="goal")], value


def fault(seed, certificate=None):
    """What is false or missing in the result of one case, if anything."""
    rng = Random(seed)
    instance = instance_of(rng)
    while True:
        (a, first), (b, second) = left_side(rng, instance), left_side(rng, instance)
        factors = [abs(factor) for side in (a, b) for _, factor in side.summands()]
        if "each_route" not in repr((a, b)) and 0.05 < min(factors) <= max(factors) < 100:
            break
    if not (known := list(plans(instance, [first, second]))):
        return None
    plugins, value = model_of(rng, a, b, known)
    best = min(found for c, values in known if (found := value(c, *values)) is not None)
    result = bnp.solve(
        instance, plugins=plugins, time_limit=20, threads=1, certificate=certificate, **rng.choice(SETTINGS)
    )
    bounds = [result.lower_bound, *(point.lower_bound for point in result.statistics.history)]
    if result.status == "optimal" and abs(result.objective - best) <= 1e-4 and max(bounds) <= best + 1e-4:
        verdict = bnp.check_certificate(instance, result, certificate) if certificate else bnp.check(instance, result)
        return next(map(str, verdict.violations), None)
    return f"{result.status} with {result.objective} and the bound {max(bounds)}, but the optimum is {float(best)}"


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        for seed, proof in product(range(*map(int, sys.argv[1:])), (None, f"{folder}/proof")):
            try:
                found = fault(seed, proof)
            except bnp.InputError as error:
                found = None if "a certificate cannot hold" in str(error) else str(error)
            if found:
                print(seed, "with a certificate" * bool(proof), found, flush=True)
