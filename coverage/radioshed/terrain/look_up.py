"""The kernels that read values out of a layer's loaded blocks."""

import math
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.geo.grid import Window
from radioshed.jit.addresses import float32_at, uint8_at
from radioshed.jit.compiled import formula, kernel

_LANES = 256  # points that are placed together
LOADED, NOT_LOADED, WANTED, EMPTY = range(4)


class Curves(NamedTuple):
    """Points on a layer, as [point, curve]: each axis of a curve is a cubic in `number`."""

    origin: tuple[float, float]  # column and row
    terms: Floats  # [axis, power from 1, curve]
    number: Integers

    def cells(self) -> tuple[Floats, Floats]:
        column, row = np.empty((2, *self.number.shape))
        _place_on_curves(self, column, row)
        return column.ravel(), row.ravel()


@formula
def _corners(cells: np.uint64, at: np.uint64, width: np.uint64) -> tuple[float, ...]:
    one, below = np.uint64(1), at + width
    upper = float32_at(cells, at), float32_at(cells, at + one)
    return upper[0], upper[1], float32_at(cells, below), float32_at(cells, below + one)


@formula
def _between(corners: tuple[float, ...], down: float, across: float) -> float:
    a, b = np.float64(corners[0]), np.float64(corners[1])
    c, d = np.float64(corners[2]), np.float64(corners[3])
    upper = a + across * (b - a)
    return upper + down * (c + across * (d - c) - upper)


@formula
def _between_known(corners: tuple[float, ...], down: float, across: float) -> float:
    """Bilinear over those of the four cells that have a value, for the edge of the data."""
    total = total_weight = 0.0
    for k in range(4):
        if not math.isnan(corners[k]):
            weight = (down if k // 2 else 1.0 - down) * (across if k % 2 else 1.0 - across)
            total, total_weight = total + weight * corners[k], total_weight + weight
    return total / total_weight


class Tables(NamedTuple):
    """The loaded blocks. Blocks, and the cells of a block, are counted row by row."""

    blocks: Window
    state: Integers  # of each block, and last of all that lies outside them
    values: Integers  # the address of each one's array
    flags: Integers


@formula
def _block_at(blocks: Window, side: int, column: float, row: float) -> tuple[int, float, float]:
    """The number of the block that holds a place, and its first column and row."""
    top, left, bottom, right = blocks
    across, down = np.floor(column / side), np.floor(row / side)
    if top <= down < bottom and left <= across < right:
        return int((down - top) * (right - left) + across - left), across * side, down * side
    return (bottom - top) * (right - left), math.nan, math.nan


@kernel
def look_up(
    column: Floats,
    row: Floats,
    tables: Tables,
    side: int,
    is_interpolated: bool,
    values: Floats,
    flags: Integers,
) -> bool:
    """Fill what the loaded blocks allow; mark the others that are wanted, and say if any are."""
    blocks, state, values_of, flags_of = tables
    is_wanting, width, left, top = False, side + 1, math.nan, math.nan
    cells = cell_flags = np.uint64(0)
    for i in range(len(values)):
        if not math.isnan(values[i]):
            continue
        x, y = column[i] - left, row[i] - top
        if not ((min(x, y) >= 0.0) & (x < side) & (y < side)):  # seldom: samples lie in lines
            block, left, top = _block_at(blocks, side, column[i], row[i])
            if state[block] == NOT_LOADED:
                state[block], is_wanting = WANTED, True
            cells, cell_flags = values_of[block], flags_of[block]
            x, y = column[i] - left, row[i] - top
            x, y = min(x, side - 1e-9), min(y, side - 1e-9)  # against rounding, just under 0
        if not cells:
            continue
        across, down = x - np.floor(x), y - np.floor(y)
        cell = int(y) * width + int(x)
        # Indices without a sign are faster.
        nearest = np.uint64(cell + width * (down >= 0.5) + (across >= 0.5))
        value: float = np.float64(float32_at(cells, nearest))
        if math.isnan(value):
            flags[i] |= uint8_at(cell_flags, nearest)
            continue
        if is_interpolated:
            corners = _corners(cells, np.uint64(cell), np.uint64(width))
            value = _between(corners, down, across)
            if math.isnan(value):
                value = _between_known(corners, down, across)
        values[i], flags[i] = value, uint8_at(cell_flags, nearest)
    return is_wanting


@formula
def _on_cubic(origin: float, linear: float, square: float, cube: float, number: int) -> float:
    return origin + number * (linear + number * (square + number * cube))


@kernel
def _place_on_curves(curves: Curves, column: Floats, row: Floats) -> None:
    for axis, values in enumerate((column, row)):
        linear, square, cube = curves.terms[axis, 0], curves.terms[axis, 1], curves.terms[axis, 2]
        for k in range(len(values)):
            own, number, origin = values[k], curves.number[k], curves.origin[axis]
            for i in range(len(own)):
                own[i] = _on_cubic(origin, linear[i], square[i], cube[i], number[i])


@kernel
def look_up_plain(curves: Curves, tables: Tables, side: int, values: Floats) -> bool:
    """All but the loads from the blocks is in vector loops. `side` is a power of 2."""
    (top, left, bottom, right), _, values_of, _ = tables
    shift, mask = np.uint32(math.log2(side) + 0.5) & np.uint32(31), np.uint32(side - 1)
    width, wide = np.uint32(side + 1), np.uint32(right - left)
    whole, share = np.empty((2, _LANES), np.uint32), np.empty((2, _LANES))
    corners, faults = np.empty((4, _LANES), np.float32), 0
    firsts, sizes = (left * side, top * side), ((right - left) * side, (bottom - top) * side)
    for start in range(0, values.shape[1], _LANES):
        own = slice(start, start + _LANES)
        for k in range(len(values)):
            number, found = curves.number[k, own], values[k, own]
            for axis in range(2):
                terms, origin = curves.terms[axis], curves.origin[axis]
                linear, square, cube = terms[0, own], terms[1, own], terms[2, own]
                first, size = float(firsts[axis]), float(sizes[axis])
                for i in range(len(found)):
                    place = _on_cubic(origin, linear[i], square[i], cube[i], number[i])
                    cell = np.floor(place) - first
                    is_inside = (cell >= 0.0) & (cell < size)
                    whole[axis, i] = np.int32(cell if is_inside else 0.0)
                    share[axis, i] = place - np.floor(place) if is_inside else np.nan
            for i in range(len(found)):
                x, y = whole[0, i], whole[1, i]
                whole[0, i] = np.uint32(y >> shift) * wide + np.uint32(x >> shift)
                whole[1, i] = (y & mask) * width + (x & mask)
            for i in range(len(found)):
                cells = values_of[whole[0, i]]
                if not cells:
                    return False
                near = _corners(cells, np.uint64(whole[1, i]), np.uint64(width))
                corners[0, i], corners[1, i], corners[2, i], corners[3, i] = near
            for i in range(len(found)):
                near = corners[0, i], corners[1, i], corners[2, i], corners[3, i]
                found[i] = height = _between(near, share[1, i], share[0, i])
                faults += height != height
    return faults == 0
