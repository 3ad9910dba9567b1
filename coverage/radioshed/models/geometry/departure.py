"""The slopes at which rays leave the mast, over bare ground; far cheaper than both horizons."""

import math

import numpy as np

from radioshed.arrays import Floats, Records
from radioshed.jit.compiled import formula, kernel
from radioshed.jit.elementary import atan2
from radioshed.models.paths import Paths, Samples, radial_count, receiver_offset, rx_altitude_over_m

# In m/km above the antenna's own horizontal: to the receiver, and to the steepest point between.
# A sweep also gives that point's sample.
DEPARTURE = np.dtype([("direct", "f8"), ("steepest", "f8"), ("sample", "i4")], align=True)


def departure(paths: Paths, radius_km: float) -> Records:
    """The two slopes of each path, on an earth of this radius."""
    return paths.measure(DEPARTURE, _of_profiles, _along_radials, 500.0 / radius_km, guided=_guided)


def departure_deg(paths: Paths, radius_km: float, direct_km: float) -> Floats:
    """The steeper of the two as an elevation; but the direct one within `direct_km`."""
    return _elevations_deg(departure(paths, radius_km), paths.distance_km, float(direct_km))


def _guided(paths: Paths, bulge: float, found: Records) -> None:
    assert paths.guide is not None
    on_fan = paths.guide.fan.measure(DEPARTURE, _of_profiles, _along_radials, bulge)
    _of_profiles(paths.guide.profiles(paths.samples, [on_fan["sample"]], last=2), bulge, found)


@kernel
def _elevations_deg(slopes: Records, distance_km: Floats, direct_km: float) -> Floats:
    elevation_deg = np.empty(len(slopes))
    for p in range(len(slopes)):
        direct, steepest = slopes[p].direct, slopes[p].steepest
        elevation_deg[p] = direct if distance_km[p] < direct_km else max(direct, steepest)
    for p in range(len(slopes)):  # apart, since this much is vectorised
        elevation_deg[p] = np.degrees(atan2(elevation_deg[p], 1000.0))
    return elevation_deg


@formula
def _slope(rise_m: float, distance_km: float, bulge: float) -> float:
    return rise_m / distance_km - bulge * distance_km


@kernel
def _of_profiles(samples: Samples, bulge: float, found: Records) -> None:
    for p in range(len(found)):
        first, last = np.uint64(samples.first[p]), np.uint64(samples.last[p])
        distance_km, height_m = samples.distance_km, samples.height_m
        tx_m, steepest = height_m[first] + samples.tx_height_m, -math.inf
        for i in range(first + np.uint64(1), last):
            steepest = max(steepest, _slope(height_m[i] - tx_m, distance_km[i], bulge))
        rise_m = rx_altitude_over_m(samples, height_m[last]) - tx_m
        found[p].steepest, found[p].direct = steepest, _slope(rise_m, distance_km[last], bulge)


@kernel
def _along_radials(samples: Samples, bulge: float, found: Records) -> None:
    size, distance_km = samples.per_radial, samples.distance_km
    ground, direct = np.empty(size), np.empty(size)
    for radial in range(radial_count(samples)):
        height_m = samples.height_m[radial * size :]
        tx_m, steepest = height_m[0] + samples.tx_height_m, -math.inf
        for i in range(size):
            ground[i] = _slope(height_m[i] - tx_m, distance_km[i], bulge)
            rise_m = rx_altitude_over_m(samples, height_m[i]) - tx_m
            direct[i] = _slope(rise_m, distance_km[i], bulge)
        sample = 1
        for j in range(1, size):
            if j >= samples.first_receiver:
                result = found[np.uint64(receiver_offset(samples, radial) + j)]
                result.direct, result.steepest = direct[np.uint64(j)], steepest
                result.sample = sample
            sample = j if ground[np.uint64(j)] > steepest else sample
            steepest = max(steepest, ground[np.uint64(j)])
