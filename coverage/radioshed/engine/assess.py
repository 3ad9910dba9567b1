"""The fields that arrive on one tile, from stored losses, powers and patterns."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import cachetools
import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.engine.fallback import Fallback
from radioshed.engine.field import radiated_dbuvm, unwanted_fields
from radioshed.engine.station import Radiation
from radioshed.execution.store import Arrays, Store
from radioshed.geo.grid import Grid
from radioshed.geo.patches import Patches, PatchLayout, patches_in_wedge
from radioshed.models.prediction import RARE_LOSS
from radioshed.physics.refraction import EARTH_RADIUS_KM
from radioshed.planning.arrivals import Arrival, Arrivals
from radioshed.planning.service import ServiceRules

_KEPT_BYTES = 200 * 2**20  # the same arrivals are asked for by several channels


class Source(NamedTuple):
    """A station's stored sectors on a tile. A station off the terrain has none."""

    radiation: Radiation
    keys: Sequence[str]
    radius_m: float  # for an interferer, its reach
    fallback: Fallback | None = None
    is_on_terrain: bool = True


@dataclass
class Piece:
    """The patches of one stored sector that meet the tile; arrays are [patch, row, column]."""

    source: Source
    at: Integers  # the patches' numbers in the tile
    patches: Patches
    bands: Arrays

    @cached_property
    def polar(self) -> tuple[Floats, Floats]:
        return self.patches.polar()

    @cached_property
    def field_dbuvm(self) -> Floats:
        radiation, loss_db = self.source.radiation, self.bands["basic_loss_db"]
        if radiation.antenna is None:  # then the azimuths need not be found
            return np.float32(radiation.lossless_field_dbuvm) - loss_db
        return radiated_dbuvm(radiation, self.polar[0], self.bands) - loss_db


