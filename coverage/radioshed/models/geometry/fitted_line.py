"""The least-squares line through the bare ground (ITU-R P.1812-8, Attachment 1, section 5.6.1)."""

import numpy as np

from radioshed.arrays import Record, Records
from radioshed.jit.compiled import formula, kernel
from radioshed.models.paths import Paths, Samples, radial_count, receiver_offset, rx_height_over_m

# Each antenna's height over the line; negative where the line passes above it. Also the receiver's
# height over its own ground.
OVER_THE_LINE = np.dtype([("tx_m", "f8"), ("rx_m", "f8"), ("rx_height_m", "f8")], align=True)


def over_the_line(paths: Paths) -> Records:
    return paths.measure(OVER_THE_LINE, _of_profiles, _along_radials, guided=_guided)


def _guided(paths: Paths, found: Records) -> None:
    """The line is smooth, but not the ground under the receiver."""
    assert paths.guide is not None
    fan, blend = paths.guide.fan, paths.guide.blend
    on_fan = over_the_line(fan)
    found["tx_m"] = blend(on_fan["tx_m"])
    line_m = blend(fan.rx_ground_m + fan.rx_height_m - on_fan["rx_m"])
    found["rx_height_m"] = height_m = paths.rx_height_m
    found["rx_m"] = paths.rx_ground_m + height_m - line_m


@formula
def ducting_heights_m(samples: Samples, over: Record) -> tuple[float, float]:
    """The antennas over the line once it is held down to the ground at each end (equation 92)."""
    return max(over.tx_m, samples.tx_height_m), max(over.rx_m, over.rx_height_m)


@formula
def _moments(near_km: float, near_m: float, far_km: float, far_m: float) -> tuple[float, float]:
    """What one interval adds to the sums of equations 83 and 84."""
    step_km = far_km - near_km
    lever = far_m * (2.0 * far_km + near_km) + near_m * (far_km + 2.0 * near_km)
    return step_km * (far_m + near_m), step_km * lever


@formula
def _record(
    found: Record,
    samples: Samples,
    grounds_m: tuple[float, float],
    area: float,
    moment: float,
    per_km: float,
) -> None:
    """Equations 85 and 86, with heights counted from the ground at the transmitter."""
    mean_m, lever_m = area * per_km, moment * per_km * per_km
    found.tx_m = samples.tx_height_m - (2.0 * mean_m - lever_m)
    found.rx_height_m = rx_height_over_m(samples, grounds_m[1])
    found.rx_m = found.rx_height_m - (lever_m - mean_m - (grounds_m[1] - grounds_m[0]))


@kernel
def _of_profiles(samples: Samples, found: Records) -> None:
    for p in range(len(found)):
        first, stop = samples.first[p], samples.last[p] + 1
        distance_km, height_m = samples.distance_km[first:stop], samples.height_m[first:stop]
        area = moment = 0.0
        for i in range(len(height_m) - 1):
            near_m, far_m = height_m[i] - height_m[0], height_m[i + 1] - height_m[0]
            added = _moments(distance_km[i], near_m, distance_km[i + 1], far_m)
            area, moment = area + added[0], moment + added[1]
        grounds_m = height_m[0], height_m[-1]
        _record(found[p], samples, grounds_m, area, moment, 1.0 / distance_km[-1])


@kernel
def _along_radials(samples: Samples, found: Records) -> None:
    size, distance_km = samples.per_radial, samples.distance_km
    for radial in range(radial_count(samples)):
        height_m, offset = samples.height_m[radial * size :], receiver_offset(samples, radial)
        area = moment = 0.0
        for i in range(size - 1):
            near_m, far_m = height_m[i] - height_m[0], height_m[i + 1] - height_m[0]
            added = _moments(distance_km[i], near_m, distance_km[i + 1], far_m)
            area, moment = area + added[0], moment + added[1]
            if i + 1 >= samples.first_receiver:
                result = found[np.uint64(offset + i + 1)]
                grounds_m = height_m[0], height_m[i + 1]
                _record(result, samples, grounds_m, area, moment, 1.0 / distance_km[i + 1])
