"""Real signals to real processes, and a disk that really refuses."""

import json
import os
import signal
import sys
from pathlib import Path

import pytest

import radioshed
from made_clusters import (
    SECTORS,
    entries,
    leftovers,
    listening_addresses,
    rasters,
    started,
    wait_until,
)
from made_jobs import scenario, station
from radioshed.io.folder import ResultFolder

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")


def workers_of(process):
    return [each for each in process.children() if "spawn_main" in " ".join(each.cmdline())]


def identities(store):
    return {path: path.stat().st_ino for path in entries(store)}


@pytest.mark.parametrize(
    ("number", "where"),
    [("SIGKILL", "threads"), ("SIGTERM", "threads"), ("SIGINT", "processes")],
)
def test_a_stopped_run_leaves_the_earlier_results_and_is_finished_from_the_store(
    network, on_one_thread, tmp_path, number, where
):
    earlier = {path: path.read_bytes() for path in radioshed.run(scenario(), tmp_path).files}
    store = tmp_path / ".store"
    words = "run", network, "--out", tmp_path, "--scheduler", where, "--workers", 1
    with started("radioshed", *words) as client:
        wait_until(lambda: len(entries(store)) > 4, client)
        family = client.children(recursive=True)
        os.killpg(client.pid, getattr(signal, number))  # as a terminal or a batch system does
        _, said = client.communicate(timeout=60)
    if number != "SIGKILL":
        assert client.returncode == 1
        assert said.splitlines()[-1].startswith("Stopped. Finished work is kept")
        assert "Traceback" not in said
        assert not leftovers(tmp_path)
    wait_until(lambda: not any(p.is_running() and p.status() != "zombie" for p in family))
    assert {path: path.read_bytes() for path in earlier} == earlier
    finished = identities(store)
    assert len(finished) < SECTORS

    radioshed.run(network, tmp_path)
    assert rasters(tmp_path) == rasters(on_one_thread.folder)
    assert finished.items() <= identities(store).items()
    assert not leftovers(tmp_path)


def test_local_processes_keep_to_loopback_and_survive_a_killed_worker(
    network, on_one_thread, tmp_path
):
    words = "run", network, "--out", tmp_path, "--scheduler", "processes", "--workers", 2, "--json"
    with started("radioshed", *words) as client:
        wait_until(lambda: len(entries(tmp_path / ".store")) > 4, client)
        first, _ = workers_of(client)
        first.suspend()
        assert listening_addresses(client) == {"127.0.0.1"}
        finished = identities(tmp_path / ".store")
        first.kill()
        printed, said = client.communicate(timeout=180)
    assert client.returncode == 0, said
    assert "Traceback" not in said
    assert len(finished) < SECTORS
    assert finished.items() <= identities(tmp_path / ".store").items()
    assert json.loads(printed)["stations_computed"] == 6
    assert rasters(tmp_path) == rasters(on_one_thread.folder)
    assert not leftovers(tmp_path)


@pytest.mark.parametrize("limit_bytes", [5000, 50_000, 90_000])  # a sector, a tile, the last files
def test_a_disk_that_refuses_is_a_clear_error_and_loses_nothing(
    network, on_one_thread, tmp_path, limit_bytes
):
    resource = pytest.importorskip("resource")
    earlier = {path: path.read_bytes() for path in radioshed.run(scenario(), tmp_path).files}
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit_bytes, before[1]))
    try:
        with pytest.raises(radioshed.InputError, match="disk is full"):
            radioshed.run(network, tmp_path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert {path: path.read_bytes() for path in earlier} == earlier
    assert not leftovers(tmp_path)
    assert rasters(radioshed.run(network, tmp_path).folder) == rasters(on_one_thread.folder)


def publish(path, text, names):
    folder = ResultFolder(path)
    with folder.opened():
        for name in names:
            (folder.staging / name).write_text(text)
        summary = {"generator": "radioshed", "files": [*names, "summary.json"], "run": text}
        folder.publish(summary)


@pytest.mark.parametrize("steps", range(10))
def test_publishing_that_is_cut_off_at_any_step_never_mixes_two_runs(tmp_path, monkeypatch, steps):
    def texts():
        return {path.name: path.read_text() for path in tmp_path.glob("*.tif")}

    def counted(original):
        def step(path, *arguments, **options):
            if path.name != ".lock" and next(left, None) is None:
                raise SystemExit
            return original(path, *arguments, **options)

        return step

    publish(tmp_path, "old", ["a.tif", "stale.tif"])
    old, new = texts(), {"a.tif": "new", "b.tif": "new"}
    left = iter(range(steps))
    with monkeypatch.context() as patched:
        for name in ("rename", "replace", "unlink"):
            patched.setattr(Path, name, counted(getattr(Path, name)))
        with pytest.raises(SystemExit):
            publish(tmp_path, "new", new)
            raise SystemExit
    assert len(set(texts().values())) <= 1
    assert texts() in (old, new) or not (tmp_path / "summary.json").exists()
    with ResultFolder(tmp_path).opened():
        assert texts() == (new if steps else old)
        assert json.loads((tmp_path / "summary.json").read_text())["run"] == texts()["a.tif"]


def test_a_second_run_is_kept_out_of_a_folder(tmp_path):
    with ResultFolder(tmp_path).opened(), pytest.raises(radioshed.InputError, match="another run"):
        radioshed.run(scenario(station()), tmp_path)
