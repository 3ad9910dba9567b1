"""Counts moved from one lattice to another by exact overlaps, so that none is lost or made."""

import math

from radioshed.arrays import Floats
from radioshed.jit.compiled import kernel

_LEAST_SHARE = 1e-13  # of a cell; anything less is a rounding error


@kernel
def add_overlapped(totals: Floats, corners: Floats, counts: Floats, top: int, left: int) -> None:
    """Add to each pixel its share of the cells that it overlaps.

    `corners` holds the column and row among the cells of each corner of the pixels. `counts` is
    the block of cells that starts at row `top` and column `left`, with NaN for none.
    """
    bottom, right = top + counts.shape[0], left + counts.shape[1]
    x, y = corners[0], corners[1]
    for i in range(totals.shape[0]):
        for j in range(totals.shape[1]):
            x0, x1, x2, x3 = x[i, j], x[i, j + 1], x[i + 1, j + 1], x[i + 1, j]
            y0, y1, y2, y3 = y[i, j], y[i, j + 1], y[i + 1, j + 1], y[i + 1, j]
            area = abs((x2 - x0) * (y3 - y1) - (x3 - x1) * (y2 - y0)) / 2.0
            if not math.isfinite(area):
                continue
            west, east = math.floor(min(x0, x1, x2, x3)), math.ceil(max(x0, x1, x2, x3))
            north, south = math.floor(min(y0, y1, y2, y3)), math.ceil(max(y0, y1, y2, y3))
            for r in range(max(north, top), min(south, bottom)):
                for c in range(max(west, left), min(east, right)):
                    count, share = counts[r - top, c - left], area
                    if not count > 0.0:
                        continue
                    if east - west > 1 or south - north > 1:
                        share = abs(
                            _swept(x0 - c, y0 - r, x1 - c, y1 - r)
                            + _swept(x1 - c, y1 - r, x2 - c, y2 - r)
                            + _swept(x2 - c, y2 - r, x3 - c, y3 - r)
                            + _swept(x3 - c, y3 - r, x0 - c, y0 - r)
                        )
                    if share > _LEAST_SHARE:
                        totals[i, j] += share * count


@kernel
def _swept(x0: float, y0: float, x1: float, y1: float) -> float:
    """The signed area of the unit square that lies to the left of a segment."""
    start, end = min(max(y0, 0.0), 1.0), min(max(y1, 0.0), 1.0)
    if start == end:
        return 0.0
    slope = (x1 - x0) / (y1 - y0)
    a, b = x0 + slope * (start - y0), x0 + slope * (end - y0)
    low, high = min(a, b), max(a, b)
    if high <= 0.0:
        return 0.0
    if low >= 1.0:
        return end - start
    if low >= 0.0 and high <= 1.0:
        return (end - start) * (low + high) / 2.0
    near, far = max(low, 0.0), min(high, 1.0)
    return (end - start) * ((far - near) * (far + near) / 2.0 + high - far) / (high - low)
