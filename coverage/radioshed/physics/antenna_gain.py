"""What holds for every antenna: directivity, efficiency, effective area and length."""

import math
from dataclasses import dataclass

from radioshed.physics.checks import (
    require_finite,
    require_not_negative,
    require_positive,
    require_within,
)
from radioshed.physics.constants import SPEED_OF_LIGHT_M_PER_US

__all__ = [
    "antenna_figures",
    "antenna_load_power_dbm",
    "beamwidth_directivity_dbi",
    "cone_directivity_dbi",
]


@dataclass(frozen=True)
class AntennaFigures:
    efficiency: float
    gain_dbi: float
    effective_area_m2: float
    effective_length_m: float  # open-circuit volts for each V/m


def in_wavelengths(length_m: float, frequency_mhz: float) -> float:
    require_positive(frequency_mhz=frequency_mhz)
    return length_m * frequency_mhz / SPEED_OF_LIGHT_M_PER_US


def effective_area_m2(frequency_mhz: float, gain_dbi: float) -> float:
    return 10.0 ** (gain_dbi / 10.0) / (4.0 * math.pi * in_wavelengths(1.0, frequency_mhz) ** 2)


def beamwidth_directivity_dbi(
    horizontal_beamwidth_deg: float, vertical_beamwidth_deg: float, *, beam_efficiency: float = 1.0
) -> float:
    """Directivity from the two half-power beamwidths: 41253 / (w1 w2).

    Žilinskas. For narrow beams; large antennas have a beam efficiency of 0.75 ± 0.15.

    >>> round(beamwidth_directivity_dbi(1.0, 1.0), 2)
    46.15
    """
    require_within(1e-3, 360.0, horizontal_beamwidth_deg=horizontal_beamwidth_deg)
    require_within(1e-3, 180.0, vertical_beamwidth_deg=vertical_beamwidth_deg)
    require_within(0.01, 1.0, beam_efficiency=beam_efficiency)
    beam_sr = math.radians(horizontal_beamwidth_deg) * math.radians(vertical_beamwidth_deg)
    if beam_sr > 4.0 * math.pi:
        raise ValueError("the beam is wider than the whole sphere. The rule is for narrow beams.")
    return 10.0 * math.log10(4.0 * math.pi * beam_efficiency / beam_sr)


def cone_directivity_dbi(full_angle_deg: float) -> float:
    """Directivity of a beam that fills a cone evenly: 16 / θ² for a narrow one.

    Levytskyi and Zahorodnii; here with the cone's exact solid angle.

    >>> round(cone_directivity_dbi(5.7296), 2)
    32.04
    """
    require_within(1e-3, 360.0, full_angle_deg=full_angle_deg)
    return -20.0 * math.log10(math.sin(math.radians(full_angle_deg) / 4.0))


def antenna_figures(
    frequency_mhz: float,
    directivity_dbi: float,
    radiation_resistance_ohm: float,
    *,
    loss_resistance_ohm: float = 0.0,
) -> AntennaFigures:
    """Efficiency, gain, effective area and effective length of any antenna.

    Žilinskas: η = Rr / (Rr + Rloss), G = η D, Ae = G λ² / 4π = 30π le² / (Rr + Rloss). Both
    resistances are those at the terminals.

    >>> round(antenna_figures(299.792458, 2.151, 73.13).effective_length_m, 3)
    0.318
    """
    require_within(-300.0, 300.0, directivity_dbi=directivity_dbi)
    require_positive(radiation_resistance_ohm=radiation_resistance_ohm)
    require_not_negative(loss_resistance_ohm=loss_resistance_ohm)
    whole_ohm = radiation_resistance_ohm + loss_resistance_ohm
    efficiency = radiation_resistance_ohm / whole_ohm
    gain_dbi = directivity_dbi + 10.0 * math.log10(efficiency)
    area_m2 = effective_area_m2(frequency_mhz, gain_dbi)
    length_m = math.sqrt(area_m2 * whole_ohm / (30.0 * math.pi))
    return AntennaFigures(efficiency, gain_dbi, area_m2, length_m)


def antenna_load_power_dbm(
    open_circuit_v: float,
    antenna_resistance_ohm: float,
    load_resistance_ohm: float,
    *,
    antenna_reactance_ohm: float = 0.0,
    load_reactance_ohm: float = 0.0,
) -> float:
    """The power that an antenna gives to a load: V² RT / |ZA + ZT|².

    Žilinskas. It is greatest when the resistances are equal and the reactances opposite.

    >>> round(antenna_load_power_dbm(2.0, 50.0, 50.0), 2)
    13.01
    """
    require_positive(open_circuit_v=open_circuit_v, antenna_resistance_ohm=antenna_resistance_ohm)
    require_positive(load_resistance_ohm=load_resistance_ohm)
    require_finite(antenna_reactance_ohm=antenna_reactance_ohm)
    require_finite(load_reactance_ohm=load_reactance_ohm)
    current_a = open_circuit_v / math.hypot(
        antenna_resistance_ohm + load_resistance_ohm, antenna_reactance_ohm + load_reactance_ohm
    )
    return 10.0 * math.log10(current_a**2 * load_resistance_ohm) + 30.0
