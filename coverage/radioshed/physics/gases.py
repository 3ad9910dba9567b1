"""Absorption by oxygen and water vapour, line by line (ITU-R P.676-13, Annex 1)."""

from dataclasses import dataclass

import numpy as np

from radioshed.arrays import Floats
from radioshed.data.tables import csv_columns
from radioshed.physics.checks import require_not_negative, require_positive, require_within
from radioshed.physics.constants import VAPOUR_G_K_PER_M3_HPA, ZERO_CELSIUS_K

__all__ = ["gas_attenuation"]


@dataclass(frozen=True)
class GasAttenuation:
    """Specific attenuation; that of oxygen includes the dry continuum."""

    oxygen_db_per_km: float
    water_vapour_db_per_km: float
    total_db_per_km: float


def gas_attenuation(
    frequency_mhz: float,
    *,
    temperature_c: float = 15.0,
    dry_pressure_hpa: float = 1013.25,
    water_vapour_g_per_m3: float = 7.5,
) -> GasAttenuation:
    """The specific attenuation of clear air, by oxygen and water vapour.

    Equations 1 to 9; up to 1000 GHz. The pressure is that of the dry air alone.

    >>> round(gas_attenuation(60_000.0).oxygen_db_per_km, 2)
    14.62
    """
    require_positive(frequency_mhz=frequency_mhz, dry_pressure_hpa=dry_pressure_hpa)
    require_within(-200.0, 200.0, temperature_c=temperature_c)
    require_within(0.0, 1e6, frequency_mhz=frequency_mhz)
    require_not_negative(water_vapour_g_per_m3=water_vapour_g_per_m3)
    frequency_ghz, temperature_k = frequency_mhz / 1000.0, temperature_c + ZERO_CELSIUS_K
    theta = 300.0 / temperature_k
    vapour_hpa = water_vapour_g_per_m3 * temperature_k / VAPOUR_G_K_PER_M3_HPA
    oxygen = 0.182 * frequency_ghz * _oxygen(frequency_ghz, dry_pressure_hpa, vapour_hpa, theta)
    water = 0.182 * frequency_ghz * _water(frequency_ghz, dry_pressure_hpa, vapour_hpa, theta)
    return GasAttenuation(oxygen, water, oxygen + water)


def _oxygen(frequency_ghz: float, dry_hpa: float, vapour_hpa: float, theta: float) -> float:
    centre_ghz, a1, a2, a3, a4, a5, a6 = map(np.array, csv_columns("p676_oxygen_lines").values())
    broadening_hpa = (dry_hpa + vapour_hpa) * theta**0.8
    strength = a1 * 1e-7 * dry_hpa * theta**3 * np.exp(a2 * (1.0 - theta))
    width_ghz = a3 * 1e-4 * (dry_hpa * theta ** (0.8 - a4) + 1.1 * vapour_hpa * theta)
    width_ghz = np.hypot(width_ghz, 1.5e-3)  # Zeeman splitting
    interference = (a5 + a6 * theta) * 1e-4 * broadening_hpa
    lines = strength @ _line_shape(frequency_ghz, centre_ghz, width_ghz, interference)

    debye_width_ghz = 5.6e-4 * broadening_hpa
    debye = 6.14e-5 * debye_width_ghz / (debye_width_ghz**2 + frequency_ghz**2)
    nitrogen = 1.4e-12 * dry_hpa * theta**1.5 / (1.0 + 1.9e-5 * frequency_ghz**1.5)
    return float(lines + frequency_ghz * dry_hpa * theta**2 * (debye + nitrogen))


def _water(frequency_ghz: float, dry_hpa: float, vapour_hpa: float, theta: float) -> float:
    table = csv_columns("p676_water_vapour_lines")
    centre_ghz, b1, b2, b3, b4, b5, b6 = map(np.array, table.values())
    strength = b1 * 0.1 * vapour_hpa * theta**3.5 * np.exp(b2 * (1.0 - theta))
    width_ghz = b3 * 1e-4 * (dry_hpa * theta**b4 + b5 * vapour_hpa * theta**b6)
    doppler = 2.1316e-12 * centre_ghz**2 / theta
    width_ghz = 0.535 * width_ghz + np.sqrt(0.217 * width_ghz**2 + doppler)
    return float(strength @ _line_shape(frequency_ghz, centre_ghz, width_ghz, 0.0))


def _line_shape(
    frequency_ghz: float, centre_ghz: Floats, width_ghz: Floats, interference: Floats | float
) -> Floats:
    below, above = (
        (width_ghz - interference * offset_ghz) / (offset_ghz**2 + width_ghz**2)
        for offset_ghz in (centre_ghz - frequency_ghz, centre_ghz + frequency_ghz)
    )
    return frequency_ghz / centre_ghz * (below + above)
