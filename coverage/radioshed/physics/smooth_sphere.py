"""The loss over a smooth sphere at any distance, for many paths at once.

Everything is in Fock's reduced distance x and heights y, with time as exp(-iωt); see `fock`.
The residue series serves the shadow and the penumbra, and two rays with Norton's surface wave
take over where it converges badly. Lobes are left out: an open path has no loss.
"""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from radioshed.arrays import Floats
from radioshed.jit.compiled import kernel
from radioshed.physics.bullington import specular_fraction
from radioshed.physics.checks import require_finite, require_positive
from radioshed.physics.edges import edge_loss_db
from radioshed.physics.fock import Complexes, fock_roots, fock_scales, log_height_gains
from radioshed.physics.two_rays import divergence

__all__ = ["rounded_obstacle"]

OPAQUE = 1e6j  # a q so large that polarisation and ground no longer matter
_TERMS = 256
_LOG_HEIGHTS = np.linspace(math.log(1e-6), math.log(4000.0), 400)
_HIGHEST_ROOT = 60.0  # of y; a higher antenna is moved down along its horizon ray
_GRAZING_EXCESS_DB = 6.3  # the series over a knife edge at grazing, per sqrt(1/√y1 + 1/√y2)
_OPEN_CLEARANCE = 1.4  # the loss ends before the first lobe, whatever the reflection's phase


@dataclass(frozen=True)
class RoundedObstacle:
    loss_db: float  # beyond free space
    sharpness: float  # Žilinskas's μ: infinite for a knife edge, 0 for a plane


def ramp(value: Any, start: float, end: float) -> Any:
    """A weight that blends two regimes: 0 up to `start`, and 1 from `end`."""
    return np.clip((value - start) / (end - start), 0.0, 1.0)


@functools.lru_cache(maxsize=8)
def _gain_table(q: complex) -> tuple[Complexes, Complexes]:
    """The roots, and the log of each one's height gain less the part that is not smooth."""
    roots, y = fock_roots(q, _TERMS), np.exp(_LOG_HEIGHTS)[:, None]
    logs = log_height_gains(roots, y[:, 0]) + 1j * (roots * np.sqrt(y) - y**1.5 / 1.5)
    # From row to row the phase may turn by more than π, but its rate of turning does not.
    turns = np.unwrap(np.angle(np.exp(1j * np.diff(logs.imag, axis=0))), axis=0)
    logs.imag[1:] = logs.imag[0] + np.cumsum(turns, axis=0)
    return roots, logs


@kernel
def _series_db(x: Floats, y1: Floats, y2: Floats, roots: Complexes, table: Complexes) -> Floats:
    """Sums the series with height gains interpolated by cubics in log y."""
    start, step = _LOG_HEIGHTS[0], _LOG_HEIGHTS[1] - _LOG_HEIGHTS[0]
    loss_db, rows, weights = np.empty(len(x)), np.empty(8, np.int64), np.empty(8)
    for p in range(len(x)):
        for end in (0, 4):
            place = max((math.log(y2[p] if end else y1[p]) - start) / step, 0.0)
            row = min(max(int(place), 1), len(table) - 3)
            u = place - row
            weights[end] = -u * (u - 1.0) * (u - 2.0) / 6.0
            weights[end + 1] = (u + 1.0) * (u - 1.0) * (u - 2.0) / 2.0
            weights[end + 2] = -(u + 1.0) * u * (u - 2.0) / 2.0
            weights[end + 3] = (u + 1.0) * u * (u - 1.0) / 6.0
            for k in range(4):
                rows[end + k] = row - 1 + k
        shadow = x[p] - math.sqrt(y1[p]) - math.sqrt(y2[p])
        total_real = total_imag = first = 0.0
        for s in range(len(roots)):
            level, phase = -shadow * roots[s].imag, shadow * roots[s].real
            for k in range(8):
                level += weights[k] * table[rows[k], s].real
                phase += weights[k] * table[rows[k], s].imag
            first = first if s else level
            size = math.exp(level - first)
            total_real += size * math.cos(phase)
            total_imag += size * math.sin(phase)
            if size * size < 1e-11 * (total_real * total_real + total_imag * total_imag):
                break
        power = 4.0 * math.pi * x[p] * (total_real * total_real + total_imag * total_imag)
        loss_db[p] = -10.0 * math.log10(power) - 20.0 / math.log(10.0) * first
    return loss_db


@kernel
def _specular_shares(x: Floats, y1: Floats, y2: Floats) -> Floats:
    shares = np.empty(len(x))
    for p in range(len(x)):
        shares[p] = specular_fraction(x[p], y1[p], y2[p], 500.0)  # makes the bulge x²
    return shares


def _rays_db(x: Floats, y1: Floats, y2: Floats, q: complex, spreading: Any = 1.0) -> Floats:
    """Two rays and Norton's surface wave over a plane."""
    from scipy.special import wofz

    grazing = (y1 + y2) / (2.0 * x)
    fresnel = (grazing + 1j * q) / (grazing - 1j * q)
    root = np.sqrt(1j * x) * (grazing - 1j * q)
    surface = 1.0 + 1j * math.sqrt(math.pi) * root * wofz(root)
    reflected = spreading * (fresnel + (1.0 - fresnel) * surface)
    return -20.0 * np.log10(np.abs(1.0 + reflected * np.exp(1j * y1 * y2 / x)))


