import numpy as np
import pytest
import rasterio

import made_jobs
import radioshed
from command_line import radioshed_cli
from made_jobs import CHECKOUT, offset, pixel_near, raster, station
from made_points import (
    NO_REPORT,
    fields,
    numbers,
    predicted,
    read_columns,
    scattered,
    table_of,
    warned,
)
from radioshed.studies.points.points import points

MAST = station()
free_space_dbuvm = np.vectorize(made_jobs.free_space_dbuvm, excluded={0})


def in_free_space(*transmitters, **tables):
    return made_jobs.in_free_space(*transmitters, **{"report": NO_REPORT, **tables})


def on_terrain(*transmitters, **tables):
    return made_jobs.scenario(*transmitters, report=NO_REPORT, **tables)


def test_points_agree_with_the_exact_map(tmp_path):
    job = on_terrain(
        station("A"),
        station("B", 2, 1, erp_w=3),
        area={"radius_km": 3, "resolution_m": 200},
        propagation={"precision": "exact"},
    )
    result = radioshed.run(job, tmp_path / "map")
    places = [(-2, 1), (0.5, -2), (1, 0.5), (3, 2), (4, 0), (-0.4, 0.1)]
    at, lat, lon = zip(*(pixel_near(result, *place) for place in places), strict=True)
    _, written = predicted(job, tmp_path, {"lat": lat, "lon": lon})
    mapped = [raster(result, "field_strength")[pixel] for pixel in at]
    assert numbers(written["field_strength_dbuvm"]) == pytest.approx(mapped, abs=0.02)
    assert written["best_server"] == [" AB"[raster(result, "best_server")[p]] for p in at]
    served = [str(raster(result, "service_area")[pixel]) for pixel in at]
    assert written["noise_limited_served"] == served


def test_every_row_is_kept_and_a_gap_has_its_reason(tmp_path):
    lat, lon = offset(1, 1)
    summary, written = predicted(
        on_terrain(),
        tmp_path,
        {
            "Šíp": ["=1+1", "007", "far", "low", "ok"],
            "lat": [lat, "", 45.0, lat, lat],
            "lon": [lon] * 5,
            "height_m": ["", "", "", 0.2, 10],
            "best_server": list("vwxyz"),
        },
    )
    assert list(written)[:7] == [
        *("Šíp", "lat", "lon", "height_m", "input_best_server"),
        *("field_strength_dbuvm", "best_server"),
    ]
    assert written["Šíp"] == ["'=1+1", "007", "far", "low", "ok"]
    assert written["best_server"] == ["A", "", "", "", "A"]
    assert written["field_strength_dbuvm"][0] == written["field_strength_dbuvm"][4] != ""
    assert written["noise_limited_served"][1:4] == ["", "", ""]
    causes = ["", "no position", "off the terrain", "covers 1 to 3000", ""]
    assert all(
        a in b and bool(a) == bool(b) for a, b in zip(causes, written["not_computed"], strict=True)
    )
    assert "not_computed" in warned(summary)


def test_a_stray_position_far_out_at_sea_is_set_aside(tmp_path):
    job = on_terrain(terrain={"missing": "sea"})
    _, written = predicted(job, tmp_path, {"lat": [36.6, 36.6], "lon": [-84.2, -54.2]})
    assert written["best_server"] == ["A", ""]
    assert "over 1000 km away" in written["not_computed"][1]


def test_a_station_behind_a_hole_in_the_terrain_is_not_passed_over_silently(tmp_path):
    with rasterio.open(made_jobs.SAMPLE_TERRAIN) as sample:
        height_m, profile = sample.read(1), sample.profile | {"nodata": -9999}
        west, east = (sample.index(*offset(km, 0)[::-1])[1] for km in (1, 9))
    height_m[:, west:east] = -9999
    with rasterio.open(tmp_path / "holed.tif", "w", **profile) as holed:
        holed.write(height_m, 1)
    tables = {"terrain": {"path": tmp_path / "holed.tif"}, "area": {"radius_km": 20}}
    job = on_terrain(station("A"), station("B", 11, 0, erp_w=1e5), **tables)
    lat, lon = zip(offset(-2, 0), offset(5, 0), strict=True)
    summary, written = predicted(job, tmp_path, {"lat": lat, "lon": lon})
    assert written["best_server"] == ["A", ""]
    assert "lacks terrain" in written["not_computed"][1]
    assert "no_terrain" in warned(summary)


