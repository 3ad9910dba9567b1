"""A raster that is read a window at a time: from the tiles of a run, or from a finished file."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import rasterio

from radioshed.geo.grid import Grid, Window
from radioshed.io.geotiff import GDAL_CACHE_BYTES, TileFolder
from radioshed.io.layers import RasterLayer
from radioshed.io.mosaic_parts import MosaicPart
from radioshed.io.tiles import TiledLayer


class Mosaic(NamedTuple):
    read: Callable[[Window], np.ndarray]  # windows are counted from its corner
    whole: MosaicPart


def mosaic_of_tiles(
    tiles: TileFolder, name: str, layer: RasterLayer, grid: Grid, windows: Sequence[Window]
) -> Mosaic:
    """What `write_geotiff` joins, without waiting for that file or unpacking it."""
    tiled, corner = TiledLayer(tiles, windows, name, layer), np.tile(grid.window[:2], 2)

    def read(window: Window) -> np.ndarray:
        return tiled.read(Window(*np.add(window, corner).tolist()))[0]

    return Mosaic(read, MosaicPart.of(grid.window.shape, grid.transform))


@contextmanager
def opened_mosaic(path: Path) -> Iterator[Mosaic]:
    with rasterio.Env(GDAL_CACHEMAX=GDAL_CACHE_BYTES), rasterio.open(path) as raster:
        yield Mosaic(
            lambda at: raster.read(1, window=((at.top, at.bottom), (at.left, at.right))),
            MosaicPart.of(raster.shape, raster.transform),
        )
