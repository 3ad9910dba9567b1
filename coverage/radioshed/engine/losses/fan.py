"""The fan of radials around a station, and where receivers and their own profiles lie in it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.geo.mesh import Mesh
from radioshed.geo.polar import Polar
from radioshed.jit.compiled import formula, kernel
from radioshed.models.guide import Cells, bilinear
from radioshed.models.paths import FIRST_RECEIVER
from radioshed.terrain.look_up import Curves
from radioshed.terrain.sampling import Lines

# Smaller wedges cost calls from Python, and larger ones leave the processor's cache.
_SAMPLES_PER_WEDGE, _SAMPLES_PER_RECEIVER = 140_000, 2
_FEWEST_RADIALS_PER_WEDGE = 16  # neighbouring wedges both walk the radial between them
_FEWEST_RADIALS = 256
_STEP_GRAIN_KM = 2.0**-40


def radial_count_for(radius_m: float, spacing_m: float) -> int:
    """Enough for that spacing at the rim, with a radial toward each cardinal point."""
    return max(4 * math.ceil(math.pi / 2.0 * radius_m / spacing_m), _FEWEST_RADIALS)


@formula
def own_steps(distance_m: float, step_m: float) -> tuple[np.int32, float]:
    """The number of steps on a receiver's own profile, and their length in km.

    Multiples of that length are exact, so rounding cannot move a sample across 0.2 of the path,
    where the mean terrain of P.1546 begins.
    """
    steps = max(np.rint(distance_m / step_m), FIRST_RECEIVER)
    return np.int32(steps), np.rint(distance_m / steps / 1000.0 / _STEP_GRAIN_KM) * _STEP_GRAIN_KM


@kernel
def steps_of(distance_m: Floats, step_m: float) -> tuple[Integers, Floats]:
    steps, step_km = np.empty(len(distance_m), np.int32), np.empty(len(distance_m))
    for p in range(len(steps)):
        steps[p], step_km[p] = own_steps(distance_m[p], step_m)
    return steps, step_km


@dataclass(frozen=True, eq=False)
class Wedge:
    """Some radials of a fan, all of one length, and the receivers between them."""

    lines: Lines
    turn_rad: float  # from one radial to the next
    cells: Cells
    _terms: dict[int, Floats] = field(default_factory=dict)
    _mapped: dict[int, tuple[Floats, Floats]] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return self.lines.size

    def through(self, mesh: Mesh) -> tuple[Floats, Floats]:
        if id(mesh) not in self._mapped:
            self._mapped[id(mesh)] = self.lines.through(mesh)
        return self._mapped[id(mesh)]

    def polar(self) -> tuple[Floats, Floats]:
        return self.lines.polar()

    def cubics(self, mesh: Mesh) -> Floats:
        """Each receiver's path on a layer: a cubic in its steps, as [axis, power, receiver]."""
        if id(mesh) not in self._terms:
            (column, row), size = self.through(mesh), np.uint64(self.lines.counts[0])
            self._terms[id(mesh)] = _cubics(column, row, size, self.turn_rad, self.cells)
        return self._terms[id(mesh)]


class OwnPoints(NamedTuple):
    """Points of the own profiles of a wedge's receivers, or of some, as [point, receiver]."""

    wedge: Wedge
    number: Integers
    which: Integers | None

    @property
    def size(self) -> int:
        return self.number.size

    def curves(self, mesh: Mesh) -> Curves:
        terms, (column, row) = self.wedge.cubics(mesh), self.wedge.through(mesh)
        terms = terms if self.which is None else terms.take(self.which, axis=2)
        return Curves((column[0], row[0]), terms, self.number)

    def through(self, mesh: Mesh) -> tuple[Floats, Floats]:
        return self.curves(mesh).cells()

    def polar(self) -> tuple[Floats, Floats]:
        cells, which = self.wedge.cells, slice(None) if self.which is None else self.which
        azimuth_deg = self.wedge.lines.azimuth_deg[cells.radial]
        azimuth_deg += math.degrees(self.wedge.turn_rad) * cells.aside
        distance_m = 1000.0 * cells.step_km[which] * self.number
        return np.tile(azimuth_deg[which], len(self.number)), distance_m.ravel()


