"""Terrain roughness for the ducting term (ITU-R P.1812-8, Attachment 1, equation 93)."""

import math

import numpy as np

from radioshed.arrays import Floats, Integers, Record, Records
from radioshed.jit.compiled import formula, kernel
from radioshed.models.geometry.fitted_line import ducting_heights_m, over_the_line
from radioshed.models.geometry.horizon_candidates import horizon_candidates
from radioshed.models.geometry.horizons import horizons
from radioshed.models.geometry.hull import PLACE, is_below_chord
from radioshed.models.paths import LANES, ROUNDING_KM, Paths, Samples, Spots

_ROUGHNESS = np.dtype(
    [("height_m", "f8"), ("sample", "i4")], align=True
)  # a sweep gives the sample


def roughness_m(paths: Paths, radius_km: float) -> Floats:
    """The greatest height of the ground over the smooth surface, between the two horizons."""
    return _measured(paths, radius_km)["height_m"].copy()


def _measured(paths: Paths, radius_km: float) -> Records:
    def guided(paths: Paths, seen: Records, over: Records, found: Records) -> None:
        assert paths.guide is not None
        fan, highest = paths.guide.fan, np.zeros(len(paths.guide.fan), _ROUGHNESS)
        of_tx, of_rx = paths.derive(horizon_candidates, 500.0 / radius_km, 0.0, 0.0)
        asked = np.flatnonzero(paths.guide.is_asked)
        _between_samples(fan.samples, asked, of_tx, of_rx, over_the_line(fan), highest)
        named = [highest["sample"]]
        at_km = seen["tx_horizon_km"], paths.distance_km - seen["rx_horizon_km"]
        _of_spots(
            paths.guide.spots(paths, named, at_km=at_km, is_close=False),
            paths.samples,
            seen,
            over,
            found,
        )

    known = horizons(paths, radius_km), over_the_line(paths)
    return paths.measure(_ROUGHNESS, _of_profiles, _along_radials, *known, guided=guided)


@formula
def _surface(samples: Samples, over: Records, p: int) -> tuple[float, float]:
    """The smooth surface's height at the transmitter, and its slope in m/km."""
    first, last = np.uint64(samples.first[p]), np.uint64(samples.last[p])
    tx_m, rx_m = ducting_heights_m(samples, over[p])
    start_m = samples.height_m[first] + samples.tx_height_m - tx_m
    end_m = samples.height_m[last] + over[p].rx_height_m - rx_m
    return start_m, (end_m - start_m) / samples.distance_km[last]


@formula
def _between_km(seen: Record, length_km: float) -> tuple[float, float]:
    """From one horizon to the other."""
    return seen.tx_horizon_km - ROUNDING_KM, length_km - seen.rx_horizon_km + ROUNDING_KM


@formula
def _above_m(height_m: float, at_km: float, slope: float, near_km: float, far_km: float) -> float:
    return height_m - slope * at_km if (near_km <= at_km) & (at_km <= far_km) else -math.inf


@kernel
def _of_profiles(samples: Samples, seen: Records, over: Records, found: Records) -> None:
    distance_km, height_m = samples.distance_km, samples.height_m
    for p in range(len(found)):
        start_m, slope = _surface(samples, over, p)
        first, last = np.uint64(samples.first[p]), np.uint64(samples.last[p])
        (near_km, far_km), highest_m = _between_km(seen[p], distance_km[last]), -math.inf
        for i in range(first, last):
            highest_m = max(
                highest_m, _above_m(height_m[i], distance_km[i], slope, near_km, far_km)
            )
        found[p].height_m = highest_m - start_m


@kernel
def _of_spots(spots: Spots, samples: Samples, seen: Records, over: Records, found: Records) -> None:
    start_m, slope, highest_m = np.empty(LANES), np.empty(LANES), np.empty(LANES)
    near_km, far_km = np.empty(LANES), np.empty(LANES)
    for start in range(0, len(found), LANES):
        own, count = slice(start, start + LANES), min(LANES, len(found) - start)
        step_km = spots.step_km[own]
        for i in range(count):
            (start_m[i], slope[i]), highest_m[i] = _surface(samples, over, start + i), -math.inf
            near_km[i], far_km[i] = _between_km(seen[start + i], spots.length_km[start + i])
        for rows in spots.rows:
            for k in range(len(rows.number)):
                number, height_m = rows.number[k, own], rows.height_m[k, own]
                for i in range(count):
                    at_km = number[i] * step_km[i]
                    above_m = _above_m(height_m[i], at_km, slope[i], near_km[i], far_km[i])
                    highest_m[i] = max(highest_m[i], above_m) + 0.0  # not a masked store
        for i in range(count):
            found[start + i].height_m = highest_m[i] - start_m[i]


def _along_radials(samples: Samples, seen: Records, over: Records, found: Records) -> None:
    of_tx, of_rx = (seen[f"{end}_horizon_sample"].astype(PLACE) for end in ("tx", "rx"))
    _between_samples(samples, np.arange(len(found)), of_tx, of_rx, over, found)


@kernel
def _between_samples(
    samples: Samples,
    asked: Integers,
    tx_sample: Integers,
    rx_sample: Integers,
    over: Records,
    found: Records,
) -> None:
    """Each sample links to the vertex before it on the hull that starts at the transmitter's
    horizon, so the hull of the stretch up to any receiver's horizon can be walked backward.
    """
    size = samples.per_radial
    distance_km, before = samples.distance_km[:size], np.empty(size, PLACE)
    first = root = linked = -1
    height_m = samples.height_m
    for p in asked:
        if samples.first[p] != first:
            first, root = samples.first[p], -1
            height_m = samples.height_m[first:]
        start_m, slope = _surface(samples, over, p)
        near, vertex = int(np.int64(tx_sample[p])), int(np.int64(rx_sample[p]))
        highest_m = height_m[PLACE(vertex)] - slope * distance_km[PLACE(vertex)]
        found[p].sample = vertex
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
                highest_m, found[p].sample = above_m, vertex
        found[p].height_m = highest_m - start_m
