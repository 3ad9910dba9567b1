"""Stations' fields at any set of places: pixels, test points or points abroad."""

import bisect
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.engine.assess import bearing_back_deg
from radioshed.engine.fallback import Fallback
from radioshed.engine.field import unwanted_fields
from radioshed.engine.losses.points import Polar
from radioshed.engine.station import Radiation
from radioshed.geo.geodesy import GEOD, Site
from radioshed.geo.patches import LEAST_DISTANCE_M
from radioshed.job.interferers import Interferer
from radioshed.models.base import Losses
from radioshed.physics.refraction import EARTH_RADIUS_KM
from radioshed.planning.arrivals import Arrival, Arrivals, Emission

_EARTH_DIAMETER_M = 2000.0 * EARTH_RADIUS_KM


class Places(NamedTuple):
    """Seen from hundreds of stations, they need something cheaper than geodesics."""

    geocentric_m: Floats  # [axis, place]

    @classmethod
    def at(cls, lon: Floats, lat: Floats) -> "Places":
        lon, lat = np.radians(lon), np.radians(lat)
        normal_m = GEOD.a / np.sqrt(1.0 - GEOD.es * np.sin(lat) ** 2)
        across_m, up_m = normal_m * np.cos(lat), normal_m * (1.0 - GEOD.es) * np.sin(lat)
        return cls(np.array([across_m * np.cos(lon), across_m * np.sin(lon), up_m]))

    def chosen(self, which: np.ndarray) -> "Places":
        return Places(self.geocentric_m[:, which])

    def seen_from(self, site: Site) -> Polar:
        """From the chord; within 15 m and 0.001° of the geodesic at 1000 km."""
        lon, lat = math.radians(site.lon), math.radians(site.lat)
        x, y, z = self.geocentric_m - np.array(_geocentric_m(site))[:, None]
        east_m = math.cos(lon) * y - math.sin(lon) * x
        north_m = math.cos(lat) * z - math.sin(lat) * (math.cos(lon) * x + math.sin(lon) * y)
        share = np.minimum(np.sqrt(x * x + y * y + z * z) / _EARTH_DIAMETER_M, 1.0)
        azimuth_deg = np.degrees(np.arctan2(east_m, north_m))
        azimuth_deg += 360.0 * (azimuth_deg < 0.0)
        return Polar(
            azimuth_deg, np.maximum(_EARTH_DIAMETER_M * np.arcsin(share), LEAST_DISTANCE_M)
        )


@lru_cache(maxsize=8192)
def _geocentric_m(site: Site) -> tuple[float, ...]:
    return tuple(Places.at(np.array(site.lon), np.array(site.lat)).geocentric_m.tolist())


class Signal(NamedTuple):
    """A station's fields at some places; NaN where they could not be found."""

    steady_dbuvm: Floats
    rare_dbuvm: Floats
    bearing_deg: Floats
    distance_m: Floats
    other_gain_db: Floats  # as in `Arrival`

    def unwanted(self, emission: Emission, at: Integers) -> Arrival:
        """At those of the receivers `at` where it is known."""
        return Arrival(emission, at, None, *self).only(~np.isnan(self.steady_dbuvm))

    def chosen(self, which: np.ndarray) -> "Signal":
        return Signal(*(values[which] for values in self))


@dataclass(frozen=True)
class Emitter:
    """A station as a source of interference."""

    radiation: Radiation
    fallback: Fallback | None
    reaches_m: Mapping[float, float]  # by wanted frequency
    is_on_terrain: bool

    @classmethod
    def of(cls, interferer: Interferer) -> "Emitter":
        radiation, is_on_terrain = interferer.station.radiation(), interferer.prediction is not None
        return cls(radiation, interferer.fallback, interferer.reaches_m, is_on_terrain)

    @property
    def emission(self) -> Emission:
        return self.radiation.emission

    def signal(self, polar: Polar, bands: Losses | None) -> Signal:
        steady, rare, other_db, _ = unwanted_fields(self.radiation, self.fallback, *polar, bands)
        other_db = np.zeros(len(steady), np.float32) if other_db is None else other_db
        bearing = bearing_deg(self.radiation.site, polar)
        return Signal(steady, rare, bearing, polar.distance_m, other_db)


