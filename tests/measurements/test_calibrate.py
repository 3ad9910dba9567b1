import tomllib

import numpy as np
import pytest

import made_jobs
import radioshed
from command_line import radioshed_cli
from made_jobs import CHECKOUT, codes, offset, pixel_near, raster, scenario, station
from made_points import NO_REPORT, fields, predicted, scattered, table_of, warned
from radioshed.geo.zones import OPEN, URBAN
from radioshed.job.job import Job
from radioshed.job.map_plan import plan_map
from radioshed.models.calibration import Correction, PathTerms
from radioshed.studies.points.calibrate import calibrate
from radioshed.studies.points.fitting import Evidence, fit, left_out_errors_db

LAT, LON, KM = scattered(400)
SCATTER_DB = np.random.default_rng(2).normal(0, 3, 400)


def on_terrain(*transmitters, **tables):
    return made_jobs.scenario(*transmitters, report=NO_REPORT, **tables)


def drive_test(folder, fault_db, **columns):
    level = fields(on_terrain(), folder, LAT, LON) - fault_db + SCATTER_DB
    return table_of(folder / "drive.csv", lat=LAT, lon=LON, field_dbuvm=level, **columns)


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fitted")
    table = drive_test(folder, 4 + 10 * np.log10(KM))
    return folder / "fit.toml", calibrate(on_terrain(), table, folder / "fit.toml")


def test_a_known_fault_is_found_and_no_other(fitted):
    file, summary = fitted
    written = tomllib.loads(file.read_text(encoding="utf-8"))
    correction = written["correction"]
    assert correction["offset_db"] == pytest.approx(4, abs=1)
    assert correction["slope_db_per_decade"] == pytest.approx(10, abs=1)
    assert correction["diffraction_share"] == 0
    assert written["left_out"]["rmse_after_db"] == pytest.approx(3, abs=0.3)
    assert written["fitted_on"]["table_sha256"] in summary["input_hashes"].values()


def test_diffraction_and_land_cover_are_told_apart():
    random = np.random.default_rng(3)
    cover, diffraction_db = random.choice([OPEN, URBAN], 400), random.uniform(0, 40, 400)
    terms = PathTerms(KM, diffraction_db, cover, diffraction_db)
    error_db = 8 * (cover == URBAN) - 0.3 * diffraction_db + SCATTER_DB
    found = fit(Evidence(terms, error_db, np.ones(400), np.arange(400) % 10))
    assert found.diffraction_share == pytest.approx(-0.3, abs=0.04)
    assert found.cover_db["urban-or-forest"] - found.cover_db["open"] == pytest.approx(8, abs=1)
    assert found.slope_db_per_decade == 0


def test_a_fold_plays_no_part_in_its_own_correction():
    fold = np.arange(400) % 4
    terms = PathTerms(KM, np.zeros(400), np.zeros(400, int), np.full(400, 50.0))
    evidence = Evidence(terms, np.where(fold == 0, 20.0, 0.0), np.ones(400), fold)
    assert left_out_errors_db(evidence, np.ones(400, bool))[fold == 0] == pytest.approx(20)


@pytest.mark.parametrize("faults_db", [(0, 0, 0, 0), (12, -8, 9, -7)])
def test_what_does_not_help_elsewhere_is_declined(tmp_path, faults_db):
    day = np.arange(400) % 4
    table = drive_test(tmp_path, np.array(faults_db)[day], day=day)
    summary = calibrate(on_terrain(), table, tmp_path / "fit.toml", group="day")
    assert not summary["is_accepted"]
    assert not (tmp_path / "fit.toml").exists()


def test_a_correction_is_held_at_its_ends_and_near_free_space():
    ranges = {"distance_km": (1, 10), "diffraction_db": (0, 30)}
    correction = Correction(slope_db_per_decade=10, diffraction_share=-0.5, **ranges)
    km, diffraction_db = np.array([[0.1, 500, 1, 1], [0, 0, 200, 30]])
    terms = PathTerms(km, diffraction_db, np.zeros(4, int), np.array([0, 0, 200, 2]))
    assert correction.loss_db(terms) == pytest.approx([0, 10, -15, -8])


def test_a_calibrated_map_says_so_and_agrees_with_points(fitted, tmp_path):
    file, summary = fitted
    keys = {"area": {"resolution_m": 200}, "outputs": {"layers": ["loss_causes"]}}
    plain = radioshed.run(on_terrain(propagation={"precision": "exact"}, **keys), tmp_path)
    at, lat, lon = pixel_near(plain, 2, 2)
    plain_dbuvm = raster(plain, "field_strength")[at]
    job = on_terrain(propagation={"precision": "exact", "calibration": file}, **keys)
    result = radioshed.run(job, tmp_path)  # the store holds the plain losses

    km = made_jobs.GEOD.inv(lon, lat, *offset(0, 0)[::-1])[2] / 1000
    correction = summary["correction"]
    added_db = correction["offset_db"] + correction["slope_db_per_decade"] * np.log10(km)
    mapped_dbuvm = raster(result, "field_strength")[at]
    assert plain_dbuvm - mapped_dbuvm == pytest.approx(added_db, abs=0.02)
    causes = raster(result, "loss_causes")
    assert [causes[name][at] for name in causes if "calibration" in name] == pytest.approx(
        [added_db], abs=0.02
    )
    assert fields(job, tmp_path, [lat], [lon]) == pytest.approx([mapped_dbuvm], abs=0.02)
    assert any("calibrated by fit.toml" in line for line in result.summary["assumptions"])
    assert str(file) in result.summary["input_hashes"]
    assert not {"calibration_range", "calibration_settings"} & codes(result)


