"""Recommendation ITU-R P.1812-8: path-specific prediction for point-to-area services.

Equation numbers are those of its Annex 1.
"""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from radioshed.arrays import Floats
from radioshed.data.tables import default
from radioshed.errors import Caution
from radioshed.geo.zones import SEA
from radioshed.models.base import Bands
from radioshed.models.clear_air import ClearAirModel
from radioshed.models.horizon_edges import horizon_edges
from radioshed.models.paths import Paths
from radioshed.physics.normal import normal_deviate


class P1812(ClearAirModel):
    """Line of sight, diffraction, troposcatter and ducting, blended; outdoor reception."""

    name = "p1812"
    edition = "ITU-R P.1812-8"
    frequency_range_mhz = (30.0, 6000.0)
    distance_range_km = (0.25, 3000.0)
    height_range_m = (1.0, 3000.0)
    time_range_percent = (1.0, 50.0)
    location_range_percent = (1.0, 99.0)
    field_constant_db = 139.36  # eq. 70

    location_sigma_db: float = Field(default("location_sigma_db"), ge=0, le=30)
    location_area_width_m: float | None = Field(None, gt=0, le=10_000)

    @model_validator(mode="after")
    def _check_one_spread(self) -> Self:
        if self.location_area_width_m and "location_sigma_db" in self.model_fields_set:
            raise ValueError("location_sigma_db and location_area_width_m are both set. Keep one.")
        return self

    def idle_settings(self) -> set[str]:
        if self.location_percent == 50.0:
            return {"location_sigma_db", "location_area_width_m"}
        return {"location_sigma_db"} if self.location_area_width_m else set()

    def cautions(self, tx_lat: float, distance_km: float) -> list[Caution]:
        found = []
        if abs(tx_lat) > 80.0:
            found.append(Caution("model_range", "p1812 is stated for latitudes up to 80°."))
        open_share = _spread_share(self.rx_height_m)
        if self.location_area_width_m and self.location_percent != 50.0 and open_share <= 0.5:
            margin_db = abs(normal_deviate(self.location_percent / 100.0)) * self._in_clutter_db
            message = (
                "With location_area_width_m, the spread over locations falls with the receiver's "
                f"height over the clutter. At {self.rx_height_m:g} m, the margin for "
                f"{self.location_percent:g} % of locations is {open_share * margin_db:.1f} dB "
                "wherever there is no clutter. For a margin everywhere, give location_sigma_db "
                "instead."
            )
            found.append(Caution("location_margin", message))
        return found

    def edge_samples(self, paths: Paths) -> list[int]:
        return horizon_edges(paths, self, 0.0)

    def losses(self, paths: Paths) -> Bands:
        found = self.mechanisms(paths, scatter_base_db=190.1, scatter_spread_db=10.125)
        loss_db, open_db = found.blended_db(lambda: found.ducting.angular_distance_mrad - 0.3)
        causes = found.causes
        if paths.wants_causes or self.location_percent != 50.0:
            causes["location_loss_db"] = self._location_db(paths)
            loss_db += causes["location_loss_db"]
        return {"basic_loss_db": np.maximum(open_db, loss_db), **causes}  # eq. 69

    def _location_db(self, paths: Paths) -> Floats:
        """Equations 64, 65 and 69. The field does not vary with location at sea."""
        if self.location_percent == 50.0:
            return np.zeros(len(paths))
        receivers = paths.samples.last
        sigma_db: Floats | float = self.location_sigma_db
        if self.location_area_width_m:
            over_clutter_m = paths.rx_height_m - paths.samples.clutter_m[receivers]
            sigma_db = self._in_clutter_db * _spread_share(over_clutter_m)
        deviate = normal_deviate(self.location_percent / 100.0)
        return np.where(paths.samples.zone[receivers] == SEA, 0.0, -deviate * sigma_db)

    @property
    def _in_clutter_db(self) -> float:
        """Equation 64."""
        assert self.location_area_width_m is not None
        return float((0.024e-3 * self.frequency_mhz + 0.52) * self.location_area_width_m**0.28)


def _spread_share(over_clutter_m: Floats | float) -> Floats:
    return np.clip(1.0 - over_clutter_m / 10.0, 0.0, 1.0)  # eq. 65
