"""The model's warnings: a bit for each reason to doubt a result. The lowest 15 are NTIA's."""

import math

import numpy as np

from radioshed.arrays import Floats, Records
from radioshed.jit.compiled import kernel
from radioshed.models.itm.diffraction import smooth_horizon_m
from radioshed.models.itm.terrain import REFRACTIVITY_RANGE

TX_HEIGHT, RX_HEIGHT, FREQUENCY = 1, 2, 4
LONG_PATH, VERY_LONG_PATH, STEEP_PATH, SHORT_PATH = 8, 16, 32, 64
TX_STEEP_HORIZON, RX_STEEP_HORIZON = 128, 256
TX_NEAR_HORIZON, RX_NEAR_HORIZON = 512, 1024
TX_FAR_HORIZON, RX_FAR_HORIZON = 2048, 4096
EXTREME_PERCENTAGE, THIN_AIR = 8192, 16384
NO_DIFFRACTION, EXTREME_AIR = 32768, 65536
OF_NTIA = NO_DIFFRACTION - 1
_THINNEST_AIR, _DENSEST_AIR = REFRACTIVITY_RANGE
# The share of a map above which a bit is a warning. Of the other bits, the settings tell some;
# the rest are set around every mast, or on most paths in hills.
LEAST_SHARES_TOLD = {
    **dict.fromkeys((NO_DIFFRACTION, EXTREME_AIR, THIN_AIR, RX_HEIGHT), 0.0),
    **dict.fromkeys((STEEP_PATH, TX_STEEP_HORIZON, RX_STEEP_HORIZON), 0.1),
}

_WORDS = {
    TX_HEIGHT: "the transmitting antenna is not 1 to 1000 m high",
    RX_HEIGHT: "the receiving antenna is not 1 to 1000 m high",
    FREQUENCY: "the frequency is outside 40 to 10000 MHz",
    LONG_PATH: "the path is longer than 1000 km",
    VERY_LONG_PATH: "the path is longer than 2000 km",
    STEEP_PATH: "the effective heights differ by more than a fifth of the path's length",
    SHORT_PATH: "the path is shorter than 1 km",
    TX_STEEP_HORIZON: "the transmitter's horizon is steeper than 200 mrad",
    RX_STEEP_HORIZON: "the receiver's horizon is steeper than 200 mrad",
    TX_NEAR_HORIZON: "the transmitter's horizon is nearer than a tenth of a smooth earth's",
    RX_NEAR_HORIZON: "the receiver's horizon is nearer than a tenth of a smooth earth's",
    TX_FAR_HORIZON: "the transmitter's horizon is over three times as far as a smooth earth's",
    RX_FAR_HORIZON: "the receiver's horizon is over three times as far as a smooth earth's",
    EXTREME_PERCENTAGE: "a percentage lies more than 3.1 standard deviations from the median",
    THIN_AIR: "the refractivity at the path's height is below 250 N-units",
    NO_DIFFRACTION: (
        "its diffraction formula has no value for so sharp an obstacle on this ground, so the "
        "terrain adds no loss and the field is too strong"
    ),
    EXTREME_AIR: "the refractivity at the path's height is outside its 150 to 400 N-units",
}


def in_words(flags: int) -> list[str]:
    """A sentence for each bit that is set."""
    return [f"itm is in doubt: {words}." for bit, words in _WORDS.items() if flags & bit]


@kernel
def path_flags(terrain: Records, diffraction_db: Floats, common: int) -> Floats:
    """The bits that depend on the path, added to those that all paths have in common."""
    flags = np.empty(len(terrain))
    for p in range(len(terrain)):
        path = terrain[p]
        tx_smooth_m = smooth_horizon_m(path.tx_effective_m, path.radius_m)
        rx_smooth_m = smooth_horizon_m(path.rx_effective_m, path.radius_m)
        flags[p] = (
            common
            | RX_HEIGHT * (not 1.0 <= path.rx_height_m <= 1000.0)
            | LONG_PATH * (path.distance_m > 1000e3)
            | VERY_LONG_PATH * (path.distance_m > 2000e3)
            | STEEP_PATH * (abs(path.tx_effective_m - path.rx_effective_m) > 0.2 * path.distance_m)
            | SHORT_PATH * (path.distance_m < 1000.0 - 1e-9)
            | TX_STEEP_HORIZON * (abs(path.tx_angle_rad) > 0.2)
            | RX_STEEP_HORIZON * (abs(path.rx_angle_rad) > 0.2)
            | TX_NEAR_HORIZON * (path.tx_horizon_m < 0.1 * tx_smooth_m)
            | RX_NEAR_HORIZON * (path.rx_horizon_m < 0.1 * rx_smooth_m)
            | TX_FAR_HORIZON * (path.tx_horizon_m > 3.0 * tx_smooth_m)
            | RX_FAR_HORIZON * (path.rx_horizon_m > 3.0 * rx_smooth_m)
            | THIN_AIR * (path.refractivity < 250.0)
            | NO_DIFFRACTION * math.isnan(diffraction_db[p])
            | EXTREME_AIR
            * ((path.refractivity < _THINNEST_AIR) | (path.refractivity > _DENSEST_AIR))
        )
    return flags
