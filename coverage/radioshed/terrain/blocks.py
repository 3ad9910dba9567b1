"""Terrain made ready in fixed blocks: decoded, reduced, filled, and with the sea marked.

Every step looks only a bounded distance around, and a block is prepared with a halo that wide.
So a height depends on its position and the files alone, never on the window that asked for it.
"""

import functools
import threading
from dataclasses import dataclass, replace
from typing import NamedTuple

import cachetools
import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.errors import InputError
from radioshed.geo.grid import Window
from radioshed.terrain.cleaning import (
    PATCH_REACH,
    REDUCTION_REACH,
    SPIKE_REACH,
    fill_voids,
    find_spikes,
    has_a_cliff,
    reduce_keeping_ridges,
    wide_patches,
)
from radioshed.terrain.layers import Lattice, Layer
from radioshed.terrain.rasters import RasterFile
from radioshed.terrain.sea import SeaMask
from radioshed.terrain.water import FAR_INLAND, classes_over, mapped_water

# What is known of a cell, as bits.
IS_SEA = 1
WAS_FILLED = 2
IS_VOID = 4  # inside a file, but without a height
IS_BELOW_SEA = 8  # wide land well below sea level, which might be a sea bed
WAS_SEA_BED = 16
WAS_BRIDGED = 64  # filled across a gap, which another layer may know better

WIDEST_VOID_M = 2000.0
LOWEST_LAND_M = -450.0  # the shore of the Dead Sea
SUSPECT_DEPTH_M = -8.0  # polders lie higher
_HIGHEST_LAND_M = 9000.0
_UNDECLARED_VOIDS = (-32768.0, -32767.0, -9999.0, 32767.0, 65535.0)
_SHALLOW_PLACEHOLDERS = (0.0, -1.0, -99.0, -100.0)
_RIM_M, _FINE_CELL_M = 100.0, 250.0
_SPIKE_M, _SPIKE_SLOPE = 300.0, 1.5  # no pinnacle rises so far, and so steeply, on every side
_CELLS_PER_READ = 2048  # along each side
_CACHE_BYTES = 300 * 2**20


class Block(NamedTuple):
    """A square of cells, with the first row and column of its neighbours."""

    values: Floats
    flags: Integers


@dataclass(frozen=True)
class ReducedLayer:
    """A layer as profiles of one step see it."""

    layer: Layer
    step_m: float

    @property
    def factor(self) -> int:
        """How many cells of the files make one of ours, each way."""
        ratio = self.step_m / self.layer.lattice.cell_m
        return round(ratio) if ratio > 2.0 else 1

    @functools.cached_property
    def lattice(self) -> Lattice:
        return self.layer.lattice.coarsened(self.factor)

    @property
    def extent(self) -> Window:
        return self.layer.extent.in_units_of(self.factor)

    @property
    def block_side(self) -> int:
        return 256 if self.factor <= 4 else 64


@dataclass(frozen=True)
class HeightLayer(ReducedLayer):
    sea_rule: str
    sea: SeaMask | None
    counts_lakes: bool = True  # as sea

    is_interpolated = True

    @property
    def void_reach(self) -> int:
        return min(max(round(WIDEST_VOID_M / self.lattice.cell_m), 1), 64)

    def block(self, window: Window) -> Block | None:
        """None where no file comes near."""
        if not self.layer.within(window.scaled(self.factor)).placements:
            return None
        reach = self.void_reach + PATCH_REACH + REDUCTION_REACH + SPIKE_REACH
        near = self.layer.within(window.grown(reach).scaled(self.factor))
        return _prepare(replace(self, layer=near), window)


@cachetools.cached(
    cachetools.LRUCache(_CACHE_BYTES, getsizeof=lambda block: 5 * block.flags.size),
    condition=threading.Condition(),
)
def _prepare(source: HeightLayer, window: Window) -> Block:
    outer = window.grown(PATCH_REACH)
    height_m, flags = _read_reduced(source, outer)
    if (flags & IS_VOID).any():
        wider = outer.grown(source.void_reach)
        wide_m, wide_flags = _read_reduced(source, wider)
        filled_m = fill_voids(wide_m, wide_flags & IS_VOID > 0, source.void_reach)
        height_m = filled_m[outer.slices_in(wider)]
        flags[(flags & IS_VOID > 0) & ~np.isnan(height_m)] ^= IS_VOID | WAS_FILLED | WAS_BRIDGED

    is_sea = _find_sea(source, outer, height_m)
    if is_sea.any():
        flags[is_sea & (height_m < SUSPECT_DEPTH_M)] |= WAS_SEA_BED
        height_m[is_sea] = np.fmax(height_m[is_sea], 0.0)
        flags[is_sea] = flags[is_sea] & WAS_SEA_BED | IS_SEA
    if source.sea is None and source.sea_rule == "auto":
        is_tidal, is_lake = mapped_water(source.lattice, outer, height_m, source.counts_lakes)
        height_m[is_tidal] = np.fmax(height_m[is_tidal], 0.0)
        flags[wide_patches(height_m < SUSPECT_DEPTH_M) & ~is_lake] |= IS_BELOW_SEA
        flags[is_tidal | is_lake] |= IS_SEA
    inner = window.slices_in(outer)
    return Block(height_m[inner].copy(), flags[inner].copy())


