"""From the reference attenuation to that for shares of time, locations and situations."""

import math
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats, Records
from radioshed.data.tables import toml_table
from radioshed.jit.compiled import formula, kernel
from radioshed.jit.elementary import exp
from radioshed.models.itm.diffraction import MHZ_PER_WAVE_NUMBER, smooth_horizon_m
from radioshed.models.itm.terrain import roughness_share
from radioshed.physics.normal import normal_deviate

SINGLE_MESSAGE, ACCIDENTAL, MOBILE, BROADCAST = range(4)
Curve = tuple[float, float, float, float, float]  # c1, c2, x1, x2, x3 of `itm_climates.toml`


class Mode(NamedTuple):
    """The model's `mdvar`, taken apart."""

    service: int
    varies_by_location: bool
    varies_by_situation: bool

    @classmethod
    def of(cls, mdvar: int) -> "Mode":
        return cls(mdvar % 10, mdvar % 20 < 10, mdvar < 20)


class Deviates(NamedTuple):
    """Standard deviations by which the field lies over its median."""

    time: float
    location: float
    situation: float

    @classmethod
    def of(cls, mode: Mode, *percents: float) -> "Deviates":
        """From the three percentages; a service that merges two kinds gives both one deviate."""
        time, location, situation = (normal_deviate(share / 100.0, 2.515516) for share in percents)
        time = situation if mode.service == SINGLE_MESSAGE else time
        location = {BROADCAST: location, MOBILE: time}.get(mode.service, situation)
        return cls(time, location, situation)


def attenuation_db(
    reference_db: Floats,
    terrain: Records,
    frequency_mhz: float,
    climate: str,
    mode: Mode,
    deviates: Deviates,
) -> Floats:
    """The attenuation beyond free space that is not exceeded at these deviates."""
    table, wave_number = toml_table("itm_climates")[climate], frequency_mhz / MHZ_PER_WAVE_NUMBER
    side = "fading" if deviates.time < 0.0 else "enhancement"
    level, bump, narrowness = table[f"{side}_by_frequency"]
    factor = level + bump / (1.0 + (narrowness * math.log(0.133 * wave_number)) ** 2)
    if deviates.time > table["ducting_deviate"]:
        ducting = table["ducting_factor"]
        factor *= ducting + (1.0 - ducting) * table["ducting_deviate"] / deviates.time
    curves = tuple(table["median"]), tuple(table[side])
    return _attenuation_db(reference_db, terrain, wave_number, *curves, factor, mode, deviates)


@formula
def _curve_db(curve: Curve, distance_km: float) -> float:
    c1, c2, x1, x2, x3 = curve
    aside_km, squared = distance_km - x2, distance_km * distance_km
    return (c1 + c2 * x3 * x3 / (x3 * x3 + aside_km * aside_km)) * squared / (squared + x1 * x1)


@kernel
def _attenuation_db(
    reference_db: Floats,
    terrain: Records,
    wave_number: float,
    median: Curve,
    spread: Curve,
    spread_factor: float,
    mode: Mode,
    z: Deviates,
) -> Floats:
    """Algorithm, equations 5.3 to 5.11."""
    scatter_m = (575.7e12 / wave_number) ** (1.0 / 3.0)
    # Each variance goes into the situations', or with the other kind, or stands alone.
    time_with_situations = 1.0 if mode.service == SINGLE_MESSAGE else 0.0
    locations_with_situations = 1.0 if mode.service <= ACCIDENTAL else 0.0
    z_joint = z.time if mode.service == MOBILE else 0.0
    z_time = z.time if mode.service == ACCIDENTAL or mode.service == BROADCAST else 0.0
    z_location = z.location if mode.service == BROADCAST else 0.0
    time_weight = time_with_situations + z.time * z.time / (7.8 + z.situation * z.situation)
    location_weight = locations_with_situations + z.location * z.location / (
        24.0 + z.situation * z.situation
    )
    location_scale_db = 10.0 if mode.varies_by_location else 0.0
    situation_share = 1.0 if mode.varies_by_situation else 0.0

    loss_db = np.empty(len(terrain))
    for p in range(len(terrain)):
        path = terrain[p]
        knee_m = smooth_horizon_m(path.tx_effective_m, 9000e3) + scatter_m
        knee_m += smooth_horizon_m(path.rx_effective_m, 9000e3)
        past_m = path.distance_m - knee_m
        effective_km = 130.0 + past_m * (130.0 / knee_m if past_m < 0.0 else 0.001)

        time_db = spread_factor * _curve_db(spread, effective_km)
        roughness = wave_number * path.irregularity_m * roughness_share(path.distance_m)
        location_db = location_scale_db * roughness / (roughness + 13.0)
        direct_db = situation_share * (5.0 + 3.0 * exp(-0.01 * effective_km))
        time_db2, location_db2 = time_db * time_db, location_db * location_db
        situation_db2 = direct_db * direct_db + time_weight * time_db2
        situation_db2 += location_weight * location_db2
        found_db = reference_db[p] - (
            _curve_db(median, effective_km)
            + z_time * time_db
            + z_location * location_db
            + z_joint * math.sqrt(time_db2 + location_db2)
            + z.situation * math.sqrt(situation_db2)
        )
        eased_db = found_db * (29.0 - found_db) / (29.0 - 10.0 * found_db)  # gains are held back
        loss_db[p] = eased_db if found_db < 0.0 else found_db
    return loss_db
