"""Attenuation by diffraction: a straight line in distance, through two points in the shadow."""

import math
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats, Record, Records
from radioshed.jit.compiled import elementwise, formula, kernel
from radioshed.jit.elementary import exp, log, log10, power
from radioshed.models.itm.terrain import roughness_share

MHZ_PER_WAVE_NUMBER = 47.7  # the wave number is in 1/m
_LOG_STANDARD_RADIUS = math.log(4.0 / 3.0 * 6370e3)


class Radio(NamedTuple):
    """What all paths of a transmitter have in common."""

    frequency_mhz: float
    tx_height_m: float  # above the ground
    impedance_real: float  # of the ground, relative to free space
    impedance_imaginary: float


@formula
def smooth_horizon_m(height_m: float, radius_m: float) -> float:
    """The distance to the horizon on a smooth sphere."""
    return math.sqrt(2.0 * height_m * radius_m)


@formula
def smooth_sight_m(path: Record) -> float:
    """The greatest distance at which the antennas would see each other on a smooth sphere."""
    tx_m = smooth_horizon_m(path.tx_effective_m, path.radius_m)
    return tx_m + smooth_horizon_m(path.rx_effective_m, path.radius_m)


@formula
def horizon_angles_rad(path: Record) -> float:
    """The sum of both, but no less than on a smooth sphere with horizons at those distances."""
    smooth_rad = -(path.tx_horizon_m + path.rx_horizon_m) / path.radius_m
    return max(path.tx_angle_rad + path.rx_angle_rad, smooth_rad)


@formula
def natural_length_m(radius_m: float, frequency_mhz: float) -> float:
    """The scale on which a field fades beyond the horizon of a sphere."""
    return power(radius_m * radius_m / frequency_mhz, 1.0 / 3.0)


@formula
def ground_deviation_m(irregularity_m: float, distance_m: float) -> float:
    """The standard deviation of the ground in the first Fresnel zone (ERL 79, equation 3.6a)."""
    range_m = irregularity_m * roughness_share(distance_m)
    return 0.78 * range_m * exp(-0.5 * math.sqrt(math.sqrt(range_m)))


@formula
def _edge_db(nu_squared: float) -> float:
    """Over one knife edge (ERL 79, equation 3.27)."""
    near_db = 6.02 + 9.11 * math.sqrt(nu_squared) - 1.27 * nu_squared
    far_db = 12.953 + 10.0 * log10(nu_squared)
    return near_db if nu_squared < 5.76 else far_db


@formula
def _arc(
    length_m: float, radius_m: float, frequency_root: float, admittance: float
) -> tuple[float, float]:
    """Vogler's normalised length x and ground parameter K of an arc (1964, equations 2 and 6)."""
    roundness = exp((_LOG_STANDARD_RADIUS - log(radius_m)) * (1.0 / 3.0))
    k = admittance * roundness
    return (1.607 - k) * roundness * roundness * frequency_root * 0.001 * length_m, k


@formula
def _height_gain_db(x: float, k: float) -> float:
    """Vogler's F(x, K), as the model approximates it."""
    log_x, log_k = log(max(x, 1.0)), log(k)
    steep_db = 17.372 * log_x - 117.0
    is_steep = (k < 1e-5) | (-x * log_k * log_k * log_k > 5495.0)
    low_db = steep_db if is_steep else 2.5e-5 * x * x / k + 8.686 * log_k - 15.0
    high_db = 0.05751 * x - 4.343 * log_x
    weight = 0.0134 * x * exp(-0.005 * x)
    blended_db = high_db + (weight if x < 2000.0 else 0.0) * (steep_db - high_db)
    return low_db if x < 200.0 else blended_db


@elementwise
def _terminal_terms(
    terrain: Records, frequency_root: float, admittance: float
) -> tuple[Floats, Floats]:
    """The sums of x and of F(x, K) over the arcs from both antennas to their horizons."""
    lengths, gains_db = np.empty(len(terrain)), np.empty(len(terrain))
    for p in range(len(terrain)):
        tx_m, rx_m = terrain[p].tx_horizon_m, terrain[p].rx_horizon_m
        tx = _arc(tx_m, 0.5 * tx_m * tx_m / terrain[p].tx_effective_m, frequency_root, admittance)
        rx = _arc(rx_m, 0.5 * rx_m * rx_m / terrain[p].rx_effective_m, frequency_root, admittance)
        lengths[p] = tx[0] + rx[0]
        gains_db[p] = _height_gain_db(tx[0], tx[1]) + _height_gain_db(rx[0], rx[1])
    return lengths, gains_db


