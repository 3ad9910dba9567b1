"""A run's own error: its losses against whole profiles, on a fixed sample of pixels."""

import numpy as np

from radioshed.job.stored_map import StoredMap


def self_check(stored: StoredMap) -> dict[str, float] | None:
    """Pools the errors of all wanted stations."""
    error_db = np.sort(np.concatenate([stored.errors_db(station) for station in stored.wanted]))
    if not len(error_db):
        return None
    median_db, p95_db, p99_db = np.percentile(np.abs(error_db), [50, 95, 99]).round(3).tolist()
    mean_db = round(float(error_db.mean()), 3)
    sizes = {"median_db": median_db, "p95_db": p95_db, "p99_db": p99_db}
    return {"pixels": len(error_db), **sizes, "mean_db": mean_db}
