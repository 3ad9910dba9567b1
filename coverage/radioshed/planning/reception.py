"""One receiver's sums turned into a margin and a probability: the scalar formulas."""

import math
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats
from radioshed.jit.compiled import formula, kernel
from radioshed.jit.elementary import LN_10, exp, log

STRONGEST_KEPT = 20  # nuisance fields in the simplified multiplication
_STEPS_PER_SIGMA, _SIGMAS = 256, 8
_LOG_NORMAL_CDF = np.log(
    [
        0.5 * math.erfc(-step / _STEPS_PER_SIGMA / math.sqrt(2.0))
        for step in range(-_SIGMAS * _STEPS_PER_SIGMA, _SIGMAS * _STEPS_PER_SIGMA + 2)
    ]
)


class Channel(NamedTuple):
    """The rules on one frequency, as kernels read them."""

    threshold_dbuvm: float
    noise_below_db: float  # by which the noise in a power sum lies under the threshold
    rise_limit_db: float  # the most that noise adds to a nuisance field; infinite but for the FCC
    deviate: float  # of the asked share of locations
    sigma_db: float
    building_sigma_db: float
    lnm_k: float  # 0 for the power sum
    is_multiplied: bool
    members_add: bool
    synchronised_us: float  # a member that arrives further from the server has the full ratio
    main_lobe_deg: float
    back_lobe_deg: float
    front_to_back_db: float
    cross_polar_db: float
    useful_us: float
    guard_us: float
    limit_us: float
    first_signal_db: float


@formula
def power_of(level_db: float) -> float:
    return exp(level_db * (LN_10 / 10.0))


@formula
def level_of(power: float) -> float:
    return log(power) * (10.0 / LN_10)


@formula
def discrimination_db(channel: Channel, off_axis_deg: float, is_cross_polar: bool) -> float:
    """How much less the antenna hears than on its axis: the shape of ITU-R BT.419."""
    if is_cross_polar and channel.cross_polar_db > 0.0:
        return channel.cross_polar_db
    off_deg = abs(off_axis_deg - 360.0 * np.rint(off_axis_deg * (1.0 / 360.0)))
    share = (off_deg - channel.main_lobe_deg) / (channel.back_lobe_deg - channel.main_lobe_deg)
    return channel.front_to_back_db * min(max(share, 0.0), 1.0)


@kernel
def discriminations_db(channel: Channel, off_axis_deg: Floats, is_cross_polar: Booleans) -> Floats:
    """The same for tables of two dimensions."""
    unheard_db = np.empty(off_axis_deg.shape)
    for (i, j), angle_deg in np.ndenumerate(off_axis_deg):
        unheard_db[i, j] = discrimination_db(channel, float(angle_deg), bool(is_cross_polar[i, j]))
    return unheard_db


@formula
def log_normal_gain(sigma_db: float, lnm_k: float, concentration: float) -> tuple[float, float]:
    """k-LNM for fields of one spread: the sum's median over the power sum, and its sigma.

    `concentration` is ΣP² / (ΣP)². As it nears 1, a single field, k goes to 1, which is exact
    there; else a negligible second station would lift the first by more than 1 dB.
    """
    k = 1.0 - (1.0 - lnm_k) * min(2.0 * (1.0 - concentration), 1.0)
    variance = (sigma_db * (LN_10 / 10.0)) ** 2
    of_sum = max(log(1.0 + k * concentration * (exp(variance) - 1.0)), 1e-14)
    return (variance - of_sum) * (5.0 / LN_10), math.sqrt(of_sum) * (10.0 / LN_10)


@formula
def normal_cdf(deviate: float) -> float:
    return 0.5 * math.erfc(-deviate * math.sqrt(0.5))


@kernel
def summed_deviate(
    noise_db: float, noise_sigma_db: float, nuisance_db: float, nuisance_sigma_db: float
) -> float:
    """How many more sigmas of location margin bring the power sum up to the wanted field.

    Both levels are relative to that field. Newton's method, on a convex and nearly straight line.
    """
    more = min(-noise_db / noise_sigma_db, -nuisance_db / nuisance_sigma_db)
    for _ in range(3):
        noise = power_of(noise_db + more * noise_sigma_db)
        nuisance = power_of(nuisance_db + more * nuisance_sigma_db)
        slope_db = (noise * noise_sigma_db + nuisance * nuisance_sigma_db) / (noise + nuisance)
        more -= level_of(noise + nuisance) / slope_db
    return more


@formula
def _log_cdf(deviate: float) -> tuple[float, float]:
    """ln Φ and its slope, within 2e-6."""
    place = (min(max(deviate, -_SIGMAS), _SIGMAS) + _SIGMAS) * _STEPS_PER_SIGMA
    below = int(place)
    rise = _LOG_NORMAL_CDF[below + 1] - _LOG_NORMAL_CDF[below]
    return _LOG_NORMAL_CDF[below] + rise * (place - below), rise * _STEPS_PER_SIGMA


@kernel
def log_product(
    field_dbuvm: float, strongest_dbuvm: Floats, sigma_db: float, deviate: float
) -> tuple[float, float]:
    """ln of the share of locations where a field exceeds each nuisance field, and its slope.

    The nuisance fields, strongest first, already hold `deviate` sigmas of location correction.
    """
    total = slope = 0.0
    per_db = 1.0 / sigma_db
    for nuisance_dbuvm in strongest_dbuvm:
        if nuisance_dbuvm == -math.inf:
            break
        value, rise = _log_cdf((field_dbuvm - nuisance_dbuvm) * per_db + deviate)
        total, slope = total + value, slope + rise
    return total, slope * per_db


@kernel
def multiplied_dbuvm(strongest_dbuvm: Floats, sigma_db: float, deviate: float) -> float:
    """GE84's usable field. Newton's method climbs to it from the strongest nuisance field."""
    usable_dbuvm = np.float64(strongest_dbuvm[0])
    target, _ = _log_cdf(deviate)
    for _ in range(30 if usable_dbuvm > -math.inf else 0):
        total, slope = log_product(usable_dbuvm, strongest_dbuvm, sigma_db, deviate)
        step_db = (target - total) / slope
        usable_dbuvm += step_db
        if step_db < 1e-3:
            break
    return float(usable_dbuvm)


@formula
def keep_strongest(strongest_dbuvm: Floats, level_dbuvm: float) -> None:
    """Insert into a falling list, whose weakest drops out."""
    place = len(strongest_dbuvm) - 1
    if level_dbuvm > strongest_dbuvm[place]:
        while place > 0 and strongest_dbuvm[place - 1] < level_dbuvm:
            strongest_dbuvm[place] = strongest_dbuvm[place - 1]
            place -= 1
        strongest_dbuvm[place] = level_dbuvm
