"""Diffraction by a sphere: the smooth earth that fits the path, or its main obstacle.

Fock's series has up to 256 terms. Well inside the horizon it converges badly, and two rays with the
surface wave take over. There the loss is within 0.8 dB of the series over land, but a few decibels
off for an antenna kilometres high at millimetre waves. The lobes of an open path are left out.
"""

import math
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats, Integers, Records
from radioshed.jit.compiled import formula, kernel
from radioshed.models.delta_bullington import ITU_SEA
from radioshed.models.geometry.smooth_earth import smooth_earth
from radioshed.models.geometry.stretches import stretches
from radioshed.models.paths import Paths, Samples
from radioshed.models.physical.edge_chains import edge_chains
from radioshed.models.physical.lowered import fill_over_ray
from radioshed.models.physical.settings import PhysicalSettings
from radioshed.physics.fock import fock_q, fock_scales
from radioshed.physics.ground import complex_permittivity
from radioshed.physics.smooth_sphere import obstacle_diffraction_db, sphere_diffraction_db

_OBSTACLES = np.dtype([(name, "f8") for name in ("tx_km", "rx_km", "height_m", "radius_km")])
_FAR_BELOW_NU = -1.5  # no obstacle this far under the ray causes a loss


def smooth_earth_loss_db(paths: Paths, model: PhysicalSettings) -> Floats:
    """Fock's loss on the surface of P.526, section 4.5; land and sea mix by their shares."""
    scales, smooth = fock_scales(model.frequency_mhz, model.earth_radius_km), smooth_earth(paths)
    x = paths.distance_km / scales.distance_km
    y1, y2 = smooth.tx_m / scales.height_m, smooth.rx_m / scales.height_m
    sea_share = stretches(paths)["sea_fraction"] if paths.has_sea else np.zeros(len(paths))
    loss_db = np.zeros(len(paths))
    for ground, share in ((model.land, 1.0 - sea_share), (ITU_SEA, sea_share)):
        at = share > 0.0
        if at.any():
            relative = complex_permittivity(model.frequency_mhz, *ground)
            q = fock_q(scales.curvature, relative, model.is_vertical)
            loss_db[at] += share[at] * sphere_diffraction_db(x[at], y1[at], y2[at], q)
    return loss_db


def rounded_loss_db(paths: Paths, model: PhysicalSettings) -> Floats:
    """Fock's loss on the sphere that fits the top of the main obstacle."""
    radius_km, wavelength_m = model.earth_radius_km, model.wavelength_m
    main = edge_chains(paths, radius_km, wavelength_m, "knife-edge")
    at = np.flatnonzero(main["main_nu"] > _FAR_BELOW_NU)
    samples = paths.samples._replace(first=paths.samples.first[at], last=paths.samples.last[at])
    fitted = np.empty(len(at), _OBSTACLES)
    _fit_obstacles(samples, main["main_sample"][at], 500.0 / radius_km, wavelength_m, fitted)
    loss_db = np.zeros(len(paths))
    columns = (fitted[name] for name in fitted.dtype.names or ())
    loss_db[at] = obstacle_diffraction_db(model.frequency_mhz, *columns)
    return loss_db


class _Top(NamedTuple):
    """Where the obstacle touches a Fresnel ellipse."""

    km: float
    m: float  # over the ray
    slope: float


@formula
def _top_near(km: Floats, over_ray_m: Floats, main: int, last: int, zone_m: float) -> _Top:
    """A round top lies between samples; a sharp one is the main sample itself."""
    length_km, main_km = km[last], km[main]
    scale = over_ray_m[main] / math.sqrt(main_km * (length_km - main_km))
    back_km, on_km = main_km - km[main - 1], km[main + 1] - main_km
    back_m = scale * math.sqrt(km[main - 1] * (length_km - km[main - 1])) - over_ray_m[main - 1]
    on_m = scale * math.sqrt(km[main + 1] * (length_km - km[main + 1])) - over_ray_m[main + 1]
    bend = max(back_m * on_km + on_m * back_km, 1e-12)
    shift_km = 0.5 * (back_m * on_km**2 - on_m * back_km**2) / bend
    top_km = main_km + shift_km * max(1.0 - (back_m + on_m) / zone_m, 0.0)
    root = math.sqrt(top_km * (length_km - top_km))
    return _Top(top_km, scale * root, scale * (length_km / 2.0 - top_km) / root)


@formula
def _flank_moments(
    km: Floats, over_ray_m: Floats, start: int, end: int, top: _Top, zone_m: float
) -> tuple[float, float]:
    """The integrals of depth and of squared distance, from the top down to a depth of `zone_m`.

    Depth is counted from the tangent. The weight falls to 0 at that depth, so a bump that
    reaches it moves nothing suddenly. Simpson's rule is exact for these cubics.
    """
    step = 1 if end else -1
    depth_sum = square_sum = near_km = near_m = 0.0
    near_weight = 1.0
    for i in range(start, end + step, step):
        far_km = abs(km[i] - top.km)
        far_m = max(top.m + top.slope * (km[i] - top.km) - over_ray_m[i], 0.0)
        if far_m >= zone_m:
            far_km = near_km + (far_km - near_km) * (zone_m - near_m) / (far_m - near_m)
            far_m = zone_m
        far_weight = min(near_weight, 1.0 - far_m / zone_m)
        both, length_km = near_weight + far_weight, far_km - near_km
        depth_sum += length_km * (
            near_weight * near_m + both * (near_m + far_m) + far_weight * far_m
        )
        square_sum += length_km * (
            near_weight * near_km**2 + both * (near_km + far_km) ** 2 / 2.0 + far_weight * far_km**2
        )
        if far_weight <= 0.0:
            break
        near_km, near_m, near_weight = far_km, far_m, far_weight
    return depth_sum, square_sum


@kernel
def _fit_obstacles(
    samples: Samples, tops: Integers, bulge: float, wavelength_m: float, fitted: Records
) -> None:
    """Fits a parabola down to the minimum zone's radius under the top, as Žilinskas does."""
    over_ray_m = np.empty(len(samples.height_m))
    for p in range(len(fitted)):
        last, main = fill_over_ray(samples, p, bulge, over_ray_m), tops[p]
        km = samples.distance_km[samples.first[p] :]
        zone_m = math.sqrt(wavelength_m * 1000.0 * km[main] * (1.0 - km[main] / km[last]) / 3.0)
        top = _top_near(km, over_ray_m, main, last, zone_m)
        tx_km, rx_km, height_m = top.km, km[last] - top.km, top.m
        before = main - 1 if top.km < km[main] else main
        depth_sum = square_sum = 0.0
        for start, end in ((before, 0), (before + 1, last)):
            depth, square = _flank_moments(km, over_ray_m, start, end, top, zone_m)
            depth_sum, square_sum = depth_sum + depth, square_sum + square
        # The sphere is no flatter than the earth, and passes under the foot of both masts.
        drop = height_m * km[last] / 2.0
        curving = max(
            depth_sum / square_sum,
            bulge,
            (samples.tx_height_m + drop / rx_km) / tx_km**2,
            (drop / tx_km - over_ray_m[last]) / rx_km**2,
        )
        fitted[p].tx_km, fitted[p].rx_km, fitted[p].height_m = tx_km, rx_km, height_m
        fitted[p].radius_km = 500.0 / curving
