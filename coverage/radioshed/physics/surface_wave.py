"""The surface wave over flat ground (Gololobov and Kirilchuk).

Time goes as exp(+jωt). The factor F is the field over that above a perfectly conducting
plane, which is itself twice the field in free space.
"""

import cmath
import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from radioshed.physics.checks import (
    is_vertical,
    require_not_negative,
    require_positive,
    require_within,
)
from radioshed.physics.constants import SPEED_OF_LIGHT_M_PER_US
from radioshed.physics.ground import checked_permittivity

__all__ = [
    "layered_ground_impedance",
    "norton_factor",
    "numerical_distance",
    "shuleikin_factor",
    "sommerfeld_factor",
    "strip_weight",
    "wave_tilt",
]


@dataclass(frozen=True)
class Phasor:
    magnitude: float
    phase_deg: float

    @classmethod
    def of(cls, value: complex) -> "Phasor":
        return cls(float(abs(value)), math.degrees(cmath.phase(value)))


@dataclass(frozen=True)
class WaveTilt:
    tilt_deg: float  # forward from the vertical
    horizontal_over_vertical: float
    vertical_below_over_above: float  # just under the surface, and just over it


def wavenumber_per_m(frequency_mhz: float) -> float:
    return 2.0 * math.pi * frequency_mhz / SPEED_OF_LIGHT_M_PER_US


def surface_impedance(relative_permittivity: complex, vertical: bool = True) -> complex:
    """Δ at grazing incidence, over the impedance of free space; its inverse if horizontal."""
    return cmath.sqrt(relative_permittivity - 1.0) / (relative_permittivity if vertical else 1.0)


def numerical_root(phase_rad: Any, impedance: Any) -> Any:
    """The root of the numerical distance, p = -j (k R / 2) Δ², on its physical branch."""
    return np.sqrt(-0.5j * phase_rad) * impedance


def sommerfeld_function(root: Any) -> Any:
    """F(p) = 1 - j sqrt(π p) exp(-p) erfc(j sqrt p), of `root` = sqrt p."""
    from scipy.special import wofz

    return 1.0 - 1j * math.sqrt(math.pi) * root * wofz(-root)


def norton_function(
    wavenumber: float, distance_m: Any, tx_height_m: float, rx_height_m: float, impedance: complex
) -> Any:
    """Direct, reflected and surface waves together, over twice the direct wave."""
    direct_m = np.hypot(distance_m, tx_height_m - rx_height_m)
    reflected_m = np.hypot(distance_m, tx_height_m + rx_height_m)
    sine = (tx_height_m + rx_height_m) / reflected_m
    reflection = (sine - impedance) / (sine + impedance)
    surface = sommerfeld_function(numerical_root(wavenumber * reflected_m, impedance + sine))
    extra_m = 4.0 * tx_height_m * rx_height_m / (direct_m + reflected_m)
    delay = direct_m / reflected_m * np.exp(-1j * wavenumber * extra_m)
    return 0.5 * (1.0 + (reflection + (1.0 - reflection) * surface) * delay)


def numerical_distance(
    frequency_mhz: float, distance_km: float, permittivity: float, conductivity_s_per_m: float
) -> Phasor:
    """Sommerfeld's numerical distance p of a vertically polarised wave.

    p = -j (k R / 2) Δ², with Δ = sqrt(ε - 1) / ε. Its phase runs from -90° over a dielectric to
    0° over a conductor.

    >>> round(numerical_distance(1.0, 50.0, 15.0, 0.005).magnitude, 1)
    5.7
    """
    require_positive(distance_km=distance_km)
    relative = checked_permittivity(frequency_mhz, permittivity, conductivity_s_per_m)
    phase_rad = wavenumber_per_m(frequency_mhz) * 1000.0 * distance_km
    return Phasor.of(numerical_root(phase_rad, surface_impedance(relative)) ** 2)


def sommerfeld_factor(numerical_distance: float, *, phase_deg: float = 0.0) -> float:
    """|F| over flat ground, both antennas on it, from the numerical distance.

    Valid for |Δ| << 1, many wavelengths out. A positive phase belongs to an inductive surface,
    such as ice on the sea, whose trapped wave can lift |F| above 1.

    Parameters
    ----------
    numerical_distance, phase_deg
        Magnitude and phase of the numerical distance p.

    Examples
    --------
    >>> round(sommerfeld_factor(1.0), 4)
    0.6565
    """
    require_not_negative(numerical_distance=numerical_distance)
    require_within(-180.0, 90.0, phase_deg=phase_deg)
    root = cmath.rect(math.sqrt(numerical_distance), math.radians(phase_deg / 2.0))
    return float(abs(sommerfeld_function(root)))


