"""A mosaic halved again and again, so that shapes can be traced in tiles and joined.

A vertex then takes part in a number of joins that grows only with the logarithm of the area.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import shapely
from affine import Affine

from radioshed.arrays import Floats
from radioshed.geo.grid import Window

TRACED_PX = 1280  # the greatest side of a tile that is traced at once


@dataclass(frozen=True)
class Part:
    """A window of a mosaic, counted from the mosaic's corner."""

    window: Window
    whole: Window
    transform: Affine

    @classmethod
    def of(cls, shape: tuple[int, int], transform: Affine) -> Self:
        """The whole of a mosaic."""
        return cls(Window(0, 0, *shape), Window(0, 0, *shape), transform)

    def halves(self) -> tuple[Self, ...]:
        """None for a tile."""
        top, left, bottom, right = self.window
        if max(self.window.shape) <= TRACED_PX:
            return ()
        if bottom - top > right - left:
            row = (top + bottom) // 2
            windows = Window(top, left, row, right), Window(row, left, bottom, right)
        else:
            column = (left + right) // 2
            windows = Window(top, left, bottom, column), Window(top, column, bottom, right)
        return tuple(replace(self, window=window) for window in windows)

    def placed(self, pixels: Floats) -> Floats:
        """Columns and rows of this part in the CRS. A point has the same bits from every part."""
        at, xy = self.transform, np.empty(pixels.shape)
        xy[:, 0] = (pixels[:, 0] + self.window.left) * at.a + at.c
        xy[:, 1] = (pixels[:, 1] + self.window.top) * at.e + at.f
        return xy

    def meets_the_rest(self, shapes: np.ndarray) -> np.ndarray:
        """Which shapes reach an edge of this part beyond which the mosaic goes on."""
        (left, top), (right, bottom) = self.placed(np.array([(0, 0), self.window.shape[::-1]]))
        edges = np.where(np.not_equal(self.window, self.whole), [top, left, bottom, right], np.nan)
        bounds = shapely.bounds(shapes)
        is_on_edge = np.isin(bounds[:, 1::2], edges[::2]) | np.isin(bounds[:, ::2], edges[1::2])
        return is_on_edge[:, 0] | is_on_edge[:, 1]
