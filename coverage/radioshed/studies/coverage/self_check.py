"""A run's own error: the fan's loss against a profile of its own, on a fixed sample of pixels."""

from pathlib import Path
from typing import Any

import numpy as np

from radioshed.engine.losses.sectors import CHECKED_ERRORS
from radioshed.job.map_plan import Plan

_MOST_STATIONS = 30
_POOR_P95_DB = 5.0  # about the spread of a field over locations


class SelfCheck:
    """Pools the errors that the sectors found on their sample."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    @property
    def files(self) -> list[str]:
        return []

    def finish(self, folder: Path, summary: dict[str, Any]) -> None:
        plan, store = self._plan, self._plan.study.store
        assert store is not None
        stations = sorted(plan.mapped, key=lambda station: station.name)
        entries = [
            store.get(sector.key, [CHECKED_ERRORS])
            for station in stations[:: -(-len(stations) // _MOST_STATIONS)]
            for sector in plan.sectors[station.id]
        ]
        error_db = np.concatenate([np.empty(0), *(e[CHECKED_ERRORS] for e in entries if e)])
        summary["precision_check"] = found = _statistics(np.sort(error_db))
        if found and found["p95_db"] > _POOR_P95_DB:
            plan.notes.warn(
                "coarse_fan",
                f"One pixel in twenty is over {found['p95_db']:.1f} dB from its own profile's "
                'loss. Set propagation.precision = "refined" or "exact".',
            )


def _statistics(error_db: np.ndarray) -> dict[str, float] | None:
    if not len(error_db):
        return None
    median_db, p95_db, p99_db = np.percentile(np.abs(error_db), [50, 95, 99]).round(3).tolist()
    mean_db = round(float(error_db.mean()), 3)
    sizes = {"median_db": median_db, "p95_db": p95_db, "p99_db": p99_db}
    return {"pixels": len(error_db), **sizes, "mean_db": mean_db}
