"""The link equation, the radar equation and a receiver's spurious channels.

After Levytskyi and Zahorodnii, and Žilinskas.
"""

import math
from dataclasses import dataclass
from itertools import product

from radioshed.physics.checks import require_count, require_level, require_positive, require_within
from radioshed.physics.constants import SPEED_OF_LIGHT_M_PER_US
from radioshed.physics.noise import noise_power_dbm

__all__ = ["link_budget", "radar_echo_dbm", "spurious_channels", "spurious_response"]


@dataclass(frozen=True)
class LinkBudget:
    received_power_dbm: float
    noise_power_dbm: float
    snr_db: float
    margin_db: float
    energy_potential_db: float  # the greatest basic loss at which the link closes
    required_tx_power_w: float


@dataclass(frozen=True)
class SpuriousChannels:
    intermediate_mhz: float
    image_mhz: float
    half_image_mhz: float


@dataclass(frozen=True)
class SpuriousResponse:
    """The mixing product of lowest order in the passband, or else the one nearest to it."""

    is_received: bool
    signal_harmonic: int
    oscillator_harmonic: int
    detuning_mhz: float


def link_budget(
    tx_power_w: float,
    basic_loss_db: float,
    system_noise_k: float,
    bandwidth_mhz: float,
    *,
    required_snr_db: float = 0.0,
    tx_gain_dbi: float = 0.0,
    rx_gain_dbi: float = 0.0,
    feeder_loss_db: float = 0.0,
) -> LinkBudget:
    """The signal-to-noise ratio of a link, its margin, and the power that would just close it.

    SNR = P Gt Gr / (Mfeeders Mpath k Tsys B) (Levytskyi and Zahorodnii, *Introduction to Radio
    Communication*). The basic loss holds free space, terrain, rain and fading; the feeder loss
    is that of both ends. `system_noise_k` is Tsys, at the receiver's input.

    >>> round(link_budget(1.0, 120.0, 290.0, 1.0).snr_db, 2)
    23.98
    """
    require_level(required_snr_db=required_snr_db)
    require_level(tx_gain_dbi=tx_gain_dbi, rx_gain_dbi=rx_gain_dbi)
    require_within(0.0, 1000.0, basic_loss_db=basic_loss_db, feeder_loss_db=feeder_loss_db)
    require_positive(tx_power_w=tx_power_w, system_noise_k=system_noise_k)
    sent_dbm = 10.0 * math.log10(tx_power_w) + 30.0
    received_dbm = sent_dbm + tx_gain_dbi + rx_gain_dbi - feeder_loss_db - basic_loss_db
    noise_dbm = noise_power_dbm(system_noise_k, bandwidth_mhz)
    snr_db = received_dbm - noise_dbm
    margin_db = snr_db - required_snr_db
    required_w = tx_power_w * 10.0 ** (-margin_db / 10.0)
    return LinkBudget(
        received_dbm, noise_dbm, snr_db, margin_db, basic_loss_db + margin_db, required_w
    )


def radar_echo_dbm(
    frequency_mhz: float,
    tx_distance_km: float,
    rx_distance_km: float,
    cross_section_m2: float,
    tx_power_w: float,
    *,
    tx_gain_dbi: float = 0.0,
    rx_gain_dbi: float = 0.0,
) -> float:
    """The power that an object scatters into a receiver: Pt Gt Gr λ² σ / ((4π)³ r1² r2²).

    Žilinskas, *Applied Electrodynamics*; in free space and the far field. For one antenna,
    give its gain and its distance twice.

    >>> round(radar_echo_dbm(3000.0, 100.0, 100.0, 1.0, 1e6, tx_gain_dbi=40.0, rx_gain_dbi=40.0))
    -83
    """
    require_positive(tx_power_w=tx_power_w)
    require_level(tx_gain_dbi=tx_gain_dbi, rx_gain_dbi=rx_gain_dbi)
    require_positive(frequency_mhz=frequency_mhz, cross_section_m2=cross_section_m2)
    require_positive(tx_distance_km=tx_distance_km, rx_distance_km=rx_distance_km)
    wavelength_db = 20.0 * math.log10(SPEED_OF_LIGHT_M_PER_US / frequency_mhz)
    spreading_db = 20.0 * (math.log10(tx_distance_km) + math.log10(rx_distance_km) + 6.0)
    target_db = 10.0 * math.log10(cross_section_m2) - 30.0 * math.log10(4.0 * math.pi)
    sent_dbm = 10.0 * math.log10(tx_power_w) + 30.0
    return sent_dbm + tx_gain_dbi + rx_gain_dbi + wavelength_db + target_db - spreading_db


def spurious_channels(frequency_mhz: float, oscillator_mhz: float) -> SpuriousChannels:
    """The frequencies that a superheterodyne receives best besides its own.

    Levytskyi and Zahorodnii. The half-image lies midway between the oscillator and the image;
    its mirror, midway between the oscillator and the tuned frequency, is also received.

    >>> spurious_channels(100.0, 110.0)
    SpuriousChannels(intermediate_mhz=10.0, image_mhz=120.0, half_image_mhz=115.0)
    """
    require_positive(frequency_mhz=frequency_mhz, oscillator_mhz=oscillator_mhz)
    if frequency_mhz == oscillator_mhz:
        raise ValueError("oscillator_mhz equals frequency_mhz, so there is no image.")
    offset_mhz = oscillator_mhz - frequency_mhz
    return SpuriousChannels(
        abs(offset_mhz), abs(oscillator_mhz + offset_mhz), abs(oscillator_mhz + offset_mhz / 2.0)
    )


def spurious_response(
    frequency_mhz: float,
    oscillator_mhz: float,
    interferer_mhz: float,
    bandwidth_mhz: float,
    *,
    highest_harmonic: int = 3,
) -> SpuriousResponse:
    """Whether a superheterodyne receives a signal: |m f ± n fLO| within B/2 of the IF.

    `frequency_mhz` is the one that it is tuned to.

    Parameters
    ----------
    bandwidth_mhz
        The bandwidth B of the IF filter.
    highest_harmonic
        The largest m and n that are tried.

    Examples
    --------
    >>> spurious_response(100.0, 110.0, 115.0, 0.2).is_received
    True
    """
    require_positive(interferer_mhz=interferer_mhz, bandwidth_mhz=bandwidth_mhz)
    require_count(100, highest_harmonic=highest_harmonic)
    intermediate_mhz = spurious_channels(frequency_mhz, oscillator_mhz).intermediate_mhz
    responses, highest = [], int(highest_harmonic)
    for m, n in product(range(1, highest + 1), range(-highest, highest + 1)):
        detuning_mhz = abs(abs(m * interferer_mhz + n * oscillator_mhz) - intermediate_mhz)
        responses.append(
            SpuriousResponse(detuning_mhz <= bandwidth_mhz / 2.0, m, abs(n), detuning_mhz)
        )
    if received := [response for response in responses if response.is_received]:
        return min(received, key=lambda each: each.signal_harmonic + each.oscillator_harmonic)
    return min(responses, key=lambda each: each.detuning_mhz)
