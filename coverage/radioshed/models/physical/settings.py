"""The settings of the physical model, and the air and ground that follow from them."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from radioshed.data.tables import default
from radioshed.models.base import Model
from radioshed.physics.ground import GroundConstants, GroundName, ground_constants
from radioshed.physics.refraction import EARTH_RADIUS_KM, effective_earth_radius_km
from radioshed.physics.weather import (
    CRITICAL_DELTA_N,
    air_refractivity,
    humid_air,
    usual_vapour_gradient,
    vapour_pressure_hpa,
    weather_delta_n,
)

Diffraction = Literal[
    "delta-bullington", "knife-edge", "epstein-peterson", "deygout", "rounded", "fock"
]
_REFRACTION_KEYS = ("delta_n", "k_factor", "effective_earth_radius_km", "refraction")
_GROUND_KEYS = {"permittivity", "conductivity_s_per_m"}
_GRADIENT_KEYS = {"temperature_gradient_c_per_km", "water_vapour_gradient_g_per_m3_per_km"}


class PhysicalSettings(Model):
    """What the user may choose, checked as a whole; `docs/models/physical.md` explains each key."""

    diffraction: Diffraction = "delta-bullington"
    reflection: bool = False
    troposcatter: bool = True
    assumed_clutter_m: float = Field(0.0, ge=0, le=50)

    ground: GroundName | None = None
    permittivity: float = Field(default("permittivity"), gt=1, le=100)
    conductivity_s_per_m: float = Field(default("conductivity_s_per_m"), ge=0, le=100)
    ground_roughness_m: float = Field(default("ground_roughness_m"), ge=0, le=100)

    delta_n: float = Field(default("delta_n"), ge=-500, le=5000)
    k_factor: float | None = Field(None, ge=0.2, le=1000)
    effective_earth_radius_km: float | None = Field(None, ge=1000, le=1e7)
    refraction: Literal["weather"] | None = None
    duct_thickness_m: float | None = Field(None, ge=1, le=1000)
    n0: float = Field(default("n0"), ge=200, le=500)

    temperature_c: float = Field(default("temperature_c"), ge=-90, le=60)
    pressure_hpa: float = Field(default("pressure_hpa"), ge=300, le=1100)
    water_vapour_g_per_m3: float = Field(default("water_vapour_g_per_m3"), ge=0, le=60)
    relative_humidity_percent: float | None = Field(None, ge=0, le=100)
    temperature_gradient_c_per_km: float = Field(
        default("temperature_gradient_c_per_km"), ge=-200, le=500
    )
    water_vapour_gradient_g_per_m3_per_km: float | None = Field(None, ge=-1000, le=1000)

    rain_rate_mm_per_h: float | None = Field(None, ge=0, le=300)
    rain_outage_percent: float = Field(default("rain_outage_percent"), ge=0.001, le=1)
    rain_method: Literal["p530", "textbook"] = "p530"
    fog_g_per_m3: float | None = Field(None, ge=0, le=5)

    fading: Literal["log-normal", "rayleigh", "rice"] | None = None
    fading_exceeded_percent: float | None = Field(None, ge=50, le=99.9999)
    fading_sigma_db: float = Field(default("fading_sigma_db"), gt=0, le=30)
    fading_rice_k_db: float | None = Field(None, ge=-30, le=40)
    fading_branches: int = Field(1, ge=1, le=16)

    @classmethod
    def left_open(cls, settings: Mapping[str, Any]) -> set[str]:
        decided = {"delta_n"} if any(map(settings.get, _REFRACTION_KEYS)) else set()
        if settings.get("refraction"):
            decided.add("n0")
        return super().left_open(settings) - decided

    @model_validator(mode="after")
    def _check_air(self) -> Self:
        if self._given("water_vapour_g_per_m3", "relative_humidity_percent")[1:]:
            raise ValueError(
                "water_vapour_g_per_m3 and relative_humidity_percent each set the humidity. "
                "Keep one."
            )
        if self.relative_humidity_percent is not None and abs(self.temperature_c) > 50.0:
            raise ValueError(
                "relative_humidity_percent needs temperature_c from -50 to 50. "
                "Give water_vapour_g_per_m3 instead."
            )
        if self.fog_g_per_m3 and self.temperature_c < -40.0:
            raise ValueError("no fog stays liquid below temperature_c = -40. Drop fog_g_per_m3.")
        return self

    @model_validator(mode="after")
    def _check_refraction(self) -> Self:
        given = self._given(*_REFRACTION_KEYS)
        if len(given) > 1:
            raise ValueError(f"{' and '.join(given)} each set the refraction. Keep one.")
        delta_n = self.surface_delta_n
        cause = f"{'the weather gives ' if self.refraction else ''}delta_n = {delta_n:.4g}"
        if self.duct_thickness_m and delta_n <= CRITICAL_DELTA_N:
            raise ValueError(
                f"{cause} N-units/km, but a duct needs more than 157. "
                "Give the gradient inside the duct, or drop duct_thickness_m."
            )
        if not self.duct_thickness_m and delta_n >= CRITICAL_DELTA_N:
            raise ValueError(
                f"{cause} N-units/km, which traps rays in a duct and has no effective earth "
                "radius. Give a gradient below 157, or the duct's duct_thickness_m."
            )
        if self.refraction and delta_n < -500.0:
            raise ValueError(f"{cause} N-units/km, but the least is -500. Check the gradients.")
        return self

    @model_validator(mode="after")
    def _check_fading(self) -> Self:
        if self.fading and self.fading_exceeded_percent is None:
            raise ValueError(
                "fading needs fading_exceeded_percent, the share of time for which the field "
                "must be exceeded, such as 99."
            )
        if self.fading == "rice" and self.fading_rice_k_db is None:
            raise ValueError(
                'fading = "rice" needs fading_rice_k_db, the direct power over the scattered.'
            )
        return self

    def _given(self, *keys: str) -> list[str]:
        return [k for k in keys if k in self.model_fields_set and getattr(self, k) is not None]

    @property
    def vapour_g_per_m3(self) -> float:
        if self.relative_humidity_percent is None:
            return self.water_vapour_g_per_m3
        over: Literal["ice", "water"] = "ice" if self.temperature_c < -20.0 else "water"
        air = humid_air(self.temperature_c, self.relative_humidity_percent, over)
        return air.water_vapour_g_per_m3

    @property
    def _vapour_hpa(self) -> float:
        return vapour_pressure_hpa(self.temperature_c, self.vapour_g_per_m3)

    @property
    def surface_refractivity(self) -> float:
        if not self.refraction or self._given("n0"):
            return self.n0
        total_hpa = self.pressure_hpa + self._vapour_hpa
        return air_refractivity(self.temperature_c, total_hpa, self._vapour_hpa)

    @property
    def surface_delta_n(self) -> float:
        """The fall of refractivity through the duct or, without one, the lowest kilometre."""
        if self.k_factor or self.effective_earth_radius_km:
            return CRITICAL_DELTA_N * (1.0 - EARTH_RADIUS_KM / self.earth_radius_km)
        if not self.refraction:
            return self.delta_n
        layer_m = self.duct_thickness_m or 1000.0
        vapour_gradient = self.water_vapour_gradient_g_per_m3_per_km
        if vapour_gradient is None:
            vapour_gradient = usual_vapour_gradient(self.vapour_g_per_m3, layer_m)
        air = self.temperature_c, self.pressure_hpa + self._vapour_hpa, self.vapour_g_per_m3
        return weather_delta_n(
            *air, self.temperature_gradient_c_per_km, vapour_gradient, layer_m=layer_m
        )

    @property
    def earth_radius_km(self) -> float:
        """With a duct, that of the usual air above it, which the untrapped wave crosses."""
        if self.k_factor:
            return self.k_factor * EARTH_RADIUS_KM
        return self.effective_earth_radius_km or effective_earth_radius_km(
            default("delta_n") if self.duct_thickness_m else self.surface_delta_n
        )

    @property
    def land(self) -> GroundConstants:
        """The named ground's constants, each replaced by one that is given."""
        if self.ground is None:
            return GroundConstants(self.permittivity, self.conductivity_s_per_m)
        given = {key: getattr(self, key) for key in self._given(*_GROUND_KEYS)}
        return ground_constants(self.ground)._replace(**given)

    def idle_settings(self) -> set[str]:
        given = self.model_fields_set
        sees_ground = self.reflection or self.diffraction in ("delta-bullington", "fock")
        idle_when = [
            (not self.rain_rate_mm_per_h, {"rain_outage_percent", "rain_method"}),
            (bool(self._given(*_REFRACTION_KEYS[1:])), {"delta_n"}),
            (not self.refraction, _GRADIENT_KEYS),
            (not self.troposcatter or (self.refraction and "n0" not in given), {"n0"}),
            (self.relative_humidity_percent is not None, {"water_vapour_g_per_m3"}),
            (not self.reflection, {"ground_roughness_m"}),
            (not sees_ground, {"ground", *_GROUND_KEYS}),
            (self.ground is not None, _GROUND_KEYS - given),
            (given >= _GROUND_KEYS, {"ground"}),
            (not self.fading, {"fading_exceeded_percent", "fading_branches"}),
            (self.fading != "log-normal", {"fading_sigma_db"}),
            (self.fading != "rice", {"fading_rice_k_db"}),
        ]
        return {key for is_idle, keys in idle_when if is_idle for key in keys}
