"""Each antenna's horizon and Bullington's edge (ITU-R P.1812-8, 4.3.1 and Attachment 1).

Heights are lowered by the earth's curvature, d² / 2a, which makes rays straight lines. Slopes
are in m/km. On a line-of-sight path each antenna's slope points at the other, and both
horizons are the point that reaches furthest into the Fresnel zones.
"""

import math
from typing import Any

import numpy as np

from radioshed.arrays import Floats, Record, Records
from radioshed.jit.compiled import formula, kernel
from radioshed.models.geometry.fresnel import (
    add_lit_point,
    clearance,
    least_clear,
    room_for_lit_points,
)
from radioshed.models.geometry.horizon_candidates import horizon_candidates
from radioshed.models.geometry.hull import PLACE, push, tangent
from radioshed.models.paths import (
    LANES,
    ROUNDING_KM,
    Paths,
    Samples,
    Spots,
    radial_count,
    receiver_offset,
    rx_height_over_m,
)

HORIZONS = np.dtype(
    [
        ("tx_slope", "f8"),  # above the antenna's own horizontal: 1000 tan(elevation)
        ("rx_slope", "f8"),
        ("tx_horizon_km", "f8"),  # from the transmitter
        ("rx_horizon_km", "f8"),  # from the receiver
        ("edge_nu", "f8"),  # ν at a wavelength of 1 m; at most 0 on a line-of-sight path
        ("tx_horizon_sample", "i4"),  # both from the transmitter; not of guided paths
        ("rx_horizon_sample", "i4"),
    ],
    align=True,
)


def horizons(paths: Paths, radius_km: float, clutter_gap_km: float | None = None) -> Records:
    """Horizons over bare ground or, given a gap, over clutter at least that far from each end."""
    if clutter_gap_km is None or not paths.has_clutter:
        clutter_share, gap_km = 0.0, 0.0
    else:
        clutter_share, gap_km = 1.0, max(clutter_gap_km, paths.clutter_gap_km) - ROUNDING_KM
    return _measured(paths, 500.0 / radius_km, clutter_share, gap_km)


def _measured(paths: Paths, bulge: float, clutter_share: float, gap_km: float) -> Records:
    known = bulge, clutter_share, gap_km
    return paths.measure(HORIZONS, _of_profiles, _along_radials, *known, guided=_guided)


def _guided(
    paths: Paths, bulge: float, clutter_share: float, gap_km: float, found: Records
) -> None:
    assert paths.guide is not None
    named = paths.derive(horizon_candidates, bulge, clutter_share, gap_km)
    _of_spots(paths.guide.spots(paths, named), bulge, clutter_share, gap_km, found)


@formula
def record_open_path(
    found: Record, length_km: float, bulge: float, direct: float, slope: float, edge_km: float
) -> None:
    """`slope` is that of the worst point, `direct` that of the receiver, seen from the mast."""
    found.tx_slope = direct
    found.rx_slope = -direct - 2.0 * bulge * length_km
    found.tx_horizon_km = edge_km
    found.rx_horizon_km = length_km - edge_km
    spread = 0.002 * length_km * edge_km / (length_km - edge_km)
    found.edge_nu = (slope - direct) * math.sqrt(spread)  # eq. 15


@formula
def record_blocked_path(
    found: Record, length_km: float, bulge: float, direct: float, forward: float, backward: float
) -> None:
    """`forward` and `backward` are the horizons' slopes over the lowered heights."""
    found.tx_slope = forward
    found.rx_slope = backward - 2.0 * bulge * length_km
    crossing = max((forward - direct) * (backward + direct), 0.0)
    found.edge_nu = math.sqrt(0.002 * length_km * crossing)  # eqs. 18 and 19 in one


