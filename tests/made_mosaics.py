"""Rasters with ragged service, written as a run writes them."""

import numpy as np
from scipy import ndimage

from radioshed.geo.grid import Grid, Window
from radioshed.io.geotiff import TileFolder, write_geotiff
from radioshed.io.layers import RASTER_LAYERS
from radioshed.io.mosaics import mosaic_of_tiles


def grid_of(shape, crs="EPSG:32633", resolution_m=90.0, top=-61000, left=4400):
    return Grid(crs, resolution_m, Window(top, left, top + shape[0], left + shape[1]))


def ragged_field(shape, seed=0, smoothing_px=1.0):
    """Around 56 dBµV/m, with a corner that was not computed."""
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), smoothing_px)
    field = (56 + 10 * noise / noise.std()).astype("float32")
    field[: shape[0] // 5, : shape[1] // 4] = np.nan
    return field


def tiled_mosaic(folder, name, values, grid):
    """In tiles that are not those of the tracing; as in a run, blank ones are left out."""
    tiles, layer, windows = TileFolder(folder), RASTER_LAYERS[name], []
    for window in grid.window.tiles(5):
        if not np.isnan(own := values[window.slices_in(grid.window)]).all():
            tiles.save(name, window, own.astype(layer.dtype))
            windows.append(window)
    return mosaic_of_tiles(tiles, name, layer, grid, windows)


def write_raster(folder, name, values, grid=None):
    grid, tiles = grid or grid_of(values.shape), TileFolder(folder / "tiles")
    tiles.folder.mkdir(exist_ok=True)
    layer, path = RASTER_LAYERS[name], folder / f"{name}.tif"
    tiles.save(name, grid.window, values.astype(layer.dtype))
    write_geotiff(path, layer, grid, tiles, [grid.window], {})
    return path
