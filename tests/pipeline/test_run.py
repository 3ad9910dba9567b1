import json

import geopandas
import numpy as np
import pytest
import rasterio
import rasterio.features
import shapely

import radioshed
from made_jobs import codes, free_space_dbuvm, in_free_space, pixel_near, raster, scenario, station
from shared_data import shared

PAIR = station("B", 2, 1), station("A", -2, 0, erp_w=3)


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    job = scenario(*PAIR, service={"contours_dbuvm": [46, 56]})
    return radioshed.run(job, tmp_path_factory.mktemp("pair"), workers=1)


def test_polygons_are_valid_and_hold_exactly_the_served_pixels(pair):
    polygons = geopandas.read_file(pair.folder / "coverage.gpkg", layer="service_area")
    assert polygons.is_valid.all()
    with rasterio.open(pair.folder / "service_area.tif") as layer:
        burnt = rasterio.features.rasterize(
            polygons.geometry, layer.shape, transform=layer.transform
        )
    field = raster(pair, "field_strength")
    np.testing.assert_array_equal(burnt == 1, field >= 56)
    np.testing.assert_array_equal(raster(pair, "service_area") == 255, np.isnan(field))
    on_the_ellipsoid_km2 = polygons.to_crs("+proj=cea +datum=WGS84").area.sum() / 1e6
    assert pair.served_area_km2 == pytest.approx(on_the_ellipsoid_km2, rel=1e-4)


def test_the_map_of_two_is_the_stronger_of_each(pair, tmp_path):
    bounds = {"bounds": [-84.30, 36.57, -84.23, 36.61]}
    alone = [
        raster(
            radioshed.run(scenario(each, area=bounds), tmp_path / each["name"]), "field_strength"
        )
        for each in PAIR
    ]
    both = radioshed.run(scenario(*PAIR, area=bounds), tmp_path / "both")
    np.testing.assert_array_equal(raster(both, "field_strength"), np.fmax(*alone))
    first, second = np.nan_to_num(alone, nan=-np.inf)
    expected = np.where(np.isnan(np.fmax(*alone)), 0, np.where(first > second, 1, 2))
    np.testing.assert_array_equal(raster(both, "best_server"), expected)


@pytest.mark.parametrize(
    ("workers", "compute"),
    [(2, {}), (2, {"sector_samples": 700, "tile_px": 37}), (1, {"sector_samples": 5000})],
)
def test_no_bit_depends_on_how_the_work_is_cut(pair, tmp_path, workers, compute):
    other = radioshed.run(scenario(*PAIR, compute=compute), tmp_path, workers=workers)
    for name in ("field_strength", "service_area", "best_server"):
        assert raster(other, name).tobytes() == raster(pair, name).tobytes()
    assert other.served_area_km2 == pair.served_area_km2


def test_free_space_gives_the_closed_form_and_round_contours(tmp_path):
    job = in_free_space(station(), service={"threshold_dbuvm": 70})
    result = radioshed.run(job, tmp_path)
    for place in [(0, 0), (0.3, 0), (0, 3), (-2, -2)]:
        at, lat, lon = pixel_near(result, *place)
        expected = free_space_dbuvm(station(), lat, lon)
        assert raster(result, "field_strength")[at] == pytest.approx(expected, abs=0.01)
    radius_km = 10 ** ((76.92 - 70) / 20)
    assert result.served_area_km2 == pytest.approx(np.pi * radius_km**2, rel=0.01)
    layers = {
        n: geopandas.read_file(tmp_path / "coverage.gpkg", layer=n)
        for n in ("contours", "transmitters")
    }
    vertices = shapely.points(layers["contours"].get_coordinates())
    distance_m = shapely.distance(vertices, layers["transmitters"].geometry[0])
    np.testing.assert_allclose(distance_m, 1000 * radius_km, rtol=0.003)
    assert not result.summary["truncated_by_radius"]


def test_a_service_that_meets_its_radius_is_a_lower_bound_and_auto_finds_its_end(tmp_path):
    cut = radioshed.run(in_free_space(station()), tmp_path / "cut")
    assert cut.summary["truncated_by_radius"] == ["A"]
    assert "truncated_by_radius" in codes(cut)
    whole = radioshed.run(in_free_space(station(), area={"radius_km": "auto"}), tmp_path / "auto")
    assert not whole.summary["truncated_by_radius"]
    assert whole.served_area_km2 == pytest.approx(np.pi * 10 ** ((76.92 - 56) / 10), rel=0.005)


@pytest.mark.parametrize(
    ("power", "over_1_w_erp_db"),
    [
        ({"erp_dbw": 10}, 10),
        ({"eirp_w": 1}, -2.15),
        ({"eirp_dbm": 40}, 7.85),
        ({"emrp_kw": 1}, 32.62),
    ],
)
def test_each_kind_of_power(tmp_path, power, over_1_w_erp_db):
    result = radioshed.run(in_free_space(station(**power), area={"radius_km": 1}), tmp_path)
    at, lat, lon = pixel_near(result, 0.5, 0)
    expected = free_space_dbuvm(station(), lat, lon) + over_1_w_erp_db
    assert raster(result, "field_strength")[at] == pytest.approx(expected, abs=0.01)


def test_only_what_changed_is_computed_again(tmp_path):
    def counts(*stations, **tables):
        summary = radioshed.run(scenario(*stations, **tables), tmp_path).summary
        return summary["stations_computed"], summary["stations_reused"]

    first, second = PAIR
    beam = {"attenuation_db": [0, 6, 20, 12]}
    assert counts(first, second) == (2, 0)
    assert counts(
        first | {"erp_w": 9, "antenna": beam}, second, service={"threshold_dbuvm": 1}
    ) == (0, 2)
    assert counts(first | {"height_m": 31}, second) == (1, 1)
    assert counts(second, first, receiver={"height_m": 2}) == (2, 0)


def test_the_summary_describes_the_files(pair):
    summary = json.loads((pair.folder / "summary.json").read_text(encoding="utf-8"))
    assert summary == json.loads(json.dumps(pair.summary))
    assert summary["format_version"] == 1
    assert summary["scenario"]["propagation"]["location_percent"] == 50
    assert any("site, delta_n = 4" in line for line in summary["assumptions"])
    assert all(path.exists() for path in pair.files)
    with rasterio.open(pair.folder / "field_strength.tif") as layer:
        assert (layer.units, layer.tags()["model"]) == (("dBµV/m",), "p1812")
        assert layer.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"


def test_fast_is_close_to_exact_on_real_terrain(tmp_path):
    site = {"lat": 49.4175, "lon": 13.5508, "height_m": 100}
    tables = {
        "terrain": {"path": shared("data/terrain/bohemia_3x3")},
        "area": {"radius_km": 50, "resolution_m": 90, "bounds": [13.2, 49.40, 13.9, 49.45]},
    }
    fast, exact = (
        radioshed.run(
            scenario(station() | site, propagation={"precision": p}, **tables), tmp_path / p
        )
        for p in ("fast", "exact")
    )
    error_db = raster(fast, "field_strength") - raster(exact, "field_strength")
    assert np.nanmedian(abs(error_db)) <= 0.15
    assert np.nanpercentile(abs(error_db), 95) <= 1.5
    assert abs(np.nanmean(error_db)) <= 0.1
