"""Paths from one transmitter: the form in which every model takes its terrain.

The same samples serve two ways in. *Profiles* are independent paths, each measured from end
to end. On *radials* the samples are receivers, whose paths are the stretches before them, and a
sweep measures them all in one walk outward. *Guided* paths hold only their two ends, and a fan of
radials tells each measure which other points to read.
"""

import functools
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers, Records
from radioshed.geo.zones import INLAND, SEA, UNKNOWN_COVER
from radioshed.jit.compiled import elementwise, formula, kernel
from radioshed.jit.elementary import asin, sin
from radioshed.physics.refraction import EARTH_RADIUS_KM

FIRST_RECEIVER = 4  # the first sample of a radial whose path has the five points it needs
ROUNDING_KM = 1e-9  # keeps a point that lies exactly on a limit, such as the edge of a gap
ON_THE_GROUND = -np.inf  # the altitude of a receiver that follows the ground


class Samples(NamedTuple):
    """The points of all paths, end to end; path `p` is `first[p]` to `last[p]` inclusive."""

    distance_km: Floats  # from the transmitter
    height_m: Floats  # bare ground above sea level; never NaN
    clutter_m: Floats
    zone: Integers
    first: Integers
    last: Integers
    per_radial: int  # evenly spaced samples on each radial; 0 for profiles
    first_receiver: int  # the first sample of each radial that has a path
    tx_height_m: float  # above ground
    rx_height_m: float  # read it through `rx_height_over_m`
    rx_altitude_m: float = ON_THE_GROUND  # above sea level; `rx_height_m` is then the least height


ENDS = np.dtype(
    [(name, "f8") for name in ("distance_km", "tx_altitude_m", "rx_altitude_m")], align=True
)


class Search(NamedTuple):
    """How widely a guided receiver looks for its horizons."""

    corners: int  # the fan's samples that are asked: the 2 nearest, or all 4
    spread: int  # further points on each side of the two around a horizon
    last: int  # points before the receiver


class Rows(NamedTuple):
    """Points of receivers' own profiles, as [point, receiver]: in any order, and with repeats."""

    number: Integers  # of steps from the transmitter
    height_m: Floats
    clutter_m: Floats  # without rows if there is none


class Spots(NamedTuple):
    """The few points that matter on guided paths. Equally many on each suit vector loops."""

    rows: tuple[Rows, Rows]
    step_km: Floats
    length_km: Floats
    tx_m: float  # the antennas, above sea level
    rx_m: Floats


LANES = 256  # receivers that such a loop takes together, so that its arrays stay in the cache


class Guide(Protocol):
    """What `models.guide.FanGuide` offers to the measures."""

    @property
    def fan(self) -> "Paths": ...

    @property
    def search(self) -> Search: ...

    @property
    def is_asked(self) -> Booleans: ...

    @property
    def steps(self) -> Integers: ...

    @property
    def step_km(self) -> Floats: ...

    def blend(self, values: Floats, is_nearest: bool = False) -> Floats: ...

    def around(self, which: Integers) -> Integers: ...

    def ground_before(self, gap_km: float) -> Floats: ...

    def spots(
        self,
        paths: "Paths",
        fan_samples: Sequence[Integers],
        *,
        which: Integers | None = None,
        at_km: Sequence[Floats] = (),
        is_close: bool = True,
    ) -> Spots: ...

    def profiles(
        self,
        ends: Samples,
        fan_samples: Sequence[Integers],
        last: int | None = None,
        clutter_gap_km: float | None = None,
    ) -> Samples: ...

    def stretch(
        self, ends: Samples, which: Integers, number: Integers, clutter_gap_km: float
    ) -> Samples: ...

    @property
    def trace_whole(self) -> Callable[[Integers], None]: ...


