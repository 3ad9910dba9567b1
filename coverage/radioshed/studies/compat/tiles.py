"""One tile's part in an examination: who is served there, and who would no longer be."""

import functools
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import cachetools
import numpy as np
import rasterio.features
import shapely

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.engine.assess import Source, TileArrivals
from radioshed.engine.field import radiated_dbuvm
from radioshed.execution.store import Store
from radioshed.geo.geodesy import Site
from radioshed.geo.grid import Grid
from radioshed.io.codes import NOT_COMPUTED, NOT_SERVED, SERVED
from radioshed.job.people.population import Population
from radioshed.models.base import Losses
from radioshed.models.prediction import RARE_LOSS
from radioshed.planning.arrivals import Arrival, Emission
from radioshed.planning.interference import Assessment, Receivers
from radioshed.planning.rules import ServiceRules
from radioshed.planning.service_edge import radial_steps_m
from radioshed.studies.compat.signals import (
    Emitter,
    Interference,
    Places,
    Signal,
    bearing_deg,
    interpolated,
    signal_between,
)
from radioshed.studies.compat.victims import Reaches

AZIMUTHS_DEG = np.arange(0.0, 360.0, 10.0)
_KEPT_BYTES = 200 * 2**20  # neighbouring channels ask for the same stations


@dataclass(frozen=True)
class Tile:
    grid: Grid  # cut to whole patches
    rules: ServiceRules
    population: Population | None
    stride_px: int  # areas are counted on one pixel of each square of this side
    is_detailed: bool  # with the shapes of what is lost, and the new station's own edge
    victims: Sequence[Source]  # like the emitters, in the order of their names
    examined_mhz: Mapping[int, Sequence[float]]  # by the id of the victim
    emitters: Sequence[Emitter]
    rings: Mapping[int, Source]  # of those that stand on the terrain
    frequencies_mhz: Sequence[float]  # the new station's; the rest is by its anchors
    reaches: Reaches
    anchors_mhz: Sequence[float]
    new_wanted: Sequence[Source]
    new_unwanted: Sequence[tuple[Emitter, Source]]


@dataclass
class Tally:
    """Of one station, with the new one on one frequency; amounts are km² and people."""

    served: Floats = field(default_factory=lambda: np.zeros(2))  # in its baseline
    lost: Floats = field(default_factory=lambda: np.zeros(2))
    left_out: set[str] = field(default_factory=set)
    lost_shapes: list[shapely.Geometry] = field(default_factory=list)

    def add(self, other: "Tally") -> None:
        self.served, self.lost = self.served + other.served, self.lost + other.lost
        self.left_out |= other.left_out
        self.lost_shapes += other.lost_shapes


class Found(NamedTuple):
    tallies: dict[tuple[int, float], Tally]  # by the station's id and the new frequency
    codes: dict[int, Integers]  # of each station's service along its radials


def examine_tile(tile: Tile, store: Store) -> Found:
    work, by_channel = _Work(tile, store), defaultdict(list)
    for source in tile.victims:
        by_channel[source.radiation.emission.frequency_mhz].append(source)
    candidates_mhz = {*tile.frequencies_mhz} if tile.new_wanted[0].keys else set()
    for mhz in sorted(by_channel.keys() | candidates_mhz):
        if mhz in by_channel:
            work.harm_done(mhz, by_channel[mhz])
        if mhz in candidates_mhz:
            work.harm_suffered(mhz, by_channel.get(mhz, []))
    return Found(dict(work.tallies), work.codes)


class _Heard(NamedTuple):
    """A wanted station's signal on some pixels."""

    emission: Emission
    pixels: Integers
    field_dbuvm: Floats
    bearing_deg: Floats
    distance_m: Floats
    places: Places


