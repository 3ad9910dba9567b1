"""All that a new model needs, but for its line in the registry."""

import numpy as np
from pydantic import Field

from radioshed.models.base import Model


class PowerLaw(Model):
    name = "power-law"
    edition = "made up"
    frequency_range_mhz = (100.0, 1000.0)
    distance_range_km = (0.0, 100.0)
    reads_land_cover = False
    own_layers = {"rise_m": ("From one antenna to the other", "m")}  # noqa: RUF012

    exponent: float = Field(3.0, ge=2)

    def losses(self, paths):
        distance_db = 10.0 * self.exponent * np.log10(paths.distance_km)
        return {
            "basic_loss_db": 100.0 + distance_db,
            "first_km_loss_db": np.full(len(paths), 100.0),
            "distance_loss_db": distance_db,
            "rise_m": paths.ends["rx_altitude_m"] - paths.ends["tx_altitude_m"],
        }
