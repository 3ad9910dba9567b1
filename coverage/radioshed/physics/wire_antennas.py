"""Straight thin wires: the short dipole, the centre-fed dipole, the monopole, the long wire.

The current is assumed, not solved for, which suits wires thinner than a hundredth of a wavelength.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from radioshed.physics.antenna_gain import antenna_figures, in_wavelengths
from radioshed.physics.checks import require_positive, require_within
from radioshed.physics.constants import IMPEDANCE_OF_SPACE_OHM

__all__ = [
    "monopole_antenna",
    "short_dipole",
    "short_dipole_fields",
    "thin_dipole",
    "travelling_wave_wire",
]

MAX_WAVELENGTHS = 20.0
_FROM_AXIS = np.linspace(0.0, math.pi, 18_001)


@dataclass(frozen=True)
class Wire:
    radiation_resistance_ohm: float  # referred to the current's maximum
    feed_resistance_ohm: float  # infinite where the feed is at a node of the current
    directivity_dbi: float
    peak_from_axis_deg: float
    beamwidth_deg: float
    effective_area_m2: float
    effective_length_m: float  # referred to the feed


@dataclass(frozen=True)
class DipoleFields:
    transverse_v_per_m: float
    radial_v_per_m: float
    magnetic_a_per_m: float


def standing_wave_factor(wavelengths: float, cos_from_axis: Any) -> Any:
    """(cos(b cos θ) - cos b) / sin²θ with b = π l / λ, in a form that is finite on the axis."""
    half = wavelengths / 2.0
    ends = np.sinc(half * (1.0 + cos_from_axis)) * np.sinc(half * (1.0 - cos_from_axis))
    return 2.0 * (math.pi * half) ** 2 * ends


def travelling_wave_factor(wavelengths: float, velocity_factor: float, cos_from_axis: Any) -> Any:
    """sin(π m l / λ) / m with m = 1/p - cos θ. Times sin θ, it is the field's pattern."""
    return math.pi * wavelengths * np.sinc(wavelengths * (1.0 / velocity_factor - cos_from_axis))


def _wavelengths(length_m: float, frequency_mhz: float, most: float = MAX_WAVELENGTHS) -> float:
    wavelengths = in_wavelengths(length_m, frequency_mhz)
    if not 1e-6 <= wavelengths <= most:
        raise ValueError(
            f"{length_m:g} m is {wavelengths:.3g} wavelengths at {frequency_mhz:g} MHz, but the "
            f"formula holds from 1e-06 to {most:g}."
        )
    return wavelengths


def _wire(factor: Callable[[Any], Any], frequency_mhz: float, feed_current: float = 1.0) -> Wire:
    """The figures of a wire whose far field is 60 I factor(cos θ) sin θ / r."""
    power = (factor(np.cos(_FROM_AXIS)) * np.sin(_FROM_AXIS)) ** 2
    resistance_ohm = 60.0 * float(np.trapezoid(power * np.sin(_FROM_AXIS), _FROM_AXIS))
    peak = int(np.argmax(power >= power.max() * (1.0 - 1e-12)))
    directivity_dbi = 10.0 * math.log10(120.0 * power[peak] / resistance_ohm)
    weak = np.flatnonzero(power < power[peak] / 2.0)
    edges = weak[weak < peak][-1], weak[weak > peak][0]
    figures = antenna_figures(frequency_mhz, directivity_dbi, resistance_ohm)
    step_up = 1.0 / feed_current if feed_current > 1e-9 else math.inf
    return Wire(
        resistance_ohm,
        resistance_ohm * step_up**2,
        directivity_dbi,
        math.degrees(_FROM_AXIS[peak]),
        math.degrees((edges[1] - edges[0] - 1) * _FROM_AXIS[1]),
        figures.effective_area_m2,
        figures.effective_length_m * step_up,
    )


def short_dipole(frequency_mhz: float, length_m: float) -> Wire:
    """Hertz's dipole, with a uniform current: Rr = 80π² (l / λ)² and a directivity of 1.5.

    Žilinskas. Up to a quarter wavelength. Only end plates give a uniform current: for a bare
    wire, see `thin_dipole`.

    >>> round(short_dipole(299.792458, 0.1).radiation_resistance_ohm, 3)
    7.896
    """
    wavelengths = _wavelengths(length_m, frequency_mhz, 0.25)
    return _wire(lambda _: math.pi * wavelengths, frequency_mhz)


