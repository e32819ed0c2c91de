import json
from pathlib import Path

import pytest

from bnp.cli.experiments.configuring import of_flags
from bnp.experiments.design.cases import Case
from bnp.experiments.design.job import Job
from bnp.experiments.running import runner
from bnp.experiments.running.journal import append, load
from bnp.runtime.source import source_digest


def test_only_the_missing_runs_are_done(pair, solver, bench, calls):
    assert bench(pair, solver("a"), "-D", "30") == 0
    assert bench(pair, solver("a"), "-D", "30", "40", "--jobs", "2") == 0
    assert calls() == ["300 max_distance=30", "300 max_distance=40"]
    assert bench(pair, solver("a"), "--rerun") == 0
    assert len(calls()) == 3


@pytest.mark.parametrize("kept", [3, 30, -20])
def test_a_cut_off_line_costs_only_its_own_run(kept, pair, solver, bench, calls, capsys):
    words = (pair, solver("a"), "-D", "30", "40")
    bench(*words)
    first, second = Path("bench.jsonl").read_text().splitlines()
    Path("bench.jsonl").write_text(f"{first}\n{second[:kept]}")
    assert bench(*words) == 0
    assert "cut off" in capsys.readouterr().err
    assert bench(*words) == 0
    assert [call.split("=")[1] for call in calls()] == ["30", "40", "40"]


def test_a_changed_instance_script_or_limit_runs_again(pair, solver, bench, calls):
    bench(pair, solver("a"))
    Path(pair).write_text(json.dumps(json.loads(Path(pair).read_text()), indent=4))
    bench(pair, solver("a"))
    assert len(calls()) == 1
    Path(pair).write_text(Path(pair).read_text().replace("18", "19"))
    bench(pair, solver("a"))
    bench(pair, solver("a", before="pass"))
    bench(pair, solver("a", before="pass"), "--time-limit", "a=7")
    assert [call.split()[0] for call in calls()] == ["300", "300", "300", "7"]


@pytest.mark.parametrize("plugin", ["mine.py", "mine", "package.rules"])
def test_the_key_follows_the_flags_and_the_plug_in_s_content(plugin, pair, monkeypatch):
    def key(*flags, seed=0):
        return Job(Case.read(pair), of_flags("x", ["--plugin", plugin, *flags], 10), seed).key

    Path("package").mkdir()
    files = [Path("mine.py"), Path("package/rules.py")]
    for file in files:
        file.write_text("raise SystemExit('only the solve may run this')")
    monkeypatch.syspath_prepend(Path.cwd())
    keys = [key(), key("--no-finish"), key("--set", "a.b=1"), key("--time-limit", "11"), key(seed=1)]
    assert key() == keys[0]
    for file in files:
        file.write_text("LIMIT = 2")
    assert len({*keys, key()}) == 6


def test_a_plug_in_of_an_installed_package_goes_by_its_name_and_content(monkeypatch):
    Path("offer-1.dist-info").mkdir()
    Path("offer-1.dist-info/METADATA").write_text("Name: offer\nVersion: 1\n")
    Path("offer-1.dist-info/entry_points.txt").write_text("[bnp.plugins]\nmy-rule = offered_rule:rule\n")
    Path("offered_rule.py").write_text("A = 1")
    monkeypatch.syspath_prepend(Path.cwd())
    before = of_flags("x", ["--plugin=my-rule"], 1)
    Path("offered_rule.py").write_text("A = 2")
    assert before.words == ("--plugin=my-rule",)
    assert before.identity != of_flags("x", ["--plugin=my-rule"], 1).identity


def test_crashed_and_killed_runs_are_recorded_and_tried_again(pair, solver, bench, journal, capsys):
    crash = solver("crash", before="os.path.exists('mended') or 1 / 0")
    killed = solver("killed", before="os.path.exists('mended') or os.kill(os.getpid(), 9)")
    words = (pair, crash, killed, solver("sound"))
    assert bench(*words) == 1
    assert [line["status"] for line in journal()] == ["crashed", "killed", "optimal"]
    assert "pair D=30, crash: crashed: ZeroDivisionError" in capsys.readouterr().err
    Path("mended").touch()
    assert bench(*words) == 0
    assert [line["configuration"] for line in journal()[3:]] == ["crash", "killed"]


def test_runs_of_other_source_code_are_reused_only_when_asked(made_up):
    job, record = made_up("bnp", source="older")
    append(Path("runs.jsonl"), record)
    with pytest.warns(UserWarning, match="another version"):
        assert runner.reusable([job], Path("runs.jsonl")) == {}
    assert runner.reusable([job], Path("runs.jsonl"), any_version=True) == {job.key: record}


def test_an_older_record_goes_by_the_source_of_its_worker(made_up):
    job, record = made_up("bnp", source=source_digest(), versions={"source": "worker's"})
    append(Path("runs.jsonl"), record)
    with pytest.warns(UserWarning, match="another version"):
        assert runner.reusable([job], Path("runs.jsonl")) == {}
    assert runner.reusable([job], Path("runs.jsonl"), elsewhere=lambda: {"worker's"}) == {job.key: record}


def test_a_journal_saved_by_a_windows_editor_still_loads(made_up):
    job, record = made_up("bnp", seconds=2)
    path = Path("runs.jsonl")
    append(path, record)
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n\r\n"))
    assert load(path) == {job.key: record}


def test_a_file_that_is_no_journal_is_left_alone(pair, solver, bench, calls, capsys):
    Path("notes.txt").write_text("keep me\n")
    assert bench(pair, solver("a"), "--output", "notes.txt") == 2
    assert "no journal" in capsys.readouterr().err
    assert Path("notes.txt").read_text() == "keep me\n" and not calls()
