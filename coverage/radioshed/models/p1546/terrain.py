"""What P.1546 takes from the terrain: its mean height, two clearance angles, the share of sea.

The angles ignore the earth's curvature. Coastal land counts as sea, and a zone changes halfway
between two samples.
"""

import numpy as np

from radioshed.arrays import Floats, Integers, Records
from radioshed.geo.zones import INLAND
from radioshed.jit.compiled import formula, kernel
from radioshed.models.effective_height import MEAN_TERRAIN_KM
from radioshed.models.geometry.hull import is_below_chord, push, tangent
from radioshed.models.paths import Paths, Samples, radial_count, receiver_offset

_NEAR_KM, _FAR_KM = MEAN_TERRAIN_KM
_RX_REACH_KM = 16.0 + 1e-9  # a sample at just 16 km counts, however it was rounded
RELIEF = np.dtype(
    [
        ("effective_height_m", "f8"),  # over the mean at 3 to 15 km; 0.2 d to d if d is less
        ("tx_slope", "f8"),  # m/km, of the line that clears the ground within 15 km
        ("rx_slope", "f8"),  # within 16 km
        ("sea_fraction", "f8"),
        ("tx_sample", "i4"),  # that sets each slope; only a sweep gives them
        ("rx_sample", "i4"),
    ],
    align=True,
)


def relief(paths: Paths) -> Records:
    """The `RELIEF` of each path. However long the step, the next sample is within reach."""
    return paths.measure(RELIEF, _of_profiles, _along_radials, guided=_guided)


def _guided(paths: Paths, found: Records) -> None:
    assert paths.guide is not None
    guide, on_fan = paths.guide, relief(paths.guide.fan)
    _slopes_of_profiles(
        guide.profiles(paths.samples, [on_fan["tx_sample"], on_fan["rx_sample"]]), found
    )
    for name in ("effective_height_m", "sea_fraction"):
        found[name] = guide.blend(on_fan[name])


def angles_deg(slope: Floats) -> Floats:
    """The elevations of slopes in m/km."""
    return np.degrees(np.arctan(slope / 1000.0))


@formula
def _mean_window_km(length_km: float) -> tuple[float, float]:
    return (0.2 * length_km, length_km) if length_km < _FAR_KM else (_NEAR_KM, _FAR_KM)


@formula
def _mean_height_m(
    distance_km: Floats, height_m: Floats, near: int, far: int, area: float, middle_km: float
) -> float:
    """Of the samples `near` to `far`, under which `area` lies; with none, between them."""
    if far > near:
        return area / (distance_km[far] - distance_km[near])
    if far == near:
        return height_m[far]
    share = (middle_km - distance_km[far]) / (distance_km[near] - distance_km[far])
    return height_m[far] + share * (height_m[near] - height_m[far])


@formula
def _sea_share(from_zone: int, to_zone: int) -> float:
    return (0.0 if from_zone == INLAND else 0.5) + (0.0 if to_zone == INLAND else 0.5)


def _of_profiles(samples: Samples, found: Records) -> None:
    _sums_of_profiles(samples, found)
    _slopes_of_profiles(samples, found)


@kernel
def _slopes_of_profiles(samples: Samples, found: Records) -> None:
    distance_km, height_m, one = samples.distance_km, samples.height_m, np.uint64(1)
    for p in range(len(found)):
        first, last = np.uint64(samples.first[p]), np.uint64(samples.last[p])
        tx_m, rx_m = height_m[first] + samples.tx_height_m, height_m[last] + samples.rx_height_m
        tx_slope = rx_slope = -np.inf
        for i in range(first, last):
            if distance_km[i + one] <= _FAR_KM or i == first:
                tx_slope = max(tx_slope, (height_m[i + one] - tx_m) / distance_km[i + one])
            back_km = distance_km[last] - distance_km[i]
            if back_km <= _RX_REACH_KM or i + one == last:
                rx_slope = max(rx_slope, (height_m[i] - rx_m) / back_km)
        found[p].tx_slope, found[p].rx_slope = tx_slope, rx_slope


