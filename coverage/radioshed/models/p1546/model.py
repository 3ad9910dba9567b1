"""ITU-R P.1546-6 as a model: its settings, and what it takes from paths."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from radioshed.arrays import Floats, Integers
from radioshed.data.tables import default
from radioshed.errors import Caution
from radioshed.geo.zones import DENSE_URBAN, WATER
from radioshed.models.base import Bands, MapMethod, Model
from radioshed.models.effective_height import MEAN_TERRAIN_KM, StatedHeights, by_azimuth_m
from radioshed.models.p1546.corrections import FIELD_CONSTANT_DB, Links, link_losses
from radioshed.models.p1546.curves import Curves, deviate
from radioshed.models.p1546.terrain import angles_deg, relief
from radioshed.models.paths import Paths
from radioshed.models.receiver_surroundings import (
    COVER_OF,
    clutter_height_assumption,
    clutter_heights_m,
    environment_assumption,
    environments,
)

_DEFAULTS = "p1546_defaults"
_NEAR_KM, _FAR_KM = MEAN_TERRAIN_KM
_GREATEST_H1_M = 3000.0
_LEAST_HEIGHT_AT_SEA_M = 3.0
_MIRRORED_PERCENT = 90.0


class P1546(Model):
    """Measured curves of field strength, corrected for the terminals and their surroundings."""

    name = "p1546"
    edition = "ITU-R P.1546-6"
    frequency_range_mhz = (30.0, 4000.0)
    distance_range_km = (0.001, 1000.0)
    height_range_m = (1.0, 3000.0)
    time_range_percent = (1.0, _MIRRORED_PERCENT)
    location_range_percent = (1.0, 99.0)
    field_constant_db = FIELD_CONSTANT_DB
    defaults_tables = (_DEFAULTS,)
    has_own_clutter_loss = True
    own_layers: ClassVar[Mapping[str, tuple[str, str]]] = {
        "h1_m": ("The transmitter's height at which the curves are read", "m"),
        "clearance_angle_deg": ("The receiver's terrain clearance angle", "degree"),
    }

    use_terrain: bool = True
    effective_height_m: StatedHeights = None  # evenly spaced from north
    sea: Literal["cold", "warm"] = default("sea", _DEFAULTS)
    tx_clutter_m: float | None = Field(None, ge=0, le=300)
    location_sigma_db: float | None = Field(None, ge=0, le=30)
    location_area_width_m: float = Field(
        default("location_area_width_m", _DEFAULTS), gt=0, le=10_000
    )

    @field_validator("time_percent", mode="wrap")
    @classmethod
    def _check_time(cls, given: Any, convert: Any) -> float:
        with suppress(ValueError):
            if (percent := convert(given)) <= 50.0 or percent == _MIRRORED_PERCENT:
                return percent
        raise ValueError(
            f"time_percent = {given!r:.60}, but p1546 covers 1 to 50, and 90. "
            "Change it, or choose another model."
        )

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.location_sigma_db is not None and "location_area_width_m" in self.model_fields_set:
            raise ValueError("location_sigma_db and location_area_width_m are both set. Keep one.")
        if self.rx_environment == "sea" and self.rx_height_m < _LEAST_HEIGHT_AT_SEA_M:
            raise ValueError(
                f"the receiver is at {self.rx_height_m:g} m, but at sea p1546 starts at 3 m. "
                "Raise it, or choose p1812."
            )
        return self

    @property
    def needs_terrain(self) -> bool:
        return self.use_terrain or self.effective_height_m is None

    @property
    def key_in_place_of_terrain(self) -> str | None:
        return None if self.use_terrain else "effective_height_m"

    def idle_settings(self) -> set[str]:
        idle = set()
        if self.location_percent == 50.0 or self.rx_environment == "sea":
            idle |= {"location_sigma_db", "location_area_width_m"}
        if self.location_sigma_db is not None or not self.use_terrain:
            idle.add("location_area_width_m")
        if self.time_percent == 50.0:
            idle.add("sea")
        if self.rx_environment in ("rural", "sea"):
            idle.add("rx_clutter_m")
        return idle

    def assumptions(self) -> list[str]:
        lines = self.setting_assumptions()
        if not self.use_terrain:
            source = "the terrain" if self.effective_height_m is None else "effective_height_m"
            lines.append(
                f"p1546 takes effective heights from {source}, and makes no other correction for "
                "terrain: hills near a receiver cast no shadow."
            )
        elif self.effective_height_m is not None:
            lines.append("effective_height_m holds from 15 km on; nearer, the terrain gives h1.")
        return lines

    def setting_assumptions(self) -> list[str]:
        """Those that hold wherever the heights and angles come from."""
        lines = super().assumptions()
        if self.time_percent == _MIRRORED_PERCENT:
            lines.append(
                "The field for 90 % of the time is 2 E(50) − E(10): P.1546 itself ends at 50 %."
            )
        if self.rx_environment is None:
            lines.append(environment_assumption(_DEFAULTS))
        elif self.rx_clutter_m is None and "rx_clutter_m" not in self.idle_settings():
            lines.append(clutter_height_assumption())
        if self.rx_environment is None and self.rx_height_m < _LEAST_HEIGHT_AT_SEA_M:
            lines.append("At sea, the correction for the receiver's height is extended below 3 m.")
        if self.location_percent != 50.0 and self.location_sigma_db is None:
            spreads = (
                f"{name} {self._sigmas_db[code]:.1f} dB"
                for name, code in COVER_OF.items()
                if self.rx_environment in (None, name)
            )
            lines.append(f"location_sigma_db is that of ITU-R P.1546-6: {', '.join(spreads)}.")
        return lines

    def cautions(self, tx_lat: float, distance_km: float) -> list[Caution]:
        cautions = []
        if self.effective_height_m is not None and np.max(self.effective_height_m) > _GREATEST_H1_M:
            message = "p1546 takes an effective height over 3000 m as 3000 m."
            cautions.append(Caution("model_range", message))
        if self.rx_clutter_m is not None and self.rx_environment is None:
            message = (
                "The receiver's clutter_m counts only where land cover shows a town or a forest. "
                "Set its environment to apply it everywhere."
            )
            cautions.append(Caution("ignored_setting", message))
        return cautions

    @property
    def map_method(self) -> MapMethod:
        return "guided"

    def losses(self, paths: Paths) -> Bands:
        links = self._links(paths)
        clearance_deg = links.clearance_deg
        return self.losses_of(links) | {
            "h1_m": links.h1_m,
            "clearance_angle_deg": (
                np.full(len(paths), np.nan) if clearance_deg is None else clearance_deg
            ),
        }

    def losses_of(self, links: Links) -> Bands:
        """The losses of paths that are known by their figures alone."""

        def at(time_percent: float) -> Bands:
            sea: Any = f"{self.sea}_sea"
            curves = Curves(self.frequency_mhz, time_percent, sea)
            return link_losses(links, curves, self.tx_height_m, self.rx_height_m)

        if self.time_percent != _MIRRORED_PERCENT:
            return at(self.time_percent)
        median, rare = at(50.0), at(100.0 - _MIRRORED_PERCENT)
        return {name: 2.0 * median[name] - rare[name] for name in median}

    def _links(self, paths: Paths) -> Links:
        """What the method needs to know of these paths."""
        found, distance_km = relief(paths), paths.distance_km
        over_terrain_m, sea_fraction = found["effective_height_m"], found["sea_fraction"].copy()
        clearance_deg = horizons_deg = None
        rise_m = np.full(len(paths), self.rx_height_m - self.tx_height_m)
        if self.use_terrain:
            clearance_deg = angles_deg(found["rx_slope"])
            horizons_deg = angles_deg(found["tx_slope"]) + clearance_deg
            rise_m = paths.ends["rx_altitude_m"] - paths.ends["tx_altitude_m"]
        effective_m = self._effective_heights_m(paths.azimuth_deg, over_terrain_m)
        environment = environments(paths, self.rx_environment, _DEFAULTS)
        return Links(
            distance_km,
            self.h1_m(distance_km, sea_fraction, effective_m, over_terrain_m),
            sea_fraction,
            rise_m,
            environment,
            clutter_heights_m(paths, environment, self.rx_clutter_m),
            self.tx_clutter_heights_m(paths),
            clearance_deg,
            horizons_deg,
            self.location_db(environment),
        )

    def h1_m(
        self, distance_km: Floats, sea_fraction: Floats, effective_m: Floats, short_path_m: Floats
    ) -> Floats:
        """The height at which the curves are read (section 3); `short_path_m` is hb."""
        if not self.use_terrain:
            share = np.maximum(distance_km - _NEAR_KM, 0.0) / (_FAR_KM - _NEAR_KM)
            short_path_m = self.tx_height_m + share * (effective_m - self.tx_height_m)
        over_land_m = np.where(distance_km < _FAR_KM, short_path_m, effective_m)
        over_sea_m = np.maximum(effective_m, _LEAST_HEIGHT_AT_SEA_M)
        return np.minimum(np.where(sea_fraction < 1.0, over_land_m, over_sea_m), _GREATEST_H1_M)

    def location_db(self, environment: Integers) -> Floats:
        """What the percentage of locations adds to the loss (section 12)."""
        if self.location_percent == 50.0:
            return np.zeros(len(environment))
        return -deviate(self.location_percent) * self._sigmas_db[environment]

    @property
    def _sigmas_db(self) -> Floats:
        """The spread over locations, by category of cover."""
        sigma_db = np.zeros(DENSE_URBAN + 1)
        if self.location_sigma_db is not None:
            sigma_db[:] = self.location_sigma_db
        elif self.use_terrain:
            sigma_db[:] = (0.024e-3 * self.frequency_mhz + 0.52) * self.location_area_width_m**0.28
        else:
            for name, spread_db in default("spread_without_terrain_db", _DEFAULTS).items():
                sigma_db[COVER_OF[name]] = spread_db
        sigma_db[WATER] = 0.0
        return sigma_db

    def _effective_heights_m(self, azimuth_deg: Floats, over_terrain_m: Floats) -> Floats:
        if self.effective_height_m is None:
            return over_terrain_m
        return by_azimuth_m(self.effective_height_m, azimuth_deg)

    def tx_clutter_heights_m(self, paths: Paths) -> Floats | None:
        """The setting, else the clutter at the mast; None or NaN where there is none."""
        if self.tx_clutter_m is not None:
            return np.full(len(paths), self.tx_clutter_m)
        if not (self.use_terrain and paths.has_clutter):
            return None
        clutter_m = paths.samples.clutter_m[paths.samples.first]
        return np.where(clutter_m > 0.0, clutter_m, np.nan)
