"""Terrain in archives, in every size of tile, and in large blocks."""

import gzip
import zipfile

import numpy as np
import pytest
from affine import Affine

from made_terrain import write_raster
from radioshed import InputError
from radioshed.geo.grid import Window
from radioshed.terrain import rasters
from radioshed.terrain.catalogue import Catalogue

HEIGHTS = np.arange(60 * 70, dtype="int16").reshape(60, 70)
CORNER = Affine(50, 0, 400_000, 0, -50, 300_000)


def opened(path):
    (file,) = Catalogue([str(path)], None, "terrain", "job.toml").headers
    return file.with_digest()


def zip_of(path, *files):
    path.parent.mkdir(exist_ok=True)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, f"data/{file.name}")
    return path


def test_one_raster_in_a_zip_is_read_and_several_are_not_called_damaged(tmp_path):
    write_raster(tmp_path / "a.asc", HEIGHTS, CORNER, "EPSG:27700", driver="AAIGrid")
    (tmp_path / "a.gml").write_text("<gml/>")
    archive = zip_of(tmp_path / "tiles" / "a.zip", *tmp_path.glob("a.*"))
    for path in (archive, archive.parent):
        file = opened(path)
        assert (file.read(Window(0, 0, 60, 70)) == HEIGHTS).all()
        assert not file.is_unversioned
    write_raster(tmp_path / "b.tif", HEIGHTS, CORNER)
    with pytest.raises(InputError, match=r"holds 2 rasters.* Unzip it"):
        opened(zip_of(tmp_path / "two.zip", tmp_path / "a.asc", tmp_path / "b.tif"))


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("N61E010.hgt", (3601, 1801)),
        ("N61E010.hgt.gz", (1201, 1201)),
        ("NASADEM_HGT_n61e010.zip", (1201, 1201)),
    ],
)
def test_srtm_tiles_as_they_are_shipped(tmp_path, name, shape):
    heights, plain = np.zeros(shape, ">i2"), tmp_path / "n61e010.hgt"
    heights[shape[0] // 4, shape[1] // 2] = 777  # at 61.75° N, 10.5° E
    (folder := tmp_path / "tiles").mkdir()
    if name.endswith(".zip"):
        plain.write_bytes(heights.tobytes())
        zip_of(folder / name, plain)
    else:
        (folder / name).write_bytes((gzip.compress if ".gz" in name else bytes)(heights.tobytes()))
    file = opened(folder)
    column, row = map(int, ~file.transform * (10.5, 61.75))
    assert file.read(Window(row, column, row + 1, column + 1)) == 777


@pytest.mark.parametrize(
    ("name", "cure"), [("a.7z", "Unpack"), ("tile (1).hgt", "Rename"), ("a.las", "Convert")]
)
def test_a_sound_file_that_is_not_read_gets_its_own_cure(tmp_path, name, cure):
    (tmp_path / name).write_bytes(bytes(2 * 1201**2))
    with pytest.raises(InputError, match=cure):
        opened(tmp_path / name)


def test_one_strip_is_decoded_once_or_refused(tmp_path, monkeypatch):
    strip = {"compress": "deflate", "blockysize": 60, "nodata": 75}
    path = write_raster(tmp_path / "a.tif", HEIGHTS, CORNER, "EPSG:27700", **strip)
    monkeypatch.setattr(rasters, "_LONGEST_CHUNK", 16)
    monkeypatch.setattr(rasters, "_BAND_ROWS", 7)
    file, expected = opened(path), np.where(HEIGHTS == 75, np.nan, HEIGHTS)
    np.testing.assert_array_equal(file.read(Window(1, 2, 50, 69), 3), expected[1:50:3, 2:69:3])
    monkeypatch.setattr(rasters, "_opened", None)
    np.testing.assert_array_equal(file.read(Window(0, 0, 60, 70)), expected)
    monkeypatch.undo()
    monkeypatch.setattr(rasters, "MOST_BLOCK_CELLS", 4000)
    with pytest.raises(InputError, match=r"blocks of 60 × 70 cells.*gdal_translate"):
        opened(path)
