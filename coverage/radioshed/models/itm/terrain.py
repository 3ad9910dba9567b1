"""The few numbers to which the model reduces a profile."""

import math
from typing import Any, NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers, Records
from radioshed.jit.compiled import formula, kernel
from radioshed.jit.elementary import exp
from radioshed.models.guide import FanGuide
from radioshed.models.itm.horizons import horizon_steps
from radioshed.models.itm.irregularity import INDEX_ROUNDING, interdecile_ranges_m
from radioshed.models.paths import Paths, Samples, rx_height_over_m, rx_heights_m

REFRACTIVITY_RANGE = (150.0, 400.0)  # in N-units, at the height of a path
_OWN_FIT_POINTS = 3  # times the points that other models read before the receiver
TERRAIN = np.dtype(
    [
        ("distance_m", "f8"),
        ("radius_m", "f8"),  # of the effective earth
        ("refractivity", "f8"),  # at the path's mean height, in N-units
        ("irregularity_m", "f8"),  # Δh
        ("rx_height_m", "f8"),  # above its own ground
        ("tx_effective_m", "f8"),  # antennas over the ground that is fitted in front of them
        ("rx_effective_m", "f8"),
        ("tx_horizon_m", "f8"),  # on a line-of-sight path, estimates from the heights and Δh
        ("rx_horizon_m", "f8"),
        ("tx_angle_rad", "f8"),
        ("rx_angle_rad", "f8"),
    ],
    align=True,
)


def terrain(paths: Paths, n0: float) -> Records:
    """The parameters of each path, whose steps must be even; `n0` is at sea level."""
    return paths.measure(TERRAIN, _measure, None, float(n0), guided=_guided)


def refractivity_at(n0: float, height_m: Any) -> Any:
    """Of a number or an array (NBS Technical Note 101, equation 4.3)."""
    return n0 * np.exp(height_m / -9460.0)


def curvature_per_m(refractivity: Any) -> Any:
    """Of the effective earth, for a number or an array (NBS Technical Note 101, equation 4.4)."""
    return 157e-9 * (1.0 - 0.04665 * np.exp(refractivity / 179.3))


@formula
def roughness_share(distance_m: float) -> float:
    """How much of Δh shows on a stretch of this length (ERL 79, equation 3)."""
    return 1.0 - 0.8 * exp(distance_m * (-1.0 / 50e3))


class _Stretch(NamedTuple):
    """Of each path: the horizons, and the ground between the antennas' feet, in steps."""

    steps: Integers
    seen: Records
    start: Floats
    end: Floats


def _measure(samples: Samples, n0: float, found: Records) -> None:
    sums_m, moments_m, mean_m = _running_sums(samples)
    stretch = _stretch(samples, samples.last - samples.first, n0, mean_m, found)
    range_m = interdecile_ranges_m(samples.height_m, samples.first, stretch.start, stretch.end)
    _complete(samples, stretch, range_m, _fits_m(sums_m, moments_m, samples.first, stretch), found)


def _guided(paths: Paths, n0: float, found: Records) -> None:
    """Δh and long fits come from the fan; a short fit before the receiver is its own."""
    assert isinstance(paths.guide, FanGuide)
    guide, fan = paths.guide, paths.guide.fan.samples
    sums_m, moments_m, mean_m = _running_sums(fan)
    on_fan = _stretch(fan, fan.last - fan.first, n0, mean_m, np.empty(len(mean_m), TERRAIN))
    range_m = interdecile_ranges_m(fan.height_m, fan.first, on_fan.start, on_fan.end)
    named = on_fan.seen["tx"], on_fan.steps - on_fan.seen["rx"]
    last = _OWN_FIT_POINTS * guide.search.last
    samples = guide.profiles(paths.samples, named, last=last)
    stretch = _stretch(samples, guide.steps.astype(np.int64), n0, guide.blend(mean_m), found)
    left, aside = guide.cells.radial.astype(np.int64) * fan.per_radial, guide.cells.aside
    fits_m = _fits_m(sums_m, moments_m, left, stretch)
    fits_m += aside * (_fits_m(sums_m, moments_m, left + fan.per_radial, stretch) - fits_m)
    _refit_near_the_receiver(samples, *_running_sums(samples)[:2], stretch, last, fits_m[1])
    _complete(samples, stretch, guide.blend(range_m), fits_m, found)


