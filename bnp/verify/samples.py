"""Seeded instances of many shapes. Their ids are the communities' numbers, as expressions name them.

Distances follow a leader's reach and a worker's walk, and populations a worker's capacity, so that every draw of the
parameters leaves something to decide. Half of them get some of the features that are `known`.
"""

from collections.abc import Sequence
from itertools import count

import numpy as np

from bnp.domain.instance import Instance
from bnp.domain.parameters import Parameters
from bnp.model.diagnosis import culprit
from bnp.model.problem import Problem
from bnp.params.discovery import MOST_COMMUNITIES
from bnp.verify.programmes import features_of, programme
from bnp.verify.ranges import TURNS, corner, draw, reach, turn
from bnp.verify.roads import along_roads, closed
from bnp.verify.routes import all_routes
from pricing.arrays import Floats

LARGEST_SAMPLE = 9
SMALLEST_DISTRICT = MOST_COMMUNITIES + 1
_ROUTES = 4000
"""A small instance has at most this many."""


def sample(seed: int, number: int, known: Sequence[str] = ()) -> Instance:
    """Up to 9 communities: as many as leave its routes few enough to list. Half are a few towns at a corner."""
    rng = np.random.default_rng([seed, number])
    at_corner, place = divmod(turn(seed, number, 98), TURNS // 2)
    p = (corner if at_corner else draw)(seed, number // TURNS * (TURNS // 2) + place, rng)
    size, towns = (
        (rng.integers(3, 6), [0.35, 0.7]) if at_corner else (rng.integers(5, LARGEST_SAMPLE + 1), [0, 0.15, 0.35])
    )
    for tries in count():
        kept = max(1, int(size) - tries // 2)
        width = reach(p) * rng.choice([0.3, 0.6, 1, 1, 1.5, 2])
        centres = rng.uniform(0, width, (rng.integers(max(1, kept // 3), kept + 1), 2))
        spread = min(p.coverage_radius * rng.choice([0.2, 0.4]), width) or 0.05 * width
        points = centres[np.arange(kept) % len(centres)] + rng.normal(0, spread, (kept, 2))
        people = _people(kept, rng.choice(towns), p, rng)
        plain = _instance(f"sample-{seed}-{number}", points, people, p, rng)
        problem = Problem(programme(plain, features_of(seed, number, known), rng))
        if not culprit(problem) and all_routes(problem, _ROUTES) is not None:
            break
    return problem.instance


def district(seed: int, number: int, known: Sequence[str] = ()) -> Instance:
    """20 to 60 communities, with towns and a large area. The longer its days, the fewer lie within a leader's reach."""
    rng = np.random.default_rng([seed, number, 1])
    p = draw(seed + 1, number, rng)
    size = SMALLEST_DISTRICT + round(40 * turn(seed, number, 99) / (TURNS - 1))
    p = p.changed(max_distance=p.max_distance or 15, visit_hours=min(p.visit_hours, p.day_hours / 2))
    crowd = 30 if p.visits(0) <= 4 else 16 if p.visits(0) <= 6 else 8
    width = reach(p) * np.sqrt(np.pi * size / (crowd * rng.uniform(0.6, 1.5)))
    p = p.changed(coverage_radius=min(p.coverage_radius, float(f"{0.6 * width / np.sqrt(size):.2g}")))
    points = rng.uniform(0, width, (size, 2))
    for k in range(1, int(rng.integers(9, 10 + size // 4)) if crowd > 8 else 6):  # the large area
        angle = rng.uniform(0, 2 * np.pi)
        step = (p.coverage_radius or 0.03 * width) * rng.uniform(0.3, 0.75)
        points[k] = points[rng.integers(max(0, k - 3), k)] + step * np.array([np.cos(angle), np.sin(angle)])
    plain = _instance(f"district-{seed}-{number}", rng.permutation(points), _people(size, 0.12, p, rng), p, rng)
    return programme(plain, features_of(seed + 1, number, known), rng)


def _people(size: int, share: float, p: Parameters, rng: np.random.Generator) -> Floats:
    """Villages or hamlets, and a share of towns: some with more workers than a day has visits, up to a week's."""
    day = p.visits(0)
    load = rng.uniform(0.05, 0.96, size) * rng.choice([1, 1, 1, 0.15])
    most = np.minimum(rng.choice([3, 3, day + 2, min(day * p.work_days, 40)], size), day * p.work_days)
    load = np.where(rng.random(size) < share, rng.uniform(np.minimum(1, most / 2), most), load)
    if rng.random() < 0.2:
        load = np.ceil(2 * load) / 2  # ties, and hosts that are exactly full
    return np.maximum(1, np.floor(load * p.max_population))


def _instance(name: str, points: Floats, people: Floats, p: Parameters, rng: np.random.Generator) -> Instance:
    if rng.random() < 0.15:
        points[0] = points[-1]
    km = np.linalg.norm(points[:, None] - points, axis=2)
    if rng.random() < 0.4:
        km = along_roads(km, rng)
    x, y = points.round(2).T
    return Instance.from_arrays(people, closed(km.round(2)), x=x, y=y, parameters=p, name=name)
