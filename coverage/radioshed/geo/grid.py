"""The output grid, on which everything is computed.

Pixels are numbered from the origin of the CRS, columns eastward and rows southward, so a
pixel keeps its number and its place whatever else is on the map.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from affine import Affine

from radioshed.arrays import Floats
from radioshed.geo.geodesy import (
    METRES_PER_DEGREE,
    geocentric_m,
    metres_per_unit,
    near_longitude,
    project,
    unproject,
)

PATCH_PX = 16  # pixels are handled in aligned squares of this side
_WIDEST_UTM_M = 700_000.0  # from the central meridian; scale is then 0.6 % off


class Window(NamedTuple):
    """A rectangle of pixels; `bottom` and `right` are one past its last."""

    top: int
    left: int
    bottom: int
    right: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top, self.right - self.left

    @property
    def is_empty(self) -> bool:
        return self.bottom <= self.top or self.right <= self.left

    def overlap(self, other: "Window") -> "Window":
        return Window(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))

    def union(self, other: "Window") -> "Window":
        return Window(*map(min, self[:2], other[:2]), *map(max, self[2:], other[2:]))

    def holds(self, other: "Window") -> bool:
        return self.overlap(other) == other

    def grown(self, pixels: int) -> "Window":
        return Window(
            self.top - pixels, self.left - pixels, self.bottom + pixels, self.right + pixels
        )

    def scaled(self, factor: int) -> "Window":
        return Window(*(edge * factor for edge in self))

    def in_units_of(self, side_px: int) -> "Window":
        """The aligned squares of this side that the window meets, by their own numbers."""
        top, left = self.top // side_px, self.left // side_px
        return Window(top, left, -(-self.bottom // side_px), -(-self.right // side_px))

    def slices_in(self, outer: "Window") -> tuple[slice, slice]:
        return (
            slice(self.top - outer.top, self.bottom - outer.top),
            slice(self.left - outer.left, self.right - outer.left),
        )

    def tiles(self, side_px: int, meeting: "Window | None" = None) -> Iterator["Window"]:
        """The window cut along aligned squares, row by row; optionally those that meet another."""
        squares = self.overlap(meeting or self).in_units_of(side_px)
        for top in range(squares.top * side_px, squares.bottom * side_px, side_px):
            for left in range(squares.left * side_px, squares.right * side_px, side_px):
                yield self.overlap(Window(top, left, top + side_px, left + side_px))


@dataclass(frozen=True)
class Grid:
    """A CRS, a pixel size and a window."""

    crs: str
    resolution_m: float
    window: Window = Window(0, 0, 0, 0)  # noqa: RUF009
    centre_lon: float = 0.0  # settles on which side of the antimeridian degrees are counted

    @property
    def pixel_size(self) -> float:
        """In the units of the CRS."""
        return self.resolution_m / metres_per_unit(self.crs)

    @property
    def transform(self) -> Affine:
        size = self.pixel_size
        return Affine(size, 0.0, self.window.left * size, 0.0, -size, -self.window.top * size)

    def cut(self, window: Window) -> "Grid":
        return replace(self, window=window)

    def pixel_at(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """Column and row, with whole numbers at the corners of pixels."""
        x, y = project(self.crs, lon, lat, self.centre_lon)
        return x / self.pixel_size, -y / self.pixel_size

    def lonlat_at(self, column: Floats, row: Floats) -> tuple[Floats, Floats]:
        return unproject(self.crs, column * self.pixel_size, -row * self.pixel_size)

    def window_around(self, lon: Floats, lat: Floats) -> Window | None:
        """The pixels that these points span, or None if the CRS cannot show them."""
        column, row = self.pixel_at(lon, lat)
        if not (np.isfinite(column).all() and np.isfinite(row).all()):
            return None
        return Window(
            *map(math.floor, (row.min(), column.min())), *map(math.ceil, (row.max(), column.max()))
        )

    def pixel_areas_m2(self) -> Floats:
        """Each pixel's area on the ellipsoid, as the mean over its patch."""
        patches = self.window.in_units_of(PATCH_PX)
        column, row = np.meshgrid(
            np.arange(patches.left, patches.right + 1.0) * PATCH_PX,
            np.arange(patches.top, patches.bottom + 1.0) * PATCH_PX,
        )
        corner = geocentric_m(*self.lonlat_at(column, row))
        with np.errstate(invalid="ignore"):
            spanned = np.cross(corner[1:, 1:] - corner[:-1, :-1], corner[1:, :-1] - corner[:-1, 1:])
        area_m2 = np.linalg.norm(spanned, axis=-1) / (2.0 * PATCH_PX**2)
        whole = patches.scaled(PATCH_PX)
        return area_m2.repeat(PATCH_PX, 0).repeat(PATCH_PX, 1)[self.window.slices_in(whole)]


def middle_of(lon: Floats, lat: Floats) -> tuple[float, float]:
    """The centre of the box around these points, which may cross the antimeridian."""
    lon = near_longitude(lon, float(lon.flat[0]))
    if np.ptp(lon) > 180.0:  # the box may wrap either way: it leaves out the widest gap
        meridians = np.sort(lon, axis=None)
        widest = np.diff(meridians, append=meridians[0] + 360.0).argmax()
        lon = np.where(lon > meridians[widest], lon - 360.0, lon)
    return float((lon.min() + lon.max()) / 2 + 180.0) % 360.0 - 180.0, (lat.min() + lat.max()) / 2


def fitting_crs(lon: Floats, lat: Floats) -> str:
    """The UTM zone of the area's centre; for polar and wide areas, an azimuthal projection."""
    centre_lon, centre_lat = middle_of(lon, lat)
    if centre_lat > 84.0 or centre_lat < -80.0:
        return "EPSG:5041" if centre_lat > 0.0 else "EPSG:5042"
    zone = int((centre_lon + 180.0) // 6.0) % 60 + 1
    meridian = zone * 6.0 - 183.0
    aside_deg = np.abs(near_longitude(lon, meridian) - meridian)
    if (aside_deg * np.cos(np.radians(lat))).max() * METRES_PER_DEGREE <= _WIDEST_UTM_M:
        return f"EPSG:{(32600 if centre_lat >= 0.0 else 32700) + zone}"
    lat_0, lon_0 = (5 * round(degrees / 5.0) for degrees in (centre_lat, centre_lon))
    return f"+proj=laea +lat_0={lat_0} +lon_0={lon_0} +datum=WGS84 +units=m +type=crs"
