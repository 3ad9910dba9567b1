"""The planner's requests: what they do to the project, and what they refuse."""

import io
import subprocess
import sys
import tomllib
import zipfile
from urllib.parse import urlsplit

import numpy as np
import pyproj
import pytest
import requests
from PIL import Image, ImageColor

import radioshed
from made_jobs import CHECKOUT
from radioshed.report.palettes import palette_of
from radioshed.studies.coverage.report_answers import answers_of
from radioshed.web.access import Access
from radioshed.web.project import Project

REGISTER = b"name,lat,lon,height_m,frequency_mhz,erp_w\nKnob,36.61,-84.30,25,600,2\n"


def change(*place, station=None, value=None):
    return {"op": "set", "station": station, "place": place, "value": value}


def assert_as_run(client, path):
    shown = client.settled()["map"]
    client.ask("save")
    result = radioshed.run(path)
    assert [each["value"] for each in shown["answers"]] == [
        a.value for a in answers_of(result.summary)
    ]
    return result


def test_the_picture_has_each_pixel_of_the_run_in_its_place(serve, scenario_file):
    client = serve()
    client.ask("edit", edits=[{"op": "move", "station": "Spur", "lat": 36.57, "lon": -84.24}])
    result = assert_as_run(client, scenario_file)
    assert "lat = 36.5858      # surveyed" in scenario_file.read_text()

    to_shares = pyproj.Transformer.from_crs(4326, 3857, always_xy=True).transform
    (left, right), (top, bottom) = to_shares([-84.33, -84.18], [36.63, 36.52])
    world_m = 2 * np.pi * 6378137
    edges = 0.5 + np.array([left, -top, right, -bottom]) / world_m
    view = dict(zip(("left", "top", "right", "bottom"), edges, strict=True))
    view |= {"width": 500, "height": 450}
    picture = client.post("picture", layer="Field strength", view=view).content
    colours = np.asarray(Image.open(io.BytesIO(picture)).convert("RGBA"))

    x, y = np.meshgrid(np.linspace(left, right, 1001)[1::2], np.linspace(top, bottom, 901)[1::2])
    x, y = pyproj.Transformer.from_crs(3857, result.summary["grid"]["crs"]).transform(x, y)
    field = result.to_xarray().field_strength.pad(x=1, y=1)
    size, _, west, _, _, north = result.summary["grid"]["transform"]
    row, column = (np.floor(each / size).astype(int) + 1 for each in (north - y, x - west))
    values = field.values[row.clip(0, field.shape[0] - 1), column.clip(0, field.shape[1] - 1)]
    palette = palette_of("field_strength", threshold_dbuvm=56)
    table = [
        *(ImageColor.getcolor(each.colour, "RGBA") for each in palette.swatches),
        (255, 255, 255, 0),
    ]
    assert (colours == np.array(table)[palette.indices(values)]).all(axis=-1).mean() > 0.999

    spot = client.ask("centre", spot={"lat": 36.58, "lon": -84.28})
    link = client.ask("path", spot=spot, width=500, height=200)
    shown = client.ask("values", spot=spot)
    assert float(shown["Field strength"].split()[0]) == pytest.approx(
        link["field_strength_dbuvm"], abs=0.3
    )
    assert shown["Best server"] == link["transmitter"]["name"] == "Ridge"


def test_a_bad_value_changes_nothing_and_undo_goes_back(serve):
    client = serve()
    start = client.text
    edits = [change("erp_w", station="Spur", value=5), change("height_m", station="Spur", value=-1)]
    assert client.fault("edit", edits=edits).startswith("height_m = -1, but")
    assert "another" in client.fault("edit", edits=[change("name", station="Spur", value="Ridge")])
    assert client.text == start
    client.ask(
        "edit",
        edits=[
            change("frequency_mhz", station="Spur", value=0.5),
            change("propagation", "model", value="p1812"),
        ],
    )
    assert "30" in client.settled()["fault"]["message"]
    assert "Wait" in client.fault("download", kind="kmz")
    faulty = client.text
    client.ask("step", to="undo")
    assert client.text == start and client.settled()["project"]["isSaved"]
    client.ask("step", to="redo")
    assert client.text == faulty


