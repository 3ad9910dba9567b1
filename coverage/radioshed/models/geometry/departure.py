"""The slopes at which rays leave the mast, over bare ground; far cheaper than both horizons."""

import math

import numpy as np

from radioshed.arrays import Floats, Records
from radioshed.jit.compiled import formula, kernel
from radioshed.jit.elementary import atan2
from radioshed.models.paths import Paths, Samples, radial_count, receiver_offset

# In m/km above the antenna's own horizontal: to the receiver, and to the steepest point between.
DEPARTURE = np.dtype([("direct", "f8"), ("steepest", "f8")], align=True)


def departure(paths: Paths, radius_km: float) -> Records:
    """The two slopes of each path, on an earth of this radius."""
    return paths.measure(DEPARTURE, _of_profiles, _along_radials, 500.0 / radius_km)


def departure_deg(paths: Paths, radius_km: float, direct_km: float) -> Floats:
    """The steeper of the two as an elevation; but the direct one within `direct_km`."""
    return _elevations_deg(departure(paths, radius_km), paths.distance_km, float(direct_km))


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
        first, stop = samples.first[p], samples.last[p] + 1
        distance_km, height_m = samples.distance_km[first:stop], samples.height_m[first:stop]
        tx_m, steepest = height_m[0] + samples.tx_height_m, -math.inf
        for i in range(1, len(height_m) - 1):
            steepest = max(steepest, _slope(height_m[i] - tx_m, distance_km[i], bulge))
        found[p].steepest = steepest
        found[p].direct = _slope(height_m[-1] + samples.rx_height_m - tx_m, distance_km[-1], bulge)


@kernel
def _along_radials(samples: Samples, bulge: float, found: Records) -> None:
    size, distance_km = samples.per_radial, samples.distance_km
    ground, direct = np.empty(size), np.empty(size)
    for radial in range(radial_count(samples)):
        height_m = samples.height_m[radial * size :]
        tx_m, steepest = height_m[0] + samples.tx_height_m, -math.inf
        for i in range(size):
            ground[i] = _slope(height_m[i] - tx_m, distance_km[i], bulge)
            direct[i] = _slope(height_m[i] + samples.rx_height_m - tx_m, distance_km[i], bulge)
        for j in range(1, size):
            if j >= samples.first_receiver:
                result = found[np.uint64(receiver_offset(samples, radial) + j)]
                result.direct, result.steepest = direct[np.uint64(j)], steepest
            steepest = max(steepest, ground[np.uint64(j)])
