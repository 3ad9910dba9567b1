"""The fan of radials around a station, and interpolation between its samples.

Radials are one pixel apart at the rim and crowd together toward the mast. So within a third
of the radius only every second one has receivers, and within a sixth every fourth. (From half the
radius, this would add a quarter to the error there.)
"""

import math
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.jit.compiled import formula, kernel
from radioshed.models.geometry.hull import PLACE
from radioshed.models.paths import FIRST_RECEIVER

_WIDEST_STRIDE = 4


def radial_count_for(radius_px: float) -> int:
    """Enough for the rim, with a whole radial toward each cardinal point."""
    multiple = 4 * _WIDEST_STRIDE
    return multiple * math.ceil(2.0 * math.pi * radius_px / multiple)


class Wedge(NamedTuple):
    """The part of a fan from one radial up to another, and from one distance out to another."""

    radial_count: int  # of the whole fan
    first_radial: int  # counted from north
    last_radial: int
    inner_m: float
    outer_m: float

    def holds(self, azimuth_deg: Floats, distance_m: Floats) -> Booleans:
        """Each place lies in just one of the wedges that make up a fan."""
        return _lie_within(self, azimuth_deg, distance_m)


class _Places(NamedTuple):
    """Of receivers in the table of a fan. Numbers have no sign, which indexes faster."""

    left: Integers  # the radial before
    stride: Integers  # to the radial after; 0 for a receiver that is not wanted
    near: Integers  # the sample before
    aside: Floats  # from those, as a share of the cell
    onward: Floats


class Cells:
    """The cells of a wedge in which the wanted receivers lie: two radials by two samples each.

    Values of the fan are tables of [radial, sample], with a row for each of `radials`.
    """

    def __init__(
        self,
        wedge: Wedge,
        step_m: float,
        azimuth_deg: Floats,
        distance_m: Floats,
        is_wanted: Booleans,
    ) -> None:
        first = wedge.first_radial // _WIDEST_STRIDE * _WIDEST_STRIDE
        self.radials = np.arange(first, wedge.last_radial + _WIDEST_STRIDE)
        self._nearest = max(int(wedge.inner_m / step_m), FIRST_RECEIVER)
        self._whole_from = int(wedge.outer_m / step_m) // 3  # from here on all radials count
        fan = wedge.radial_count, first, float(step_m), self._whole_from
        self._places = _locate(*fan, azimuth_deg, distance_m, is_wanted)

    @property
    def first_receivers(self) -> Integers:
        """The sample at which each radial's receivers begin, whichever of them are asked for."""
        by_number = [0, self._whole_from, self._whole_from // 2, self._whole_from]
        return np.maximum(by_number, self._nearest)[self.radials % _WIDEST_STRIDE]

    @property
    def sample_counts(self) -> Integers:
        """How far each radial is needed."""
        counts = np.zeros(len(self.radials), np.int64)
        _count_samples(self._places, counts)
        return counts

    def interpolated(self, fan: Floats, leading: Floats, is_nearest: bool) -> Floats:
        """Bilinear, but the nearest sample if asked, and next to one that is not finite.

        NaN where not wanted, and next to a path without terrain: NaN in the `leading` band.
        """
        values = np.empty(len(self._places.near), np.float32)
        _interpolate(self._places, fan, leading, is_nearest, values)
        return values

    def spreads(self, fan: Floats) -> Floats:
        """The greatest difference among the four samples around each receiver."""
        spread = np.empty(len(self._places.near), np.float32)
        _find_spreads(self._places, fan, spread)
        return spread


@formula
def _in_radials(azimuth_deg: float, radial_count: int) -> float:
    """Rounding must not take an azimuth just short of 360° past the last radial."""
    return min(azimuth_deg * (radial_count / 360.0), radial_count - 1e-6)


@kernel
def _lie_within(wedge: Wedge, azimuth_deg: Floats, distance_m: Floats) -> Booleans:
    radial_count, first_radial, last_radial, inner_m, outer_m = wedge
    is_within = np.empty(len(azimuth_deg), np.bool_)
    for i in range(len(is_within)):
        radial = _in_radials(azimuth_deg[i], radial_count)
        is_between = (first_radial <= radial) & (radial < last_radial)
        is_within[i] = is_between & (inner_m < distance_m[i]) & (distance_m[i] <= outer_m)
    return is_within


@kernel
def _locate(
    radial_count: int,
    first: int,
    step_m: float,
    whole_from: int,
    azimuth_deg: Floats,
    distance_m: Floats,
    is_wanted: Booleans,
) -> _Places:
    count = len(azimuth_deg)
    left, strides, near = np.empty(count, PLACE), np.empty(count, np.uint8), np.empty(count, PLACE)
    aside, onward = np.empty(count, np.float32), np.empty(count, np.float32)
    for i in range(count):
        sample = distance_m[i] / step_m
        stride = 1.0 if sample >= whole_from else (2.0 if sample >= whole_from // 2 else 4.0)
        cell = max(_in_radials(azimuth_deg[i], radial_count) - first, 0.0) / stride
        left[i], near[i] = np.int32(stride * np.floor(cell)), np.int32(sample)
        strides[i] = np.int32(stride) * is_wanted[i]
        aside[i], onward[i] = cell - np.floor(cell), sample - np.floor(sample)
    return _Places(left, strides, near, aside, onward)


@kernel
def _count_samples(at: _Places, counts: Integers) -> None:
    for i in range(len(at.near)):
        if at.stride[i]:
            for side in (at.left[i], PLACE(at.left[i] + at.stride[i])):
                if counts[side] < at.near[i] + 2:
                    counts[side] = at.near[i] + 2


@formula
def _corners(fan: Floats, at: _Places, i: int) -> tuple[float, float, float, float]:
    left, right = at.left[i], at.left[i] + at.stride[i]
    near, far = at.near[i], at.near[i] + PLACE(1)
    return fan[left, near], fan[left, far], fan[right, near], fan[right, far]


@kernel
def _find_spreads(at: _Places, fan: Floats, spread: Floats) -> None:
    for i in range(len(spread)):
        spread[i] = math.nan
        if at.stride[i]:
            corners = _corners(fan, at, i)
            spread[i] = max(corners) - min(corners)


@kernel
def _interpolate(
    at: _Places, fan: Floats, leading: Floats, is_nearest: bool, values: Floats
) -> None:
    for i in range(len(values)):
        if not at.stride[i]:
            values[i] = math.nan
            continue
        corners, aside, onward = _corners(fan, at, i), at.aside[i], at.onward[i]
        left = corners[0] + onward * (corners[1] - corners[0])
        right = corners[2] + onward * (corners[3] - corners[2])
        values[i] = left + aside * (right - left)
        if is_nearest or not math.isfinite(values[i]):
            values[i] = corners[2 * (aside >= 0.5) + (onward >= 0.5)]
            for corner in _corners(leading, at, i):
                if math.isnan(corner):
                    values[i] = math.nan
