"""The sky wave by the textbooks' rays, together with the ground wave. It is not ITU-R P.533."""

import datetime
import importlib.util
import math
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from radioshed.arrays import Floats, Integers, Records
from radioshed.data.tables import default, toml_table
from radioshed.errors import Caution
from radioshed.models.base import Bands, Causes, MapMethod, Ray
from radioshed.models.ground_wave.model import TOP_OF_MF_MHZ, GroundWave
from radioshed.models.paths import Paths
from radioshed.models.sky_wave.ionosphere import State, iri_map, textbook_state
from radioshed.models.sky_wave.modes import LAYER_NAMES, Medium, find_modes
from radioshed.models.sky_wave.rays import ray_of
from radioshed.physics.constants import SPEED_OF_LIGHT_M_PER_US
from radioshed.physics.free_space import free_space_loss_db
from radioshed.physics.ground import complex_permittivity, fresnel_coefficient
from radioshed.physics.plasma import DB_PER_NEPER, plasma_constants

_POWER_DB = DB_PER_NEPER / 2.0
_WIDEST_RATIO_DB = 100.0
_OF_IRI = ("date", "hour_utc", "sunspot_number")
_LAYERS = toml_table("ionosphere")["layers"]


class _Arrivals(NamedTuple):
    """The first five are [row, mode]. Losses are infinite for a mode that is absent."""

    modes: Records
    loss_db: Floats
    spreading_db: Floats
    reflection_db: Floats
    above_muf_db: Floats
    row: Integers  # of each path; paths of one length can share one
    muf_mhz: Floats


def above_muf_loss_db(frequency_mhz: float, muf_mhz: Floats) -> Floats:
    """Of an F2 mode: the MUF is a median over the month, and the layer scatters.

    The law of the ITU-R's program for P.533 up to 3000 km, without its step of 5 dB at the MUF.
    """
    excess = np.maximum(frequency_mhz / muf_mhz - 1.0, 0.0)
    return np.minimum(_LAYERS["above_muf_db"] * np.sqrt(excess), _LAYERS["greatest_above_muf_db"])


