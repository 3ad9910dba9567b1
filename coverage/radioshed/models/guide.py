"""A fan of radials that tells each receiver which few points of its own profile matter.

A loss is not smooth in the receiver's position, but the sample that is its horizon seldom changes
between neighbouring paths. So the fan finds the horizons, and a receiver reads only those points
of its own profile, and the last few. Sums over a whole path do vary slowly, and are interpolated.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.jit.compiled import formula, kernel
from radioshed.models.paths import LANES, ROUNDING_KM, Paths, Rows, Samples, Search, Spots


class Cells(NamedTuple):
    """Where each receiver lies in the fan. Numbers have no sign, which indexes faster."""

    receiver: Integers
    radial: Integers  # the one on its left; the next is on its right
    near: Integers  # the sample before it
    aside: Floats  # from those, as a share of the cell
    onward: Floats
    steps: Integers  # of its own profile
    step_km: Floats


# Height and clutter at points of all receivers' own profiles, or of some, as [point, receiver].
Reader = Callable[[Integers, Integers | None], tuple[Floats, Floats | None]]


@dataclass(frozen=True)
class FanGuide:
    fan: Paths
    cells: Cells
    search: Search
    read: Reader
    trace_whole: Callable[[Integers], None]  # has these receivers done again on whole profiles
    _tails: dict[int, Rows] = field(default_factory=dict)  # by their length

    @property
    def steps(self) -> Integers:
        return self.cells.steps

    @property
    def step_km(self) -> Floats:
        return self.cells.step_km

    def blend(self, values: Floats, is_nearest: bool = False) -> Floats:
        """Bilinear in the fan's values; the nearest if asked, and beside one that is not finite."""
        return _blend(self.cells, self._layout, np.asarray(values, np.float64), is_nearest)

    @cached_property
    def is_asked(self) -> Booleans:
        """For each path of the fan, whether a receiver takes points from it."""
        return self._corners_of(np.arange(len(self.cells.near)))

    def around(self, which: Integers) -> Integers:
        """Those paths for some receivers, in rising order."""
        is_all = len(which) == len(self.cells.near)
        return np.flatnonzero(self.is_asked if is_all else self._corners_of(which))

    def _corners_of(self, which: Integers) -> Booleans:
        is_corner = np.zeros(len(self.fan), bool)
        _mark_corners(self.cells, self._layout, self.search.corners, which, is_corner)
        return is_corner

    def ground_before(self, gap_km: float) -> Floats:
        """So far before each receiver, between the two points of its own profile."""
        at = self.cells.steps - gap_km / self.cells.step_km
        before = np.floor(at).astype(np.int32)
        (near_m, far_m), _ = self.read(np.stack([before, before + 1]), None)
        return near_m + (at - before) * (far_m - near_m)

    def spots(
        self,
        paths: Paths,
        fan_samples: Sequence[Integers],
        *,
        which: Integers | None = None,
        at_km: Sequence[Floats] = (),
        is_close: bool = True,
    ) -> Spots:
        """Of all receivers, or of some: the points that the fan names, and the last few.

        Each array of `fan_samples` names a sample for every path of the fan. Each of `at_km` names
        a point of every receiver's own profile. Unless `is_close`, a near miss does no harm.
        """
        samples, cells = paths.samples, self.cells
        tail = self._tail(self.search.last)
        step_km, length_km = cells.step_km, paths.distance_km
        rx_m = paths.rx_ground_m + paths.rx_height_m
        if which is not None and len(which) < len(paths):
            cells = Cells._make(values.take(which) for values in cells)
            tail = Rows._make(values.take(which, axis=1) for values in tail)
            step_km, length_km, rx_m = cells.step_km, length_km[which], rx_m[which]
        else:
            which = None
        number = self._named(cells, fan_samples, 0, self.search.spread * is_close)
        if at_km:
            own = np.rint(np.array(at_km) / cells.step_km).astype(np.int32)
            number = np.concatenate([number, own])
        tx_m = samples.height_m[0] + samples.tx_height_m
        rows = self._rows(number, which), tail
        return Spots(rows, step_km, length_km, tx_m, rx_m)

    def profiles(
        self,
        ends: Samples,
        fan_samples: Sequence[Integers],
        last: int | None = None,
        clutter_gap_km: float | None = None,
    ) -> Samples:
        """The same points in their order, as short profiles between `ends`.

        They are of bare ground or, given a gap, of the top of the clutter so far from each end.
        """
        last = self.search.last if last is None else last
        number = self._named(self.cells, fan_samples, last, self.search.spread)
        _sort_columns(number)
        rows = self._rows(number, None), self._tail(last)
        return _short_profiles(ends, self.cells.step_km, rows, clutter_gap_km)

    def stretch(
        self, ends: Samples, which: Integers, number: Integers, clutter_gap_km: float
    ) -> Samples:
        """Such profiles for some receivers, of points whose numbers rise or repeat."""
        rows = self._rows(number, which)
        ends, none = ends._replace(last=ends.last[which]), Rows._make(each[:0] for each in rows)
        return _short_profiles(ends, self.cells.step_km[which], (rows, none), clutter_gap_km)

    def _named(
        self, cells: Cells, fan_samples: Sequence[Integers], spared: int, spread: int
    ) -> Integers:
        named = np.array(fan_samples, np.int32).reshape(len(fan_samples), len(self.fan))
        fan_step_km = self.fan.samples.distance_km[1]
        return _own_numbers(
            cells, self._layout, fan_step_km, named, self.search._replace(spread=spread), spared
        )

    def _tail(self, length: int) -> Rows:
        if length not in self._tails:
            back = np.arange(length, 0, -1, dtype=np.int32)[:, None]
            self._tails[length] = self._rows(np.maximum(self.cells.steps - back, 1), None)
        return self._tails[length]

    def _rows(self, number: Integers, which: Integers | None) -> Rows:
        height_m, clutter_m = self.read(number, which)
        return Rows(number, height_m, height_m[:0] if clutter_m is None else clutter_m)

    @property
    def _layout(self) -> tuple[int, int]:
        """The number of paths on a radial, and the sample of the first."""
        samples = self.fan.samples
        return samples.per_radial - samples.first_receiver, samples.first_receiver