def shuleikin_factor(numerical_distance: float) -> float:
    """|F| by the Shuleikin-van der Pol approximation: (2 + 0.3 p) / (2 + p + 0.6 p²).

    It ignores the phase of p, and is up to 6.7 dB too high over a dielectric ground.

    >>> round(shuleikin_factor(1.0), 4)
    0.6389
    """
    require_not_negative(numerical_distance=numerical_distance)
    p = numerical_distance
    return (2.0 + 0.3 * p) / (2.0 + p + 0.6 * p * p)


def norton_factor(
    frequency_mhz: float,
    distance_km: float,
    tx_height_m: float,
    rx_height_m: float,
    permittivity: float,
    conductivity_s_per_m: float,
    polarization: Literal["horizontal", "vertical"],
) -> float:
    """|F| between raised antennas over flat ground, by Norton's three waves.

    On the ground it is Sommerfeld's F, and high above it half the field of two rays. Valid at
    low angles, out to about 80 km / f(MHz)^(1/3).

    >>> round(norton_factor(1.0, 50.0, 0.0, 0.0, 15.0, 0.005, "vertical"), 4)
    0.1223
    """
    require_positive(distance_km=distance_km)
    require_not_negative(tx_height_m=tx_height_m, rx_height_m=rx_height_m)
    relative = checked_permittivity(frequency_mhz, permittivity, conductivity_s_per_m)
    impedance = surface_impedance(relative, is_vertical(polarization))
    lengths_m = 1000.0 * distance_km, tx_height_m, rx_height_m
    return float(abs(norton_function(wavenumber_per_m(frequency_mhz), *lengths_m, impedance)))


def layered_ground_impedance(
    frequency_mhz: float,
    top_thickness_m: float,
    top_permittivity: float,
    top_conductivity_s_per_m: float,
    permittivity: float,
    conductivity_s_per_m: float,
) -> Phasor:
    """The surface impedance Δ of one layer on a deep ground, for vertical polarisation.

    Δ = Δ1 (Δ2 + Δ1 T) / (Δ1 + Δ2 T), with T = tanh(j k d sqrt(ε1 - 1)). The numerical distance
    has twice its phase less 90°, so a phase above 45° traps a wave, as ice on the sea does.

    Parameters
    ----------
    permittivity, conductivity_s_per_m
        Of the ground under the top layer.

    Examples
    --------
    >>> round(layered_ground_impedance(5.0, 1.0, 3.0, 0.00003, 80.0, 4.0).phase_deg)
    84
    """
    require_not_negative(top_thickness_m=top_thickness_m)
    require_not_negative(top_conductivity_s_per_m=top_conductivity_s_per_m)
    require_within(1.001, math.inf, top_permittivity=top_permittivity)
    upper = checked_permittivity(frequency_mhz, top_permittivity, top_conductivity_s_per_m)
    lower = checked_permittivity(frequency_mhz, permittivity, conductivity_s_per_m)
    top, deep = surface_impedance(upper), surface_impedance(lower)
    across = cmath.tanh(1j * wavenumber_per_m(frequency_mhz) * top_thickness_m * top * upper)
    return Phasor.of(top * (deep + top * across) / (top + deep * across))


def wave_tilt(frequency_mhz: float, permittivity: float, conductivity_s_per_m: float) -> WaveTilt:
    """How far the ground wave's electric field leans forward: tan(tilt) = 1 / sqrt |ε|.

    Valid for |ε| >> 1.

    >>> round(wave_tilt(1.0, 15.0, 0.005).tilt_deg, 2)
    5.98
    """
    size = abs(checked_permittivity(frequency_mhz, permittivity, conductivity_s_per_m))
    return WaveTilt(math.degrees(math.atan(size**-0.5)), size**-0.5, 1.0 / size)


def strip_weight(
    frequency_mhz: float, distance_km: float, first_edge: float, second_edge: float
) -> Phasor:
    """The weight K of a patch of other ground that spans only part of a path's width.

    K = erf(s μ2) - erf(s μ1), with s = sqrt(j k R / 2) and the patch's side edges μ in elliptic
    coordinates, 0 on the path. If an infinite strip multiplies the field by f, the patch
    multiplies it by 1 + (f - 1) K / 2.

    >>> round(strip_weight(1.0, 50.0, -10.0, 10.0).magnitude, 1)
    2.0
    """
    from scipy.special import erf

    require_positive(frequency_mhz=frequency_mhz, distance_km=distance_km)
    require_within(-1e3, 1e3, first_edge=first_edge, second_edge=second_edge)
    scale = cmath.sqrt(500j * wavenumber_per_m(frequency_mhz) * distance_km)
    return Phasor.of(erf(scale * second_edge) - erf(scale * first_edge))
