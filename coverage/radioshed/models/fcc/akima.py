"""Akima's bivariate interpolation on a rectangular grid.

H. Akima, Communications of the ACM 17 (1974), 18-20: a bicubic patch on each cell, whose
derivatives at the corners are weighted means of the neighbouring differences.
"""

from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.jit.compiled import kernel

_EQUAL_SLOPES = 1e-7  # smaller differences between slopes are rounding errors
# From the values and slopes at both ends of a unit interval to the coefficients of its cubic.
_HERMITE = np.array([[1, 0, 0, 0], [0, 0, 1, 0], [-3, 3, -2, -1], [2, -2, 1, 1]], np.float64)


class Surface(NamedTuple):
    x: Floats
    y: Floats
    patches: Floats  # [cell in x, cell in y, power of x, power of y], on the unit square

    @classmethod
    def through(cls, x: Floats, y: Floats, z: Floats) -> "Surface":
        """`z` is [x, y]. One cell is added on every side, on which the surface goes on."""
        x, z = _with_outer_points(x, z)
        y, z = _with_outer_points(y, z.T)
        z, dx, dy = z.T, np.diff(x)[:, None], np.diff(y)[None, :]
        along_x, along_y = np.diff(z, axis=0) / dx, np.diff(z, axis=1) / dy
        before_x, before_y = _weights(along_x), _weights(along_y.T)
        z_x, z_y = _mean(along_x, before_x), _mean(along_y.T, before_y).T
        crossed = _extended(_extended(np.diff(along_x, axis=1).T / dy.T, 1).T, 1)
        z_xy = sum(
            weight_x * weight_y * crossed[i : i + len(x), j : j + len(y)]
            for i, weight_x in enumerate((before_x, 1.0 - before_x))
            for j, weight_y in enumerate((before_y.T, 1.0 - before_y.T))
        )

        def corners(values: Floats, scale: Floats) -> Floats:
            cells = np.lib.stride_tricks.sliding_window_view(values, (2, 2))
            return cells * scale[..., None, None]

        known = np.block(
            [
                [corners(z, np.ones((1, 1))), corners(z_y, dy)],
                [corners(z_x, dx), corners(np.asarray(z_xy), dx * dy)],
            ]
        )
        return cls(x, y, np.ascontiguousarray(_HERMITE @ known @ _HERMITE.T))

    def at(self, x: Floats, y: Floats) -> Floats:
        """For two flat arrays of one length."""
        return _evaluate(self.x, self.y, self.patches, x, y)


def _extended(slopes: Floats, count: int) -> Floats:
    """Beyond the table, slopes go on changing as they did last, along the first axis."""
    for _ in range(count):
        slopes = np.vstack([2.0 * slopes[0] - slopes[1], slopes, 2.0 * slopes[-1] - slopes[-2]])
    return slopes


def _with_outer_points(x: Floats, z: Floats) -> tuple[Floats, Floats]:
    """One more at each end of the first axis, as far away as the last but one cell is wide."""
    widths, slopes = np.diff(x), _extended(np.diff(z, axis=0) / np.diff(x)[:, None], 1)
    first, last = z[0] - widths[1] * slopes[0], z[-1] + widths[-2] * slopes[-1]
    return np.array([x[0] - widths[1], *x, x[-1] + widths[-2]]), np.vstack([first, z, last])


def _weights(slopes: Floats) -> Floats:
    """At each point, that of the slope before it: the more, the more the curve bends after it."""
    bends = np.abs(np.diff(_extended(slopes, 2), axis=0))
    after, both = bends[2:], bends[2:] + bends[:-2]
    return np.divide(after, both, out=np.full_like(both, 0.5), where=both >= _EQUAL_SLOPES)


def _mean(slopes: Floats, weight_before: Floats) -> Floats:
    slopes = _extended(slopes, 1)
    return weight_before * slopes[:-1] + (1.0 - weight_before) * slopes[1:]


@kernel
def _evaluate(knots_x: Floats, knots_y: Floats, patches: Floats, x: Floats, y: Floats) -> Floats:
    z = np.zeros(len(x))
    for p in range(len(z)):
        i, j = 0, 0
        for k in range(1, len(knots_x) - 1):
            i += knots_x[k] <= x[p]
        for k in range(1, len(knots_y) - 1):
            j += knots_y[k] <= y[p]
        u = (x[p] - knots_x[i]) / (knots_x[i + 1] - knots_x[i])
        v = (y[p] - knots_y[j]) / (knots_y[j + 1] - knots_y[j])
        for power in range(3, -1, -1):
            row = patches[i, j, power]
            z[p] = z[p] * u + (((row[3] * v + row[2]) * v + row[1]) * v + row[0])
    return z
