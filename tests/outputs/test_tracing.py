import sqlite3
import subprocess
import sys
from unittest import mock

import geopandas
import numpy as np
import pyogrio
import pytest
import rasterio.features
import shapely
from scipy import ndimage

from made_mosaics import grid_of, ragged_field, tiled_mosaic
from radioshed.io import gpkg_tables, mosaic_parts, pixel_polygons
from radioshed.io.contours import trace_contours
from radioshed.io.geopackage import write_layer, write_traced
from radioshed.io.gpkg_reading import stored_layers


def written_polygons(folder, served, tile_px, grid):
    mosaic = tiled_mosaic(folder, "service_area", served, grid)
    batches = ((each, {}) for each in pixel_polygons.trace_class(mosaic, 1))
    with mock.patch.object(mosaic_parts, "TRACED_PX", tile_px):
        write_traced(folder / "a.gpkg", grid, "served", "Polygon", [], batches)
    return shapely.from_wkb(pyogrio.raw.read(folder / "a.gpkg")[2])


def burnt(polygons, grid):
    adding = rasterio.enums.MergeAlg.add
    shape = grid.window.shape
    return rasterio.features.rasterize(polygons, shape, transform=grid.transform, merge_alg=adding)


@pytest.mark.parametrize("crs", ["EPSG:32633", "EPSG:4326"])
@pytest.mark.parametrize(("share", "tile_px"), [(0.4, 7), (0.6, 4), (0.62, 13), (0.85, 9), (1, 20)])
def test_polygons_have_no_seams_and_are_exactly_the_pixels(tmp_path, share, tile_px, crs):
    served = np.random.default_rng(tile_px).random((45, 58)) < share
    grid = grid_of(served.shape, crs)
    polygons = written_polygons(tmp_path, served, tile_px, grid)
    assert shapely.is_valid(polygons).all()
    assert len(polygons) == ndimage.label(served)[1]
    np.testing.assert_array_equal(burnt(polygons, grid), served)
    at_once = written_polygons(tmp_path, served, 100, grid)
    assert set(shapely.to_wkb(shapely.normalize(polygons))) == set(
        shapely.to_wkb(shapely.normalize(at_once))
    )


def test_a_polygon_too_large_for_the_file_is_left_in_pieces(tmp_path, monkeypatch):
    monkeypatch.setattr(pixel_polygons, "MOST_POLYGON_BYTES", 3000)
    served = np.random.default_rng(0).random((60, 60)) < 0.9
    grid = grid_of(served.shape)
    polygons = written_polygons(tmp_path, served, 8, grid)
    assert len(polygons) > ndimage.label(served)[1]
    assert shapely.is_valid(polygons).all()
    np.testing.assert_array_equal(burnt(polygons, grid), served)


@pytest.mark.parametrize("tile_px", [6, 17])
def test_contours_are_whole_across_tiles_and_lie_at_their_level(tmp_path, tile_px):
    field = ragged_field((50, 61))
    mosaic = tiled_mosaic(tmp_path, "field_strength", field, grid_of(field.shape))

    def lines(level, tile_px):
        with mock.patch.object(mosaic_parts, "TRACED_PX", tile_px):
            found = list(trace_contours(mosaic, [50.0, 60.0]))
        return np.concatenate([each for at, each in found if at == level])

    for level in (50.0, 60.0):
        tiled, at_once = lines(level, tile_px), lines(level, 100)
        np.testing.assert_allclose(*(np.sort(shapely.length(each)) for each in (tiled, at_once)))
        column, row = ~grid_of(field.shape).transform * shapely.get_coordinates(tiled).T
        values = ndimage.map_coordinates(field, [row - 0.5, column - 0.5], order=1, mode="nearest")
        np.testing.assert_allclose(values[np.isfinite(values)], level, atol=0.01)


def test_gdal_reads_back_every_kind_of_column_and_uses_the_index(tmp_path, monkeypatch):
    monkeypatch.setattr(gpkg_tables, "_INDEXED_FROM", 2)
    path, grid = tmp_path / "a.gpkg", grid_of((1, 1), "+proj=laea +lat_0=50 +lon_0=10 +type=crs")
    shapes = [shapely.Point(1, 2), shapely.Point(), shapely.Point(30, 40)]
    columns = {
        'na"me': ["Žižkov'); --", None, "<b>"],
        "id": [1, 2, 3],
        "height_m": [1.5, None, 2],
        "is_cut": [True, False, True],
    }
    write_layer(path, grid, "it's", "Point", shapes, columns)
    frame = geopandas.read_file(path)
    assert frame.crs.equals(grid.crs)
    assert list(frame.geometry) == shapes
    assert frame.drop(columns="geometry").equals(geopandas.pd.DataFrame(columns))
    assert list(stored_layers(path)["it's"].whole().rows[2].values()) == ["<b>", 3, 2.0, True]
    pyogrio.write_dataframe(frame[2:], path, layer="it's", append=True)
    assert pyogrio.read_info(path)["capabilities"]["fast_spatial_filter"]
    assert list(geopandas.read_file(path, bbox=(20, 20, 50, 50))["id"]) == [3, 3]


def test_a_full_disk_is_noticed_by_the_geopackage(tmp_path, monkeypatch):
    connect = sqlite3.connect

    def with_little_room(*arguments, **options):
        database = connect(*arguments, **options)
        database.execute("PRAGMA max_page_count = 20")
        return database

    monkeypatch.setattr(sqlite3, "connect", with_little_room)
    points = shapely.points(np.zeros((5000, 2)))
    with pytest.raises(OSError, match="disk is full"):
        write_layer(tmp_path / "a.gpkg", grid_of((1, 1)), "many", "Point", points, {})


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_raster_that_does_not_fit_is_noticed_in_memory_and_on_disk(tmp_path):
    script = """
import pathlib, resource, numpy as np
from radioshed.geo.grid import Grid, Window
from radioshed.io import geotiff
from radioshed.io import layers
grid, tiles = Grid("EPSG:32633", 90, Window(0, 0, 300, 300)), geotiff.TileFolder(pathlib.Path())
tiles.save("a", grid.window, np.random.default_rng(0).random((300, 300), "float32"))
pathlib.Path("out").mkdir()
resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))
for geotiff._MOST_VALUES_IN_MEMORY in (0, 10**6):
    try:
        layer = layers.RASTER_LAYERS["margin"]
        geotiff.write_geotiff(pathlib.Path("out/a.tif"), layer, grid, tiles, [grid.window], {})
    except OSError:
        print("noticed")
"""
    ran = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert ran.stdout.split() == [b"noticed"] * 2, ran.stderr
