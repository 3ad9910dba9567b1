import pytest

import radioshed
from radioshed.studies.points.points import points
from shared_data import shared


def errors_of(table, terrain, mast, receiver, folder):
    job = radioshed.Scenario(
        terrain={"path": shared(f"data/{terrain}")},
        area={"profile_step_m": 50},
        propagation={"model": "p1812", "assumed_clutter_m": 0},
        receiver=receiver,
        report={"write": False},
        transmitters=[{"name": "Mast", "polarization": "vertical", **mast}],
    )
    return points(job, shared(f"data/measurements/{table}"), folder / "out.csv")


@pytest.mark.parametrize(
    ("name", "lat", "lon", "eirp_dbm", "count", "rmse_db"),
    [
        ("ofcom_scar_hill", 57.1887, -2.8547, 46.9, 243, 8.7),
        ("ofcom_nottingham", 52.9863, -1.2559, 47.3, 132, 15.0),
    ],
)
def test_the_error_is_that_of_the_reference_p1812(
    tmp_path, name, lat, lon, eirp_dbm, count, rmse_db
):
    mast = {"lat": lat, "lon": lon, "height_m": 17, "frequency_mhz": 915.95, "eirp_dbm": eirp_dbm}
    files = f"{name}/points.csv", f"measurements/{name}/terrain.tif"
    overall = errors_of(*files, mast, {"height_m": 1.5}, tmp_path)["errors"]["p1812"]["overall"]
    assert overall["count"] == count
    assert overall["rmse_db"] == pytest.approx(rmse_db, abs=0.3)


def test_a_moving_transmitter_is_compared_by_reciprocity(tmp_path):
    gateway = {"lat": 45.85474, "lon": 13.72615, "height_m": 3, "frequency_mhz": 869.525}
    summary = errors_of(
        "lora_karst_slovenia/drive_2026-01-18.csv",
        "terrain/other_formats/slovenia_200m_epsg3035.tif",
        gateway | {"eirp_dbm": 27 + 5 - 3},
        {"height_m": 3, "gain_dbi": 5},
        tmp_path,
    )
    assert summary["points"] == summary["points_computed"] == 344
    assert summary["errors"]["p1812"]["overall"]["count"] == 342  # two were not heard


@pytest.mark.parametrize("has_cover", [True, False])
@pytest.mark.parametrize(
    "name", ["ofcom_scar_hill", "ofcom_nottingham", "lora_beirut", "lora_bekaa"]
)
def test_the_default_promises_about_what_was_measured(tmp_path, name, has_cover):
    folder = shared(f"data/measurements/{name}")
    job = radioshed.Scenario.from_file(
        folder / "scenario.toml", {} if has_cover else {"land_cover": None}
    )
    overall = points(job, folder / "points.csv", tmp_path / "out.csv")["errors"]["p1812"]["overall"]
    assert abs(overall["bias_db"]) < 7 and overall["rmse_db"] < 12