def bearing_deg(site: Site, polar: Polar) -> Floats:
    return bearing_back_deg(site.lat, *(values.astype(np.float32) for values in polar))


def interpolated(anchors_mhz: Sequence[float], at: Callable[[int], Floats], mhz: float) -> Floats:
    """Levels at a frequency, linear in its logarithm between those `at` two anchors."""
    above = bisect.bisect_left(anchors_mhz, mhz)
    if anchors_mhz[above] == mhz:
        return at(above)
    low_mhz, high_mhz = anchors_mhz[above - 1 : above + 1]
    share = math.log(mhz / low_mhz) / math.log(high_mhz / low_mhz)
    return (1.0 - share) * at(above - 1) + share * at(above)


def signal_between(anchors_mhz: Sequence[float], at: Callable[[int], Signal], mhz: float) -> Signal:
    return at(bisect.bisect_left(anchors_mhz, mhz))._replace(
        steady_dbuvm=interpolated(anchors_mhz, lambda i: at(i).steady_dbuvm, mhz),
        rare_dbuvm=interpolated(anchors_mhz, lambda i: at(i).rare_dbuvm, mhz),
    )


class Interference:
    """What the existing stations send to the receivers of one channel."""

    def __init__(
        self,
        wanted_mhz: float,
        places: Places,
        server: Integers,
        read: Callable[[int, Integers], Losses | None],
    ) -> None:
        """`server` is each receiver's; `read` gives a station's bands at some of them."""
        self._wanted_mhz, self._places, self._server, self._read = wanted_mhz, places, server, read
        self.left_out: dict[int, set[str]] = defaultdict(set)  # by the id of the server

    def arrivals(self, emitters: Sequence[Emitter]) -> Arrivals:
        by_channel = defaultdict(list)
        for emitter in emitters:
            if self._wanted_mhz in emitter.reaches_m:
                by_channel[emitter.emission.frequency_mhz].append(emitter)
        return {mhz: partial(self._each, group) for mhz, group in by_channel.items()}

    @cached_property
    def _servers(self) -> set[int]:
        return set(np.unique(self._server).tolist())

    @cached_property
    def _ball_m(self) -> tuple[list[float], float]:
        """The centre and radius of one that holds the receivers."""
        geocentric_m = self._places.geocentric_m
        centre_m = geocentric_m.mean(axis=1, keepdims=True)
        return centre_m.ravel().tolist(), np.linalg.norm(geocentric_m - centre_m, axis=0).max()

    def _span_m(self, site: Site) -> tuple[float, float]:
        """Bounds on the receivers' distances from a site."""
        centre_m, radius_m = self._ball_m
        chord_m = math.dist(centre_m, _geocentric_m(site))
        share = min((chord_m + radius_m) / _EARTH_DIAMETER_M, 1.0)
        return chord_m - radius_m, _EARTH_DIAMETER_M * math.asin(share)

    def _each(self, emitters: Sequence[Emitter]) -> Iterator[Arrival]:
        for emitter in emitters:
            emission, reach_m = emitter.emission, emitter.reaches_m[self._wanted_mhz]
            least_m, greatest_m = self._span_m(emitter.radiation.site)
            if least_m > reach_m:
                continue
            if greatest_m < reach_m and not (emitter.is_on_terrain or emitter.fallback):
                for id in self._servers - {emission.id}:
                    self.left_out[id].add(emission.name)
                continue
            polar = self._places.seen_from(emitter.radiation.site)
            matters: Booleans = polar.distance_m <= reach_m
            at = np.flatnonzero(matters & (self._server != emission.id))
            if not len(at):
                continue
            bands = self._read(emission.id, at)
            lacks = at
            if bands is not None or emitter.fallback:
                signal = emitter.signal(Polar(*(values[at] for values in polar)), bands)
                lacks = at[np.isnan(signal.steady_dbuvm)]
                yield signal.unwanted(emission, at)
            for id in np.unique(self._server[lacks]).tolist():
                self.left_out[id].add(emission.name)