def test_each_point_stands_at_its_own_height(tmp_path):
    lat, lon, _ = scattered(3)
    own = fields(on_terrain(), tmp_path, lat, lon, **{"height (ft)": [10, 100, "4 m"]})
    for at, height_m in enumerate([3.048, 30.48, 4]):
        alike = fields(on_terrain(receiver={"height_m": height_m}), tmp_path, lat, lon)
        assert own[at] == alike[at]


def test_a_great_many_heights_stay_near_the_truth(tmp_path):
    lat, lon, _ = scattered(1200, farthest_km=1)
    height_m = np.linspace(1000, 1100, 1200)
    found = fields(in_free_space(), tmp_path, lat, lon, height_m=height_m)
    assert found == pytest.approx(free_space_dbuvm(MAST, lat, lon, height_m), abs=0.06)


def test_a_named_station_and_points_beyond_every_radius(tmp_path):
    near, strong = station("near"), station("strong", 5, 0, erp_w=1000)
    lat, lon = zip(offset(0.5, 0), offset(0, 30), strict=True)
    place = {"lat": lat, "lon": lon}
    job = in_free_space(near, strong)
    assert predicted(job, tmp_path, place)[1]["best_server"] == ["near", "strong"]
    written = predicted(job, tmp_path, place, station="near")[1]
    expected = free_space_dbuvm(near, *offset(0, 30))
    assert float(written["field_strength_dbuvm"][1]) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("header", ["E (dBµV/m)", "rssi_dbm", "Path loss [dB]"])
def test_a_signal_that_is_3_db_weaker_gives_a_bias_of_plus_3(tmp_path, header):
    lat, lon, km = scattered(40)
    friis_db = 32.45 + 20 * np.log10(600 * np.hypot(km, 0.02))
    measured = {
        "E (dBµV/m)": free_space_dbuvm(MAST, lat, lon) - 3,
        "rssi_dbm": 30 + 2.15 + 5 - friis_db - 3,  # 1 W ERP, and a receiver of 5 dBi
        "Path loss [dB]": friis_db + 3,
    }[header]
    columns = {"lat": lat, "lon": lon, "tx_power_dbm": [30] * 40, header: measured}
    summary, written = predicted(in_free_space(receiver={"gain_dbi": 5}), tmp_path, columns)
    overall = summary["errors"]["free-space"]["overall"]
    assert overall == pytest.approx({"count": 40, "bias_db": 3, "sd_db": 0, "rmse_db": 3}, abs=0.03)
    assert numbers(written["error_db"]) == pytest.approx(3, abs=0.03)


def test_the_noise_floor_is_set_apart_and_means_are_of_power(tmp_path):
    lat, lon = np.array([offset(3, 0)] * 2 + [offset(0, 8)]).T
    measured = free_space_dbuvm(MAST, lat, lon) + np.array([0, -10, -40])
    columns = {"lat": lat, "lon": lon, "field_dbuvm": measured}
    summary, _ = predicted(in_free_space(), tmp_path, columns, noise_floor=30, average_m=50)
    errors = summary["errors"]["free-space"]
    assert errors["overall"]["count"] == 2
    assert errors["above_noise_floor"]["bias_db"] == pytest.approx(-10 * np.log10(0.55), abs=0.02)
    assert errors["at_noise_floor"]["bias_db"] == pytest.approx(40, abs=0.02)
    assert list(errors["by_distance"]) == ["2 to 5 km"]


