"""The smooth surface that stands for a path in diffraction.

It is the fitted line, lowered by the highest obstruction of the straight line between the
antennas (ITU-R P.1812-8, Attachment 1, section 5.6.2). That only raises the antennas over it.
"""

import math
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers, Records
from radioshed.jit.compiled import formula, kernel
from radioshed.models.geometry.fitted_line import over_the_line
from radioshed.models.geometry.hull import PLACE, push, summit, tangent
from radioshed.models.paths import Paths, Samples


class SmoothPaths(NamedTuple):
    """Some of the paths, each with its terrain replaced by the smooth surface."""

    number: Integers  # among all the paths, rising
    distance_km: Floats
    tx_m: Floats  # the antennas over that surface (equation 37)
    rx_m: Floats

    def chosen(self, which: Booleans) -> "SmoothPaths":
        return SmoothPaths(self.number[which], *(values[which] for values in self[1:]))


def smooth_earth(paths: Paths, number: Integers | None = None) -> SmoothPaths:
    """Of the paths with these numbers, or of all."""
    number = np.arange(len(paths)) if number is None else number
    found = SmoothPaths(number, paths.distance_km[number], *np.empty((2, len(number))))
    fill = _along_radials if paths.samples.per_radial else _of_profiles
    fill(paths.samples, over_the_line(paths), found)
    return found


@formula
def _record(
    found: SmoothPaths, k: int, samples: Samples, over: Records, lowered_m: float, tx_share: float
) -> None:
    """Equations 88 and 89."""
    line = over[found.number[k]]
    found.tx_m[k] = max(line.tx_m + lowered_m * tx_share, samples.tx_height_m)
    found.rx_m[k] = max(line.rx_m + lowered_m * (1.0 - tx_share), samples.rx_height_m)


@kernel
def _of_profiles(samples: Samples, over: Records, found: SmoothPaths) -> None:
    for k, p in enumerate(found.number):
        first, stop = samples.first[p], samples.last[p] + 1
        distance_km, height_m = samples.distance_km[first:stop], samples.height_m[first:stop]
        length_km, tx_m = distance_km[-1], height_m[0] + samples.tx_height_m
        chord = (height_m[-1] + samples.rx_height_m - tx_m) / length_km
        obstruction_m = tx_angle = rx_angle = 0.0
        for i in range(1, len(height_m) - 1):
            above_m = height_m[i] - tx_m - chord * distance_km[i]
            if above_m > 0.0:  # eq. 87
                obstruction_m = max(obstruction_m, above_m)
                tx_angle = max(tx_angle, above_m / distance_km[i])
                rx_angle = max(rx_angle, above_m / (length_km - distance_km[i]))
        share = tx_angle / (tx_angle + rx_angle) if obstruction_m > 0.0 else 0.0
        _record(found, k, samples, over, obstruction_m, share)


@kernel
def _along_radials(samples: Samples, over: Records, found: SmoothPaths) -> None:
    """Slopes are in metres a sample.

    Nothing before the mast's horizon can obstruct more than it does, so the hull starts there,
    and it grows only as far as an obstructed path needs it.
    """
    size = samples.per_radial
    hull, rise_m, slope_m = np.empty(size, PLACE), np.empty(size), np.empty(size)
    first, steepest_m = -1, -math.inf
    passed = horizon = hulled = hull_size = summit_place = tangent_place = 0
    for k, p in enumerate(found.number):
        if samples.first[p] != first:
            first, steepest_m, passed, hulled = samples.first[p], -math.inf, 1, 0
            height_m = samples.height_m[first:]
            for i in range(size):
                rise_m[i] = height_m[i] - height_m[0] - samples.tx_height_m
                slope_m[i] = rise_m[i] / i
        j = samples.last[p] - first
        while passed < j:
            if slope_m[PLACE(passed)] > steepest_m:
                steepest_m, horizon = slope_m[PLACE(passed)], passed
            passed += 1
        rx_m = rise_m[j] + samples.rx_height_m
        chord_m = rx_m / j
        obstruction_m = share = 0.0
        if steepest_m > chord_m:
            if hulled <= horizon:
                hulled, hull_size, summit_place, tangent_place = horizon, 0, 0, 0
            while hulled < j:
                hull_size, hulled = push(hull, hull_size, rise_m, hulled), hulled + 1
            summit_place = summit(hull, hull_size, rise_m, chord_m, summit_place)
            tangent_place = tangent(hull, hull_size, rise_m, j, rx_m, tangent_place)
            top, seen = hull[summit_place], hull[tangent_place]
            obstruction_m = rise_m[top] - chord_m * top
            rx_angle = max((rise_m[seen] - rx_m) / (j - seen) + chord_m, 0.0)
            share = (steepest_m - chord_m) / (steepest_m - chord_m + rx_angle)
        _record(found, k, samples, over, obstruction_m, share)
