"""A mosaic split recursively into halves, so that shapes can be traced in tiles and joined.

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
class MosaicPart:
    """A window of a mosaic, counted from the mosaic's corner."""

    window: Window
    whole: Window
    transform: Affine

    @classmethod
    def of(cls, shape: tuple[int, int], transform: Affine) -> Self:
        """The whole of a mosaic."""
        return cls(Window(0, 0, *shape), Window(0, 0, *shape), transform)

    def halves(self) -> tuple[Self, ...]:
        """Its two halves; empty if it is small enough to be traced at once."""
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

    def to_crs(self, pixels: Floats) -> Floats:
        """Convert columns and rows of this part. Every part gives a point the same coordinates."""
        at, xy = self.transform, np.empty(pixels.shape)
        xy[:, 0] = (pixels[:, 0] + self.window.left) * at.a + at.c
        xy[:, 1] = (pixels[:, 1] + self.window.top) * at.e + at.f
        return xy

    def touches_inner_edge(self, shapes: np.ndarray) -> np.ndarray:
        """Which shapes touch an edge that this part shares with another part."""
        (left, top), (right, bottom) = self.to_crs(np.array([(0, 0), self.window.shape[::-1]]))
        edges = np.where(np.not_equal(self.window, self.whole), [top, left, bottom, right], np.nan)
        bounds = shapely.bounds(shapes)
        is_on_edge = np.isin(bounds[:, 1::2], edges[::2]) | np.isin(bounds[:, ::2], edges[1::2])
        return is_on_edge[:, 0] | is_on_edge[:, 1]