def test_a_level_without_a_unit_is_not_guessed(tmp_path):
    lat, lon, _ = scattered(3)
    columns = {"lat": lat, "lon": lon, "RSSI": [-70, -999, -80]}
    summary, _ = predicted(in_free_space(), tmp_path, columns)
    assert "errors" not in summary
    assert "unused_column" in warned(summary)
    summary, _ = predicted(in_free_space(), tmp_path, columns, measured="rssi", unit="dBm")
    assert summary["errors"]["free-space"]["overall"]["count"] == 2
    assert "unread_measurements" in warned(summary)


@pytest.mark.parametrize(
    ("columns", "options", "cause"),
    [
        ({"a_dbm": [-70], "b_dbm": [-71]}, {}, "Choose with --measured"),
        ({"level": [-70]}, {"measured": "level"}, "names no unit"),
        ({"a_dbm": [-70]}, {"unit": "dbuvm"}, "is not in dbuvm"),
        ({"a_dbm": [70]}, {}, "Check the unit"),
        ({}, {"noise_floor": -100}, "need measurements"),
        ({}, {"models": ["p1821"]}, "Did you mean 'p1812'"),
        ({}, {"station": "Z"}, "no transmitter 'Z'"),
        ({"lat": [-84.2], "lon": [36.5]}, {}, "No point can be computed"),
    ],
)
def test_doubtful_input_is_refused_and_nothing_is_written(tmp_path, columns, options, cause):
    with pytest.raises(radioshed.InputError, match=cause):
        predicted(on_terrain(), tmp_path, {"lat": [36.6], "lon": [-84.2]} | columns, **options)
    assert [file.name for file in tmp_path.iterdir()] == ["in.csv"]


def test_the_input_is_never_overwritten(tmp_path):
    table = table_of(tmp_path / "in.csv", lat=[36.6], lon=[-84.2])
    before = table.read_bytes()
    with pytest.raises(radioshed.InputError, match="is an input"):
        points(in_free_space(), table, tmp_path / ".." / tmp_path.name / "in.csv")
    assert table.read_bytes() == before


def test_a_gpx_elevation_is_no_antenna_height(tmp_path):
    lat, lon = offset(1, 0)
    (tmp_path / "walk.gpx").write_text(
        '<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1"><trk><trkseg>'
        f'<trkpt lat="{lat}" lon="{lon}"><ele>900</ele></trkpt></trkseg></trk></gpx>'
    )
    points(in_free_space(), tmp_path / "walk.gpx", tmp_path / "out.csv")
    found = numbers(read_columns(tmp_path / "out.csv")["field_strength_dbuvm"])
    assert found == pytest.approx(free_space_dbuvm(MAST, [lat], [lon]), abs=0.02)


def test_the_command_sets_models_side_by_side_in_a_report(tmp_path):
    printed = radioshed_cli(
        *("points", CHECKOUT / "configs/drive_test.toml"),
        *(CHECKOUT / "data_samples/made_drive_test.csv", "--out", tmp_path / "drive.csv"),
        *("--model", "p1812,free-space", "--noise-floor", -116, "--json"),
        *("--set", "transmitters.name=<script>alert(1)</script>"),
    )
    errors = printed.json["errors"]
    assert errors["p1812"]["overall"]["rmse_db"] < errors["free-space"]["overall"]["rmse_db"]
    for classes in ("by_distance", "by_land_cover", "by_line_of_sight"):
        counts = [row["count"] for row in errors["p1812"][classes].values()]
        assert len(counts) > 1
        assert sum(counts) == errors["p1812"]["above_noise_floor"]["count"] < 600
    assert "free_space_field_strength_dbuvm" in read_columns(tmp_path / "drive.csv")
    page = (tmp_path / "drive.html").read_text(encoding="utf-8")
    assert "Errors of free-space" in page
    assert "<script>alert" not in page
