"""Where a wanted station's path lacks terrain, a weaker one cannot show that nobody serves."""

import numpy as np
import pytest
import shapely

import radioshed
from made_jobs import offset, pixel_near, raster, scenario, station
from made_places import even_population, write_zones
from made_points import NO_REPORT, predicted
from made_terrain import made_raster
from radioshed.geo.geodesy import Site

# On level ground, A serves about 2 km. From 1 to 2 km east of it there is no terrain.
WEAK, STRONG = station(erp_w=0.05), station("B", 2.5, 0, erp_w=1000, frequency_mhz=700, radius_km=6)
IN_THE_GAP = station("B", 1.5, 0, erp_w=1000, frequency_mhz=700, radius_km=5)
SERVED, DOUBTFUL, BEYOND_B = (-0.5, 0), (-2.8, 0), (-3.8, 0)
RATIO = {"protection_ratio_db": 8}


@pytest.fixture
def terrain(tmp_path):
    paths = [
        made_raster(tmp_path / f"{km}.tif", lambda *_: 100.0, Site(*offset(km, 0)), half_m)
        for km, half_m in [(-5, 6000), (2.5, 500)]
    ]
    return {"path": paths, "missing": "skip"}


def values(result, name):
    image = raster(result, name)
    return [image[pixel_near(result, *place)[0]] for place in (SERVED, DOUBTFUL, BEYOND_B)]


@pytest.mark.parametrize("service", [{}, RATIO])
@pytest.mark.parametrize("strong", [STRONG, IN_THE_GAP])
def test_only_a_served_pixel_is_certain(tmp_path, terrain, service, strong):
    job = {"terrain": terrain, "service": service}
    result = radioshed.run(scenario(WEAK, strong, **job), tmp_path / "out")
    assert values(result, "service_area") == [1, 255, 0]
    assert np.isfinite(values(result, "field_strength")).all()
    codes = raster(result, "service_area")
    assert result.summary["computed_area_km2"] == pytest.approx((codes < 255).sum() / 100, rel=0.01)
    undecided_km2 = np.isfinite(raster(result, "field_strength")[codes == 255]).sum() / 100
    [told] = [
        each.message for each in result.warnings if "may or may not be served" in each.message
    ]
    assert float(told.split()[0]) == pytest.approx(undecided_km2, rel=0.01)
    if service:
        assert values(result, "noise_limited_service") == [1, 255, 0]
        np.testing.assert_array_equal(np.isnan(raster(result, "margin")), codes == 255)
    small = {"sector_samples": 9000, "tile_px": 40}
    cut = radioshed.run(scenario(strong, WEAK, **job, compute=small), tmp_path / "cut")
    np.testing.assert_array_equal(raster(cut, "service_area"), codes)


def test_a_zone_that_a_skipped_station_may_serve_does_not_fail(tmp_path, terrain):
    shapes = [
        (n, shapely.Point(offset(*at)[::-1]).buffer(0.001))
        for n, at in enumerate([SERVED, DOUBTFUL, BEYOND_B])
    ]
    zones = write_zones(tmp_path / "z.json", shapes) | {"obligation_population_percent": 90}
    strong = STRONG | {"erp_w": 0.001}  # or its service would be cut off by the radius
    job = scenario(WEAK, strong, terrain=terrain, zones=zones, population=even_population(tmp_path))
    rows = radioshed.run(job, tmp_path / "out").summary["zones"]
    assert [row["verdict"] for row in rows] == ["pass", "incomplete", "fail"]
    assert rows[1]["population_not_computed"] == rows[1]["population"]


def test_a_station_off_the_terrain_without_a_radius_casts_doubt_as_far_as_it_may_serve(
    tmp_path, terrain
):
    for erp_w, code in [(1000, 255), (0.001, 0)]:
        job = scenario(
            WEAK | {"radius_km": 4},
            station("B", 20, 0, erp_w=erp_w),
            terrain=terrain,
            area={"radius_km": "auto"},
        )
        assert values(radioshed.run(job, tmp_path / "out"), "service_area") == [1, code, code]


@pytest.mark.parametrize("strong", [STRONG, IN_THE_GAP])
def test_points_are_judged_as_pixels_are(tmp_path, terrain, strong):
    lat, lon = zip(*(offset(*place) for place in (SERVED, DOUBTFUL, BEYOND_B)), strict=True)
    job = scenario(WEAK, strong, terrain=terrain, report=NO_REPORT)
    columns = predicted(job, tmp_path, {"lat": lat, "lon": lon})[1]
    assert columns["noise_limited_served"] == ["1", "", "0"]
