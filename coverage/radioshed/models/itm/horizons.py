"""Each antenna's horizon over bare ground, on an earth whose curvature differs by path.

Distances here count steps. `bulge_m` is the earth's fall in the first step, so that it falls
`bulge_m i²` in `i` steps.
"""

import math
from typing import Any

import numpy as np

from radioshed.arrays import Floats, Integers, Records
from radioshed.jit.compiled import formula, kernel
from radioshed.models.geometry.hull import PLACE, push, summit, tangent
from radioshed.models.paths import (
    Samples,
    radial_count,
    receiver_offset,
    rx_altitude_over_m,
    rx_height_over_m,
)

# From each antenna to its horizon, and the ground there. On an open path, to the other antenna.
HORIZON_STEPS = np.dtype(
    [("tx", "i8"), ("rx", "i8"), ("tx_ground_m", "f8"), ("rx_ground_m", "f8")], align=True
)


def horizon_steps(samples: Samples, steps: Integers, bulge_m: Floats) -> Records:
    """The horizons of each path, on an earth of its own. A profile may lack inner points."""
    found = np.empty(len(bulge_m), HORIZON_STEPS)
    if samples.per_radial:
        _along_radials(samples, bulge_m, found)
    else:
        _of_profiles(samples, steps, bulge_m, found)
    return found


@formula
def _sight_slope(rise_m: float, steps: int, bulge_m: float) -> float:
    """Metres a step over the viewer's horizontal, toward a point that is `rise_m` higher."""
    return rise_m / steps - bulge_m * steps


@kernel
def _of_profiles(samples: Samples, steps: Integers, bulge_m: Floats, found: Records) -> None:
    distance_km, height_m, one = samples.distance_km, samples.height_m, np.uint64(1)
    for p in range(len(found)):
        first, last = np.uint64(samples.first[p]), np.uint64(samples.last[p])
        tx_m, rx_m = (
            height_m[first] + samples.tx_height_m,
            rx_altitude_over_m(samples, height_m[last]),
        )
        per_km = steps[p] / distance_km[last]
        ahead: Any = last
        behind: Any = first
        forward = _sight_slope(rx_m - tx_m, steps[p], bulge_m[p])
        for i in range(first + one, last):
            slope = _sight_slope(height_m[i] - tx_m, np.rint(distance_km[i] * per_km), bulge_m[p])
            ahead, forward = i if slope > forward else ahead, max(slope, forward)
        backward = -math.inf
        for i in range(ahead, last):
            back = steps[p] - np.rint(distance_km[i] * per_km)
            slope = _sight_slope(height_m[i] - rx_m, back, bulge_m[p])
            behind, backward = i if slope > backward else behind, max(slope, backward)
        found[p].tx = np.rint(distance_km[ahead] * per_km)
        found[p].rx = steps[p] - np.rint(distance_km[behind] * per_km)
        found[p].tx_ground_m, found[p].rx_ground_m = height_m[ahead], height_m[behind]


@formula
def _horizon_behind(
    hull: Integers,
    place: int,
    height_m: Floats,
    receiver: int,
    rx_m: float,
    bulge_m: float,
    slack_m: float,
) -> int:
    """The receiver's horizon on an earth that is flatter by `slack_m` than that of the hull.

    `place` is the horizon on the hull's own earth. Flattening raises each point by `slack_m`
    times its distance, so only farther ones can win. On the hull's earth they fall away
    steadily, which lets the nearest of a run bound all of it, and runs grow while they lose.
    """
    best_steps = receiver - hull[place]
    best = _sight_slope(height_m[hull[place]] - rx_m, best_steps, bulge_m)
    place, stride = place - 1, 16
    while place >= 0:
        steps = receiver - hull[place]
        slope = _sight_slope(height_m[hull[place]] - rx_m, steps, bulge_m)
        if slope >= best:
            best, best_steps = slope, steps
        while stride and slope + slack_m * (hull[place] - hull[max(place - stride, 0)]) >= best:
            stride //= 2
        place, stride = place - stride - 1, 2 * stride + 1
    return best_steps


@kernel
def _along_radials(samples: Samples, bulge_m: Floats, found: Records) -> None:
    """Seen from the mast, curvature takes a straight line off the slopes over a flat earth, so
    one hull of those slopes serves every curvature. Seen from a receiver, the hull of the
    heights on the roundest earth of the radial holds every horizon of the flatter ones.
    """
    size = samples.per_radial
    flat_slope, lowered_m = np.empty(size), np.empty(size)
    slope_hull, height_hull = np.empty(size, PLACE), np.empty(size, PLACE)
    for radial in range(radial_count(samples)):
        height_m, offset = samples.height_m[radial * size :], receiver_offset(samples, radial)
        tx_m, roundest_m = height_m[0] + samples.tx_height_m, 0.0
        for j in range(samples.first_receiver, size):
            roundest_m = max(roundest_m, bulge_m[offset + j])
        for i in range(1, size):
            flat_slope[i] = (height_m[i] - tx_m) / i
            lowered_m[i] = height_m[i] - roundest_m * i * i
        slope_count = height_count = tx_place = rx_place = 0
        for j in range(2, size):
            slope_count = push(slope_hull, slope_count, flat_slope, j - 1)
            height_count = push(height_hull, height_count, lowered_m, j - 1)
            if j < samples.first_receiver:
                continue
            own_m, rx_m = bulge_m[offset + j], rx_altitude_over_m(samples, height_m[j])
            tx_place = summit(slope_hull, slope_count, flat_slope, own_m, tx_place)
            tx_steps, rx_steps = slope_hull[tx_place], j
            if flat_slope[tx_steps] - own_m * tx_steps > _sight_slope(rx_m - tx_m, j, own_m):
                viewer_m = lowered_m[j] + rx_height_over_m(samples, height_m[j])
                rx_place = tangent(height_hull, height_count, lowered_m, j, viewer_m, rx_place)
                rx_steps = _horizon_behind(
                    height_hull, rx_place, height_m, j, rx_m, own_m, roundest_m - own_m
                )
            else:
                tx_steps = j
            own = found[offset + j]
            own.tx, own.tx_ground_m = tx_steps, height_m[tx_steps]
            own.rx, own.rx_ground_m = rx_steps, height_m[j - rx_steps]
