"""The edges of a method that diffracts at the two antennas' horizons."""

import math

from radioshed.models.base import Model
from radioshed.models.geometry.horizons import horizons
from radioshed.models.paths import Paths
from radioshed.physics.bullington import CLEAR_NU


def horizon_edges(
    paths: Paths, model: Model, clutter_gap_km: float | None, least_nu: float = CLEAR_NU
) -> list[int]:
    """The first path's samples, if its ν is over `least_nu`; the gap is that of `horizons`."""
    seen = horizons(paths, model.earth_radius_km, clutter_gap_km)[0]
    if seen["edge_nu"] <= least_nu * math.sqrt(model.wavelength_m):
        return []
    return sorted({int(seen["tx_horizon_sample"]), int(seen["rx_horizon_sample"])})
