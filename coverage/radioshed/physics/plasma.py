"""The ionosphere as a medium: a plasma, with collisions or in the earth's magnetic field.

From Žilinskas; Levytskyi and Zahorodnii; Gololobov and Kirilchuk. Densities are of electrons.
"""

import cmath
import math
from dataclasses import dataclass

from radioshed.physics.checks import require_not_negative, require_positive, require_within
from radioshed.physics.constants import SPEED_OF_LIGHT_M_PER_US, VACUUM_H_PER_M

__all__ = [
    "critical_frequency_mhz",
    "faraday_rotation_deg",
    "gyrofrequency_mhz",
    "magnetoionic_indices",
    "plasma_constants",
]

DB_PER_NEPER = 20.0 / math.log(10.0)
_CHARGE_C = 1.602176634e-19
_MASS_KG = 9.1093837e-31
_VACUUM_F_PER_M = 8.8541878e-12
_RESPONSE = _CHARGE_C**2 / (_MASS_KG * _VACUUM_F_PER_M)  # ω² of one electron a cubic metre


@dataclass(frozen=True)
class PlasmaConstants:
    permittivity: float
    conductivity_s_per_m: float
    absorption_db_per_km: float


@dataclass(frozen=True)
class MagnetoionicIndices:
    ordinary_squared: float  # negative where the wave cannot travel
    extraordinary_squared: float


def critical_frequency_mhz(electrons_per_m3: float) -> float:
    """The highest frequency that a layer of this peak density returns from overhead.

    It is the plasma frequency, sqrt(80.6 N) in Hz.

    >>> round(critical_frequency_mhz(1e12), 2)
    8.98
    """
    require_not_negative(electrons_per_m3=electrons_per_m3)
    return math.sqrt(_RESPONSE * electrons_per_m3) / (2e6 * math.pi)


def plasma_constants(
    frequency_mhz: float, electrons_per_m3: float, collisions_per_s: float
) -> PlasmaConstants:
    """Permittivity, conductivity and absorption of an ionised gas, without a magnetic field.

    ε = 1 - 3183 N / (ω² + ν²) and σ = 2.82e-8 N ν / (ω² + ν²). Where ε is negative the wave is
    reflected, and the absorption is the rate at which it dies away.

    >>> round(plasma_constants(10.0, 1e9, 1e7).absorption_db_per_km, 3)
    0.114
    """
    require_positive(frequency_mhz=frequency_mhz)
    require_not_negative(electrons_per_m3=electrons_per_m3, collisions_per_s=collisions_per_s)
    omega = 2e6 * math.pi * frequency_mhz
    drop = _RESPONSE * electrons_per_m3 / (omega**2 + collisions_per_s**2)
    index = cmath.sqrt(complex(1.0 - drop, drop * collisions_per_s / omega))
    np_per_km = 2000.0 * math.pi * frequency_mhz / SPEED_OF_LIGHT_M_PER_US * index.imag
    conductivity = _VACUUM_F_PER_M * drop * collisions_per_s
    return PlasmaConstants(1.0 - drop, conductivity, DB_PER_NEPER * np_per_km)


def gyrofrequency_mhz(magnetic_field_a_per_m: float) -> float:
    """The rate at which electrons circle a magnetic field: e μ0 H / (2π m).

    The earth's field runs from 28 A/m at the equator to 56 A/m at the poles.

    >>> round(gyrofrequency_mhz(40.0), 3)
    1.407
    """
    require_not_negative(magnetic_field_a_per_m=magnetic_field_a_per_m)
    return _CHARGE_C * VACUUM_H_PER_M * magnetic_field_a_per_m / (2e6 * math.pi * _MASS_KG)


def magnetoionic_indices(
    frequency_mhz: float, electrons_per_m3: float, gyrofrequency_mhz: float, from_field_deg: float
) -> MagnetoionicIndices:
    """The squared refractive indices of both waves at an angle to the magnetic field.

    Appleton and Hartree, without collisions and above the plasma frequency:
    n² = 1 - X / (1 - Q ± sqrt(Q² + (Y cos θ)²)), with X = (fp / f)², Y = fH / f and
    Q = (Y sin θ)² / (2 (1 - X)).

    >>> round(magnetoionic_indices(10.0, 3.1e11, 1.4, 0.0).ordinary_squared, 3)
    0.781
    """
    require_positive(frequency_mhz=frequency_mhz)
    require_not_negative(gyrofrequency_mhz=gyrofrequency_mhz)
    require_within(0.0, 180.0, from_field_deg=from_field_deg)
    x = (critical_frequency_mhz(electrons_per_m3) / frequency_mhz) ** 2
    y = gyrofrequency_mhz / frequency_mhz
    if x >= 1.0:
        raise ValueError(
            "frequency_mhz must be above the plasma frequency, or the wave turns back."
        )
    q = (y * math.sin(math.radians(from_field_deg))) ** 2 / (2.0 * (1.0 - x))
    split = math.hypot(q, y * math.cos(math.radians(from_field_deg)))
    if q + split == 1.0:
        raise ValueError("the extraordinary wave is at resonance, where only collisions bound it.")
    return MagnetoionicIndices(1.0 - x / (1.0 - q + split), 1.0 - x / (1.0 - q - split))


def faraday_rotation_deg(
    frequency_mhz: float,
    distance_km: float,
    electrons_per_m3: float,
    gyrofrequency_mhz: float,
    from_field_deg: float,
) -> float:
    """The turn of the plane of polarisation in a uniform plasma: (π f / c) (no - nx) L.

    Valid where the waves are circular: not within a few degrees of a right angle to the field.
    The earth's gyrofrequency is about 1.4 MHz.

    Parameters
    ----------
    from_field_deg
        The angle between the ray and the magnetic field.

    Examples
    --------
    >>> round(faraday_rotation_deg(100.0, 100.0, 1e12, 1.4, 0.0))
    681
    """
    require_not_negative(distance_km=distance_km)
    waves = magnetoionic_indices(frequency_mhz, electrons_per_m3, gyrofrequency_mhz, from_field_deg)
    squares = waves.ordinary_squared, waves.extraordinary_squared
    if min(squares) <= 0.0:
        raise ValueError("the extraordinary wave cannot travel here. Raise frequency_mhz.")
    ordinary, extraordinary = map(math.sqrt, squares)
    half_turns = 1000.0 * distance_km * frequency_mhz / SPEED_OF_LIGHT_M_PER_US
    return 180.0 * half_turns * (ordinary - extraordinary)