@kernel
def _anchors(terrain: Records, radio: Radio) -> tuple[Floats, Floats, Floats]:
    """The two distances that fix the line, and the allowance for clutter (ERL 79, eq. 3.38c)."""
    size = len(terrain)
    near_m, far_m, clutter_db = np.empty(size), np.empty(size), np.empty(size)
    for p in range(size):
        path = terrain[p]
        sight_m = smooth_sight_m(path)
        scale_m = natural_length_m(path.radius_m, radio.frequency_mhz)
        shadow_m = max(sight_m, path.tx_horizon_m + path.rx_horizon_m + 5.0 * scale_m)
        deviation_m = ground_deviation_m(path.irregularity_m, sight_m)
        clutter = 1e-5 * (radio.tx_height_m * path.rx_height_m) * radio.frequency_mhz * deviation_m
        near_m[p], far_m[p] = shadow_m, shadow_m + 10.0 * scale_m
        clutter_db[p] = min(5.0 * log10(1.0 + clutter), 15.0)
    return near_m, far_m, clutter_db


@elementwise
def _shadow_db(
    terrain: Records,
    radio: Radio,
    at_m: Floats,
    terminal_lengths: Floats,
    gains_db: Floats,
    frequency_root: float,
    admittance: float,
) -> Floats:
    """Two knife edges and a rounded earth, weighted by the roughness (ERL 79, equation 3.23)."""
    wave_number = radio.frequency_mhz / MHZ_PER_WAVE_NUMBER
    loss_db = np.empty(len(terrain))
    for p in range(len(terrain)):
        path = terrain[p]
        tx_m, rx_m = path.tx_horizon_m, path.rx_horizon_m
        horizons_rad = horizon_angles_rad(path)
        between_m, angle_rad = at_m[p] - tx_m - rx_m, at_m[p] / path.radius_m + horizons_rad
        bend = 0.0795775 * wave_number * angle_rad * angle_rad * between_m
        edges_db = _edge_db(bend * tx_m / (between_m + tx_m))
        edges_db += _edge_db(bend * rx_m / (between_m + rx_m))

        x = terminal_lengths[p]
        x += _arc(between_m, between_m / angle_rad, frequency_root, admittance)[0]
        rounded_db = 0.05751 * x - 10.0 * log10(x) - gains_db[p] - 20.0  # Algorithm, eq. 4.20

        effective_m2 = path.tx_effective_m * path.rx_effective_m
        raised = math.sqrt((effective_m2 + 10.0) / (radio.tx_height_m * path.rx_height_m + 10.0))
        roughness = min(wave_number * path.irregularity_m * roughness_share(at_m[p]), 6283.2)
        roughness *= raised + (horizons_rad * path.radius_m + tx_m + rx_m) / at_m[p]
        loss_db[p] = edges_db + (rounded_db - edges_db) * 25.1 / (25.1 + math.sqrt(roughness))
    return loss_db


def ground_admittance(radio: Radio) -> float:
    """Vogler's K on an earth of 4/3 its true radius."""
    impedance = math.hypot(radio.impedance_real, radio.impedance_imaginary)
    return 0.017778 / (radio.frequency_mhz ** (1.0 / 3.0) * impedance)


def diffraction_line(terrain: Records, radio: Radio) -> tuple[Floats, Floats]:
    """The attenuation at no distance, in dB, and its rise in dB/m.

    Both are NaN where Vogler's approximation fails: on a very sharp arc of good conductor.
    """
    root = radio.frequency_mhz ** (1.0 / 3.0)
    admittance = ground_admittance(radio)
    known = (*_terminal_terms(terrain, root, admittance), root, admittance)
    near_m, far_m, clutter_db = _anchors(terrain, radio)
    near_db, far_db = (_shadow_db(terrain, radio, at_m, *known) for at_m in (near_m, far_m))
    db_per_m = (far_db - near_db) / (far_m - near_m)
    return near_db + clutter_db - db_per_m * near_m, db_per_m