def test_a_killed_planner_loses_no_edit_and_overwrites_no_change(
    scenario_file, tmp_path, monkeypatch
):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "xdg"))
    command = [sys.executable, "-m", "radioshed", "serve", scenario_file, "--no-browser"]
    http = requests.Session()
    http.trust_env = False
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            address = process.stdout.readline().strip()
            assert address.startswith("http://127.0.0.1:")
            assert http.post(f"{address}edit", json={"edits": [change("name", value="Kept")]}).ok
        finally:
            process.kill()
    theirs = scenario_file.read_text() + "# Theirs.\n"
    scenario_file.write_text(theirs)

    monkeypatch.setattr("platformdirs.user_data_path", lambda name: tmp_path / "xdg" / name)
    project = Project(scenario_file, Access(scenario_file.parent))
    assert project.draft.scenario.name == "Kept" and project.state["isChangedOnDisk"]
    with pytest.raises(radioshed.InputError, match="another planner"):
        Project(scenario_file, project.access)
    with pytest.raises(radioshed.InputError, match="not overwritten"):
        project.save()
    with pytest.raises(radioshed.InputError, match="exists already"):
        project.save_as(scenario_file)
    project.save_as(scenario_file.with_name("mine.toml"))
    project.close()
    assert scenario_file.read_text() == theirs
    assert radioshed.Scenario.from_file(project.path).name == "Kept"


def test_a_file_from_windows_keeps_its_line_ends(serve, scenario_file):
    text = scenario_file.read_text()
    scenario_file.write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
    client = serve()
    client.ask("edit", edits=[change("name", value="Údolí")])
    client.ask("save")
    assert (
        scenario_file.read_bytes() == text.replace("Valley", "Údolí").replace("\n", "\r\n").encode()
    )


def test_only_its_own_page_is_answered(serve):
    client = serve()
    address, http = client.address, client.http
    root = f"http://{urlsplit(address).netloc}"
    assert http.get(address).ok
    refused = [
        http.get(f"{root}/"),
        http.get(f"{root}/wrong/state"),
        http.get(address, headers={"Host": "planner.example"}),
        http.post(f"{address}save", headers={"Origin": "http://planner.example"}),
        http.post(f"{address}save", headers={"Origin": "null"}),
    ]
    assert [each.status_code for each in refused] == [403] * 5
    assert http.post(f"{address}edit", data=b" " * (2**20 + 1)).status_code == 413
    assert http.post(f"{address}edit", data=b"{").status_code == 400
    with pytest.raises(radioshed.InputError, match="cannot be used"):
        radioshed.serve(port=urlsplit(address).port)


def test_only_the_projects_files_and_those_named_are_read(serve, scenario_file, tmp_path):
    folder, outside = scenario_file.parent, tmp_path / "outside.csv"
    outside.write_bytes(REGISTER)
    (folder / "link.csv").symlink_to(outside)
    client = serve()
    for name in (str(outside), "../outside.csv", "link.csv"):
        assert "outside the project" in client.fault(
            "edit", edits=[change("stations", "path", value=name)]
        )
        assert "outside the project" in client.fault(
            "register", changes=[change("path", value=name)]
        )
    assert "[cluster]" in client.fault("edit", edits=[change("cluster", "workers", value=2)])
    assert "plain file name" in client.fault("save", name="../elsewhere")

    def upload(name, content):
        return client.http.post(f"{client.address}upload", content, params={"name": name}).json()

    assert "plain file name" in upload("../a.csv", REGISTER)["fault"]
    assert "end in" in upload("valley.toml", b"")["fault"]
    named = REGISTER.replace(b"erp_w", b"erp_w,antenna").replace(b",2\n", b",2,../outside.csv\n")
    assert [upload("a.csv", each)["name"] for each in (REGISTER, REGISTER, named)] == [
        "a.csv",
        "a.csv",
        "a-2.csv",
    ]
    client.ask("edit", edits=[change("stations", "path", value="a-2.csv")])
    assert "outside the project" in client.settled()["fault"]["message"]

    client = serve(allow=[outside])
    assert client.ask("register", changes=[change("path", value="../outside.csv")])["count"] == 1