def _short_profiles(
    ends: Samples, step_km: Floats, parts: tuple[Rows, Rows], clutter_gap_km: float | None
) -> Samples:
    def topped(rows: Rows) -> Rows:
        if clutter_gap_km is None or not len(rows.clutter_m):
            return rows
        at_km = rows.number * step_km
        to_an_end_km = np.minimum(at_km, ends.distance_km[ends.last] - at_km)
        is_there = to_an_end_km >= clutter_gap_km - ROUNDING_KM
        return rows._replace(height_m=rows.height_m + is_there * rows.clutter_m)

    parts = topped(parts[0]), topped(parts[1])
    distance_km, height_m, first, last = _between_the_ends(ends, step_km, parts)
    clutter_m = np.zeros(0 if clutter_gap_km is None else len(height_m))
    antennas_m = ends.tx_height_m, ends.rx_height_m, ends.rx_altitude_m
    return Samples(distance_km, height_m, clutter_m, ends.zone[:0], first, last, 0, 0, *antennas_m)


@formula
def _first_corner(cells: Cells, layout: tuple[int, int], p: int | np.uint64) -> int:
    return cells.radial[p] * layout[0] + cells.near[p] - layout[1]


@formula
def bilinear(fan: Floats, at: np.uint64, right: np.uint64, aside: float, onward: float) -> float:
    """Within the cell whose first corner is `at`; the next radial lies `right` further on."""
    one = np.uint64(1)
    on_left = fan[at] + onward * (fan[at + one] - fan[at])
    on_right = fan[at + right] + onward * (fan[at + right + one] - fan[at + right])
    return on_left + aside * (on_right - on_left)


@kernel
def _blend(cells: Cells, layout: tuple[int, int], fan: Floats, is_nearest: bool) -> Floats:
    values, right = np.empty(len(cells.near)), np.uint64(layout[0])
    for p in range(len(values)):
        at = np.uint64(_first_corner(cells, layout, p))
        aside, onward = cells.aside[p], cells.onward[p]
        values[p] = bilinear(fan, at, right, aside, onward)
        if is_nearest or not math.isfinite(values[p]):
            values[p] = fan[at + right * np.uint64(aside >= 0.5) + np.uint64(onward >= 0.5)]
    return values


