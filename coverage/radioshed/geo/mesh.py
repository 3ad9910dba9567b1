"""A smooth map between two planes, known exactly at knots and interpolated between them.

Calling pyproj for each sample would cost more than the physics. With knots 4 km apart, the
quadratic through the nearest nine is right to about a millimetre. Knots lie on whole
multiples of their spacing, so no value depends on how far the mesh extends.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.geo.geodesy import Box
from radioshed.jit.compiled import formula, kernel

KNOT_SPACING_M = 4000.0


class Mesh(NamedTuple):
    knots: Floats  # [row (y), column (x), the two mapped coordinates]
    spacing: float
    first_column: int
    first_row: int


def build_mesh(
    exact: Callable[[Floats, Floats], tuple[Floats, Floats]], box: Box, spacing: float
) -> Mesh:
    """The mesh of a function over a box of its arguments."""
    left, bottom = (math.floor(edge / spacing) - 1 for edge in box[:2])
    right, top = (math.ceil(edge / spacing) + 1 for edge in box[2:])
    x, y = np.meshgrid(np.arange(left, right + 1) * spacing, np.arange(bottom, top + 1) * spacing)
    knots = np.stack(exact(x, y), axis=-1)
    knots[~np.isfinite(knots)] = np.nan
    return Mesh(knots, float(spacing), left, bottom)


def is_smooth(mesh: Mesh) -> bool:
    """False if the map tears inside the mesh, as at a pole or at the edge of a world map."""
    for axis in (0, 1):
        steps = np.diff(mesh.knots, axis=axis)
        bends = np.linalg.norm(np.diff(steps, axis=axis), axis=-1)
        if (bends > 0.1 * np.linalg.norm(np.delete(steps, 0, axis), axis=-1)).any():
            return False
    return True


@formula
def _weights(offset: float) -> tuple[float, float, float]:
    return 0.5 * offset * (offset - 1.0), 1.0 - offset * offset, 0.5 * offset * (offset + 1.0)


@formula
def mesh_at(mesh: Mesh, x: float, y: float) -> tuple[float, float]:
    """The mapped point; outside the mesh, its edge is extrapolated."""
    x, y = x / mesh.spacing, y / mesh.spacing
    column = min(max(math.floor(x + 0.5) - mesh.first_column, 1), mesh.knots.shape[1] - 2)
    row = min(max(math.floor(y + 0.5) - mesh.first_row, 1), mesh.knots.shape[0] - 2)
    across, down = _weights(x - (column + mesh.first_column)), _weights(y - (row + mesh.first_row))
    u = v = 0.0
    for i in range(3):
        for k in range(3):
            knot_row, knot_column = np.uint32(row + i - 1), np.uint32(column + k - 1)
            u += down[i] * across[k] * mesh.knots[knot_row, knot_column, 0]
            v += down[i] * across[k] * mesh.knots[knot_row, knot_column, 1]
    return u, v


@kernel
def mesh_at_points(mesh: Mesh, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    u, v = np.empty(len(x)), np.empty(len(x))
    for i in range(len(x)):
        u[i], v[i] = mesh_at(mesh, x[i], y[i])
    return u, v
