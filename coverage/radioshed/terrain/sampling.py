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
from radioshed.jit.compiled import formula, kernel
from radioshed.terrain.blocks import Block
from radioshed.terrain.layers import Lattice

_EXACT_EVERY_M = 800.0  # a geodesic leaves its chord by a centimetre or so over this length
_NOT_LOADED, _WANTED, _EMPTY = -1, -2, -3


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


Places = Lines | Points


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
        self.mesh = _mesh_of(source.lattice, site, radius_m)
        side = source.block_side
        top, left, bottom, right = _reach_of(self.mesh).overlap(source.extent)
        self._blocks = Window(top - 1, left - 1, bottom, right).in_units_of(side)
        self._slots = np.full(np.maximum(self._blocks.shape, 0).prod() + 1, _NOT_LOADED, np.int32)
        self._slots[-1] = _EMPTY
        self._values = np.empty((16, side + 1, side + 1), np.float32)
        self._flags = np.empty(self._values.shape, np.uint8)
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
        while _look_up(*cells, self._tables(), side, self.source.is_interpolated, values, flags):
            for number in np.flatnonzero(self._slots == _WANTED).tolist():
                self._load(number)

    def _tables(self) -> "_Tables":
        return _Tables(self._blocks, self._slots, self._values.ravel(), self._flags.ravel())

    def _load(self, number: int) -> None:
        side, (row, column) = self.source.block_side, divmod(number, self._blocks.shape[1])
        top, left = (row + self._blocks.top) * side, (column + self._blocks.left) * side
        window = Window(top, left, top + side + 1, left + side + 1)
        block = self.source.block(window)
        if block is None:
            self._slots[number] = _EMPTY
            return
        slot = len(self.loaded)
        if slot == len(self._values):
            self._values = np.concatenate([self._values, np.empty_like(self._values)])
            self._flags = np.concatenate([self._flags, np.empty_like(self._flags)])
        self._values[slot], self._flags[slot] = block
        self._slots[number] = slot
        self.loaded.append((window, block))


@functools.lru_cache(maxsize=16)
def _mesh_of(lattice: Lattice, site: Site, radius_m: float) -> Mesh:
    """From metres east and north of the station to the lattice's columns and rows."""
    half_m = radius_m + KNOT_SPACING_M
    with np.errstate(invalid="ignore"):
        mesh = build_mesh(
            lambda east_m, north_m: lattice.cell_at(*site.from_plane(east_m, north_m), site.lon),
            (-half_m, -half_m, half_m, half_m),
            KNOT_SPACING_M,
        )
    if not is_smooth(mesh):
        raise InputError(
            f"the raster's CRS, {crs_of(lattice.crs).name}, has a pole or an edge within reach of "
            f"{site.lat:g}, {site.lon:g}. Reduce the radius, or reproject the raster to a "
            "CRS made for that place."
        )
    return mesh


def _reach_of(mesh: Mesh) -> Window:
    known = mesh.knots[~np.isnan(mesh.knots).any(axis=-1)]
    if not len(known):
        return Window(0, 0, 0, 0)
    (left, top), (right, bottom) = known.min(axis=0), known.max(axis=0)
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


@formula
def _between_known(corners: tuple[float, ...], down: float, across: float) -> float:
    """Bilinear over those of the four cells that have a value, for the edge of the data."""
    total = total_weight = 0.0
    for k in range(4):
        if not math.isnan(corners[k]):
            weight = (down if k // 2 else 1.0 - down) * (across if k % 2 else 1.0 - across)
            total, total_weight = total + weight * corners[k], total_weight + weight
    return total / total_weight


class _Tables(NamedTuple):
    """The loaded blocks. Blocks, and the cells of a block, are counted row by row."""

    blocks: Window
    slots: Integers  # of each block, and last of all that lies outside them
    values: Floats  # slot by slot
    flags: Integers


@formula
def _block_at(blocks: Window, side: int, column: float, row: float) -> tuple[int, float, float]:
    """The number of the block that holds a place, and its first column and row."""
    top, left, bottom, right = blocks
    across, down = np.floor(column / side), np.floor(row / side)
    if top <= down < bottom and left <= across < right:
        return int((down - top) * (right - left) + across - left), across * side, down * side
    return (bottom - top) * (right - left), math.nan, math.nan


@kernel
def _look_up(
    column: Floats,
    row: Floats,
    tables: _Tables,
    side: int,
    is_interpolated: bool,
    values: Floats,
    flags: Integers,
) -> bool:
    """Fill what the loaded blocks allow; mark the others that are wanted, and say if any are."""
    blocks, slots, cells, cell_flags = tables
    is_wanting, width, slot, left, top = False, side + 1, _EMPTY, math.nan, math.nan
    for i in range(len(values)):
        if not math.isnan(values[i]):
            continue
        x, y = column[i] - left, row[i] - top
        if not ((min(x, y) >= 0.0) & (x < side) & (y < side)):  # seldom: samples lie in lines
            block, left, top = _block_at(blocks, side, column[i], row[i])
            if slots[block] == _NOT_LOADED:
                slots[block], is_wanting = _WANTED, True
            slot, x, y = slots[block], column[i] - left, row[i] - top
            x, y = min(x, side - 1e-9), min(y, side - 1e-9)  # against rounding, just under 0
        if slot < 0:
            continue
        across, down = x - np.floor(x), y - np.floor(y)
        cell = (slot * width + int(y)) * width + int(x)
        # Indices without a sign are faster.
        nearest = np.uint64(cell + width * (down >= 0.5) + (across >= 0.5))
        value: float = np.float64(cells[nearest])
        if math.isnan(value):
            flags[i] |= cell_flags[nearest]
            continue
        if is_interpolated:
            corners = (
                np.float64(cells[np.uint64(cell)]),
                np.float64(cells[np.uint64(cell + 1)]),
                np.float64(cells[np.uint64(cell + width)]),
                np.float64(cells[np.uint64(cell + width + 1)]),
            )
            upper = corners[0] + across * (corners[1] - corners[0])
            value = upper + down * (corners[2] + across * (corners[3] - corners[2]) - upper)
            if math.isnan(value):
                value = _between_known(corners, down, across)
        values[i], flags[i] = value, cell_flags[nearest]
    return is_wanting
