"""No command replaces or deletes what a user made, and each writes over its own results."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas
import pyogrio
import pytest
import rasterio
import shapely
from matplotlib.figure import Figure

import radioshed
from command_line import radioshed_cli
from made_jobs import CHECKOUT, in_free_space, station
from outputs.test_gis_programs import SYSTEM_PYTHON, run_program
from radioshed.io import gpkg_tables
from radioshed.io.ownership import RECORDS

RELEASED = CHECKOUT / "tests" / "promises" / "format_1"
SAMPLES = CHECKOUT / "data_samples"
MEASURED = RELEASED / "drive_test.toml", SAMPLES / "made_drive_test.csv"
POINTS = "points", *MEASURED, "--set=report.write=true", "--out"
CALIBRATE = "calibrate", *MEASURED, "--out"
LINK = "link", RELEASED / "drive_test.toml", "--to=36.52,-84.33", "--plot"
ANTENNA = "antenna", SAMPLES / "uhf_panel.msi", "--plot"
each_single_file = pytest.mark.parametrize(
    ("words", "out", "name"),
    [
        (POINTS, "survey.csv", "survey.csv"),
        (POINTS, "survey.csv", "survey.html"),
        (CALIBRATE, "fit.toml", "fit.toml"),
        (LINK, "path.png", "path.png"),
        (LINK, "path.pdf", "path.pdf"),
        (ANTENNA, "panel.svg", "panel.svg"),
    ],
)


def job(erp_w=1, crs=None, **outputs):
    return in_free_space(station(erp_w=erp_w), area={"crs": crs}, outputs=outputs)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def kept(folder):
    return {path.name for path in folder.glob("*.kept-*")}


def append(path, more=b"\n"):
    path.write_bytes(content := path.read_bytes() + more)
    return content


def sql(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement).fetchall()


def save_layer(path, name="my sites", crs=4326):
    sites = geopandas.GeoDataFrame({"note": ["mine"]}, geometry=[shapely.Point(14, 49)], crs=crs)
    pyogrio.write_dataframe(sites, path, layer=name)


def notes(path, name="my sites"):
    return list(pyogrio.read_dataframe(path, layer=name)["note"])


@each_single_file
def test_a_users_file_is_refused(tmp_path, words, out, name):
    (tmp_path / name).write_text("lat,lon\n49,14\n")
    before = contents(tmp_path)
    said = radioshed_cli(*words, tmp_path / out, status=2).err
    assert name in said and "would be overwritten" in said
    assert contents(tmp_path) == before


@each_single_file
def test_a_result_is_replaced_until_it_is_edited(tmp_path, words, out, name):
    for _ in range(2):
        radioshed_cli(*words, tmp_path / out)
    assert not kept(tmp_path)
    edited = append(tmp_path / name)
    assert "was changed after" in radioshed_cli(*words, tmp_path / out, status=2).err
    assert (tmp_path / name).read_bytes() == edited

    shutil.rmtree(tmp_path / RECORDS)  # release 0.1 wrote none
    copy = tmp_path / name.replace(".", ".kept-1.")
    assert copy.name in radioshed_cli(*words, tmp_path / out).err
    assert copy.read_bytes() == edited != (tmp_path / name).read_bytes()


@pytest.mark.parametrize("name", ["mine.png", "mine.svg", "mine.pdf"])
def test_a_users_own_matplotlib_picture_is_refused(tmp_path, name):
    Figure().savefig(tmp_path / name)
    assert "not an earlier result" in radioshed_cli(*ANTENNA, tmp_path / name, status=2).err


def test_one_command_does_not_replace_the_file_of_another(tmp_path):
    radioshed.run(job(), tmp_path)
    assert "report.html" in radioshed_cli(*POINTS, tmp_path / "report.csv", status=2).err


def test_hidden_folders_of_a_user_stay(tmp_path):
    for name in (".complete", ".staging-0123456789ab", ".staging-0123456789ab.complete", ".store"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "summary.json").write_text("mine")
    before = contents(tmp_path)
    radioshed.run(job(), tmp_path)
    radioshed_cli("store", tmp_path, "--max-gb", 0)
    assert contents(tmp_path).items() >= before.items()


@pytest.mark.parametrize("name", [".lock", ".store", RECORDS])
def test_a_users_file_with_one_of_our_hidden_names_is_refused(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(radioshed.InputError, match=name):
        radioshed.run(job(), tmp_path)
    assert (tmp_path / name).read_text() == "mine"


@pytest.mark.parametrize("name", ["report.html", "field_strength.tif"])
def test_an_edited_result_stops_a_run_before_the_work_but_not_an_export(tmp_path, name):
    radioshed.run(job(), tmp_path / "out")
    edited = append(tmp_path / "out" / name)
    radioshed.export(tmp_path / "out", "geojson", bands=True)
    with pytest.raises(radioshed.InputError, match=f"{name} would be overwritten, but was changed"):
        radioshed.run(job(), tmp_path / "out", store=tmp_path / "store")
    assert (tmp_path / "out" / name).read_bytes() == edited
    assert not list(tmp_path.glob("store/*/*.zip"))


def test_an_edited_shapefile_that_is_no_longer_asked_for_is_kept_whole(tmp_path):
    radioshed.run(job(formats=["shapefile"]), tmp_path)
    append(tmp_path / "transmitters.dbf")
    radioshed.run(job(), tmp_path)
    assert [path.name for path in tmp_path.glob("*.shp")] == ["transmitters.kept-1.shp"]
    assert list(geopandas.read_file(tmp_path / "transmitters.kept-1.shp")["name"]) == ["A"]


def test_an_edited_project_style_and_pyramids_are_kept_each_time(tmp_path, caplog):
    radioshed.run(job(), tmp_path)
    for number in (1, 2):
        (tmp_path / "field_strength.tif.ovr").touch()
        names = "project.qgs", "field_strength.qml", "field_strength.tif.ovr"
        edited = {name: append(tmp_path / name, b" " * number) for name in names}
        radioshed.export(tmp_path, "geojson")
        assert all((tmp_path / name).read_bytes() == edited[name] for name in names)
        radioshed.run(job(), tmp_path)
        for name, content in edited.items():
            assert (tmp_path / (copy := name.replace(".", f".kept-{number}.", 1))).exists()
            assert (tmp_path / copy).read_bytes() == content and copy in caplog.text
    radioshed.run(job(), tmp_path)
    assert len(kept(tmp_path)) == 6


def test_only_looking_at_results_in_a_gis_leaves_no_copies(tmp_path):
    radioshed.run(job(), tmp_path)
    for path in tmp_path.glob("*.tif"):
        run_program("gdalinfo", "-stats", "-hist", path)
    sql(tmp_path / "coverage.gpkg", "PRAGMA journal_mode = WAL")
    radioshed.run(job(2), tmp_path)
    assert not kept(tmp_path)
    assert not list(tmp_path.glob("*.gpkg-*"))


def test_a_users_layers_tables_and_styles_are_carried_over(tmp_path, monkeypatch):
    monkeypatch.setattr(gpkg_tables, "_INDEXED_FROM", 1)
    first, second = (f"+proj=aeqd +lat_0=36.5 +lon_0={lon} +datum=WGS84" for lon in (-84, -85))
    radioshed.run(job(crs=first, bands=True), out := tmp_path / "out")
    save_layer(path := out / "coverage.gpkg", crs=first)
    sql(path, "CREATE TABLE visits AS SELECT 'May' AS month")
    sql(path, "UPDATE layer_styles SET useAsDefault = 0")
    columns = "f_table_name, styleName, useAsDefault"
    sql(path, f"INSERT INTO layer_styles ({columns}) VALUES ('contours', 'red', 1)")
    tiles = "-of", "GPKG", "-co", "APPEND_SUBDATASET=YES", "-co", "RASTER_TABLE=scan"
    run_program("gdal_translate", *tiles, out / "service_area.tif", path)

    radioshed.export(out, simplify_m=200)
    for _ in range(2):
        result = radioshed.run(job(0.01, crs=second), out)
    ours = {"transmitters", "service_area", "contours", "layer_styles"}
    assert set(pyogrio.list_layers(path)[:, 0]) == ours | {"my sites"}
    assert notes(path) == ["mine"] and sql(path, "SELECT * FROM visits") == [("May",)]
    assert pyogrio.read_dataframe(path, layer="my sites").crs == first
    defaults = "SELECT styleName FROM layer_styles WHERE f_table_name = 'contours' AND useAsDefault"
    assert sql(path, defaults) == [("red",)]
    with rasterio.open(f"GPKG:{path}:scan") as scan:
        assert scan.read(1).any()
    served = result.geodataframe("service_area")
    assert served.crs == second
    assert served.area.sum() / 1e6 == pytest.approx(result.served_area_km2, rel=1e-3)
    assert len(pyogrio.read_dataframe(path, layer="contours", bbox=(-1e6, -1e6, 1e6, 1e6)))
    assert not kept(out)
    assert not run_program(SYSTEM_PYTHON, "-m", "osgeo_utils.samples.validate_gpkg", path).stdout


@pytest.mark.parametrize(
    "edit",
    [
        lambda path: sql(path, "UPDATE transmitters SET name = 'mine'"),
        lambda path: sql(path, "ALTER TABLE contours ADD COLUMN note TEXT"),
        lambda path: sql(path, "UPDATE layer_styles SET styleQML = '<qgis/>'"),
        lambda path: save_layer(path, "contours"),
        lambda path: save_layer(path, "Bands"),  # the next run needs this name
        lambda path: path.write_text("mine"),
    ],
)
def test_a_geopackage_whose_edits_cannot_be_carried_over_is_kept(tmp_path, edit):
    radioshed.run(job(), tmp_path)
    edit(path := tmp_path / "coverage.gpkg")
    edited = path.read_bytes()
    result = radioshed.run(job(bands=True), tmp_path)
    assert (tmp_path / "coverage.kept-1.gpkg").read_bytes() == edited
    assert list(result.geodataframe("transmitters")["name"]) == ["A"]
    assert "from_dbuvm" in result.geodataframe("bands")


def test_nothing_is_lost_in_a_folder_of_release_0_1(tmp_path):
    folder = Path(shutil.copytree(RELEASED / "result", tmp_path / "result"))
    save_layer(folder / "coverage.gpkg")
    with rasterio.open(folder / "margin.tif", "r+", IGNORE_COG_LAYOUT_BREAK="YES") as raster:
        raster.write(raster.read() + 1)
    edited = {name: append(folder / name) for name in ("project.qgs", "zones.csv", "margin.qml")}
    edited["margin.tif"] = (folder / "margin.tif").read_bytes()
    radioshed.export(folder, "geojson")
    radioshed.run(job(), folder)
    assert notes(folder / "coverage.gpkg") == ["mine"]
    for name, content in edited.items():
        assert (folder / name.replace(".", ".kept-1.")).read_bytes() == content
    once = kept(folder)
    radioshed.run(job(2), folder)
    assert kept(folder) == once


def test_a_layer_in_the_geopackage_of_compat_is_carried_over(tmp_path):
    folder = Path(shutil.copytree(RELEASED / "compat", tmp_path / "compat"))
    save_layer(folder / "compat.gpkg")
    radioshed.compat(RELEASED / "scenario.toml", "New", folder)
    assert notes(folder / "compat.gpkg") == ["mine"]
