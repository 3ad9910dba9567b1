"""Rows of a summary as a table, for the terminal and the report alike."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

Row = Mapping[str, Any]


class Column(NamedTuple):
    key: str
    heading: str
    decimals: int = 0


BORDER_COLUMNS = (
    Column("name", "Neighbour"),
    Column("verdict", "Verdict"),
    Column("p1546_dbuvm", "By P.1546, dBµV/m", 1),
    Column("scenario_dbuvm", "By the model, dBµV/m", 1),
    Column("trigger_dbuvm", "Limit, dBµV/m", 2),
    Column("azimuth_deg", "Azimuth, °"),
    Column("distance_km", "km", 1),
)


def filled(columns: Sequence[Column], rows: Sequence[Row]) -> list[Column]:
    """Those that have a value in some row."""
    return [column for column in columns if any(row[column.key] is not None for row in rows)]
