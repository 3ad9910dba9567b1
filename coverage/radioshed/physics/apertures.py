"""Antennas that radiate from an area: sheets of current, horns and dishes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from radioshed.physics.antenna_gain import effective_area_m2, in_wavelengths
from radioshed.physics.checks import require_not_negative, require_positive, require_within

__all__ = [
    "aperture_antenna",
    "aperture_pattern",
    "dish_antenna",
    "dish_envelope_dbi",
    "taper_efficiency",
]


@dataclass(frozen=True)
class Aperture:
    gain_dbi: float
    effective_area_m2: float
    aperture_efficiency: float


def aperture_antenna(frequency_mhz: float, area_m2: float, *, efficiency: float = 1.0) -> Aperture:
    """The gain of an aperture or a sheet of dipoles: 4π A kA / λ².

    Levytskyi and Zahorodnii. From half a wavelength square, and better for larger ones. kA is
    `efficiency`: 1 for a uniform field, and about 0.6 for a horn.

    >>> round(10 ** (aperture_antenna(599.584916, 25.0).gain_dbi / 10), 1)
    1256.6
    """
    isotropic_m2 = effective_area_m2(frequency_mhz, 0.0)
    require_within(3.14 * isotropic_m2, math.inf, area_m2=area_m2)  # just under (λ / 2)²
    require_within(1e-6, 1.0, efficiency=efficiency)
    gain = area_m2 * efficiency / isotropic_m2
    return Aperture(10.0 * math.log10(gain), area_m2 * efficiency, efficiency)


def rectangle_field(wide_wavelengths: float, high_wavelengths: float, direction: Any) -> Any:
    """A uniform rectangle's pattern, for a unit vector (ahead, along width, along height)."""
    ahead, across, up = direction
    return (1.0 + ahead) / 2.0 * np.sinc(wide_wavelengths * across) * np.sinc(high_wavelengths * up)


def aperture_pattern(
    frequency_mhz: float,
    width_m: float,
    height_m: float,
    off_axis_deg: float,
    *,
    roll_deg: float = 0.0,
) -> float:
    """The relative field of a uniform rectangle: (1 + cos θ) / 2 × sin u / u × sin v / v.

    Levytskyi and Zahorodnii; Gololobov and Kirilchuk. A roll of 0° is the plane of the width.

    >>> round(aperture_pattern(299.792458, 2.0, 1.0, 30.0), 6)
    0.0
    """
    require_positive(width_m=width_m, height_m=height_m)
    require_within(-360.0, 360.0, off_axis_deg=off_axis_deg, roll_deg=roll_deg)
    off, roll = math.radians(off_axis_deg), math.radians(roll_deg)
    direction = math.cos(off), math.sin(off) * math.cos(roll), math.sin(off) * math.sin(roll)
    sides = in_wavelengths(width_m, frequency_mhz), in_wavelengths(height_m, frequency_mhz)
    return abs(float(rectangle_field(*sides, direction)))


def taper_efficiency(amplitudes: Sequence[float]) -> float:
    """The aperture efficiency of a field sampled on equal areas: |∫E|² / (A ∫|E|²).

    Levytskyi and Zahorodnii.

    >>> taper_efficiency([1.0, 1.0, 0.0, 0.0])
    0.5
    """
    power = math.fsum(each * each for each in amplitudes)
    if not 0.0 < power < math.inf:
        raise ValueError("amplitudes must be finite, and not all 0.")
    return math.fsum(amplitudes) ** 2 / (len(amplitudes) * power)


def dish_antenna(
    frequency_mhz: float,
    diameter_m: float,
    efficiency: float,
    *,
    blocked_area_m2: float = 0.0,
    surface_error_mm: float = 0.0,
) -> Aperture:
    """The gain of a parabolic dish, with its blockage and the roughness of its surface.

    Levytskyi and Zahorodnii: Ae = A k (1 - Ablocked / A) exp(-(4π s / λ)²). `efficiency` is k, the
    product of taper, spillover and edge factors; 0.5 to 0.6 is usual overall. s is the r.m.s.
    error, a tolerance over 2.6. The dish must be at least 3 wavelengths across.

    >>> round(dish_antenna(10_000.0, 1.2, 0.55).gain_dbi, 1)
    39.4
    """
    _dish_wavelengths(diameter_m, frequency_mhz)
    area_m2 = math.pi * diameter_m**2 / 4.0
    require_within(0.01, 1.0, efficiency=efficiency)
    require_within(0.0, 0.9 * area_m2, blocked_area_m2=blocked_area_m2)
    require_not_negative(surface_error_mm=surface_error_mm)
    roughness = 4.0 * math.pi * in_wavelengths(surface_error_mm / 1000.0, frequency_mhz)
    if roughness > 2.0:
        raise ValueError(f"surface_error_mm = {surface_error_mm:g} is too rough to form a beam.")
    left = (1.0 - blocked_area_m2 / area_m2) * math.exp(-(roughness**2))
    return aperture_antenna(frequency_mhz, area_m2, efficiency=efficiency * left)


def _dish_wavelengths(diameter_m: float, frequency_mhz: float) -> float:
    across = in_wavelengths(diameter_m, frequency_mhz)
    if not 3.0 <= across <= 1e5:
        raise ValueError(
            f"diameter_m = {diameter_m:g} is {across:.3g} wavelengths at {frequency_mhz:g} MHz, "
            "but a dish is 3 to 100000 across."
        )
    return across


def envelope_dbi(frequency_mhz: float, diameter_m: float, gain_dbi: float, off_deg: Any) -> Any:
    """`dish_envelope_dbi` for an array of angles."""
    across = _dish_wavelengths(diameter_m, frequency_mhz)
    size = math.log10(across)
    first_lobe_dbi = 2.0 + 15.0 * size
    require_within(first_lobe_dbi, 20.0 * math.log10(math.pi * across) + 1e-9, gain_dbi=gain_dbi)
    if frequency_mhz < 1000.0:
        at_1_deg_dbi, behind_dbi = 52.0 - 10.0 * size, -2.0 - 5.0 * size
    elif across <= 100.0:
        at_1_deg_dbi, behind_dbi = 52.0 - 10.0 * size, 10.0 - 10.0 * size
    else:
        at_1_deg_dbi, behind_dbi = 32.0, -10.0
    slope_dbi = at_1_deg_dbi - 25.0 * np.log10(np.maximum(off_deg, 1e-9))
    side_lobes_dbi = np.clip(slope_dbi, behind_dbi, first_lobe_dbi)
    return np.maximum(gain_dbi - 2.5e-3 * (across * off_deg) ** 2, side_lobes_dbi)


def dish_envelope_dbi(
    frequency_mhz: float, diameter_m: float, off_axis_deg: float, gain_dbi: float
) -> float:
    """The gain of a dish off its axis, by the reference envelope of ITU-R F.699.

    It bounds the side lobes' peaks, for use where the real pattern is not known. 0.1 to 70 GHz.

    >>> round(dish_envelope_dbi(11_000.0, 3.0, 10.0, 48.0), 1)
    7.0
    """
    require_within(100.0, 70_000.0, frequency_mhz=frequency_mhz)
    require_within(0.0, 180.0, off_axis_deg=off_axis_deg)
    return float(envelope_dbi(frequency_mhz, diameter_m, gain_dbi, off_axis_deg))
