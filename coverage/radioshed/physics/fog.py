"""Absorption by fog and cloud, whose drops are far smaller than the wave (ITU-R P.840)."""

import math
from typing import Literal, get_args

from radioshed.physics.checks import require_choice, require_not_negative, require_within
from radioshed.physics.constants import ZERO_CELSIUS_K

__all__ = ["cloud_loss_db", "fog_db_per_km"]

CloudEdition = Literal["P.840-9", "P.840-8"]


def fog_db_per_km(
    frequency_mhz: float, fog_g_per_m3: float, *, temperature_c: float = 15.0
) -> float:
    """Specific attenuation of liquid water in drops under 0.1 mm; up to 200 GHz.

    ITU-R P.840, with the double-Debye permittivity of water. Medium fog (300 m of sight) holds
    about 0.05 g/m³, thick fog (50 m) about 0.5. Below -40 °C no water stays liquid.

    >>> round(fog_db_per_km(30_000.0, 1.0, temperature_c=0.0), 3)
    0.771
    """
    require_within(1.0, 200_000.0, frequency_mhz=frequency_mhz)
    require_not_negative(fog_g_per_m3=fog_g_per_m3)
    require_within(-40.0, 60.0, temperature_c=temperature_c)
    frequency_ghz = frequency_mhz / 1000.0
    theta = 300.0 / (temperature_c + ZERO_CELSIUS_K) - 1.0
    static = 77.66 + 103.3 * theta
    middle, optical = 0.0671 * static, 3.52
    principal_ghz = 20.20 - 146.0 * theta + 316.0 * theta**2
    water = (
        (static - middle) / (1.0 + 1j * frequency_ghz / principal_ghz)
        + (middle - optical) / (1.0 + 1j * frequency_ghz / (39.8 * principal_ghz))
        + optical
    )
    return 0.819 * frequency_ghz * -water.imag / abs(water + 2.0) ** 2 * fog_g_per_m3


def cloud_loss_db(
    frequency_mhz: float,
    elevation_deg: float,
    liquid_water_kg_per_m2: float,
    *,
    edition: CloudEdition = "P.840-9",
) -> float:
    """Loss on a slant path through cloud, from the water in its column; 5 to 90°, to 200 GHz.

    ITU-R P.840-8 takes the water at 0 °C; P.840-9 at 0.6 °C, with a fitted correction.

    >>> round(cloud_loss_db(30_000.0, 30.0, 1.0, edition="P.840-8"), 2)
    1.54
    """
    require_within(5.0, 90.0, elevation_deg=elevation_deg)
    require_not_negative(liquid_water_kg_per_m2=liquid_water_kg_per_m2)
    require_choice(get_args(CloudEdition), edition=edition)
    slant_kg_per_m2 = liquid_water_kg_per_m2 / math.sin(math.radians(elevation_deg))
    if edition == "P.840-8":
        return fog_db_per_km(frequency_mhz, slant_kg_per_m2, temperature_c=0.0)
    frequency_ghz = frequency_mhz / 1000.0
    return fog_db_per_km(frequency_mhz, slant_kg_per_m2, temperature_c=0.6) * (
        0.1522 * math.exp(-((frequency_ghz + 23.9589) ** 2) / 3.2991e3)
        + 11.51 * math.exp(-((frequency_ghz - 219.2096) ** 2) / 2.7595e6)
        - 10.4912
    )
