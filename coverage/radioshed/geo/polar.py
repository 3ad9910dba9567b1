"""Receivers as seen from a station."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from radioshed.arrays import Floats
from radioshed.geo.geodesy import GEOD, Site

LEAST_DISTANCE_M = 0.01  # a receiver at the mast still needs a path
MEAN_RADIUS_M = 6_371_000.0


class Directions(Protocol):
    """Azimuth from true north, and distance, of each receiver."""

    @property
    def azimuth_deg(self) -> Floats: ...

    @property
    def distance_m(self) -> Floats: ...

    def chosen(self, which: np.ndarray) -> "Directions": ...

    def bearing_deg(self, site: Site) -> Floats:
        """The direction in which each receiver sees the station."""


class Polar(NamedTuple):
    """`Directions` that are given as numbers."""

    azimuth_deg: Floats
    distance_m: Floats

    @classmethod
    def of(cls, site: Site, lon: Floats, lat: Floats) -> "Polar":
        from_lon, from_lat = (np.full(np.shape(lon), value) for value in (site.lon, site.lat))
        azimuth_deg, _, distance_m = GEOD.inv(from_lon, from_lat, lon, lat)
        return cls(np.asarray(azimuth_deg) % 360.0, np.maximum(distance_m, LEAST_DISTANCE_M))

    def chosen(self, which: np.ndarray | slice) -> "Polar":
        return Polar(self.azimuth_deg[which], self.distance_m[which])

    def bearing_deg(self, site: Site) -> Floats:
        return bearing_back_deg(site.lat, *(values.astype(np.float32) for values in self))


def bearing_back_deg(lat: float, azimuth_deg: Floats, distance_m: Floats) -> Floats:
    """The direction in which receivers see a station at this latitude, on a sphere."""
    start, azimuth, arc = math.radians(lat), np.radians(azimuth_deg), distance_m / MEAN_RADIUS_M
    north = math.cos(start) * np.cos(arc) * np.cos(azimuth) - math.sin(start) * np.sin(arc)
    return np.degrees(np.arctan2(math.cos(start) * np.sin(azimuth), north)) + 180.0
