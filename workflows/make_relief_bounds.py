"""Make the table of the lowest and highest ground, `coverage/radioshed/data/relief.tif`.

    python workflows/make_relief_bounds.py Altitude.h5 etopo5.cdf

Both hold mean heights in cells of 5'. `Altitude.h5` comes with pvlib 0.16 (BSD licence), which
made it from Mapzen's terrain tiles. `etopo5.cdf` is NOAA's ETOPO5 (public domain), in Debian's
`ferret-datasets`. The table carries their credit in its tags. Reading them needs netCDF4.

Means hide peaks and valleys, so each bound gets a margin that grows with the relief. The factors
are a quantile regression on real terrain of 3" or finer, and on a sample of NOAA's GLOBE.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

import netCDF4
import numpy as np
import rasterio
from affine import Affine
from scipy.ndimage import affine_transform, maximum_filter, minimum_filter, uniform_filter

from radioshed.terrain import relief, water

CREDIT = (
    "From pvlib's altitude map (BSD licence) of Mapzen's terrain tiles: ArcticDEM (DigitalGlobe, "
    "Inc. imagery; NSF awards 1043681, 1559691, 1542736); © Commonwealth of Australia (Geoscience "
    "Australia) 2017; © offene Daten Österreichs, DGM Österreich; information under the Open "
    "Government Licence - Canada; EU-DEM, produced using Copernicus data and information funded by "
    "the European Union; INEGI, Continental relief, 2016; Crown copyright 2011 Land Information "
    "New Zealand; © Kartverket; © Environment Agency 2015; 3DEP, GMTED2010 and SRTM courtesy of "
    "the U.S. Geological Survey; ETOPO1 and ETOPO5 by NOAA."
)
SOURCE_PER_DEGREE = 12
SHAPE = 180 * relief.CELLS_PER_DEGREE, 360 * relief.CELLS_PER_DEGREE
EDGES = "nearest", "wrap"
LOWEST_POLDER_M, HIGHEST_SUMMIT_M, LOWEST_SHORE_M = -10.0, 8850.0, -440.0
ICE_SHEETS = (-180, -90, 180, -60), (-74, 60, -11, 84)  # west, south, east, north


def pooled(values: np.ndarray, reduce: Callable) -> np.ndarray:
    side = len(values) // SHAPE[0]
    return reduce(values.reshape(SHAPE[0], side, SHAPE[1], side), axis=(1, 3))


def highest(values: np.ndarray, rings: int) -> np.ndarray:
    """In each cell of the table, and in so many rings of source cells around it."""
    return pooled(maximum_filter(values, 2 * rings + 1, mode=EDGES), np.max)


def lowest(values: np.ndarray, rings: int) -> np.ndarray:
    return -highest(-values, rings)


def roughness_m(height_m: np.ndarray, rings: int) -> np.ndarray:
    """How far a cell lies from the mean of its neighbours: 0 on a slope, however steep."""
    off_m = np.abs(height_m - uniform_filter(height_m, 3, mode=EDGES))
    return pooled(uniform_filter(off_m, 2 * rings + 1, mode=EDGES), np.mean)


def read(path: Path, name: str) -> np.ndarray:
    with netCDF4.Dataset(path) as dataset:
        dataset.set_auto_mask(False)
        return dataset[name][:]


def read_pvlib_m(path: Path) -> np.ndarray:
    code = read(path, "Altitude")
    height_m = np.where(code == 255, 0.0, 28.0 * code - 450.0)
    # Against SRTM, its heights are a cell out of place at 180°, and half a cell at the poles.
    scale = 1.0 + np.array([1.0, -1.0]) / 2160
    offset = (np.array(code.shape) - 1) / 2 * (1.0 - scale)
    moved_m = affine_transform(height_m, scale, offset, mode="nearest")
    limits_m = (sift(height_m, 3, mode=EDGES) for sift in (minimum_filter, maximum_filter))
    return np.clip(moved_m, *limits_m).round()


def read_etopo_m(path: Path) -> np.ndarray:
    """North row first, from 180° W. Its heights lie a cell too far west."""
    return np.maximum(np.roll(read(path, "ROSE")[:0:-1], 180 * SOURCE_PER_DEGREE + 1, axis=1), 0.0)


def bounds_m(height_m: np.ndarray, second_m: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The second source widens the margins where it disagrees."""
    top_m, bottom_m, nearby_m = highest(height_m, 0), lowest(height_m, 0), lowest(height_m, 1)
    high_m = top_m + 60.0 + 10.0 * np.sqrt(highest(height_m, 3) - lowest(height_m, 3))
    high_m += 5.8 * roughness_m(height_m, 1) + 0.16 * np.maximum(highest(second_m, 1) - top_m, 0)
    low_m = bottom_m - 38.0 - 0.57 * (bottom_m - nearby_m)
    low_m -= 4.4 * roughness_m(height_m, 3) + 0.11 * np.maximum(bottom_m - lowest(second_m, 1), 0)
    # Ground far below the sea is found only in depressions that the source shows.
    floor_m = np.where(nearby_m >= -2.0, LOWEST_POLDER_M, LOWEST_SHORE_M)
    return np.maximum(low_m, floor_m), np.minimum(high_m, HIGHEST_SUMMIT_M)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pvlib", type=Path)
    parser.add_argument("etopo", type=Path)
    paths = parser.parse_args()
    height_m, second_m = read_pvlib_m(paths.pvlib), read_etopo_m(paths.etopo)
    low_m, high_m = bounds_m(height_m, second_m)
    for west, south, east, north in ICE_SHEETS:  # pvlib has the rock under much of the ice
        edges = np.array([90 - north, 90 - south, west + 180, east + 180]) * SOURCE_PER_DEGREE
        ice = slice(*edges[:2]), slice(*edges[2:])
        height_m[ice] = np.maximum(height_m[ice], second_m[ice])
    high_m = np.maximum(high_m, bounds_m(height_m, second_m)[1])
    with rasterio.open(water.MAP) as raster:
        is_sea = (raster.read(1) == water.SEA).repeat(3, 0).repeat(3, 1)
    is_open_sea = pooled(is_sea, np.all) & (highest(height_m, 2) <= 0)  # islets lie near coasts
    low_m[is_open_sea] = high_m[is_open_sea] = 0.0
    levels_m = relief.LEVELS_M
    codes = np.searchsorted(levels_m, low_m, "right") - 1, np.searchsorted(levels_m, high_m)
    cell = 1 / relief.CELLS_PER_DEGREE
    layout = {"height": SHAPE[0], "width": SHAPE[1], "count": 2, "dtype": "uint8"}
    packing = {"compress": "deflate", "zlevel": 9, "predictor": 2, "blockysize": SHAPE[0]}
    place = {"crs": "EPSG:4326", "transform": Affine(cell, 0, -180, 0, -cell, 90)}
    with rasterio.open(
        relief.MAP, "w", driver="GTiff", interleave="band", **layout, **packing, **place
    ) as raster:
        raster.write(np.array(codes, np.uint8))
        raster.update_tags(source=CREDIT)


if __name__ == "__main__":
    main()
