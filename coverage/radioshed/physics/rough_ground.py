"""Rough ground, and the area that reflects a ray (Žilinskas; Gololobov and Kirilchuk)."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from radioshed.data.tables import toml_table
from radioshed.physics.checks import (
    require_choice,
    require_not_negative,
    require_positive,
    require_within,
)
from radioshed.physics.friis import checked_wavelength_m

__all__ = ["measured_reflection", "rayleigh_roughness_m", "reflecting_patch", "rough_reflection"]


@dataclass(frozen=True)
class ReflectingPatch:
    length_m: float
    width_m: float
    shift_m: float  # of its centre from the specular point, toward the higher antenna


@dataclass(frozen=True)
class RoughReflection:
    coherent_factor: float
    diffuse_factor: float  # for wholly diffuse ground


@dataclass(frozen=True)
class MeasuredReflection:
    least_magnitude: float
    greatest_magnitude: float


def coherent_factor(wavelength_m: float, sin_grazing: Any, roughness_m: Any) -> Any:
    """Ament's exp(-2 (k σ sin ψ)²), for numbers or arrays."""
    return np.exp(-2.0 * (2.0 * math.pi * roughness_m * sin_grazing / wavelength_m) ** 2)


def rayleigh_roughness_m(
    frequency_mhz: float, grazing_deg: float, *, strictness: float = 8.0
) -> float:
    """The height of bumps up to which the ground is smooth: λ / (c sin ψ), c from 8 to 16.

    Parameters
    ----------
    strictness
        The divisor c.

    Examples
    --------
    >>> round(rayleigh_roughness_m(300.0, 0.5), 1)
    14.3
    """
    require_positive(grazing_deg=grazing_deg)
    require_within(0.0, 90.0, grazing_deg=grazing_deg)
    require_within(8.0, 16.0, strictness=strictness)
    return checked_wavelength_m(frequency_mhz) / (strictness * math.sin(math.radians(grazing_deg)))


def rough_reflection(
    frequency_mhz: float, grazing_deg: float, roughness_m: float
) -> RoughReflection:
    """The factors by which rough ground lowers Fresnel's coefficient.

    The coherent one is Ament's, for normally distributed heights of r.m.s. `roughness_m`; the
    diffuse one is sqrt(sin ψ), from Gololobov and Kirilchuk.

    >>> round(rough_reflection(300.0, 0.5, 14.3).coherent_factor, 2)
    0.29
    """
    require_within(0.0, 90.0, grazing_deg=grazing_deg)
    require_not_negative(roughness_m=roughness_m)
    sine = math.sin(math.radians(grazing_deg))
    coherent = coherent_factor(checked_wavelength_m(frequency_mhz), sine, roughness_m)
    return RoughReflection(float(coherent), math.sqrt(sine))


def reflecting_patch(
    frequency_mhz: float,
    distance_km: float,
    tx_height_m: float,
    rx_height_m: float,
    *,
    zone_number: float = 8.0,
) -> ReflectingPatch:
    """The ellipse of flat ground that holds so many Fresnel zones of the reflected ray.

    Eight zones are essential, and 1/3 is the minimum. For small grazing angles.

    >>> round(reflecting_patch(3000.0, 10.0, 30.0, 60.0).width_m)
    87
    """
    require_positive(distance_km=distance_km, tx_height_m=tx_height_m, rx_height_m=rx_height_m)
    require_positive(zone_number=zone_number)
    distance_m, sum_m = 1000.0 * distance_km, tx_height_m + rx_height_m
    q = zone_number * checked_wavelength_m(frequency_mhz) * distance_m
    spread = q * (q + 4.0 * tx_height_m * rx_height_m)
    return ReflectingPatch(
        distance_m * math.sqrt(spread) / (q + sum_m**2),
        math.sqrt(spread / (q + sum_m**2)),
        distance_m * abs(rx_height_m - tx_height_m) / (2.0 * sum_m * (1.0 + sum_m**2 / q)),
    )


def measured_reflection(
    frequency_mhz: float, surface: Literal["water", "meadow", "forest"]
) -> MeasuredReflection:
    """The range of reflection coefficients measured at 0.2 to 0.5° grazing, near 3 or 10 GHz.

    Levytskyi and Zahorodnii give them at 10 and 3 cm. The frequency must be within 10 % of one.

    >>> measured_reflection(3000.0, "forest")
    MeasuredReflection(least_magnitude=0.5, greatest_magnitude=0.6)
    """
    measured = toml_table("measured_reflections")
    require_choice(measured, surface=surface)
    for wavelength_cm in (3, 10):
        if abs(frequency_mhz * wavelength_cm / 30_000.0 - 1.0) <= 0.1:
            return MeasuredReflection(*measured[surface][f"{wavelength_cm}_cm"])
    raise ValueError(f"frequency_mhz = {frequency_mhz:g}, but it must be near 3000 or 10000.")