def wedges_of(radial_count: int, step_m: float, near_m: float, receivers: Polar) -> Iterator[Wedge]:
    """For the receivers from `near_m` on: the radials beside them, as far as they are needed."""
    radial, counts, lengths = _tally(radial_count, step_m, float(near_m), *receivers)
    if not len(left := np.flatnonzero(lengths[:-1])):
        return
    cost = lengths[left] + _SAMPLES_PER_RECEIVER * counts[left]
    cost = np.minimum(cost, _SAMPLES_PER_WEDGE // _FEWEST_RADIALS_PER_WEDGE).cumsum()
    count = math.ceil(cost[-1] / _SAMPLES_PER_WEDGE)
    groups = np.split(left, np.searchsorted(cost, np.arange(1, count) * cost[-1] / count))
    group_of, row_of = np.full(radial_count + 1, count), np.zeros(radial_count, np.uint32)
    for number, own in enumerate(groups):
        group_of[own] = number
    starts = np.cumsum([0, *(counts[own].sum() for own in groups)])
    order = _grouped(radial, group_of, starts.copy())
    for own, start, stop in zip(groups, starts, starts[1:], strict=False):
        radials = np.union1d(own, own + 1)
        row_of[radials[:-1]], size = np.arange(len(radials) - 1), len(radials)
        azimuth_deg = radials % radial_count * (360.0 / radial_count)
        lines = Lines(azimuth_deg, np.full(size, step_m), np.full(size, lengths[own].max()))
        at = order[start:stop]
        cells = _cells(radial_count, step_m, row_of, at, *receivers.chosen(at))
        yield Wedge(lines, 2.0 * math.pi / radial_count, cells)


@formula
def _in_radials(azimuth_deg: float, radial_count: int) -> float:
    """Rounding must not take an azimuth just short of 360° past the last radial."""
    return min(max(azimuth_deg, 0.0) * (radial_count / 360.0), radial_count - 1e-6)


@kernel
def _tally(
    radial_count: int, step_m: float, near_m: float, azimuth_deg: Floats, distance_m: Floats
) -> tuple[Integers, Integers, Integers]:
    """The radial left of each receiver, or one past the last; then each one's count and length."""
    radial, needed = np.empty(len(azimuth_deg), np.uint32), np.empty(len(azimuth_deg), np.int32)
    for i in range(len(radial)):
        left = np.int32(_in_radials(azimuth_deg[i], radial_count))
        radial[i] = left if distance_m[i] >= near_m else np.int32(radial_count)
        needed[i] = np.int32(distance_m[i] / step_m) + 2
    counts, lengths = np.zeros(radial_count + 1, np.int64), np.zeros(radial_count + 1, np.int64)
    for i in range(len(radial)):
        counts[radial[i]] += 1
        lengths[radial[i]] = max(lengths[radial[i]], needed[i])
    return radial, counts, lengths


@kernel
def _grouped(radial: Integers, group_of: Integers, free: Integers) -> Integers:
    """The receivers by group, and within it in their order, which keeps neighbours together."""
    order = np.empty(len(radial), np.int64)
    for i in range(len(radial)):
        group = np.uint64(group_of[radial[i]])
        order[np.uint64(free[group])] = i
        free[group] += 1
    return order


@kernel
def _cells(
    radial_count: int,
    step_m: float,
    row_of: Integers,
    receiver: Integers,
    azimuth_deg: Floats,
    distance_m: Floats,
) -> Cells:
    size = len(receiver)
    radial, near = np.empty(size, np.uint32), np.empty(size, np.uint32)
    aside, onward = np.empty(size), np.empty(size)
    for p in range(size):
        turns, sample = _in_radials(azimuth_deg[p], radial_count), distance_m[p] / step_m
        radial[p], aside[p] = np.int32(turns), turns - np.floor(turns)
        near[p], onward[p] = np.int32(sample), sample - np.floor(sample)
    for p in range(size):
        radial[p] = row_of[radial[p]]
    return Cells(receiver, radial, near, aside, onward, *steps_of(distance_m, step_m))


@kernel
def _cubics(
    column: Floats, row: Floats, per_radial: np.uint64, turn_rad: float, cells: Cells
) -> Floats:
    """Through the mast, the receiver and two points between, all read between the radials.

    That is quicker than the mesh, and within a few centimetres of it over 100 km.
    """
    size, (_, radial, near, aside, onward, steps, _) = len(cells.near), cells
    terms, at, beyond = np.empty((2, 3, size)), np.empty(size, np.uint32), np.empty(size)
    for third in range(3):
        for p in range(size):
            # The chord between two radials' samples lies inside their arc.
            stretch = 1.0 + aside[p] * (1.0 - aside[p]) * (0.5 * turn_rad * turn_rad)
            sample = (np.int32(near[p]) + onward[p]) * ((third + 1) / 3.0) * stretch
            before = min(np.int32(sample), np.int32(near[p]))
            at[p], beyond[p] = radial[p] * per_radial + np.uint32(before), sample - before
        across, down = terms[0, third], terms[1, third]
        for p in range(size):
            cell = np.uint64(at[p]), per_radial, aside[p], beyond[p]
            across[p], down[p] = bilinear(column, *cell), bilinear(row, *cell)
    for axis, origin in enumerate((column[0], row[0])):
        linear, square, cube = terms[axis, 0], terms[axis, 1], terms[axis, 2]
        for p in range(size):
            first, second, last = linear[p] - origin, square[p] - origin, cube[p] - origin
            per_step = 1.0 / steps[p]
            linear[p] = (9.0 * first - 4.5 * second + last) * per_step
            square[p] = (-22.5 * first + 18.0 * second - 4.5 * last) * (per_step * per_step)
            cube[p] = (13.5 * (first - second) + 4.5 * last) * (per_step * per_step * per_step)
    return terms
