"""Heights that cannot be, water that is not at 0 m, and gaps between sources."""

import numpy as np
import pytest
from affine import Affine

import radioshed
from made_terrain import HOME, check, made_raster, profile, says, write_raster
from radioshed import InputError
from radioshed.geo.geodesy import Site
from radioshed.geo.zones import COASTAL_LAND, INLAND, SEA
from radioshed.terrain.blocks import IS_SEA
from shared_data import shared

NORTH_SEA, FLEVOLAND = Site(56.0, 3.0), Site(52.45, 5.5)
MICHIGAN, MILWAUKEE, DEAD_SEA = Site(43.5, -87.0), Site(43.05, -88.0), Site(31.5, 35.48)


def around(tmp_path, site, height, half_deg=0.1, name="dem.tif"):
    """In 3″ cells; `height` takes longitudes and latitudes."""
    count = round(2400 * half_deg)
    corner = Affine(1 / 1200, 0, site.lon - half_deg, 0, -1 / 1200, site.lat + half_deg)
    lon, lat = corner * np.meshgrid(np.arange(count) + 0.5, np.arange(count) + 0.5)
    return write_raster(tmp_path / name, np.zeros(lon.shape) + height(lon, lat), corner)


def noise(level_m, spread_m):
    return lambda lon, _: level_m + np.random.default_rng(0).uniform(-spread_m, spread_m, lon.shape)


def is_water(site, terrain):
    return profile(site=site, terrain=terrain).flags & IS_SEA > 0


@pytest.mark.parametrize("height", [noise(-0.8, 0), noise(2.5, 0.05), noise(0, 1.4)])
def test_the_sea_is_found_at_a_tide_and_under_noise(tmp_path, height):
    assert is_water(NORTH_SEA, around(tmp_path, NORTH_SEA, height)).all()


@pytest.mark.parametrize(
    ("site", "height"),
    [(FLEVOLAND, noise(-3.5, 0)), (DEAD_SEA, noise(-415, 0)), (NORTH_SEA, noise(12, 3))],
    ids=["polder", "dead sea", "island"],
)
def test_low_land_stays_land(tmp_path, site, height):
    path = around(tmp_path, site, height)
    assert not is_water(site, path).any()
    assert says(check(site, terrain=path), "No sea or large lake was found")


def test_a_large_lake_is_sea_at_its_own_level_unless_the_user_says_otherwise(tmp_path):
    path = around(tmp_path, MICHIGAN, noise(176, 0.5))
    found = profile(site=MICHIGAN, terrain=path)
    assert (found.flags & IS_SEA).all() and found.height_m == pytest.approx(176, abs=0.5)
    assert not is_water(MICHIGAN, {"path": path, "sea_rule": "none"}).any()


def link_zones(path, model, mhz):
    mast = {"name": "A", "lat": MILWAUKEE.lat, "lon": MILWAUKEE.lon, "height_m": 50}
    radio = {"frequency_mhz": mhz, "erp_kw": 1, "polarization": "vertical"}
    job = radioshed.Scenario(
        terrain={"path": path}, propagation={"model": model}, transmitters=[mast | radio]
    )
    return radioshed.link(job, (43.05, -87.75))["profile"]["zone"]


def test_a_lakes_shore_is_coastal_and_its_water_is_not_salt(tmp_path):
    def shore(lon, lat):
        return np.where(
            lon > -87.87, 176.0, noise(0, 2)(lon, lat) + np.where(lon < -87.97, 290, 200)
        )

    path = around(tmp_path, MILWAUKEE, shore, 0.35)
    assert list(dict.fromkeys(link_zones(path, "p1812", 600))) == [INLAND, COASTAL_LAND, SEA]
    assert SEA not in link_zones(path, "ground-wave", 1)


@pytest.mark.parametrize(
    ("junk_m", "cells"), [(5200, 1), (2500, 2), (-400, 1), (0, 1), (0, 8), (-999, 8), (-99, 3)]
)
def test_spikes_and_filled_holes_are_mended(tmp_path, junk_m, cells):
    def plain(lon, lat):
        height_m = np.full(lon.shape, 300.0)
        height_m[120 - cells // 2 :][:cells, 140 : 140 + cells] = junk_m
        return height_m

    path = around(tmp_path, HOME, plain)
    found = profile(np.arange(80, 100.0), terrain=path)
    assert found.height_m == pytest.approx(300) and not (found.flags & IS_SEA).any()
    assert says(check(terrain=path), f"{cells**2} void cells")


def test_a_wide_hole_of_zeros_is_refused_with_its_place(tmp_path):
    path = around(tmp_path, HOME, lambda lon, _: 300.0 * (lon < HOME.lon + 0.02))
    with pytest.raises(InputError, match=r"dem\.tif has a void at 49\.\d+, 13\.52"):
        check(terrain=path)


def test_a_fjord_and_a_cliff_pass(tmp_path):
    sognefjord = Site(61.1, 6.0)
    path = around(tmp_path, sognefjord, lambda lon, _: 900.0 * (abs(lon - 6.04) > 0.02))
    found = profile(site=sognefjord, terrain=path)
    assert {0, 900} <= set(found.height_m) and (found.flags & IS_SEA).any()
    path = around(
        tmp_path, HOME, lambda lon, _: 300 + 1000.0 * (lon > HOME.lon + 0.02), name="b.tif"
    )
    assert {300, 1300} <= set(profile(terrain=path).height_m)


@pytest.mark.parametrize(
    ("tile", "site"),
    [
        ("N43E007", Site(43.5, 7.5)),
        ("N48W125", Site(48.5, -124.5)),
        ("S29W072", Site(-28.5, -71.5)),
    ],
)
def test_no_cell_of_real_mountains_and_coasts_is_taken_for_junk(tile, site):
    from radioshed.geo.grid import Window
    from radioshed.terrain.cleaning import find_spikes
    from radioshed.terrain.rasters import open_raster

    file = open_raster(str(shared(f"data/terrain/single_tiles/{tile}.hgt.zip")), None, "")
    assert not find_spikes(file.read(Window(0, 0, *file.shape)), 300.0 + 3.0 * file.cell_m).any()


def test_roofs_above_the_sea_are_refused(tmp_path):
    ground = made_raster(tmp_path / "dem.tif", lambda *_: 300.0)

    def roofs(name, top_m):
        path = made_raster(
            tmp_path / name, lambda east_m, _: np.where(abs(east_m - 900) < 60, top_m, np.nan)
        )
        return {"path": path, "scheme": "heights"}

    check(terrain=ground, land_cover=roofs("low.tif", 12.0))
    with pytest.raises(InputError, match="above the ground, not above the sea"):
        check(terrain=ground, land_cover=roofs("high.tif", 312.0))


@pytest.mark.parametrize("missing", ["error", "sea"])
def test_a_gap_narrower_than_a_cell_is_closed(tmp_path, missing):
    """The true grids of GLO-90 over GLO-30: the one ends 1.5″ north of 39°, the other at 0.5″."""
    paths = []
    for name, per_degree, north in (("90.tif", 1200, 39.1), ("30.tif", 3600, 39.0)):
        cell = 1 / per_degree
        corner = Affine(cell, 0, 44.4 - cell / 2, 0, -cell, north + cell / 2)
        values = np.full((per_degree // 10, per_degree // 5), 1800.0)
        paths.append(write_raster(tmp_path / name, values, corner))
    terrain = {"path": paths, "missing": missing}
    found = profile(np.arange(0, 60.0), Site(38.99, 44.5), step_m=25, terrain=terrain)
    assert found.height_m == pytest.approx(1800) and not found.flags.any()