def test_a_registers_station_is_moved_and_switched_off_without_touching_the_file(
    serve, scenario_file
):
    register = scenario_file.with_name("register.csv")
    register.write_bytes(REGISTER)
    client = serve()
    client.ask(
        "edit", edits=[{"op": "append", "table": "stations", "values": {"path": register.name}}]
    )
    assert [row["name"] for row in client.settled()["register"]] == ["Knob"]
    client.ask("edit", edits=[{"op": "move", "station": "Knob", "lat": 36.6, "lon": -84.29}])
    client.ask("edit", edits=[change("switched_off", station="Spur", value=True)])
    rows = assert_as_run(client, scenario_file).summary["transmitters"]
    assert [(row["name"], row["lat"], row["erp_kw"]) for row in rows] == [
        ("Ridge", 36.5858, 0.001),
        ("Knob", 36.6, 0.002),
    ]
    assert register.read_bytes() == REGISTER
    register.write_bytes(REGISTER.replace(b"Knob", b"Hill"))
    with pytest.raises(radioshed.InputError, match="no register gives"):
        radioshed.check(scenario_file)


def test_gains_and_losses_are_those_of_diff_and_downloads_those_of_run(
    serve, scenario_file, tmp_path
):
    client = serve()
    people = {"path": "population_density.tif", "kind": "density"}
    client.ask("edit", edits=[change("population", key, value=v) for key, v in people.items()])
    assert_as_run(client, scenario_file).save(tmp_path / "a")
    client.ask("pin", is_pinned=True)
    client.ask("snap", station="Spur", radius_m=1500)
    client.ask("edit", edits=[change("erp_w", station="Ridge", value=0.1)])
    after = assert_as_run(client, scenario_file).save(tmp_path / "b")
    client.version, revision = 0, client.state["project"]["revision"]
    state = client.wait(lambda state: (state["comparison"] or {}).get("revision") == revision)
    expected = radioshed.diff(tmp_path / "a", tmp_path / "b")
    for row, name in zip(state["comparison"]["changes"], ("gained", "lost"), strict=False):
        assert row["areaKm2"] == pytest.approx(expected[f"{name}_area_km2"]) and row["areaKm2"]
        assert row["people"] == pytest.approx(expected[f"population_{name}"], abs=0.01)

    def download(kind):
        number = client.ask("download", kind=kind)["number"]
        client.wait(lambda state: (state.get("download") or {}).get("number") == number)
        return zipfile.ZipFile(
            io.BytesIO(client.http.get(f"{client.address}results/download").content)
        )

    assert "doc.kml" in download("kmz").namelist()
    download("folder").extractall(tmp_path)
    fetched = radioshed.Result.open(tmp_path / "valley")
    np.testing.assert_array_equal(fetched.array().filled(), after.array().filled())
    assert fetched.summary["files"] == after.summary["files"]


def test_a_study_can_be_cancelled_and_its_highest_power_passes(serve, scenario_file):
    client = serve()
    client.ask("edit", edits=[change("service", "protection_ratio_db", value=20)])
    client.ask("study", kind="channels", station="Spur", raster="uhf")
    client.ask("cancel")
    client.version = 0
    assert client.wait(lambda state: not state["task"])["study"] is None

    client.ask("study", kind="compat", station="Spur")
    study = client.wait(lambda state: state["study"])["study"]
    assert study["answers"][0]["verdict"] == "fail"
    assert "Compatibility of Spur" in client.http.get(f"{client.address}results/study").text
    client.ask("edit", edits=study["proposals"][0]["edits"])
    client.ask("save")
    assert not any(
        row["failed_points"] for row in radioshed.compat(scenario_file, "Spur")["victims"]
    )


