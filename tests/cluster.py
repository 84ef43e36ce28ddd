"""A real Dask cluster of two worker processes on this machine."""

from contextlib import contextmanager

from distributed import Client, LocalCluster


@contextmanager
def two_workers():
    options = {"dashboard_address": None, "host": "127.0.0.1", "scheduler_port": 0}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client
