"""The settings of the Irregular Terrain Model, and the order of its steps."""

import cmath
import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from pydantic import Field, field_validator

from radioshed.arrays import Floats
from radioshed.data.tables import default, toml_table
from radioshed.errors import Caution, InputError, suggestion
from radioshed.models.base import Bands, MapMethod, Model
from radioshed.models.delta_bullington import lacking_clutter_db
from radioshed.models.horizon_edges import horizon_edges
from radioshed.models.itm import flags
from radioshed.models.itm.diffraction import Radio, diffraction_line, ground_admittance
from radioshed.models.itm.scatter import apply_scatter
from radioshed.models.itm.sight import sight_or_diffraction_db
from radioshed.models.itm.terrain import (
    REFRACTIVITY_RANGE,
    curvature_per_m,
    refractivity_at,
    terrain,
)
from radioshed.models.itm.variability import (
    BROADCAST,
    SINGLE_MESSAGE,
    Deviates,
    Mode,
    attenuation_db,
)
from radioshed.models.paths import Paths

FLAGS_BAND = "itm_flags"
_DEFAULTS = "itm_defaults"
_PERCENT_RANGE = (0.0001, 99.9999)
_SOUND_ADMITTANCE = 0.07  # up to here, no path in the Maritime Alps met `NO_DIFFRACTION`


