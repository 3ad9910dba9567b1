"""A run's own error: the fan's loss against a profile of its own, on a fixed sample of pixels."""

import numpy as np

from radioshed.engine.losses.sectors import CHECKED_ERRORS
from radioshed.studies.coverage.plan import Plan

_MOST_STATIONS = 30
_POOR_P95_DB = 5.0  # about the spread of a field over locations


def self_check(plan: Plan) -> dict[str, float] | None:
    """Pools the errors that the sectors found on their sample."""
    stations = sorted(plan.wanted, key=lambda station: station.name)
    entries = [
        plan.job.store.get(sector.key, [CHECKED_ERRORS])
        for station in stations[:: -(-len(stations) // _MOST_STATIONS)]
        for sector in plan.wanted[station]
    ]
    error_db = np.concatenate([np.empty(0), *(e[CHECKED_ERRORS] for e in entries if e)])
    found = _statistics(np.sort(error_db))
    if found and found["p95_db"] > _POOR_P95_DB:
        plan.notes.warn(
            "coarse_fan",
            f"One pixel in twenty is over {found['p95_db']:.1f} dB from its own profile's "
            'loss. Set propagation.precision = "refined" or "exact".',
        )
    return found


def _statistics(error_db: np.ndarray) -> dict[str, float] | None:
    if not len(error_db):
        return None
    median_db, p95_db, p99_db = np.percentile(np.abs(error_db), [50, 95, 99]).round(3).tolist()
    mean_db = round(float(error_db.mean()), 3)
    sizes = {"median_db": median_db, "p95_db": p95_db, "p99_db": p99_db}
    return {"pixels": len(error_db), **sizes, "mean_db": mean_db}
