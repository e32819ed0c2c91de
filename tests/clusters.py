"""A Dask cluster for tests, which listens on loopback."""

from contextlib import contextmanager


@contextmanager
def cluster(folder, workers, processes=False):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=workers,
        threads_per_worker=2,
        processes=processes,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(folder),
    ) as started:
        yield started
