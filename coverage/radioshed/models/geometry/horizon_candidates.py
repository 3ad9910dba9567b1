"""For each sample of a fan, the two samples that a receiver beside it should look at.

The last few before the receiver are left out. It reads those on its own profile anyway, and one
that is a horizon here by chance would hide the farther one that matters there.
"""

import math

import numpy as np

from radioshed.arrays import Booleans, Integers
from radioshed.jit.compiled import kernel
from radioshed.models.geometry.fresnel import add_lit_point, least_clear, room_for_lit_points
from radioshed.models.geometry.hull import PLACE, push, tangent
from radioshed.models.paths import Paths, Samples, radial_count, receiver_offset, rx_height_over_m


def horizon_candidates(
    paths: Paths, bulge: float, clutter_share: float, gap_km: float
) -> tuple[Integers, Integers]:
    """The mast's horizon, or on an open path the point of greatest ν; and the receiver's horizon.

    For each path of the fan that guides `paths`.
    """
    assert paths.guide is not None
    guide = paths.guide
    known = bulge, clutter_share, gap_km, guide.search.last + 1
    return _along_radials(guide.fan.samples, guide.is_asked, *known)


@kernel
def _along_radials(
    samples: Samples,
    is_asked: Booleans,
    bulge: float,
    clutter_share: float,
    gap_km: float,
    lag: int,
) -> tuple[Integers, Integers]:
    size, count = samples.per_radial, len(samples.first)
    distance_km, of_tx, of_rx = (
        samples.distance_km[:size],
        np.ones(count, PLACE),
        np.ones(count, PLACE),
    )
    rx_m, lowered_m, slope = np.empty(size), np.empty(size), np.empty(size)
    hull, lit = np.empty(size, PLACE), room_for_lit_points(size)
    first = max(samples.first_receiver, lag + 1)
    for radial in range(radial_count(samples)):
        height_m, clutter_m = samples.height_m[radial * size :], samples.clutter_m[radial * size :]
        tx_m, offset = height_m[0] + samples.tx_height_m, receiver_offset(samples, radial)
        for i in range(size):
            bare_m = height_m[i] - tx_m - bulge * distance_km[i] * distance_km[i]
            share = clutter_share if distance_km[i] >= gap_km else 0.0
            lowered_m[i] = bare_m + share * clutter_m[i]
            rx_m[i] = bare_m + rx_height_over_m(samples, height_m[i])
            slope[i] = lowered_m[i] / distance_km[i]
        hull_size = lit_count = hull_place = lit_place = 0
        steepest, horizon, hulled = -math.inf, 0, 0
        for j in range(lag + 1, size):
            if slope[PLACE(j - lag)] > steepest:
                steepest, horizon = slope[PLACE(j - lag)], j - lag
                lit_count = add_lit_point(lit, lit_count, horizon, steepest)
                hull_size, hulled = 0, horizon  # no receiver's horizon lies before the mast's
            if j < first or not is_asked[np.uint64(offset + j)]:
                continue
            while hulled <= j - lag:
                hull_size, hulled = push(hull, hull_size, lowered_m, hulled), hulled + 1
            path, at_m = np.uint64(offset + j), rx_m[PLACE(j)]
            hull_place = tangent(hull, hull_size, lowered_m, j, at_m, hull_place)
            of_tx[path], of_rx[path] = horizon, hull[PLACE(hull_place)]
            if steepest * distance_km[PLACE(j)] <= at_m:
                direct = at_m / distance_km[PLACE(j)]
                lit_place = least_clear(lit, lit_count, float(j), direct, lit_place)
                of_tx[path] = lit.sample[lit_place]
    return of_tx, of_rx
