"""A map is where it should be, wherever on earth that is."""

import numpy as np
import pytest
import rasterio
from affine import Affine
from rasterio.warp import Resampling, calculate_default_transform, reproject

from made_terrain import HOME, check, codes, made_raster, profile, run_map, write_raster
from radioshed import InputError
from radioshed.geo.geodesy import Site
from shared_data import shared


def hills(east_m, north_m):
    """Smooth, and without any symmetry."""
    waves = np.sin(east_m / 700 + 1) * np.cos(north_m / 900 + 2)
    return 300 + 60 * waves + 0.01 * east_m - 0.02 * north_m


def local(site):
    """A grid that lies the same way around any site."""
    return {"crs": f"+proj=aeqd +lat_0={site.lat} +lon_0={site.lon} +datum=WGS84"}


def deviation_db(first, second):
    assert (np.isnan(first.field) == np.isnan(second.field)).all()
    return np.abs(first.field - second.field)[~np.isnan(first.field)]


@pytest.fixture(scope="module")
def at_home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    return run_map(folder / "out", terrain=made_raster(folder / "dem.tif", hills), area=local(HOME))


@pytest.mark.parametrize(
    "site", [Site(49.5, 0.01), Site(0.01, 13.5), Site(-0.01, -0.01), Site(-49.5, -70.0)], ids=str
)
def test_terrain_moved_across_greenwich_or_the_equator(at_home, tmp_path, site):
    terrain = made_raster(tmp_path / "dem.tif", hills, site)
    moved = run_map(tmp_path / "out", site, terrain=terrain, area=local(site))
    assert deviation_db(at_home, moved).max() < 0.2


@pytest.mark.parametrize("lon", [179.99, -179.99, 180.0])
def test_terrain_cut_in_two_at_the_antimeridian(at_home, tmp_path, lon):
    site = Site(49.5, lon)
    with rasterio.open(made_raster(tmp_path / "whole.tif", hills, Site(49.5, lon % 360))) as whole:
        values, corner = whole.read(1), whole.transform
    cut = round((180 - corner.c) / corner.a)
    write_raster(tmp_path / "dem/west.tif", values[:, :cut], corner)
    beyond = Affine.translation(-360, 0) * corner * Affine.translation(cut, 0)
    write_raster(tmp_path / "dem/east.tif", values[:, cut:], beyond)
    moved = run_map(tmp_path / "out", site, terrain=str(tmp_path / "dem"), area=local(site))
    assert deviation_db(at_home, moved).max() < 0.01


def test_the_default_grid_spans_the_antimeridian(tmp_path):
    site = Site(-16.8, 179.99)
    found = run_map(tmp_path / "out", site, terrain=made_raster(tmp_path / "dem.tif", hills, site))
    assert max(found.field.shape) < 90
    assert (~np.isnan(found.field) == (found.distance_m <= 4000))[
        abs(found.distance_m - 4000) > 1
    ].all()


def test_terrain_in_utm_far_from_its_meridian(at_home, tmp_path):
    terrain = made_raster(tmp_path / "dem.tif", hills, crs="EPSG:32632")  # grid north is 3.4° off
    in_utm = run_map(tmp_path / "out", terrain=terrain, area=local(HOME))
    assert np.median(deviation_db(at_home, in_utm)) < 0.02
    assert deviation_db(at_home, in_utm).max() < 0.5


def test_real_terrain_reprojected_to_utm(tmp_path):
    path, site = shared("data/terrain/other_formats/zion_srtm.tif"), Site(37.32, -113.05)
    with rasterio.open(path) as source:
        transform, width, height = calculate_default_transform(
            source.crs, "EPSG:32612", source.width, source.height, *source.bounds, resolution=50
        )
        values = np.full((height, width), np.nan, "float32")
        place = {"dst_transform": transform, "dst_crs": "EPSG:32612", "dst_nodata": np.nan}
        reproject(rasterio.band(source, 1), values, **place, resampling=Resampling.cubic)
    in_utm = write_raster(tmp_path / "utm.tif", values, transform, "EPSG:32612")
    settings = {"radius_km": 8, "station": {"height_m": 150}, "area": {"profile_step_m": 90}}
    first = run_map(tmp_path / "a", site, terrain=str(path), **settings)
    second = run_map(tmp_path / "b", site, terrain=in_utm, **settings)
    assert np.median(deviation_db(first, second)) < 0.3
    assert abs(np.nanmean(first.field - second.field)) < 0.1


