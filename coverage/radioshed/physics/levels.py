"""Conversions between power, field strength and voltage. Fields and voltages are r.m.s.

After Žilinskas, *Applied Electrodynamics*.
"""

import math
from dataclasses import dataclass
from typing import Literal

from radioshed.physics.checks import require_choice, require_level, require_positive
from radioshed.physics.constants import (
    DIPOLE_GAIN_DBI,
    IMPEDANCE_OF_SPACE_OHM,
    SPEED_OF_LIGHT_M_PER_US,
)

__all__ = ["convert_field", "convert_power", "field_from_power_dbuvm", "power_from_field_dbm"]

_FIELD_OVER_FLUX_DB = 120.0 + 10.0 * math.log10(IMPEDANCE_OF_SPACE_OHM)  # dBµV/m less dBW/m²


@dataclass(frozen=True)
class PowerLevels:
    power_w: float
    power_kw: float
    power_dbw: float
    power_dbm: float
    eirp_if_erp_dbw: float
    erp_if_eirp_dbw: float
    voltage_dbuv: float  # across a matched input


@dataclass(frozen=True)
class FieldLevels:
    field_strength_dbuvm: float
    field_strength_v_per_m: float
    flux_density_dbw_per_m2: float
    flux_density_w_per_m2: float


def _level_db(value: float, unit: str, scales: dict[str, tuple[float, float]]) -> float:
    """A scale is decibels a decade, or 0 for a unit in decibels, and then an offset."""
    require_choice(scales, unit=unit)
    per_decade_db, offset_db = scales[unit]
    if per_decade_db:
        require_positive(value=value)
    level_db = offset_db + (per_decade_db * math.log10(value) if per_decade_db else value)
    require_level(level_db=level_db)
    return level_db


def convert_power(
    value: float, unit: Literal["w", "kw", "dbw", "dbm", "dbuv"], *, impedance_ohm: float = 50.0
) -> PowerLevels:
    """A power in every usual unit, as ERP and EIRP, and as a voltage: U = sqrt(P R).

    >>> round(convert_power(1.0, "kw").eirp_if_erp_dbw, 2)
    32.15
    """
    require_positive(impedance_ohm=impedance_ohm)
    volts_db = 120.0 + 10.0 * math.log10(impedance_ohm)  # dBµV less dBW
    scales = {
        "w": (10.0, 0.0),
        "kw": (10.0, 30.0),
        "dbw": (0.0, 0.0),
        "dbm": (0.0, -30.0),
        "dbuv": (0.0, -volts_db),
    }
    dbw = _level_db(value, unit, scales)
    watts = 10.0 ** (dbw / 10.0)
    eirp_dbw, erp_dbw = dbw + DIPOLE_GAIN_DBI, dbw - DIPOLE_GAIN_DBI
    return PowerLevels(watts, watts / 1000.0, dbw, dbw + 30.0, eirp_dbw, erp_dbw, dbw + volts_db)


def convert_field(
    value: float, unit: Literal["dbuvm", "v_per_m", "mv_per_m", "dbw_per_m2", "w_per_m2"]
) -> FieldLevels:
    """A plane wave's strength in every usual unit: S = E² / (120 π).

    >>> round(convert_field(1.0, "mv_per_m").flux_density_dbw_per_m2, 2)
    -85.76
    """
    scales = {
        "dbuvm": (0.0, 0.0),
        "v_per_m": (20.0, 120.0),
        "mv_per_m": (20.0, 60.0),
        "dbw_per_m2": (0.0, _FIELD_OVER_FLUX_DB),
        "w_per_m2": (10.0, _FIELD_OVER_FLUX_DB),
    }
    dbuvm = _level_db(value, unit, scales)
    flux_db = dbuvm - _FIELD_OVER_FLUX_DB
    return FieldLevels(dbuvm, 10.0 ** (dbuvm / 20.0 - 6.0), flux_db, 10.0 ** (flux_db / 10.0))


def field_from_power_dbuvm(
    frequency_mhz: float, received_power_dbm: float, *, rx_gain_dbi: float = 0.0
) -> float:
    """The field in which a matched antenna delivers this power.

    P = S G λ² / (4 π) (Žilinskas, *Applied Electrodynamics*).

    >>> round(field_from_power_dbuvm(1000.0, -100.0), 2)
    37.22
    """
    require_level(received_power_dbm=received_power_dbm, rx_gain_dbi=rx_gain_dbi)
    require_positive(frequency_mhz=frequency_mhz)
    wavelength_db = 20.0 * math.log10(SPEED_OF_LIGHT_M_PER_US / frequency_mhz)
    aperture_dbm2 = rx_gain_dbi + wavelength_db - 10.0 * math.log10(4.0 * math.pi)
    return received_power_dbm - 30.0 - aperture_dbm2 + _FIELD_OVER_FLUX_DB


def power_from_field_dbm(
    frequency_mhz: float, field_strength_dbuvm: float, *, rx_gain_dbi: float = 0.0
) -> float:
    """The power that a matched antenna delivers in this field.

    >>> round(power_from_field_dbm(1000.0, 37.22), 2)
    -100.0
    """
    require_level(field_strength_dbuvm=field_strength_dbuvm)
    return field_strength_dbuvm - field_from_power_dbuvm(
        frequency_mhz, 0.0, rx_gain_dbi=rx_gain_dbi
    )
