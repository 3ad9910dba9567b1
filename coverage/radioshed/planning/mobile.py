"""What a handset makes of its fields: RSRP, SINR and throughput. See `docs/mobile.md`."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.errors import InputError
from radioshed.physics.constants import DIPOLE_GAIN_DBI
from radioshed.physics.levels import power_from_field_dbm
from radioshed.physics.noise import REFERENCE_TEMPERATURE_K, noise_power_dbm
from radioshed.planning.numbers import Entry, Numbers

SUBCARRIERS_PER_BLOCK = 12
QUALITY_COLUMNS = "rsrp_dbm", "sinr_db", "throughput_mbit_per_s"  # in the order of `Quality`


class Quality(NamedTuple):
    """Medians over locations, named as the layers."""

    rsrp: Floats  # dBm
    sinr: Floats  # dB
    throughput: Floats  # Mbit/s


@dataclass(frozen=True)
class Mobile:
    channel_mhz: float
    occupied_mhz: float
    gain_db: float  # of the antenna, less the feeder's and the building's loss
    reference_db: float  # the power of a reference signal over that of the whole carrier
    noise_dbm: float  # in the occupied band
    load: float  # the share of their resources that the other cells use
    least_sinr_db: float  # for any throughput
    least_rsrp_dbm: float  # the same: under it a handset cannot keep a connection
    shannon_share: float
    greatest_bit_per_hz: float
    needed_sinr_db: float  # for service

    def noise_dbuvm(self, mhz: float) -> float:
        """The field that is received as strongly as the noise."""
        return self.noise_dbm - self._field_to_dbm(mhz)

    def quality(self, mhz: float, wanted_dbuvm: Floats, interference: Floats) -> Quality:
        """`interference` is the power of the other fields, with their load applied."""
        disturbance = interference + 10.0 ** (self.noise_dbuvm(mhz) / 10.0)
        sinr_db = wanted_dbuvm - 10.0 * np.log10(disturbance)
        rsrp_dbm = wanted_dbuvm + self._field_to_dbm(mhz) + self.reference_db
        rate = np.where(rsrp_dbm < self.least_rsrp_dbm, 0.0, self.throughput_mbit_per_s(sinr_db))
        return Quality(rsrp_dbm, sinr_db, rate)

    def throughput_mbit_per_s(self, sinr_db: Floats) -> Floats:
        """Of one user who has the cell alone: α B log2(1 + SINR), between two limits.

        3GPP TR 36.942, annex A.2, and TR 38.803, section 5.2.7; downlink, one stream.
        """
        bit_per_hz = self.shannon_share * np.log2(1.0 + 10.0 ** (sinr_db / 10.0))
        rate = self.occupied_mhz * np.minimum(bit_per_hz, self.greatest_bit_per_hz)
        return np.where(sinr_db < self.least_sinr_db, 0.0, rate)

    def _field_to_dbm(self, mhz: float) -> float:
        return power_from_field_dbm(mhz, 0.0, rx_gain_dbi=0.0) + self.gain_db


def mobile_of(numbers: Numbers) -> Mobile | None:
    """None for a system that is not planned by RSRP.

    It puts the level and the ratios that the scenario's obligation asks for into `numbers`.
    """
    method = numbers.latest("minimum_field_dbuvm", "carrier_to_noise_db", "rsrp_dbm")
    if method != "rsrp_dbm" or "shannon_share" not in numbers:
        return None
    key = numbers.latest("antenna_gain_dbd", "antenna_gain_dbi")
    loss_db = numbers.get("feeder_loss_db", 0.0) + numbers.get("building_loss_db", 0.0)
    elements = SUBCARRIERS_PER_BLOCK * numbers["resource_blocks"]
    thermal_dbm = noise_power_dbm(REFERENCE_TEMPERATURE_K, numbers["occupied_mhz"])
    cell = Mobile(
        channel_mhz=numbers["channel_mhz"],
        occupied_mhz=numbers["occupied_mhz"],
        gain_db=numbers[key] + DIPOLE_GAIN_DBI * key.endswith("dbd") - loss_db,
        reference_db=numbers.get("reference_boost_db", 0.0) - 10.0 * math.log10(elements),
        noise_dbm=thermal_dbm + numbers["noise_figure_db"],
        load=numbers["load_percent"] / 100.0,
        least_sinr_db=numbers["least_sinr_db"],
        least_rsrp_dbm=numbers.get("least_rsrp_dbm", -math.inf),
        shannon_share=numbers["shannon_share"],
        greatest_bit_per_hz=numbers["greatest_bit_per_hz"],
        needed_sinr_db=0.0,
    )
    if numbers.scenario.service.throughput_mbit_per_s:
        _ask_for_throughput(numbers, cell)
    needed_sinr_db = numbers["protection_ratio_db"]
    # A neighbour leaks the same share of its power whatever ratio is needed.
    if rise_db := needed_sinr_db - numbers.tabulated.get("protection_ratio_db", needed_sinr_db):
        for key in {"adjacent_protection_db", "offset_protection_db"} & numbers.tabulated.keys():
            entry = numbers.entry(key)
            numbers.give(key, entry._replace(value=[[at, db + rise_db] for at, db in entry.value]))
    return replace(cell, needed_sinr_db=needed_sinr_db)


def _ask_for_throughput(numbers: Numbers, cell: Mobile) -> None:
    """The SINR that gives it, and the level at which noise alone allows that."""
    service = numbers.scenario.service
    rate = service.throughput_mbit_per_s
    assert rate is not None
    numbers.consulted.add("throughput_mbit_per_s")
    if rate > (greatest := cell.greatest_bit_per_hz * cell.occupied_mhz):
        raise InputError(
            f"{numbers.scenario.origin('service', 'throughput_mbit_per_s')}: a carrier of "
            f"{cell.channel_mhz:g} MHz gives at most {greatest:.1f} Mbit/s. Ask for less, or "
            "check bandwidth_mhz."
        )
    sinr = 2.0 ** (rate / cell.occupied_mhz / cell.shannon_share) - 1.0
    sinr_db, source = max(10.0 * math.log10(sinr), cell.least_sinr_db), f"{rate:g} Mbit/s"
    numbers.give("protection_ratio_db", Entry(sinr_db, source, True))
    rsrp_dbm = cell.noise_dbm + cell.reference_db + sinr_db
    level = Entry(rsrp_dbm, f"{source} against noise alone", True)
    if rsrp_dbm < cell.least_rsrp_dbm:
        level = numbers.entry("least_rsrp_dbm")
    if service.rsrp_dbm is None or service.rsrp_dbm < level.value:
        numbers.give("rsrp_dbm", level)
