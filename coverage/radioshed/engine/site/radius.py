"""`radius_km = "auto"`: how far a station's service goes."""

import math

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.engine.losses.tracing import Surroundings, Tracer
from radioshed.engine.store import Store, key_of, remembered
from radioshed.models.paths import FIRST_RECEIVER
from radioshed.terrain.sampling import Lines

FIRST_PROBE_M = 4000.0
_PROBE_RADIALS = 720
_SAMPLES_AT_ONCE = 72_000
_LOOK_STEPS = 32  # between the samples that find where the terrain ends


def farthest_served_m(
    around: Surroundings, from_m: float, greatest_loss_db: float, store: Store | None
) -> float:
    """The last distance from `from_m` to the radius, on a sparse fan, whose loss is small enough.

    0 if there is none.
    """
    key = key_of(__name__, around.identity, from_m, greatest_loss_db)
    return remembered(store, key, lambda: _probe_m(Tracer(around), from_m, greatest_loss_db))


def _probe_m(tracer: Tracer, from_m: float, greatest_loss_db: float) -> float:
    step_m, radius_m = float(tracer.around.terrain.step_m), tracer.around.radius_m
    size = max(math.floor(radius_m / step_m), FIRST_RECEIVER) + 1
    first, farthest = max(math.floor(from_m / step_m), FIRST_RECEIVER), 0
    turn_deg = np.linspace(0, 360, _PROBE_RADIALS, endpoint=False)
    lengths = _lengths_on_terrain(tracer, turn_deg, size)
    waiting = np.argsort(-lengths, kind="stable")  # the longest can settle it for the others
    while len(waiting := waiting[lengths[waiting] > first]):
        length = int(lengths[waiting[0]])
        own, waiting = np.split(waiting, [max(_SAMPLES_AT_ONCE // length, 1)])
        lines = Lines(turn_deg[own], np.full(len(own), step_m), np.full(len(own), length))
        loss_db = tracer.predict(*tracer.radials(lines, first))["basic_loss_db"]
        if len(
            served := np.flatnonzero((loss_db.reshape(len(own), -1) <= greatest_loss_db).any(0))
        ):
            farthest = first + int(served[-1])
            first = farthest + 1
    return farthest * step_m


def _lengths_on_terrain(tracer: Tracer, azimuth_deg: Floats, size: int) -> Integers:
    """In samples; no radial has terrain beyond its length."""
    shape = count, coarse = len(azimuth_deg), (size - 1) // _LOOK_STEPS + 1
    steps_m = np.full(count, float(_LOOK_STEPS * tracer.around.terrain.step_m))
    _, is_missing = tracer.sample(Lines(azimuth_deg, steps_m, np.full(count, coarse)))
    if is_missing is None:
        return np.full(count, size)
    is_missing = is_missing.reshape(shape)
    return np.where(is_missing.any(axis=1), _LOOK_STEPS * is_missing.argmax(axis=1), size)


def settled_radius_m(served_m: float, probed_m: float, greatest_m: float) -> float | None:
    """The radius to map, or None while the probe has not seen twice as far as the service."""
    if served_m > probed_m / 2.0 and probed_m < greatest_m:
        return None
    return min(1000.0 * math.ceil(1.1 * served_m / 1000.0 + 0.5), greatest_m)
