"""A raster that is read a window at a time: from the tiles of a run, or from a finished file."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import rasterio

from radioshed.geo.grid import Grid, Window
from radioshed.io.geotiff import GDAL_CACHE_BYTES, TileFolder
from radioshed.io.halving import Part
from radioshed.io.layers import RasterLayer


class Mosaic(NamedTuple):
    read: Callable[[Window], np.ndarray]  # windows are counted from its corner
    whole: Part


def mosaic_of_tiles(
    tiles: TileFolder, name: str, layer: RasterLayer, grid: Grid, windows: Sequence[Window]
) -> Mosaic:
    """What `write_geotiff` joins, without waiting for that file or unpacking it."""
    corner = np.tile(grid.window[:2], 2)
    edges = np.reshape(windows, (-1, 4)) - corner

    def read(window: Window) -> np.ndarray:
        values = np.full(window.shape, layer.nodata, layer.dtype)
        meets = (edges[:, :2] < window[2:]) & (edges[:, 2:] > window[:2])
        for at in np.flatnonzero(meets.all(axis=1)).tolist():
            tile, (saved,) = Window(*edges[at]), tiles.load(name, windows[at], layer.dtype)
            shared = window.overlap(tile)
            values[shared.slices_in(window)] = saved[shared.slices_in(tile)]
        return values

    return Mosaic(read, Part.of(grid.window.shape, grid.transform))


@contextmanager
def opened_mosaic(path: Path) -> Iterator[Mosaic]:
    with rasterio.Env(GDAL_CACHEMAX=GDAL_CACHE_BYTES), rasterio.open(path) as raster:
        yield Mosaic(
            lambda at: raster.read(1, window=((at.top, at.bottom), (at.left, at.right))),
            Part.of(raster.shape, raster.transform),
        )
