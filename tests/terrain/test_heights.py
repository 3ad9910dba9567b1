"""Units, mosaics, voids, sea, and files that cannot be used."""

import zipfile

import numpy as np
import pytest
import rasterio
from affine import Affine

from made_terrain import (
    GEOD,
    HOME,
    check,
    codes,
    lines_of,
    made_raster,
    profile,
    run_map,
    says,
    scenario_of,
    terrain_of,
    write_boxes,
    write_raster,
)
from radioshed import InputError
from radioshed.engine.site.survey import survey_coast
from radioshed.geo.geodesy import Site
from radioshed.geo.grid import Window
from radioshed.geo.zones import COASTAL_LAND, INLAND, SEA
from radioshed.job.inputs.terrain import TerrainInputs
from radioshed.notes import Notes
from radioshed.terrain.blocks import IS_SEA
from radioshed.terrain.coast import zones_along
from radioshed.terrain.ground import Ground
from radioshed.terrain.polygons import Polygons
from radioshed.terrain.rasters import open_raster
from radioshed.terrain.srtm import srtm_heights


def level(height):
    return lambda *_: height


@pytest.mark.parametrize(
    ("band", "given", "height_m"),
    [
        ({"units": "ft"}, None, 304.8),
        ({"units": "US survey foot"}, None, 304.8006),
        ({"units": "usft"}, None, 304.8006),
        ({"units": "ft (NAVD 88)"}, "ft", 304.8),
        ({"units": "centimetre"}, None, 10),
        ({}, "ft", 304.8),
        ({"units": "metre"}, "ft", 1000),
        ({"scales": 0.1, "offsets": 50}, None, 150),
        ({"scales": 0.5, "offsets": 500, "units": "ft"}, None, 304.8),
    ],
)
def test_units_scale_and_offset(tmp_path, band, given, height_m):
    path = made_raster(tmp_path / "dem.tif", level(1000), dtype="int16", band=band)
    found = profile(terrain={"path": path, "height_unit": given})
    assert found.height_m == pytest.approx(height_m, abs=1e-4)


def test_the_unit_of_a_vertical_crs(tmp_path):
    path = made_raster(tmp_path / "dem.tif", level(1000), crs="EPSG:32633+6360")
    assert profile(terrain=path).height_m == pytest.approx(304.8006, abs=1e-4)


@pytest.mark.parametrize("unit", ["ft (NAVD 88)", "degrees"])
def test_an_unknown_unit_is_not_taken_for_metres(tmp_path, unit):
    path = made_raster(tmp_path / "dem.tif", level(30), band={"units": unit})
    with pytest.raises(InputError, match=r"not a known unit of height.*terrain\.height_unit"):
        check(terrain=path)
    with pytest.raises(InputError, match="not a known unit of height"):
        check(model="free-space", land_cover={"path": path, "scheme": "heights"})


def test_heights_that_can_only_be_feet_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"14000 m.*feet"):
        check(terrain=made_raster(tmp_path / "dem.tif", level(14_000)))


def test_pixel_is_point(tmp_path):
    path = tmp_path / "dem.tif"
    made_raster(path, lambda east_m, _: 1000 + 0.1 * east_m, tags={"AREA_OR_POINT": "Point"})
    with rasterio.Env(GTIFF_POINT_GEO_IGNORE=True), rasterio.open(path) as raster:
        tie_lon = raster.transform.c
    with rasterio.open(path) as raster:
        assert tie_lon == pytest.approx(raster.xy(0, 0)[0], abs=1e-9)  # it is stored as a point
    assert profile(terrain=str(path)).height_m == pytest.approx(1000 + 10 * np.arange(41), abs=0.02)


@pytest.mark.parametrize("layout", [{}, {"tiled": True, "blockxsize": 48, "blockysize": 80}])
def test_any_window_and_stride_reads_the_right_cells(tmp_path, layout):
    values = np.arange(2200 * 2300, dtype="int32").reshape(2200, 2300)
    path = write_raster(tmp_path / "a.tif", values, Affine.scale(0.001, -0.001), **layout)
    file, random = open_raster(path, None, "crs"), np.random.default_rng(1)
    for stride in (1, 1, 2, 3, 9, 700):
        top, left, bottom, right = *random.integers(0, 600, 2), *random.integers(2048, 2200, 2)
        found = file.read(Window(top, left, bottom, right), stride)
        assert (found == values[top:bottom:stride, left:right:stride]).all()


