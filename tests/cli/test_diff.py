import math

import numpy as np
import pyogrio
import pytest
import rasterio
import shapely

import radioshed
from command_line import radioshed_cli
from made_jobs import in_free_space, station
from made_places import even_population

SERVED_KM2 = math.pi * 10 ** ((106.92 - 30 - 70) / 10)  # by 1 W in free space


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    for name, transmitter, tables in (
        ("plain", station(), {}),
        ("double", station(erp_w=2), {"population": even_population(folder)}),
        ("moved", station(east_km=3), {}),
        ("away", station(north_km=30), {}),
        ("coarse", station(), {"area": {"resolution_m": 200}}),
        ("bare", station(), {"service": None}),
    ):
        tables = {"service": {"threshold_dbuvm": 70}} | tables
        radioshed.run(in_free_space(transmitter, **tables), folder / name)
    return folder


def test_twice_the_power_gains_3_db_and_as_much_area_again(runs, tmp_path):
    found = radioshed_cli("diff", runs / "plain", runs / "double", "--out", tmp_path, "--json").json
    assert found["field_change_db"] == {"mean": 3.01, "min": 3.01, "max": 3.01}
    assert found["gained_area_km2"] == pytest.approx(SERVED_KM2, rel=0.02)
    assert found["population_gained"] == pytest.approx(100 * found["gained_area_km2"], rel=1e-4)
    assert found["lost_area_km2"] == found["population_lost"] == 0
    assert {"key": "transmitters.A.erp_kw", "a": 0.001, "b": 0.002} in found["changed_settings"]
    with rasterio.open(tmp_path / "service_change.tif") as raster:
        codes = raster.read(1)
    assert set(np.unique(codes)) == {0, 1, 3, 255}
    gained = shapely.from_wkb(pyogrio.raw.read(tmp_path / "change.gpkg", layer="gained")[2])
    assert shapely.area(gained).sum() == pytest.approx((codes == 3).sum() * 100**2)
    assert "Gained" in (tmp_path / "report.html").read_text(encoding="utf-8")

    back = radioshed_cli("diff", runs / "double", runs / "plain", "--out", tmp_path, "--json").json
    assert back["population_lost"] == found["population_gained"]
    with rasterio.open(tmp_path / "service_change.tif") as raster:
        assert np.array_equal(raster.read(1) == 2, codes == 3)


def test_what_one_run_did_not_compute_is_neither_lost_nor_gained(runs, tmp_path):
    people = "--population", runs / "even.tif", "--kind", "density"
    words = "diff", runs / "plain", runs / "moved", *people
    found = radioshed_cli(*words, "--out", tmp_path, "--json").json
    parts = "served_in_both", "lost", "served_in_a_not_computed_in_b"
    assert sum(found[f"{part}_area_km2"] for part in parts) == pytest.approx(SERVED_KM2, rel=0.01)
    # The lens that two discs of 4 km share at a distance of 3 km.
    lens_km2 = 32 * math.acos(3 / 8) - 1.5 * math.sqrt(55)
    assert found["compared_area_km2"] == pytest.approx(lens_km2, rel=0.01)
    assert found["field_change_db"]["mean"] == pytest.approx(0, abs=0.05)
    assert found["population_served_in_b_not_computed_in_a"] > 100
    printed = radioshed_cli(*words)
    assert "neither lost nor gained" in printed.err
    assert f"{found['population_lost']:,.0f} people" in printed.out


def test_without_a_service_only_fields_are_compared(runs, tmp_path):
    found = radioshed_cli("diff", runs / "bare", runs / "double", "--out", tmp_path, "--json").json
    assert (found["field_change_db"]["mean"], found["gained_area_km2"]) == (3.01, None)
    styles = ["field_change.qml", "field_change.tif.aux.xml", "project.qgs"]
    assert found["files"] == ["field_change.tif", "report.html", "summary.json", *styles]


def test_a_failed_station_and_a_changed_file_are_named(tmp_path):
    pattern = tmp_path / "pattern.csv"
    stations = station("A", antenna=pattern), station("B", 1, antenna=tmp_path / "absent.msi")
    for name, back_db in (("a", -10), ("b", -20)):
        rows = "".join(f"{90 * at},{db}\n" for at, db in enumerate([0, -5, back_db, -5]))
        pattern.write_text(f"azimuth_deg,gain_db\n{rows}")
        radioshed.run(in_free_space(*stations), tmp_path / name, keep_going=True)
    found = radioshed.diff(tmp_path / "a", tmp_path / "b")
    assert found["field_change_db"]["min"] == pytest.approx(-10, abs=0.3)
    assert f"input_hashes.{pattern}" in [each["key"] for each in found["changed_settings"]]
    assert [each["code"] for each in found["warnings"]] == ["stations_failed"] * 2


def test_a_comparison_keeps_its_folder_but_not_the_pyramids_of_the_one_before(runs, tmp_path):
    radioshed.diff(runs / "plain", runs / "double", tmp_path)
    with pytest.raises(radioshed.InputError, match="another command, `radioshed diff`"):
        radioshed.run(in_free_space(), tmp_path)
    (tmp_path / "field_change.tif.ovr").write_bytes(b"pyramids")
    radioshed.diff(runs / "double", runs / "plain", tmp_path)
    assert not (tmp_path / "field_change.tif.ovr").exists()


@pytest.mark.parametrize(
    ("second", "option", "words"),
    [
        ("coarse", None, "--set area.resolution_m=100"),
        ("away", None, "do not overlap"),
        ("absent", None, "holds no result"),
        ("double", "--population", "--kind"),
        ("double", "--out", "results of another command, `radioshed run`"),
    ],
)
def test_refusals(runs, second, option, words):
    more = [option, runs / "plain"] if option else []
    assert words in radioshed_cli("diff", runs / "plain", runs / second, *more, status=2).err
    assert (runs / "plain" / "field_strength.tif").exists()
