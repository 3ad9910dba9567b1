"""The FCC's curves as a model: a field from the distance and the height above average terrain."""

from collections.abc import Mapping
from typing import ClassVar, Self

import numpy as np
from pydantic import model_validator

from radioshed.arrays import Floats
from radioshed.errors import Caution
from radioshed.models.base import Bands, Gain, MapMethod, Model
from radioshed.models.effective_height import StatedHeights, by_azimuth_m
from radioshed.models.fcc import curves
from radioshed.models.paths import Paths

_RX_HEIGHTS_M = (9.0, 10.0)  # the curves are for 9.1 m; the rules for television call that 10
_HORIZON_DEG_PER_ROOT_M = 0.0277  # 47 CFR 73.625(b)


class Fcc(Model):
    """F(50,50), F(50,10) or F(50,90), read at the HAAT of the receiver's radial."""

    name = "fcc"
    edition = "47 CFR 73.333 and 73.699"
    frequency_range_mhz = (54.0, 890.0)
    distance_range_km = (0.0, curves.LONGEST_KM[50.0])
    time_range_percent = (10.0, 90.0)
    reads_land_cover = False
    reads_haat = True
    has_own_clutter_loss = True
    default_step_m = 100.0
    single_path_settings = frozenset({"radial_haat_m"})
    own_layers: ClassVar[Mapping[str, tuple[str, str]]] = {
        "haat_m": ("The antenna's height above the average terrain of this radial", "m")
    }

    effective_height_m: StatedHeights = None  # a station's own figure, in place of the terrain's
    radial_haat_m: tuple[float, ...] | None = None  # from the terrain; evenly spaced from north

    @model_validator(mode="after")
    def _check_conditions(self) -> Self:
        if curves.band_of(self.frequency_mhz) is None:
            bands = ", ".join(f"{low:g} to {high:g}" for low, high in curves.BANDS_MHZ.values())
            raise ValueError(
                f"frequency_mhz = {self.frequency_mhz:g}, but fcc covers {bands}. "
                "Check the unit, or choose a model for this band."
            )
        if self.time_percent not in curves.LONGEST_KM:
            raise ValueError(
                f"time_percent = {self.time_percent:g}, but fcc covers 10, 50 and 90. "
                "Change it, or choose another model."
            )
        if not _RX_HEIGHTS_M[0] <= self.rx_height_m <= _RX_HEIGHTS_M[1]:
            raise ValueError(
                f"the receiver is at {self.rx_height_m:g} m, but fcc covers 9 to 10. "
                "Remove receiver.height_m, or choose p1546 or p1812."
            )
        return self

    @property
    def needs_terrain(self) -> bool:
        return self.effective_height_m is None

    @property
    def key_in_place_of_terrain(self) -> str | None:
        return "effective_height_m"

    @property
    def map_method(self) -> MapMethod:
        return "guided"

    @property
    def _heights_m(self) -> StatedHeights:
        return self.radial_haat_m if self.effective_height_m is None else self.effective_height_m

    @property
    def _band(self) -> curves.Band:
        return curves.band_of(self.frequency_mhz) or "uhf"

    def idle_settings(self) -> set[str]:
        return {"rx_environment", "rx_clutter_m"}

    def assumptions(self) -> list[str]:
        source = "the terrain of each radial" if self.needs_terrain else "effective_height_m"
        return [
            *super().assumptions(),
            f"fcc takes the HAAT from {source}, and at least 30 m. Hills cast no shadow.",
            "fcc reads a vertical pattern toward the radio horizon, at every distance.",
        ]

    def cautions(self, tx_lat: float, distance_km: float) -> list[Caution]:
        if self._heights_m is None or np.max(self._heights_m) <= curves.HAAT_RANGE_M[1]:
            return []
        return [Caution("model_range", "fcc takes a HAAT over 1600 m as 1600 m.")]

    def at_its_highest(self, altitude_m: float) -> Self:
        highest_m = altitude_m if self._heights_m is None else np.max(self._heights_m)
        return self.varied({"effective_height_m": float(highest_m), "radial_haat_m": None})

    def losses(self, paths: Paths) -> Bands:
        if self._heights_m is None:  # a mast off the terrain: as if all around were at sea level
            haat_m = paths.ends["tx_altitude_m"].copy()
        else:
            haat_m = by_azimuth_m(self._heights_m, paths.azimuth_deg)
        distance_km = np.maximum(paths.distance_km, self.wavelength_m / 1000.0)
        field_dbuvm = curves.field_dbuvm(self._band, self.time_percent, distance_km, haat_m)
        return {
            "basic_loss_db": self.field_dbuvm(0.0, 1.0) - field_dbuvm,
            "elevation_deg": horizon_deg(haat_m),
            "haat_m": haat_m,
        }

    def contour_km(
        self, azimuth_deg: Floats, level_dbuvm: float, erp_kw: float, gain_db: Gain
    ) -> Floats | None:
        if self._heights_m is None:
            return None
        haat_m = by_azimuth_m(self._heights_m, azimuth_deg)
        radiated_db = 10.0 * np.log10(erp_kw) + gain_db(azimuth_deg, horizon_deg(haat_m))
        return curves.contour_km(self._band, self.time_percent, level_dbuvm - radiated_db, haat_m)


def horizon_deg(haat_m: Floats) -> Floats:
    """The elevation at which the rules read an antenna's pattern."""
    return -_HORIZON_DEG_PER_ROOT_M * np.sqrt(np.clip(haat_m, *curves.HAAT_RANGE_M))
