"""A real Dask cluster of processes on this machine."""

import json
import os
import signal
import socket
import sys

import pytest
from distributed import Client, LocalCluster

from quakeloss.ui.cli import command_line as cli
from quakeloss.ui.jobs import cluster
from support import mentions, refused


def local_cluster(workers):
    return LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as running, Client(running, set_as_default=False) as client:
        yield client


def tasks_run(client):
    return client.run(lambda dask_worker: dask_worker.state.executed_count)


def test_the_results_equal_the_local_ones(town, client):
    local, rows, before = town.run(), town.layer("buildings"), tasks_run(client)
    tables = town.written()
    address = client.scheduler.address
    assert cli.main(["run", str(town.save()), "--out", str(town.out), "--scheduler", address]) == 0
    assert json.loads((town.out / "summary.json").read_text()) == local
    assert town.layer("buildings") == rows
    assert town.written()["loss_curves.csv"] == tables["loss_curves.csv"]
    assert all(count > before[worker] for worker, count in tasks_run(client).items())


@pytest.mark.parametrize("victims", [1, 2])
def test_killed_workers_change_nothing(town, client, victims):
    client.wait_for_workers(2)
    local, living = town.run(accuracy="fine"), list(client.run(os.getpid).values())[:victims]

    def kill(done, step):
        while living and done > 0.45:
            assert step == "Computing losses"
            os.kill(living.pop(), signal.SIGKILL)

    assert town.run(accuracy="fine", scheduler=client.scheduler.address, progress=kill) == local
    assert not living


def test_another_version_on_the_cluster_is_refused(town, client, monkeypatch):
    monkeypatch.setattr(cluster, "VERSION", "0.0.1")
    assert mentions(refused(town.run, scheduler=client.scheduler.address), "has QuakeLoss", "Install version 0.0.1")


def test_a_cluster_without_workers_is_refused(town, monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_WITHOUT_WORKERS", 0)
    with local_cluster(0) as empty:
        assert mentions(refused(town.run, scheduler=empty.scheduler_address), "no workers", "dask worker")


def test_a_lost_scheduler_leaves_earlier_results(town):
    town.run()
    earlier = town.written()
    with local_cluster(1) as running:
        problems = refused(
            town.run, scheduler=running.scheduler_address, progress=lambda done, _: done > 0.4 and running.close()
        )
    assert mentions(problems, "the scheduler was lost")
    assert town.written() == earlier


def test_an_address_where_nothing_answers_is_refused(town, monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 0.5)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert mentions(refused(town.run, scheduler=address), address, "no Dask scheduler answers")


@pytest.mark.parametrize("address", ["", "no address"])
def test_what_is_no_address_is_refused(town, address):
    assert mentions(refused(town.run, scheduler=address), "dask scheduler")


def test_without_dask_the_extra_is_named(town, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert mentions(refused(town.run, scheduler="any"), "pip install '.[cluster]'")