class Itm(Model):
    """Longley-Rice, point to point: one curve of attenuation over distance, and its statistics."""

    name = "itm"
    edition = "NTIA ITM 1.4 (Longley-Rice 1.2.2)"
    frequency_range_mhz = (20.0, 20_000.0)
    distance_range_km = (0.2, 10_000.0)
    height_range_m = (0.5, 3000.0)
    time_range_percent = _PERCENT_RANGE
    location_range_percent = _PERCENT_RANGE
    defaults_tables = ("defaults", _DEFAULTS)
    reads_land_cover = False
    needs_even_steps = True
    takes_altitude = True
    map_error_db = 1.5
    own_layers: ClassVar[Mapping[str, tuple[str, str]]] = {
        FLAGS_BAND: ("Warnings of the Irregular Terrain Model, as a sum of bits", "")
    }
    flag_layers: ClassVar[tuple[str, ...]] = (FLAGS_BAND,)

    n0: float = Field(default("n0"), ge=250, le=400)
    assumed_clutter_m: float = Field(0.0, ge=0, le=50)
    permittivity: float = Field(default("permittivity", _DEFAULTS), gt=1, le=100)
    conductivity_s_per_m: float = Field(default("conductivity_s_per_m", _DEFAULTS), gt=0, le=100)
    climate: str = default("climate", _DEFAULTS)
    mdvar: int = default("mdvar", _DEFAULTS)
    situation_percent: float = Field(
        default("situation_percent", _DEFAULTS), ge=_PERCENT_RANGE[0], le=_PERCENT_RANGE[1]
    )

    @field_validator("climate", mode="before")
    @classmethod
    def _name_climate(cls, given: Any) -> str:
        names = {str(table["number"]): name for name, table in toml_table("itm_climates").items()}
        name = names.get(str(given), str(given))
        if name not in names.values():
            raise ValueError(
                f"climate = {given!r}, but it must be a number from 1 to 7 or a name. "
                + suggestion(name, names.values())
            )
        return name

    @field_validator("mdvar")
    @classmethod
    def _check_mode(cls, mdvar: int) -> int:
        if not (0 <= mdvar < 40 and mdvar % 10 <= BROADCAST):
            raise ValueError(
                f"mdvar = {mdvar} is not a mode of variability. Give 0 (single message), 1 "
                "(accidental), 2 (mobile) or 3 (broadcast); add 10 to leave out the variability "
                "of locations, and 20 to leave out that of situations."
            )
        return mdvar

    @property
    def earth_radius_km(self) -> float:
        """At sea level; the loss itself uses the radius at each path's mean height."""
        return 0.001 / float(curvature_per_m(self.n0))

    @property
    def exceeded_percent(self) -> float:
        is_single = self._mode.service == SINGLE_MESSAGE
        return self.situation_percent if is_single else self.time_percent

    def idle_settings(self) -> set[str]:
        mode = self._mode
        has_locations = mode.service == BROADCAST and mode.varies_by_location
        idle = set() if has_locations else {"location_percent"}
        return idle | {"time_percent"} if mode.service == SINGLE_MESSAGE else idle

    def assumptions(self) -> list[str]:
        unused = [
            f"With mdvar = {self.mdvar}, {key} = {getattr(self, key):g} has no effect."
            for key in sorted(self.idle_settings())
            if getattr(self, key) != 50.0
        ]
        bare = "" if self.screen else "as bare, and "
        return [*super().assumptions(), *unused, f"itm takes the ground {bare}as one kind."]

    def cautions(self, tx_lat: float, distance_km: float) -> list[Caution]:
        length = flags.LONG_PATH * (distance_km > 1000) | flags.VERY_LONG_PATH * (distance_km > 2e3)
        found = _as_cautions(self._setting_flags | length)
        if ground_admittance(self._radio) > _SOUND_ADMITTANCE:
            message = (
                "With vertical polarization over so good a conductor, itm can miss all the loss "
                f"behind steep ground ({FLAGS_BAND} then has the bit {flags.NO_DIFFRACTION}). "
                "Unless the paths are over water, give the land's conductivity_s_per_m."
            )
            found.append(Caution("model_range", message))
        return found

    def path_cautions(self, losses: Mapping[str, float]) -> list[Caution]:
        told = self._setting_flags | flags.LONG_PATH | flags.VERY_LONG_PATH
        return _as_cautions(int(losses[FLAGS_BAND]) & ~told)

    def map_cautions(self, flagged_pixels: Mapping[int, int]) -> list[Caution]:
        total, found = sum(flagged_pixels.values()), []
        for bit, least_share in flags.LEAST_SHARES_TOLD.items():
            pixels = sum(count for bits, count in flagged_pixels.items() if bits & bit)
            if pixels > least_share * total and not bit & self._setting_flags:
                place = f"On {pixels:,} of {total:,} pixels (bit {bit} of {FLAGS_BAND}.tif)"
                found.append(Caution("model_range", f"{place}, {flags.in_words(bit)[0]}"))
        return found

    def check_ground(self, height_m: Floats) -> None:
        tenth, (least, greatest) = (len(height_m) - 1) // 10, REFRACTIVITY_RANGE
        mean_m = height_m[tenth : len(height_m) - tenth].mean()
        refractivity = refractivity_at(self.n0, mean_m)
        if not least <= refractivity <= greatest:
            raise InputError(
                f"n0 = {self.n0:g} gives {refractivity:.1f} N-units on ground {mean_m:.0f} m high, "
                f"but itm covers {least:g} to {greatest:g}. "
                f"{'Raise' if refractivity < least else 'Lower'} n0, the refractivity at sea level."
            )

    def edge_samples(self, paths: Paths) -> list[int]:
        return horizon_edges(paths, self, None, least_nu=0.0)

    def predict(self, paths: Paths) -> Bands:
        losses = super().predict(paths)
        too_near = paths.distance_km < self.distance_range_km[0]
        losses[FLAGS_BAND][too_near] = self._setting_flags | flags.SHORT_PATH
        return losses

    @property
    def map_method(self) -> MapMethod:
        return "guided"

    def losses(self, paths: Paths) -> Bands:
        ground, radio = terrain(paths, self.n0), self._radio
        line = diffraction_line(ground, radio)
        reference_db = sight_or_diffraction_db(ground, radio, *line)
        apply_scatter(reference_db, ground, self.frequency_mhz, *line)
        reference_db = np.fmax(reference_db, 0.0)  # also where it is NaN, as in NTIA's version
        beyond_free_db = attenuation_db(
            reference_db, ground, self.frequency_mhz, self.climate, self._mode, self._deviates
        )
        clutter_db = lacking_clutter_db(paths, self, reference_db)
        free_db = 32.45 + 20.0 * np.log10(self.frequency_mhz * paths.distance_km)
        return {
            "basic_loss_db": free_db + beyond_free_db + clutter_db,
            "free_space_loss_db": free_db,
            "terrain_loss_db": reference_db + clutter_db,
            "variability_loss_db": beyond_free_db - reference_db,
            FLAGS_BAND: flags.path_flags(ground, line[0], self._setting_flags),
        }

    @property
    def _radio(self) -> Radio:
        conduction = 18_000.0 * self.conductivity_s_per_m / self.frequency_mhz
        permittivity = complex(self.permittivity, conduction)
        impedance = cmath.sqrt(permittivity - 1.0) / (permittivity if self.is_vertical else 1.0)
        return Radio(self.frequency_mhz, self.tx_height_m, impedance.real, impedance.imag)

    @property
    def _mode(self) -> Mode:
        return Mode.of(self.mdvar)

    @property
    def _deviates(self) -> Deviates:
        percents = self.time_percent, self.location_percent, self.situation_percent
        return Deviates.of(self._mode, *percents)

    @property
    def _setting_flags(self) -> int:
        return (
            flags.TX_HEIGHT * (not 1.0 <= self.tx_height_m <= 1000.0)
            | flags.RX_HEIGHT * (not (self.rx_height_amsl_m or 1.0 <= self.rx_height_m <= 1000.0))
            | flags.FREQUENCY * (not 40.0 <= self.frequency_mhz <= 10_000.0)
            | flags.EXTREME_PERCENTAGE * (max(map(math.fabs, self._deviates)) > 3.1)
        )


def _as_cautions(bits: int) -> list[Caution]:
    return [Caution("model_range", sentence) for sentence in flags.in_words(bits)]
