"""Contours of a mosaic, traced a tile at a time and joined."""

from collections.abc import Generator, Iterator, Sequence
from typing import Any

import contourpy
import numpy as np
import shapely
from affine import Affine

from radioshed.arrays import Floats, Integers
from radioshed.geo.grid import Window
from radioshed.io.mosaic_parts import MosaicPart
from radioshed.io.mosaics import Mosaic

_VERTEX_DECIMALS = 4  # of a pixel; makes the ends of lines on a tile's edge equal


def trace_contours(field: Mosaic, levels: Sequence[float]) -> Iterator[tuple[float, np.ndarray]]:
    """Lines through the points where the field, linear between pixel centres, has each level."""
    height, width = field.whole.window.shape
    if levels and min(height, width) > 1:  # the corners of cells are the centres of pixels
        at_centres = field.whole.transform * Affine.translation(0.5, 0.5)
        yield from _contours(field, MosaicPart.of((height - 1, width - 1), at_centres), levels)


def contour_points(values: Floats, levels: Sequence[float]) -> Iterator[tuple[Floats, Integers]]:
    """For each level, the column and row of every vertex, and the number of its line."""
    tracer: Any = contourpy.contour_generator(z=values, line_type="ChunkCombinedOffset")
    for level in levels:
        (points,), (offsets,) = tracer.lines(level)
        if points is None:
            points, offsets = np.empty((0, 2)), np.zeros(1, int)
        yield points, np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))


def _contours(
    field: Mosaic, part: MosaicPart, levels: Sequence[float]
) -> Generator[tuple[float, np.ndarray], None, list[np.ndarray]]:
    """Yields the lines that end inside the part, and returns the others of each level."""
    if halves := part.halves():
        first = yield from _contours(field, halves[0], levels)
        second = yield from _contours(field, halves[1], levels)
        found: Iterator[np.ndarray] = map(_joined, first, second)
    else:
        found = _contours_of_tile(field, part, levels)
    unfinished = []
    for level, lines in zip(levels, found, strict=True):
        is_unfinished = part.touches_inner_edge(lines) & ~shapely.is_closed(lines)
        yield level, lines[~is_unfinished]
        unfinished.append(lines[is_unfinished])
    return unfinished


def _contours_of_tile(
    field: Mosaic, part: MosaicPart, levels: Sequence[float]
) -> Iterator[np.ndarray]:
    top, left, bottom, right = part.window
    values = field.read(Window(top, left, bottom + 1, right + 1))
    if np.isnan(values).all():  # as between the stations of a sparse network
        values = values[:2, :2]
    for points, line in contour_points(values, levels):
        xy = part.to_crs(np.round(points, _VERTEX_DECIMALS))
        lines = np.asarray(shapely.linestrings(xy, indices=line))
        yield lines[shapely.length(lines) > 0.0]


def _joined(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    lines = np.concatenate([first, second])
    return shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines), directed=True))
