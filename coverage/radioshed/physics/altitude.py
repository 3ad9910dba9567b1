"""What changes with altitude: pressure, ionisation, and the part of the earth in view.

After Gololobov and Kirilchuk, *Radio Wave Propagation*, unless another book is named.
"""

import math

from radioshed.physics.checks import require_not_negative, require_positive, require_within
from radioshed.physics.constants import AIR_K_PER_KM, ZERO_CELSIUS_K
from radioshed.physics.refraction import EARTH_RADIUS_KM

__all__ = [
    "barometric_pressure_hpa",
    "equilibrium_electrons_per_m3",
    "ionising_wavelength_nm",
    "satellite_footprint_km2",
]

_PHOTON_EV_NM = 1239.842


def barometric_pressure_hpa(
    height_m: float, *, temperature_c: float = 15.0, ground_pressure_hpa: float = 1013.25
) -> float:
    """The pressure in air of one temperature: P0 exp(−M g h / (R T)).

    >>> round(barometric_pressure_hpa(1000.0))
    900
    """
    require_within(-1000.0, 100_000.0, height_m=height_m)
    require_within(-170.0, 130.0, temperature_c=temperature_c)
    require_positive(ground_pressure_hpa=ground_pressure_hpa)
    temperature_k = temperature_c + ZERO_CELSIUS_K
    return ground_pressure_hpa * math.exp(-AIR_K_PER_KM * height_m / 1000.0 / temperature_k)


def ionising_wavelength_nm(energy_ev: float) -> float:
    """The longest wavelength that ionises a gas of this ionisation energy: h c / W.

    >>> round(ionising_wavelength_nm(13.6), 1)
    91.2
    """
    require_positive(energy_ev=energy_ev)
    return _PHOTON_EV_NM / energy_ev


def equilibrium_electrons_per_m3(
    production_per_m3_per_s: float, recombination_m3_per_s: float
) -> float:
    """The electron density at which recombination balances production: sqrt(q / α).

    >>> f"{equilibrium_electrons_per_m3(1e9, 1e-13):.3g}"
    '1e+11'
    """
    require_not_negative(production_per_m3_per_s=production_per_m3_per_s)
    require_positive(recombination_m3_per_s=recombination_m3_per_s)
    return math.sqrt(production_per_m3_per_s / recombination_m3_per_s)


def satellite_footprint_km2(altitude_km: float) -> float:
    """The area within a satellite's geometric horizon: 2π a² H / (H + a).

    Levytskyi and Zahorodnii, *Introduction to Radio Communication*.

    >>> f"{satellite_footprint_km2(35_786.0):.3g}"
    '2.16e+08'
    """
    require_not_negative(altitude_km=altitude_km)
    return 2.0 * math.pi * EARTH_RADIUS_KM**2 * altitude_km / (altitude_km + EARTH_RADIUS_KM)
