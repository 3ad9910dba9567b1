"""The lowest and the highest ground that a place can have, for where terrain is missing.

The table is made by `workflows/make_relief_bounds.py`, which names its sources.
"""

import functools

import numpy as np
import rasterio

from radioshed.arrays import Floats
from radioshed.data.tables import DATA_FOLDER
from radioshed.jit.compiled import kernel

MAP = DATA_FOLDER / "relief.tif"
CELLS_PER_DEGREE = 6
# The height that each byte of the table stands for. Steps grow from 10 m at sea level.
_STEPS = np.arange(-48, 208)
LEVELS_M = np.round(10.0 * _STEPS + 0.17 * _STEPS * np.abs(_STEPS)).astype(np.float32)


@functools.cache
def _table_m() -> Floats:
    with rasterio.open(MAP) as raster:
        return np.ascontiguousarray(LEVELS_M[raster.read()].transpose(1, 2, 0))


@kernel
def _look_up(table_m: Floats, lon: Floats, lat: Floats, low_m: Floats, high_m: Floats) -> None:
    rows, columns = table_m.shape[:2]
    for i in range(len(lon)):
        down, along = (90.0 - lat[i]) * CELLS_PER_DEGREE, (lon[i] + 180.0) * CELLS_PER_DEGREE
        if not np.isfinite(down + along):
            low_m[i] = high_m[i] = np.nan
            continue
        if not 0.0 <= along < columns:
            along %= columns
        row, column = int(min(max(down, 0.0), rows - 1.0)), min(int(along), columns - 1)
        low_m[i], high_m[i] = table_m[row, column, 0], table_m[row, column, 1]


def height_bounds_m(lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    """The lowest and the highest ground above the sea, in the cell of each position.

    Both are 0 over the open sea, and NaN for a position that is not finite. The bounds are
    statistical: docs/terrain.md gives the share of real ground that lies between them.
    """
    lon, lat = np.broadcast_arrays(np.asarray(lon, float), np.asarray(lat, float))
    low_m, high_m = np.empty((2, lon.size), np.float32)
    _look_up(_table_m(), lon.ravel(), lat.ravel(), low_m, high_m)
    return low_m.reshape(lon.shape), high_m.reshape(lon.shape)
