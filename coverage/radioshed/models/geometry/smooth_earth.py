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
from radioshed.models.paths import (
    LANES,
    Paths,
    Samples,
    Spots,
    rx_altitude_over_m,
    rx_height_over_m,
)

_Most = tuple[float, float, float]  # the greatest obstruction, and its angle from each antenna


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
    samples, found = paths.samples, _blank(paths, number)
    if guide := paths.guide:
        _, named = _swept(guide.fan, guide.around(number))
        _of_spots(
            guide.spots(paths, named, which=number, is_close=False),
            samples,
            over_the_line(paths),
            found,
        )
    elif samples.per_radial:
        return _swept(paths, number)[0]
    else:
        _of_profiles(samples, over_the_line(paths), found)
    return found


def _blank(paths: Paths, number: Integers) -> SmoothPaths:
    return SmoothPaths(number, paths.distance_km[number], *np.empty((2, len(number))))


def _swept(radials: Paths, number: Integers) -> tuple[SmoothPaths, list[Integers]]:
    """Also the samples of each path's two horizons and its highest obstruction."""
    found, named = _blank(radials, number), np.zeros((3, len(radials)), np.int32)
    _along_radials(radials.samples, over_the_line(radials), found, named)
    return found, list(named)


@formula
def _record(
    found: SmoothPaths, k: int, samples: Samples, over: Records, lowered_m: float, tx_share: float
) -> None:
    """Equations 88 and 89."""
    line = over[found.number[k]]
    found.tx_m[k] = max(line.tx_m + lowered_m * tx_share, samples.tx_height_m)
    found.rx_m[k] = max(line.rx_m + lowered_m * (1.0 - tx_share), line.rx_height_m)


@formula
def _obstructed(most: _Most, above_m: float, at_km: float, length_km: float) -> _Most:
    """Equation 87, after one more point."""
    scaled = above_m / (at_km * (length_km - at_km))
    tx_angle, rx_angle = scaled * (length_km - at_km), scaled * at_km
    return max(most[0], above_m), max(most[1], tx_angle), max(most[2], rx_angle)


@formula
def _tx_share(most: _Most) -> float:
    return most[1] / (most[1] + most[2]) if most[0] > 0.0 else 0.0


@kernel
def _of_profiles(samples: Samples, over: Records, found: SmoothPaths) -> None:
    distance_km, height_m = samples.distance_km, samples.height_m
    for k, p in enumerate(found.number):
        first, last = np.uint64(samples.first[p]), np.uint64(samples.last[p])
        length_km, tx_m = distance_km[last], height_m[first] + samples.tx_height_m
        chord, most = (
            (rx_altitude_over_m(samples, height_m[last]) - tx_m) / length_km,
            (0.0, 0.0, 0.0),
        )
        for i in range(first + np.uint64(1), last):
            above_m = height_m[i] - tx_m - chord * distance_km[i]
            if above_m > 0.0:
                most = _obstructed(most, above_m, distance_km[i], length_km)
        _record(found, k, samples, over, most[0], _tx_share(most))


@kernel
def _of_spots(spots: Spots, samples: Samples, over: Records, found: SmoothPaths) -> None:
    chord, top_m, tx, rx = np.empty(LANES), np.empty(LANES), np.empty(LANES), np.empty(LANES)
    for start in range(0, len(found.number), LANES):
        own, count = slice(start, start + LANES), min(LANES, len(found.number) - start)
        step_km, length_km, rx_m = spots.step_km[own], spots.length_km[own], spots.rx_m[own]
        for i in range(count):
            chord[i], top_m[i], tx[i], rx[i] = (rx_m[i] - spots.tx_m) / length_km[i], 0.0, 0.0, 0.0
        for rows in spots.rows:
            for k in range(len(rows.number)):
                number, height_m = rows.number[k, own], rows.height_m[k, own]
                for i in range(count):
                    d_km, most = number[i] * step_km[i], (top_m[i], tx[i], rx[i])
                    above_m = height_m[i] - spots.tx_m - chord[i] * d_km
                    most = _obstructed(most, above_m, d_km, length_km[i])
                    # Adding 0 keeps these from becoming masked stores, which are slow.
                    top_m[i], tx[i], rx[i] = most[0] + 0.0, most[1] + 0.0, most[2] + 0.0
        for i in range(count):
            _record(found, start + i, samples, over, top_m[i], _tx_share((top_m[i], tx[i], rx[i])))


@kernel
def _along_radials(samples: Samples, over: Records, found: SmoothPaths, named: Integers) -> None:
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
        rx_m = rise_m[j] + rx_height_over_m(samples, height_m[j])
        chord_m = rx_m / j
        obstruction_m = share = 0.0
        named[0, p] = named[1, p] = named[2, p] = horizon
        if steepest_m > chord_m:
            if hulled <= horizon:
                hulled, hull_size, summit_place, tangent_place = horizon, 0, 0, 0
            while hulled < j:
                hull_size, hulled = push(hull, hull_size, rise_m, hulled), hulled + 1
            summit_place = summit(hull, hull_size, rise_m, chord_m, summit_place)
            tangent_place = tangent(hull, hull_size, rise_m, j, rx_m, tangent_place)
            top, seen = hull[summit_place], hull[tangent_place]
            named[1, p], named[2, p] = top, seen
            obstruction_m = rise_m[top] - chord_m * top
            rx_angle = max((rise_m[seen] - rx_m) / (j - seen) + chord_m, 0.0)
            share = (steepest_m - chord_m) / (steepest_m - chord_m + rx_angle)
        _record(found, k, samples, over, obstruction_m, share)