@dataclass
class Paths:
    """Paths and what has been measured on them so far. Results have one element a path."""

    samples: Samples
    tx_lat: float
    azimuth_deg: Floats  # of each path, from true north
    cover: Integers | None = None  # the category of each sample, where land cover is known
    tx_lon: float = 0.0
    # Of each sample, where the scenario maps them; NaN where the model's own setting applies.
    permittivity: Floats | None = None
    conductivity_s_per_m: Floats | None = None
    # The gain toward azimuths and elevations, for a model whose rays leave at several angles.
    pattern_db: Callable[[Floats, Floats], Floats] | None = None
    wants_causes: bool = True  # if not, a model may leave out the losses by cause
    guide: Guide | None = None
    clutter_gap_km: float = 0.0  # clutter nearer an antenna than this is not there
    _measured: dict[Any, Records] = field(default_factory=dict)

    @classmethod
    def profiles(
        cls,
        distance_km: Floats,
        height_m: Floats,
        clutter_m: Floats | None,
        zone: Integers | None,
        *,
        point_counts: Integers,
        tx_height_m: float,
        rx_height_m: float,
        tx_lat: float,
        azimuth_deg: Floats,
        rx_altitude_m: float = ON_THE_GROUND,
    ) -> "Paths":
        """Independent profiles laid end to end, with `point_counts` points each."""
        last = np.cumsum(point_counts, dtype=np.int64) - 1
        ground = _ground(distance_km, height_m, clutter_m, zone)
        heights_m = float(tx_height_m), float(rx_height_m), float(rx_altitude_m)
        samples = Samples(*ground, last - point_counts + 1, last, 0, 0, *heights_m)
        return cls(samples, float(tx_lat), np.asarray(azimuth_deg, np.float64))

    @classmethod
    def radials(
        cls,
        step_km: float,
        height_m: Floats,
        clutter_m: Floats | None,
        zone: Integers | None,
        *,
        tx_height_m: float,
        rx_height_m: float,
        tx_lat: float,
        azimuth_deg: Floats,
        first_receiver: int = FIRST_RECEIVER,
        rx_altitude_m: float = ON_THE_GROUND,
    ) -> "Paths":
        """Radials, one a row, with a receiver at each sample from `first_receiver` on."""
        radial_count, per_radial = height_m.shape
        distance_km, first, last = _layout(step_km, radial_count, per_radial, first_receiver)
        ground = _ground(distance_km, height_m, clutter_m, zone)
        heights_m = float(tx_height_m), float(rx_height_m), float(rx_altitude_m)
        samples = Samples(*ground, first, last, per_radial, first_receiver, *heights_m)
        of_paths_deg = np.asarray(azimuth_deg, np.float64).repeat(per_radial - first_receiver)
        return cls(samples, float(tx_lat), of_paths_deg)

    def __len__(self) -> int:
        return len(self.samples.first)

    def measure(
        self,
        dtype: np.dtype,
        of_profiles: Callable[..., None],
        along_radials: Callable[..., None] | None,
        *arguments: Any,
        guided: Callable[..., None] | None = None,
    ) -> Records:
        """One record a path, filled by `kernel(samples, *arguments, records)` and remembered.

        Without a sweep, each receiver of a radial is measured as a profile. Arrays among the
        arguments are told apart by identity, so pass only other results of `measure`. Guided
        paths are measured by `guided(paths, *arguments, records)`.
        """
        key = of_profiles, *[id(a) if isinstance(a, np.ndarray) else a for a in arguments]
        if key not in self._measured:
            records = np.empty(len(self), dtype)
            if self.guide is None:
                fill = along_radials if along_radials and self.samples.per_radial else of_profiles
                fill(self.samples, *arguments, records)
            elif guided is None:
                raise TypeError(f"{of_profiles.__module__} cannot measure guided paths")
            else:
                guided(self, *arguments, records)
            self._measured[key] = records
        return self._measured[key]

    def derive(self, function: Callable[..., Any], *numbers: Hashable) -> Any:
        """`function(self, *numbers)`, remembered. The result must not be altered."""
        key = function, *numbers
        if key not in self._measured:
            self._measured[key] = function(self, *numbers)
        return self._measured[key]

    def by_zones(self, function: Callable[["Paths"], Floats]) -> Floats:
        """A function of distances and zones alone, with one column a path.

        Where all radials have the same zones, as far inland, only the first is worked out.
        """
        if self.guide:
            return np.array([self.guide.blend(row) for row in self.guide.fan.by_zones(function)])
        size, samples = self.samples.per_radial, self.samples
        if not size or (samples.zone.reshape(-1, size) != samples.zone[:size]).any():
            return function(self)
        count = size - samples.first_receiver
        first = samples._replace(
            height_m=samples.height_m[:size], first=samples.first[:count], last=samples.last[:count]
        )
        return np.tile(function(Paths(first, self.tx_lat, self.azimuth_deg)), len(self) // count)

    @property
    def ends(self) -> Records:
        """Each path's length, and its antennas' heights above sea level."""
        return self.derive(_ends)

    @functools.cached_property
    def distance_km(self) -> Floats:
        """Each path's length along the ground."""
        return self.samples.distance_km.take(self.samples.last)

    @functools.cached_property
    def rx_ground_m(self) -> Floats:
        return self.samples.height_m.take(self.samples.last)

    @property
    def rx_height_m(self) -> Floats | float:
        return rx_heights_m(self.samples)

    @functools.cached_property
    def slant_km(self) -> Floats:
        """The straight distance between the antennas, the earth taken as flat."""
        return _slants_km(self.samples, self.distance_km)

    @property
    def centre_lat(self) -> Floats:
        """The latitude halfway along each path, on a sphere."""
        return _centre_latitudes(self.tx_lat, self.azimuth_deg, self.distance_km)

    @property
    def rx_cover(self) -> Integers:
        """The category of ground cover at each receiver."""
        if self.cover is None:
            return np.full(len(self), UNKNOWN_COVER, np.uint8)
        return self.cover.ravel()[self.samples.last]

    @functools.cached_property
    def has_clutter(self) -> bool:
        is_around = self.guide and self.guide.fan.has_clutter
        return bool(is_around or self.samples.clutter_m.max(initial=0.0) > 0.0)

    @functools.cached_property
    def has_sea(self) -> bool:
        return self.guide.fan.has_sea if self.guide else bool((self.samples.zone == SEA).any())

    def over_bare_ground(self, rx_height_m: float) -> "Paths":
        """The same paths without clutter, to a receiver of this height."""
        clutter_m, guide = np.zeros_like(self.samples.clutter_m), self.guide
        samples = self.samples._replace(clutter_m=clutter_m, rx_height_m=rx_height_m)
        if guide:
            guide = replace(guide, fan=guide.fan.over_bare_ground(rx_height_m))  # type: ignore[type-var]
        return replace(self, samples=samples, guide=guide, _measured={})


@functools.lru_cache(maxsize=8)
def _layout(
    step_km: float, radial_count: int, per_radial: int, first_receiver: int
) -> tuple[Floats, Integers, Integers]:
    """The distance of each sample, and the first and last sample of each path; shared, so fixed."""
    starts = np.arange(radial_count, dtype=np.int64) * per_radial
    last = starts[:, None] + np.arange(first_receiver, per_radial)
    distance_km = (np.arange(per_radial) * step_km)[None].repeat(radial_count, axis=0)
    return distance_km, starts.repeat(last.shape[1]), last.ravel()


def _ground(
    distance_km: Floats, height_m: Floats, clutter_m: Floats | None, zone: Integers | None
) -> tuple[Floats, Floats, Floats, Integers]:
    """Flat arrays of one fixed type, so that each kernel is compiled once."""

    def flat(values: np.ndarray, dtype: type) -> np.ndarray:
        values = np.ascontiguousarray(values, dtype).ravel()
        return values if values.flags.writeable else values.copy()

    return (
        flat(distance_km, np.float64),
        flat(height_m, np.float64),
        np.zeros(height_m.size) if clutter_m is None else flat(clutter_m, np.float64),
        np.full(height_m.size, INLAND, np.uint8) if zone is None else flat(zone, np.uint8),
    )


def rx_heights_m(samples: Samples) -> Floats | float:
    """Each receiver's height above its ground; one number if all have the same."""
    if samples.rx_altitude_m == ON_THE_GROUND:
        return samples.rx_height_m
    ground_m = samples.height_m.take(samples.last)
    return np.maximum(samples.rx_altitude_m - ground_m, samples.rx_height_m)


@formula
def rx_height_over_m(samples: Samples, ground_m: float) -> float:
    """The height of the receiver over ground that is so high."""
    return max(samples.rx_altitude_m - ground_m, samples.rx_height_m)


@formula
def rx_altitude_over_m(samples: Samples, ground_m: float) -> float:
    return ground_m + rx_height_over_m(samples, ground_m)


@formula
def radial_count(samples: Samples) -> int:
    return len(samples.height_m) // samples.per_radial


@formula
def receiver_offset(samples: Samples, radial: int) -> int:
    """Add a receiver's sample number on this radial to get the number of its path."""
    return radial * (samples.per_radial - samples.first_receiver) - samples.first_receiver


def _ends(paths: Paths) -> Records:
    ends = np.empty(len(paths), ENDS)
    _measure_ends(paths.samples, ends)
    return ends


@kernel
def _measure_ends(samples: Samples, ends: Records) -> None:
    for p in range(len(ends)):
        ends[p].distance_km = samples.distance_km[samples.last[p]]
        ends[p].tx_altitude_m = samples.height_m[samples.first[p]] + samples.tx_height_m
        ends[p].rx_altitude_m = rx_altitude_over_m(samples, samples.height_m[samples.last[p]])


@kernel
def _slants_km(samples: Samples, distance_km: Floats) -> Floats:
    slant_km = np.empty(len(distance_km))
    for p in range(len(slant_km)):
        tx_m = samples.height_m[np.uint64(samples.first[p])] + samples.tx_height_m
        rx_m = rx_altitude_over_m(samples, samples.height_m[np.uint64(samples.last[p])])
        slant_km[p] = 0.001 * (rx_m - tx_m)
    for p in range(len(slant_km)):  # apart, since this much is vectorised
        slant_km[p] = np.sqrt(distance_km[p] * distance_km[p] + slant_km[p] * slant_km[p])
    return slant_km


@elementwise
def _centre_latitudes(tx_lat: float, azimuth_deg: Floats, distance_km: Floats) -> Floats:
    sin_tx, cos_tx = np.sin(np.radians(tx_lat)), np.cos(np.radians(tx_lat))
    centre_lat = np.empty(len(distance_km))
    for p in range(len(distance_km)):
        turn_deg = abs(azimuth_deg[p] - 360.0 * np.floor(azimuth_deg[p] / 360.0 + 0.5))
        cos_azimuth = sin(np.radians(90.0 - turn_deg))
        sin_arc = sin(distance_km[p] * (0.5 / EARTH_RADIUS_KM))
        cos_arc = np.sqrt(1.0 - sin_arc * sin_arc)
        centre_lat[p] = np.degrees(asin(sin_tx * cos_arc + cos_tx * sin_arc * cos_azimuth))
    return centre_lat
