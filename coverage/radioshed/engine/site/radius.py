"""`radius_km = "auto"`: how far a station's service goes."""

import math

import numpy as np

from radioshed.engine.losses.tracing import Surroundings, Tracer
from radioshed.engine.store import Store, key_of, remembered

FIRST_PROBE_M = 4000.0
_PROBE_RADIALS = 720
_RADIALS_AT_ONCE = 60


def farthest_served_m(around: Surroundings, greatest_loss_db: float, store: Store | None) -> float:
    """The last distance within the radius, on a sparse fan, whose loss is small enough."""

    def probe() -> float:
        step_m, farthest = around.terrain.step_m, 0
        counts = np.full(_RADIALS_AT_ONCE, max(math.floor(around.radius_m / step_m), 4) + 1)
        for azimuth_deg in np.linspace(0, 360, _PROBE_RADIALS, False).reshape(-1, _RADIALS_AT_ONCE):
            loss_db = Tracer(around).swept(azimuth_deg, counts)["basic_loss_db"]
            farthest = np.flatnonzero((loss_db <= greatest_loss_db).any(axis=0)).max(
                initial=farthest
            )
        return float(farthest * step_m)

    return remembered(store, key_of(__name__, around.identity, greatest_loss_db), probe)


def settled_radius_m(served_m: float, probed_m: float, greatest_m: float) -> float | None:
    """The radius to map, or None while the probe has not seen twice as far as the service."""
    if served_m > probed_m / 2.0 and probed_m < greatest_m:
        return None
    return min(1000.0 * math.ceil(1.1 * served_m / 1000.0 + 0.5), greatest_m)