class SkyWave(GroundWave):
    """Hops off the E and F2 layers and the ground wave, added in power."""

    name = "sky-wave"
    edition = "textbook parabolic layers, not ITU-R P.533"
    frequency_range_mhz = (0.15, 30.0)
    defaults_tables = (*GroundWave.defaults_tables, "sky_wave")
    applies_pattern = True
    has_skip_zone = True
    alternative_causes = ("ground_wave_loss_db", "sky_wave_loss_db")
    default_step_m = 5000.0
    own_layers = {  # noqa: RUF012 - a class variable of `Model`
        "muf_mhz": ("Maximum usable frequency", "MHz"),
        "sky_to_ground_db": ("Sky wave over ground wave", "dB"),
    }

    ionosphere: Literal["day", "night", "iri"] = "day"
    date: datetime.date | None = Field(
        None, ge=datetime.date(1900, 2, 1), lt=datetime.date(2040, 1, 1), strict=False
    )
    hour_utc: float | None = Field(None, ge=0, lt=24)
    sunspot_number: float | None = Field(None, ge=0, le=250)
    fo_e_mhz: float | None = Field(None, ge=0.1, le=10)
    fo_f2_mhz: float | None = Field(None, ge=0.5, le=25)
    e_height_km: float = Field(_LAYERS["e_height_km"], ge=95, le=130)
    f2_height_km: float | None = Field(None, ge=200, le=600)
    f2_half_thickness_km: float | None = Field(None, ge=10, le=200)
    d_density_per_m3: float | None = Field(None, ge=0, le=1e11)
    excess_loss_db: float = Field(default("excess_loss_db", "sky_wave"), ge=0, le=60)

    @model_validator(mode="before")
    @classmethod
    def _fill_by_band(cls, given: Any) -> Any:
        """MF is sent from masts and heard by night; HF mostly from horizontal antennas."""
        try:
            is_mf = float(given["frequency_mhz"]) < TOP_OF_MF_MHZ
        except (KeyError, TypeError, ValueError, OverflowError):
            return given  # whose fault is told next
        is_dated = any(key in given for key in _OF_IRI)
        ionosphere = "iri" if is_dated else "night" if is_mf else "day"
        return {
            "polarization": "vertical" if is_mf else "horizontal",
            "ionosphere": ionosphere,
        } | given

    @model_validator(mode="after")
    def _check_ionosphere(self) -> Self:
        missing = [key for key in _OF_IRI if getattr(self, key) is None]
        if self.ionosphere != "iri" and len(missing) < len(_OF_IRI):
            raise ValueError(
                f'ionosphere = "{self.ionosphere}" knows no date, hour or sunspots. Remove '
                'those, or set ionosphere = "iri".'
            )
        if self.ionosphere == "iri" and missing:
            raise ValueError(f"the real ionosphere needs {' and '.join(missing)} too. Add it.")
        if self.ionosphere == "iri" and importlib.util.find_spec("PyIRI") is None:
            raise ValueError(
                "the real ionosphere needs PyIRI. Run pip install PyIRI, "
                'or set ionosphere = "day" or "night".'
            )
        if self.f2_half_thickness_km:
            if self.f2_height_km is None:
                raise ValueError("f2_half_thickness_km is set alone. Add f2_height_km.")
            if self.f2_height_km - self.f2_half_thickness_km < self.e_height_km:
                raise ValueError(
                    "f2_half_thickness_km puts the F2 layer's base below the E layer. Reduce it."
                )
        return self

    @property
    def needs_position(self) -> bool:
        return self.ionosphere == "iri"

    @property
    def _own_state(self) -> dict[str, float]:
        return {key: value for key in State._fields if (value := getattr(self, key)) is not None}

    @property
    def _states(self) -> Floats:
        if self.date is None or self.hour_utc is None or self.sunspot_number is None:
            return np.array([[textbook_state(self.ionosphere)._replace(**self._own_state)]])
        states = iri_map(self.date, self.hour_utc, self.sunspot_number)
        own = np.array([self._own_state.get(key, np.nan) for key in State._fields])
        return np.where(np.isnan(own), states, own) if self._own_state else states

    @property
    def _medium(self) -> Medium:
        def db_per_km(layer: str) -> float:
            per_km = _LAYERS[f"{layer}_collisions_per_s"] / (2000.0 * SPEED_OF_LIGHT_M_PER_US)
            return DB_PER_NEPER * per_km

        # The ordinary wave survives the D layer, and is absorbed as if at f + fH.
        ordinary_mhz = self.frequency_mhz + _LAYERS["d_gyrofrequency_mhz"]
        thin = plasma_constants(ordinary_mhz, 1.0, _LAYERS["d_collisions_per_s"])
        own = {
            "frequency_mhz": self.frequency_mhz,
            "d_crossing_db_m3": thin.absorption_db_per_km * _LAYERS["d_half_thickness_km"] * 4 / 3,
            "e_height_km": self.e_height_km,
            "e_db_per_km": db_per_km("e"),
            "f2_half_thickness_km": self.f2_half_thickness_km or 0.0,
            "f2_db_per_km": db_per_km("f2"),
        }
        if self.frequency_mhz < TOP_OF_MF_MHZ:  # the leak was measured at HF
            own["e_greatest_screening_db"] = math.inf
        return Medium(*(float((_LAYERS | own)[key]) for key in Medium._fields))

    def assumptions(self) -> list[str]:
        if self.ionosphere == "iri":
            state = (
                f"The ionosphere is PyIRI's median for {self.date} at {self.hour_utc:g} h UTC, "
                f"with a smoothed sunspot number of {self.sunspot_number:g}."
            )
        else:
            values = zip(State._fields, self._states[0, 0], strict=True)
            state = (
                f"The ionosphere is the textbooks' by {self.ionosphere}, the same everywhere: "
                f"{', '.join(f'{key} = {value:.3g}' for key, value in values)} (unchecked)."
            )
        elevations = "a short mast" if self.is_vertical else "an isotropic antenna"
        return [
            "sky-wave is a textbook model, not ITU-R P.533 or P.1147. It has a loss above the MUF "
            "after P.533, but no sporadic E or auroral loss.",
            state,
            f"The field includes the ground wave, of {self.polarization} polarisation. Without a "
            f"pattern in elevation, the station radiates upward as {elevations} does.",
            *super().assumptions(),
        ]

    def cautions(self, tx_lat: float, distance_km: float) -> list[Caution]:
        cautions = (
            super().cautions(tx_lat, distance_km) if self.frequency_mhz < TOP_OF_MF_MHZ else []
        )
        if distance_km > 7000.0:
            message = "Beyond 7000 km, equal hops are a poor model of the sky wave."
            cautions.append(Caution("model_range", message))
        return cautions

    @property
    def map_method(self) -> MapMethod:
        return "interpolated"

    def losses(self, paths: Paths) -> Bands:
        """The causes of loss and the elevation are those of the strongest mode.

        Where none arrives they are NaN; where the ground wave is stronger, the elevation is 0.
        """
        ground_db = super().losses(paths)["basic_loss_db"]
        if paths.pattern_db:
            ground_db = ground_db - paths.pattern_db(paths.azimuth_deg, np.zeros(len(paths)))
        arrivals = self._arrivals(paths)
        row = arrivals.row
        sky_db = -_POWER_DB * np.logaddexp.reduce(-arrivals.loss_db / _POWER_DB, axis=1)[row]
        best = row, arrivals.loss_db.argmin(axis=1)[row]
        causes = {
            "sky_wave_loss_db": sky_db,
            "spreading_loss_db": arrivals.spreading_db[best],
            "absorption_loss_db": arrivals.modes["absorption_db"][best],
            "ground_reflection_loss_db": arrivals.reflection_db[best],
            "above_muf_loss_db": arrivals.above_muf_db[best],
            "excess_loss_db": self.excess_loss_db,
        }
        elevation_deg = np.degrees(arrivals.modes["elevation"][best])
        return {
            "basic_loss_db": -_POWER_DB * np.logaddexp(-sky_db / _POWER_DB, -ground_db / _POWER_DB),
            "ground_wave_loss_db": ground_db,
            **{name: np.where(np.isinf(sky_db), np.nan, db) for name, db in causes.items()},
            "elevation_deg": np.where(sky_db < ground_db, elevation_deg, 0.0),
            "muf_mhz": arrivals.muf_mhz[row],
            "sky_to_ground_db": np.clip(ground_db - sky_db, -_WIDEST_RATIO_DB, _WIDEST_RATIO_DB),
        }

    def rays(self, paths: Paths) -> list[Ray]:
        arrivals = self._arrivals(paths)
        modes, loss_db = arrivals.modes[arrivals.row[0]], arrivals.loss_db[arrivals.row[0]]
        names = np.repeat(LAYER_NAMES, len(modes) // len(LAYER_NAMES))
        return [
            ray_of(modes[m], names[m], self.e_height_km, float(loss_db[m]))
            for m in np.argsort(loss_db)
            if math.isfinite(loss_db[m])
        ]

    def sorted_causes(self, causes: Mapping[str, float]) -> tuple[Causes, Causes]:
        """Where the ground wave is the stronger, it takes the place of the best mode's losses."""
        parts, others = super().sorted_causes(causes)
        if others.get("ground_wave_loss_db", math.inf) < others.get("sky_wave_loss_db", math.inf):
            parts = {"ground_wave_loss_db": others.pop("ground_wave_loss_db")}
        return parts, others

    def _arrivals(self, paths: Paths) -> _Arrivals:
        place = paths.tx_lat, float(paths.tx_lon), paths.azimuth_deg, paths.distance_km
        modes, muf_mhz, row = find_modes(self._medium, self._states, *place)
        if paths.pattern_db:  # then paths of one length differ in gain
            modes, muf_mhz, row = modes[row], muf_mhz[row], np.arange(len(paths))
        modes = modes.reshape(len(modes), -1)
        arrives = ~np.isnan(modes["elevation"])
        found, azimuth_deg = modes[arrives], paths.azimuth_deg[np.nonzero(arrives)[0]]
        loss_db, spreading_db, reflection_db, above_db = np.full((4, *modes.shape), np.inf)
        at_1_km_db = free_space_loss_db(1.0, self.frequency_mhz)
        spreading_db[arrives] = at_1_km_db + 20.0 * np.log10(found["path_km"]) + found["fanning_db"]
        reflection_db[arrives] = (found["hops"] - 1.0) * self._bounce_db(found["elevation"])
        gain_db = self._gain_db(paths, azimuth_deg, np.degrees(found["elevation"]))
        loss_db[arrives] = found["absorption_db"] + self.excess_loss_db - gain_db
        above_db[arrives] = above_muf_loss_db(self.frequency_mhz, found["ray_mhz"])
        loss_db += spreading_db + reflection_db + above_db
        return _Arrivals(modes, loss_db, spreading_db, reflection_db, above_db, row, muf_mhz)

    def _bounce_db(self, elevation: Floats) -> Floats:
        """The ionosphere mixes the polarisations, so the ground reflects their mean power."""
        relative = complex_permittivity(self.frequency_mhz, *self.land)
        powers = (
            np.abs(fresnel_coefficient(relative, np.sin(elevation), is_vertical)) ** 2
            for is_vertical in (False, True)
        )
        return -10.0 * np.log10(sum(powers) / 2.0)

    def _mast_db(self, elevation: Floats) -> Floats:
        """A short monopole on the real ground, over its field along a perfect one."""
        relative = complex_permittivity(self.frequency_mhz, *self.land)
        image = fresnel_coefficient(relative, np.sin(elevation), True)
        return 20.0 * np.log10(np.cos(elevation) * np.abs(1.0 + image) / 2.0)

    def _gain_db(self, paths: Paths, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """The pattern; a vertical antenna whose pattern is flat in elevation is a short mast."""
        mast_db = self._mast_db(np.radians(elevation_deg)) * self.is_vertical
        if paths.pattern_db is None or not len(azimuth_deg):
            return mast_db
        gain_db = paths.pattern_db(azimuth_deg, elevation_deg)
        is_flat = gain_db == paths.pattern_db(azimuth_deg, np.zeros(len(azimuth_deg)))
        return gain_db + mast_db * is_flat
