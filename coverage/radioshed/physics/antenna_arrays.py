"""Several elements, or one with its image. Each factor multiplies the element's own pattern.

The currents are taken as given: there are no mutual impedances.
"""

import math
from typing import Any, Literal

import numpy as np

from radioshed.physics.antenna_gain import in_wavelengths
from radioshed.physics.checks import (
    is_vertical,
    require_choice,
    require_count,
    require_finite,
    require_not_negative,
    require_positive,
    require_within,
)
from radioshed.physics.ground import checked_permittivity, fresnel_coefficient

__all__ = [
    "array_factor",
    "current_line_pattern",
    "ground_factor",
    "reflector_factor",
    "steering_phase_deg",
]


def row_factor(count: int, phase_step_rad: Any) -> Any:
    """The sum of `count` equal phasors, referred to the middle one: sin(n ψ/2) / sin(ψ/2)."""
    cos_half = np.cos(np.asarray(phase_step_rad) / 2.0)
    before, total = np.zeros_like(cos_half), np.ones_like(cos_half)
    for _ in range(count - 1):  # Chebyshev's recurrence has no 0 / 0 in a lobe's peak
        before, total = total, 2.0 * cos_half * total - before
    return total


def image_phasor(height_wavelengths: float, sin_elevation: Any) -> Any:
    """The delay of the wave that a plane reflects, against the direct one."""
    return np.exp(-4j * math.pi * height_wavelengths * sin_elevation)


def array_factor(
    frequency_mhz: float,
    spacing_m: float,
    from_broadside_deg: float,
    elements: int,
    *,
    phase_step_deg: float = 0.0,
) -> float:
    """The field of a row of equal elements, as a multiple of one element's.

    Levytskyi and Zahorodnii. Each element leads the one before it by `phase_step_deg`; for two
    this is 2 |cos(π (d / λ) sin φ + ψ / 2)|. An ideal Yagi reflector is the case λ/4 and 90°.

    >>> round(array_factor(299.792458, 0.25, -90.0, 2, phase_step_deg=90.0), 6)
    2.0
    """
    require_count(10_000, elements=elements)
    require_positive(spacing_m=spacing_m)
    require_finite(phase_step_deg=phase_step_deg)
    steered_deg = steering_phase_deg(frequency_mhz, spacing_m, from_broadside_deg)
    return abs(float(row_factor(int(elements), math.radians(phase_step_deg - steered_deg))))


def steering_phase_deg(frequency_mhz: float, spacing_m: float, from_broadside_deg: float) -> float:
    """The phase step between neighbours that steers or tilts a row's beam: -k d sin ψ.

    Levytskyi and Zahorodnii. Usable to 60° or 70°.

    >>> round(steering_phase_deg(299.792458, 0.5, 30.0), 6)
    -90.0
    """
    require_positive(spacing_m=spacing_m)
    require_within(-180.0, 180.0, from_broadside_deg=from_broadside_deg)
    along = math.sin(math.radians(from_broadside_deg))
    return -360.0 * in_wavelengths(spacing_m, frequency_mhz) * along


def current_line_pattern(frequency_mhz: float, length_m: float, from_broadside_deg: float) -> float:
    """The relative field of a line of uniform, in-phase current, 1 at broadside.

    Levytskyi and Zahorodnii: cot ψ sin(k l sin ψ) / k l, for a whole length of 2 l.

    >>> round(current_line_pattern(299.792458, 2.0, 30.0), 6)
    0.0
    """
    require_positive(length_m=length_m)
    require_within(-90.0, 90.0, from_broadside_deg=from_broadside_deg)
    angle = math.radians(from_broadside_deg)
    spread = np.sinc(in_wavelengths(length_m, frequency_mhz) * math.sin(angle))
    return abs(math.cos(angle) * float(spread))


def reflector_factor(
    frequency_mhz: float,
    reflector_m: float,
    from_plane_deg: float,
    *,
    orientation: Literal["parallel", "perpendicular"] = "parallel",
) -> float:
    """The factor on a dipole's field from a conducting plane, such as a screen or perfect ground.

    Levytskyi and Zahorodnii: 2 |sin(k h sin a)| if it is parallel, 2 |cos(k h sin a)| if it is
    perpendicular, and 0 behind the plane. h is `reflector_m`, the distance to the plane.

    >>> round(reflector_factor(299.792458, 0.5, 30.0), 6)
    2.0
    """
    require_not_negative(reflector_m=reflector_m)
    require_within(-90.0, 90.0, from_plane_deg=from_plane_deg)
    require_choice(("parallel", "perpendicular"), orientation=orientation)
    wavelengths = in_wavelengths(reflector_m, frequency_mhz)
    image = image_phasor(wavelengths, math.sin(math.radians(from_plane_deg)))
    factor = abs(1.0 - image if orientation == "parallel" else 1.0 + image)
    return float(factor) if from_plane_deg >= 0.0 else 0.0


def ground_factor(
    frequency_mhz: float,
    height_m: float,
    elevation_deg: float,
    permittivity: float,
    conductivity_s_per_m: float,
    polarization: Literal["horizontal", "vertical"],
) -> float:
    """The factor on a dipole's far field from real, flat ground: |1 + Γ exp(-2jkh sin e)|.

    Gololobov and Kirilchuk. This is the space wave alone, so it is 0 along the ground.

    >>> round(ground_factor(10.0, 15.0, 30.0, 15.0, 0.005, "horizontal"), 1)
    1.8
    """
    require_not_negative(height_m=height_m)
    require_within(0.0, 90.0, elevation_deg=elevation_deg)
    ground = checked_permittivity(frequency_mhz, permittivity, conductivity_s_per_m)
    rise = math.sin(math.radians(elevation_deg))
    image = image_phasor(in_wavelengths(height_m, frequency_mhz), rise)
    return float(abs(1.0 + fresnel_coefficient(ground, rise, is_vertical(polarization)) * image))
