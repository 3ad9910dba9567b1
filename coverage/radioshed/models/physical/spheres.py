"""Diffraction by a sphere: the smooth earth that fits the path, or its main obstacle.

Fock's series has up to 256 terms. Well inside the horizon it converges badly, and two rays with the
surface wave take over. There the loss is within 0.8 dB of the series over land, but a few decibels
off for an antenna kilometres high at millimetre waves. The lobes of an open path are left out.
"""

import functools
import math
from collections.abc import Callable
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

_SPHERE = "tx_km", "rx_km", "height_m", "radius_km"
# With whether the obstacle's flanks go on as far as each end of the profile.
_OBSTACLES = np.dtype(
    [*[(name, "f8") for name in _SPHERE], ("reaches_tx", "?"), ("reaches_rx", "?")], align=True
)
_FIRST_HALF_STRETCH, _POINTS_AT_ONCE = 8, 50_000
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
    at: Integers = np.flatnonzero(main["main_nu"] > _FAR_BELOW_NU)
    fit = functools.partial(_fit_obstacles, 500.0 / radius_km, wavelength_m)
    if paths.guide:
        at, fitted = _fitted_on_stretches(paths, at, main["main_sample"], fit)
    else:
        samples = paths.samples._replace(first=paths.samples.first[at], last=paths.samples.last[at])
        fitted = fit(samples, main["main_sample"][at], np.empty(len(at), _OBSTACLES))
    loss_db = np.zeros(len(paths))
    loss_db[at] = obstacle_diffraction_db(model.frequency_mhz, *(fitted[name] for name in _SPHERE))
    return loss_db


def _fitted_on_stretches(
    paths: Paths, at: Integers, tops: Integers, fit: Callable[..., Records]
) -> tuple[Integers, Records]:
    """Reads ever more points around each top, until they hold both flanks."""
    assert paths.guide is not None
    guide, half, done, fits = paths.guide, _FIRST_HALF_STRETCH, [at[:0]], [np.empty(0, _OBSTACLES)]
    while len(at):
        left = []
        for own in np.array_split(at, len(at) * half // _POINTS_AT_ONCE + 1):
            top, steps = tops[own], guide.steps[own]
            number = np.clip(top + np.arange(-half, half + 1)[:, None], 1, steps - 1, dtype="i4")
            samples = guide.stretch(paths.samples, own, number, paths.clutter_gap_km)
            fitted = fit(samples, top - number[0] + 1, np.empty(len(own), _OBSTACLES))
            is_cut = fitted["reaches_tx"] & (number[0] > 1)
            is_cut |= fitted["reaches_rx"] & (number[-1] < steps - 1)
            left.append(own[is_cut])
            done.append(own[~is_cut])
            fits.append(fitted[~is_cut])
        at, half = np.concatenate(left), 3 * half
    return np.concatenate(done), np.concatenate(fits)


class _Top(NamedTuple):
    """Where the obstacle touches a Fresnel ellipse."""

    km: float
    m: float  # over the ray
    slope: float


@formula
def _in_zones(km: Floats, over_ray_m: Floats, i: int, last: int) -> float:
    """In proportion to ν."""
    return over_ray_m[i] / math.sqrt(km[i] * (km[last] - km[i]))


@formula
def _summit(km: Floats, over_ray_m: Floats, main: int, last: int) -> int:
    """The nearest peak of ν. A guided search can end just beside it."""
    for step in (-1, 1):
        while 0 < main + step < last and (
            _in_zones(km, over_ray_m, main + step, last) > _in_zones(km, over_ray_m, main, last)
        ):
            main += step
    return main


@formula
def _top_near(km: Floats, over_ray_m: Floats, main: int, last: int, zone_m: float) -> _Top:
    """A round top lies between samples; a sharp one is the main sample itself."""
    length_km, main_km = km[last], km[main]
    scale = _in_zones(km, over_ray_m, main, last)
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
) -> tuple[float, float, bool]:
    """The integrals of depth and of squared distance, from the top down to a depth of `zone_m`.

    Depth is counted from the tangent. The weight falls to 0 at that depth, so a bump that
    reaches it moves nothing suddenly. Simpson's rule is exact for these cubics.
    Last comes whether the flank took in the profile's `end`.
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
            return depth_sum, square_sum, i == end
        near_km, near_m, near_weight = far_km, far_m, far_weight
    return depth_sum, square_sum, True


@kernel
def _fit_obstacles(
    bulge: float, wavelength_m: float, samples: Samples, tops: Integers, fitted: Records
) -> Records:
    """Fits a parabola down to the minimum zone's radius under the top, as Žilinskas does."""
    over_ray_m = np.empty(len(samples.height_m))
    for p in range(len(fitted)):
        last = fill_over_ray(samples, p, bulge, over_ray_m)
        km = samples.distance_km[samples.first[p] :]
        main = _summit(km, over_ray_m, tops[p], last)
        zone_m = math.sqrt(wavelength_m * 1000.0 * km[main] * (1.0 - km[main] / km[last]) / 3.0)
        top = _top_near(km, over_ray_m, main, last, zone_m)
        tx_km, rx_km, height_m = top.km, km[last] - top.km, top.m
        before = main - 1 if top.km < km[main] else main
        near = _flank_moments(km, over_ray_m, before, 0, top, zone_m)
        far = _flank_moments(km, over_ray_m, before + 1, last, top, zone_m)
        depth_sum, square_sum = near[0] + far[0], near[1] + far[1]
        fitted[p].reaches_tx, fitted[p].reaches_rx = near[2], far[2]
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
    return fitted