def short_dipole_fields(
    frequency_mhz: float, length_m: float, distance_m: float, from_axis_deg: float, current_a: float
) -> DipoleFields:
    """The strength of the fields of Hertz's dipole, near or far.

    Žilinskas. From twice its length away. An r.m.s. current gives r.m.s. fields.

    >>> round(short_dipole_fields(2.99792458, 1.0, 10_000.0, 90.0, 1.0).transverse_v_per_m, 7)
    0.0001885
    """
    require_positive(length_m=length_m, current_a=current_a)
    require_within(2.0 * length_m, math.inf, distance_m=distance_m)
    require_within(0.0, 180.0, from_axis_deg=from_axis_deg)
    wavelengths, angle = _wavelengths(length_m, frequency_mhz, 0.25), math.radians(from_axis_deg)
    near = 1.0 / (2j * math.pi * in_wavelengths(distance_m, frequency_mhz))
    far_v_per_m = 60.0 * math.pi * current_a * wavelengths * math.sin(angle) / distance_m
    return DipoleFields(
        far_v_per_m * abs(1.0 + near + near**2),
        60.0 * current_a * length_m * abs(math.cos(angle) * (1.0 + near)) / distance_m**2,
        far_v_per_m * abs(1.0 + near) / IMPEDANCE_OF_SPACE_OHM,
    )


def thin_dipole(frequency_mhz: float, length_m: float, *, folded: bool = False) -> Wire:
    """A centre-fed wire with a sinusoidal current: resistance, directivity and beamwidth.

    Žilinskas; Levytskyi and Zahorodnii: Rr = 60 ∫ f² sin θ dθ and D = 120 f²max / Rr, with
    f = (cos(b cos θ) - cos b) / sin θ and b = π l / λ. Folding a half-wave dipole halves the
    feed's current, and so gives four times its resistance.

    >>> round(thin_dipole(299.792458, 0.5).radiation_resistance_ohm, 2)
    73.13
    """
    wavelengths = _wavelengths(length_m, frequency_mhz)
    if folded and not 0.4 <= wavelengths <= 0.6:
        raise ValueError(f"a folded dipole is half a wavelength long, not {wavelengths:.3g}.")
    feed_current = abs(math.sin(math.pi * wavelengths)) / (2.0 if folded else 1.0)
    return _wire(lambda cos: standing_wave_factor(wavelengths, cos), frequency_mhz, feed_current)


def monopole_antenna(frequency_mhz: float, height_m: float) -> Wire:
    """A base-fed mast on perfect ground: half of the dipole that it forms with its image.

    Levytskyi and Zahorodnii. It has half that dipole's resistance and twice its directivity.

    >>> round(monopole_antenna(299.792458, 0.25).directivity_dbi, 2)
    5.16
    """
    _wavelengths(height_m, frequency_mhz, MAX_WAVELENGTHS / 2.0)
    whole = thin_dipole(frequency_mhz, 2.0 * height_m)
    is_along_ground = whole.peak_from_axis_deg > 89.99
    return Wire(
        whole.radiation_resistance_ohm / 2.0,
        whole.feed_resistance_ohm / 2.0,
        whole.directivity_dbi + 10.0 * math.log10(2.0),
        whole.peak_from_axis_deg,
        whole.beamwidth_deg / (2.0 if is_along_ground else 1.0),
        whole.effective_area_m2 * 2.0,
        whole.effective_length_m / 2.0,  # for the field at the ground, twice the arriving one
    )


def travelling_wave_wire(
    frequency_mhz: float, length_m: float, *, velocity_factor: float = 1.0
) -> Wire:
    """A wire that ends in a matched load, so that its current travels without reflection.

    Žilinskas: F = sin θ sin(π m l / λ) / m, with m = 1/p - cos θ and a phase velocity of p c.
    The power lost in the load is not counted.

    Parameters
    ----------
    velocity_factor
        The ratio p of the phase velocity to that of light, from 0.1 to 1.

    Examples
    --------
    >>> round(90.0 - travelling_wave_wire(299.792458, 5.0).peak_from_axis_deg, 1)
    68.0
    """
    wavelengths = _wavelengths(length_m, frequency_mhz)
    require_within(0.1, 1.0, velocity_factor=velocity_factor)
    return _wire(
        lambda cos: travelling_wave_factor(wavelengths, velocity_factor, cos), frequency_mhz
    )