def test_a_flat_earth_far_north_gives_circles_without_hole_or_seam(tmp_path):
    site = Site(78.0, 17.9)  # at the edge of its zone, so that grid north is 2.8° off
    terrain = made_raster(tmp_path / "dem.tif", lambda *_: 200.0, site, half_m=70_000, cell_m=1000)
    found = run_map(tmp_path / "out", site, terrain=terrain, radius_km=60, resolution_m=500)
    assert np.isfinite(found.field[found.distance_m < 59_999]).all()
    assert np.isnan(found.field[found.distance_m > 60_001]).all()
    far = (found.distance_m > 3000) & (found.distance_m < 59_999)
    order = np.argsort(found.distance_m[far])
    field_by_distance = found.field[far][order]
    # On circles the field never rises with distance, whatever the azimuth.
    assert (field_by_distance - np.minimum.accumulate(field_by_distance)).max() < 0.01
    assert field_by_distance[0] - field_by_distance[-1] > 50


@pytest.mark.parametrize("precision", ["fast", "exact"])
def test_each_pixel_has_the_field_of_its_own_centre(tmp_path, precision):
    found = run_map(tmp_path / "out", model="free-space", propagation={"precision": precision})
    slant_km = np.hypot(found.distance_m, 40 - 10) / 1000
    # 1 kW ERP gives 106.92 dBµV/m at 1 km; half a pixel would be 0.4 dB there.
    error_db = (found.field - (106.92 - 20 * np.log10(slant_km)))[found.distance_m < 3999]
    assert np.abs(error_db).max() < 0.02


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32632", "EPSG:3035"])
def test_a_sloping_plane_is_sampled_without_shift_and_from_true_north(tmp_path, crs):
    terrain = made_raster(tmp_path / "dem.tif", lambda e, n: 2000 + 0.1 * e + 0.2 * n, crs=crs)
    azimuth_deg = np.arange(0, 360, 45)
    rise = 0.1 * np.sin(np.radians(azimuth_deg)) + 0.2 * np.cos(np.radians(azimuth_deg))
    expected_m = 2000 + np.outer(rise, np.arange(41) * 100)
    assert profile(azimuth_deg, terrain=terrain).height_m == pytest.approx(
        expected_m.ravel(), abs=0.02
    )


def test_a_tower_due_north_casts_its_shadow_due_north(tmp_path):
    def tower(east_m, north_m):
        return 200 + 300 * np.exp(-(east_m**2 + (north_m - 2000) ** 2) / 200**2)

    terrain = made_raster(tmp_path / "dem.tif", tower, cell_m=50)
    found = run_map(tmp_path / "out", terrain=terrain, area={"crs": "EPSG:32632"})
    ring = (found.distance_m > 3000) & (found.distance_m < 3999)
    shadow = ring & (found.field < np.median(found.field[ring]) - 15)
    azimuth_deg = np.degrees(np.arctan2(found.east_m, found.north_m))[shadow]
    assert len(azimuth_deg) > 50
    assert abs(azimuth_deg.mean()) < 0.3


@pytest.mark.parametrize(("west", "east", "centre"), [(-100, 100, 0), (-60, 140, 40)])
def test_an_area_wider_than_a_hemisphere_is_projected_around_its_middle(west, east, centre):
    area = {"bounds": [west, 0, east, 70]}
    found = check(model="free-space", radius_km=300, resolution_m=20_000, area=area)
    assert f"+lon_0={centre} " in found["grid"]["crs"]


def test_an_area_that_the_crs_cannot_show_is_refused():
    with pytest.raises(InputError, match="cannot show"):
        check(model="free-space", resolution_m=2000, area={"bounds": [-180, -90, 180, 90]})


@pytest.mark.parametrize(
    "area", [{"radius_km": 0.01}, {"bounds": [13.51, 49.51, 13.5101, 49.5101]}]
)
def test_a_station_without_a_pixel_is_warned_of(tmp_path, area):
    found = run_map(tmp_path, model="free-space", resolution_m=1000, area=area)
    assert np.isnan(found.field).all()
    assert "no_pixels" in codes(found.summary)
