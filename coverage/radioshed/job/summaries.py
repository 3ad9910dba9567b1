"""What the summaries of the commands on a scenario have in common."""

import math
import platform
import sys
from datetime import UTC, datetime
from typing import Any

import pyproj
import rasterio

from radioshed.io.folder import summary_head
from radioshed.scenario.scenario import Scenario
from radioshed.version import __version__

Summary = dict[str, Any]


def summary_of(command: str, scenario: Scenario, findings: Summary) -> Summary:
    return {
        **summary_head(command),
        "name": scenario.name,
        **findings,
        "scenario": scenario.model_dump(mode="json", exclude_none=True),
        "versions": versions(),
    }


def today() -> str:
    return datetime.now(UTC).date().isoformat()


def versions() -> dict[str, str]:
    return {
        "radioshed": __version__,
        "python": platform.python_version(),
        **{name: sys.modules[name].__version__ for name in ("numpy", "numba", "dask")},
        "gdal": rasterio.__gdal_version__,
        "proj": pyproj.proj_version_str,
    }


def rounded(value: float, decimals: int = 3) -> float | None:
    """None for what JSON cannot hold."""
    return round(float(value), decimals) + 0.0 if math.isfinite(value) else None
