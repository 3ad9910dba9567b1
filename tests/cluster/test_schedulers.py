"""Clusters that the user has started, and who may connect to local processes."""

import json
import logging
import os
import shutil
import time
from contextlib import contextmanager
from pathlib import Path

import dask.config
import pytest
from distributed import Client, LocalCluster, Security

import radioshed
from command_line import radioshed_cli
from made_clusters import SECTORS, assert_only_its_own_key_connects, rasters, started
from made_jobs import scenario
from radioshed.execution.batch_jobs import NO_DASHBOARD
from radioshed.execution.clusters import connected, scheduler_for
from radioshed.execution.remote import RunFailure
from radioshed.execution.scheduling import Scheduler


@contextmanager
def cluster_of(workers, protocol="tcp://"):
    """In this process, though reached over loopback."""
    place = {"host": "127.0.0.1", "protocol": protocol, "scheduler_kwargs": NO_DASHBOARD}
    with LocalCluster(n_workers=workers, threads_per_worker=1, processes=False, **place) as cluster:
        yield cluster


@pytest.fixture(scope="module")
def client():
    with cluster_of(2) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


@pytest.mark.parametrize("way", ["address", "file", "client"])
def test_a_cluster_gives_the_bytes_of_one_thread(network, on_one_thread, client, tmp_path, way):
    def executed():
        return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    before, out, address = executed(), tmp_path / "out", client.scheduler.address
    (tmp_path / "scheduler.json").write_text(json.dumps({"address": address}))
    if way == "client":
        radioshed.run(network, out, client)
    else:
        where = address if way == "address" else tmp_path / "scheduler.json"
        radioshed_cli("run", network, "--out", out, "--scheduler", where)
    assert rasters(out) == rasters(on_one_thread.folder)
    assert executed() - before > SECTORS


def test_local_processes_refuse_a_client_without_the_key():
    with scheduler_for(scenario(), 1, "processes") as scheduler:
        client = scheduler.start_cluster()
        (worker,) = client.cluster.workers.values()
        for address in (client.scheduler.address, worker.address, worker.worker_address):
            assert_only_its_own_key_connects(address, client.security)


def test_local_processes_use_the_sites_own_certificates(site_tls):
    with scheduler_for(scenario(), 1, "processes") as scheduler:
        assert_only_its_own_key_connects(scheduler.start_cluster().scheduler.address, Security())


def test_a_large_graph_gives_no_warning_and_leaves_the_settings(client, recwarn):
    key = "distributed.admin.large-graph-warning-threshold"
    with dask.config.set({key: "1 kB"}):
        assert Scheduler(client=client).map("Working", len, [(bytes(5000),)]) == [5000]
        assert dask.config.get(key) == "1 kB"
    assert not [each for each in recwarn if "large graph" in str(each.message)]


def test_dasks_tls_settings_are_followed(network, on_one_thread, tmp_path, site_tls):
    with cluster_of(1, "tls://") as cluster:
        assert cluster.scheduler_address.startswith("tls://")
        radioshed_cli("run", network, "--out", tmp_path, "--scheduler", cluster.scheduler_address)
    assert rasters(tmp_path) == rasters(on_one_thread.folder)


def test_a_worker_that_lacks_the_folder_does_no_work(client, tmp_path):
    scheduler = Scheduler(client=client)
    with scheduler.sharing([tmp_path / "elsewhere"]), pytest.raises(radioshed.InputError) as error:
        scheduler.map("Working", Path.touch, [(tmp_path / "worked",)])
    assert error.match("A worker on .* does not see .*elsewhere")
    assert not (tmp_path / "worked").exists()


def test_a_worker_with_other_code_is_refused_before_the_work(network, tmp_path):
    other = tmp_path / "other" / "radioshed"
    shutil.copytree(Path(radioshed.__file__).parent, other)
    (other / "version.py").write_text('__version__ = "0.0.0"\n')
    environment = os.environ | {"PYTHONPATH": str(other.parent)}
    with cluster_of(0) as cluster:
        words = cluster.scheduler_address, "--host", "127.0.0.1", "--no-nanny", "--no-dashboard"
        words += "--dashboard-address", "127.0.0.1:0"
        with started("distributed.cli.dask_worker", *words, env=environment):
            words = "run", network, "--out", tmp_path, "--scheduler", cluster.scheduler_address
            said = radioshed_cli(*words, status=2).err
    assert "has radioshed 0.0.0" in said
    assert not list(tmp_path.rglob("*.zip"))


def test_a_lost_scheduler_logs_no_traceback(caplog):
    with cluster_of(0) as cluster, connected(cluster.scheduler_address) as client:
        logging.getLogger("distributed.client").addHandler(caplog.handler)
        cluster.close()
        # As Dask does when a scheduler is killed, which takes a process to show.
        logging.getLogger("distributed.client").error("", exc_info=(OSError, OSError(), None))
        with pytest.raises(RunFailure, match="connection to the cluster was lost"):
            Scheduler(client=client).map("Working", time.sleep, [(0.0,)])
    logging.getLogger("distributed.client").removeHandler(caplog.handler)
    assert "OSError" not in caplog.text


def test_a_scheduler_that_ends_during_the_work_is_told():
    def end_it(stage, done, total):
        if done == 1:
            cluster.close()

    with (
        cluster_of(1) as cluster,
        Client(cluster.scheduler_address, timeout=5, set_as_default=False) as client,
        pytest.raises(RunFailure, match="Finished work is kept"),
    ):
        Scheduler(client=client, progress=end_it).map("Working", time.sleep, [(0.05,)] * 50)


def test_what_is_no_scheduler_is_refused(network, client, tmp_path):
    words = "run", network, "--out", tmp_path, "--scheduler"
    assert "neither an address" in radioshed_cli(*words, tmp_path / "absent.json", status=2).err
    said = radioshed_cli(*words, client.scheduler.address, "--workers", 2, status=2).err
    assert "Leave it out" in said
