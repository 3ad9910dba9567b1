"""Polygons in degrees as a further layer of a GeoPackage."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from radioshed.geo.geodesy import LONLAT, project, unproject
from radioshed.geo.grid import Grid
from radioshed.geo.overlaps import polygons_of
from radioshed.io.geopackage import write_layer


def write_polygons(
    path: Path, grid: Grid, name: str, shapes: list[shapely.Geometry], columns: dict[str, Any]
) -> None:
    """Add a layer of polygons in degrees; in the grid's CRS, if that can show them all."""
    whole = np.array([shapely.MultiPolygon(list(polygons_of(shape))) for shape in shapes])
    lon, lat = shapely.get_coordinates(whole).T
    x, y = project(grid.crs, lon, lat, grid.centre_lon)
    if np.allclose(unproject(grid.crs, x, y)[1], lat, rtol=0.0, atol=1e-5):
        whole = shapely.set_coordinates(whole, np.column_stack([x, y]))
    else:
        grid = Grid(LONLAT, grid.resolution_m)
    write_layer(path, grid, name, "MultiPolygon", whole, columns)
