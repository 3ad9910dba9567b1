"""Field and power in free space, and the names of the bands (Žilinskas)."""

import math
from dataclasses import dataclass

from radioshed.physics.checks import require_finite, require_level, require_positive, require_within
from radioshed.physics.constants import DIPOLE_GAIN_DBI, SPEED_OF_LIGHT_M_PER_US
from radioshed.physics.levels import FieldLevels, convert_field

__all__ = [
    "far_field_distance_m",
    "free_space_basic_loss_db",
    "free_space_field",
    "free_space_received_power_dbm",
    "radio_band",
]

_BANDS = ("VLF", "LF", "MF", "HF", "VHF", "UHF", "SHF", "EHF", "THF")
_BAND_EDGES_MHZ = (0.003, 0.03, 0.3, 3.0, 30.0, 300.0, 3e3, 3e4, 3e5, 3e6)


@dataclass(frozen=True)
class RadioBand:
    name: str
    above_mhz: float
    up_to_mhz: float
    wavelength_m: float


def checked_wavelength_m(frequency_mhz: float) -> float:
    require_positive(frequency_mhz=frequency_mhz)
    return SPEED_OF_LIGHT_M_PER_US / frequency_mhz


def free_space_basic_loss_db(frequency_mhz: float, distance_km: float) -> float:
    """The loss between isotropic antennas in free space: 20 log(4π r / λ).

    Friis's formula (Žilinskas); in the far field, so from a wavelength on.

    >>> round(free_space_basic_loss_db(1000.0, 1.0), 3)
    92.448
    """
    wavelength_km = checked_wavelength_m(frequency_mhz) / 1000.0
    require_within(wavelength_km * (1.0 - 1e-9), math.inf, distance_km=distance_km)
    return 20.0 * math.log10(4.0 * math.pi * distance_km / wavelength_km)


def free_space_field(distance_km: float, erp_kw: float) -> FieldLevels:
    """The field of a transmitter in free space: E = sqrt(30 EIRP) / r.

    Žilinskas; valid in the far field. The ERP is that toward the receiver; the EIRP is 2.15 dB
    higher.

    >>> round(free_space_field(1.0, 1.0).field_strength_dbuvm, 2)
    106.92
    """
    require_positive(distance_km=distance_km, erp_kw=erp_kw)
    eirp_w = 1000.0 * erp_kw * 10.0 ** (DIPOLE_GAIN_DBI / 10.0)
    return convert_field(math.sqrt(30.0 * eirp_w) / (1000.0 * distance_km), "v_per_m")


def far_field_distance_m(frequency_mhz: float, antenna_size_m: float) -> float:
    """Where the far field of an antenna begins: 2 L² / λ, L its greatest dimension.

    Žilinskas; for antennas larger than the wavelength.

    >>> round(far_field_distance_m(10_000.0, 1.2))
    96
    """
    require_positive(antenna_size_m=antenna_size_m)
    return 2.0 * antenna_size_m**2 / checked_wavelength_m(frequency_mhz)


def free_space_received_power_dbm(
    frequency_mhz: float,
    distance_km: float,
    tx_power_w: float,
    *,
    tx_gain_dbi: float = 0.0,
    rx_gain_dbi: float = 0.0,
    feeder_loss_db: float = 0.0,
) -> float:
    """The power at a matched receiver in free space; `convert_power` gives its voltage.

    Friis's formula (Žilinskas; Levytskyi and Zahorodnii); far field. `feeder_loss_db` is the
    sum for both ends.

    >>> round(free_space_received_power_dbm(1000.0, 1.0, 1.0), 2)
    -62.45
    """
    require_positive(tx_power_w=tx_power_w)
    require_level(tx_gain_dbi=tx_gain_dbi, rx_gain_dbi=rx_gain_dbi)
    require_within(0.0, 1000.0, feeder_loss_db=feeder_loss_db)
    loss_db = free_space_basic_loss_db(frequency_mhz, distance_km) + feeder_loss_db
    return 10.0 * math.log10(tx_power_w) + 30.0 + tx_gain_dbi + rx_gain_dbi - loss_db


def attenuation_factor_loss_db(factor: complex) -> float:
    """The loss beyond free space for the books' attenuation factor V = E / E0: -20 log |V|.

    >>> round(attenuation_factor_loss_db(0.5j), 2)
    6.02
    """
    require_finite(factor=abs(factor))
    return -20.0 * math.log10(abs(factor)) if factor else math.inf


def radio_band(frequency_mhz: float) -> RadioBand:
    """The band and the wavelength of a frequency, from 3 kHz to 3000 GHz.

    All three books name the decades so. Each includes its upper limit.

    >>> radio_band(600.0).name
    'UHF'
    """
    require_within(_BAND_EDGES_MHZ[0], _BAND_EDGES_MHZ[-1], frequency_mhz=frequency_mhz)
    number = sum(frequency_mhz > edge for edge in _BAND_EDGES_MHZ[1:])
    above_mhz, up_to_mhz = _BAND_EDGES_MHZ[number : number + 2]
    return RadioBand(_BANDS[number], above_mhz, up_to_mhz, checked_wavelength_m(frequency_mhz))
