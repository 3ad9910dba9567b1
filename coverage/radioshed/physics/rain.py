"""Attenuation by rain (ITU-R P.838-3, P.530-19, and an older P.530 as Žilinskas gives it)."""

import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from radioshed.data.tables import toml_table
from radioshed.jit.compiled import formula
from radioshed.jit.elementary import exp, log, power
from radioshed.physics.checks import require_choice, require_finite, require_within

__all__ = ["rain_attenuation"]

RAIN_PERCENT_RANGE = (0.001, 1.0)


class RainCoefficients(NamedTuple):
    """Rain of R mm/h attenuates by k R^alpha dB/km."""

    k: float
    alpha: float


@dataclass(frozen=True)
class RainAttenuation:
    loss_db: float
    specific_db_per_km: float  # within the rain: k R^alpha
    k: float
    alpha: float


def rain_coefficients(
    frequency_mhz: float, polarization_tilt_deg: float = 0.0, elevation_deg: float = 0.0
) -> RainCoefficients:
    """The power law by which rain of R mm/h attenuates: k R^α dB/km.

    ITU-R P.838-3, equations 2 to 5; 1 to 1000 GHz.
    `polarization_tilt_deg` is 0 for horizontal, 90 for vertical, 45 for circular.

    >>> [round(value, 4) for value in rain_coefficients(20_000.0, 0.0)]
    [0.0916, 1.0568]
    """
    require_within(1e3, 1e6, frequency_mhz=frequency_mhz)
    require_finite(polarization_tilt_deg=polarization_tilt_deg, elevation_deg=elevation_deg)
    x = math.log10(frequency_mhz / 1000.0)

    def fitted(name: str) -> float:
        fit = toml_table("p838_coefficients")[name]
        terms = zip(fit["a"], fit["b"], fit["c"], strict=True)
        bumps = sum(a * math.exp(-(((x - b) / c) ** 2)) for a, b, c in terms)
        return bumps + fit["slope"] * x + fit["offset"]

    lean = math.cos(math.radians(elevation_deg)) ** 2 * math.cos(
        math.radians(2.0 * polarization_tilt_deg)
    )
    horizontal = 10.0 ** fitted("log10_k_horizontal") * (1.0 + lean) / 2.0
    vertical = 10.0 ** fitted("log10_k_vertical") * (1.0 - lean) / 2.0
    k = horizontal + vertical
    return RainCoefficients(
        k, (horizontal * fitted("alpha_horizontal") + vertical * fitted("alpha_vertical")) / k
    )


@formula
def rain_loss_db(
    distance_km: float,
    frequency_mhz: float,
    rain_rate_mm_per_h: float,
    outage_percent: float,
    coefficients: RainCoefficients,
) -> float:
    """Rain attenuation of a terrestrial path that is exceeded for `outage_percent` of the year.

    ITU-R P.530-19, section 2.4.1, equations 32 to 36; 0.001 to 1 %, up to 175 GHz and 60 km.
    `rain_rate_mm_per_h` is the rate exceeded for 0.01 % of the year. The exponent in C0 is read
    as that of f / 10; others read it as that of the logarithm, which is up to 4 % away.
    """
    frequency_ghz = frequency_mhz / 1000.0
    limited_km = min(distance_km, 30.0)
    cell = 0.477 * exp(
        0.633 * log(limited_km)
        + 0.073 * coefficients.alpha * log(max(rain_rate_mm_per_h, 3.0))
        + 0.123 * log(max(frequency_ghz, 6.0))
    )
    effective_km = distance_km / (cell - 10.579 * (1.0 - exp(-0.024 * limited_km)))
    db_per_km = coefficients.k * power(rain_rate_mm_per_h, coefficients.alpha)

    c0 = 0.12 + 0.32 * math.log10(max(frequency_ghz, 10.0) / 10.0)
    c1 = 0.07**c0 * 0.12 ** (1.0 - c0)
    c2 = 0.855 * c0 + 0.546 * (1.0 - c0)
    c3 = 0.139 * c0 + 0.043 * (1.0 - c0)
    scaling = c1 * outage_percent ** -(c2 + c3 * math.log10(outage_percent))
    return db_per_km * effective_km * scaling


