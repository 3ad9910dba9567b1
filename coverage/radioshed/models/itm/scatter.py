"""Attenuation by troposcatter: a straight line through two points far beyond the horizons."""

import math

import numpy as np

from radioshed.arrays import Floats, Records
from radioshed.jit.compiled import formula, kernel
from radioshed.jit.elementary import exp, log10
from radioshed.models.itm.diffraction import (
    MHZ_PER_WAVE_NUMBER,
    horizon_angles_rad,
    natural_length_m,
    smooth_sight_m,
)

_NEAR_M, _FAR_M = 200e3, 400e3  # between the horizons
_GREAT_GAIN_DB = 15.0


def apply_scatter(
    loss_db: Floats, terrain: Records, frequency_mhz: float, origin_db: Floats, db_per_m: Floats
) -> None:
    """Replace `loss_db` on the paths where troposcatter takes over from this diffraction line."""
    earliest_m = _earliest_takeovers_m(terrain, frequency_mhz)
    long = np.flatnonzero(terrain["distance_m"] > earliest_m)
    if not len(long):
        return
    terrain, origin_db, db_per_m = terrain.take(long), origin_db[long], db_per_m[long]
    near_gain_db, far_gain_db = (
        _frequency_gains_db(terrain, frequency_mhz, between_m) for between_m in (_NEAR_M, _FAR_M)
    )
    # A great gain at either distance means that the far one serves both (Algorithm, page 12).
    far_serves = (far_gain_db > _GREAT_GAIN_DB) | (near_gain_db > _GREAT_GAIN_DB)
    near_gain_db = np.where(far_serves, far_gain_db, near_gain_db)
    near_db = _scatter_db(terrain, frequency_mhz, _NEAR_M) + near_gain_db
    far_db = _scatter_db(terrain, frequency_mhz, _FAR_M) + far_gain_db

    scatter_db_per_m = (far_db - near_db) / (_FAR_M - _NEAR_M)
    near_m = terrain["tx_horizon_m"] + terrain["rx_horizon_m"] + _NEAR_M
    with np.errstate(divide="ignore", invalid="ignore"):
        crossing_m = (near_db - scatter_db_per_m * near_m - origin_db) / (
            db_per_m - scatter_db_per_m
        )
        past_m = terrain["distance_m"] - np.maximum(earliest_m[long], crossing_m)
        takes_over = (near_db < 1000.0) & (past_m > 0.0)
        loss_db[long] += np.where(takes_over, (scatter_db_per_m - db_per_m) * past_m, 0.0)


@kernel
def _earliest_takeovers_m(terrain: Records, frequency_mhz: float) -> Floats:
    lengths = 1.088 * math.log(frequency_mhz)
    earliest_m = np.empty(len(terrain))
    for p in range(len(terrain)):
        path = terrain[p]
        shadow_m = lengths * natural_length_m(path.radius_m, frequency_mhz)
        earliest_m[p] = max(smooth_sight_m(path), path.tx_horizon_m + path.rx_horizon_m + shadow_m)
    return earliest_m


@formula
def _gain_curve(efficiency: float, per_r2: float) -> float:
    """H0 as a power ratio, for a whole scattering efficiency of 1 to 5 (Algorithm, eq. 6.13)."""
    a, b = 25.0, 24.0
    a, b = (80.0, 45.0) if efficiency >= 2.0 else (a, b)
    a, b = (177.0, 68.0) if efficiency >= 3.0 else (a, b)
    a, b = (395.0, 80.0) if efficiency >= 4.0 else (a, b)
    a, b = (705.0, 105.0) if efficiency >= 5.0 else (a, b)
    return 1.0 + (a * per_r2 + b) * per_r2


@kernel
def _frequency_gains_db(terrain: Records, frequency_mhz: float, between_m: float) -> Floats:
    """H0, the loss of antennas that are few wavelengths high; NaN where both are too low.

    NBS Technical Note 101, equations 9.3 to 9.5; Algorithm, equations 4.66 and 4.67.
    """
    wave_number = frequency_mhz / MHZ_PER_WAVE_NUMBER
    gain_db = np.empty(len(terrain))
    for p in range(len(terrain)):
        path = terrain[p]
        d_m = path.tx_horizon_m + path.rx_horizon_m + between_m
        angle_rad = path.tx_angle_rad + path.rx_angle_rad + d_m / path.radius_m
        tx_r = 2.0 * wave_number * angle_rad * path.tx_effective_m
        rx_r = 2.0 * wave_number * angle_rad * path.rx_effective_m
        apart_m = abs(path.tx_horizon_m - path.rx_horizon_m)
        symmetry = (d_m - apart_m) / (d_m + apart_m)
        heights = rx_r / tx_r if path.tx_horizon_m >= path.rx_horizon_m else tx_r / rx_r

        crossing_m = 0.25 * angle_rad * (d_m - apart_m) * (d_m + apart_m) / d_m
        thinning = min(crossing_m * (1.0 / 8000.0), 1.7)
        cube, n = thinning * thinning * thinning, path.refractivity
        layering = (0.031 + (5.67e-6 * n - 2.32e-3) * n) * exp(-cube * cube)
        efficiency = crossing_m * (1.0 / 1755.6) * (1.0 + layering)

        held = min(max(efficiency, 1.0), 5.0)
        whole, tx_per_r2, rx_per_r2 = np.floor(held), 1.0 / (tx_r * tx_r), 1.0 / (rx_r * rx_r)
        below = _gain_curve(whole, tx_per_r2) * _gain_curve(whole, rx_per_r2)
        above = _gain_curve(whole + 1.0, tx_per_r2) * _gain_curve(whole + 1.0, rx_per_r2)
        mean_db = 5.0 * (log10(below) + (held - whole) * log10(above / below))
        skew = log10(max(symmetry, 0.1)) * log10(min(max(heights / symmetry, 0.1), 10.0))
        skew_db = 6.0 * (0.6 - log10(max(efficiency, 1.0))) * skew
        efficient_db = max(mean_db + min(mean_db, skew_db), 0.0)

        low = (1.0 + math.sqrt(2.0) / tx_r) * (1.0 + math.sqrt(2.0) / rx_r)
        inefficient_db = 10.0 * log10(low * low * (tx_r + rx_r) / (tx_r + rx_r + math.sqrt(8.0)))
        found_db = efficient_db + max(1.0 - efficiency, 0.0) * (inefficient_db - efficient_db)
        gain_db[p] = math.nan if max(tx_r, rx_r) < 0.2 else found_db
    return gain_db


@kernel
def _scatter_db(terrain: Records, frequency_mhz: float, between_m: float) -> Floats:
    """The attenuation without H0 (Algorithm, equations 4.63, 6.8 and 6.9)."""
    loss_db = np.empty(len(terrain))
    for p in range(len(terrain)):
        path = terrain[p]
        d_m = path.tx_horizon_m + path.rx_horizon_m + between_m
        angle_rad = d_m / path.radius_m + horizon_angles_rad(path)
        arc_m = angle_rad * d_m
        a, b, c = 133.4, 0.332e-3, -10.0
        a, b, c = (104.6, 0.212e-3, -2.5) if arc_m > 10e3 else (a, b, c)
        a, b, c = (71.8, 0.157e-3, 5.0) if arc_m > 70e3 else (a, b, c)
        refraction_db = 0.1 * (path.refractivity - 301.0) * exp(arc_m * (-1.0 / 40e3))
        spread_db = 10.0 * math.log10(frequency_mhz) + 40.0 * log10(angle_rad)
        loss_db[p] = a + b * arc_m + c * log10(arc_m) + spread_db - refraction_db
    return loss_db