def _stretch(
    samples: Samples, steps: Integers, n0: float, mean_m: Floats, found: Records
) -> _Stretch:
    """Also records each path's length and earth."""
    distance_m = 1000.0 * samples.distance_km[samples.last]
    step_m, refractivity = distance_m / steps, refractivity_at(n0, mean_m)
    curvature = curvature_per_m(refractivity.clip(*REFRACTIVITY_RANGE))
    found["distance_m"], found["radius_m"] = distance_m, 1.0 / curvature
    found["refractivity"] = refractivity
    seen = horizon_steps(samples, steps, 0.5 * curvature * step_m * step_m)
    # The ground at the foot of each antenna is left out.
    start = np.minimum(15.0 * samples.tx_height_m / step_m, 0.1 * seen["tx"])
    end = steps - np.minimum(15.0 * rx_heights_m(samples) / step_m, 0.1 * seen["rx"])
    return _Stretch(steps, seen, start, end)


def _complete(
    samples: Samples, stretch: _Stretch, range_m: Floats, fits_m: Floats, found: Records
) -> None:
    _record_terminals(samples, stretch, range_m, fits_m, found)
    _estimate_open_horizons(stretch.seen["tx"] == stretch.steps, found)


@kernel
def _running_sums(samples: Samples) -> tuple[Floats, Floats, Floats]:
    """Up to each sample, the sums of h and of i h, with both counted from the mast's foot.

    Also each path's mean height above sea level, without a tenth at either end.
    """
    height_m = samples.height_m
    sums_m, moments_m = np.empty(len(height_m)), np.empty(len(height_m))
    mean_m = np.empty(len(samples.first))
    first = passed = -1
    for p in range(len(mean_m)):
        if samples.first[p] != first:
            first = passed = samples.first[p]
            sums_m[first] = moments_m[first] = 0.0
        while passed < samples.last[p]:
            passed += 1
            ground_m = height_m[passed] - height_m[first]
            sums_m[passed] = sums_m[passed - 1] + ground_m
            moments_m[passed] = moments_m[passed - 1] + ground_m * (passed - first)
        tenth = (samples.last[p] - first) // 10
        near, far = first + tenth, samples.last[p] - tenth
        total_m = sums_m[far] - sums_m[max(near - 1, first)]
        mean_m[p] = height_m[first] + total_m / (far - near + 1)
    return sums_m, moments_m, mean_m


@formula
def _fitted_m(
    sums_m: Floats, moments_m: Floats, first: int, start: float, end: float, at: float
) -> float:
    """The height at step `at` of the least-squares line through the samples around a stretch.

    The two outer samples weigh half, which is the mean of the sums with and without them.
    """
    near, far = int(start + INDEX_ROUNDING), math.ceil(end - INDEX_ROUNDING)
    outside, inside, stop = first + max(near - 1, 0), first + near, first + far
    total_m = (sums_m[stop] - sums_m[outside]) + (sums_m[stop - 1] - sums_m[inside])
    moment_m = (moments_m[stop] - moments_m[outside]) + (moments_m[stop - 1] - moments_m[inside])
    length, middle = float(far - near), 0.5 * (near + far)
    slope = 12.0 * (moment_m - middle * total_m) / (length * length + 2.0)
    return 0.5 * (total_m + slope * (at - middle)) / length


@formula
def _rx_fit_start(stretch: _Stretch, p: int) -> float:
    is_open = stretch.seen[p].tx == stretch.steps[p]
    return stretch.start[p] if is_open else stretch.steps[p] - 0.9 * stretch.seen[p].rx


