"""Maps whose values are never interpolated, such as classes: a sample takes its cell's value."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

import cachetools
import numpy as np
from affine import Affine

from radioshed.arrays import Booleans, Floats
from radioshed.geo.geodesy import LONLAT, METRES_PER_DEGREE, Site
from radioshed.geo.grid import Window
from radioshed.terrain.blocks import Block, ReducedLayer
from radioshed.terrain.layers import Lattice
from radioshed.terrain.sampling import BlockSource, LayerSampler, Places

_CACHE_BYTES = 150 * 2**20


class CellSource(Protocol):
    def read(self, window: Window) -> Floats: ...


@cachetools.cached(
    cachetools.LRUCache(_CACHE_BYTES, getsizeof=lambda block: 5 * block.flags.size),
    condition=threading.Condition(),
)
def cached_block(source: CellSource, window: Window) -> Block:
    return Block(source.read(window), np.zeros(window.shape, np.uint8))


@dataclass(frozen=True)
class CellLayer(ReducedLayer):
    """A layer thinned to about the step: each of our cells is the file's cell at its centre.

    Overviews are not used, since nothing says that they were not made by averaging.
    """

    keeps_zero: bool = False  # 0 is a value even where a file declares it as no data

    is_interpolated = False

    def block(self, window: Window) -> Block | None:
        near = self.layer.within(window.scaled(self.factor))
        if not near.placements:
            return None
        return cached_block(CellLayer(near, self.step_m, self.keeps_zero), window)

    def read(self, window: Window) -> Floats:
        factor = self.factor
        values, is_zero = np.full(window.shape, np.nan, np.float32), np.zeros(window.shape, bool)
        for file, placed in self.layer.placements:
            part = Window(*(-((factor // 2 - edge) // factor) for edge in placed)).overlap(window)
            if part.is_empty:
                continue
            top = part.top * factor + factor // 2 - placed.top
            left = part.left * factor + factor // 2 - placed.left
            rows, columns = ((size - 1) * factor + 1 for size in part.shape)
            found = file.read(Window(top, left, top + rows, left + columns), factor)
            place = part.slices_in(window)
            np.copyto(values[place], found * file.metres_per_value, where=np.isnan(values[place]))
            is_zero[place] |= self.keeps_zero and file.nodata == repr(0.0)
        values[is_zero & np.isnan(values)] = 0.0
        return values


class PointMap(Protocol):
    def values_at(self, lon: Floats, lat: Floats) -> Floats: ...


@dataclass(frozen=True)
class PointLayer:
    """A map that is asked point by point, such as polygons, taken on cells the size of the step."""

    points: PointMap
    step_m: float

    is_interpolated = False
    extent = Window(-(2**40), -(2**40), 2**40, 2**40)
    block_side = 128

    @property
    def lattice(self) -> Lattice:
        side_deg = self.step_m / METRES_PER_DEGREE
        return Lattice(LONLAT, Affine.scale(side_deg, -side_deg))

    def block(self, window: Window) -> Block:
        return cached_block(self, window)

    def read(self, window: Window) -> Floats:
        row, column = np.mgrid[window.top : window.bottom, window.left : window.right]
        return self.points.values_at(*self.lattice.lonlat_of(column, row)).astype(np.float32)


class CellSampler:
    """Samples a stack of layers around a station; the first that has a value gives it."""

    def __init__(self, sources: Iterable[BlockSource], site: Site, radius_m: float) -> None:
        self.samplers = [LayerSampler(source, site, radius_m) for source in sources]

    def values(self, places: Places, wanted: Booleans | None = None) -> Floats:
        """NaN where there is no value, and where none is wanted; nothing is read for those."""
        values = np.full(places.size, np.nan) if wanted is None else np.where(wanted, np.nan, 0.0)
        flags = np.zeros(places.size, np.uint8)
        for sampler in self.samplers:
            sampler.fill(places, values, flags)
        return values if wanted is None else np.where(wanted, values, np.nan)
