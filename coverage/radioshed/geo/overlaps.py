"""The exact share of each cell of a lattice that polygons cover.

By Green's theorem: each piece of an outline adds its height to all cells on its right. The cost
is that of the vertices plus that of the cells, not their product. exactextract gives the same
shares, but takes twice as long to fill an array with them.
"""

import numpy as np
import shapely
import shapely.affinity

from radioshed.arrays import Floats
from radioshed.geo.geodesy import Box
from radioshed.geo.grid import Window

_EDGE_DEG = 0.02  # the edges that clipping makes must keep their course in another CRS
_SHARE_DECIMALS = 10  # drops the rounding errors of the running sums


def polygons_of(shape: shapely.Geometry) -> np.ndarray:
    """The polygons in any geometry, without its lines and points."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return parts[shapely.area(parts) > 0.0]


def parts_near(shape: shapely.Geometry, box: Box) -> list[shapely.Geometry]:
    """What lies within a degree of a box, with longitudes counted as the box counts them.

    The rest may be beyond what the CRS of the box can show.
    """
    west, south, east, north = box
    margin_deg = min(1.0, (360.0 - (east - west)) / 2.0)
    parts = []
    for turn_deg in (0.0, 360.0, -360.0):
        around = west - margin_deg - turn_deg, south - 1, east + margin_deg - turn_deg, north + 1
        if (near := shapely.clip_by_rect(shape, *around)).area > 0.0:
            near = shapely.segmentize(near, _EDGE_DEG)
            parts.append(shapely.affinity.translate(near, turn_deg) if turn_deg else near)
    return parts


def outline_segments(shape: shapely.Geometry) -> tuple[Floats, Floats]:
    """x and y, each as starts and ends, of the edges; the inside is on their left."""
    rings = shapely.get_rings(shapely.orient_polygons(polygons_of(shape)))
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    starts = np.flatnonzero(ring[1:] == ring[:-1])
    ends = np.stack([starts, starts + 1])
    return xy[ends, 0], xy[ends, 1]


def covered_shares(column: Floats, row: Floats, window: Window) -> Floats:
    """From `outline_segments` in units of cells, whose corners are at whole numbers."""
    height, width = window.shape
    x, y = column - window.left, row - window.top
    matters = (y.max(0) > 0.0) & (y.min(0) < height) & (x.min(0) < width) & (y[0] != y[1])
    y, x = _cut_at_whole_numbers(y[:, matters], x[:, matters], height)
    matters = (y.mean(0) > 0.0) & (y.mean(0) < height)
    x, y = _cut_at_whole_numbers(x[:, matters], y[:, matters], width)
    middle, rise = np.clip(x.mean(0), 0.0, width), y[1] - y[0]
    at = np.clip(y.mean(0).astype(np.int64), 0, height - 1) * (width + 2) + middle.astype(np.int64)
    steps = np.bincount(at, rise * (1.0 - middle % 1.0), height * (width + 2))
    steps += np.bincount(at + 1, rise * (middle % 1.0), len(steps))
    shares = np.abs(steps.reshape(height, width + 2)[:, :width].cumsum(axis=1, dtype=float))
    return np.minimum(shares.round(_SHARE_DECIMALS), 1.0)


def _cut_at_whole_numbers(along: Floats, other: Floats, last: int) -> tuple[Floats, Floats]:
    """Segments in pieces, cut wherever `along` passes one of 0 to `last`."""
    low, high = along.min(0), along.max(0)
    first = np.clip(np.floor(low), -1, last).astype(np.int64)
    counts = np.maximum(np.clip(np.ceil(high), 0, last + 1).astype(np.int64) - first, 1)
    own = np.repeat(np.arange(len(counts)), counts)
    rank = np.arange(len(own)) - (np.cumsum(counts) - counts)[own]
    lower = np.where(rank == 0, low[own], first[own] + rank)
    upper = np.where(rank == counts[own] - 1, high[own], first[own] + rank + 1)
    along, other, is_cut = along[:, own], other[:, own], counts[own] > 1
    pieces = np.where(along[0] < along[1], [lower, upper], [upper, lower])
    share = (pieces - along[0]) / np.where(is_cut, along[1] - along[0], 1.0)
    return pieces, np.where(is_cut, other[0] + share * (other[1] - other[0]), other)
