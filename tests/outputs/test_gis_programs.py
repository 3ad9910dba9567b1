"""Our files in programs that are not ours: QGIS, Debian's older GDAL and a COG validator."""

import json
import os
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
from rio_cogeo.cogeo import cog_validate

import radioshed
from made_jobs import CHECKOUT, in_free_space, station
from made_mosaics import ragged_field, write_raster
from radioshed.io import geotiff
from radioshed.report.qgis import style_folder

NAMES = ["Žižkov <b>&amp;", "O'Neil\"); DROP TABLE x;--", "Far"]
SYSTEM_PYTHON = "/usr/bin/python3"


def run_program(*words, status=0):
    """With the program's own libraries and data, not those of this environment."""
    own = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "PROJ", "GDAL"))}
    ran = None
    if shutil.which(words[0]):
        ran = subprocess.run(words, capture_output=True, encoding="utf-8", env=own)
    if ran is None or "No module named 'qgis'" in ran.stderr:
        missing = pytest.fail if os.environ.get("RADIOSHED_REQUIRE_SHARED") else pytest.skip
        missing("needs Debian's gdal-bin and python3-qgis")
    assert ran.returncode == status, ran.stderr
    return ran


def render(folder, pictures, status=0):
    script = CHECKOUT / "workflows" / "render_in_qgis.py"
    return run_program(SYSTEM_PYTHON, script, folder, pictures, "--side-px=200", status=status)


@pytest.fixture(scope="module")
def moved(tmp_path_factory):
    """An interference job with every kind of layer, no longer where it was written."""
    job = in_free_space(
        station(NAMES[0], -1),
        station(NAMES[1], 2),
        station(NAMES[2], 0, 9, role="interferer"),
        service={"protection_ratio_db": 6, "contours_dbuvm": [70, 72.5]},
        zones={"path": CHECKOUT / "data_samples" / "districts.geojson", "name_field": "name"},
        outputs={
            "layers": ["licence_contour"],
            "formats": ["geojson", "kmz", "shapefile"],
            "bands": True,
            "simplify_m": 150,
        },
    )
    folder = tmp_path_factory.mktemp("gis")
    return radioshed.run(job, folder / "first").folder.rename(folder / "přesunuto jinam")


def test_qgis_opens_the_project_and_each_file_with_its_style(moved, tmp_path):
    legends = dict(
        line.partition(" | ")[::2] for line in render(moved, tmp_path).stdout.splitlines()
    )
    assert legends["best_server.tif"] == legends["worst_interferer.tif"] == " | ".join(NAMES)
    assert "56 to 66 dBµV/m" in legends["field_strength.tif"]
    assert legends["contours"] == "70 dBµV/m | 72.5 dBµV/m"
    assert legends["transmitters"] == "Wanted | Interferer"
    assert legends.keys() >= {"zones", "licence_contour", "bands", "service_area_simplified"}
    assert (tmp_path / "project.png").exists()


def test_qgis_draws_the_threshold_as_served_and_a_lost_style_is_a_fault(tmp_path):
    from PIL import Image

    field = np.tile(np.repeat([50.0, np.nextafter(np.float32(56), 0), 56.0, 60.0], 5), (20, 1))
    write_raster(tmp_path, "field_strength", field)
    write_raster(tmp_path, "margin", field)
    style_folder(tmp_path, "Steps", threshold_dbuvm=56.0)
    (tmp_path / "margin.qml").unlink()
    assert "margin.tif: has no style" in render(tmp_path, tmp_path / "seen", status=1).stderr
    with Image.open(tmp_path / "seen" / "field_strength.tif.png") as picture:
        low, under, at, high = (picture.getpixel((x, 100)) for x in (30, 77, 123, 170))
    assert low == under != at == high


def test_an_older_gdal_reads_everything_without_a_warning(moved):
    for path in moved.glob("*.tif"):
        ran = run_program("gdalinfo", "-json", "-checksum", path)
        assert not ran.stderr
        if path.stem == "best_server":
            assert json.loads(ran.stdout)["bands"][0]["categories"] == ["", *NAMES]
    for pattern in ("*.gpkg", "*.kmz", "*.geojson", "*.shp"):
        paths = list(moved.glob(pattern))
        assert paths
        for path in paths:
            ran = run_program("ogrinfo", "-ro", "-al", "-geom=SUMMARY", path)
            assert not ran.stderr
            if path.stem in ("coverage", "transmitters"):
                assert all(name in ran.stdout for name in NAMES)


def test_the_geopackage_passes_the_validator_of_gdal(moved):
    validator = "osgeo_utils.samples.validate_gpkg"
    run_program(SYSTEM_PYTHON, "-c", "import qgis")
    assert not run_program(SYSTEM_PYTHON, "-m", validator, moved / "coverage.gpkg").stdout


@pytest.mark.parametrize("most_in_memory", [0, 10**7])
@pytest.mark.parametrize("name", ["field_strength", "service_area"])
def test_rasters_are_cloud_optimized(tmp_path, monkeypatch, name, most_in_memory):
    monkeypatch.setattr(geotiff, "_MOST_VALUES_IN_MEMORY", most_in_memory)
    field = ragged_field((530, 1030))
    values = field if name == "field_strength" else field >= 56
    path = write_raster(tmp_path, name, values)
    style_folder(tmp_path, "Large")
    assert cog_validate(path, strict=True, quiet=True) == (True, [], [])
    with rasterio.open(path) as raster:
        assert raster.overviews(1)[:2] == [2, 4]
        np.testing.assert_array_equal(raster.read(1), values)


def test_thousands_of_names_are_text_even_with_characters_that_xml_lacks(tmp_path):
    names = {number: f"<{number}>\x07" for number in range(1, 5001)}
    write_raster(tmp_path, "best_server", np.arange(5000).reshape(50, 100) + 1)
    style_folder(tmp_path, "]]>\x00", station_names=names)
    for file in ("best_server.qml", "project.qgs"):
        entries = ElementTree.parse(tmp_path / file).findall(".//paletteEntry")
        assert [each.get("label") for each in entries] == [f"<{n}>\ufffd" for n in names]
