"""Where the pixels of the grid lie, seen from a station.

Pixels are taken in patches, so that the work on a narrow sector follows its area and not that
of the box around it.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.geo.geodesy import Site
from radioshed.geo.grid import PATCH_PX, Grid, Window
from radioshed.geo.mesh import KNOT_SPACING_M, Mesh, build_mesh, mesh_at_points
from radioshed.jit.compiled import kernel
from radioshed.jit.elementary import atan2

LEAST_DISTANCE_M = 0.01  # a pixel centred on the mast still needs a path
_SIDES = np.arange(2)


class Patches(NamedTuple):
    row: Integers  # in patches from the origin of the CRS
    column: Integers
    corners_m: Floats  # [patch, top or bottom, left or right, east or north of the station]

    def chosen(self, which: np.ndarray) -> "Patches":
        return Patches(*(values[which] for values in self))

    def polar(self) -> tuple[Floats, Floats]:
        """Azimuth from true north and distance in metres of each pixel, as [patch, row, column]."""
        return _polar(np.ascontiguousarray(self.corners_m))

    def pixel_numbers(self) -> tuple[Integers, Integers]:
        """Row and column of each pixel, as arrays that broadcast to [patch, row, column]."""
        within = np.arange(PATCH_PX)
        return (
            self.row[:, None, None] * PATCH_PX + within[:, None],
            self.column[:, None, None] * PATCH_PX + within,
        )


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
def _polar(corners_m: Floats) -> tuple[Floats, Floats]:
    size = PATCH_PX * PATCH_PX
    azimuth_deg, distance_m = np.empty((len(corners_m), size)), np.empty((len(corners_m), size))
    east_m, north_m = np.empty(size), np.empty(size)
    for patch in range(len(corners_m)):
        corner = corners_m[patch]
        for axis, plane_m in enumerate((east_m, north_m)):
            for i in range(PATCH_PX):
                down = (i + 0.5) / PATCH_PX
                start_m = corner[0, 0, axis] + down * (corner[1, 0, axis] - corner[0, 0, axis])
                end_m = corner[0, 1, axis] + down * (corner[1, 1, axis] - corner[0, 1, axis])
                for k in range(PATCH_PX):
                    plane_m[i * PATCH_PX + k] = start_m + (k + 0.5) / PATCH_PX * (end_m - start_m)
        for i in range(size):
            angle_deg = np.degrees(atan2(east_m[i], north_m[i]))
            azimuth_deg[patch, i] = angle_deg + 360.0 if angle_deg < 0.0 else angle_deg
            length_m = np.sqrt(east_m[i] * east_m[i] + north_m[i] * north_m[i])
            distance_m[patch, i] = max(length_m, LEAST_DISTANCE_M)
    shape = (len(corners_m), PATCH_PX, PATCH_PX)
    return azimuth_deg.reshape(shape), distance_m.reshape(shape)


class PatchLayout:
    """The pixels of a window as arrays of [patch, row, column], the patches row by row."""

    def __init__(self, window: Window) -> None:
        self._window, self._patches = window, window.in_units_of(PATCH_PX)
        self._whole = self._patches.scaled(PATCH_PX)
        self.shape = (math.prod(self._patches.shape), PATCH_PX, PATCH_PX)

    def meets(self, patches: Patches) -> Booleans:
        top, left, bottom, right = self._patches
        row, column = patches.row, patches.column
        return (top <= row) & (row < bottom) & (left <= column) & (column < right)

    def numbers(self, patches: Patches) -> Integers:
        top, left, _, right = self._patches
        return (patches.row - top) * (right - left) + patches.column - left

    def pixel_numbers(self, patch_numbers: Integers) -> Integers:
        """The place of each pixel of these patches in a flattened array."""
        within = np.arange(PATCH_PX**2).reshape(PATCH_PX, PATCH_PX)
        return patch_numbers[:, None, None] * PATCH_PX**2 + within

    @functools.cached_property
    def is_inside(self) -> Booleans:
        """False for the pixels of edge patches that lie outside the window."""
        return self.from_image(np.ones(self._window.shape, bool))

    def image(self, values: np.ndarray) -> np.ndarray:
        rows = values.reshape(*self._patches.shape, PATCH_PX, PATCH_PX).transpose(0, 2, 1, 3)
        return rows.reshape(self._whole.shape)[self._window.slices_in(self._whole)]

    def from_image(self, image: np.ndarray) -> np.ndarray:
        """The reverse of `image`, with zeros outside the window."""
        whole = np.zeros(self._whole.shape, image.dtype)
        whole[self._window.slices_in(self._whole)] = image
        rows, columns = self._patches.shape
        squares = whole.reshape(rows, PATCH_PX, columns, PATCH_PX).transpose(0, 2, 1, 3)
        return squares.reshape(self.shape)
