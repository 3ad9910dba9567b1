"""The shortcuts of a large plan change nothing, and its graph stays small."""

import gc

import numpy as np
import pytest

import radioshed
from made_jobs import in_free_space, scenario, station
from made_terrain import HOME, made_raster
from radioshed.engine.reception import Reception
from radioshed.geo.discs import Discs, windows_of
from radioshed.geo.geodesy import Site
from radioshed.geo.grid import Grid
from radioshed.job import surveyor
from radioshed.job.job import Job
from radioshed.job.map_plan import plan_map
from radioshed.job.stored_map import store_wanted
from radioshed.planning.interference import Tuner


def coast_m(east_m, north_m):
    """Sea in the far west, lowland, hills, and small voids here and there."""
    height_m = np.where(east_m < -36_000, 0.0, 30 + 0.0012 * (east_m + 36_000))
    inland = np.clip((east_m + 36_000) / 3000, 0, 1)
    height_m += inland * (20 * np.sin(north_m / 900) + 0.006 * np.maximum(north_m, 0))
    return np.where(np.hypot(east_m % 9000 - 99, north_m % 7000 - 99) < 200, np.nan, height_m)


def scattered(count, half_km):
    east_m, north_m = np.random.default_rng(3).uniform(-1e3 * half_km, 1e3 * half_km, (2, count))
    lon, lat = HOME.from_plane(east_m, north_m)
    return [station(f"S{i}", lat=lat[i], lon=lon[i], radius_km=2.0 + i % 3) for i in range(count)]


@pytest.mark.parametrize(("crs", "cell_m"), [("EPSG:4326", 200), ("EPSG:32633", 120)])
def test_a_coarse_survey_gives_the_plan_that_each_stations_own_survey_gives(
    tmp_path, monkeypatch, crs, cell_m
):
    def counted(*arguments, original=surveyor.survey_terrain):
        surveyed.append(arguments)
        return original(*arguments)

    def outcome():
        plan = plan_map(Job(job))
        keys = [sector.key for sector in plan.sectors]
        return keys, [s.ground_m for s in plan.wanted], plan.job.notes.as_json()

    path = made_raster(tmp_path / "coast.tif", coast_m, half_m=42_000, cell_m=cell_m, crs=crs)
    job = scenario(*scattered(60, 36), terrain={"path": path}, area={"resolution_m": 300})
    one_by_one, surveyed = outcome(), []
    monkeypatch.setattr(surveyor, "FEWEST_DISCS", 1)
    monkeypatch.setattr(surveyor, "survey_terrain", counted)
    assert outcome() == one_by_one
    assert 0 < len(surveyed) < 55


def test_among_many_stations_a_wide_void_is_still_refused_by_name(tmp_path):
    def holed_m(east_m, north_m):
        return np.where(np.hypot(east_m - 15_000, north_m) < 3000, np.nan, 400.0)

    lon, lat = HOME.from_plane(np.array(9000.0), np.array(0.0))
    stations = [
        *scattered(surveyor.FEWEST_DISCS, 5),
        station("Near", lat=float(lat), lon=float(lon)),
    ]
    path = made_raster(tmp_path / "holed.tif", holed_m, half_m=22_000, cell_m=100)
    with pytest.raises(radioshed.InputError, match=r"^[^\n]*'Near': .* has a void at [^\n]*$"):
        radioshed.check(scenario(*stations, terrain={"path": path}, area={"radius_km": 6}))


@pytest.mark.parametrize(
    ("crs", "lat", "lon"),
    [
        ("EPSG:32633", 50, 14),
        ("EPSG:4326", 68, 179.9),
        ("EPSG:5041", 89.5, 0),
        ("EPSG:3857", -60, 5),
    ],
)
def test_the_windows_of_discs_are_those_of_their_whole_rims(crs, lat, lon):
    grid, site, radii_m = Grid(crs, 50.0, centre_lon=lon), Site(lat, lon), [300, 3e4, 3e5, 1.5e6]
    expected = [grid.window_around(*site.rim(radius_m)) for radius_m in radii_m]
    assert windows_of(Discs.of([site] * 4, radii_m), grid) == expected


def test_the_work_grows_with_stations_plus_tiles(tmp_path):
    def size(side):
        places = [(10.0 * (i % side), 10.0 * (i // side)) for i in range(side * side)]
        stations = [station(f"S{i}", *place) for i, place in enumerate(places)]
        plan = plan_map(Job(in_free_space(*stations, compute={"tile_px": 64})))
        tiles = store_wanted(plan).tiles()
        reads = sum(len(signal.losses.keys) for tile in tiles for signal in tile.wanted)
        return len(plan.sectors) + len(tiles) + reads

    assert size(12) < 4.4 * size(6)


def test_check_foresees_the_stores_size(network, on_one_thread):
    stored_mb = sum(p.stat().st_size for p in on_one_thread.folder.glob(".store/??/*")) / 1e6
    assert 0.5 < radioshed.check(network)["cost"]["store_mb"] / stored_mb < 2


@pytest.mark.parametrize("command", ["run", "compat"])
def test_no_tile_waits_for_the_garbage_collector(tmp_path, command):
    job = scenario(station(), station("New", 4, 2), service={"protection_ratio_db": 12})
    gc.collect()
    gc.disable()
    try:
        getattr(radioshed, command)(job, *["New"] * (command == "compat"), store=tmp_path)
        assert not [each for each in gc.get_objects() if type(each) in (Reception, Tuner)]
    finally:
        gc.enable()
