"""Where the pixels of the grid lie, seen from a station.

Pixels are taken in patches, so that the work on a narrow sector follows its area and not that
of the box around it.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.geo.geodesy import Site
from radioshed.geo.grid import PATCH_PX, Grid, Window
from radioshed.geo.mesh import KNOT_SPACING_M, Mesh, build_mesh, mesh_at_points
from radioshed.geo.pixel_sets import PixelSet
from radioshed.geo.polar import LEAST_DISTANCE_M, bearing_back_deg
from radioshed.geo.receivers import NO_RECEIVER, Pixels
from radioshed.jit.compiled import formula, kernel
from radioshed.jit.elementary import atan2

_MIDDLE = PATCH_PX // 2 * (PATCH_PX + 1)  # the pixel in the middle of a patch
_SIDES = np.arange(2)


class Patches(NamedTuple):
    row: Integers  # in patches from the origin of the CRS
    column: Integers
    corners_m: Floats  # [patch, top or bottom, left or right, east or north of the station]

    def chosen(self, which: np.ndarray) -> "Patches":
        return Patches(*(values[which] for values in self))

    def polar(self) -> "PatchPolar":
        """Of all their pixels."""
        return PatchPolar(self.corners_m, np.arange(len(self.row) * PATCH_PX**2, dtype=np.uint32))

    def pixel_numbers(self) -> tuple[Integers, Integers]:
        """Row and column of each pixel, as arrays that broadcast to [patch, row, column]."""
        within = np.arange(PATCH_PX)
        return (
            self.row[:, None, None] * PATCH_PX + within[:, None],
            self.column[:, None, None] * PATCH_PX + within,
        )

    def numbers_of(self, index: Integers) -> tuple[Integers, Integers]:
        """Row and column of some pixels of the flattened [patch, row, column]."""
        patch, within = np.divmod(index, PATCH_PX**2)
        row, column = np.divmod(within, PATCH_PX)
        return self.row[patch] * PATCH_PX + row, self.column[patch] * PATCH_PX + column


@dataclass(frozen=True, eq=False)
class PatchPolar:
    """`Directions` of pixels of patches, each worked out when it is first asked for."""

    corners_m: Floats
    index: Integers  # of each pixel, in the flattened [patch, row, column]

    @functools.cached_property
    def azimuth_deg(self) -> Floats:
        return _azimuths_deg(*self._plane_m)

    @functools.cached_property
    def distance_m(self) -> Floats:
        return _distances_m(*self._plane_m)

    def chosen(self, which: np.ndarray) -> "PatchPolar":
        return PatchPolar(self.corners_m, self.index[which])

    def bearing_deg(self, site: Site) -> Floats:
        """Meridians converge too slowly to differ within a patch."""
        centres = np.arange(len(self.corners_m), dtype=np.uint32) * PATCH_PX**2 + _MIDDLE
        middle = PatchPolar(self.corners_m, centres)
        turn_deg = bearing_back_deg(site.lat, middle.azimuth_deg, middle.distance_m)
        turn_deg = (turn_deg - middle.azimuth_deg)[self.index // PATCH_PX**2]
        return (self.azimuth_deg + turn_deg).astype(np.float32) % np.float32(360.0)

    @functools.cached_property
    def _plane_m(self) -> tuple[Floats, Floats]:
        return _in_the_plane_m(np.ascontiguousarray(self.corners_m), self.index)


def receivers_on(held: PixelSet, pixels: Pixels) -> tuple[Integers, Integers, Integers]:
    """The receivers on a set's pixels; the index of each in its patches, and its rank."""
    return _receivers_on(*held, np.array(pixels.grid.window), pixels.receiver_of_pixel)


def patches_at(grid: Grid, site: Site, row: Integers, column: Integers) -> Patches:
    """`grid` spans them."""
    y, x = np.broadcast_arrays(row[:, None, None] + _SIDES[:, None], column[:, None, None] + _SIDES)
    plane_m = mesh_at_points(
        _mesh_of(grid, site), *(PATCH_PX * a.ravel().astype(float) for a in (x, y))
    )
    return Patches(row, column, np.stack(plane_m, axis=-1).reshape(-1, 2, 2, 2))