class _Work:
    """Pixels are numbered row by row."""

    def __init__(self, tile: Tile, store: Store) -> None:
        self._tile, self._arrivals = tile, TileArrivals(tile.grid, store, None, (), ())
        self._kept: cachetools.Cache = cachetools.LRUCache(
            _KEPT_BYTES,
            getsizeof=lambda bands: min(sum(b.nbytes for b in bands.values()), _KEPT_BYTES),
        )
        self.tallies: dict[tuple[int, float], Tally] = defaultdict(Tally)
        self.codes: dict[int, Integers] = {}
        grid, side = tile.grid, tile.stride_px
        rows, columns = grid.window.shape
        self._is_counted = np.zeros((rows, columns), bool)
        self._is_counted[side // 2 :: side, side // 2 :: side] = True
        people = tile.population.people_on(grid) if tile.population else np.zeros((rows, columns))
        self._amounts = np.zeros((2, rows * columns))
        for amounts, image in zip(
            self._amounts, (grid.pixel_areas_m2() / 1e6, people), strict=True
        ):
            squares = np.nan_to_num(image).reshape(rows // side, side, columns // side, side)
            amounts[self._is_counted.ravel()] = squares.sum(axis=(1, 3)).ravel()

    def harm_done(self, mhz: float, victims: Sequence[Source]) -> None:
        tile, heard = self._tile, [self._hear(source, mhz, True) for source in victims]
        pixels, places, receivers, interference = self._listen(mhz, heard)
        before = receivers.trial()
        polar = places.seen_from(tile.new_wanted[0].radiation.site)

        @functools.cache
        def anchor_signal(anchor: int) -> Signal:
            emitter, rings = tile.new_unwanted[anchor]
            return emitter.signal(polar, self._bands(rings, pixels))

        @functools.cache
        def with_new(new_mhz: float) -> tuple[Assessment, Booleans]:
            matters = (before.margin_db >= 0.0) & (polar.distance_m <= tile.reaches[mhz][new_mhz])
            signal = signal_between(tile.anchors_mhz, anchor_signal, new_mhz)
            at = np.flatnonzero(matters)
            after = receivers.trial(signal.chosen(at).unwanted(self._new_on(new_mhz), at))
            return after, matters & np.isnan(signal.steady_dbuvm)

        for source in victims:
            id = source.radiation.emission.id
            is_served = (before.margin_db >= 0.0) & (before.server == id)
            self._trace(source, pixels[is_served])
            for new_mhz in tile.examined_mhz[id]:
                after, is_unknown = with_new(new_mhz)
                tally = self._count(id, new_mhz, pixels, is_served, after.margin_db < 0.0)
                tally.left_out |= interference.left_out[id]
                if (is_served & is_unknown).any():
                    tally.left_out.add(self._new_on(new_mhz).name)

    def harm_suffered(self, mhz: float, neighbours: Sequence[Source]) -> None:
        """The new station's baseline is its service against noise alone."""
        new, anchors = self._new_on(mhz), self._new_heard
        field = interpolated(self._tile.anchors_mhz, lambda i: anchors[i].field_dbuvm, mhz)
        members = [s for s in neighbours if new.sfn and s.radiation.emission.sfn == new.sfn]
        heard = [self._hear(source, mhz, False) for source in members]
        heard.append(anchors[0]._replace(emission=new, field_dbuvm=field))
        heard.sort(key=lambda each: each.emission.name)
        pixels, _, receivers, interference = self._listen(mhz, heard)
        found = receivers.trial()
        is_served = (found.noise_margin_db >= 0.0) & (found.server == new.id)
        tally = self._count(new.id, mhz, pixels, is_served, found.margin_db < 0.0)
        tally.left_out |= interference.left_out[new.id]
        if self._tile.is_detailed:
            self._trace(self._tile.new_wanted[0], pixels[is_served])

    def _new_on(self, mhz: float) -> Emission:
        return self._tile.new_wanted[0].radiation.emission._replace(frequency_mhz=mhz)

    @functools.cached_property
    def _new_heard(self) -> list[_Heard]:
        """At each anchor, on the same pixels."""
        tile = self._tile
        least_dbuvm = min(map(tile.rules.threshold_dbuvm, tile.frequencies_mhz))
        may_serve = [self._may_serve(source, least_dbuvm) for source in tile.new_wanted]
        pixels = np.flatnonzero(np.any(may_serve, axis=0) & self._is_counted.ravel())
        return [self._heard_on(source, pixels) for source in tile.new_wanted]

    def _hear(self, source: Source, mhz: float, with_radials: bool) -> _Heard:
        is_asked = self._is_counted.flatten()
        if with_radials:
            radials = self._radials(source)
            is_asked[radials[radials >= 0]] = True
        may_serve = self._may_serve(source, self._tile.rules.threshold_dbuvm(mhz))
        return self._heard_on(source, np.flatnonzero(is_asked & may_serve))

    def _may_serve(self, source: Source, threshold_dbuvm: float) -> Booleans:
        """A network's members can serve together where none does alone."""
        least_dbuvm = -math.inf if source.radiation.emission.sfn else threshold_dbuvm - 0.01
        loss_db = self._images(source, False)["basic_loss_db"]
        return source.radiation.lossless_field_dbuvm - loss_db >= least_dbuvm

    def _heard_on(self, source: Source, pixels: Integers) -> _Heard:
        grid, radiation = self._tile.grid, source.radiation
        row, column = np.divmod(pixels, grid.window.shape[1])
        places = Places.at(
            *grid.lonlat_at(grid.window.left + column + 0.5, grid.window.top + row + 0.5)
        )
        polar = places.seen_from(radiation.site)
        bands = {name: image[pixels] for name, image in self._images(source, False).items()}
        field = radiated_dbuvm(radiation, polar.azimuth_deg, bands) - bands["basic_loss_db"]
        bearing = bearing_deg(radiation.site, polar)
        return _Heard(radiation.emission, pixels, field, bearing, polar.distance_m, places)

    def _listen(
        self, mhz: float, heard: Sequence[_Heard]
    ) -> tuple[Integers, Places, Receivers, Interference]:
        """A receiver on each pixel where one of these is heard, with all the interference."""
        tile, pixels = self._tile, np.unique(np.concatenate([each.pixels for each in heard]))
        places, server = Places(np.empty((3, len(pixels)))), np.zeros(len(pixels), np.int64)
        strongest_dbuvm, wanted = np.full(len(pixels), -np.inf, np.float32), []
        for each in heard:
            at = np.searchsorted(pixels, each.pixels)
            places.geocentric_m[:, at] = each.places.geocentric_m
            server[at[each.field_dbuvm > strongest_dbuvm[at]]] = each.emission.id
            strongest_dbuvm[at] = np.maximum(strongest_dbuvm[at], each.field_dbuvm)
            values = each.field_dbuvm, None, None, each.bearing_deg, each.distance_m
            wanted.append(Arrival(each.emission, at, *values))

        def read(id: int, at: Integers) -> Losses | None:
            return self._bands(tile.rings[id], pixels[at]) if id in tile.rings else None

        receivers = Receivers(tile.rules, len(pixels))
        interference = Interference(mhz, places, server, read)
        if receivers.tune(mhz, lambda: wanted):
            receivers.listen(lambda: wanted, interference.arrivals(tile.emitters))
        return pixels, places, receivers, interference

    def _count(
        self, id: int, new_mhz: float, pixels: Integers, is_served: Booleans, fails: Booleans
    ) -> Tally:
        tally, lost = self.tallies[id, new_mhz], pixels[is_served & fails]
        tally.served = self._amounts[:, pixels[is_served]].sum(axis=1)
        tally.lost = self._amounts[:, lost].sum(axis=1)
        if self._tile.is_detailed and len(lost):
            tally.lost_shapes = list(_shapes(self._tile.grid, lost))
        return tally

    def _trace(self, source: Source, served: Integers) -> None:
        codes = np.where(
            np.isnan(self._images(source, False)["basic_loss_db"]), NOT_COMPUTED, NOT_SERVED
        ).astype(np.uint8)
        codes[served] = SERVED
        radials = self._radials(source)
        self.codes[source.radiation.emission.id] = np.where(
            radials >= 0, codes[radials], np.uint8(NOT_COMPUTED)
        )

    def _radials(self, source: Source) -> Integers:
        return _radial_pixels(self._tile.grid, source.radiation.site, source.radius_m)

    def _bands(self, rings: Source, pixels: Integers) -> Losses:
        return {name: image[pixels] for name, image in self._images(rings, True).items()}

    def _images(self, source: Source, is_unwanted: bool) -> Losses:
        """Outside its sectors a wanted station is not computed, and an unwanted one negligible."""
        key = source.radiation.emission, is_unwanted
        if (images := self._kept.get(key)) is None:
            layout, more = self._arrivals.layout, [RARE_LOSS] if is_unwanted else []
            outside = dict.fromkeys(["basic_loss_db", *more], np.inf if is_unwanted else np.nan)
            outside |= {"elevation_deg": 0.0} if source.radiation.antenna else {}
            bands = {name: np.full(layout.shape, v, np.float32) for name, v in outside.items()}
            for piece in self._arrivals.pieces(source, [*more, "is_own"]):
                is_own = np.unpackbits(piece.bands["is_own"], axis=-1).view(bool)
                for name, values in bands.items():
                    values[piece.at] = np.where(is_own, piece.bands[name], values[piece.at])
            images = self._kept[key] = {n: layout.image(v).ravel() for n, v in bands.items()}
        return images


@functools.lru_cache(maxsize=64)
def _radial_pixels(grid: Grid, site: Site, radius_m: float) -> Integers:
    """[radial, step]; -1 outside the grid's window."""
    steps_m, _ = radial_steps_m(radius_m, grid.resolution_m)
    column, row = np.floor(grid.pixel_at(*site.along(AZIMUTHS_DEG[:, None], steps_m))).astype(int)
    top, left, bottom, right = grid.window
    is_inside = (top <= row) & (row < bottom) & (left <= column) & (column < right)
    return np.where(is_inside, (row - top) * (right - left) + column - left, -1)


def _shapes(grid: Grid, pixels: Integers) -> Iterable[shapely.Geometry]:
    mask = np.zeros(grid.window.shape, np.uint8)
    mask.flat[pixels] = 1
    traced = rasterio.features.shapes(mask, mask.view(bool), transform=grid.transform)
    return (shapely.geometry.shape(shape) for shape, _ in traced)
