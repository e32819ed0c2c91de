import pickle
import socket
import sys
from pathlib import Path

import pytest

from bnp.experiments import pools
from bnp.experiments.attachment import Attachment
from bnp.experiments.cases import Case
from bnp.experiments.configuration import Configuration
from bnp.experiments.job import Job


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path_factory.mktemp("dask")),
    ) as cluster:
        yield cluster.scheduler_address


def test_the_same_jobs_run_on_a_cluster(address, pair, solver, bench, journal):
    words = [pair, "--method", "paper", solver("crash", before="1 / 0")]
    assert bench(*words, "--scheduler", address) == 1
    lines = {line["configuration"]: line for line in journal()}
    assert (lines["paper"]["objective"], lines["paper"]["jobs"], lines["crash"]["status"]) == (172.5, 2, "crashed")
    assert bench(pair, "--method", "paper") == 0
    assert len(journal()) == 2


def test_the_instance_and_the_plug_in_travel_with_their_job(address, pair, rule):
    configuration = Configuration.of_flags("ruled", ["--plugin", rule], 300)
    job = Job(Case.read(pair).changed(max_distance=40), configuration, folder="absent")
    Path(pair).unlink()
    Path(rule).unlink()
    pool = pools.ClusterPool(address, None)
    try:
        record = pool.submit(job).result()
    finally:
        pool.close()
    assert (record.status, record.objective, record.side_constraints) == ("optimal", 172.5, ["two"])


def test_a_plug_in_travels_unless_it_is_there_unchanged(tmp_path):
    Path("mine.py").write_text("A = 1")
    plugin = pickle.loads(pickle.dumps(Attachment.find("mine.py")))
    assert plugin.place(tmp_path / "worker") == str(tmp_path / "mine.py")
    Path("mine.py").write_text("A = 2")
    copy = Path(plugin.place(tmp_path / "worker"))
    assert (copy.name, copy.read_text()) == ("mine.py", "A = 1")


def test_closing_ends_the_workers_processes(address, pair, eventually, ended):
    script = "import os, time; open('tmp', 'w').write(str(os.getpid())); os.rename('tmp', 'pid'); time.sleep(600)"
    pool = pools.ClusterPool(address, None)
    try:
        pool.submit(Job(Case.read(pair), Configuration.of_command("x", f'{{python}} -c "{script}" {{instance}}', 600)))
        eventually(Path("pid").exists)
        assert not ended(int(Path("pid").read_text()))
    finally:
        pool.close()
    eventually(lambda: ended(int(Path("pid").read_text())))


def test_an_absent_scheduler_is_one_message(pair, solver, bench, capsys, monkeypatch):
    monkeypatch.setattr(pools, "CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert bench(pair, solver("a"), "--scheduler", f"tcp://127.0.0.1:{closed.getsockname()[1]}") == 2
    assert "cannot reach a Dask scheduler" in capsys.readouterr().err


def test_without_dask_the_message_gives_the_install_command(pair, solver, bench, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert bench(pair, solver("a"), "--scheduler", "unused") == 2
    assert 'pip install ".[cluster]"' in capsys.readouterr().err
