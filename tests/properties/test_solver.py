"""What must hold between the answers to related instances, and at every stop."""

import math
from itertools import count

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bnp
from bnp.solver import execute, prepare
from tests.certificate.proofs import solved
from tests.search.judging import TREE_ALONE, assert_true, optimum

PARAMETERS = {
    "max_distance": st.sampled_from([30, 0, 6, 10, 20]),
    "coverage_radius": st.sampled_from([2.5, 0, 1, 5]),
    "max_population": st.sampled_from([250, 200, 333.3]),
    "visit_hours": st.sampled_from([2, 0.75, 1.5, 3, 4, 8]),
    "work_days": st.integers(1, 4),
    "speed": st.sampled_from([30, 5]),
    "worker_salary": st.sampled_from([17.5, 0, 1]),
    "leader_salary": st.sampled_from([60, 0, 5]),
    "cost_per_km": st.sampled_from([0.05, 0, 2]),
}


@st.composite
def instances(draw):
    size = draw(st.integers(1, 6))
    people = st.sampled_from([100, 125, 250]) | st.integers(1, 900)
    place = st.integers(0, 12) | st.floats(0, 12)
    population = draw(st.lists(people, min_size=size, max_size=size))
    points = np.array(draw(st.lists(st.tuples(place, place), min_size=size, max_size=size)), float)
    km = np.linalg.norm(points[:, None] - points, axis=2)
    return bnp.Instance.from_arrays(population, km, parameters=draw(st.fixed_dictionaries(PARAMETERS)))


def cost(instance, **settings):
    result = bnp.solve(instance, time_limit=120, **settings)
    assert result.status in ("optimal", "infeasible")
    return math.inf if result.plan is None else result.objective


@given(instances(), st.data())
def test_relabelling_and_reordering_keep_the_optimum(instance, data):
    size = len(instance.ids)
    order = data.draw(st.permutations(range(size)))
    ids = data.draw(st.lists(st.text("abcé名07", min_size=1, max_size=3), min_size=size, max_size=size, unique=True))
    km = instance.distances[np.ix_(order, order)]
    other = bnp.Instance.from_arrays(instance.population[order], km, ids, parameters=instance.parameters)
    assert cost(other) == pytest.approx(cost(instance), abs=1e-4)


@given(instances(), st.sampled_from(["max_distance", "coverage_radius", "max_population"]), st.floats(0, 1))
def test_a_wider_limit_never_raises_the_optimum(instance, name, share):
    wider = getattr(instance.parameters, name) * (1 + share) + 5 * share
    assert cost(instance, **{name: wider}) <= cost(instance) + 1e-4


@given(instances(), st.sampled_from([{}, TREE_ALONE]), st.sampled_from([None, 1, 2]))
def test_a_certificate_shows_the_bound_and_none_above_the_optimum(instance, settings, nodes):
    files, best = solved(instance, node_limit=nodes, **settings), optimum(instance)
    assert files.verdict().startswith("certified: ")
    assert nodes or files.result["status"] == ("infeasible" if best is None else "optimal")
    assert best is None or files.claiming(best + 2e-4).verdict().startswith("Unproved: step ")


@given(instances(), st.sampled_from([{}, TREE_ALONE, {"finish": False}]), st.integers(0, 120))
def test_at_every_stop_the_optimum_lies_between_the_bound_and_the_plan(instance, settings, moment):
    run, heard, events = prepare(instance, time_limit=120, **settings), [], count()
    run.listeners += [heard.append, lambda _: next(events) == moment and run.stop("interrupted")]
    result, best = execute(run), optimum(instance)
    assert result.status in ("optimal", "infeasible", "interrupted")
    assert_true(instance, result, best)
    assert best is None or all(event.lower_bound <= best + 1e-4 for event in heard)
    plans = [event.objective for event in heard if event.objective is not None]
    assert not plans or result.objective == min(plans)
