"""A surface model under land cover gives what bare ground under that cover gives."""

import numpy as np
import pytest
from affine import Affine

import radioshed
from made_terrain import GEOD, HOME, check, made_raster, says, scenario_of, write_raster

GROUND_M, WOOD_M = 200.0, 15.0


def raster(path, in_wood, in_the_open, cell_m=30):
    """One wood around the mast, and one from 2 to 3 km east."""
    half = round(4500 / cell_m)
    east_m = (np.arange(-half, half) + 0.5) * cell_m
    is_wood = (np.abs(east_m) < 500) | ((east_m > 2000) & (east_m < 3000))
    values = np.tile(np.where(is_wood, in_wood, in_the_open).astype(float), (2 * half, 1))
    corner = Affine(cell_m, 0, -half * cell_m, 0, -cell_m, half * cell_m)
    return write_raster(path, values, corner, f"+proj=aeqd +lat_0={HOME.lat} +lon_0={HOME.lon}")


def link(east_m, **tables):
    lon, lat, _ = GEOD.fwd(HOME.lon, HOME.lat, 90, east_m)
    return radioshed.link(scenario_of(receiver={"height_m": 1.5}, **tables), (lat, lon))


@pytest.mark.parametrize(
    ("scheme", "cell_m", "held_m"), [("worldcover", 30, 7), ("heights", 30, 7), ("heights", 8, 15)]
)
def test_the_ground_is_found_under_a_wood(tmp_path, scheme, cell_m, held_m):
    """A radar's surface lies 7 m up in the trees, and lidar's on their tops."""
    values = (10, 30) if scheme == "worldcover" else (WOOD_M, 0)
    cover = {"path": raster(tmp_path / "cover.tif", *values, cell_m), "scheme": scheme}
    bare = raster(tmp_path / "dem.tif", GROUND_M, GROUND_M, cell_m)
    surface = raster(tmp_path / "dsm.tif", GROUND_M + held_m, GROUND_M, cell_m)
    twice = {"path": surface, "surface_model": False}
    for east_m in (2500, 3200):  # in the wood, and behind it
        true, found = (link(east_m, terrain=each, land_cover=cover) for each in (bare, surface))
        heights_m = found["profile"]["height_m"]
        assert [heights_m[0], heights_m[-1]] == pytest.approx([GROUND_M] * 2, abs=0.3)
        # A sample on a wall of lidar's leaves a spike in the ground.
        within_db = 1.5 if cell_m > 9 else 2.5
        assert found["basic_loss_db"] == pytest.approx(true["basic_loss_db"], abs=within_db)
    assert link(3200, terrain=twice, land_cover=cover)["basic_loss_db"] > true["basic_loss_db"] + 2


def test_only_the_surface_model_among_two_sources_is_lowered(tmp_path):
    cover = {"path": raster(tmp_path / "worldcover.tif", 10, 30)}
    near = made_raster(tmp_path / "dtm.tif", lambda *_: GROUND_M, half_m=1000, cell_m=30)
    far = raster(tmp_path / "dsm.tif", GROUND_M + 7, GROUND_M)
    heights_m = link(2500, terrain=[near, far], land_cover=cover)["profile"]["height_m"]
    assert [heights_m[0], heights_m[-1]] == pytest.approx([GROUND_M] * 2, abs=0.3)


def test_a_masts_height_above_the_sea_is_kept(tmp_path):
    cover = {"path": raster(tmp_path / "worldcover.tif", 10, 30)}
    surface = raster(tmp_path / "dsm.tif", GROUND_M + 7, GROUND_M)
    by_altitude = {"height_m": None, "height_amsl_m": GROUND_M + 40}
    found, true = (
        link(2500, terrain=surface, land_cover=cover, station=s) for s in (by_altitude, {})
    )
    assert found["basic_loss_db"] == pytest.approx(true["basic_loss_db"], abs=0.1)


def test_a_pixel_does_not_depend_on_the_radius_and_fast_keeps_its_bound(tmp_path):
    cover = {"path": raster(tmp_path / "worldcover.tif", 10, 30)}
    tables = {"terrain": raster(tmp_path / "dsm.tif", 207, 200), "receiver": {"height_m": 1.5}}
    small, wide, fast = (
        radioshed.run(
            scenario_of(radius_km=km, land_cover=cover, propagation=keys, **tables)
        ).to_xarray()["field_strength"]
        for km, keys in [(2.1, {"precision": "exact"}), (4, {"precision": "exact"}), (4, {})]
    )
    assert np.nanmax(np.abs(small - wide)) < 1e-3
    assert np.nanpercentile(np.abs(fast - wide), 99) < 0.25


def test_it_is_told_by_name_or_setting_and_stated(tmp_path):
    cover = {"path": raster(tmp_path / "worldcover.tif", 10, 30)}
    plain, named = (raster(tmp_path / f"{n}.tif", 200, 200) for n in ("dem", "Copernicus_DSM_10"))
    for terrain, is_surface in [
        (plain, False),
        (named, True),
        ({"path": named, "surface_model": False}, False),
        ({"path": plain, "surface_model": True}, True),
    ]:
        assert says(check(terrain=terrain, land_cover=cover), "to find the ground") == is_surface
        low = check(terrain=terrain, receiver={"height_m": 1.5})
        assert says(low, "stand on that surface") == is_surface
