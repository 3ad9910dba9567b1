"""Positions on WGS 84, and the plane around a station on which radials are straight."""

import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyproj

from radioshed.arrays import Floats
from radioshed.errors import InputError

GEOD = pyproj.Geod(ellps="WGS84")
LONLAT = "EPSG:4326"
METRES_PER_DEGREE = 111_320.0
Box = tuple[float, float, float, float]  # west, south, east, north


@functools.lru_cache(maxsize=256)
def crs_of(name: str) -> pyproj.CRS:
    return pyproj.CRS.from_user_input(name)


def check_crs(name: str, origin: str) -> str:
    """The name, if it is that of a geographic or projected CRS."""
    try:
        if crs_of(name).is_geographic or crs_of(name).is_projected:
            return name
    except pyproj.exceptions.CRSError:
        pass
    raise InputError(f'{origin}: {name!r:.80} is not a known map CRS. Give one like "EPSG:32633".')


@functools.lru_cache(maxsize=256)
def transformer(source: str, target: str) -> pyproj.Transformer:
    """Easting or longitude first. pyproj keeps a copy for each thread."""
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


def metres_per_unit(crs: str) -> float:
    """The length of one unit of a CRS's axes; for angles, along a meridian."""
    factor = crs_of(crs).axis_info[0].unit_conversion_factor
    return math.degrees(factor) * METRES_PER_DEGREE if crs_of(crs).is_geographic else factor


def near_longitude(lon: Floats, centre_lon: float) -> Floats:
    """The same meridians, counted so that they do not jump near `centre_lon`."""
    return lon - 360.0 * np.round((lon - centre_lon) / 360.0)


def project(crs: str, lon: Floats, lat: Floats, centre_lon: float) -> tuple[Floats, Floats]:
    """Positions in a CRS; one in degrees runs on past the antimeridian near `centre_lon`."""
    x, y = (lon, lat) if crs == LONLAT else transformer(LONLAT, crs).transform(lon, lat)
    if crs_of(crs).is_geographic:
        with np.errstate(invalid="ignore"):
            x = near_longitude(np.asarray(x), centre_lon)
    return x, y


def unproject(crs: str, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Longitude and latitude of positions in a CRS."""
    return (x, y) if crs == LONLAT else transformer(crs, LONLAT).transform(x, y)


def lonlat_box(crs: str, box: Box) -> Box:
    """The box in degrees around a box in a CRS; its east passes 180 rather than wrap."""
    if crs != LONLAT:
        box = transformer(crs, LONLAT).transform_bounds(*box, densify_pts=41)
    west, south, east, north = box
    if not all(map(math.isfinite, box)):
        return -180.0, -90.0, 180.0, 90.0
    return west, south, east + 360.0 if east < west else east, north


def geocentric_m(lon: Floats, lat: Floats) -> Floats:
    """Places on the ellipsoid, with x, y and z along a last axis."""
    to_xyz = transformer("EPSG:4979", "EPSG:4978").transform
    return np.stack(to_xyz(lon, lat, np.zeros_like(lon)), axis=-1)


@dataclass(frozen=True)
class Site:
    """The centre of an azimuthal equidistant plane, whose axes point east and true north."""

    lat: float
    lon: float

    def along(self, azimuth_deg: Floats, distance_m: Floats) -> tuple[Floats, Floats]:
        """Longitude and latitude at the ends of geodesics from here."""
        azimuth_deg, distance_m = np.broadcast_arrays(azimuth_deg, distance_m)
        lon, lat = (np.full(azimuth_deg.shape, value) for value in (self.lon, self.lat))
        lon, lat, _ = GEOD.fwd(lon, lat, azimuth_deg.astype(float), distance_m.astype(float))
        return near_longitude(np.asarray(lon), self.lon), np.asarray(lat)

    def from_plane(self, east_m: Floats, north_m: Floats) -> tuple[Floats, Floats]:
        return self.along(np.degrees(np.arctan2(east_m, north_m)), np.hypot(east_m, north_m))

    def to_plane(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        from_lon, from_lat = (np.full(np.shape(lon), value) for value in (self.lon, self.lat))
        azimuth_deg, _, distance_m = GEOD.inv(from_lon, from_lat, lon, lat)
        azimuth = np.radians(azimuth_deg)
        return distance_m * np.sin(azimuth), distance_m * np.cos(azimuth)

    def rim(self, radius_m: float, count: int = 360) -> tuple[Floats, Floats]:
        return self.along(np.arange(count) * (360.0 / count), np.array(radius_m))


def lonlat_of(sites: Iterable[Site]) -> tuple[Floats, Floats]:
    lon, lat = np.reshape([(site.lon, site.lat) for site in sites], (-1, 2)).T
    return lon, lat
