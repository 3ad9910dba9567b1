"""One thing has one name and one type, in every command and whatever the job."""

import json

import pyogrio
import pytest

import radioshed
from made_jobs import in_free_space, station

SYSTEM = """
[choices]
bandwidth_mhz = ["wide"]
"""


def test_a_service_is_described_in_numbers():
    service = {"system": "dvb-t2", "threshold_dbuvm": None}
    described = radioshed.check(in_free_space(service=service))["service"]
    assert described["receiver_height_m"] == 10
    assert [described["bands"][band]["bandwidth_mhz"] for band in ("III", "IV")] == [7, 8]


def test_a_bandwidth_is_a_number(tmp_path):
    (file := tmp_path / "own.toml").write_text(SYSTEM, encoding="utf-8")
    with pytest.raises(radioshed.InputError, match=r"line 3: bandwidth_mhz .* Give numbers"):
        radioshed.check(in_free_space(service={"system": str(file)}))


def test_none_is_null_and_its_column_stays_text(tmp_path):
    job = in_free_space(station(), station("B", 1, role="interferer"), report={"write": False})
    result = radioshed.run(job, tmp_path)
    rows = result.summary["transmitters"]
    assert [(row["sfn"], row["model"]) for row in rows] == [(None, "free-space"), (None, None)]
    assert result.geodataframe("transmitters")["sfn"].isna().all()
    layer = pyogrio.read_info(tmp_path / "coverage.gpkg", layer="transmitters")
    assert dict(zip(layer["fields"], layer["dtypes"], strict=True))["sfn"] == "object"
    assert result.summary == json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))


def test_a_scenario_takes_its_tables_by_name_alone():
    with pytest.raises(TypeError):
        radioshed.Scenario({"name": "Would be lost"})


def test_points_takes_models_as_link_does(tmp_path):
    (table := tmp_path / "t.csv").write_text("lat,lon\n36.6,-84.25\n", encoding="utf-8")
    job = in_free_space(report={"write": False})
    assert radioshed.points(job, table, tmp_path / "o.csv", models="hata")["model"] == "hata"


def test_a_report_names_its_inputs_without_their_folders(tmp_path):
    (register := tmp_path / "R & D" / "masts.csv").parent.mkdir()
    text = "name,lat,lon,height_m,frequency_mhz,erp_w\nB,36.59,-84.26,30,600,1\n"
    register.write_text(text, encoding="utf-8")
    result = radioshed.run(in_free_space(stations={"path": register}), tmp_path / "out")
    assert any(str(register) in line for line in result.assumptions)
    page = (result.folder / "report.html").read_text(encoding="utf-8")
    assert "masts.csv: columns read" in page
    assert tmp_path.name not in page
