"""Loss in the buildings and trees around a terminal (ITU-R P.2108-1, Annex 1).

The inverse normal is exact: the Recommendations' usual approximation is 0.009 dB off here.
"""

import math
from statistics import NormalDist
from typing import Any, Literal

import numpy as np

from radioshed.physics.bullington import approximate_edge_loss_db
from radioshed.physics.checks import (
    checked_share,
    require_choice,
    require_covered,
    require_positive,
)

__all__ = [
    "earth_space_clutter_loss_db",
    "height_gain_clutter_loss_db",
    "terrestrial_clutter_loss_db",
]

HEIGHT_GAIN_RANGE_MHZ = (30.0, 3000.0)
TERRESTRIAL_RANGE_MHZ = (500.0, 67_000.0)
TERRESTRIAL_LEAST_KM = 0.25
_EARTH_SPACE_RANGE_MHZ = (10_000.0, 100_000.0)


def height_gain_clutter_loss_db(
    frequency_mhz: float,
    height_m: float,
    clutter_m: float,
    *,
    surroundings: Literal["open", "obstructed"] = "obstructed",
    street_width_m: float = 27.0,
) -> float:
    """Median loss of an antenna below the clutter, against one at the clutter's height.

    Section 3.1, equations 2a to 2g; 30 MHz to 3 GHz. Water and rural ground are "open";
    buildings and trees are "obstructed".

    >>> round(height_gain_clutter_loss_db(1500.0, 2.0, 10.0, surroundings="open"), 1)
    16.0
    """
    require_covered("frequency_mhz", frequency_mhz, HEIGHT_GAIN_RANGE_MHZ, "P.2108's height gain")
    require_positive(height_m=height_m, clutter_m=clutter_m)
    require_positive(street_width_m=street_width_m)
    require_choice(("open", "obstructed"), surroundings=surroundings)
    if height_m >= clutter_m:
        return 0.0
    frequency_ghz = frequency_mhz / 1000.0
    if surroundings == "open":
        return (21.8 + 6.2 * math.log10(frequency_ghz)) * math.log10(clutter_m / height_m)
    depth_m = clutter_m - height_m
    roof_deg = math.degrees(math.atan2(depth_m, street_width_m))
    return approximate_edge_loss_db(0.342 * math.sqrt(frequency_ghz * depth_m * roof_deg)) - 6.03


def terrestrial_clutter_loss_db(
    frequency_mhz: float, distance_km: float, *, location_percent: float = 50.0
) -> float:
    """Clutter loss at one urban or suburban end of a path, not exceeded at this share of places.

    Section 3.2, equations 3 to 6; 0.5 to 67 GHz, from 0.25 km, the antenna well below the roofs.

    >>> round(terrestrial_clutter_loss_db(3500.0, 2.0), 1)
    30.4
    """
    if not distance_km >= TERRESTRIAL_LEAST_KM:
        raise ValueError(
            f"distance_km = {distance_km:g}, but P.2108's terrestrial model starts at 0.25."
        )
    return float(terrestrial_losses_db(frequency_mhz, distance_km, location_percent))


def terrestrial_losses_db(frequency_mhz: float, distance_km: Any, location_percent: float) -> Any:
    """`terrestrial_clutter_loss_db` for an array of distances within its range."""
    require_covered(
        "frequency_mhz", frequency_mhz, TERRESTRIAL_RANGE_MHZ, "P.2108's terrestrial model"
    )
    log_ghz = math.log10(frequency_mhz / 1000.0)
    deviate = NormalDist().inv_cdf(checked_share(location_percent=location_percent))
    long_path_db = -2.0 * math.log10(10.0 ** (-5.0 * log_ghz - 12.5) + 10.0**-16.5)
    long_weight = 10.0 ** (-0.2 * long_path_db)

    def uncapped_db(length_km: Any) -> Any:
        short_weight = 10.0 ** (-0.2 * (32.98 + 3.0 * log_ghz)) * length_km ** (-0.2 * 23.9)
        weight = long_weight + short_weight
        sigma_db = np.sqrt((4.0**2 * long_weight + 6.0**2 * short_weight) / weight)
        return sigma_db * deviate - 5.0 * np.log10(weight)

    return np.minimum(uncapped_db(distance_km), uncapped_db(2.0))


def earth_space_clutter_loss_db(
    frequency_mhz: float, elevation_deg: float, *, location_percent: float = 50.0
) -> float:
    """Clutter loss from a town toward the sky, not exceeded at this share of places.

    Section 3.3, equation 7; 10 to 100 GHz.

    >>> round(earth_space_clutter_loss_db(30_000.0, 90.0), 1)
    0.0
    """
    method = "P.2108's Earth-space model"
    require_covered("frequency_mhz", frequency_mhz, _EARTH_SPACE_RANGE_MHZ, method)
    require_covered("elevation_deg", elevation_deg, (0.0, 90.0), method)
    deviate = NormalDist().inv_cdf(checked_share(location_percent=location_percent))
    lowness = 1.0 - elevation_deg / 90.0
    depth = -93.0 * (frequency_mhz / 1000.0) ** 0.175 * math.log1p(-location_percent / 100.0)
    slant = abs(math.tan(0.05 * lowness + math.radians(elevation_deg)))
    return (depth / slant) ** (0.5 * lowness) - 1.0 + 0.6 * deviate
