"""Rows of a summary as a table, or as a layer of points."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from radioshed.geo.geodesy import project
from radioshed.geo.grid import Grid
from radioshed.io.geopackage import write_layer
from radioshed.io.tables.writing import write_csv

Row = Mapping[str, Any]


def _columns(rows: Sequence[Row]) -> dict[str, list]:
    """Lists become text. A table without rows still has a header."""
    return {
        key: ["; ".join(row[key]) if isinstance(row[key], list) else row[key] for row in rows]
        for key in (rows[0] if rows else ("name", "lat", "lon"))
    }


def write_table(path: Path, rows: Sequence[Row]) -> None:
    columns = _columns(rows)
    write_csv(path, list(columns), zip(*columns.values(), strict=True))


def write_points(path: Path, grid: Grid, name: str, rows: Sequence[Row]) -> None:
    columns = _columns(rows)
    lon, lat = np.array(columns["lon"]), np.array(columns["lat"])
    points = shapely.points(np.column_stack(project(grid.crs, lon, lat, grid.centre_lon)))
    write_layer(path, grid, name, "Point", points, columns)
