"""Files that share a lattice of cells, joined into layers.

Cells are numbered from the origin of the CRS, so a cell's number does not depend on which
other files are present.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from affine import Affine

from radioshed.arrays import Floats, Integers
from radioshed.geo.geodesy import crs_of, project, unproject
from radioshed.geo.grid import Window
from radioshed.terrain.catalogue import Ranked
from radioshed.terrain.rasters import RasterFile, cell_size_m

_PHASES_PER_CELL = 2000  # files whose cells line up this closely are one mosaic


class Placement(NamedTuple):
    file: RasterFile
    window: Window  # the file's cells on the lattice


@dataclass(frozen=True)
class Lattice:
    crs: str
    transform: Affine

    def __hash__(self) -> int:
        """Quick, since every block is looked up by it."""
        return hash((self.crs, self.transform.a))

    @functools.cached_property
    def cell_m(self) -> float:
        return cell_size_m(self.crs, self.transform)

    def coarsened(self, factor: int) -> "Lattice":
        return Lattice(self.crs, self.transform * Affine.scale(factor))

    def cell_at(self, lon: Floats, lat: Floats, centre_lon: float) -> tuple[Floats, Floats]:
        """Column and row, with whole numbers at the centres of cells."""
        column, row = _apply(~self.transform, *project(self.crs, lon, lat, centre_lon))
        return column - 0.5, row - 0.5

    def position_of(self, column: Floats, row: Floats) -> tuple[Floats, Floats]:
        """The centres of cells, in the CRS."""
        return _apply(self.transform, column + 0.5, row + 0.5)

    def lonlat_of(self, column: Floats, row: Floats) -> tuple[Floats, Floats]:
        return unproject(self.crs, *self.position_of(column, row))


@dataclass(frozen=True)
class Layer:
    """Files on one lattice. Where they overlap, the first that has a value gives it."""

    lattice: Lattice
    placements: tuple[Placement, ...]

    @property
    def extent(self) -> Window:
        return functools.reduce(Window.union, (window for _, window in self.placements))

    def within(self, window: Window) -> "Layer":
        """The layer with only the files that meet a window."""
        (top, left, bottom, right), edges = window, self._edges
        meets = (edges[0] < bottom) & (edges[1] < right) & (edges[2] > top) & (edges[3] > left)
        return Layer(self.lattice, tuple(self.placements[i] for i in np.flatnonzero(meets)))

    @functools.cached_property
    def _edges(self) -> Integers:
        return np.array([window for _, window in self.placements], np.int64).reshape(-1, 4).T


@functools.lru_cache(maxsize=16)
def layers_of(ranks: Ranked) -> tuple[Layer, ...]:
    """The layers in the order in which they are asked: by rank, and within it finest first."""
    layers = []
    for files in ranks:
        grouped: dict[Lattice, list[Placement]] = {}
        for file in files:
            for shift_deg in _shifts_deg(file):
                lattice, window = _place(file, Affine.translation(shift_deg, 0.0) * file.transform)
                grouped.setdefault(lattice, []).append(Placement(file, window))
        for lattice in sorted(
            grouped, key=lambda each: (each.cell_m, each.crs, each.transform[:6])
        ):
            layers.append(Layer(lattice, tuple(grouped[lattice])))
    return tuple(layers)


def _shifts_deg(file: RasterFile) -> list[float]:
    """A file near the antimeridian also lies on its other side."""
    if not crs_of(file.crs).is_geographic:
        return [0.0]
    west, _, east, _ = file.box
    return [shift for shift in (0.0, -360.0, 360.0) if west + shift < 270 and east + shift > -270]


def _place(file: RasterFile, transform: Affine) -> tuple[Lattice, Window]:
    a, b, d, e = (float(f"{x:.11g}") for x in (transform.a, transform.b, transform.d, transform.e))
    axes = Affine(a, b, 0.0, d, e, 0.0)
    (left, column_phase), (top, row_phase) = (
        divmod(round(cells * _PHASES_PER_CELL), _PHASES_PER_CELL)
        for cells in ~axes * (transform.c, transform.f)
    )
    phase = Affine.translation(column_phase / _PHASES_PER_CELL, row_phase / _PHASES_PER_CELL)
    window = Window(top, left, top + file.shape[0], left + file.shape[1])
    return Lattice(file.crs, axes * phase), window


def _apply(transform: Affine, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    a, b, c, d, e, f = transform[:6]
    return (a * x + c, e * y + f) if b == d == 0.0 else (a * x + b * y + c, d * x + e * y + f)
