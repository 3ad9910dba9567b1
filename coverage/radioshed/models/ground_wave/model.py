"""The ground wave over a smooth earth of mixed ground, as in ITU-R P.368-10."""

from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from radioshed.arrays import Floats, Integers
from radioshed.data.tables import default
from radioshed.errors import Caution
from radioshed.jit.compiled import kernel
from radioshed.models.base import Bands, MapMethod, Model
from radioshed.models.ground_wave.grounds import (
    LEAST_CONDUCTIVITY_S_PER_M,
    LEAST_PERMITTIVITY,
    grounds_under,
    usual_permittivity,
)
from radioshed.models.ground_wave.millington import NEAREST_KM, mixed_attenuation_db
from radioshed.models.paths import Paths
from radioshed.physics.free_space import free_space_loss_db
from radioshed.physics.ground import GroundConstants, GroundName, ground_constants
from radioshed.physics.ground_wave import (
    FARTHEST_KM,
    FREQUENCY_RANGE_MHZ,
    HIGHEST_ANTENNA_M,
    Link,
    ground_wave_radius_km,
)

TOP_OF_MF_MHZ = 3.0
_TABLE = "ground_wave"


class GroundWave(Model):
    """Norton's surface wave near, Fock's series far, and Millington's method between grounds.

    The basic loss is that of free space where the ground is a perfect plane. With the power as
    ERP, the common field constant then gives 300 mV/m at 1 km for 1 kW EMRP.
    """

    name = "ground-wave"
    edition = "ITU-R P.368-10"
    frequency_range_mhz = FREQUENCY_RANGE_MHZ
    distance_range_km = (0.0, FARTHEST_KM)
    defaults_tables: ClassVar[tuple[str, ...]] = (_TABLE,)
    uses_ground_constants = True
    has_direct_ray = False

    polarization: Literal["horizontal", "vertical"] = "vertical"
    rx_height_m: float = Field(ge=0, le=HIGHEST_ANTENNA_M)
    raised_antenna: bool = False
    ground: GroundName = default("ground", _TABLE)
    permittivity: float | None = Field(None, ge=LEAST_PERMITTIVITY, le=100)
    conductivity_s_per_m: float | None = Field(None, ge=LEAST_CONDUCTIVITY_S_PER_M, le=1e8)
    sea_conductivity_s_per_m: float = Field(
        default("sea_conductivity_s_per_m", _TABLE), gt=0, le=10
    )
    ns: float = Field(default("ns", _TABLE), ge=250, le=400)

    @model_validator(mode="after")
    def _check_one_ground(self) -> Self:
        if "ground" in self.model_fields_set and (self.permittivity or self.conductivity_s_per_m):
            raise ValueError("ground is given by a name and by numbers. Keep one or the other.")
        if self.permittivity and not self.conductivity_s_per_m:
            raise ValueError("permittivity is set alone. Add conductivity_s_per_m.")
        return self

    @property
    def needs_terrain(self) -> bool:
        return False

    @property
    def earth_radius_km(self) -> float:
        return ground_wave_radius_km(self.ns)

    @property
    def is_mast(self) -> bool:
        """Whether the station's height is that of a radiator which stands on the ground."""
        return self.is_vertical and not self.raised_antenna

    @property
    def land(self) -> GroundConstants:
        """The ground wherever there is neither sea nor a mapped one."""
        if self.conductivity_s_per_m is None:
            return ground_constants(self.ground)
        usual = float(usual_permittivity(self.conductivity_s_per_m))
        return GroundConstants(self.permittivity or usual, self.conductivity_s_per_m)

    @property
    def _link(self) -> Link:
        source_m = 0.0 if self.is_mast else min(self.tx_height_m, HIGHEST_ANTENNA_M)
        return Link(
            self.frequency_mhz, self.earth_radius_km, source_m, self.rx_height_m, self.is_vertical
        )

    def idle_settings(self) -> set[str]:
        return {"ground"} if self.conductivity_s_per_m else set()

    def assumptions(self) -> list[str]:
        notes = [
            *super().assumptions(),
            "The ground wave travels over a smooth earth: terrain only separates sea from land.",
        ]
        if self.conductivity_s_per_m and not self.permittivity:
            notes.append(
                f"permittivity = {self.land.permittivity:.3g}, as is usual for the conductivity."
            )
        if self.is_mast:
            notes.append(
                "The mast is the radiator and stands on the ground, so its height gives no gain. "
                "For a small antenna at that height, set raised_antenna = true."
            )
        return notes

    def cautions(self, tx_lat: float, distance_km: float) -> list[Caution]:
        messages = []
        if not self.is_mast and self.tx_height_m > HIGHEST_ANTENNA_M:
            messages.append(
                f"The ground wave covers antennas up to {HIGHEST_ANTENNA_M:g} m. A higher one is "
                "taken at that height, which understates its field."
            )
        if (self.conductivity_s_per_m or 0.0) >= 1.0:
            messages.append(
                f"conductivity_s_per_m = {self.conductivity_s_per_m:g} is that of sea water or "
                "metal. If it is meant in mS/m, divide it by 1000."
            )
        if not self.is_vertical and self.frequency_mhz < TOP_OF_MF_MHZ:
            messages.append(
                "A horizontally polarised antenna launches almost no ground wave. LF and MF masts "
                "are vertical: check polarization."
            )
        return [Caution("model_range", message) for message in messages]

    @property
    def map_method(self) -> MapMethod:
        return "interpolated"

    def losses(self, paths: Paths) -> Bands:
        sea_s_per_m = self.sea_conductivity_s_per_m
        sea = GroundConstants(float(usual_permittivity(sea_s_per_m)), sea_s_per_m)
        return self.losses_over(paths, *grounds_under(paths, self.land, sea))

    def losses_over(self, paths: Paths, grounds: list[GroundConstants], ground: Integers) -> Bands:
        """`losses`, where `ground` is each sample's place in `grounds`."""
        link = self._link
        ground_db = -mixed_attenuation_db(paths.samples, link, grounds, ground)
        rise_km = (link.tx_height_m - link.rx_height_m) / 1000.0
        free_db = _spreading_db(paths.distance_km, rise_km, self.frequency_mhz)
        return {
            "basic_loss_db": free_db + ground_db,
            "free_space_loss_db": free_db,
            "ground_loss_db": ground_db,
            "elevation_deg": np.zeros(len(paths)),
        }


@kernel
def _spreading_db(distance_km: Floats, rise_km: float, frequency_mhz: float) -> Floats:
    loss_db = np.empty(len(distance_km))
    for p in range(len(loss_db)):
        slant_km = np.sqrt(distance_km[p] ** 2 + rise_km**2)
        loss_db[p] = free_space_loss_db(max(slant_km, NEAREST_KM), frequency_mhz)
    return loss_db