def test_it_starts_from_nothing(serve, scenario_file):
    assert serve(None).settled()["map"]["answers"][0]["label"] == "Served area"
    new = scenario_file.with_name("new.toml")
    with pytest.raises(radioshed.InputError, match="--terrain"):
        serve(new)
    client = serve(new, terrain=scenario_file.with_name("terrain.tif"))
    assert client.settled()["map"]["layers"] == []
    west, south, east, north = client.ask("extent")["extent"]
    assert west < -84.27 < east and south < 36.58 < north
    client.ask(
        "edit",
        edits=[change("area", "radius_km", value=3), {"op": "add", "lat": 36.58, "lon": -84.27}],
    )
    assert assert_as_run(client, new).served_area_km2 > 0
    client.ask("open", name="Abroad", terrain="copernicus-glo30")
    assert tomllib.loads(client.text)["terrain"]["path"] == "copernicus-glo30"
    assert "exists already" in client.fault("open", name="valley", terrain="terrain.tif")


def test_a_named_register_may_name_the_patterns_beside_it(serve):
    state = serve(CHECKOUT / "configs" / "register.toml").settled()
    assert "fault" not in state and "uhf_panel.msi" in " ".join(state["map"]["assumptions"])


def test_a_faulty_scenario_opens_and_is_mended_key_by_key(serve, scenario_file):
    text = scenario_file.read_text()
    scenario_file.write_text(text.replace("radius_km", "radius").replace("= 20", "= nan"))
    client = serve()
    assert "Did you mean 'radius_km'" in client.settled()["fault"]["message"]
    client.ask("edit", edits=[change("area", "radius"), change("area", "radius_km", value=2)])
    client.ask("edit", edits=[change("height_m", station="Spur", value=20)])
    assert_as_run(client, scenario_file)
    scenario_file.write_text("name = ")
    assert "not valid TOML" in client.fault("step", to="reload")
    with pytest.raises(radioshed.InputError, match="not valid TOML"):
        serve()


def test_the_border_is_judged_as_by_its_command(serve):
    path = CHECKOUT / "configs" / "new_fm_station.toml"
    client = serve(path)
    client.ask("border")
    study = client.wait(lambda state: state.get("study"))["study"]
    assert study["answers"][0]["verdict"] == radioshed.border(path)["verdict"] and study["file"]


def test_an_accepted_plan_serves_what_optimize_promised(serve, scenario_file):
    client = serve()
    sector = {"type": "sector", "horizontal_beamwidth_deg": 65}
    keys = {"antenna": sector, "azimuth_deg": [0, 20]}
    edits = [change(key, station="Spur", value=value) for key, value in keys.items()]
    edits += [change("area", "bounds", value=[-84.30, 36.54, -84.20, 36.61])]
    client.ask("edit", edits=[*edits, change("area", "resolution_m", value=200)])
    before = assert_as_run(client, scenario_file).served_area_km2
    question = {"goal": "area", "new_sites": 1, "vary": ["azimuth"], "like": "Ridge"}
    client.ask("optimize", question=question)
    study = client.wait(lambda state: state.get("study"))["study"]
    client.ask("edit", edits=study["proposals"][0]["edits"])
    after = assert_as_run(client, scenario_file)
    assert after.served_area_km2 > before
    assert study["answers"][-1]["value"].endswith(f" to {after.served_area_km2:.1f} km²")
    tables = tomllib.loads(client.text)
    _, spur, new = tables["transmitters"]
    assert spur["azimuth_deg"] != [0, 20] and new["erp_w"] == 1 and "optimize" not in tables
    assert "already" in client.fault("edit", edits=study["proposals"][0]["edits"])
