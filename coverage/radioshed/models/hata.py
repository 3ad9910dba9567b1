"""The Okumura-Hata formula, and its continuation to 2 GHz by COST 231.

Hata, IEEE Transactions on Vehicular Technology 29 (1980), 317-325. Beyond 20 km the distance
term takes the exponent that ITU-R P.1546 gives with this formula.
"""

import math
from typing import Self

import numpy as np
from pydantic import model_validator

from radioshed.arrays import Floats
from radioshed.errors import Caution
from radioshed.geo.zones import DENSE_URBAN, OPEN, SUBURBAN, WATER
from radioshed.jit.compiled import kernel
from radioshed.jit.elementary import log10, power
from radioshed.models.base import Bands, MapMethod, Model, slant_free_space_loss_db
from radioshed.models.paths import Paths
from radioshed.models.receiver_surroundings import environment_assumption, environments

_DEFAULTS = "hata_defaults"
_COST_231_ABOVE_MHZ = 1500.0
_FITTED_TX_HEIGHTS_M = (30.0, 200.0)
_FITTED_UP_TO_KM = 20.0
_LEAST_TX_HEIGHT_M = 10.0
_GREATEST_RX_HEIGHT_M = 10.0


class Hata(Model):
    """Median loss from a mast above the roofs to a mobile, on ground without large hills."""

    name = "hata"
    edition = "Okumura-Hata (1980), COST 231"
    frequency_range_mhz = (150.0, 2000.0)
    distance_range_km = (0.02, 100.0)
    height_range_m = (1.0, 1000.0)
    has_own_clutter_loss = True

    @model_validator(mode="after")
    def _check_heights(self) -> Self:
        if self.rx_height_m > _GREATEST_RX_HEIGHT_M:
            raise ValueError(
                f"the receiver is at {self.rx_height_m:g} m, but hata covers 1 to 10. "
                "Lower it, or choose p1546 or p1812."
            )
        if self.tx_height_m < _LEAST_TX_HEIGHT_M:
            raise ValueError(
                f"the transmitter is at {self.tx_height_m:g} m, but hata needs a mast above the "
                "roofs, of 10 m at the very least. Choose p1546 or p1812."
            )
        return self

    @property
    def needs_terrain(self) -> bool:
        return False

    def idle_settings(self) -> set[str]:
        return {"rx_clutter_m"}

    def assumptions(self) -> list[str]:
        lines = [
            *super().assumptions(),
            "hata sees no hills, and takes the mast's height above ground as its effective height.",
            "hata is continued below 1 km, where its measurements end, but its loss is never "
            "less than that of free space.",
        ]
        if self.frequency_mhz > _COST_231_ABOVE_MHZ:
            lines.append(
                "Above 1500 MHz hata is COST 231: suburbs count as a medium city, and open "
                "ground keeps Hata's correction."
            )
        return lines if self.rx_environment else [*lines, environment_assumption(_DEFAULTS)]

    def cautions(self, tx_lat: float, distance_km: float) -> list[Caution]:
        lines = []
        if not _FITTED_TX_HEIGHTS_M[0] <= self.tx_height_m <= _FITTED_TX_HEIGHTS_M[1]:
            lines.append("hata was fitted for masts of 30 to 200 m.")
        if distance_km > _FITTED_UP_TO_KM:
            lines.append("hata was fitted up to 20 km; beyond, the ITU-R's extension applies.")
        return [Caution("model_range", line) for line in lines]

    @property
    def map_method(self) -> MapMethod:
        return "guided"

    def losses(self, paths: Paths) -> Bands:
        height_m = self.tx_height_m
        limited_m = height_m / math.sqrt(1.0 + 7e-6 * height_m**2)
        distance_db = _distance_db(
            paths.distance_km,
            44.9 - 6.55 * math.log10(height_m),
            0.14 + 1.87e-4 * self.frequency_mhz + 1.07e-3 * limited_m,
        )
        at_1_km_db = self._at_1_km_db()[environments(paths, self.rx_environment, _DEFAULTS)]
        free_db = slant_free_space_loss_db(paths, self)
        basic_db = np.maximum(at_1_km_db + distance_db, free_db)
        return {
            "basic_loss_db": basic_db,
            "free_space_loss_db": free_db,
            "environment_loss_db": basic_db - free_db,
        }

    def _at_1_km_db(self) -> Floats:
        """The loss at 1 km, by category of cover. A dense urban area is Hata's large city."""
        log_mhz, height_m = math.log10(self.frequency_mhz), self.rx_height_m
        is_cost_231 = self.frequency_mhz > _COST_231_ABOVE_MHZ
        frequency_db = 46.3 + 33.9 * log_mhz if is_cost_231 else 69.55 + 26.16 * log_mhz
        city_db = frequency_db - 13.82 * math.log10(self.tx_height_m)
        mobile_gain_db = (1.1 * log_mhz - 0.7) * height_m - (1.56 * log_mhz - 0.8)
        loss_db = np.full(DENSE_URBAN + 1, city_db - mobile_gain_db)
        loss_db[[WATER, OPEN]] -= 4.78 * log_mhz**2 - 18.33 * log_mhz + 40.94
        if is_cost_231:
            loss_db[DENSE_URBAN] += 3.0
            return loss_db
        loss_db[SUBURBAN] -= 2.0 * math.log10(self.frequency_mhz / 28.0) ** 2 + 5.4
        if self.frequency_mhz < 300.0:  # halfway across the gap between the two fits
            loss_db[DENSE_URBAN] = city_db - (8.29 * math.log10(1.54 * height_m) ** 2 - 1.1)
        else:
            loss_db[DENSE_URBAN] = city_db - (3.2 * math.log10(11.75 * height_m) ** 2 - 4.97)
        return loss_db


@kernel
def _distance_db(distance_km: Floats, per_decade_db: float, steepening: float) -> Floats:
    loss_db = np.empty(len(distance_km))
    for p in range(len(loss_db)):
        decades = log10(distance_km[p])
        beyond = decades - math.log10(_FITTED_UP_TO_KM)
        extended = power(decades, 1.0 + steepening * power(beyond, 0.8))
        loss_db[p] = per_decade_db * (extended if beyond > 0.0 else decades)
    return loss_db