@formula
def measure_profile(
    distance_km: Floats, lowered_m: Floats, first: int, last: int, bulge: float, found: Record
) -> None:
    """Fill one record from heights over the transmitting antenna; `last` is the receiving one."""
    start: Any = np.uint64(first + 1)
    stop = np.uint64(last)
    length_km, rx_m = distance_km[stop], lowered_m[stop]
    direct, forward, tx_sample = rx_m / length_km, -math.inf, start
    for i in range(start, stop):
        slope = lowered_m[i] / distance_km[i]
        tx_sample, forward = i if slope > forward else tx_sample, max(slope, forward)
    rx_sample = tx_sample
    if forward > direct:
        backward = -math.inf
        for i in range(tx_sample, stop):
            slope = (lowered_m[i] - rx_m) / (length_km - distance_km[i])
            rx_sample, backward = i if slope >= backward else rx_sample, max(slope, backward)
        record_blocked_path(found, length_km, bulge, direct, forward, backward)
        found.tx_horizon_km = distance_km[tx_sample]
        found.rx_horizon_km = length_km - distance_km[rx_sample]
    else:
        least = math.inf
        for i in range(start, stop):
            clearance_m = direct * distance_km[i] - lowered_m[i]
            zones = clearance_m * clearance_m / (distance_km[i] * (length_km - distance_km[i]))
            tx_sample, least = i if zones <= least else tx_sample, min(zones, least)
        edge_km, rx_sample = distance_km[tx_sample], tx_sample
        record_open_path(found, length_km, bulge, direct, lowered_m[tx_sample] / edge_km, edge_km)
    found.tx_horizon_sample = np.int64(tx_sample) - first
    found.rx_horizon_sample = np.int64(rx_sample) - first


@kernel
def _of_profiles(
    samples: Samples, bulge: float, clutter_share: float, gap_km: float, found: Records
) -> None:
    distance_km, height_m, clutter_m = samples.distance_km, samples.height_m, samples.clutter_m
    lowered_m = np.empty(len(height_m))
    for p in range(len(found)):
        first, last = np.uint64(samples.first[p]), np.uint64(samples.last[p])
        tx_m, length_km = height_m[first] + samples.tx_height_m, distance_km[last]
        for i in range(first, last):
            d_km = distance_km[i]
            share = clutter_share if min(d_km, length_km - d_km) >= gap_km else 0.0
            lowered_m[i] = height_m[i] - tx_m - bulge * d_km * d_km + share * clutter_m[i]
        ground_m = height_m[last] - tx_m - bulge * length_km * length_km
        lowered_m[last] = ground_m + rx_height_over_m(samples, height_m[last])
        measure_profile(distance_km, lowered_m, samples.first[p], samples.last[p], bulge, found[p])


@kernel
def _of_spots(
    spots: Spots, bulge: float, clutter_share: float, gap_km: float, found: Records
) -> None:
    """Heights are counted from the line between the antennas, so one search serves both cases.

    Distances are in steps. Single precision doubles the lanes, and is good to a millimetre.
    """
    forward, backward, worst, top_m = _zeros(), _zeros(), _zeros(), _zeros()
    forward_at, backward_at, worst_at = _zeros(), _zeros(), _zeros()
    steps, rise_m, bulge_m, gap = _zeros(), _zeros(), _zeros(), _zeros()
    tx_m = np.float32(spots.tx_m)
    for start in range(0, len(found), LANES):
        own, count = slice(start, start + LANES), min(LANES, len(found) - start)
        step_km, length_km, rx_m = spots.step_km[own], spots.length_km[own], spots.rx_m[own]
        for i in range(count):
            per_km = 1.0 / step_km[i]
            steps[i], gap[i] = np.rint(length_km[i] * per_km), gap_km * per_km
            rise_m[i], bulge_m[i] = (rx_m[i] - spots.tx_m) / steps[i], bulge * step_km[i] ** 2
        for i in range(count):
            forward[i] = backward[i] = worst[i] = -math.inf
        for rows in spots.rows:
            for k in range(len(rows.number)):
                number, height_m = rows.number[k, own], rows.height_m[k, own]
                if clutter_share and len(rows.clutter_m):
                    clutter_m = rows.clutter_m[k, own]
                    for i in range(count):
                        at = np.float32(number[i])
                        is_there = np.float32(min(at, steps[i] - at) >= gap[i])
                        top_m[i] = height_m[i] + is_there * clutter_m[i]
                    height_m = top_m
                for i in range(count):
                    at = np.float32(number[i])
                    back = steps[i] - at
                    over_m = height_m[i] - tx_m + (bulge_m[i] * back - rise_m[i]) * at
                    scaled = over_m / (at * back)
                    _keep_greater(forward, forward_at, i, scaled * back, at)
                    _keep_greater(backward, backward_at, i, scaled * at, at)
                    _keep_greater(worst, worst_at, i, -scaled * over_m, at)
        for i in range(count):
            result, per_km = found[np.uint64(start + i)], 1.0 / step_km[i]
            direct = rise_m[i] * per_km - bulge * length_km[i]
            if forward[i] > 0.0:
                slopes = direct + forward[i] * per_km, backward[i] * per_km - direct
                record_blocked_path(result, length_km[i], bulge, direct, *slopes)
                result.tx_horizon_km = forward_at[i] * step_km[i]
                result.rx_horizon_km = length_km[i] - backward_at[i] * step_km[i]
            else:
                below = per_km * math.sqrt(-worst[i] * (steps[i] - worst_at[i]) / worst_at[i])
                edge = direct - below, worst_at[i] * step_km[i]
                record_open_path(result, length_km[i], bulge, direct, *edge)


