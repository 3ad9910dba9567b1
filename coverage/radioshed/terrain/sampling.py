"""Values of a layer along straight lines from a station."""

import functools
import math
from typing import NamedTuple, Protocol

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site, crs_of
from radioshed.geo.grid import Window
from radioshed.geo.mesh import KNOT_SPACING_M, Mesh, build_mesh, is_smooth, mesh_at, mesh_at_points
from radioshed.jit.compiled import kernel
from radioshed.terrain.blocks import Block
from radioshed.terrain.layers import Lattice
from radioshed.terrain.look_up import (
    EMPTY,
    LOADED,
    NOT_LOADED,
    WANTED,
    Curves,
    Tables,
    look_up,
    look_up_plain,
)

_EXACT_EVERY_M = 800.0  # a geodesic leaves its chord by a centimetre or so over this length
_SPARSE_KNOTS_FROM_M = 200_000.0  # of radius; they are right to 3 cm, and nine times as quick


class Lines(NamedTuple):
    """Lines of evenly spaced samples that start at the station."""

    azimuth_deg: Floats
    step_m: Floats
    counts: Integers

    @property
    def first(self) -> Integers:
        return np.cumsum(self.counts) - self.counts

    @property
    def size(self) -> int:
        return int(self.counts.sum())

    def through(self, mesh: Mesh) -> tuple[Floats, Floats]:
        return _cells_along(mesh, self, self.size)

    def distances_m(self) -> Floats:
        return _distances_m(self.step_m, self.counts, self.size)

    def polar(self) -> tuple[Floats, Floats]:
        """Azimuth and distance in metres of every sample."""
        return self.azimuth_deg.repeat(self.counts), self.distances_m()


class Points(NamedTuple):
    """Samples anywhere on the station's plane."""

    east_m: Floats
    north_m: Floats

    @property
    def size(self) -> int:
        return len(self.east_m)

    def through(self, mesh: Mesh) -> tuple[Floats, Floats]:
        return mesh_at_points(mesh, *self)

    def polar(self) -> tuple[Floats, Floats]:
        return np.degrees(np.arctan2(*self)), np.hypot(*self)


class Places(Protocol):
    @property
    def size(self) -> int: ...

    def through(self, mesh: Mesh) -> tuple[Floats, Floats]:
        """The columns and rows of a layer."""

    def polar(self) -> tuple[Floats, Floats]: ...


class BlockSource(Protocol):
    @property
    def is_interpolated(self) -> bool: ...
    @property
    def lattice(self) -> Lattice: ...
    @property
    def extent(self) -> Window: ...
    @property
    def block_side(self) -> int: ...
    def block(self, window: Window) -> Block | None: ...


class LayerSampler:
    """Samples one layer around one station, loading only the blocks that the samples touch."""

    def __init__(self, source: BlockSource, site: Site, radius_m: float) -> None:
        self.source, self._site, self._radius_m = source, site, radius_m
        self.mesh, reach = _mesh_of(source.lattice, site, radius_m)
        side = source.block_side
        top, left, bottom, right = reach.overlap(source.extent)
        self._blocks = Window(top - 1, left - 1, bottom, right).in_units_of(side)
        count = np.maximum(self._blocks.shape, 0).prod() + 1
        self._tables = Tables(
            self._blocks, np.full(count, NOT_LOADED, np.uint8), *np.zeros((2, count), np.uint64)
        )
        self._tables.state[-1] = EMPTY
        self.loaded: list[tuple[Window, Block]] = []

    def locate(self, window: Window, chosen: Booleans) -> tuple[Floats, Booleans]:
        """Longitude and latitude of some cells of a block, and which lie within the radius."""
        row, column = np.nonzero(chosen)
        lon, lat = self.source.lattice.lonlat_of(
            column + float(window.left), row + float(window.top)
        )
        is_within = np.hypot(*self._site.to_plane(lon, lat)) <= self._radius_m
        return np.column_stack([lon, lat]), is_within

    def fill(self, places: Places, values: Floats, flags: Integers) -> None:
        """Give the samples that are still NaN this layer's value and flags, where it has any."""
        if self._blocks.is_empty:
            return
        cells, side = places.through(self.mesh), self.source.block_side
        while look_up(*cells, self._tables, side, self.source.is_interpolated, values, flags):
            for number in np.flatnonzero(self._tables.state == WANTED).tolist():
                self._load(number)

    def plain_values(self, curves: "Curves") -> Floats | None:
        """What `fill` gives, in single precision; None unless all cells are loaded and known.

        Guided paths read most of their points here, in a third of the time.
        """
        values = np.empty(curves.number.shape, np.float32)
        is_plain = self.loaded and look_up_plain(
            curves, self._tables, self.source.block_side, values
        )
        return values if is_plain else None

    def _load(self, number: int) -> None:
        side, (row, column) = self.source.block_side, divmod(number, self._blocks.shape[1])
        top, left = (row + self._blocks.top) * side, (column + self._blocks.left) * side
        window = Window(top, left, top + side + 1, left + side + 1)
        block = self.source.block(window)
        self._tables.state[number] = EMPTY if block is None else LOADED
        if block is not None:
            values = np.ascontiguousarray(block.values, np.float32)
            flags = np.ascontiguousarray(block.flags, np.uint8)
            assert values.shape == flags.shape == window.shape
            self._tables.values[number], self._tables.flags[number] = (
                values.ctypes.data,
                flags.ctypes.data,
            )
            self.loaded.append((window, Block(values, flags)))