def _find_sea(source: HeightLayer, window: Window, height_m: Floats) -> Booleans:
    if source.sea is not None:
        row, column = np.mgrid[window.top : window.bottom, window.left : window.right]
        is_sea = source.sea.contains(*source.lattice.lonlat_of(column, row))
        # Beyond this layer's data a coarser one may know better; missing terrain comes later.
        return is_sea & ~np.isnan(height_m)
    if source.sea_rule == "below-zero":
        return height_m <= 0.0
    if source.sea_rule == "auto":
        return wide_patches(height_m == 0.0)
    return np.zeros(height_m.shape, bool)


def _read_reduced(source: HeightLayer, window: Window) -> tuple[Floats, Integers]:
    factor = source.factor
    if factor == 1:
        return _read(source, window)
    height_m, flags = np.full(window.shape, np.nan, np.float32), np.zeros(window.shape, np.uint8)
    for part in window.tiles(max(_CELLS_PER_READ // factor, 8)):
        if not source.layer.within(part.scaled(factor)).placements:
            continue
        outer = part.grown(REDUCTION_REACH)
        fine_m, fine_flags = _read(source, outer.scaled(factor))
        inner, place = part.slices_in(outer), part.slices_in(window)
        height_m[place] = reduce_keeping_ridges(fine_m, factor)[inner]
        if fine_flags.any():
            grouped = fine_flags.reshape(outer.shape[0], factor, outer.shape[1], factor)
            flags[place] = np.bitwise_or.reduce(grouped, axis=(1, 3))[inner]
    flags[(flags & IS_VOID > 0) & ~np.isnan(height_m)] ^= IS_VOID | WAS_FILLED
    return height_m, flags


def _read(source: HeightLayer, inner: Window) -> tuple[Floats, Integers]:
    """Cells that cannot be terrain are voids."""
    window = inner.grown(SPIKE_REACH)
    height_m, flags = np.full(window.shape, np.nan, np.float32), np.zeros(window.shape, np.uint8)
    for file, placed in source.layer.within(window).placements:
        part = placed.overlap(window)
        rows, columns = part.slices_in(placed)
        read_m = _in_metres(
            file, file.read(Window(rows.start, columns.start, rows.stop, columns.stop))
        )
        _empty_the_holes(source, part, read_m)
        read_flags = np.isnan(read_m) * np.uint8(IS_VOID)
        is_negative = read_m < 0.0
        by_rule = source.sea is None and source.sea_rule == "auto"
        if by_rule and is_negative.any() and _has_sea_bed(file):
            read_m[is_negative], read_flags[is_negative] = 0.0, WAS_SEA_BED
        place = part.slices_in(window)
        is_open = np.isnan(height_m[place])
        np.copyto(height_m[place], read_m, where=is_open)
        np.copyto(flags[place], read_flags, where=is_open)
    least_m = _SPIKE_M + _SPIKE_SLOPE * SPIKE_REACH * source.layer.lattice.cell_m
    if np.fmax.reduce(height_m, None) - np.fmin.reduce(height_m, None) > least_m:
        is_spike = find_spikes(height_m, least_m)
        height_m[is_spike], flags[is_spike] = np.nan, IS_VOID
    place = inner.slices_in(window)
    return np.ascontiguousarray(height_m[place]), np.ascontiguousarray(flags[place])


def _empty_the_holes(source: HeightLayer, window: Window, height_m: Floats) -> None:
    """A hole that was filled with a placeholder is the lowest ground, and has a sheer rim.

    So is the sea under a cliff: near it, only a placeholder far below 0 can be told.
    """
    lattice, lowest_m = source.layer.lattice, np.fmin.reduce(height_m, None)
    is_deep = lowest_m < LOWEST_LAND_M and lattice.cell_m <= _FINE_CELL_M
    may_be_sea = source.sea is not None or source.sea_rule == "below-zero"
    if not (is_deep or (lowest_m in _SHALLOW_PLACEHOLDERS and not may_be_sea)):
        return
    is_hole, rim_m = height_m == lowest_m, 0.0 if is_deep else max(_RIM_M, lattice.cell_m)
    if has_a_cliff(is_hole, height_m > rim_m) and (
        is_deep or classes_over(lattice, window) == {FAR_INLAND}
    ):
        height_m[is_hole] = np.nan


def _in_metres(file: RasterFile, values: Floats) -> Floats:
    if np.fmax.reduce(np.abs(values), axis=None) >= 9999.0:
        values[np.isin(values, _UNDECLARED_VOIDS) | (np.abs(values) > 90_000.0)] = np.nan
    if file.metres_per_value != 1.0:
        values *= np.float32(file.metres_per_value)
    if (highest_m := np.fmax.reduce(values, axis=None)) > _HIGHEST_LAND_M:
        raise InputError(
            f"{file.path}: has a height of {highest_m:.0f} m, which is impossible for land. If "
            'the heights are in feet, set terrain.height_unit = "ft"; if it marks no data, '
            "declare that in the file."
        )
    return values


@functools.lru_cache(maxsize=4096)
def _has_sea_bed(file: RasterFile) -> bool:
    """Whether a file goes deeper than any land, in more than stray cells."""
    height_m = _in_metres(file, file.glance(400))
    return bool(wide_patches(height_m < LOWEST_LAND_M).any())
