"""From a station's losses at some places to its fields there, on a map and at points alike."""

from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats
from radioshed.engine.fallback import Fallback
from radioshed.engine.station import Radiation
from radioshed.models.base import Losses
from radioshed.models.prediction import RARE_LOSS


class UnwantedFields(NamedTuple):
    steady_dbuvm: Floats  # NaN where neither the terrain nor the fallback gives a field
    rare_dbuvm: Floats
    other_gain_db: Floats | None  # as in `Arrival`
    lacks_terrain: Booleans


def radiated_dbuvm(radiation: Radiation, azimuth_deg: Floats, bands: Losses) -> Floats | np.float32:
    """The fields without any loss."""
    lossless_dbuvm = np.float32(radiation.lossless_field_dbuvm)
    if radiation.antenna is None:
        return lossless_dbuvm
    return lossless_dbuvm + radiation.gain_db(azimuth_deg, np.nan_to_num(bands["elevation_deg"]))


def unwanted_fields(
    radiation: Radiation,
    fallback: Fallback | None,
    azimuth_deg: Floats,
    distance_m: Floats,
    bands: Losses | None,
) -> UnwantedFields:
    """From an interferer's bands, or from its fallback where they are missing."""
    steady: Floats
    rare: Floats
    if bands:
        radiated = radiated_dbuvm(radiation, azimuth_deg, bands)
        steady, rare = radiated - bands["basic_loss_db"], radiated - bands[RARE_LOSS]
    else:
        steady, rare = np.full((2, len(distance_m)), np.nan, np.float32)
    lacks, other_gain_db = np.isnan(steady), None
    if radiation.other_antenna:
        elevation_deg = np.where(lacks, 0.0, bands["elevation_deg"] if bands else 0.0)
        other_gain_db = radiation.other_gain_db(azimuth_deg, elevation_deg)
    if fallback and lacks.any():
        steady[lacks], rare[lacks] = fallback.fields_dbuvm(azimuth_deg[lacks], distance_m[lacks])
    return UnwantedFields(steady, rare, other_gain_db, lacks)