def rain_outage_percent(
    frequency_mhz: float,
    distance_km: float,
    rain_rate_mm_per_h: float,
    margin_db: float,
    polarization_tilt_deg: float,
) -> float:
    """The share of the year in which `rain_loss_db` exceeds a margin, within the method's range.

    The logarithm of the loss is a parabola in that of the share, so three points give the inverse.

    >>> round(rain_outage_percent(20_000.0, 10.0, 30.0, 20.9, 0.0), 3)
    0.01
    """
    law = rain_coefficients(frequency_mhz, polarization_tilt_deg)
    hop = float(distance_km), float(frequency_mhz), float(rain_rate_mm_per_h)
    least, most = RAIN_PERCENT_RANGE
    at_most, at_tenth, at_least = (
        math.log10(rain_loss_db(*hop, percent, law) / margin_db) for percent in (most, 0.1, least)
    )
    if at_least <= 0.0 or at_most >= 0.0:
        return least if at_least <= 0.0 else most
    c3 = (3.0 * (at_tenth - at_most) - (at_least - at_most)) / 6.0
    c2 = at_tenth - at_most + c3
    return 10.0 ** ((math.sqrt(c2**2 + 4.0 * c3 * at_most) - c2) / (2.0 * c3))


def rain_cell_loss_db(
    distance_km: Any, rate_mm_per_h: float, outage_percent: float, coefficients: RainCoefficients
) -> Any:
    """The older method: γ d / (1 + d / d0), scaled to the percentage; for numbers or arrays."""
    cell_km = 35.0 * math.exp(-0.015 * min(rate_mm_per_h, 100.0))
    scaling = 0.12 * outage_percent ** -(0.546 + 0.043 * math.log10(outage_percent))
    db_per_km = coefficients.k * rate_mm_per_h**coefficients.alpha
    return scaling * db_per_km * distance_km / (1.0 + distance_km / cell_km)


def rain_attenuation(
    frequency_mhz: float,
    distance_km: float,
    rain_rate_mm_per_h: float,
    *,
    outage_percent: float = 0.01,
    polarization_tilt_deg: float = 0.0,
    method: Literal["p530", "textbook"] = "p530",
) -> RainAttenuation:
    """The loss by rain on a level path that is exceeded for a share of the year.

    ITU-R P.530-19, section 2.4.1, with the power law of P.838-3; for 0.001 to 1 %, 1 to 175 GHz
    and up to 60 km. The textbook's older method holds to 40 GHz, at latitudes above 30°. The rate
    is the one exceeded for 0.01 % of the year. `polarization_tilt_deg` is 0 for horizontal, 90
    for vertical, 45 for circular.

    >>> round(rain_attenuation(20_000.0, 10.0, 30.0).loss_db, 1)
    20.9
    """
    require_choice(("p530", "textbook"), method=method)
    require_within(1000.0, 175_000.0 if method == "p530" else 40_000.0, frequency_mhz=frequency_mhz)
    require_within(0.001, 60.0, distance_km=distance_km)
    require_within(0.0, 300.0, rain_rate_mm_per_h=rain_rate_mm_per_h)
    require_within(*RAIN_PERCENT_RANGE, outage_percent=outage_percent)
    law = rain_coefficients(frequency_mhz, polarization_tilt_deg)
    rain = float(rain_rate_mm_per_h), float(outage_percent), law
    if rain_rate_mm_per_h == 0.0:
        loss_db = 0.0
    elif method == "textbook":
        loss_db = rain_cell_loss_db(distance_km, *rain)
    else:
        loss_db = rain_loss_db(float(distance_km), float(frequency_mhz), *rain)
    return RainAttenuation(loss_db, law.k * rain_rate_mm_per_h**law.alpha, law.k, law.alpha)
