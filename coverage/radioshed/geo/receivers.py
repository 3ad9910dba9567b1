"""Sets of receivers: points, or the centres of a grid's pixels. They are numbered from 0."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.geo.geodesy import GEOD, Site
from radioshed.geo.grid import Grid
from radioshed.geo.polar import LEAST_DISTANCE_M, MEAN_RADIUS_M, Polar
from radioshed.jit.compiled import kernel
from radioshed.jit.elementary import atan2

NO_RECEIVER = -1


class Receivers(ABC):
    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def lonlat(self) -> tuple[Floats, Floats]: ...

    def near(
        self, site: Site, reach_m: float, among: Booleans | None = None
    ) -> tuple[Integers, Polar]:
        """The receivers within reach of a site, and their directions.

        These come from the chord, which is quick, and within 15 m and 0.001° of the geodesic at
        1000 km.
        """
        at = np.arange(len(self)) if among is None else np.flatnonzero(among)
        if len(at) and self.span_m(site)[0] > reach_m:
            at = at[:0]
        lon, lat = math.radians(site.lon), math.radians(site.lat)
        polar = Polar(*_seen_from(self._geocentric_m, at, _mast_m(site), lon, lat))
        is_near = polar.distance_m <= reach_m
        return (at, polar) if is_near.all() else (at[is_near], polar.chosen(is_near))

    def span_m(self, site: Site) -> tuple[float, float]:
        """Bounds on the receivers' distances from a site."""
        centre_m, radius_m = self._ball_m
        chord_m = math.dist(_mast_m(site), centre_m)
        sine = min((chord_m + radius_m) / (2.0 * MEAN_RADIUS_M), 1.0)
        return chord_m - radius_m, 2.0 * MEAN_RADIUS_M * math.asin(sine)

    @cached_property
    def _geocentric_m(self) -> Floats:
        return _geocentric_m(*self.lonlat())

    @cached_property
    def _ball_m(self) -> tuple[Floats, float]:
        """The centre and radius of a ball that holds all the receivers."""
        low_m, high_m = (bound.reduce(self._geocentric_m, 1) for bound in (np.fmin, np.fmax))
        return (low_m + high_m) / 2.0, math.dist(low_m, high_m) / 2.0


@dataclass(frozen=True, eq=False)
class Points(Receivers):
    lon: Floats
    lat: Floats
    height_m: Floats | None = None  # above the ground; by default that of the scenario

    def __len__(self) -> int:
        return len(self.lon)

    def lonlat(self) -> tuple[Floats, Floats]:
        return self.lon, self.lat

    def chosen(self, which: np.ndarray | slice) -> "Points":
        height_m = None if self.height_m is None else self.height_m[which]
        return Points(self.lon[which], self.lat[which], height_m)

    def seen_from(self, site: Site) -> Polar:
        return Polar.of(site, self.lon, self.lat)


@dataclass(frozen=True, eq=False)
class Pixels(Receivers):
    """The pixels of a grid's window, row by row: all, or those whose numbers are `chosen`."""

    grid: Grid
    chosen: Integers | None = None  # ascending

    def __len__(self) -> int:
        return math.prod(self.grid.window.shape) if self.chosen is None else len(self.chosen)

    def lonlat(self) -> tuple[Floats, Floats]:
        window = self.grid.window
        numbers = np.arange(len(self)) if self.chosen is None else self.chosen
        row, column = np.divmod(numbers, window.shape[1])
        with np.errstate(invalid="ignore"):
            return self.grid.lonlat_at(window.left + column + 0.5, window.top + row + 0.5)

    @cached_property
    def receiver_of_pixel(self) -> Integers:
        """`NO_RECEIVER` for a pixel that is not chosen; empty if all are."""
        if self.chosen is None:
            return np.empty(0, np.int32)
        numbers = np.full(math.prod(self.grid.window.shape), NO_RECEIVER, np.int32)
        numbers[self.chosen] = np.arange(len(self.chosen))
        return numbers

    def image(self, values: np.ndarray, elsewhere: float = 0) -> np.ndarray:
        """One value for each receiver, by rows and columns."""
        if self.chosen is None:
            return values.reshape(self.grid.window.shape)
        whole = np.full(self.grid.window.shape, elsewhere, values.dtype)
        whole.flat[self.chosen] = values
        return whole


@lru_cache(maxsize=8192)
def _mast_m(site: Site) -> Floats:
    return _geocentric_m(np.array(site.lon), np.array(site.lat))


def _geocentric_m(lon: Floats, lat: Floats) -> Floats:
    """As [axis, place]."""
    with np.errstate(invalid="ignore"):
        lon, lat = np.radians(lon), np.radians(lat)
        normal_m = GEOD.a / np.sqrt(1.0 - GEOD.es * np.sin(lat) ** 2)
        across_m, up_m = normal_m * np.cos(lat), normal_m * (1.0 - GEOD.es) * np.sin(lat)
        return np.array([across_m * np.cos(lon), across_m * np.sin(lon), up_m])


@kernel
def _seen_from(
    places_m: Floats, at: Integers, mast_m: Floats, lon: float, lat: float
) -> tuple[Floats, Floats]:
    east_m, north_m, chord_m = np.empty(len(at)), np.empty(len(at)), np.empty(len(at))
    cos_lon, sin_lon, cos_lat, sin_lat = math.cos(lon), math.sin(lon), math.cos(lat), math.sin(lat)
    for i, place in enumerate(at):
        x, y = places_m[0, place] - mast_m[0], places_m[1, place] - mast_m[1]
        z = places_m[2, place] - mast_m[2]
        east_m[i] = cos_lon * y - sin_lon * x
        north_m[i] = cos_lat * z - sin_lat * (cos_lon * x + sin_lon * y)
        chord_m[i] = math.sqrt(x * x + y * y + z * z)
    azimuth_deg, distance_m = np.empty(len(at)), np.empty(len(at))
    for i in range(len(at)):
        angle_deg = np.degrees(atan2(east_m[i], north_m[i]))
        azimuth_deg[i] = angle_deg + 360.0 if angle_deg < 0.0 else angle_deg
        sine = min(chord_m[i] / (2.0 * MEAN_RADIUS_M), 1.0)
        arc_m = 2.0 * MEAN_RADIUS_M * atan2(sine, np.sqrt(1.0 - sine * sine))
        distance_m[i] = max(arc_m, LEAST_DISTANCE_M) if chord_m[i] == chord_m[i] else np.inf
    return azimuth_deg, distance_m
