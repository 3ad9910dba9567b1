"""Raster layers as an xarray Dataset, with the CRS as rioxarray and odc-geo read it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import dask.array
import numpy as np
import rasterio
import xarray

from radioshed.geo.geodesy import crs_of
from radioshed.io.layers import RasterLayer

_CHUNK_PX = 2048
_CRS = "spatial_ref"


def stored_layer(path: Path) -> tuple[Any, RasterLayer]:
    """A lazy array of [band, row, column], and what the file says of it."""
    with rasterio.open(path) as raster:
        bands = raster.descriptions if raster.count > 1 else ()
        description = path.stem if bands else raster.descriptions[0]
        layer = RasterLayer(
            description, raster.units[0] or "", raster.dtypes[0], raster.nodata, bands
        )
        chunks = dask.array.core.normalize_chunks(
            (-1, _CHUNK_PX, _CHUNK_PX), (raster.count, *raster.shape)
        )
    meta = np.empty((0, 0, 0), layer.dtype)
    arguments = str(path.absolute()), path.stat().st_mtime_ns
    return dask.array.map_blocks(_read, *arguments, chunks=chunks, meta=meta), layer


def _read(path: str, written_ns: int, block_info: Any) -> np.ndarray:
    if Path(path).stat().st_mtime_ns != written_ns:  # or chunks of two runs would be mixed
        raise OSError(f"{path} has changed since it was opened. Open the result again.")
    with rasterio.open(path) as raster:
        return raster.read(window=tuple(block_info[None]["array-location"][1:]))


def dataset_of(
    layers: Mapping[str, tuple[Any, RasterLayer]], summary: Mapping[str, Any]
) -> xarray.Dataset:
    """`layers` are [band, row, column], on the grid of a run's summary."""
    grid = summary["grid"]
    crs, (size_x, _, left, _, size_y, top) = crs_of(grid["crs"]), grid["transform"]
    axes = {axis["axis"]: axis for axis in crs.cs_to_cf()}
    transform = " ".join(map(repr, (left, size_x, 0.0, top, 0.0, size_y)))
    coordinates: dict[str, Any] = {
        "x": ("x", left + size_x * (np.arange(grid["width_px"]) + 0.5), axes.get("X")),
        "y": ("y", top + size_y * (np.arange(grid["height_px"]) + 0.5), axes.get("Y")),
        _CRS: ((), 0, crs.to_cf() | {_CRS: crs.to_wkt(), "GeoTransform": transform}),
    }
    variables = {}
    for name, (values, layer) in layers.items():
        nodata = np.dtype(layer.dtype).type(layer.nodata)
        attributes = {"long_name": layer.description, "units": layer.unit, "nodata": nodata}
        dimensions: tuple[str, ...] = ("y", "x")
        if len(layer.bands) > 1:
            coordinates["band"], dimensions = list(layer.bands), ("band", *dimensions)
        else:
            values = values[0]
        variables[name] = xarray.Variable(dimensions, values, attributes, {"grid_mapping": _CRS})
    about = {key: summary[key] for key in ("name", "model", "model_edition")}
    return xarray.Dataset(variables, coordinates, about)
