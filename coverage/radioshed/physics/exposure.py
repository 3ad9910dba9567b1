"""Screening against ICNIRP's reference levels for the general public.

These figures say where a closer look is needed. They do not show compliance: they hold in the
far field only, and ignore the magnetic field near a mast.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from radioshed.data.tables import toml_table
from radioshed.physics.antenna_gain import in_wavelengths
from radioshed.physics.checks import (
    require_choice,
    require_not_negative,
    require_positive,
    require_within,
)
from radioshed.physics.constants import IMPEDANCE_OF_SPACE_OHM
from radioshed.physics.friis import free_space_field

__all__ = ["exposure_distance", "exposure_limit_v_per_m", "exposure_quotient"]

Edition = Literal["1998", "2020"]


@dataclass(frozen=True)
class Screening:
    distance_m: float
    limit_v_per_m: float
    distance_wavelengths: float  # below about 1 it lies in the near field, and is not a safe bound


def exposure_limit_v_per_m(frequency_mhz: float, *, edition: Edition = "1998") -> float:
    """ICNIRP's reference level of the electric field, for the general public.

    `data/icnirp.toml` holds the levels. Those of 2020 were not checked against their source.

    >>> exposure_limit_v_per_m(900.0)
    41.25
    """
    return _levels_v_per_m(frequency_mhz, edition)[0]


def _levels_v_per_m(frequency_mhz: float, edition: Edition) -> tuple[float, float]:
    """The level of the field, and the lower of it and the field of the power density's level."""
    editions = toml_table("icnirp")
    require_choice(editions, edition=edition)
    bands = editions[edition]["bands"]
    require_within(bands[0]["from_mhz"], bands[-1]["to_mhz"], frequency_mhz=frequency_mhz)
    fields, of_densities = [], []
    for band in bands:
        if band["from_mhz"] <= frequency_mhz <= band["to_mhz"]:
            slope = frequency_mhz ** band["exponent"]
            if "v_per_m" in band:
                fields.append(band["v_per_m"] * slope)
            else:
                of_densities.append(math.sqrt(IMPEDANCE_OF_SPACE_OHM * band["w_per_m2"] * slope))
    return min(fields or of_densities), min(fields + of_densities)


def exposure_distance(
    frequency_mhz: float,
    erp_kw: float,
    *,
    edition: Edition = "1998",
    limit_v_per_m: float | None = None,
    reflection_magnitude: float = 0.0,
) -> Screening:
    """The distance in the main beam at which a station's field falls to ICNIRP's public level.

    r = (1 + Γ) sqrt(30 EIRP) / E, for one station, in the far field. The level is the stricter of
    those for the field and for the power density; `limit_v_per_m`, such as a national limit,
    replaces it. Γ is that of a reflected wave in phase: 0 in free space, and 1 at worst.

    >>> round(exposure_distance(100.0, 100.0).distance_m, 1)
    80.8
    """
    if limit_v_per_m is None:
        limit_v_per_m = _levels_v_per_m(frequency_mhz, edition)[1]
    require_positive(erp_kw=erp_kw, limit_v_per_m=limit_v_per_m)
    require_within(0.0, 1.0, reflection_magnitude=reflection_magnitude)
    at_1_m_v_per_m = free_space_field(0.001, erp_kw).field_strength_v_per_m
    distance_m = (1.0 + reflection_magnitude) * at_1_m_v_per_m / limit_v_per_m
    return Screening(distance_m, limit_v_per_m, in_wavelengths(distance_m, frequency_mhz))


def exposure_quotient(
    frequencies_mhz: Sequence[float],
    field_strengths_v_per_m: Sequence[float],
    *,
    edition: Edition = "1998",
) -> float:
    """The sum of (E / limit)² over several stations, which must not exceed 1.

    ICNIRP's rule for heating. Below 10 MHz a second rule applies, so those are refused.

    >>> round(exposure_quotient([100.0, 900.0], [14.0, 20.0]), 3)
    0.485
    """
    if len(field_strengths_v_per_m) != len(frequencies_mhz):
        raise ValueError("field_strengths_v_per_m and frequencies_mhz must be equally long.")
    quotient = 0.0
    for field_v_per_m, frequency_mhz in zip(field_strengths_v_per_m, frequencies_mhz, strict=True):
        require_not_negative(field_strengths_v_per_m=field_v_per_m)
        require_within(10.0, math.inf, frequencies_mhz=frequency_mhz)
        quotient += (field_v_per_m / _levels_v_per_m(frequency_mhz, edition)[0]) ** 2
    return quotient
