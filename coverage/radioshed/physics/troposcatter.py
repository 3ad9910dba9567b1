"""Scatter by the troposphere beyond the horizon."""

import math

from radioshed.physics.checks import require_positive, require_within
from radioshed.physics.constants import NORMAL_K_FACTOR
from radioshed.physics.refraction import EARTH_RADIUS_KM

__all__ = ["troposcatter_basic_loss_db", "troposcatter_range_km"]

SCATTER_DB_PER_MRAD = 0.573


def troposcatter_basic_loss_db(
    frequency_mhz: float,
    distance_km: float,
    scatter_angle_deg: float,
    *,
    n0: float = 325.0,
    time_percent: float = 50.0,
) -> float:
    """Basic loss by troposcatter that is not exceeded for a share of the time, up to 50 %.

    ITU-R P.1812-8, equations 44 and 45, for antennas of less than about 30 dBi; the books give
    no absolute level. The angle is that between the two horizon rays. Gases are left out.

    Parameters
    ----------
    n0
        Refractivity at sea level, in N-units.

    Examples
    --------
    >>> round(troposcatter_basic_loss_db(2000.0, 100.0, 0.573), 1)
    194.6
    """
    require_within(30.0, 100_000.0, frequency_mhz=frequency_mhz)
    require_positive(distance_km=distance_km, n0=n0)
    require_within(0.0, 90.0, scatter_angle_deg=scatter_angle_deg)
    require_within(0.001, 50.0, time_percent=time_percent)
    frequency_ghz = frequency_mhz / 1000.0
    return (
        190.1
        + 25.0 * math.log10(frequency_ghz)
        - 2.5 * math.log10(frequency_ghz / 2.0) ** 2
        + 20.0 * math.log10(distance_km)
        + SCATTER_DB_PER_MRAD * 1000.0 * math.radians(scatter_angle_deg)
        - 0.15 * n0
        - 10.125 * math.log10(50.0 / time_percent) ** 0.7
    )


def troposcatter_range_km(volume_height_km: float, *, k_factor: float = NORMAL_K_FACTOR) -> float:
    """The longest path whose ends both see a scattering volume at this height: 2 sqrt(2 a H).

    Levytskyi and Zahorodnii, who leave refraction out.

    >>> round(troposcatter_range_km(5.0, k_factor=1.0))
    505
    """
    require_positive(volume_height_km=volume_height_km, k_factor=k_factor)
    return 2.0 * math.sqrt(2.0 * k_factor * EARTH_RADIUS_KM * volume_height_km)