@kernel
def _fits_m(sums_m: Floats, moments_m: Floats, first: Integers, stretch: _Stretch) -> Floats:
    """Two rows: the fitted ground under each antenna, over that at the mast's foot."""
    fits_m, (steps, seen, start, end) = np.empty((2, len(first))), stretch
    for p in range(len(first)):
        tx_end = end[p] if seen[p].tx == steps[p] else 0.9 * seen[p].tx
        fits_m[0, p] = _fitted_m(sums_m, moments_m, first[p], start[p], tx_end, 0.0)
        rx_start = _rx_fit_start(stretch, p)
        fits_m[1, p] = _fitted_m(sums_m, moments_m, first[p], rx_start, end[p], float(steps[p]))
    return fits_m


@kernel
def _refit_near_the_receiver(
    samples: Samples, sums_m: Floats, moments_m: Floats, stretch: _Stretch, last: int, fit_m: Floats
) -> None:
    """Where the fit lies within the `last` points, which a short profile has without a gap."""
    for p in range(len(fit_m)):
        start, count = _rx_fit_start(stretch, p), samples.last[p] - samples.first[p]
        if start >= stretch.steps[p] - last:
            shift = stretch.steps[p] - count
            ends = start - shift, stretch.end[p] - shift
            fit_m[p] = _fitted_m(
                sums_m, moments_m, samples.first[p], ends[0], ends[1], float(count)
            )


@kernel
def _record_terminals(
    samples: Samples, stretch: _Stretch, range_m: Floats, fits_m: Floats, found: Records
) -> None:
    """Δh, the effective heights, and the horizons as the profile shows them."""
    height_m, (steps, seen, start, end) = samples.height_m, stretch
    for p in range(len(found)):
        path, first, last = found[p], samples.first[p], samples.last[p]
        tx_steps, rx_steps, step_m = seen[p].tx, seen[p].rx, found[p].distance_m / steps[p]
        path.irregularity_m = range_m[p] / roughness_share((end[p] - start[p]) * step_m)
        tx_fit_m, rx_fit_m = fits_m[0, p], fits_m[1, p]
        rx_ground_m = height_m[last] - height_m[first]
        path.tx_effective_m = samples.tx_height_m + max(-tx_fit_m, 0.0)
        path.rx_height_m = rx_height_over_m(samples, height_m[last])
        path.rx_effective_m = path.rx_height_m + max(rx_ground_m - rx_fit_m, 0.0)

        path.tx_horizon_m, path.rx_horizon_m = tx_steps * step_m, rx_steps * step_m
        tx_rise_m = seen[p].tx_ground_m - height_m[first] - samples.tx_height_m
        rx_rise_m = seen[p].rx_ground_m - height_m[last] - path.rx_height_m
        bulge = 0.5 / path.radius_m
        path.tx_angle_rad = tx_rise_m / path.tx_horizon_m - bulge * path.tx_horizon_m
        path.rx_angle_rad = rx_rise_m / path.rx_horizon_m - bulge * path.rx_horizon_m


@formula
def _open_horizon(height_m: float, radius_m: float, irregularity_m: float) -> tuple[float, float]:
    """The distance and angle of the horizon that terrain of this irregularity would give."""
    smooth_m = math.sqrt(2.0 * height_m * radius_m)
    shortening = exp(0.07 * math.sqrt(irregularity_m / max(height_m, 5.0)))
    angle_rad = (0.65 * irregularity_m * (shortening - 1.0) - 2.0 * height_m) / smooth_m
    return smooth_m / shortening, angle_rad


@kernel
def _estimate_open_horizons(is_open: Booleans, found: Records) -> None:
    """Antennas that see each other are raised, if need be, until their horizons meet."""
    for p in range(len(found)):
        if is_open[p]:
            path = found[p]
            ground = path.radius_m, path.irregularity_m
            tx = _open_horizon(path.tx_effective_m, *ground)
            rx = _open_horizon(path.rx_effective_m, *ground)
            shortfall = path.distance_m / (tx[0] + rx[0])
            if shortfall > 1.0:
                path.tx_effective_m *= shortfall * shortfall
                path.rx_effective_m *= shortfall * shortfall
                tx = _open_horizon(path.tx_effective_m, *ground)
                rx = _open_horizon(path.rx_effective_m, *ground)
            path.tx_horizon_m, path.tx_angle_rad = tx
            path.rx_horizon_m, path.rx_angle_rad = rx
