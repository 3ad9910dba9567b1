"""A user's own statement of where the sea is."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from radioshed.arrays import Booleans, Floats
from radioshed.errors import InputError
from radioshed.geo.grid import Window
from radioshed.terrain.layers import layers_of
from radioshed.terrain.polygons import Polygons, is_vector_file
from radioshed.terrain.rasters import RasterFile, open_raster

_MOST_CELLS_READ = 2048  # along each side of one read


class SeaMask(Protocol):
    @property
    def digest(self) -> str: ...

    def contains(self, lon: Floats, lat: Floats) -> Booleans: ...


@dataclass(frozen=True)
class SeaRaster:
    """A raster that is sea wherever it has a value other than 0."""

    file: RasterFile

    @property
    def digest(self) -> str:
        return repr(self.file.identity)

    def contains(self, lon: Floats, lat: Floats) -> Booleans:
        return np.nan_to_num(_values_at(self.file, lon, lat)) != 0.0


@dataclass(frozen=True)
class SeaPoints:
    """A mask as a map of 1 and 0."""

    mask: SeaMask

    def values_at(self, lon: Floats, lat: Floats) -> Floats:
        return self.mask.contains(lon, lat).astype(np.float32)


def _values_at(file: RasterFile, lon: Floats, lat: Floats) -> Floats:
    """The value of the cell under each point; NaN outside the file."""
    values = np.full(np.shape(lon), np.nan, np.float32)
    if not values.size:
        return values
    for layer in layers_of(((file,),)):
        column, row = np.floor(np.add(layer.lattice.cell_at(lon, lat, float(lon.flat[0])), 0.5))
        for _, placed in layer.placements:
            inside = (placed.top <= row) & (row < placed.bottom)
            inside &= (placed.left <= column) & (column < placed.right)
            rows, columns = (
                row[inside].astype(int) - placed.top,
                column[inside].astype(int) - placed.left,
            )
            values[inside] = _cells(file, rows, columns)
    return values


def _cells(file: RasterFile, rows: np.ndarray, columns: np.ndarray) -> Floats:
    """Read scattered cells a square at a time, so that memory stays bounded."""
    values = np.empty(len(rows), np.float32)
    squares = rows // _MOST_CELLS_READ * file.shape[1] + columns // _MOST_CELLS_READ
    for square in np.unique(squares):
        chosen = squares == square
        row, column = rows[chosen], columns[chosen]
        window = Window(row.min(), column.min(), row.max() + 1, column.max() + 1)
        values[chosen] = file.read(window)[row - window.top, column - window.left]
    return values


def open_sea_mask(path: str, fallback_crs: str | None) -> SeaMask:
    """Polygons or a raster, told apart by the file's ending."""
    if is_vector_file(path):
        return Polygons.from_file(path)
    try:
        file = open_raster(path, fallback_crs, "terrain.crs")
    except InputError as error:
        raise InputError(
            f"{error} terrain.sea takes a raster, or polygons as .gpkg or .shp."
        ) from None
    return SeaRaster(file.with_digest())
