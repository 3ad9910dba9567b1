"""The ground as a lossy dielectric, and what it reflects.

Time goes as exp(+jωt), so a lossy permittivity has a negative imaginary part. Angles are
grazing angles, counted from the ground.
"""

import cmath
import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from radioshed.data.tables import toml_table
from radioshed.physics.checks import (
    require_choice,
    require_not_negative,
    require_positive,
    require_within,
)
from radioshed.physics.constants import SPEED_OF_LIGHT_M_PER_US

__all__ = ["brewster_grazing_deg", "ground_penetration", "ground_reflection", "named_ground"]

GroundName = Literal[
    "sea",
    "brackish-sea",
    "fresh-water",
    "wet-ground",
    "land",
    "medium-dry-ground",
    "dry-ground",
    "very-dry-ground",
    "ice",
]


class GroundConstants(NamedTuple):
    permittivity: float
    conductivity_s_per_m: float


@dataclass(frozen=True)
class NamedGround:
    permittivity: float
    conductivity_s_per_m: float
    source: str
    is_checked: bool  # whether the values were seen in that source


@dataclass(frozen=True)
class Penetration:
    loss_tangent: float  # far below 1 in a dielectric, far above it in a conductor
    phase_rad_per_m: float
    attenuation_np_per_m: float
    depth_m: float  # at which the field has fallen to 1/e


@dataclass(frozen=True)
class Reflection:
    magnitude: float
    phase_deg: float


def named_ground(ground: GroundName) -> NamedGround:
    """Relative permittivity and conductivity of a named ground, with their source.

    They hold up to about 1 GHz; above it real conductivities rise.

    >>> named_ground("sea").conductivity_s_per_m
    5.0
    """
    grounds = toml_table("grounds")
    require_choice(grounds, ground=ground)
    keys = *GroundConstants._fields, "source", "checked"
    return NamedGround(*(grounds[ground][key] for key in keys))


def ground_constants(ground: GroundName) -> GroundConstants:
    named = named_ground(ground)
    return GroundConstants(named.permittivity, named.conductivity_s_per_m)


def complex_permittivity(frequency_mhz: float, permittivity: Any, conductivity_s_per_m: Any) -> Any:
    """ε - j 60 λ σ, for numbers or arrays. Its conjugate serves exp(-iωt)."""
    return permittivity - 60j * (SPEED_OF_LIGHT_M_PER_US / frequency_mhz) * conductivity_s_per_m


def fresnel_coefficient(relative_permittivity: Any, sin_grazing: Any, vertical: bool) -> Any:
    """The complex reflection coefficient of a plane, for numbers or arrays; -1 at grazing."""
    root = np.sqrt(relative_permittivity - 1.0 + sin_grazing**2 + 0j)
    incident = relative_permittivity * sin_grazing if vertical else sin_grazing
    return (incident - root) / (incident + root)


def checked_permittivity(
    frequency_mhz: float, permittivity: float, conductivity_s_per_m: float
) -> complex:
    """`complex_permittivity` of one ground, which must be denser than air."""
    require_positive(frequency_mhz=frequency_mhz)
    require_not_negative(conductivity_s_per_m=conductivity_s_per_m)
    if not 1.0 < permittivity < math.inf:
        raise ValueError(f"permittivity = {permittivity:g}, but it must be above 1.")
    return complex_permittivity(frequency_mhz, permittivity, conductivity_s_per_m)


def ground_penetration(
    frequency_mhz: float, permittivity: float, conductivity_s_per_m: float
) -> Penetration:
    """How a plane wave travels in a lossy ground, and how deep it reaches.

    Gololobov and Kirilchuk: the constants are k sqrt((|ε| ± Re ε) / 2).

    >>> round(ground_penetration(1.0, 80.0, 4.0).depth_m, 3)
    0.252
    """
    relative = checked_permittivity(frequency_mhz, permittivity, conductivity_s_per_m)
    per_m = 2.0 * math.pi * frequency_mhz / SPEED_OF_LIGHT_M_PER_US * cmath.sqrt(relative)
    attenuation = abs(per_m.imag)
    depth_m = 1.0 / attenuation if attenuation else math.inf
    return Penetration(abs(relative.imag) / permittivity, per_m.real, attenuation, depth_m)


def ground_reflection(
    frequency_mhz: float,
    grazing_deg: float,
    permittivity: float,
    conductivity_s_per_m: float,
    polarization: Literal["horizontal", "vertical", "circular-same", "circular-opposite"],
) -> Reflection:
    """Fresnel's reflection coefficient of smooth, flat ground.

    Žilinskas; Gololobov and Kirilchuk. A circular wave returns partly in its own sense,
    (Γh + Γv) / 2, and partly in the opposite one, (Γh - Γv) / 2.

    >>> round(ground_reflection(100.0, 5.0, 15.0, 0.005, "vertical").magnitude, 2)
    0.48
    """
    require_within(0.0, 90.0, grazing_deg=grazing_deg)
    relative = checked_permittivity(frequency_mhz, permittivity, conductivity_s_per_m)
    horizontal, vertical = (
        complex(fresnel_coefficient(relative, math.sin(math.radians(grazing_deg)), is_vertical))
        for is_vertical in (False, True)
    )
    coefficients = {
        "horizontal": horizontal,
        "vertical": vertical,
        "circular-same": (horizontal + vertical) / 2.0,
        "circular-opposite": (horizontal - vertical) / 2.0,
    }
    require_choice(coefficients, polarization=polarization)
    coefficient = coefficients[polarization]
    return Reflection(abs(coefficient), math.degrees(cmath.phase(coefficient)))


def brewster_grazing_deg(permittivity: float) -> float:
    """The grazing angle at which a lossless ground reflects no vertical wave.

    Žilinskas. The angle of incidence is 90° less this.

    >>> round(90.0 - brewster_grazing_deg(15.0), 2)
    75.52
    """
    require_within(1.0, math.inf, permittivity=permittivity)
    return math.degrees(math.atan2(1.0, math.sqrt(permittivity)))
