"""Bullington's edge on the smooth surface (ITU-R P.1812-8, section 4.3.4)."""

import math

import numpy as np

from radioshed.arrays import Floats
from radioshed.jit.compiled import elementwise, formula, kernel
from radioshed.models.geometry.horizons import HORIZONS, measure_profile
from radioshed.models.geometry.smooth_earth import SmoothPaths
from radioshed.models.paths import Paths, Samples
from radioshed.physics.bullington import specular_fraction


def smooth_edge_nu(paths: Paths, smooth: SmoothPaths, radius_km: float) -> Floats:
    """ν at a wavelength of 1 m."""
    edge_nu, samples = np.empty(len(smooth.number)), paths.samples
    if paths.guide:
        _in_even_steps(paths.guide.step_km[smooth.number], smooth, radius_km, edge_nu)
    elif samples.per_radial:
        _in_even_steps(np.full(len(edge_nu), samples.distance_km[1]), smooth, radius_km, edge_nu)
    else:
        _of_profiles(samples, smooth, radius_km, edge_nu)
    return edge_nu


@kernel
def _of_profiles(samples: Samples, smooth: SmoothPaths, radius_km: float, edge_nu: Floats) -> None:
    bulge = 500.0 / radius_km
    lowered_m, found = np.empty(len(samples.height_m)), np.empty(1, HORIZONS)
    for p, number in enumerate(smooth.number):
        distance_km = samples.distance_km[samples.first[number] : samples.last[number] + 1]
        last = len(distance_km) - 1
        for i in range(last + 1):
            lowered_m[i] = -smooth.tx_m[p] - bulge * distance_km[i] * distance_km[i]
        lowered_m[last] += smooth.rx_m[p]
        measure_profile(distance_km, lowered_m, 0, last, bulge, found[0])
        edge_nu[p] = found[0].edge_nu


@formula
def _neighbours_km(at_km: float, step_km: float, length_km: float) -> tuple[float, float]:
    """The inner samples on either side of a distance."""
    before_km = max(min(np.floor(at_km / step_km) * step_km, length_km - 2.0 * step_km), step_km)
    return before_km, before_km + step_km


@formula
def _horizon_slope(height_m: float, bulge: float, step_km: float, length_km: float) -> float:
    near_km, far_km = _neighbours_km(math.sqrt(height_m / bulge), step_km, length_km)
    return -min(height_m / near_km + bulge * near_km, height_m / far_km + bulge * far_km)


@formula
def _open_nu(at_km: float, length_km: float, tx_m: float, bulge: float, direct: float) -> float:
    above_m = -tx_m - (bulge * at_km + direct) * at_km
    return above_m * math.sqrt(0.002 * length_km / (at_km * (length_km - at_km)))


@elementwise
def _in_even_steps(
    steps_km: Floats, smooth: SmoothPaths, radius_km: float, edge_nu: Floats
) -> None:
    """On a sphere each maximum has a closed form; the sampled one lies next to it."""
    bulge = 500.0 / radius_km
    for p in range(len(edge_nu)):
        d_km, tx_m, rx_m = smooth.distance_km[p], smooth.tx_m[p], smooth.rx_m[p]
        direct, step_km = (rx_m - tx_m) / d_km - bulge * d_km, steps_km[p]
        forward = _horizon_slope(tx_m, bulge, step_km, d_km)
        backward = _horizon_slope(rx_m, bulge, step_km, d_km) + 2.0 * bulge * d_km
        blocked_nu = math.sqrt(0.002 * d_km * max((forward - direct) * (backward + direct), 0.0))
        worst_km = d_km * specular_fraction(d_km, tx_m, rx_m, radius_km)
        near_km, far_km = _neighbours_km(worst_km, step_km, d_km)
        open_nu = max(
            _open_nu(near_km, d_km, tx_m, bulge, direct),
            _open_nu(far_km, d_km, tx_m, bulge, direct),
        )
        edge_nu[p] = blocked_nu if forward > direct else open_nu
