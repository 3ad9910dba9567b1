"""Shapes in longitude and latitude, as GeoJSON and KML require.

GDAL's RFC 7946 mode makes the standard job with GeoJSON 34 % longer (benchmarks/libraries.py).
"""

from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from radioshed.geo.geodesy import metres_per_unit, near_longitude, unproject
from radioshed.geo.overlaps import polygons_of

_STRAIGHT_M = 1000.0  # an edge no longer than this strays by centimetres in degrees
_DECIMALS = 7  # a centimetre
_WORLD = shapely.box(-180.0, -90.0, 180.0, 90.0)


def in_degrees(shapes: np.ndarray, crs: str) -> np.ndarray:
    """From -180 to 180, cut at the antimeridian, with outer rings anticlockwise (RFC 7946)."""
    shapes = shapely.segmentize(shapes, _STRAIGHT_M / metres_per_unit(crs))
    xy = shapely.get_coordinates(shapes)
    lon, lat = unproject(crs, *xy.T)
    moved = shapely.set_coordinates(shapes.copy(), np.column_stack([near_longitude(lon, 0), lat]))
    west, _, east, _ = shapely.bounds(moved).T
    for at in np.flatnonzero((east - west > 180.0) & (shapely.get_dimensions(moved) > 0)):
        moved[at] = _cut_shape(moved[at])
    moved = shapely.transform(moved, lambda points: points.round(_DECIMALS))
    for at in np.flatnonzero((shapely.get_dimensions(moved) == 2) & ~shapely.is_valid(moved)):
        moved[at] = _repaired(moved[at])
    return shapely.orient_polygons(moved)


def _repaired(shape: shapely.Geometry) -> shapely.MultiPolygon:
    return shapely.MultiPolygon(list(polygons_of(shapely.make_valid(shape, method="structure"))))


def _cut_shape(shape: Any) -> shapely.Geometry:
    """Cut a line or polygon where its longitudes jump between 180 and -180."""
    if isinstance(shape, shapely.LineString):
        pieces = shapely.get_parts(_split_at_antimeridian(shapely.LineString(_unwrapped(shape))))
        return shapely.MultiLineString(list(pieces[shapely.length(pieces) > 0.0]))
    polygons = []
    for polygon in shapely.get_parts(shape):
        outer, *holes = map(_inside_of, shapely.get_rings(polygon))
        polygons += list(polygons_of(outer - shapely.union_all(holes)))
    return shapely.MultiPolygon(polygons)


def _inside_of(ring: shapely.LinearRing) -> shapely.Geometry:
    points = _unwrapped(ring)
    (first, lat), (last, _) = points[0], points[-1]
    if abs(last - first) > 180.0:  # it goes round a pole
        pole = np.copysign(90.0, lat)
        points = np.vstack([points, (last, pole), (first, pole)])
    pieces = _split_at_antimeridian(_repaired(shapely.Polygon(points)))
    return shapely.union_all(polygons_of(pieces), grid_size=10.0**-_DECIMALS)


def _unwrapped(line: shapely.Geometry) -> np.ndarray:
    points = shapely.get_coordinates(line)
    points[:, 0] = np.unwrap(points[:, 0], period=360.0)
    return points


def _split_at_antimeridian(shape: shapely.Geometry) -> np.ndarray:
    """The pieces in each turn of the globe, moved into the one from -180 to 180."""
    west, _, east, _ = np.nan_to_num(shape.bounds)
    turns = range(round(west / 360.0), round(east / 360.0) + 1)
    return np.array([translate(shape, -360.0 * turn) & _WORLD for turn in turns])
