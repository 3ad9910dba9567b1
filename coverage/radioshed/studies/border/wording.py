"""The summary of `border` in words, for terminal and report alike."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from radioshed.report.columns import Column

STATION_COLUMNS = (
    Column("name", "Station"),
    Column("verdict", "Verdict"),
    Column("erp_dbw", "ERP, dBW", 2),
    Column("highest_erp_dbw", "Highest ERP, dBW", 2),
    Column("highest_eirp_dbm", "Highest EIRP, dBm", 2),
    Column("change_db", "Change, dB", 2),
    Column("limited_by", "Limited by"),
)


def verdict_count(summary: Mapping[str, Any]) -> str:
    counts = Counter(row["verdict"] for row in summary["stations"])
    return "stations: " + ", ".join(
        f"{counts[word]} {word}" for word in ("pass", "fail", "incomplete")
    )


def deciding_tiles(summary: Mapping[str, Any]) -> str:
    return ", ".join(
        sorted({name for row in summary["stations"] for name in row["deciding_tiles"]})
    )
