"""The two labelers against each other, on problems too large to enumerate, and the change from one to the other."""

import math
from random import Random

import numpy as np
import pytest

from pricing.batched.search import Batched
from pricing.compiled import base
from pricing.compiled.graph import Graphs
from pricing.compiled.search import Compiled
from pricing.costs import Costs
from pricing.labeler import Effort
from pricing.network import Layer
from pricing.prepared import Prepared
from pricing.search import Search
from pricing.table import Table
from pricing.terms import One, Rounded, Serves, Visits
from tests.pricing.enumeration import tree_of_roads


def district(seed, size, most, tallies, longest=25.0):
    """Costs, caps and thresholds, with three open bases."""
    rng = Random(seed)
    points = np.array([[rng.uniform(0, 10), rng.uniform(0, 10)] for _ in range(size)])
    distance = tree_of_roads(rng, size) if seed % 2 else np.linalg.norm(points[:, None] - points, axis=2)
    network = Layer(distance, np.minimum(5.0 * np.arange(most + 2, 1, -1), longest))
    terms = [(Visits(frozenset([j])), rng.uniform(-2, 0.3)) for j in range(size)] + [(One(), 2.0)]
    for _ in range(tallies):
        near = frozenset(np.argsort(distance[rng.randrange(size)])[: rng.randint(2, 9)].tolist())
        divisor = rng.choice([2, 3, 5, 12])
        parts = ((Visits(near), rng.randint(1, min(divisor - 1, 3)) / divisor),)
        rounded = Rounded(parts, rng.choice([0, 0, rng.randrange(divisor)]) / divisor, rng.random() < 0.5)
        terms.append((rng.choice([rounded, rounded, Serves(near)]), rng.uniform(-1.5, 1.5)))
    table = Table([Prepared.of(term, network) for term, _ in terms], network)
    costs = Costs(table, np.array([factor for _, factor in terms]), 0.2)
    caps = np.array([rng.choice([1, 1, 2, 4]) for _ in range(size)])
    return costs, np.minimum(caps, most), np.where(np.arange(size) < 3, 50.0, -math.inf)


def compiled(network, **settings):
    search = Search(network, **settings)
    search.compile()
    return search


def assert_agree(costs, caps, below):
    batched, search = Search(costs.network), compiled(costs.network, threads=2)
    batched.labeler = Batched(lambda steps: None)
    least = batched.cheapest(costs, caps, below, 1).least
    for threshold in (below, least + 0.01):
        found = search.cheapest(costs, caps, threshold, 2)
        assert found.least == pytest.approx(least) and found.cost == pytest.approx(costs.of(found.routes))
    one, other = (each.within(costs, caps, least + 0.7, 10**5)[1] for each in (batched, search))
    assert np.sort(one) == pytest.approx(np.sort(other))


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.long
def test_with_relaxed_passes_and_many_tallies(seed, monkeypatch):
    monkeypatch.setattr(base, "_FIRST_ROOM", 2)
    monkeypatch.setattr(base, "_STEPS_PER_LABEL", 1)
    monkeypatch.setattr(base, "_BATCH", 1)
    assert_agree(*district(seed, 11, 7, [3, 14][seed % 4 // 2]))


@pytest.mark.parametrize("seed", range(4))
def test_with_more_stops_and_tallies_than_a_word_has_bits(seed, monkeypatch):
    monkeypatch.setattr(base, "_FIRST_ROOM", 30)
    costs, caps, below = district(seed, 80, 3, 70, longest=40.0)
    assert Graphs(costs.layers[0], caps, np.arange(3)).of(0).touches.shape[2] > 1
    assert_agree(costs, caps, below)


def test_a_search_that_is_cut_short_bounds_the_exact_one(monkeypatch):
    monkeypatch.setattr(base, "_FIRST_ROOM", 2)
    costs, caps, below = district(0, 14, 16, 10)
    brief, exact = (compiled(costs.network).cheapest(costs, caps, below, 2, e) for e in (Effort.BRIEF, Effort.EXACT))
    assert not brief.exact and np.isfinite(brief.least[:3]).all() and (brief.least <= exact.least + 1e-9).all()


def test_a_listing_gives_up_when_its_patience_is_spent():
    costs, caps, below = district(0, 30, 16, 0, longest=40.0)
    search = compiled(costs.network)
    assert search.within(costs, caps, below, 10**9, patience=1e-3) is None
    routes, cost, _ = search.within(costs, caps, below, 10**9, shrink=True, patience=1e-3)
    assert len(routes) and cost == pytest.approx(costs.of(routes))


@pytest.mark.parametrize(("size", "most", "labeler"), [(4, 16, Batched), (60, 4, Batched), (16, 10, Compiled)])
def test_only_a_large_search_on_long_days_is_compiled(size, most, labeler):
    costs, caps, below = district(0, size, most, 5)
    search = Search(costs.network)
    found = search.cheapest(costs, caps, below, 1)
    assert isinstance(search.labeler, labeler)
    assert found.least == pytest.approx(compiled(costs.network).cheapest(costs, caps, below, 1).least)


def test_where_a_tally_can_just_carry_again_on_the_last_visit(monkeypatch):
    monkeypatch.setattr(base, "_FIRST_ROOM", 2)
    assert_agree(*district(1063, 8, 5, 3))
