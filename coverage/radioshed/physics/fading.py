"""Slow and fast fading, and diversity (Levytskyi and Zahorodnii; Gololobov and Kirilchuk).

A margin is how far the level that is exceeded for `exceeded_percent` lies under the usual one.
With several `branches` that fade independently it is the margin of the best, against the usual
level of one. The fast laws hold from 50 MHz to 20 GHz.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist

from radioshed.physics.checks import (
    checked_share,
    require_count,
    require_not_negative,
    require_positive,
    require_within,
)
from radioshed.physics.friis import checked_wavelength_m

__all__ = [
    "diversity_availability_percent",
    "log_normal_margin_db",
    "mobile_scales",
    "rayleigh_fades",
    "rayleigh_margin",
    "rice_margin",
]


@dataclass(frozen=True)
class FadeMargin:
    below_median_db: float
    below_mean_power_db: float


@dataclass(frozen=True)
class Fades:
    crossings_per_s: float  # downward through the level
    mean_length_ms: float
    faded_percent: float


@dataclass(frozen=True)
class MobileScales:
    doppler_hz: float  # the greatest shift
    doppler_spread_hz: float
    averaging_m: float  # 40 λ: the run over which to take a local mean
    scatterers_within_m: float  # 100 λ, also the spacing that makes two antennas independent


def log_normal_margin_db(exceeded_percent: float, sigma_db: float, *, branches: int = 1) -> float:
    """The margin for slow fading or for a share of locations, both normal in decibels.

    At 900 MHz `sigma_db` is 4.5 to 6.5 in city centres, and up to 10 in hilly cities. Digital
    broadcasting is planned with 5.5 outdoors.

    >>> round(log_normal_margin_db(95.0, 8.0), 2)
    13.16
    """
    require_not_negative(sigma_db=sigma_db)
    return 0.0 - sigma_db * NormalDist().inv_cdf(_outage(exceeded_percent, branches))


def rayleigh_margin(exceeded_percent: float, *, branches: int = 1) -> FadeMargin:
    """The margin for fast fading without a direct ray: P(level < ρ r.m.s.) = 1 - exp(-ρ²).

    >>> round(rayleigh_margin(99.0).below_median_db, 2)
    18.39
    """
    power = -math.log1p(-_outage(exceeded_percent, branches))
    return FadeMargin(10.0 * math.log10(math.log(2.0) / power), -10.0 * math.log10(power))


def rice_margin(exceeded_percent: float, rice_k_db: float, *, branches: int = 1) -> FadeMargin:
    """The margin for fast fading with a direct ray, whose power over the rest is Rice's K.

    >>> round(rice_margin(99.0, 10.0).below_mean_power_db, 1)
    6.2
    """
    from scipy.special import chndtrix

    require_within(-60.0, 60.0, rice_k_db=rice_k_db)
    direct = 2.0 * 10.0 ** (rice_k_db / 10.0)
    power, median = chndtrix([_outage(exceeded_percent, branches), 0.5], 2.0, direct)
    return FadeMargin(10.0 * math.log10(median / power), 10.0 * math.log10((direct + 2.0) / power))


def mobile_scales(frequency_mhz: float, speed_km_per_h: float) -> MobileScales:
    """The Doppler shift of a moving receiver, and the lengths that matter to its fading.

    >>> round(mobile_scales(900.0, 60.0).doppler_hz)
    50
    """
    require_not_negative(speed_km_per_h=speed_km_per_h)
    wavelength_m = checked_wavelength_m(frequency_mhz)
    doppler_hz = speed_km_per_h / 3.6 / wavelength_m
    return MobileScales(doppler_hz, 2.0 * doppler_hz, 40.0 * wavelength_m, 100.0 * wavelength_m)


def rayleigh_fades(frequency_mhz: float, speed_km_per_h: float, level_db: float) -> Fades:
    """How often and how long a moving receiver's signal falls under a level.

    `level_db` is over the r.m.s. level, so a fade has a negative one.

    >>> round(rayleigh_fades(900.0, 60.0, -9.0).crossings_per_s)
    39
    """
    require_positive(speed_km_per_h=speed_km_per_h)
    require_within(-100.0, 20.0, level_db=level_db)
    power = 10.0 ** (level_db / 10.0)
    doppler_hz = mobile_scales(frequency_mhz, speed_km_per_h).doppler_hz
    crossings_per_s = doppler_hz * math.sqrt(2.0 * math.pi * power) * math.exp(-power)
    faded = -math.expm1(-power)
    return Fades(crossings_per_s, 1000.0 * faded / crossings_per_s, 100.0 * faded)


def diversity_availability_percent(branch_percent: float, branches: int) -> float:
    """The availability of the best of several branches that fade independently: 1 - S^n.

    On scatter paths they do so 100 λ apart across the path, or 3 to 4 MHz apart at 2 to 3 GHz.

    Parameters
    ----------
    branch_percent
        The availability of one branch alone.

    Examples
    --------
    >>> round(diversity_availability_percent(80.0, 2))
    96
    """
    require_within(0.0, 100.0, branch_percent=branch_percent)
    require_count(branches=branches)
    return 100.0 * (1.0 - (1.0 - branch_percent / 100.0) ** branches)


def _outage(exceeded_percent: float, branches: int) -> float:
    """The share of time for which each branch may fail."""
    require_count(branches=branches)
    return (1.0 - checked_share(exceeded_percent=exceeded_percent)) ** (1.0 / branches)
