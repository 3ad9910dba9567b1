"""The exact outlines of a set of pixels, without seams, and without holding a whole mosaic.

GDAL traces each tile; given the mosaic, it would keep every polygon in memory. One that ends
inside its tile is done. Of one that crosses the tile's edge, only the outer ring stays in memory
to be joined with its neighbours. No later join can alter its holes, so they are kept on disk.
"""

import os
import struct
import tempfile
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
import rasterio.features
import shapely

from radioshed.arrays import Floats
from radioshed.geo.grid import Window
from radioshed.io.mosaic_parts import MosaicPart
from radioshed.io.mosaics import Mosaic
from radioshed.io.ring_joins import Ring, join_rings, signed_area

MOST_POLYGON_BYTES = 900_000_000  # SQLite holds no value over 1 GB
_WKB_POLYGON = struct.Struct("<BII")  # little-endian, the type, the number of rings


class _Holes(NamedTuple):
    """Rings in the spool file, as they are written in WKB."""

    start: int
    size_bytes: int
    rings: int


@dataclass(frozen=True)
class SpooledPolygon:
    """A polygon whose holes are on disk; it can be read only until `trace_class` has finished."""

    outer: Ring
    holes: list[_Holes]
    spool: IO[bytes]
    mosaic: MosaicPart

    @property
    def box(self) -> shapely.Polygon:
        span = np.array([self.outer.min(axis=0), self.outer.max(axis=0)])
        return shapely.box(*self.mosaic.to_crs(span).flat)

    @property
    def hole_bytes(self) -> int:
        return sum(each.size_bytes for each in self.holes)

    def wkb(self) -> tuple[int, Iterator[bytes]]:
        """The size of its WKB in bytes, and the WKB in pieces."""
        rings = 1 + sum(each.rings for each in self.holes)
        head = _WKB_POLYGON.pack(1, 3, rings) + _ring_wkb(self.mosaic.to_crs(self.outer))
        return len(head) + self.hole_bytes, chain([head], map(self._read, self.holes))

    def _read(self, holes: _Holes) -> bytes:
        self.spool.seek(holes.start)
        return self.spool.read(holes.size_bytes)


Traced = np.ndarray | SpooledPolygon


def trace_class(mosaic: Mosaic, code: int, scratch: Path | None = None) -> Iterator[Traced]:
    """Valid polygons of the pixels that hold a code; those that meet only at a corner are apart."""
    with tempfile.TemporaryFile(dir=scratch) as spool:
        yield from _trace(lambda window: mosaic.read(window) == code, mosaic.whole, spool)


def gathered(traced: Iterator[Traced]) -> np.ndarray:
    """All the polygons in memory."""
    batches = [
        each if isinstance(each, np.ndarray) else shapely.from_wkb([b"".join(each.wkb()[1])])
        for each in traced
    ]
    return np.concatenate([np.empty(0, object), *batches])


def _trace(
    is_inside: Callable[[Window], np.ndarray], part: MosaicPart, spool: IO[bytes]
) -> Generator[Traced, None, list[SpooledPolygon]]:
    """Yields the polygons that end inside the part, and returns the others."""
    mosaic = replace(part, window=part.whole)
    if not (halves := part.halves()):
        polygons = _polygons_of_tile(is_inside(part.window), part)
        is_unfinished = part.touches_inner_edge(polygons)
        yield polygons[~is_unfinished]
        return [_spooled(polygon, spool, mosaic) for polygon in polygons[is_unfinished]]
    pieces = yield from _trace(is_inside, halves[0], spool)
    pieces += yield from _trace(is_inside, halves[1], spool)
    top, left = halves[1].window[:2]
    axis, seam = (1, top) if left == part.window.left else (0, left)
    joined = []
    for numbers, outer, holes in join_rings([piece.outer for piece in pieces], axis, seam):
        members = [pieces[number] for number in numbers]
        if sum(member.hole_bytes for member in members) > MOST_POLYGON_BYTES:
            yield from members
            continue
        stored = [each for member in members for each in member.holes]
        stored += _store(map(mosaic.to_crs, holes), spool)
        joined.append(SpooledPolygon(outer, stored, spool, mosaic))
    is_unfinished = part.touches_inner_edge(np.array([each.box for each in joined], object))
    yield from (each for each, is_open in zip(joined, is_unfinished, strict=True) if not is_open)
    return [each for each, is_open in zip(joined, is_unfinished, strict=True) if is_open]


def _polygons_of_tile(is_inside: np.ndarray, part: MosaicPart) -> np.ndarray:
    if not is_inside.any():
        return np.empty(0, object)
    traced = rasterio.features.shapes(is_inside.view(np.uint8), is_inside, connectivity=4)
    polygons = [shape["coordinates"] for shape, _ in traced]
    rings = list(chain.from_iterable(polygons))
    pixels = np.fromiter(chain.from_iterable(chain.from_iterable(rings)), float).reshape(-1, 2)
    offsets = tuple(np.cumsum([0, *map(len, parts)]) for parts in (rings, polygons))
    return shapely.from_ragged_array(shapely.GeometryType.POLYGON, part.to_crs(pixels), offsets)


def _spooled(polygon: shapely.Polygon, spool: IO[bytes], mosaic: MosaicPart) -> SpooledPolygon:
    outer, *holes = (shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(polygon))
    ring = np.rint(np.column_stack(~mosaic.transform * tuple(outer.T))).astype(np.int32)
    ring = ring if signed_area(ring) > 0 else ring[::-1]
    return SpooledPolygon(ring, _store(holes, spool), spool, mosaic)


def _store(holes: Iterable[Floats], spool: IO[bytes]) -> list[_Holes]:
    if not (rings := list(map(_ring_wkb, holes))):
        return []
    start = spool.seek(0, os.SEEK_END)
    return [_Holes(start, spool.write(b"".join(rings)), len(rings))]


def _ring_wkb(corners: Floats) -> bytes:
    closed = np.concatenate([corners, corners[:1]], dtype="<f8")
    return struct.pack("<I", len(closed)) + closed.tobytes()
