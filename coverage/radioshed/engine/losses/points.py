"""A station's losses at points, each on a profile of its own: those of the `exact` map."""

import hashlib
import itertools

import numpy as np

from radioshed.arrays import Floats
from radioshed.engine.losses.tracing import Surroundings, Tracer
from radioshed.engine.store import Store, key_of
from radioshed.geo.polar import Polar
from radioshed.models.base import Bands


def bands_at_points(
    around: Surroundings, polar: Polar, height_m: Floats | None, store: Store | None
) -> Bands:
    """NaN where a path lacks terrain. Receivers of one height should lie together."""
    if store is None:
        return _traced(around, polar, height_m)
    places = np.array([*polar] if height_m is None else [*polar, height_m])
    key = key_of(__name__, around.identity, hashlib.sha256(places.tobytes()).hexdigest())
    if (bands := store.get(key, around.prediction.bands)) is None:
        bands = _traced(around, polar, height_m)
        around.terrain.check_unchanged()
        store.put(key, bands)
    return bands


def _traced(around: Surroundings, polar: Polar, height_m: Floats | None) -> Bands:
    tracer, parts = Tracer(around), []
    if height_m is None:
        return tracer.exact(*polar)
    starts = np.flatnonzero(np.diff(height_m, prepend=np.inf)).tolist()
    for start, stop in itertools.pairwise([*starts, len(height_m)]):
        prediction = around.prediction.varied({"rx_height_m": float(height_m[start])})
        parts.append(tracer.with_prediction(prediction).exact(*polar.chosen(slice(start, stop))))
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