@kernel
def _zeros() -> Floats:
    return np.zeros(LANES, np.float32)


@formula
def _keep_greater(best: Floats, best_at: Floats, i: int, value: Any, at: Any) -> None:
    """By arithmetic, and adding 0: a choice would become a masked store, which is slow."""
    before, before_at = best[i], best_at[i]
    best[i] = max(value, before) + np.float32(0.0)
    best_at[i] = before_at + np.float32(value > before) * (at - before_at)


@kernel
def _along_radials(
    samples: Samples, bulge: float, clutter_share: float, gap_km: float, found: Records
) -> None:
    size = samples.per_radial
    distance_km = samples.distance_km[:size]
    # The samples just before the receiver lose their clutter, so they stay out of the hull.
    lag = 1
    while lag < size and distance_km[lag] < gap_km:
        lag += 1
    bare_m, lowered_m, slope = np.empty(size), np.empty(size), np.empty(size)
    hull, lit, direct_slope = np.empty(size, PLACE), room_for_lit_points(size), np.empty(size)

    for radial in range(radial_count(samples)):
        height_m, clutter_m = samples.height_m[radial * size :], samples.clutter_m[radial * size :]
        tx_m = height_m[0] + samples.tx_height_m
        for i in range(size):
            bare_m[i] = height_m[i] - tx_m - bulge * distance_km[i] * distance_km[i]
            lowered_m[i] = bare_m[i] + (clutter_share if i >= lag else 0.0) * clutter_m[i]
            slope[i] = lowered_m[i] / distance_km[i]
            direct_slope[i] = (bare_m[i] + rx_height_over_m(samples, height_m[i])) / distance_km[i]
        hull_size = lit_count = hull_place = lit_place = 0
        steepest, steepest_sample = -math.inf, 0

        for j in range(2, size):
            if j > lag:
                if slope[PLACE(j - lag)] > steepest:
                    steepest, steepest_sample = slope[PLACE(j - lag)], j - lag
                    lit_count = add_lit_point(lit, lit_count, steepest_sample, steepest)
                    hull_size = 0  # no receiver's horizon lies before the mast's
                hull_size = push(hull, hull_size, lowered_m, j - lag)
            if j < samples.first_receiver:
                continue
            result = found[np.uint64(receiver_offset(samples, radial) + j)]
            length_km, direct = distance_km[PLACE(j)], direct_slope[PLACE(j)]
            forward, tx_sample = steepest, steepest_sample
            bare = range(max(j - lag + 1, 1), j) if lag > 1 else range(0)
            for i in bare:
                if bare_m[i] / distance_km[i] > forward:
                    forward, tx_sample = bare_m[i] / distance_km[i], i

            if forward > direct:
                backward, rx_sample = -math.inf, 0
                rx_m = bare_m[PLACE(j)] + rx_height_over_m(samples, height_m[PLACE(j)])
                if hull_size:
                    hull_place = tangent(hull, hull_size, lowered_m, j, rx_m, hull_place)
                    rx_sample = hull[PLACE(hull_place)]
                    backward = (lowered_m[rx_sample] - rx_m) / distance_km[PLACE(j - rx_sample)]
                for i in bare:
                    if (bare_m[i] - rx_m) / distance_km[j - i] >= backward:
                        backward, rx_sample = (bare_m[i] - rx_m) / distance_km[j - i], i
                record_blocked_path(result, length_km, bulge, direct, forward, backward)
                result.tx_horizon_km = distance_km[PLACE(tx_sample)]
                result.rx_horizon_km = length_km - distance_km[PLACE(rx_sample)]
            else:
                worst = -math.inf
                if lit_count:
                    lit_place = least_clear(lit, lit_count, float(j), direct, lit_place)
                    worst, tx_sample = lit.slope[lit_place], int(lit.sample[lit_place])
                for i in bare:
                    here = bare_m[i] / distance_km[i]
                    least = clearance(direct - worst, tx_sample, j) if tx_sample else math.inf
                    if clearance(direct - here, i, j) <= least:
                        worst, tx_sample = here, i
                rx_sample = tx_sample
                record_open_path(result, length_km, bulge, direct, worst, distance_km[tx_sample])
            result.tx_horizon_sample = tx_sample
            result.rx_horizon_sample = rx_sample