def sphere_diffraction_db(x: Floats, y1: Floats, y2: Floats, q: complex) -> Floats:
    """The loss beyond free space of each path; never negative, and continuous in all three.

    The series would need thousands of terms for a sphere that is nearly a knife edge. What the
    sphere adds to such an edge depends little on the heights, so it is found with lower ones.
    """
    roots = np.sqrt([y1, y2])
    lower = np.minimum(roots, _HIGHEST_ROOT)
    shadow = x - roots.sum(axis=0)
    lower_x = np.maximum(shadow + lower.sum(axis=0), 1e-9)
    loss_db, clearance = _moderate_db(lower_x, lower[0], lower[1], q)

    at = (roots > _HIGHEST_ROOT).any(axis=0)
    sharpness, lower_sharpness = (
        np.sqrt(each[:, at].prod(axis=0) / length[at])
        for each, length in ((roots, x), (lower, lower_x))
    )
    nu_per_sharpness = math.sqrt(2.0 / math.pi) * shadow[at]
    loss_db[at] += edge_loss_db(nu_per_sharpness * sharpness)
    loss_db[at] -= edge_loss_db(nu_per_sharpness * lower_sharpness)
    blunter = np.sqrt((1.0 / lower[:, at]).sum(axis=0)) - np.sqrt((1.0 / roots[:, at]).sum(axis=0))
    loss_db[at] -= _GRAZING_EXCESS_DB * blunter / (1.0 + np.abs(shadow[at]))
    clearance[at] *= np.maximum(sharpness / lower_sharpness, 1.0)
    return ramp(clearance, _OPEN_CLEARANCE, 1.2) * np.maximum(loss_db, 0.0)


def _moderate_db(x: Floats, root1: Floats, root2: Floats, q: complex) -> tuple[Floats, Floats]:
    """The loss, where the path is not open, and the relative clearance."""
    y1, y2 = root1 * root1, root2 * root2
    share = _specular_shares(x, y1, y2)
    over1, over2 = (np.maximum(y - (k * x) ** 2, 0.0) for y, k in ((y1, share), (y2, 1.0 - share)))
    grazing = (over1 + over2) / (2.0 * x)
    clearance = np.sqrt(3.0 / math.pi * over1 * over2 / x)
    is_shaded = clearance < _OPEN_CLEARANCE

    # Rays hold from a reduced grazing angle of 0.7. For a high antenna they are used sooner,
    # because the terms of the series grow as exp(0.87 grazing² √y) before they cancel.
    steepest = np.minimum(1.0, 2.4 / np.sqrt(np.maximum(root1, root2)))
    curved = ramp(grazing / steepest, 0.6, 1.0)
    flat = ramp(x, 0.2, 0.1) * (1.0 - curved)
    series = 1.0 - curved - flat

    loss_db = np.zeros(len(x))
    at = (series > 0.0) & is_shaded
    loss_db[at] = series[at] * _series_db(x[at], y1[at], y2[at], *_gain_table(q))
    at = (flat > 0.0) & is_shaded
    loss_db[at] += flat[at] * _rays_db(x[at], y1[at], y2[at], q)
    at = (curved > 0.0) & is_shaded
    spreading = divergence((x * share * (1.0 - share))[at], grazing[at], 1.0)
    loss_db[at] += curved[at] * _rays_db(x[at], over1[at], over2[at], q, spreading)
    return loss_db, clearance


def obstacle_diffraction_db(
    frequency_mhz: float, tx_km: Floats, rx_km: Floats, obstruction_m: Floats, radius_km: Floats
) -> Floats:
    """The loss over spheres, each touching its path's Fresnel ellipsoid at this height."""
    unit = fock_scales(frequency_mhz, 1.0)
    unit_km, unit_m = unit.distance_km * radius_km ** (2 / 3), unit.height_m * radius_km ** (1 / 3)
    x1, x2 = tx_km / unit_km, rx_km / unit_km
    x, drop = x1 + x2, obstruction_m / unit_m * (tx_km + rx_km) / 2.0
    y1, y2 = x1 * x1 - drop / rx_km, x2 * x2 - drop / tx_km
    if not (np.minimum(y1, y2) > 0.0).all():
        raise ValueError("an antenna lies under the obstacle's sphere. Give a smaller radius.")
    return sphere_diffraction_db(x, y1, y2, OPAQUE)


def rounded_obstacle(
    frequency_mhz: float,
    tx_distance_km: float,
    rx_distance_km: float,
    obstruction_m: float,
    radius_km: float,
) -> RoundedObstacle:
    """Loss over one rounded obstacle: Fock's series on the sphere that fits it (Žilinskas).

    `obstruction_m` is its top's height over the line between the antennas. A hill that rises Δy
    over a chord r has the radius r² / (8 Δy). The ground is opaque to either polarisation.

    Parameters
    ----------
    radius_km
        The radius of curvature of the obstacle's top.

    Examples
    --------
    >>> round(rounded_obstacle(600.0, 20.0, 20.0, 0.0, 800.0).loss_db, 1)
    11.0
    """
    require_positive(tx_distance_km=tx_distance_km, rx_distance_km=rx_distance_km)
    require_positive(radius_km=radius_km)
    require_finite(obstruction_m=obstruction_m)
    path = np.array([[tx_distance_km], [rx_distance_km], [obstruction_m], [radius_km]], np.float64)
    loss_db = float(obstacle_diffraction_db(frequency_mhz, *path)[0])
    reduced_km = tx_distance_km * rx_distance_km / (tx_distance_km + rx_distance_km)
    at_grazing = math.sqrt(reduced_km / fock_scales(frequency_mhz, radius_km).distance_km)
    opening = 1.0 - obstruction_m * radius_km / (500.0 * tx_distance_km * rx_distance_km)
    return RoundedObstacle(loss_db, at_grazing * math.sqrt(opening))