class TileArrivals:
    """Reads a tile's fields as often as they are asked for, so that memory stays bounded."""

    def __init__(
        self,
        grid: Grid,
        store: Store,
        rules: ServiceRules | None,
        wanted: Sequence[Source],
        unwanted: Sequence[Source],
    ) -> None:
        """`grid` is cut to the tile, and the sources are in the order of their names."""
        self.layout = PatchLayout(grid.window)
        self._grid, self._store, self._rules = grid, store, rules
        self._wanted, self._unwanted = _by_channel(wanted), _by_channel(unwanted)
        self._kept: cachetools.Cache = cachetools.LRUCache(_KEPT_BYTES, getsizeof=_size_bytes)
        self._computed_bits: dict[float, np.ndarray] = {}
        self.left_out: set[int] = set()  # interferers that lacked terrain where they matter
        self.without_terrain: set[int] = set()  # those for which the fallback stood in

    def pieces(self, source: Source, bands: Sequence[str] = ()) -> Iterator[Piece]:
        names = {"basic_loss_db", *bands, *(["elevation_deg"] if source.radiation.antenna else [])}
        for key in source.keys:
            entry = self._entry(key, [*Patches._fields, *names])
            patches = Patches(*(entry[name] for name in Patches._fields))
            meets = self.layout.meets(patches)
            if meets.any():
                patches = patches.chosen(meets)
                chosen = {name: entry[name][meets] for name in names}
                yield Piece(source, self.layout.numbers(patches), patches, chosen)

    def skipped(self, sources: Sequence[Source]) -> Booleans:
        """The pixels within the radius of one of these, to which its path lacks terrain."""
        is_skipped = np.zeros(self.layout.shape, bool)
        for source in sources:
            if not source.is_on_terrain:
                piece = self._disc(source, ~is_skipped)
                is_skipped[piece.at] |= piece.polar[1] <= source.radius_m
            keys = [key for key in source.keys if self._entry(key, ["counts"])["counts"][1]]
            for piece in self.pieces(source._replace(keys=keys), ["is_own"]):
                is_own = np.unpackbits(piece.bands["is_own"], axis=-1).view(bool)
                is_skipped[piece.at] |= is_own & np.isnan(piece.bands["basic_loss_db"])
        return is_skipped

    def _entry(self, key: str, names: Sequence[str]) -> Arrays:
        if (entry := self._store.get(key, names)) is None:
            raise OSError(f"entry {key} vanished from {self._store.folder}; run the job again")
        return entry

    def _disc(self, source: Source, is_needed: Booleans) -> Piece:
        """The patches within the radius of a station that has no sectors."""
        grid, site = self._grid, source.radiation.site
        patches = patches_in_wedge(grid, grid.window, site, source.radius_m, 0.0, 360.0)
        patches = patches.chosen(is_needed[self.layout.numbers(patches)].max(axis=(1, 2)))
        return Piece(source, self.layout.numbers(patches), patches, {})

    @property
    def wanted(self) -> Arrivals:
        return {mhz: partial(self._each, self._read_wanted, s) for mhz, s in self._wanted.items()}

    @property
    def unwanted(self) -> Arrivals:
        read = self._read_unwanted
        return {mhz: partial(self._each, read, sources) for mhz, sources in self._unwanted.items()}

    def _each(self, read: Callable, sources: Sequence[Source]) -> Iterator[Arrival]:
        for source in sources:
            key = read.__name__, source.radiation.emission.id
            if (arrivals := self._kept.get(key)) is None:
                arrivals = [arrival for arrival in read(source) if len(arrival.at)]
                if _size_bytes(arrivals) <= _KEPT_BYTES:
                    self._kept[key] = arrivals
            yield from arrivals

    def _read_wanted(self, source: Source) -> Iterator[Arrival]:
        for piece in self.pieces(source):
            is_known = ~np.isnan(piece.field_dbuvm) & self.layout.is_inside[piece.at]
            yield self._arrival(piece, is_known, piece.field_dbuvm[is_known], None, None)

    def _read_unwanted(self, source: Source) -> Iterator[Arrival]:
        emission = source.radiation.emission
        is_exposed = self._exposed_to(emission.frequency_mhz)
        for piece in self._unwanted_pieces(source, is_exposed):
            azimuth_deg, distance_m = piece.polar
            matters = is_exposed[piece.at] & (distance_m <= source.radius_m)
            if source.is_on_terrain:
                matters &= np.unpackbits(piece.bands.pop("is_own"), axis=-1).view(bool)
            bands = {name: values[matters] for name, values in piece.bands.items()}
            steady_dbuvm, rare_dbuvm, other_gain_db, lacks = unwanted_fields(
                source.radiation, source.fallback, azimuth_deg[matters], distance_m[matters], bands
            )
            arrival = self._arrival(piece, matters, None, steady_dbuvm, rare_dbuvm)
            arrival = arrival._replace(other_gain_db=other_gain_db)
            if lacks.any():
                (self.without_terrain if source.fallback else self.left_out).add(emission.id)
                arrival = arrival if source.fallback else arrival.only(~lacks)
            yield arrival

    def _unwanted_pieces(self, source: Source, is_exposed: Booleans) -> Iterator[Piece]:
        if source.is_on_terrain:
            yield from self.pieces(source, [RARE_LOSS, "is_own"])
        else:
            yield self._disc(source, is_exposed)

    def _exposed_to(self, frequency_mhz: float) -> Booleans:
        """The pixels with a wanted field on a channel that this frequency can disturb."""
        assert self._rules is not None
        bits = np.zeros(math.prod(self.layout.shape) // 8, np.uint8)
        for wanted_mhz, read in self.wanted.items():
            if self._rules.protection_db(wanted_mhz, frequency_mhz):
                if wanted_mhz not in self._computed_bits:
                    is_computed = np.zeros(8 * len(bits), bool)
                    for arrival in read():
                        is_computed[arrival.at] = True
                    self._computed_bits[wanted_mhz] = np.packbits(is_computed)
                bits |= self._computed_bits[wanted_mhz]
        return np.unpackbits(bits).view(bool).reshape(self.layout.shape)

    def _arrival(self, piece: Piece, chosen: Booleans, *fields: Floats | None) -> Arrival:
        radiation = piece.source.radiation
        azimuth_deg, distance_m = piece.polar
        middle = np.s_[:, 8:9, 8:9]  # meridians converge too slowly to differ within a patch
        turn_deg = bearing_back_deg(radiation.site.lat, azimuth_deg[middle], distance_m[middle])
        bearing_deg = (azimuth_deg + (turn_deg - azimuth_deg[middle]))[chosen].astype(np.float32)
        at = self.layout.pixel_numbers(piece.at)[chosen]
        wanted, steady, rare = fields
        bearing_deg %= np.float32(360.0)
        return Arrival(
            radiation.emission, at, wanted, steady, rare, bearing_deg, distance_m[chosen]
        )


def bearing_back_deg(lat: float, azimuth_deg: Floats, distance_m: Floats) -> Floats:
    """The direction in which receivers see a station at this latitude, on a sphere."""
    start, azimuth = math.radians(lat), np.radians(azimuth_deg)
    arc = distance_m / (1000.0 * EARTH_RADIUS_KM)
    north = math.cos(start) * np.cos(arc) * np.cos(azimuth) - math.sin(start) * np.sin(arc)
    return np.degrees(np.arctan2(math.cos(start) * np.sin(azimuth), north)) + 180.0


def _by_channel(sources: Sequence[Source]) -> dict[float, list[Source]]:
    grouped = defaultdict(list)
    for source in sources:
        grouped[source.radiation.emission.frequency_mhz].append(source)
    return dict(sorted(grouped.items()))


def _size_bytes(arrivals: Sequence[Arrival]) -> int:
    return 1000 + 28 * sum(len(arrival.at) for arrival in arrivals)
