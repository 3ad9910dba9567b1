"""Loss from outside a building to inside it (ITU-R P.2109-2)."""

import math
from statistics import NormalDist
from typing import Literal

from radioshed.data.tables import toml_table
from radioshed.physics.checks import (
    checked_share,
    require_choice,
    require_covered,
)

__all__ = ["building_entry_loss_db"]

BUILDING_RANGE_MHZ = (80.0, 100_000.0)


def building_entry_loss_db(
    frequency_mhz: float,
    *,
    building: Literal["traditional", "thermally-efficient"] = "traditional",
    probability_percent: float = 50.0,
    elevation_deg: float = 0.0,
) -> float:
    """Building entry loss that is not exceeded with this probability.

    Annex 1, equations 1 to 10; 80 MHz to 100 GHz. The elevation is the path's, at the facade.

    >>> round(building_entry_loss_db(1000.0), 1)
    14.3
    """
    require_covered("frequency_mhz", frequency_mhz, BUILDING_RANGE_MHZ, "P.2109")
    require_covered("elevation_deg", elevation_deg, (-90.0, 90.0), "P.2109")
    require_choice(("traditional", "thermally-efficient"), building=building)
    deviate = NormalDist().inv_cdf(checked_share(probability_percent=probability_percent))
    log_ghz = math.log10(frequency_mhz / 1000.0)
    fit = {
        name: sum(factor * log_ghz**order for order, factor in enumerate(factors))
        for name, factors in toml_table("p2109_coefficients")[building].items()
    }
    first_db = fit["first_mean_db"] + 0.212 * abs(elevation_deg) + deviate * fit["first_sigma_db"]
    second_db = fit["second_mean_db"] + deviate * fit["second_sigma_db"]
    return 10.0 * math.log10(sum(10.0 ** (0.1 * term) for term in (first_db, second_db, -3.0)))