@kernel
def _mark_corners(
    cells: Cells, layout: tuple[int, int], corners: int, which: Integers, marks: Booleans
) -> None:
    for p in which:
        at, is_far = _first_corner(cells, layout, np.uint64(p)), cells.onward[np.uint64(p)] >= 0.5
        for sample in (at + is_far, at + (is_far != (corners == 4))):
            marks[np.uint64(sample)] = marks[np.uint64(sample + layout[0])] = True


@kernel
def _own_numbers(
    cells: Cells,
    layout: tuple[int, int],
    fan_step_km: float,
    named: Integers,
    search: Search,
    spared: int,
) -> Integers:
    """The points of each receiver's own profile around those named, but for its `spared` last."""
    size, width, pairs = len(cells.near), 2 + 2 * search.spread, search.corners // 2
    number = np.empty((len(named) * search.corners * width, size), np.int32)
    corner, scale = np.empty(LANES, np.uint32), np.empty(LANES, np.float32)
    on_left, on_right, greatest = np.empty((3, LANES), np.int32)
    right, spread, zero = np.uint32(layout[0]), np.int32(search.spread), np.int32(0)
    for start in range(0, size, LANES):
        count, own = min(LANES, size - start), slice(start, start + LANES)
        radial, near, onward = cells.radial[own], cells.near[own], cells.onward[own]
        steps, step_km = cells.steps[own], cells.step_km[own]
        for i in range(count):
            is_far = (pairs == 1) & (onward[i] >= 0.5)
            corner[i] = radial[i] * layout[0] + near[i] - layout[1] + is_far
            scale[i], greatest[i] = fan_step_km / step_km[i], max(steps[i] - 1 - spared, 1)
        for group in range(len(named) * pairs):
            samples = named[group // pairs, group % pairs :]
            for i in range(count):
                on_left[i], on_right[i] = samples[corner[i]], samples[np.uint32(corner[i] + right)]
            for i in range(count):
                one = np.int32(np.float32(on_left[i]) * scale[i])
                other = np.int32(np.float32(on_right[i]) * scale[i])
                low, high = min(one, other), max(one, other)
                # Where the two radials agree, the repeats are better spent on the neighbours.
                low -= max(width - (high - low), zero) >> 1
                on_left[i], on_right[i] = low - spread, max(high, low + width) - spread
            for k in range(2 * width):
                row, lowest = (
                    number[2 * width * group + k, own],
                    on_right if k >= width else on_left,
                )
                more = np.int32(k % width)
                for i in range(count):
                    row[i] = min(max(np.int32(lowest[i] + more), np.int32(1)), greatest[i])
    return number


@kernel
def _sort_columns(number: Integers) -> None:
    """An odd-even sort, which does not branch on the values."""
    for start in range(0, number.shape[1], LANES):
        for turn in range(len(number)):
            for row in range(turn % 2, len(number) - 1, 2):
                low, high = (
                    number[row, start : start + LANES],
                    number[row + 1, start : start + LANES],
                )
                for i in range(len(low)):
                    low[i], high[i] = min(low[i], high[i]), max(low[i], high[i])


@kernel
def _between_the_ends(
    ends: Samples, step_km: Floats, parts: tuple[Rows, Rows]
) -> tuple[Floats, Floats, Integers, Integers]:
    """Distances and heights without repeats, and each profile's first and last point."""
    count, one = len(step_km), np.uint64(1)
    size = count * (len(parts[0].number) + len(parts[1].number) + 2) + 1
    distance_km, height_m = np.empty(size), np.empty(size)
    first, last, at = np.empty(count, np.int64), np.empty(count, np.int64), np.uint64(0)
    (named, named_m, _), (tail, tail_m, _) = parts
    for p in range(count):
        first[p], distance_km[at], height_m[at], previous = at, 0.0, ends.height_m[0], 0
        at += one
        for k in range(len(named)):
            distance_km[at], height_m[at] = named[k, p] * step_km[p], named_m[k, p]
            at, previous = at + np.uint64(named[k, p] > previous), named[k, p]
        for k in range(len(tail)):
            distance_km[at], height_m[at] = tail[k, p] * step_km[p], tail_m[k, p]
            at, previous = at + np.uint64(tail[k, p] > previous), tail[k, p]
        end = np.uint64(ends.last[p])
        last[p], distance_km[at], height_m[at] = at, ends.distance_km[end], ends.height_m[end]
        at += one
    return distance_km[:at], height_m[:at], first, last
