import os
import shutil
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import radioshed
from command_line import radioshed_cli
from made_clusters import SECTORS, entries, leftovers, rasters
from made_jobs import scenario, station
from made_terrain import HOME, made_raster
from radioshed.execution.store import RUNS, DiskStore
from radioshed.execution.store_keeping import held_store, tend_store
from radioshed.geo.geodesy import Site
from radioshed.terrain.polygons import Polygons, vector_digest


def counts(result):
    return result.summary["stations_computed"], result.summary["stations_reused"]


def flipped(content):
    middle = len(content) // 2
    return (
        content[:middle]
        + bytes(byte ^ 4 for byte in content[middle:][:99])
        + content[middle + 99 :]
    )


@pytest.mark.parametrize("damage", [flipped, lambda content: content[:-30], lambda _: b""])
def test_a_damaged_entry_is_computed_again(network, on_one_thread, tmp_path, damage):
    store = shutil.copytree(on_one_thread.folder / ".store", tmp_path / ".store")
    for entry in {*store.glob("??/*.zip")} - {*entries(store)[1:]}:  # one sector, and the surveys
        entry.write_bytes(damage(entry.read_bytes()))
    assert counts(radioshed.run(network, tmp_path)) == (1, 5)
    assert rasters(tmp_path) == rasters(on_one_thread.folder)


def test_runs_at_once_share_a_store_and_another_scenario_reuses_it(
    network, on_one_thread, tmp_path
):
    store = tmp_path / "store"
    with ThreadPoolExecutor() as pool:
        both = [pool.submit(radioshed.run, network, tmp_path / out, store=store) for out in "ab"]
    assert [rasters(each.result().folder) for each in both] == [rasters(on_one_thread.folder)] * 2
    assert len(entries(store)) == SECTORS
    other = radioshed.Scenario.from_file(network, {"name": "Other", "transmitters.S1.height_m": 9})
    assert counts(radioshed.run(other, tmp_path / "c", store=store)) == (1, 5)


class TwoFiles:
    """Stations 25 km apart, each on a terrain file of its own."""

    def __init__(self, folder):
        self.folder, self.sites = folder, [HOME, Site(HOME.lat, HOME.lon + 0.35)]
        for number in (0, 1):
            self.write(number, 300)

    def write(self, number, height_m):
        path = self.folder / f"{number}.tif"
        made_raster(path, lambda east_m, _: height_m + east_m / 100, self.sites[number])

    @property
    def scenario(self):
        stations = [station(f"S{i}", lat=s.lat, lon=s.lon) for i, s in enumerate(self.sites)]
        return scenario(*stations, terrain={"path": self.folder})


def test_a_changed_terrain_file_costs_only_the_stations_that_read_it(tmp_path):
    terrain, out = TwoFiles(tmp_path / "terrain"), tmp_path / "out"
    assert counts(radioshed.run(terrain.scenario, out)) == (2, 0)
    terrain.folder = terrain.folder.rename(tmp_path / "moved")
    terrain.write(0, 300)  # the same content
    assert counts(radioshed.run(terrain.scenario, out)) == (0, 2)
    terrain.write(1, 350)
    assert counts(radioshed.run(terrain.scenario, out)) == (1, 1)
    assert rasters(out) == rasters(radioshed.run(terrain.scenario, tmp_path / "anew").folder)


def test_terrain_that_changes_during_a_run_does_not_reach_the_store(tmp_path):
    def change(stage, done, total):
        if (stage, done) == ("Computing", 0):
            terrain.write(0, 350)
            terrain.write(1, 350)

    terrain = TwoFiles(tmp_path / "terrain")
    with pytest.raises(radioshed.InputError, match="has changed since the run began"):
        radioshed.run(terrain.scenario, tmp_path / "out", progress=change)
    assert not entries(tmp_path / "out" / ".store")


