"""Noise in a receiving system.

After Žilinskas, *Applied Electrodynamics*, and Levytskyi and Zahorodnii, *Introduction to
Radio Communication*. Every port is matched. A name that ends in `physical_k` is a temperature
that a thermometer would show; the others are noise temperatures.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from radioshed.physics.checks import (
    require_level,
    require_not_negative,
    require_positive,
    require_within,
)

__all__ = [
    "antenna_temperature_k",
    "cascade_noise",
    "feeder_loss_db",
    "figure_of_merit_db_per_k",
    "loss_temperature_k",
    "noise_figure_db",
    "noise_power_dbm",
    "noise_temperature_k",
    "sky_temperature_k",
    "system_noise_figure_db",
]

BOLTZMANN_J_PER_K = 1.380649e-23
REFERENCE_TEMPERATURE_K = 290.0


@dataclass(frozen=True)
class CascadeNoise:
    noise_temperature_k: float  # at the input of the first stage
    noise_figure_db: float
    gain_db: float


def noise_power_dbm(noise_temperature_k: float, bandwidth_mhz: float) -> float:
    """Thermal noise power: k T B.

    >>> round(noise_power_dbm(290.0, 1e-6), 2)
    -173.98
    """
    require_positive(noise_temperature_k=noise_temperature_k, bandwidth_mhz=bandwidth_mhz)
    factors = BOLTZMANN_J_PER_K, noise_temperature_k, 1e6 * bandwidth_mhz
    return 10.0 * sum(map(math.log10, factors)) + 30.0


def noise_temperature_k(noise_figure_db: float) -> float:
    """The noise temperature of a stage with this noise figure: (F − 1) T0.

    >>> round(noise_temperature_k(3.0), 1)
    288.6
    """
    return loss_temperature_k(_require_loss(noise_figure_db=noise_figure_db))


def noise_figure_db(noise_temperature_k: float) -> float:
    """The noise figure of a stage with this noise temperature: 1 + T / T0.

    >>> round(noise_figure_db(290.0), 2)
    3.01
    """
    require_not_negative(noise_temperature_k=noise_temperature_k)
    return 10.0 * math.log10(1.0 + noise_temperature_k / REFERENCE_TEMPERATURE_K)


def loss_temperature_k(loss_db: float, *, physical_k: float = REFERENCE_TEMPERATURE_K) -> float:
    """The noise temperature, at its input, of a passive loss M: T (M − 1).

    >>> round(loss_temperature_k(0.1), 2)
    6.75
    """
    require_not_negative(physical_k=physical_k)
    return physical_k * (10.0 ** (_require_loss(loss_db=loss_db) / 10.0) - 1.0)


def cascade_noise(gains_db: Sequence[float], noise_temperatures_k: Sequence[float]) -> CascadeNoise:
    """The noise of stages in a row, from the antenna on: T1 + T2 / K1 + T3 / (K1 K2) + ...

    >>> cascade_noise([20.0, 0.0], [50.0, 1000.0]).noise_temperature_k
    60.0
    """
    if not 0 < len(gains_db) == len(noise_temperatures_k):
        raise ValueError("give one gain and one noise temperature for each stage.")
    total_k = gain_db = 0.0
    for stage_db, stage_k in zip(gains_db, noise_temperatures_k, strict=True):
        require_not_negative(noise_temperatures_k=stage_k)
        total_k += stage_k / 10.0 ** (gain_db / 10.0)
        gain_db += stage_db
        require_level(gains_db=gain_db)
    return CascadeNoise(total_k, noise_figure_db(total_k), gain_db)


def sky_temperature_k(pattern_shares: Sequence[float], brightness_k: Sequence[float]) -> float:
    """The temperature that an antenna sees: brightness, averaged over its power pattern.

    Each share is the integral of the power pattern over one region, on any common scale.

    >>> sky_temperature_k([9.0, 1.0], [10.0, 290.0])
    38.0
    """
    if not 0 < len(pattern_shares) == len(brightness_k):
        raise ValueError("give one share of the pattern for each brightness temperature.")
    require_positive(pattern_shares=sum(pattern_shares))
    regions = list(zip(pattern_shares, brightness_k, strict=True))
    for share, region_k in regions:
        require_not_negative(pattern_shares=share, brightness_k=region_k)
    return sum(share * region_k for share, region_k in regions) / sum(pattern_shares)


def antenna_temperature_k(
    sky_temperature_k: float,
    *,
    efficiency: float = 1.0,
    feeder_loss_db: float = 0.0,
    antenna_physical_k: float = REFERENCE_TEMPERATURE_K,
    feeder_physical_k: float = REFERENCE_TEMPERATURE_K,
) -> float:
    """The noise temperature at the feeder's output, from the sky and from both losses.

    η ηf Tsky + (1 − η) ηf Tant + (1 − ηf) Tfeeder.

    Parameters
    ----------
    efficiency
        The antenna's radiation efficiency η, from 0 to 1.

    Examples
    --------
    >>> round(antenna_temperature_k(50.0, efficiency=0.9, feeder_loss_db=1.0), 1)
    118.4
    """
    require_not_negative(
        sky_temperature_k=sky_temperature_k,
        antenna_physical_k=antenna_physical_k,
        feeder_physical_k=feeder_physical_k,
    )
    require_within(0.0, 1.0, efficiency=efficiency)
    passed = 10.0 ** (-_require_loss(feeder_loss_db=feeder_loss_db) / 10.0)
    antenna_k = efficiency * sky_temperature_k + (1.0 - efficiency) * antenna_physical_k
    return passed * antenna_k + (1.0 - passed) * feeder_physical_k


def feeder_loss_db(
    matched_loss_db: float, impedance_ohm: float, antenna_resistance_ohm: float
) -> float:
    """The loss of a feeder of impedance Z on an antenna that does not match it.

    Its efficiency is exp(−α l (Z² + R²) / (Z R)), and exp(−2 α l) when matched. For small losses.

    >>> feeder_loss_db(0.4, 50.0, 100.0)
    0.5
    """
    _require_loss(matched_loss_db=matched_loss_db)
    require_positive(impedance_ohm=impedance_ohm, antenna_resistance_ohm=antenna_resistance_ohm)
    ratio = impedance_ohm / antenna_resistance_ohm
    return matched_loss_db * (ratio + 1.0 / ratio) / 2.0


def figure_of_merit_db_per_k(rx_gain_dbi: float, system_noise_k: float) -> float:
    """G/T of a receiving system, with both taken at the same plane.

    >>> figure_of_merit_db_per_k(40.0, 100.0)
    20.0
    """
    require_level(rx_gain_dbi=rx_gain_dbi)
    require_positive(system_noise_k=system_noise_k)
    return rx_gain_dbi - 10.0 * math.log10(system_noise_k)


def system_noise_figure_db(
    external_noise_db: float,
    noise_figure_db: float,
    *,
    efficiency: float = 1.0,
    feeder_loss_db: float = 0.0,
    antenna_physical_k: float = REFERENCE_TEMPERATURE_K,
    feeder_physical_k: float = REFERENCE_TEMPERATURE_K,
) -> float:
    """The operating noise figure at a lossless antenna's terminals, outside noise included.

    ITU-R P.372: f = fa + (fc − 1) + lc (ft − 1) + lc lt (fr − 1). `external_noise_db` is fa,
    `noise_figure_db` the receiver's fr, and lc the inverse of the antenna's `efficiency`.

    >>> round(system_noise_figure_db(10.0, 10.0), 2)
    12.79
    """
    require_level(external_noise_db=external_noise_db)
    require_within(1e-30, 1.0, efficiency=efficiency)
    _require_loss(feeder_loss_db=feeder_loss_db)
    require_not_negative(antenna_physical_k=antenna_physical_k, feeder_physical_k=feeder_physical_k)
    antenna_loss_db = -10.0 * math.log10(efficiency)
    stages_k = [
        loss_temperature_k(antenna_loss_db, physical_k=antenna_physical_k),
        loss_temperature_k(feeder_loss_db, physical_k=feeder_physical_k),
        noise_temperature_k(noise_figure_db),
    ]
    own_k = cascade_noise([-antenna_loss_db, -feeder_loss_db, 0.0], stages_k).noise_temperature_k
    return 10.0 * math.log10(10.0 ** (external_noise_db / 10.0) + own_k / REFERENCE_TEMPERATURE_K)


def _require_loss(**loss_db: float) -> float:
    require_within(0.0, 300.0, **loss_db)
    return next(iter(loss_db.values()))
