import json
import os
import pickle
import shutil
import socket
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from bnp.cli.experiments.configuring import of_command, of_flags
from bnp.experiments.design.attachment import Attachment
from bnp.experiments.design.cases import Case
from bnp.experiments.design.job import Job
from bnp.experiments.running import pools
from bnp.runtime.source import ROOT, source_digest
from tests.clusters import cluster


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with cluster(tmp_path_factory.mktemp("dask"), 1) as started:
        yield started.scheduler_address


@pytest.fixture
def dask(tmp_path, eventually):
    """Starts a scheduler, then workers, as processes. Each can import bnp only from the folder that it is given."""
    started, file = [], tmp_path / "scheduler.json"

    def start(kind, folder=None):
        from distributed import Client

        if "bnp" in os.listdir(libraries := sysconfig.get_path("purelib")):
            pytest.skip("bnp is installed beside Dask, and cannot be hidden from it")
        command = [sys.executable, "-S", "-m", f"distributed.cli.dask_{kind}", f"--scheduler-file={file}"]
        command += ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        command += ["--port=0"] if kind == "scheduler" else ["--no-nanny", "--nthreads=1", "--local-directory=."]
        path = os.pathsep.join(map(str, filter(None, [folder, libraries])))
        started.append(subprocess.Popen(command, env={**os.environ, "PYTHONPATH": path}, stderr=subprocess.DEVNULL))
        eventually(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        if kind == "worker":
            with Client(address, set_as_default=False) as client:
                client.wait_for_workers(1, timeout=120)
        return address

    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.mark.parametrize("lacking", ["scheduler", "worker"])
@pytest.mark.long
def test_a_cluster_without_bnp_is_one_message(lacking, dask, pair, solver, bench, capsys):
    address = dask("scheduler", None if lacking == "scheduler" else ROOT)
    if lacking == "worker":
        dask("worker")
    assert bench(pair, solver("a"), "--scheduler", address) == 2
    (line,) = capsys.readouterr().err.strip().splitlines()
    assert f"the Dask {lacking} at tcp://127.0.0.1" in line and "No module named 'bnp'" in line
    assert 'pip install ".[cluster]"' in line and not Path("bench.jsonl").exists()


@pytest.mark.long
def test_a_run_goes_by_the_source_of_its_worker(dask, pair, bench, journal, capsys):
    for package in ("bnp", "pricing"):
        shutil.copytree(ROOT / package, Path("other", package))
    with Path("other/bnp/__init__.py").open("a") as file:
        file.write("__version__ = '9.9'")
    dask("scheduler", ROOT)
    words = [pair, "--method", "paper"]
    cluster = ["--scheduler", dask("worker", Path("other").absolute())]
    assert bench(*words, *cluster) == 0
    (line,), (out, err) = journal(), capsys.readouterr()
    assert line["source"] == line["versions"]["source"] != source_digest()
    assert f"bnp 9.9 (source {line['source']})" in " ".join(out.split()) and f"runs the source {line['source']}" in err
    assert bench(*words, *cluster) == bench(*words, "--any-version") == 0
    assert journal() == [line]
    assert bench(*words) == 0
    assert [line["source"] for line in journal()[1:]] == [source_digest()]


def test_the_same_jobs_run_on_a_cluster(address, pair, solver, bench, journal):
    words = [pair, "--method", "paper", solver("crash", before="1 / 0")]
    assert bench(*words, "--scheduler", address) == 1
    lines = {line["configuration"]: line for line in journal()}
    assert (lines["paper"]["objective"], lines["paper"]["jobs"], lines["crash"]["status"]) == (172.5, 2, "crashed")
    assert bench(pair, "--method", "paper") == 0
    assert len(journal()) == 2


def test_the_instance_and_the_plug_in_travel_with_their_job(address, pair, rule):
    configuration = of_flags("ruled", ["--plugin", rule], 300)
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
        pool.submit(Job(Case.read(pair), of_command("x", f'{{python}} -c "{script}" {{instance}}', 600)))
        eventually(Path("pid").exists)
        assert not ended(int(Path("pid").read_text()))
    finally:
        pool.close()
    eventually(lambda: ended(int(Path("pid").read_text())))


def test_an_absent_scheduler_is_one_message(pair, solver, bench, capsys, monkeypatch):
    monkeypatch.setattr("bnp.runtime.dask_client.CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert bench(pair, solver("a"), "--scheduler", f"tcp://127.0.0.1:{closed.getsockname()[1]}") == 2
    assert "cannot reach a Dask scheduler" in capsys.readouterr().err


def test_without_dask_the_message_gives_the_install_command(pair, solver, bench, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert bench(pair, solver("a"), "--scheduler", "unused") == 2
    assert 'pip install ".[cluster]"' in capsys.readouterr().err
