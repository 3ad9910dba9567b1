"""Plane waves: polarisation, velocity, and refraction at a boundary.

After Gololobov and Kirilchuk, *Radio Wave Propagation*.
"""

import cmath
import math
from dataclasses import dataclass

from radioshed.physics.checks import (
    require_finite,
    require_not_negative,
    require_positive,
    require_within,
)
from radioshed.physics.constants import SPEED_OF_LIGHT_M_PER_US

__all__ = ["polarization_ellipse", "snell_refraction", "wave_velocities"]


@dataclass(frozen=True)
class Ellipse:
    polarization_tilt_deg: float  # of the major axis, from x toward y
    major_v_per_m: float
    minor_v_per_m: float


@dataclass(frozen=True)
class Velocities:
    phase_m_per_s: float
    group_m_per_s: float


@dataclass(frozen=True)
class Refraction:
    refracted_deg: float  # from the normal; 90 under total reflection
    horizontal_transmission: float  # the magnitude of the field's coefficient
    vertical_transmission: float
    decay_np_per_m: float  # of the evanescent wave, away from the boundary


def polarization_ellipse(x_v_per_m: float, y_v_per_m: float, phase_deg: float) -> Ellipse:
    """The ellipse that two orthogonal amplitudes trace with this difference in phase.

    tan 2ψ = 2 Ex Ey cos Δφ / (Ex² − Ey²), and a² + b² = Ex² + Ey².

    >>> round(polarization_ellipse(1.0, 1.0, 60.0).major_v_per_m, 3)
    1.225
    """
    require_not_negative(x_v_per_m=x_v_per_m, y_v_per_m=y_v_per_m)
    require_finite(phase_deg=phase_deg)
    in_phase = 2.0 * x_v_per_m * y_v_per_m * math.cos(math.radians(phase_deg))
    total, difference = x_v_per_m**2 + y_v_per_m**2, x_v_per_m**2 - y_v_per_m**2
    linear = math.hypot(difference, in_phase)
    return Ellipse(
        math.degrees(math.atan2(in_phase, difference)) / 2.0,
        math.sqrt((total + linear) / 2.0),
        math.sqrt(max(total - linear, 0.0) / 2.0),
    )


def wave_velocities(
    frequency_mhz: float, index: float, *, index_per_mhz: float = 0.0
) -> Velocities:
    """Phase and group velocity, ω/k and dω/dk, from the refractive index and its slope.

    Parameters
    ----------
    index
        The refractive index n.
    index_per_mhz
        Its slope with frequency, dn/df.

    Examples
    --------
    >>> wave_velocities(100.0, 2.0).group_m_per_s
    149896229.0
    """
    require_positive(frequency_mhz=frequency_mhz, index=index)
    group_index = index + frequency_mhz * index_per_mhz
    require_positive(group_index=group_index)
    light_m_per_s = SPEED_OF_LIGHT_M_PER_US * 1e6
    return Velocities(light_m_per_s / index, light_m_per_s / group_index)


def snell_refraction(
    frequency_mhz: float, incidence_deg: float, index_from: float, index_into: float
) -> Refraction:
    """Snell's law between lossless media, with the transmitted field and total reflection.

    The incidence is measured from the normal.

    Parameters
    ----------
    index_from, index_into
        Refractive index of the medium that the wave leaves, and of the one that it enters.

    Examples
    --------
    >>> round(snell_refraction(100.0, 30.0, 1.0, 1.5).refracted_deg, 2)
    19.47
    """
    require_within(0.0, 90.0, incidence_deg=incidence_deg)
    require_positive(index_from=index_from, index_into=index_into, frequency_mhz=frequency_mhz)
    cos_in = math.cos(math.radians(incidence_deg))
    sin_out = index_from / index_into * math.sin(math.radians(incidence_deg))
    cos_out = cmath.sqrt(1.0 - sin_out**2)
    incoming = 2.0 * index_from * cos_in
    return Refraction(
        math.degrees(math.asin(min(sin_out, 1.0))),
        abs(incoming / (index_from * cos_in + index_into * cos_out)),
        abs(incoming / (index_into * cos_in + index_from * cos_out)),
        2.0 * math.pi * frequency_mhz / SPEED_OF_LIGHT_M_PER_US * index_into * cos_out.imag,
    )