@pytest.mark.parametrize("is_sea_mask", [False, True])
def test_nor_does_land_cover_or_a_sea_mask_that_changes(tmp_path, is_sea_mask):
    def write(name, value):
        return made_raster(tmp_path / name, lambda east_m, _: value + 0 * east_m, dtype="int16")

    def change(stage, done, total):
        if (stage, done) == ("Computing", 0):
            write("map.tif", 50)

    tables = {"terrain": {"path": write("dem.tif", 300)}}
    if is_sea_mask:
        tables["terrain"]["sea"] = write("map.tif", 0)
    else:
        tables["land_cover"] = {"path": write("map.tif", 10), "scheme": "worldcover"}
    job = scenario(station("S", lat=HOME.lat, lon=HOME.lon), **tables)
    with pytest.raises(radioshed.InputError, match=r"map\.tif has changed since the run began"):
        radioshed.run(job, tmp_path / "out", progress=change)
    assert not entries(tmp_path / "out" / ".store")


def test_a_worker_refuses_polygons_that_are_not_those_of_the_plan(tmp_path):
    path = tmp_path / "sea.geojson"
    path.write_text('{"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}')
    planned = Polygons(str(path), vector_digest(str(path)))  # as it arrives, unread
    path.write_text(path.read_text().replace("[1, 1]", "[1, 0.5]"))
    with pytest.raises(radioshed.InputError, match="differs on this worker"):
        planned.contains(np.zeros(1), np.zeros(1))


def filled(folder, ages_days):
    """A store with an entry of 1 MB for each age."""
    keys = [f"{number:x}" * 40 for number in range(len(ages_days))]
    for key, days in zip(keys, ages_days, strict=True):
        DiskStore(folder).put(key, {"values": np.zeros(10**6, np.uint8)})
        os.utime(folder / key[:2] / f"{key}.zip", (0, time.time() - days * 86_400))
    return DiskStore(folder), keys


def test_cleaning_by_age_and_by_size_takes_the_least_recently_used(tmp_path):
    store, keys = filled(tmp_path, [50, 40, 20, 10, 5])
    found = radioshed_cli("store", tmp_path, "--json").json
    assert (found["entries"], round(found["size_mb"]), found["longest_unused_days"]) == (5, 5, 50)
    store.get(keys[0])
    assert "1.0 MB in 1 entry" in radioshed_cli("store", tmp_path, "--older-than-days", 30).out
    radioshed_cli("store", tmp_path, "--max-gb", 0.0025)
    assert [store.holds(key) for key in keys] == [True, False, False, False, True]


def test_cleaning_leaves_what_is_not_ours(tmp_path):
    assert "is not a store" in radioshed_cli("store", tmp_path, "--max-gb", 0, status=2).err
    filled(tmp_path, [1])
    names = [
        "notes.zip",
        "00/notes.zip",
        f"00/{'1' * 40}.zip",
        f"{RUNS}/notes.lock",
        "00/a.partial",
    ]
    for name in names:
        (tmp_path / name).write_text("mine")
    assert tend_store(tmp_path, max_gb=0)["removed_entries"] == 1
    assert all((tmp_path / name).exists() for name in names)


def test_cleaning_beside_a_run_spares_exactly_what_it_needs(network, on_one_thread, tmp_path):
    def clean(stage, done, total):
        if stage == "Computing":
            cleaned.append(tend_store(tmp_path, max_gb=0))

    cleaned, (store, keys) = [], filled(tmp_path / ".store", [1])
    radioshed.run(radioshed.Scenario.from_file(network), tmp_path, progress=clean)
    assert rasters(tmp_path) == rasters(on_one_thread.folder)
    assert (cleaned[-1]["running_jobs"], cleaned[-1]["entries"]) == (1, SECTORS)
    assert not store.holds(keys[0])
    assert tend_store(tmp_path, max_gb=0)["entries"] == 0


def test_what_a_dead_run_was_writing_goes_and_what_a_live_one_is_writing_stays(tmp_path):
    with held_store(tmp_path) as live:
        drafts = [
            run.run_file(f"{'a' * 32}.partial") for run in (live, DiskStore(tmp_path, "d" * 32))
        ]
        for draft in drafts:
            draft.touch()
        with held_store(tmp_path):
            assert [draft.exists() for draft in drafts] == [True, False]
    assert not leftovers(tmp_path)
