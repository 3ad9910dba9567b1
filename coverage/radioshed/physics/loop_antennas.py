"""Loops that are small against the wavelength, in air or on a ferrite rod."""

import math
from dataclasses import asdict, dataclass

from radioshed.physics.antenna_gain import antenna_figures, in_wavelengths
from radioshed.physics.checks import (
    require_count,
    require_not_negative,
    require_positive,
    require_within,
)
from radioshed.physics.constants import VACUUM_H_PER_M

__all__ = ["ferrite_rod", "small_loop", "small_loop_field_v_per_m"]

COPPER_S_PER_M = 5.7e7  # the value behind Žilinskas's examples
_DIRECTIVITY_DBI = 10.0 * math.log10(1.5)
_LONGEST_PERIMETER_WAVELENGTHS = 1.0 / 3.0


@dataclass(frozen=True)
class Loop:
    radiation_resistance_ohm: float
    loss_resistance_ohm: float
    efficiency: float
    gain_dbi: float
    effective_area_m2: float
    effective_length_m: float


@dataclass(frozen=True)
class Rod:
    radiation_resistance_ohm: float
    loss_resistance_ohm: float  # of the wire
    core_resistance_ohm: float
    efficiency: float
    gain_dbi: float
    effective_area_m2: float
    effective_length_m: float
    quality_factor: float
    bandwidth_mhz: float


def _turns_area(diameter_m: float, frequency_mhz: float, turns: int) -> float:
    """n A / λ², of a loop that is small enough for a uniform current."""
    require_positive(diameter_m=diameter_m)
    require_count(turns=turns)
    across = in_wavelengths(diameter_m, frequency_mhz)
    if math.pi * across > _LONGEST_PERIMETER_WAVELENGTHS:
        raise ValueError(
            f"diameter_m = {diameter_m:g} gives a perimeter of {math.pi * across:.3g} wavelengths, "
            "but a small loop's is at most a third."
        )
    return turns * math.pi * across**2 / 4.0


def _figures(frequency_mhz: float, radiation_ohm: float, loss_ohm: float) -> dict[str, float]:
    antenna = frequency_mhz, _DIRECTIVITY_DBI, radiation_ohm
    return asdict(antenna_figures(*antenna, loss_resistance_ohm=loss_ohm))


def small_loop(
    frequency_mhz: float,
    diameter_m: float,
    wire_diameter_mm: float,
    *,
    turns: int = 1,
    wire_conductivity_s_per_m: float = COPPER_S_PER_M,
) -> Loop:
    """A small circular loop: Rr = 320π⁴ (n A / λ²)², its skin loss, efficiency and gain.

    Žilinskas: Rloss = n (C / d) sqrt(f µ0 / π σ). The default metal is copper. The perimeter
    is at most a third of a wavelength.

    >>> round(small_loop(10.0, 1.0, 10.0).efficiency, 2)
    0.22
    """
    require_positive(
        wire_diameter_mm=wire_diameter_mm, wire_conductivity_s_per_m=wire_conductivity_s_per_m
    )
    radiation_ohm = 320.0 * math.pi**4 * _turns_area(diameter_m, frequency_mhz, turns) ** 2
    skin_ohm = math.sqrt(
        frequency_mhz * 1e6 * VACUUM_H_PER_M / (math.pi * wire_conductivity_s_per_m)
    )
    loss_ohm = turns * math.pi * diameter_m / (wire_diameter_mm / 1000.0) * skin_ohm
    return Loop(radiation_ohm, loss_ohm, **_figures(frequency_mhz, radiation_ohm, loss_ohm))


def small_loop_field_v_per_m(
    frequency_mhz: float,
    diameter_m: float,
    distance_m: float,
    from_axis_deg: float,
    current_a: float,
    *,
    turns: int = 1,
) -> float:
    """The far field of a small loop: 120π² n I A sin θ / (r λ²).

    Žilinskas; Levytskyi and Zahorodnii. From a wavelength away.

    >>> round(small_loop_field_v_per_m(29.9792458, 1.0, 1000.0, 90.0, 1.0), 5)
    0.0093
    """
    require_positive(current_a=current_a)
    require_within(1.0 / in_wavelengths(1.0, frequency_mhz), math.inf, distance_m=distance_m)
    require_within(0.0, 180.0, from_axis_deg=from_axis_deg)
    broadside_v = 120.0 * math.pi**2 * current_a * _turns_area(diameter_m, frequency_mhz, turns)
    return broadside_v * math.sin(math.radians(from_axis_deg)) / distance_m


def ferrite_rod(
    frequency_mhz: float,
    diameter_m: float,
    length_m: float,
    wire_diameter_mm: float,
    turns: int,
    effective_permeability: float,
    loss_tangent: float,
) -> Rod:
    """A copper coil on a ferrite rod: resistances, efficiency, Q and bandwidth.

    Žilinskas: the rod raises the loop's Rr by µe², and adds a loss of ω L µ″/µ′, where
    L = µe µ0 n² A / l and µ″/µ′ is `loss_tangent`. The book's own Rr and Q are misprinted.

    Parameters
    ----------
    diameter_m, length_m
        Of the rod.
    effective_permeability
        The rod's relative permeability µe, with the effect of its shape included.

    Examples
    --------
    >>> round(ferrite_rod(1.0, 0.01, 0.1, 1.0, 10, 50.0, 0.01).quality_factor)
    92
    """
    require_positive(length_m=length_m)
    require_not_negative(loss_tangent=loss_tangent)
    require_within(1.0, 1e6, effective_permeability=effective_permeability)
    coil = small_loop(frequency_mhz, diameter_m, wire_diameter_mm, turns=turns)
    area_m2 = math.pi * diameter_m**2 / 4.0
    inductance_h = effective_permeability * VACUUM_H_PER_M * turns**2 * area_m2 / length_m
    reactance_ohm = 2e6 * math.pi * frequency_mhz * inductance_h
    radiation_ohm = effective_permeability**2 * coil.radiation_resistance_ohm
    wire_ohm, core_ohm = coil.loss_resistance_ohm, reactance_ohm * loss_tangent
    quality = reactance_ohm / (radiation_ohm + wire_ohm + core_ohm)
    return Rod(
        radiation_ohm,
        wire_ohm,
        core_ohm,
        **_figures(frequency_mhz, radiation_ohm, wire_ohm + core_ohm),
        quality_factor=quality,
        bandwidth_mhz=frequency_mhz / quality,
    )