def patches_in_wedge(
    grid: Grid, window: Window, site: Site, radius_m: float, start_deg: float, stop_deg: float
) -> Patches:
    """The patches of a window that may have a pixel in the wedge; `grid` spans the station."""
    top, left, bottom, right = window.in_units_of(PATCH_PX)
    row, column = np.mgrid[top : bottom + 1, left : right + 1]
    x, y = (PATCH_PX * numbers.ravel().astype(float) for numbers in (column, row))
    nodes_m = np.stack(mesh_at_points(_mesh_of(grid, site), x, y), axis=-1).reshape(*row.shape, 2)
    centre_m = (nodes_m[:-1, :-1] + nodes_m[1:, 1:]) / 2.0
    diagonal_m = np.maximum(
        np.linalg.norm(nodes_m[1:, 1:] - nodes_m[:-1, :-1], axis=-1),
        np.linalg.norm(nodes_m[1:, :-1] - nodes_m[:-1, 1:], axis=-1),
    )
    distance_m, reach_m = np.linalg.norm(centre_m, axis=-1), 0.6 * diagonal_m
    azimuth_deg = np.degrees(np.arctan2(centre_m[..., 0], centre_m[..., 1]))
    aside_deg = np.abs((azimuth_deg - (start_deg + stop_deg) / 2.0 + 180.0) % 360.0 - 180.0)
    beyond = np.radians(np.clip(aside_deg - (stop_deg - start_deg) / 2.0, 0.0, 90.0))
    i, k = np.nonzero((distance_m <= radius_m + reach_m) & (distance_m * np.sin(beyond) <= reach_m))
    corners_m = nodes_m[i[:, None, None] + _SIDES[:, None], k[:, None, None] + _SIDES]
    return Patches(row[i, k], column[i, k], corners_m)


@functools.lru_cache(maxsize=16)
def _mesh_of(grid: Grid, site: Site) -> Mesh:
    """From columns and rows to metres east and north of the station."""
    top, left, bottom, right = grid.window.in_units_of(PATCH_PX).scaled(PATCH_PX)
    return build_mesh(
        lambda column, row: site.to_plane(*grid.lonlat_at(column, row)),
        (left, top, right, bottom),
        max(round(KNOT_SPACING_M / grid.resolution_m), PATCH_PX),
    )


@kernel
def _in_the_plane_m(corners_m: Floats, index: Integers) -> tuple[Floats, Floats]:
    east_m, north_m = np.empty(len(index)), np.empty(len(index))
    for i in range(len(index)):
        patch = np.uint32(index[i] // np.uint32(PATCH_PX**2))
        down = (index[i] // np.uint32(PATCH_PX) % np.uint32(PATCH_PX) + 0.5) / PATCH_PX
        across = (index[i] % np.uint32(PATCH_PX) + 0.5) / PATCH_PX
        east_m[i] = _between_corners_m(corners_m, patch, 0, down, across)
        north_m[i] = _between_corners_m(corners_m, patch, 1, down, across)
    return east_m, north_m


@formula
def _between_corners_m(
    at_m: Floats, patch: np.uint32, axis: int, down: float, across: float
) -> float:
    start_m = at_m[patch, 0, 0, axis] + down * (at_m[patch, 1, 0, axis] - at_m[patch, 0, 0, axis])
    end_m = at_m[patch, 0, 1, axis] + down * (at_m[patch, 1, 1, axis] - at_m[patch, 0, 1, axis])
    return start_m + across * (end_m - start_m)


@kernel
def _azimuths_deg(east_m: Floats, north_m: Floats) -> Floats:
    azimuth_deg = np.empty(len(east_m))
    for i in range(len(east_m)):
        angle_deg = np.degrees(atan2(east_m[i], north_m[i]))
        azimuth_deg[i] = angle_deg + 360.0 if angle_deg < 0.0 else angle_deg
    return azimuth_deg


@kernel
def _distances_m(east_m: Floats, north_m: Floats) -> Floats:
    distance_m = np.empty(len(east_m))
    for i in range(len(east_m)):
        length_m = np.sqrt(east_m[i] * east_m[i] + north_m[i] * north_m[i])
        distance_m[i] = max(length_m, LEAST_DISTANCE_M)
    return distance_m


@kernel
def _receivers_on(
    patch_row: Integers,
    patch_column: Integers,
    set_bits: Integers,
    window: Integers,
    receiver_of_pixel: Integers,
) -> tuple[Integers, Integers, Integers]:
    top, left, bottom, right = window[0], window[1], window[2], window[3]
    size, count, rank = len(patch_row) * PATCH_PX**2, 0, 0
    at, index, ranks = np.empty(size, np.int64), np.empty(size, np.uint32), np.empty(size, np.int64)
    for patch in range(len(patch_row)):
        first_row, first_column = patch_row[patch] * PATCH_PX, patch_column[patch] * PATCH_PX
        for i in range(PATCH_PX):
            bits = set_bits[patch, i, 0] << 8 | set_bits[patch, i, 1]
            start = (first_row + i - top) * (right - left) + first_column - left
            is_row_inside = top <= first_row + i < bottom
            for k in range(PATCH_PX if bits else 0):
                if bits >> (PATCH_PX - 1 - k) & 1:
                    rank += 1
                    if not (is_row_inside and left <= first_column + k < right):
                        continue
                    receiver = start + k
                    if len(receiver_of_pixel):
                        receiver = receiver_of_pixel[receiver]
                    if receiver != NO_RECEIVER:
                        at[count], index[count] = receiver, (patch * PATCH_PX + i) * PATCH_PX + k
                        ranks[count] = rank - 1
                        count += 1
    # Copies, since a tile keeps them and may hold only a sliver of the sector.
    return at[:count].copy(), index[:count].copy(), ranks[:count]
