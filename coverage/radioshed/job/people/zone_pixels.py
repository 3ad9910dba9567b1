"""Polygons on a grid: their parts on each tile, and the area and people of each pixel."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from radioshed.arrays import Floats
from radioshed.geo.geodesy import lonlat_box
from radioshed.geo.grid import Grid, Window
from radioshed.geo.overlaps import covered_shares, parts_near, polygons_of
from radioshed.job.people.population import Population

TILE_PX = 512
SLIVER = 1e-6  # of a pixel, or of a zone: what projecting an outline may leave over


class ZonePart(NamedTuple):
    """What a tile needs of one polygon."""

    number: int
    shape: shapely.Geometry  # in degrees
    pixels: shapely.Geometry  # in columns and rows, cut to the tile


def parts_by_tile(shapes: Sequence[shapely.Geometry], grid: Grid) -> dict[Window, list[ZonePart]]:
    parts = defaultdict(list)
    for number, shape in enumerate(shapes):
        for window, piece in by_tile(in_pixels(shape, grid)[0], grid.window):
            if not _window_of(piece).overlap(window).is_empty:
                parts[window].append(ZonePart(number, shape, piece))
    return dict(sorted(parts.items()))


def weights_of(
    part: ZonePart, grid: Grid, window: Window, population: Population | None
) -> tuple[Window, Floats]:
    """The part's own window on the tile, and there [covered share, km² or people; row, column]."""
    own = _window_of(part.pixels).overlap(window)
    covered, cut = covered_shares(part.pixels, own), grid.cut(own)
    people = population.people_within(part.shape, cut, covered) if population else 0.0 * covered
    return own, np.stack([covered, covered * np.nan_to_num(cut.pixel_areas_m2()) / 1e6, people])


def in_pixels(shape: shapely.Geometry, grid: Grid) -> tuple[shapely.Geometry, bool]:
    """The part near the map in columns and rows, and whether all of it lies on the map."""
    height, width = grid.window.shape
    west, north = grid.transform * (0, 0)
    east, south = grid.transform * (width, height)
    near = parts_near(shape, lonlat_box(grid.crs, (west, south, east, north)))
    parts = shapely.transform(
        np.concatenate([np.empty(0, object), *map(polygons_of, near)]),
        lambda xy: np.column_stack(grid.pixel_at(xy[:, 0], xy[:, 1])),
    )
    # A shape around a pole has a slit, which clipping cannot take.
    parts = polygons_of(shapely.make_valid(parts, method="structure"))
    if not len(parts):
        return shapely.Polygon(), False
    left, top, right, bottom = shapely.total_bounds(parts)
    room = grid.window
    overhang = max(room.left - left, room.top - top, right - room.right, bottom - room.bottom)
    is_all_near = sum(each.area for each in near) > (1.0 - SLIVER) * shape.area
    return shapely.multipolygons(parts), is_all_near and overhang < 1e-3


def by_tile(pixels: shapely.Geometry, whole: Window) -> list[tuple[Window, shapely.Geometry]]:
    if pixels.is_empty or (around := _window_of(pixels).overlap(whole)).is_empty:
        return []
    pieces = [
        (w, shapely.clip_by_rect(pixels, w.left - 1, w.top - 1, w.right + 1, w.bottom + 1))
        for w in whole.tiles(TILE_PX, meeting=around)
    ]
    return [(window, piece) for window, piece in pieces if piece.area > 0.0]


def _window_of(pixels: shapely.Geometry) -> Window:
    left, top, right, bottom = np.floor(np.clip(pixels.bounds, -1e15, 1e15)).astype(int).tolist()
    return Window(top, left, bottom + 1, right + 1)