@functools.lru_cache(maxsize=16)
def _mesh_of(lattice: Lattice, site: Site, radius_m: float) -> tuple[Mesh, Window]:
    """From metres east and north of the station to the lattice's cells, and those it spans."""
    half_m = radius_m + KNOT_SPACING_M
    with np.errstate(invalid="ignore"):
        mesh = build_mesh(
            lambda east_m, north_m: lattice.cell_at(*site.from_plane(east_m, north_m), site.lon),
            (-half_m, -half_m, half_m, half_m),
            KNOT_SPACING_M * (3 if radius_m > _SPARSE_KNOTS_FROM_M else 1),
        )
    if not is_smooth(mesh):
        raise InputError(
            f"the raster's CRS, {crs_of(lattice.crs).name}, has a pole or an edge within reach of "
            f"{site.lat:g}, {site.lon:g}. Reduce the radius, or reproject the raster to a "
            "CRS made for that place."
        )
    return mesh, _reach_of(mesh)


def _reach_of(mesh: Mesh) -> Window:
    (left, right), (top, bottom) = (
        (np.fmin.reduce(axis, None), np.fmax.reduce(axis, None))
        for axis in np.moveaxis(mesh.knots, -1, 0)
    )
    if math.isnan(left + top):
        return Window(0, 0, 0, 0)
    return Window(math.floor(top), math.floor(left), math.ceil(bottom) + 1, math.ceil(right) + 1)


@kernel
def _distances_m(step_m: Floats, counts: Integers, size: int) -> Floats:
    distance_m, at = np.empty(size), 0
    for line in range(len(counts)):
        for i in range(counts[line]):
            distance_m[at + i] = i * step_m[line]
        at += counts[line]
    return distance_m


@kernel
def _cells_along(mesh: Mesh, lines: Lines, size: int) -> tuple[Floats, Floats]:
    column, row, at = np.empty(size), np.empty(size), 0
    for line in range(len(lines.counts)):
        count, step_m = lines.counts[line], lines.step_m[line]
        stride = int(min(max(_EXACT_EVERY_M / step_m, 1.0), 64.0))
        azimuth = math.radians(lines.azimuth_deg[line])
        east_m, north_m = step_m * math.sin(azimuth), step_m * math.cos(azimuth)
        far = mesh_at(mesh, 0.0, 0.0)
        for start in range(0, count, stride):
            near, far = far, mesh_at(mesh, (start + stride) * east_m, (start + stride) * north_m)
            across, down = (far[0] - near[0]) / stride, (far[1] - near[1]) / stride
            for i in range(min(stride, count - start)):
                place = np.uint32(at + start + i)
                column[place], row[place] = near[0] + i * across, near[1] + i * down
        at += count
    return column, row
