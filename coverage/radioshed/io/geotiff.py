"""Cloud-Optimized GeoTIFFs, assembled from tiles without holding a whole raster in memory."""

import errno
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.shutil

from radioshed.geo.grid import Grid, Window
from radioshed.io.layers import RasterLayer

GDAL_CACHE_BYTES = 128 * 2**20  # its default grows with the machine's memory
_GDAL_SETTINGS = {"GDAL_CACHEMAX": GDAL_CACHE_BYTES, "GDAL_PAM_ENABLED": False}
_PLAIN_LAYOUT = {"driver": "GTiff", "tiled": True, "sparse_ok": True, "bigtiff": "IF_SAFER"}
# A file this small is made in memory and written by Python, which reports a full disk itself.
_MOST_VALUES_IN_MEMORY = 2048**2


@dataclass(frozen=True)
class TileFolder:
    """Where tasks leave finished tiles for the writer."""

    folder: Path

    def save(self, layer: str, window: Window, values: np.ndarray) -> None:
        # Not `tofile`, whose error on a full disk has no errno.
        self._path(layer, window).write_bytes(np.ascontiguousarray(values).data)

    def load(self, layer: str, window: Window, dtype: str) -> np.ndarray:
        return np.fromfile(self._path(layer, window), dtype).reshape(-1, *window.shape)

    def _path(self, layer: str, window: Window) -> Path:
        return self.folder / f"{layer}_{window.top}_{window.left}.tile"


def raster_window(window: Window, grid: Grid) -> rasterio.windows.Window:
    return rasterio.windows.Window.from_slices(*window.slices_in(grid.window))


def write_geotiff(
    path: Path,
    layer: RasterLayer,
    grid: Grid,
    tiles: TileFolder,
    windows: Sequence[Window],
    tags: Mapping[str, str],
) -> None:
    """Join the tiles of the layer that `path` is named after; the rest of the grid is nodata."""
    name, (height, width) = path.stem, grid.window.shape
    descriptions = layer.bands or (layer.description,)
    is_small = height * width * len(descriptions) <= _MOST_VALUES_IN_MEMORY
    plain = tiles.folder / path.name
    shape = {"width": width, "height": height, "count": len(descriptions), "dtype": layer.dtype}
    place = {"crs": grid.crs, "transform": grid.transform, "nodata": layer.nodata}

    def fill(raster: Any) -> None:
        raster.descriptions = descriptions
        raster.units = [layer.unit] * len(descriptions)
        raster.update_tags(generator="radioshed", **tags)
        for window in windows:
            raster.write(tiles.load(name, window, layer.dtype), window=raster_window(window, grid))

    options = _cog_options(layer, is_small)
    settings = _GDAL_SETTINGS | ({"COG_TMP_COMPRESSION": "NONE"} if is_small else {})
    try:
        with rasterio.Env(**settings):
            if is_small:
                with (
                    rasterio.open("", "w+", driver="MEM", **shape, **place) as raster,
                    rasterio.MemoryFile() as made,
                ):
                    raster.write(np.full((raster.count, height, width), layer.nodata, layer.dtype))
                    fill(raster)
                    rasterio.shutil.copy(raster, made.name, **options)
                    path.write_bytes(made.getbuffer())
                return
            with rasterio.open(plain, "w", **shape, **place, **_PLAIN_LAYOUT) as raster:
                fill(raster)
            rasterio.shutil.copy(plain, path, **options)
            plain.unlink()
            is_whole = _reads_back(path, layer, grid, tiles, windows)
    except Exception as error:
        if not is_gdal_error(error):
            raise
        raise OSError(errno.EIO, f"{path.name} could not be written: {error}") from None
    if not is_whole:
        raise OSError(errno.EIO, f"{path.name} did not read back as it was written")


def is_gdal_error(error: Exception) -> bool:
    """rasterio passes on some of GDAL's errors in classes that have no public base."""
    return isinstance(error, SystemError) or type(error).__module__.startswith("rasterio")


def _cog_options(layer: RasterLayer, is_small: bool) -> dict[str, Any]:
    is_continuous = layer.dtype == "float32" and not layer.holds_flags
    return {
        "driver": "COG",
        "compress": "DEFLATE",  # ZSTD takes half the time, but not every GIS reads it
        "level": 1 if is_continuous or is_small else 6,
        "predictor": "YES" if is_continuous else "NO",
        "overview_resampling": "AVERAGE" if is_continuous else "NEAREST",
        "blocksize": 256 if is_small else 512,
        "bigtiff": "IF_SAFER",
    }


def _reads_back(
    path: Path, layer: RasterLayer, grid: Grid, tiles: TileFolder, windows: Sequence[Window]
) -> bool:
    """GDAL can fail to write to a disk without saying so."""
    with rasterio.open(path) as raster:
        return all(
            np.array_equal(
                raster.read(window=raster_window(window, grid)),
                tiles.load(path.stem, window, layer.dtype),
                equal_nan=layer.dtype == "float32",
            )
            for window in windows
        )
