"""Vector layers in a frame's pixels, with a bounded number of vertices."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import shapely

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.geo.geodesy import unproject
from radioshed.io.contours import contour_points
from radioshed.io.gpkg_reading import stored_layers
from radioshed.report.page.content import FileLayer, Outlines, Points
from radioshed.report.page.frame import Frame
from radioshed.report.palettes import Palette, palette_of

STEPS_A_PX = 256  # positions are whole numbers of these steps
MOST_VERTICES = 250_000
MOST_POINTS = 100_000
_FARTHEST_PX = 2**21  # keeps the steps within 32 bits
_FINEST_SNAP = 32
_MOST_NAMED_AREAS = 2000


class Lines(NamedTuple):
    steps: Integers  # column and row of each vertex
    line: Integers  # which line it is on
    feature: Integers  # and which feature that is a part of

    def snapped(self, snap: int) -> "Lines":
        """On a lattice, without repeated vertices, and without the lines that shrink to a spot."""
        steps = (self.steps + snap // 2) // snap * snap
        is_first = np.diff(self.line, prepend=-1) != 0
        moves = np.diff(steps, axis=0, prepend=0).any(axis=1) & ~is_first
        is_kept = (moves | is_first) & np.isin(self.line, self.line[moves], kind="table")
        return Lines(steps[is_kept], self.line[is_kept], self.feature[is_kept])

    def within(self, most_vertices: int, snap: int) -> tuple["Lines", int]:
        """Snap to coarser lattices until few enough vertices are left; also returns the spacing."""
        lines = self
        while len(lines.steps) > most_vertices:
            snap *= 2
            lines = lines.snapped(snap)
        return lines, snap


@dataclass(frozen=True)
class LineLayer:
    title: str
    lines: Lines
    colour: str
    is_shown: bool
    is_dashed: bool = False
    labels: Sequence[str] = ()  # of each feature, if they are polygons
    snap: int = _FINEST_SNAP
    is_filled: bool = False
    anchors: Integers | None = None  # where each feature's label stands, if they are named

    @property
    def is_simplified(self) -> bool:
        return self.snap > STEPS_A_PX // 2

    def halved(self) -> Self:
        lines, snap = self.lines.within(len(self.lines.steps) // 2, self.snap)
        return replace(self, lines=lines, snap=snap)


@dataclass(frozen=True)
class PointLayer:
    source: Points
    steps: Integers
    labels: Sequence[str]
    values: Floats | None
    palette: Palette | None
    is_simplified: bool

    @property
    def title(self) -> str:
        return self.source.title

    @property
    def is_shown(self) -> bool:
        return self.source.is_shown

    @property
    def alarms(self) -> Booleans:
        if self.values is None or self.source.alarm_below is None:
            return np.zeros(len(self.steps), bool)
        return self.values < self.source.alarm_below

    def halved(self) -> Self:
        values = None if self.values is None else self.values[1::2]
        fewer = replace(self, steps=self.steps[1::2], labels=self.labels[1::2], values=values)
        return replace(fewer, is_simplified=True)


def positions_of(layer: Points | Outlines | FileLayer) -> Floats:
    """Longitudes and latitudes that span a layer, as two rows."""
    if isinstance(layer, Points):
        return np.array([np.ravel(layer.lon), np.ravel(layer.lat)], float)
    spans = [np.empty((2, 0))]
    for batch in _batches(layer):
        x, y = shapely.get_coordinates(shapely.envelope(batch.shapes)).T
        spans.append(np.array(unproject(batch.crs, x, y)))
    return np.concatenate(spans, axis=1)


def placed(layer: Points | Outlines | FileLayer, frame: Frame) -> PointLayer | LineLayer:
    if isinstance(layer, Points):
        return _placed_points(layer, frame)
    lines = Lines(np.empty((0, 2), np.int64), np.empty(0, np.int64), np.empty(0, np.int64))
    labels: list[str] = []
    anchors: list[Integers] = [np.empty((0, 2), np.int64)]
    snap, features, are_polygons = _FINEST_SNAP, 0, False
    for batch in _batches(layer):
        parts, feature = shapely.get_parts(batch.shapes, return_index=True)
        dimensions = shapely.get_dimensions(parts)
        are_polygons |= bool((dimensions == 2).any())
        rings, part = shapely.get_rings(parts, return_index=True)
        feature = np.append(feature[part], feature[dimensions == 1])
        xy, line = shapely.get_coordinates(
            np.append(rings, parts[dimensions == 1]), return_index=True
        )
        steps, is_real = _steps(*frame.pixel_at(*xy.T, crs=batch.crs))
        line, first_line = line[is_real], int(lines.line.max(initial=-1)) + 1
        added = Lines(steps, line + first_line, feature[line] + features).snapped(snap)
        lines = Lines(*map(np.concatenate, zip(lines, added, strict=True)))
        lines, snap = lines.within(MOST_VERTICES, snap)
        labels += batch.labels
        features += len(batch.shapes)
        if isinstance(layer, FileLayer) and batch.labels and features <= _MOST_NAMED_AREAS:
            inner = shapely.bounds(shapely.point_on_surface(batch.shapes))[:, :2]
            pixels = np.nan_to_num(frame.pixel_at(*inner.T, crs=batch.crs), nan=_FARTHEST_PX)
            anchors.append(_steps(*pixels)[0])
    style = layer.colour, layer.is_shown, layer.is_dashed
    is_filled = isinstance(layer, Outlines) and layer.is_filled
    found = LineLayer(layer.title, lines, *style, labels if are_polygons else (), snap, is_filled)
    places = np.concatenate(anchors)
    return replace(found, anchors=places) if 0 < len(places) == len(found.labels) else found


def contours(values: Floats, frame: Frame, levels: Sequence[float]) -> Iterator[tuple[Lines, int]]:
    """The lines of each level, and their snap. `values` spans the frame, and may be thinned."""
    if min(values.shape) < 2 or not levels:
        return
    px_a_cell = np.array(frame.shape[::-1]) / values.shape[::-1]
    for points, line in contour_points(values, levels):
        snap = _FINEST_SNAP * round(px_a_cell.max())
        steps = np.rint((points + 0.5) * (px_a_cell * STEPS_A_PX / snap)).astype(np.int64) * snap
        yield Lines(steps, line, np.zeros_like(line)).within(MOST_VERTICES, snap)


def _placed_points(points: Points, frame: Frame) -> PointLayer:
    steps, is_real = _steps(*frame.pixel_at(*positions_of(points)))
    stride = max(-(-len(steps) // MOST_POINTS), 1)
    kept = np.flatnonzero(is_real)[::stride]
    values = palette = None
    if points.values is not None:
        values = np.asarray(points.values, float)[kept]
        known = values[np.isfinite(values)]
        span = (known.min(), known.max()) if len(known) else None
        palette = points.palette or palette_of("", value_range=span)
    all_labels = list(points.labels)
    labels = [str(all_labels[each]) for each in kept] if all_labels else []
    return PointLayer(points, steps[::stride], labels, values, palette, stride > 1)


def _steps(column: Floats, row: Floats) -> tuple[Integers, np.ndarray]:
    """In steps, the positions that the frame's CRS can show, and a mask that selects them."""
    pixels = np.column_stack([column, row])
    is_real = np.isfinite(pixels).all(axis=1)
    pixels = np.clip(pixels[is_real], -_FARTHEST_PX, _FARTHEST_PX)
    return np.rint(pixels * STEPS_A_PX).astype(np.int64), is_real


def _batches(layer: Outlines | FileLayer) -> Iterator[Outlines]:
    if isinstance(layer, Outlines):
        if len(layer.shapes):
            yield replace(layer, labels=list(map(str, layer.labels)))
        return
    stored, field = stored_layers(Path(layer.path))[layer.layer], layer.label_field
    for shapes, rows in stored.batches():
        labels = ["" if row[field] is None else str(row[field]) for row in rows] if field else []
        yield Outlines(layer.title, list(shapes), labels, stored.crs)
