from pathlib import Path

import pytest

import bnp
from bnp.experiments import recordings


def test_a_recording_keeps_each_seasons_limits(programme):
    Path("duals.npz").write_bytes(recordings.record(bnp.read(programme).with_parameters(max_distance=70), 100))
    recording = recordings.read_recording("duals.npz")
    dry, rainy = (layer.longest for layer in recording.costs.network.layers)
    assert (dry[3], rainy[3]) == pytest.approx((60, 50))
    timing = recordings.timed(recording, "batched", 1, 1, 100)
    assert (timing.least >= recording.below - 1e-6).all()
    assert all(layer.visit.min() < 0 for layer in recording.costs.layers)
