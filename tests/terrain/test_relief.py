"""The world table of the lowest and highest ground."""

import numpy as np
import pytest
import rasterio
from pyproj import Transformer

from radioshed.terrain.relief import height_bounds_m
from shared_data import shared


@pytest.mark.parametrize(
    "name",
    [
        "baltic_coast_2x3/N55E013.hgt.zip",
        "bohemia_3x3/N48E013.hgt.zip",
        "bohemia_3x3/N50E014.hgt.zip",
        "scottish_borders_1x2/N55W004.hgt.zip",
        "single_tiles/N00E006.hgt.zip",
        "single_tiles/N43E007.hgt.zip",
        "single_tiles/S29W072.hgt.zip",
        "single_tiles/S36E174.SRTMGL3.hgt.zip",
        "other_formats/slovenia_200m_epsg3035.tif",
        "other_formats/zion_srtm.tif",
    ],
)
def test_real_ground_lies_within_the_bounds(name):
    with rasterio.open(shared(f"data/terrain/{name}")) as raster:
        height_m = raster.read(1, masked=True)[::3, ::3].astype(float).filled(np.nan)
        row, column = np.nonzero(np.isfinite(height_m))
        x, y = raster.transform * (3 * column + 0.5, 3 * row + 0.5)
        lon, lat = Transformer.from_crs(raster.crs, 4326, always_xy=True).transform(x, y)
    low_m, high_m = height_bounds_m(lon, lat)
    ground_m = height_m[row, column]
    assert np.mean((low_m <= ground_m) & (ground_m <= high_m)) >= 0.999


@pytest.mark.parametrize(
    ("lon", "lat", "ground_m", "widest_m"),
    [
        (4.76, 52.31, -3, 150),  # Schiphol airport
        (21.63, 47.53, 121, 300),  # Debrecen, on the Hungarian plain
        (-104.67, 39.86, 1655, 600),  # Denver airport
        (35.5, 31.5, -430, 2500),  # the Dead Sea
        (37.355, -3.076, 5895, 7000),  # Kilimanjaro
        (-38.46, 72.58, 3216, 3500),  # the top of Greenland's ice
    ],
)
def test_known_places_lie_within_narrow_bounds(lon, lat, ground_m, widest_m):
    low_m, high_m = height_bounds_m(lon, lat)
    assert low_m <= ground_m <= high_m <= low_m + widest_m


def test_the_open_sea_is_at_0_and_any_longitude_is_taken():
    lon = np.array([[-30.0, 330.0, 180.0, -180.0], [14.1, 374.1, -345.9, np.nan]])
    low_m, high_m = height_bounds_m(lon, np.array([[30.0], [49.1]]))
    assert low_m.dtype == high_m.dtype == np.float32
    assert not low_m[0].any()
    assert not high_m[0].any()
    assert high_m[1, 0] == high_m[1, 1] == high_m[1, 2] > 400
    assert np.isnan(high_m[1, 3])
