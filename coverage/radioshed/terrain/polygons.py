"""An area given as polygons: an outline to map within, or the sea."""

import functools
import threading
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from radioshed.arrays import Booleans, Floats
from radioshed.caches import check_digest, file_hash
from radioshed.errors import InputError
from radioshed.geo.geodesy import GEOD, Box, geocentric_m, near_longitude
from radioshed.terrain.vector_files import (
    EDGE_DEG,
    Features,
    file_parts,
    in_the_world,
    read_features,
)

_VECTOR_SUFFIXES = (".shp", ".gpkg", ".json", ".geojson", ".fgb", ".kml", ".gml", ".tab", ".zip")
_lock = threading.Lock()  # a prepared geometry builds its index when first asked


@dataclass(frozen=True)
class Polygons:
    """A polygon file or a box in degrees. Small: each process reads the file for itself."""

    source: str | Box
    digest: str

    @classmethod
    def from_file(cls, path: str) -> "Polygons":
        polygons = cls(path, vector_digest(path))
        _shape(polygons)
        return polygons

    @classmethod
    def from_box(cls, box: Box) -> "Polygons":
        return cls(box, repr(box))

    @property
    def shape(self) -> shapely.Geometry:
        """One prepared geometry in degrees, cut at the antimeridian. Threads must copy it."""
        return _shape(self)

    @property
    def outline(self) -> tuple[Floats, Floats]:
        """Longitude and latitude of every vertex."""
        lon, lat = shapely.get_coordinates(_shape(self)).T
        return lon, lat

    def relation_to(self, lon: Floats, lat: Floats) -> tuple[bool, bool]:
        """Whether the area meets the polygon with these vertices, and whether it holds it."""
        other = in_the_world(shapely.make_valid(shapely.Polygon(np.column_stack([lon, lat]))))
        with _lock:
            return _shape(self).intersects(other), _shape(self).contains(other)

    def contains(self, lon: Floats, lat: Floats) -> Booleans:
        """Which of these points lie inside; quick where they all lie on one side."""
        inside = np.zeros(np.shape(lon), bool)
        if not inside.size:
            return inside
        lon = near_longitude(lon, 0.0)
        around = shapely.box(lon.min() - 1e-9, lat.min() - 1e-9, lon.max() + 1e-9, lat.max() + 1e-9)
        with _lock:
            shape = _shape(self)
            if shape.contains_properly(around):
                return ~inside
            return shapely.intersects_xy(shape, lon, lat) if shape.intersects(around) else inside

    def distance_km(self, lon: Floats, lat: Floats) -> Floats:
        """0 inside; else to the nearest vertex, which is within 1 km of the nearest point."""
        from scipy.spatial import KDTree

        edge_lon, edge_lat = self.outline
        _, nearest = KDTree(geocentric_m(edge_lon, edge_lat)).query(geocentric_m(lon, lat))
        distance_m = GEOD.inv(lon, lat, edge_lon[nearest], edge_lat[nearest])[2]
        return np.where(self.contains(lon, lat), 0.0, distance_m / 1000.0)


def is_vector_file(path: str) -> bool:
    return path.lower().endswith(_VECTOR_SUFFIXES)


def vector_digest(path: str) -> str:
    """Of a file's content, and that of the files that belong to it."""
    return "+".join(map(file_hash, file_parts(path)))


def read_areas(path: str, fields: Sequence[str]) -> tuple[np.ndarray, list[Floats]]:
    """Each polygon of a file, in degrees, and its number in each field; NaN for a blank."""
    features = read_features(path)
    return features.polygons, [_numbers(features, name, path)[features.owners] for name in fields]


@functools.lru_cache(maxsize=8)
def _shape(polygons: Polygons) -> shapely.Geometry:
    if isinstance(polygons.source, str):
        shape = shapely.union_all(read_features(polygons.source).polygons)
        check_digest(polygons.source, vector_digest(polygons.source), polygons.digest)
    else:
        west, south, east, north = polygons.source
        box = shapely.box(west, south, east + 360.0 if east < west else east, north)
        shape = in_the_world(shapely.segmentize(box, EDGE_DEG))
    shapely.prepare(shape)
    return shape


def _numbers(features: Features, name: str, path: str) -> Floats:
    if (cells := features.field(name)) is None:
        raise features.no_field(name, path)
    try:
        return np.array([np.nan if cell in (None, "") else float(cell) for cell in cells])
    except (TypeError, ValueError) as error:
        raise InputError(f"{path}: field {name!r} must hold numbers ({error}).") from None
