"""Waves in a magnetised, lossless ferrite. After Žilinskas, *Applied Electrodynamics*."""

import math
from dataclasses import dataclass

from radioshed.physics.checks import require_not_negative, require_positive
from radioshed.physics.constants import SPEED_OF_LIGHT_M_PER_US

__all__ = ["ferrite_permeability", "ferrite_rotation_deg"]

_PRECESSION_MHZ_PER_A_PER_M = 2.21e5 / (2.0 * math.pi) / 1e6


@dataclass(frozen=True)
class Permeability:
    """The elements of the relative tensor, and what a wave across the bias sees."""

    diagonal: float
    gyrotropic: float
    transverse: float
    resonance_mhz: float


def ferrite_permeability(
    frequency_mhz: float, bias_a_per_m: float, magnetisation_a_per_m: float
) -> Permeability:
    """Polder's tensor: μ = 1 + ωM Ω / (Ω² − ω²) and μa = ωM ω / (Ω² − ω²).

    Parameters
    ----------
    bias_a_per_m
        The static magnetic field in the ferrite.

    Examples
    --------
    >>> round(ferrite_permeability(10_000.0, 1e5, 1e5).resonance_mhz)
    3517
    """
    require_positive(frequency_mhz=frequency_mhz)
    require_not_negative(bias_a_per_m=bias_a_per_m, magnetisation_a_per_m=magnetisation_a_per_m)
    resonance_mhz = _PRECESSION_MHZ_PER_A_PER_M * bias_a_per_m
    magnetic_mhz = _PRECESSION_MHZ_PER_A_PER_M * magnetisation_a_per_m
    try:
        response = magnetic_mhz / (resonance_mhz**2 - frequency_mhz**2)
        diagonal, gyrotropic = 1.0 + response * resonance_mhz, response * frequency_mhz
        transverse = diagonal - gyrotropic**2 / diagonal
    except ZeroDivisionError:
        raise ValueError(f"At {frequency_mhz:g} MHz a lossless ferrite is in resonance.") from None
    return Permeability(diagonal, gyrotropic, transverse, resonance_mhz)


def ferrite_rotation_deg(
    frequency_mhz: float,
    length_m: float,
    bias_a_per_m: float,
    magnetisation_a_per_m: float,
    permittivity: float,
) -> float:
    """Faraday rotation along the bias: l (k₊ − k₋) / 2, with k± = k0 sqrt(ε (μ ± μa)).

    Its sign changes at the resonance.

    Parameters
    ----------
    bias_a_per_m
        The static magnetic field in the ferrite.

    Examples
    --------
    >>> round(ferrite_rotation_deg(10_000.0, 0.01, 0.0, 1e5, 12.0), 2)
    -74.35
    """
    require_positive(permittivity=permittivity, length_m=length_m)
    tensor = ferrite_permeability(frequency_mhz, bias_a_per_m, magnetisation_a_per_m)
    diagonal, gyrotropic = tensor.diagonal, tensor.gyrotropic
    if diagonal < abs(gyrotropic):
        raise ValueError(f"At {frequency_mhz:g} MHz one circular wave does not propagate.")
    plus, minus = (math.sqrt(permittivity * (diagonal + sign * gyrotropic)) for sign in (1, -1))
    return 180.0 * frequency_mhz / SPEED_OF_LIGHT_M_PER_US * length_m * (plus - minus)
