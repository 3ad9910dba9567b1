"""Recommendation ITU-R P.452-18: interference between stations on the ground, in clear air.

Equation numbers are those of its Annex 1. Scatter by rain (its section 5) is not included.
"""

import functools
import math

import numpy as np
from pydantic import Field

from radioshed.arrays import Floats
from radioshed.data.tables import default
from radioshed.models.base import Bands
from radioshed.models.clear_air import ClearAirModel
from radioshed.models.geometry.departure import departure
from radioshed.models.geometry.stretches import stretches
from radioshed.models.horizon_edges import horizon_edges
from radioshed.models.paths import Paths
from radioshed.physics.gases import gas_attenuation

_CLUTTER_GAP_KM = 0.05  # nearer an antenna than this, clutter is left out
_SCATTER_VAPOUR_G_PER_M3 = 3.0


class P452(ClearAirModel):
    """Line of sight, diffraction, troposcatter and ducting, each with gases, blended."""

    name = "p452"
    edition = "ITU-R P.452-18"
    frequency_range_mhz = (100.0, 50_000.0)
    distance_range_km = (0.1, 10_000.0)
    height_range_m = (1.0, 3000.0)
    time_range_percent = (0.001, 50.0)
    defaults_tables = ("defaults", "p452_defaults")

    temperature_c: float = Field(default("temperature_c"), ge=-90, le=60)
    pressure_hpa: float = Field(default("pressure_hpa"), ge=300, le=1100)
    tx_gain_dbi: float = Field(default("tx_gain_dbi", "p452_defaults"), ge=-50, le=80)
    rx_gain_dbi: float = Field(default("rx_gain_dbi", "p452_defaults"), ge=-50, le=80)

    def edge_samples(self, paths: Paths) -> list[int]:
        return horizon_edges(paths, self, _CLUTTER_GAP_KM)

    def losses(self, paths: Paths) -> Bands:
        coupling_db = 0.051 * math.exp(0.055 * (self.tx_gain_dbi + self.rx_gain_dbi))  # eq. 45b
        found = self.mechanisms(
            paths,
            scatter_base_db=190.0 + coupling_db,
            scatter_spread_db=10.1,
            clutter_gap_km=_CLUTTER_GAP_KM,
        )
        air = self.frequency_mhz, self.pressure_hpa, self.temperature_c
        scatter_db_per_km, by_sea_fraction = _gas_rates(*air)
        gas_db_per_km: Floats | float = by_sea_fraction[0]
        if paths.has_sea:
            sea_fraction = np.ascontiguousarray(stretches(paths)["sea_fraction"])
            gas_db_per_km = np.polynomial.polynomial.polyval(sea_fraction, by_sea_fraction)
        found.scatter_db += scatter_db_per_km * paths.distance_km
        found.duct_gas_db = gas_db_per_km * paths.distance_km
        gas_db = gas_db_per_km * paths.slant_km
        causes = found.causes | {"gas_loss_db": gas_db}
        found.free_db = found.free_db + gas_db  # eq. 8

        return {"basic_loss_db": found.blended_db(lambda: self._blockage(paths))[0], **causes}

    def _blockage(self, paths: Paths) -> Floats:
        """As equation 58 takes it."""
        slopes = departure(paths, self.earth_radius_km)
        return slopes["steepest"] - slopes["direct"]


@functools.lru_cache(maxsize=256)
def _gas_rates(frequency_mhz: float, dry_hpa: float, temperature_c: float) -> tuple[float, Floats]:
    """Absorption in dB/km: for troposcatter, and else as a polynomial in the path's sea fraction.

    The humidity follows the sea fraction (equation 9a). Summing the spectral lines for each
    path would cost more than all the rest; the polynomial is within 1e-10 dB/km of that sum.
    """

    def rate(vapour_g_per_m3: float) -> float:
        found = gas_attenuation(
            frequency_mhz,
            temperature_c=temperature_c,
            dry_pressure_hpa=dry_hpa,
            water_vapour_g_per_m3=vapour_g_per_m3,
        )
        return found.total_db_per_km

    shares = 0.5 - 0.5 * np.cos(np.linspace(0.0, math.pi, 7))
    rates = [rate(7.5 + 2.5 * share) for share in shares]
    fitted = np.polynomial.polynomial.polyfit(shares, rates, len(shares) - 1)
    return rate(_SCATTER_VAPOUR_G_PER_M3), fitted
