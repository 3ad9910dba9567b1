"""The plane on which a map is drawn: columns and rows of a grid in some CRS."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from affine import Affine

from radioshed.arrays import Floats
from radioshed.geo.geodesy import GEOD, LONLAT, crs_of, project, unproject
from radioshed.geo.grid import fitting_crs

_FITTED_SIDE_PX = 1000
_LEAST_FITTED_M = 1000.0


@dataclass(frozen=True)
class Frame:
    crs: str
    transform: Affine
    shape: tuple[int, int]

    @classmethod
    def around(cls, lon: Floats, lat: Floats) -> Self:
        """One that holds these positions with a margin, for a map without rasters."""
        crs = fitting_crs(lon, lat)
        xy = np.array(project(crs, lon, lat, 0.0))
        xy = xy[:, np.isfinite(xy).all(axis=0)]
        (x, y), spans_m = (xy.min(axis=1) + xy.max(axis=1)) / 2.0, np.ptp(xy, axis=1)
        size_m = 1.2 * max(*spans_m, _LEAST_FITTED_M) / _FITTED_SIDE_PX
        width, height = np.maximum(1.2 * spans_m / size_m, 0.7 * _FITTED_SIDE_PX).astype(int)
        left, top = x - size_m * width / 2.0, y + size_m * height / 2.0
        return cls(crs, Affine(size_m, 0.0, left, 0.0, -size_m, top), (int(height), int(width)))

    def pixel_at(self, x: Floats, y: Floats, *, crs: str = LONLAT) -> tuple[Floats, Floats]:
        """Column and row, with whole numbers at the corners of pixels."""
        grid = self.transform
        if crs != self.crs and (crs == LONLAT or crs_of(crs) != crs_of(self.crs)):
            centre_x = grid.c + grid.a * self.shape[1] / 2.0
            x, y = project(self.crs, *unproject(crs, x, y), centre_x)
        return (x - grid.c) / grid.a, (y - grid.f) / grid.e

    def lonlat_at(self, column: Floats, row: Floats) -> tuple[Floats, Floats]:
        """NaN where the CRS shows nothing."""
        grid = self.transform
        lon, lat = unproject(self.crs, grid.c + column * grid.a, grid.f + row * grid.e)
        is_real = np.abs(lat) <= 90.0
        return np.where(is_real, lon, np.nan), np.where(is_real, lat, np.nan)

    @cached_property
    def pixel_m(self) -> tuple[float, float]:
        """The width and height on the ground of the middle pixel."""
        return tuple(self._steps_from_middle[1].tolist())

    @cached_property
    def north(self) -> tuple[float, float]:
        """True north at the middle, as a unit step to the right and down."""
        return tuple(np.cos(np.radians(self._steps_from_middle[0])).tolist())

    @property
    def aspect(self) -> float:
        """How wide a pixel is drawn for its height, so that a grid in degrees is not stretched."""
        return self.pixel_m[0] / self.pixel_m[1]

    @cached_property
    def _steps_from_middle(self) -> tuple[Floats, Floats]:
        row, column = np.array(self.shape) / 2.0
        here = self.lonlat_at(np.full(2, column), np.full(2, row))
        azimuth_deg, _, distance_m = GEOD.inv(
            *here, *self.lonlat_at(column + np.array([0.5, 0.0]), row + np.array([0.0, 0.5]))
        )
        return azimuth_deg, 2.0 * distance_m
