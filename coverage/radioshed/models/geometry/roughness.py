"""Terrain roughness for the ducting term (ITU-R P.1812-8, Attachment 1, equation 93)."""

import math

import numpy as np

from radioshed.arrays import Floats, Records
from radioshed.jit.compiled import formula, kernel
from radioshed.models.geometry.fitted_line import ducting_heights_m, over_the_line
from radioshed.models.geometry.horizons import horizons
from radioshed.models.geometry.hull import PLACE, is_below_chord
from radioshed.models.paths import Paths, Samples, radial_count, receiver_offset


def roughness_m(paths: Paths, radius_km: float) -> Floats:
    """The greatest height of the ground over the smooth surface, between the two horizons."""
    known = horizons(paths, radius_km), over_the_line(paths)
    return paths.measure(np.dtype("f8"), _of_profiles, _along_radials, *known)


@formula
def _surface(samples: Samples, over: Records, p: int) -> tuple[float, float]:
    """The smooth surface's height at the transmitter, and its slope in m/km."""
    first, last = np.uint64(samples.first[p]), np.uint64(samples.last[p])
    tx_m, rx_m = ducting_heights_m(samples, over[p])
    start_m = samples.height_m[first] + samples.tx_height_m - tx_m
    end_m = samples.height_m[last] + samples.rx_height_m - rx_m
    return start_m, (end_m - start_m) / samples.distance_km[last]


@kernel
def _of_profiles(samples: Samples, seen: Records, over: Records, rough_m: Floats) -> None:
    for p in range(len(rough_m)):
        start_m, slope = _surface(samples, over, p)
        first, highest_m = samples.first[p], -math.inf
        for i in range(first + seen[p].tx_horizon_sample, first + seen[p].rx_horizon_sample + 1):
            highest_m = max(highest_m, samples.height_m[i] - slope * samples.distance_km[i])
        rough_m[p] = highest_m - start_m


@kernel
def _along_radials(samples: Samples, seen: Records, over: Records, rough_m: Floats) -> None:
    """Each sample links to the vertex before it on the hull that starts at the transmitter's
    horizon, so the hull of the stretch up to any receiver's horizon can be walked backward.
    """
    size = samples.per_radial
    distance_km, before = samples.distance_km[:size], np.empty(size, PLACE)
    for radial in range(radial_count(samples)):
        height_m = samples.height_m[radial * size :]
        root = linked = -1
        for j in range(samples.first_receiver, size):
            p = receiver_offset(samples, radial) + j
            start_m, slope = _surface(samples, over, p)
            near, vertex = seen[p].tx_horizon_sample, seen[p].rx_horizon_sample
            highest_m = height_m[PLACE(vertex)] - slope * distance_km[PLACE(vertex)]
            if vertex > near:
                if near != root:
                    root = linked = near
                while linked < vertex:
                    back, linked = linked, linked + 1
                    while back > root and is_below_chord(height_m, before[back], back, linked):
                        back = before[back]
                    before[linked] = back
                while vertex > root:
                    vertex = before[PLACE(vertex)]
                    above_m = height_m[PLACE(vertex)] - slope * distance_km[PLACE(vertex)]
                    if above_m < highest_m:
                        break
                    highest_m = above_m
            rough_m[p] = highest_m - start_m