@kernel
def _sums_of_profiles(samples: Samples, found: Records) -> None:
    distance_km, height_m, zone = samples.distance_km, samples.height_m, samples.zone
    for p in range(len(found)):
        first, last = samples.first[p], samples.last[p]
        length_km = distance_km[last]
        tx_m = height_m[first] + samples.tx_height_m
        near_km, far_km = _mean_window_km(length_km)
        near = far = first
        area = sea_km = land_km = 0.0
        for i in range(first + 1, last + 1):
            step_km = distance_km[i] - distance_km[i - 1]
            share = _sea_share(zone[i - 1], zone[i])
            sea_km += share * step_km
            land_km += (1.0 - share) * step_km
            if distance_km[i - 1] < near_km:
                near = i
            if distance_km[i] <= far_km:
                far = i
                area += 0.5 * step_km * (height_m[i - 1] + height_m[i]) if i > near else 0.0
        middle_km = 0.5 * (near_km + far_km)
        mean_m = _mean_height_m(distance_km, height_m, near, far, area, middle_km)
        found[p].effective_height_m = tx_m - mean_m
        found[p].sea_fraction = sea_km / (sea_km + land_km)


@kernel
def _along_radials(samples: Samples, found: Records) -> None:
    size, distance_km = samples.per_radial, samples.distance_km
    step_km = distance_km[1]
    window = min(max(int(_RX_REACH_KM / step_km), 1), size)
    area, rx_slope, rx_sample = np.empty(size), np.empty(size), np.empty(size, np.int32)
    stacks = np.empty((4, window + 1), np.int64)
    for radial in range(radial_count(samples)):
        height_m = samples.height_m[radial * size : (radial + 1) * size]
        zone = samples.zone[radial * size :]
        _slide(height_m, samples.rx_height_m, window, stacks, rx_slope, rx_sample)
        tx_m = height_m[0] + samples.tx_height_m
        near = far = 0
        area[0] = sea_steps = 0.0
        tx_slope, tx_sample = -np.inf, 1
        for j in range(1, size):
            sea_steps += _sea_share(zone[j - 1], zone[j])
            area[j] = area[j - 1] + 0.5 * step_km * (height_m[j - 1] + height_m[j])
            near_km, far_km = _mean_window_km(distance_km[j])
            while distance_km[near] < near_km:
                near += 1
            if distance_km[j] <= far_km:
                far = j
            if distance_km[j] <= _FAR_KM or j == 1:
                slope = (height_m[j] - tx_m) / distance_km[j]
                tx_sample, tx_slope = j if slope > tx_slope else tx_sample, max(slope, tx_slope)
            if j >= samples.first_receiver:
                own = found[receiver_offset(samples, radial) + j]
                own.effective_height_m = tx_m - _mean_height_m(
                    distance_km,
                    height_m,
                    near,
                    far,
                    area[far] - area[near],
                    0.5 * (near_km + far_km),
                )
                own.tx_slope, own.rx_slope = tx_slope, rx_slope[j] / step_km
                own.tx_sample, own.rx_sample = tx_sample, rx_sample[j]
                own.sea_fraction = sea_steps / j


@formula
def _slide(
    height_m: Floats,
    rx_height_m: float,
    window: int,
    stacks: Integers,
    rise_m: Floats,
    seen: Integers,
) -> None:
    """For each receiver, the steepest rise a sample to the `window` samples before it, and where.

    The radial is cut into blocks of one window. A receiver looks at the hull of its own block
    so far, which grows, and at the hull of what is left in reach of the block before. That one
    is built backward, so that undoing its last step drops its oldest sample.
    """
    growing, shrinking, size_before, overwritten = stacks[0], stacks[1], stacks[2], stacks[3]
    for start in range(0, len(height_m) - 1, window):
        steps = window - 1 if start else 0
        left = 0
        for step in range(steps):
            sample = start - 1 - step
            size_before[step] = left
            while left > 1 and is_below_chord(
                height_m, sample, shrinking[left - 1], shrinking[left - 2]
            ):
                left -= 1
            overwritten[step] = shrinking[left]
            shrinking[left] = sample
            left += 1
        grown = own_place = old_place = 0
        for j in range(start + 1, min(start + window + 1, len(height_m))):
            rx_m = height_m[j] + rx_height_m
            grown = push(growing, grown, height_m, j - 1)
            own_place = tangent(growing, grown, height_m, j, rx_m, own_place)
            horizon = growing[own_place]
            steepest_m, seen[j] = (height_m[horizon] - rx_m) / (j - horizon), horizon
            if steps:
                old_place = tangent(shrinking, left, height_m, j, rx_m, old_place)
                horizon = shrinking[old_place]
                if (height_m[horizon] - rx_m) / (j - horizon) > steepest_m:
                    steepest_m, seen[j] = (height_m[horizon] - rx_m) / (j - horizon), horizon
                steps -= 1
                shrinking[left - 1] = overwritten[steps]
                left = size_before[steps]
            rise_m[j] = steepest_m
