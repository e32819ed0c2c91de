"""A tree on a Dask cluster, which listens on loopback."""

import os
import pickle
import socket
import threading

import pytest

import bnp
from bnp.parallel import serving
from bnp.plugins import observer, separator
from tests.clusters import cluster
from tests.parallel.threads import EAGER
from tests.samples import knotty_instance
from tests.search.judging import BRANCHING_ALONE, proved

KNOTTY = knotty_instance(3, 7)


def noting(log, also=lambda: None):
    """A plug-in that only this process could import. It notes each call by a Dask worker."""

    @separator
    def noted(node):
        if not threading.current_thread().name.startswith("bnp-"):
            with open(log, "a") as file:
                print(os.getpid(), file=file)
            also()

    return noted


def test_the_workers_solve_nodes_and_keep_nothing(tmp_path):
    with cluster(tmp_path, 2) as dask:
        address = dask.scheduler_address
        result = proved(
            KNOTTY, scheduler=address, plugins=[noting(tmp_path / "log")], settings=EAGER, **BRANCHING_ALONE
        )
    assert (tmp_path / "log").exists() and not serving._sessions and result.provenance.flags["scheduler"] is True


def test_a_first_call_that_arrives_after_the_end_of_its_solve_leaves_nothing():
    serving.end("late")
    with pytest.raises(ValueError, match="its solve has ended"):
        serving.serve("late-1.", serving.loaded_digest(), pickle.dumps(None))
    assert "late-1." not in serving._sessions


def test_without_workers_the_coordinator_solves_and_a_late_one_joins(tmp_path):
    log = tmp_path / "log"
    with cluster(tmp_path, 0) as dask:
        proved(KNOTTY, scheduler=dask.scheduler_address, **BRANCHING_ALONE)
        joining = observer(lambda event: dask.scale(1) if event.kind == "branch" else None)
        proved(
            KNOTTY, scheduler=dask.scheduler_address, plugins=[noting(log), joining], settings=EAGER, **BRANCHING_ALONE
        )
    assert log.exists()


@pytest.mark.long
def test_a_worker_process_that_dies(tmp_path):
    def die_once():
        if not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)

    plugin = noting(tmp_path / "log", die_once)
    with cluster(tmp_path, 2, processes=True) as dask, pytest.warns(bnp.InputWarning, match="a worker process is lost"):
        proved(KNOTTY, scheduler=dask.scheduler_address, plugins=[plugin], settings=EAGER, **BRANCHING_ALONE)
    assert str(os.getpid()) not in (tmp_path / "log").read_text().split()


@pytest.mark.long
def test_a_scheduler_that_goes_away(tmp_path):
    with cluster(tmp_path, 1) as dask, pytest.warns(bnp.InputWarning, match="a worker process is lost"):
        closing = observer(lambda event: dask.close() if event.kind == "node" and event.nodes > 2 else None)
        proved(
            KNOTTY,
            scheduler=dask.scheduler_address,
            plugins=[closing],
            settings=EAGER | {"parallel.patience_seconds": 60},
            **BRANCHING_ALONE,
        )


def test_a_worker_with_other_code_is_left_out(tmp_path, monkeypatch):
    monkeypatch.setattr(serving, "loaded_digest", lambda: "another")
    options = {"parallel.start_seconds": 1.5}
    with cluster(tmp_path, 1) as dask, pytest.warns(bnp.InputWarning, match="runs the source another of bnp"):
        proved(KNOTTY, scheduler=dask.scheduler_address, settings=options, **BRANCHING_ALONE)


def test_no_scheduler(monkeypatch):
    monkeypatch.setattr("bnp.runtime.dask_client.CONNECT_SECONDS", 0.2)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        with pytest.raises(bnp.InputError, match="cannot reach a Dask scheduler"):
            bnp.solve(KNOTTY, scheduler=f"tcp://127.0.0.1:{unheard.getsockname()[1]}")
