"""The GeoPackage of a run."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from radioshed.geo.geodesy import project
from radioshed.geo.grid import Grid, Window
from radioshed.io.codes import SERVED
from radioshed.io.contours import trace_contours
from radioshed.io.geotiff import TileFolder
from radioshed.io.gpkg_tables import write_features, writing
from radioshed.io.layers import RASTER_LAYERS
from radioshed.io.mosaics import mosaic_of_tiles
from radioshed.io.pixel_polygons import Traced, trace_class

# Columns that must stay text when no row has a value.
_OPTIONAL_TEXT = {"sfn", "verdict", "worst_existing_interferer", "worst_point", "worst_victim"}


def write_geopackage(
    path: Path,
    grid: Grid,
    tiles: TileFolder,
    windows: Sequence[Window],
    transmitters: Sequence[Mapping[str, Any]],
    thresholds_dbuvm: Sequence[float],
    levels_dbuvm: Sequence[float],
) -> None:
    """Write the stations, and the service area and contours that the tiles hold."""
    service, field = (
        mosaic_of_tiles(tiles, name, RASTER_LAYERS[name], grid, windows)
        for name in ("service_area", "field_strength")
    )
    columns = {key: [row[key] for row in transmitters] for key in transmitters[0]}
    lon, lat = np.array(columns["lon"]), np.array(columns["lat"])
    points = shapely.points(*project(grid.crs, lon, lat, grid.centre_lon))
    write_layer(path, grid, "transmitters", "Point", points, columns)

    if thresholds_dbuvm:
        values = service_columns(thresholds_dbuvm)
        polygons = ((each, values) for each in trace_class(service, SERVED, tiles.folder))
        write_traced(path, grid, "service_area", "Polygon", list(values), polygons)

    lines = ((each, {"level_dbuvm": level}) for level, each in trace_contours(field, levels_dbuvm))
    write_traced(path, grid, "contours", "LineString", ["level_dbuvm"], lines)


def service_columns(thresholds_dbuvm: Iterable[float]) -> dict[str, float]:
    """The threshold is left empty if it varies with frequency."""
    first, *others = set(thresholds_dbuvm)
    return {"threshold_dbuvm": np.nan if others else first}


def write_traced(
    path: Path,
    grid: Grid,
    name: str,
    kind: str,
    columns: Sequence[str],
    batches: Iterable[tuple[Traced, Mapping[str, Any]]],
) -> None:
    """Add a layer batch by batch, each with its numbers for the columns."""
    with writing(path) as database:
        types = dict.fromkeys(columns, np.dtype(float))
        write_features(database, name, kind, grid.crs, types, batches)


def write_layer(
    path: Path, grid: Grid, name: str, kind: str, shapes: Any, columns: Mapping[str, Any]
) -> None:
    """Add a layer that is in memory, or replace the one of that name."""
    values = {column: _column(column, cells) for column, cells in columns.items()}
    types = {column: cells.dtype for column, cells in values.items()}
    with writing(path) as database:
        write_features(database, name, kind, grid.crs, types, [(np.asarray(shapes), values)])


def _column(name: str, values: Any) -> np.ndarray:
    """A column as an array. In a column of numbers None becomes NaN, which is stored as NULL."""
    if isinstance(values, np.ndarray):
        return values
    if name in _OPTIONAL_TEXT or any(isinstance(value, str) for value in values):
        return np.array(values, object)
    return np.array([np.nan if value is None else value for value in values])
