"""Attenuation within the smooth earth's horizon: a curve from two rays to the diffraction line."""

import math

import numpy as np

from radioshed.arrays import Floats, Records
from radioshed.jit.compiled import elementwise, kernel
from radioshed.jit.elementary import exp, log, log10, sin
from radioshed.models.itm.diffraction import (
    MHZ_PER_WAVE_NUMBER,
    Radio,
    ground_deviation_m,
    smooth_sight_m,
)


def sight_or_diffraction_db(
    terrain: Records, radio: Radio, origin_db: Floats, db_per_m: Floats
) -> Floats:
    """The curve within that horizon and, beyond it, the diffraction line that is given."""
    line = origin_db, db_per_m
    near_m, middle_m = _anchors(terrain, radio.frequency_mhz, *line)
    near_db, middle_db = (_two_rays_db(terrain, radio, at_m, *line) for at_m in (near_m, middle_m))
    return _curve_db(terrain, near_m, near_db, middle_m, middle_db, *line)


@kernel
def _anchors(
    terrain: Records, frequency_mhz: float, origin_db: Floats, db_per_m: Floats
) -> tuple[Floats, Floats]:
    """The two distances at which the curve follows the rays (ERL 79, equation 3.16)."""
    near_m, middle_m = np.empty(len(terrain)), np.empty(len(terrain))
    for p in range(len(terrain)):
        path = terrain[p]
        horizons_m = path.tx_horizon_m + path.rx_horizon_m
        lobe_m = 0.04 * frequency_mhz * path.tx_effective_m * path.rx_effective_m
        held_m = min(lobe_m, 0.5 * horizons_m)
        lossless_m = max(-origin_db[p] / db_per_m[p], 0.25 * horizons_m)
        starts_above = origin_db[p] >= 0.0
        near_m[p] = held_m if starts_above else lobe_m
        middle_m[p] = held_m + 0.25 * (horizons_m - held_m) if starts_above else lossless_m
    return near_m, middle_m


@elementwise
def _two_rays_db(
    terrain: Records, radio: Radio, at_m: Floats, origin_db: Floats, db_per_m: Floats
) -> Floats:
    """The direct and the reflected ray, weighted with the line (Algorithm, eqs. 4.46 to 4.50)."""
    wave_number = radio.frequency_mhz / MHZ_PER_WAVE_NUMBER
    z_real, z_imaginary = radio.impedance_real, radio.impedance_imaginary
    z_squared = z_real * z_real + z_imaginary * z_imaginary
    loss_db = np.empty(len(terrain))
    for p in range(len(terrain)):
        path, d_m = terrain[p], at_m[p]
        heights_m = path.tx_effective_m + path.rx_effective_m
        sine = heights_m / math.sqrt(d_m * d_m + heights_m * heights_m)  # of the grazing angle
        scattering = wave_number * ground_deviation_m(path.irregularity_m, d_m) * sine
        # The reflection coefficient (sine - Z) / (sine + Z), weakened by the rough ground.
        scale = exp(-min(scattering, 10.0)) / (sine * (sine + 2.0 * z_real) + z_squared)
        real, imaginary = scale * (sine * sine - z_squared), scale * -2.0 * sine * z_imaginary
        reflected = real * real + imaginary * imaginary
        boost = math.sqrt(sine / reflected) if reflected < max(sine, 0.25) else 1.0

        phase = 2.0 * wave_number * path.tx_effective_m * path.rx_effective_m / d_m
        is_wide = phase > 0.5 * math.pi  # then it is eased toward π, which smooths the lobes
        acute = 0.25 * math.pi * math.pi / phase if is_wide else phase
        real = boost * real + (-1.0 if is_wide else 1.0) * sin(0.5 * math.pi - acute)
        imaginary = boost * imaginary - sin(acute)
        rays_db = -10.0 * log10(real * real + imaginary * imaginary)

        line_db, reach_m = origin_db[p] + db_per_m[p] * d_m, max(smooth_sight_m(path), 10e3)
        weight = reach_m / (reach_m + radio.frequency_mhz * path.irregularity_m)
        loss_db[p] = line_db + weight * (rays_db - line_db)
    return loss_db


@kernel
def _curve_db(
    terrain: Records,
    near_m: Floats,
    near_db: Floats,
    middle_m: Floats,
    middle_db: Floats,
    origin_db: Floats,
    db_per_m: Floats,
) -> Floats:
    """A + k1 d + k2 ln d through the anchors, with no negative k (ERL 79, eqs. 3.19 to 3.21)."""
    loss_db = np.empty(len(terrain))
    for p in range(len(terrain)):
        d_m, end_m, line_slope = terrain[p].distance_m, smooth_sight_m(terrain[p]), db_per_m[p]
        end_db = origin_db[p] + line_slope * end_m
        part_m, whole_m = middle_m[p] - near_m[p], end_m - near_m[p]
        part_db, whole_db = middle_db[p] - near_db[p], end_db - near_db[p]
        part_log, whole_log = log(middle_m[p] / near_m[p]), log(end_m / near_m[p])

        k2 = (whole_m * part_db - part_m * whole_db) / (whole_m * part_log - part_m * whole_log)
        k2 = max(k2, 0.0)
        is_curved = (part_m > 0.0) & ((origin_db[p] > 0.0) | (k2 > 0.0))
        k1 = (whole_db - k2 * whole_log) / whole_m
        if k1 < 0.0:
            k2 = max(whole_db, 0.0) / whole_log
            k1 = line_slope if k2 == 0.0 else 0.0
        straight = max(end_db - middle_db[p], 0.0) / (end_m - middle_m[p])
        if not is_curved:
            k1, k2 = (line_slope if straight == 0.0 else straight), 0.0
        if d_m >= end_m:
            k1, k2 = line_slope, 0.0
        loss_db[p] = end_db + k1 * (d_m - end_m) + k2 * log(d_m / end_m)
    return loss_db