def test_interferers_are_not_calibrated(fitted):
    service = {"protection_ratio_db": 20}
    pair = station(), station("B", 2, role="interferer")
    tables = {"propagation": {"calibration": fitted[0]}, "service": service}
    plan = plan_map(Job(scenario(*pair, **tables)))
    assert [bool(each.surroundings.prediction.correction) for each in plan.wanted] == [True]
    assert [each.prediction.correction for each in plan.unwanted] == [None]


@pytest.mark.parametrize(
    ("mast", "tables", "columns", "code"),
    [
        ({"frequency_mhz": 100}, {}, {}, "calibration_range"),
        ({}, {}, {"height_m": [1.5]}, "calibration_range"),
        ({}, {}, {"lat": [offset(0, 12)[0]]}, "calibration_range"),
        ({}, {"area": {"profile_step_m": 30}}, {}, "calibration_settings"),
        ({}, {"receiver": {"height_m": 2}}, {"height_m": [10]}, None),
    ],
)
def test_a_use_unlike_the_fit_is_warned_of(fitted, tmp_path, mast, tables, columns, code):
    job = on_terrain(station(**mast), propagation={"calibration": fitted[0]}, **tables)
    summary, _ = predicted(job, tmp_path, {"lat": [36.6], "lon": [-84.27]} | columns)
    assert warned(summary) == ({code} if code else set())
    assert "calibrated" in summary["model_edition"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"p1812"', '"itm"', "corrects itm, but the model is p1812"),
        ("format_version = 1", "format_version = 2", "format_version"),
        ("offset_db =", "ofset_db =", "Did you mean 'offset_db'"),
        ("[correction]", "[correction", "is not a calibration"),
    ],
)
def test_an_unfit_file_is_refused(fitted, tmp_path, old, new, cause):
    file = tmp_path / "edited.toml"
    file.write_text(fitted[0].read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(radioshed.InputError, match=cause):
        radioshed.check(on_terrain(propagation={"calibration": file}))


def test_too_few_groups_and_another_file_are_refused(tmp_path):
    table = drive_test(tmp_path, 9, day=np.arange(400) % 2)
    with pytest.raises(radioshed.InputError, match="too few"):
        calibrate(on_terrain(), table, tmp_path / "fit.toml", group="day")
    (tmp_path / "scenario.toml").write_text('name = "Mine"')
    with pytest.raises(radioshed.InputError, match="not an earlier result"):
        calibrate(on_terrain(), table, tmp_path / "scenario.toml")


@pytest.mark.parametrize(
    "tables",
    [
        {"propagation": {"location_percent": 95}},
        {"propagation": {"model": "itm", "situation_percent": 90}},
        {"propagation": {"model": "physical", "fading": "rayleigh", "fading_exceeded_percent": 99}},
        {"propagation": {"model": "physical"}, "atmosphere": {"rain_rate_mm_per_h": 30}},
        {"receiver": {"clutter_loss": "terrestrial", "clutter_percent": 95}},
    ],
)
def test_a_margin_is_not_fitted_away(tmp_path, tables):
    with pytest.raises(radioshed.InputError, match="would treat the margin"):
        calibrate(on_terrain(**tables), drive_test(tmp_path, 9), tmp_path / "fit.toml")


def test_the_command_finds_the_fault_of_the_made_drive_test(tmp_path):
    printed = radioshed_cli(
        *("calibrate", CHECKOUT / "configs/drive_test.toml"),
        *(CHECKOUT / "data_samples/made_drive_test.csv", "--out", tmp_path / "fit.toml"),
        *("--group", "road", "--noise-floor", -116),
    )
    assert "after, left out, with noise floor" in printed.out
    correction = tomllib.loads((tmp_path / "fit.toml").read_text(encoding="utf-8"))["correction"]
    assert correction["slope_db_per_decade"] == pytest.approx(9, abs=1.5)

    config, file = CHECKOUT / "configs/drive_test.toml", tmp_path / "fit.toml"
    to = "--to", "36.6,-84.2", "--set", f"propagation.calibration={file}"
    link = radioshed_cli("link", config, *to, "--json").json
    job = radioshed.Scenario.from_file(
        config, {"propagation.calibration": file, "report.write": False}
    )
    at_point = fields(job, tmp_path, [36.6], [-84.2])
    assert at_point == pytest.approx([link["field_strength_dbuvm"]], abs=0.01)
    assert link["losses"]["calibration_loss_db"] > 5
