"""Millington's method on profiles and along radials, from a table of each ground's curve.

With A the attenuation of one ground and b the distance of each change of ground, the forward
sum is A_last(d) + Σ [A_before(b) - A_after(b)], and the reverse sum is
A_first(d) + Σ [A_after(d - b) - A_before(d - b)]. Ground changes halfway between samples.
"""

import functools
import math

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.jit.compiled import formula, kernel
from radioshed.jit.elementary import log
from radioshed.models.paths import Samples
from radioshed.physics.ground import GroundConstants
from radioshed.physics.ground_wave import FARTHEST_KM, Link, attenuation_db

NEAREST_KM = 0.001
_NODES_PER_DECADE = 300
_NODE_COUNT = round(_NODES_PER_DECADE * math.log10(FARTHEST_KM / NEAREST_KM)) + 2
# Sums of whole quanta are exact, so no bit depends on their order or on a radial's length.
_QUANTA_PER_DB = 2.0**20
_CHANGES_WORTH_A_TRANSFORM = 100  # for each ground


def mixed_attenuation_db(
    samples: Samples, link: Link, grounds: list[GroundConstants], ground: Integers
) -> Floats:
    """The attenuation of each path; `ground` is each sample's place in `grounds`."""
    curves_db = np.array([_curve_db(link, constants) for constants in grounds])
    if not samples.per_radial:
        return _of_profiles(samples.distance_km, samples.first, samples.last, ground, curves_db)
    ground = ground.reshape(-1, samples.per_radial)
    at_half_steps = _at_half_steps(curves_db, samples.distance_km[1], samples.per_radial)
    at_samples, between = at_half_steps[:, ::2].copy(), at_half_steps[:, 1::2].copy()
    changes = np.count_nonzero(ground[:, 1:] != ground[:, :-1], axis=1)
    is_busy = changes > _CHANGES_WORTH_A_TRANSFORM * len(grounds)
    both_ways = _sweep(ground, at_samples, between, is_busy)
    if is_busy.any():
        both_ways[is_busy, 1:] += _reverse_sums(ground[is_busy], between)
    return (both_ways[:, samples.first_receiver :] * (0.5 / _QUANTA_PER_DB)).ravel()


@functools.lru_cache(maxsize=2048)
def _curve_db(link: Link, ground: GroundConstants) -> Floats:
    distance_km = NEAREST_KM * 10.0 ** (np.arange(_NODE_COUNT) / _NODES_PER_DECADE)
    return attenuation_db(link, *ground, distance_km)


@formula
def _read_db(curves_db: Floats, ground: int, distance_km: float) -> float:
    place = log(max(distance_km / NEAREST_KM, 1.0)) * (_NODES_PER_DECADE / math.log(10.0))
    node = min(int(place), _NODE_COUNT - 2)
    below_db = curves_db[ground, node]
    return below_db + (place - node) * (curves_db[ground, node + 1] - below_db)


@kernel
def _of_profiles(
    distance_km: Floats, first: Integers, last: Integers, ground: Integers, curves_db: Floats
) -> Floats:
    result_db = np.empty(len(first))
    for p in range(len(first)):
        length_km = distance_km[last[p]]
        total_db = _read_db(curves_db, ground[first[p]], length_km)
        total_db += _read_db(curves_db, ground[last[p]], length_km)
        for i in range(first[p], last[p]):
            before, after = ground[i], ground[i + 1]
            if before != after:
                out_km = 0.5 * (distance_km[i] + distance_km[i + 1])
                total_db += _read_db(curves_db, before, out_km) - _read_db(curves_db, after, out_km)
                total_db += _read_db(curves_db, after, length_km - out_km)
                total_db -= _read_db(curves_db, before, length_km - out_km)
        result_db[p] = 0.5 * total_db
    return result_db


@kernel
def _at_half_steps(curves_db: Floats, step_km: float, count: int) -> Floats:
    quanta = np.empty((len(curves_db), 2 * count))
    for ground in range(len(curves_db)):
        for i in range(2 * count):
            quanta[ground, i] = np.rint(
                _read_db(curves_db, ground, 0.5 * i * step_km) * _QUANTA_PER_DB
            )
    return quanta


@kernel
def _sweep(ground: Integers, at_samples: Floats, between: Floats, is_busy: np.ndarray) -> Floats:
    """Both sums together at each sample, less the changes in a busy radial's reverse sum."""
    radials, count = ground.shape
    total = np.zeros((radials, count))
    for r in range(radials):
        forward = 0.0
        for i in range(1, count):
            before, after = ground[r, i - 1], ground[r, i]
            if before != after:
                forward += between[before, i - 1] - between[after, i - 1]
                if not is_busy[r]:
                    beyond, gained, lost = total[r, i:], between[after], between[before]
                    for k in range(len(beyond)):
                        beyond[k] += gained[k] - lost[k]
            total[r, i] += forward + at_samples[after, i] + at_samples[ground[r, 0], i]
    return total


def _reverse_sums(ground: Integers, between: Floats) -> Floats:
    """The changes' part of the reverse sum: each ground's edges convolved with its curve."""
    from scipy.fft import irfft, next_fast_len, rfft

    count = ground.shape[1] - 1
    size = next_fast_len(2 * count, real=True)
    spectrum = sum(
        rfft(np.diff((ground == number).astype(np.float64)), size) * rfft(curve[:count], size)
        for number, curve in enumerate(between)
    )
    return np.rint(irfft(spectrum, size)[:, :count])