def test_tiles_of_different_resolutions_meet_without_a_gap(tmp_path):
    for name, side in (("N49E013", 1201), ("N49E014", 3601)):
        metres = 100 + 3600 * (int(name[-1]) - 3) + np.arange(side) * (3600 // (side - 1))
        np.broadcast_to(metres, (side, side)).astype(">i2", order="C").tofile(
            tmp_path / f"{name}.hgt"
        )
    site = Site(49.5, 13.98)
    lon = GEOD.fwd(*np.broadcast_arrays(site.lon, site.lat, 90.0, np.arange(81) * 50.0))[0]
    found = profile(site=site, step_m=50, terrain=str(tmp_path))
    assert found.height_m == pytest.approx(100 + 3600 * (lon - 13), abs=0.51)


@pytest.mark.parametrize("is_listed", [True, False])
def test_a_fine_model_lies_over_a_coarse_one_which_fills_its_holes(tmp_path, is_listed):
    def holed(east_m, north_m):
        return np.where(np.hypot(east_m - 1000, north_m) < 350, np.nan, 250)

    coarse = made_raster(tmp_path / "a.tif", level(200))
    fine = made_raster(tmp_path / "b.tif", holed, half_m=2030, cell_m=10, crs="EPSG:32633")
    height_m = profile(terrain=[fine, coarse] if is_listed else str(tmp_path)).height_m
    assert set(height_m[:6]) == set(height_m[15:20]) == {250}
    assert set(height_m[8:13]) == set(height_m[22:]) == {200}
    assert set(profile(terrain=[coarse, fine]).height_m) == {200}


@pytest.mark.parametrize("pattern", ["", "**/*.tif"])
def test_the_quality_masks_beside_a_tile_are_not_its_heights(tmp_path, pattern):
    made_raster(tmp_path / "AUXFILES" / "Copernicus_DSM_10_N49_00_E013_00_EDM.tif", level(1))
    made_raster(tmp_path / "DEM" / "Copernicus_DSM_10_N49_00_E013_00_DEM.tif", level(500))
    assert set(profile(terrain=str(tmp_path / pattern)).height_m) == {500}


def test_two_files_on_one_grid_are_warned_of_unless_they_are_listed(tmp_path):
    paths = [made_raster(tmp_path / name, level(180)) for name in ("hillshade.tif", "srtm.tif")]
    assert says(check(terrain=str(tmp_path)), f"{paths[0]} and {paths[1]} cover the same cells")
    assert not codes(check(terrain=paths))


def test_tiles_in_a_linked_folder_are_not_taken_as_sea(tmp_path):
    made_raster(tmp_path / "here" / "small.tif", level(500), half_m=2000)
    made_raster(tmp_path / "elsewhere" / "wide.tif", level(500))
    (tmp_path / "here" / "more").symlink_to(tmp_path / "elsewhere")
    found = profile(terrain={"path": str(tmp_path / "here"), "missing": "sea"})
    assert set(found.height_m) == {500}


def test_a_much_finer_model_keeps_a_thin_ridge(tmp_path):
    def wall(east_m, north_m):
        return 100 + 80.0 * (abs(east_m + 0.3 * north_m - 830) < 6)

    path = made_raster(tmp_path / "dem.tif", wall, half_m=2000, cell_m=8, crs="EPSG:32633")
    azimuth_deg = np.arange(50, 110, 3)
    height_m = profile(azimuth_deg, radius_km=1.5, terrain=path).height_m.reshape(20, -1)
    assert height_m.max(axis=1) == pytest.approx(180, abs=4)
    assert height_m.max() <= 180
    assert height_m[:, :5] == pytest.approx(100)
    assert says(
        check(radius_km=1.5, terrain=path, area={"profile_step_m": 100}), "keeping its ridges"
    )


def test_heights_do_not_depend_on_the_window(tmp_path):
    random = np.random.default_rng(2)

    def rough(east_m, _):
        return np.where(random.random(east_m.shape) < 0.2, np.nan, 99 * random.random(east_m.shape))

    path = made_raster(tmp_path / "dem.tif", rough, half_m=16_000, cell_m=50)
    narrow, wide = (profile(37, radius_km=radius, terrain=path).height_m for radius in (9, 15))
    assert (narrow == wide[:91]).all()


def slope_with_hole(side_m, void):
    def height_m(east_m, north_m):
        is_void = np.maximum(abs(east_m - 1800), abs(north_m)) < side_m / 2
        return np.where(is_void, void, 500 + 0.05 * east_m)

    return height_m


@pytest.mark.parametrize(("void", "nodata"), [(-9999, -9999), (-32768, None), (np.nan, None)])
def test_a_small_void_is_filled_and_counted(tmp_path, void, nodata):
    path = made_raster(tmp_path / "dem.tif", slope_with_hole(360, void), nodata=nodata)
    assert profile(terrain=path).height_m == pytest.approx(500 + 5 * np.arange(41), abs=0.02)
    found = check(terrain=path)
    assert found["voids_filled"] == 16
    assert says(found, "16 void cells")


def test_a_large_void_is_refused_skipped_or_sea(tmp_path):
    path = made_raster(tmp_path / "dem.tif", slope_with_hole(2700, np.nan))
    with pytest.raises(InputError, match=r"dem\.tif has a void at 49\.\d+, 13\.5"):
        check(terrain=path)
    assert "void_as_sea" in codes(check(terrain={"path": path, "missing": "sea"}))
    found = run_map(tmp_path / "out", terrain={"path": path, "missing": "skip"})
    is_inside = found.distance_m < 3999
    assert np.isnan(found.field[(found.east_m > 1500) & (abs(found.north_m) < 300)]).all()
    assert np.isfinite(found.field[is_inside & (found.east_m < 0)]).all()
    assert "skipped_pixels" in codes(found.summary)


def test_missing_tiles_are_named_or_taken_as_sea(tmp_path):
    np.full((1201, 1201), 50, ">i2").tofile(tmp_path / "S01W001.hgt")
    site = Site(-0.01, -0.01)
    with pytest.raises(InputError, match="tile S01E000, N00W001, N00E000"):
        check(site, terrain=str(tmp_path))
    found = profile(site=site, terrain={"path": str(tmp_path), "missing": "sea"})
    assert set(found.height_m[:11]) == {50}
    assert set(found.height_m[13:]) == {0}
    assert (found.flags[13:] & IS_SEA).all()
    with pytest.raises(InputError, match="add tile N00W001"):
        check(Site(0.5, -0.5), terrain=str(tmp_path))


def shore(offshore):
    return lambda east_m, _: np.where(east_m > 1000, offshore(east_m), 20)


def test_a_deep_sea_bed_gives_the_map_of_a_level_sea(tmp_path):
    bed = made_raster(tmp_path / "bed.tif", shore(lambda east_m: -east_m / 4))
    surface = made_raster(tmp_path / "surface.tif", shore(level(0)))
    first, second = run_map(tmp_path / "a", terrain=bed), run_map(tmp_path / "b", terrain=surface)
    assert np.array_equal(first.field, second.field, equal_nan=True)
    assert says(first.summary, "sea bed")


def test_low_ground_stays_land_unless_it_is_called_sea(tmp_path):
    path = made_raster(tmp_path / "dem.tif", shore(level(-400)))
    found = profile(terrain=path)
    assert set(found.height_m[12:]) == {-400}
    assert not (found.flags & IS_SEA).any()
    assert "below_sea_level" in codes(check(terrain=path))
    assert not codes(check(terrain={"path": path, "sea_rule": "none"}))
    assert set(profile(terrain={"path": path, "sea_rule": "below-zero"}).height_m[12:]) == {0}


@pytest.mark.parametrize("is_raster", [False, True])
def test_a_mask_tells_a_polder_from_the_sea(tmp_path, is_raster):
    path = made_raster(tmp_path / "dem.tif", level(-5))
    if is_raster:
        sea = made_raster(
            tmp_path / "sea.tif", lambda e, _: e > 1450, crs="EPSG:32633", dtype="uint8"
        )
    else:
        sea = write_boxes(tmp_path / "sea.geojson", (13.52, 49, 14, 50))
    found = profile(terrain={"path": path, "sea": sea})
    assert set(found.height_m[:13]) == {-5}
    assert set(found.height_m[17:]) == {0}
    for samples in (found, profile(terrain={"sea": sea}, model="free-space")):
        assert not (samples.flags[:14] & IS_SEA).any()
        assert (samples.flags[16:] & IS_SEA).all()


def test_a_mask_of_the_land_in_the_place_of_the_sea_is_warned_of(tmp_path):
    path = made_raster(tmp_path / "dem.tif", shore(level(0)))
    for box, expected in (((13.51, 49, 14, 50), set()), ((13, 49, 13.51, 50), {"high_sea"})):
        sea = write_boxes(tmp_path / "mask.geojson", box)
        assert codes(check(terrain={"path": path, "sea": sea})) == expected


def test_coastal_land_is_low_and_near_the_sea(tmp_path):
    def plain(east_m, _):
        return np.select([east_m < -20_000, abs(east_m - 10_000) < 3000], [0, 150], 40)

    path = made_raster(tmp_path / "dem.tif", plain, half_m=50_000, cell_m=500)
    terrain = terrain_of(radius_km=95, step_m=1000, terrain=path)
    lines = lines_of([90, 270], 1000, 41)
    samples = Ground(terrain, HOME, 40_000).along(lines)
    near_sea = survey_coast(HOME, 40_000, terrain, None)
    east, west = zones_along(lines, samples.height_m, samples.flags, near_sea).reshape(2, -1)
    assert set(west[:20]) == set(east[:7]) == set(east[14:27]) == {COASTAL_LAND}
    assert set(east[8:13]) == set(east[32:]) == {INLAND}
    assert set(west[21:]) == {SEA}


def test_unusable_files_are_refused_by_name(tmp_path):
    (tmp_path / "text.tif").write_text("not a raster")
    (tmp_path / "N49E013.hgt").write_bytes(bytes(1000))
    with zipfile.ZipFile(tmp_path / "N49E013.hgt.zip", "w") as archive:
        archive.writestr("readme.txt", "")
    made_raster(tmp_path / "cut.tif", level(100))
    (tmp_path / "cut.tif").write_bytes((tmp_path / "cut.tif").read_bytes()[:20_000])
    cells, metres = np.ones((9, 9), "int16"), Affine(90, 0, 390_000, 0, -90, 5_490_000)
    write_raster(tmp_path / "no_crs.tif", cells, metres, None)
    write_raster(tmp_path / "false_crs.tif", cells, metres)
    (tmp_path / "empty").mkdir()
    for name, cause in {
        "text.tif": "cannot be read as a raster",
        "cut.tif": "cannot be read as a raster",
        "N49E013.hgt": "SRTM tile",
        "N49E013.hgt.zip": "format is not known",
        "no_crs.tif": "names no CRS",
        "false_crs.tif": "not the degrees",
        "empty": "holds no",
        "absent.tif": "does not exist",
        "x" * 300: "Check the path",
    }.items():
        with pytest.raises(InputError, match=f"{name}.*{cause}"):
            check(terrain=str(tmp_path / name))


@pytest.mark.parametrize("packing", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2])
def test_a_zipped_tile_is_read_whole_or_refused(tmp_path, packing):
    heights = np.random.default_rng(0).integers(-5, 900, (1201, 1201)).astype(">i2")
    path = tmp_path / "N49E013.hgt.zip"
    with zipfile.ZipFile(path, "w", packing) as archive:
        archive.writestr("readme.txt", "comes first")
        archive.writestr("tiles/N49E013.hgt", heights.tobytes())
    np.testing.assert_array_equal(srtm_heights(str(path), "sound"), heights)
    damaged = bytearray(path.read_bytes())
    damaged[len(damaged) // 2] ^= 1
    path.write_bytes(damaged)
    with pytest.raises(InputError, match="not a valid SRTM tile"):
        srtm_heights(str(path), "damaged")


def test_swapped_coordinates_are_suspected(tmp_path):
    with pytest.raises(InputError, match="swapped"):
        check(Site(HOME.lon, HOME.lat), terrain=made_raster(tmp_path / "dem.tif", level(100)))


def test_distance_to_the_terrain(tmp_path):
    np.zeros((1201, 1201), ">i2").tofile(tmp_path / "N49E179.hgt")
    inputs = TerrainInputs(scenario_of(terrain=str(tmp_path)), Notes())
    found_km = inputs.distance_km(np.array([179.5, 179.5, -179.0]), np.array([49.5, 51, 49.5]))
    true_km = np.array([0, 111.24, 72.43])
    assert (found_km <= true_km).all()
    assert found_km == pytest.approx(true_km, rel=0.02)
    assert inputs.covers(Site(49.5, 179.5))
    assert not inputs.covers(HOME)
    assert TerrainInputs(scenario_of(), Notes()).covers(HOME)


def test_distance_to_an_area():
    area = Polygons.from_box((179.0, 49.0, -179.0, 50.0))
    found_km = area.distance_km(np.array([-179.5, 179.5, -178.0]), np.array([49.5, 51, 49.5]))
    assert found_km == pytest.approx([0, 111.24, 72.43], abs=0.02)
