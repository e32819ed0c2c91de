import numpy as np
import pytest

from bnp.cli.main import main
from bnp.experiments import recordings
from bnp.io.files import bundled_folder

BUNDLED = bundled_folder() / "duals" / "district1a.npz"


def test_at_the_bundled_duals_no_route_pays():
    for path in sorted(BUNDLED.parent.iterdir()):
        recording = recordings.read_recording(path)
        assert recording.costs.network.most_visits == 16
        assert recordings.timed(recording, "compiled", 2, 1, 100).least == pytest.approx(recording.below, abs=1e-6)


def test_both_labelers_are_timed_on_a_new_recording(tmp_path, capsys, monkeypatch):
    command = ["bench-pricing", str(tmp_path / "mine.npz"), "--labeler", "compiled", "batched", "--repeats", "1"]
    assert main([*command, "--record", "district2c", "-D", "20", "--visit-hours", "1"]) == 0
    assert capsys.readouterr().out.splitlines()[3].split()[:3] == ["mine", "34", "8"]

    def wrong(recording, labeler, *settings):
        return recordings.Timing(1.0, np.array([len(labeler)]))

    monkeypatch.setattr("bnp.cli.bench_pricing.timed", wrong)
    assert main(command) == 1 and "CONTRADICTION" in capsys.readouterr().err


def test_a_search_that_meets_the_limit_is_shown_as_longer(capsys):
    assert main(["bench-pricing", str(BUNDLED), "--labeler", "batched", "--time-limit", "0.05"]) == 0
    assert ">0.05" in capsys.readouterr().out


@pytest.mark.parametrize("content", [b"", b"{}", BUNDLED.read_bytes()[:3000]], ids=["empty", "text", "cut off"])
def test_another_file_is_refused(content, tmp_path, capsys):
    (path := tmp_path / "x.npz").write_bytes(content)
    assert main(["bench-pricing", str(path)]) == 2 and "no recording of duals" in capsys.readouterr().err


@pytest.mark.parametrize(("name", "value"), [("caps", [1, 2]), ("distance", np.full((58, 58), -1.0)), ("below", "x")])
def test_arrays_that_do_not_fit_together_are_refused(name, value, tmp_path, capsys):
    np.savez(tmp_path / "x.npz", **{**np.load(BUNDLED), name: value})
    assert main(["bench-pricing", str(tmp_path / "x.npz")]) == 2 and "no recording" in capsys.readouterr().err
