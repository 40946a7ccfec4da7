"""A real cluster of processes on loopback."""

import os
import signal
import threading
import time

import pytest
from distributed import Client, LocalCluster

import spinodal


@pytest.fixture
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        yield client


def test_a_cluster_counts_and_stores_what_a_local_run_does(client, tmp_path):
    point = {"bits": 200, "load": 0.8, "ebn0": [4, 7], "energy": [1, 3], "errors": 3000}
    local = spinodal.simulate(**point, store=tmp_path / "local")
    assert (
        spinodal.simulate(**point, store=tmp_path / "cluster", client=client).errors.tolist() == local.errors.tolist()
    )
    assert (tmp_path / "cluster").read_text() == (tmp_path / "local").read_text()
    spec = tmp_path / "grid.toml"
    spec.write_text('[[simulation]]\nbits = 64\nload = 0.5\nebn0 = 4\ndetector = ["slas", "mf"]\n')
    expected = spinodal.run(spec).errors.tolist()
    assert spinodal.run(spec, client=client).errors.tolist() == expected
    own = spinodal.simulate(bits=64, load=0.5, ebn0=4, client=client, detector=lambda s, r, _: s.T @ r)
    assert own.errors[0] == expected[1]


def test_a_worker_that_is_lost_mid_run_changes_no_count(client, tmp_path):
    point = {"bits": 2048, "load": 0.9, "ebn0": 6, "frames": 3000}
    victim, process = next(iter(client.run(os.getpid).items()))
    store, killed = tmp_path / "store", threading.Event()

    def kill_at_work():
        while not client.processing().get(victim):
            time.sleep(0.01)
        os.kill(process, signal.SIGKILL)
        killed.set()

    threading.Thread(target=kill_at_work, daemon=True).start()
    table = spinodal.simulate(**point, client=client, store=store)
    assert killed.is_set() and victim not in client.nthreads()
    assert table.errors[0] == spinodal.merge(store).errors[0] == spinodal.simulate(**point).errors[0]
