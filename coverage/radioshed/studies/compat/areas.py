"""The areas and people that are served, and that would no longer be, tile by tile."""

import functools
import math
import weakref
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import rasterio.features
import shapely

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.engine.field import Signal, field_dbuvm, unwanted_field, wanted_field
from radioshed.engine.reception import Reception, by_channel
from radioshed.execution.graph import work_on_tiles
from radioshed.geo.grid import PATCH_PX, Grid
from radioshed.geo.pixel_sets import PixelSet, union_of
from radioshed.geo.receivers import Pixels
from radioshed.io.codes import NOT_COMPUTED, NOT_SERVED, SERVED
from radioshed.job.people.population import Population
from radioshed.job.stored_map import Tile, store_wanted
from radioshed.models.prediction import TROPOSPHERIC_LOSS
from radioshed.planning.fields import Field
from radioshed.planning.interference import Tuner
from radioshed.planning.service_edge import radial_steps_m
from radioshed.studies.compat.candidates import TunableField
from radioshed.studies.compat.neighbourhood import Neighbourhood
from radioshed.studies.compat.victims import Reaches

AZIMUTHS_DEG = np.arange(0.0, 360.0, 10.0)
_ROUNDING_DB = 0.01


class Tally(NamedTuple):
    """Of one station, with the new one on one frequency; amounts are km² and people."""

    served: Floats = np.zeros(2)  # in its baseline
    lost: Floats = np.zeros(2)
    left_out: frozenset[int] = frozenset()
    lost_shapes: tuple[shapely.Geometry, ...] = ()

    def plus(self, other: "Tally") -> "Tally":
        served, lost = self.served + other.served, self.lost + other.lost
        left_out, shapes = self.left_out | other.left_out, self.lost_shapes + other.lost_shapes
        return Tally(served, lost, left_out, shapes)


class Areas(NamedTuple):
    tallies: dict[tuple[int, float], Tally]  # by the station's id and the new frequency
    codes: dict[int, Integers]  # of each station's service along its radials


class _Question(NamedTuple):
    new_id: int
    new_radius_m: float
    frequencies_mhz: Sequence[float]
    examined_mhz: Mapping[int, Sequence[float]]  # by the id of the victim
    reaches: Reaches
    population: Population | None
    stride_px: int  # areas are counted on one pixel of each square of this side
    is_detailed: bool  # with the shapes of what is lost, and the new station's own edge


def count_areas(
    around: Neighbourhood, population: Population | None, stride_px: int, is_detailed: bool
) -> tuple[Areas, dict[str, int]]:
    """Also the numbers of stations that were computed and reused."""
    plan, examined = around.plan, {v.station.id: v.examined_mhz for v in around.victims}
    asked = around.new.id, around.new.radius_m, list(around.tunings), examined, around.reaches
    question = _Question(*asked, population, stride_px, is_detailed)
    side_px = PATCH_PX * math.ceil(plan.job.scenario.compute.tile_px / PATCH_PX)
    stored, scheduler = store_wanted(plan), plan.job.workspace.near_the_store
    find, parts = functools.partial(_may_be_served, question), defaultdict(list)
    for by_frequency in work_on_tiles(scheduler, "Finding services", find, stored.tiles(side_px))[
        0
    ]:
        for mhz, pixels in by_frequency.items():
            parts[mhz].append(pixels)
    stored = stored.with_interferers({mhz: union_of(own)[0] for mhz, own in parts.items()})
    examine, areas = functools.partial(_examine, question), Areas({}, {})
    for found in work_on_tiles(scheduler, "Examining", examine, stored.tiles(side_px))[0]:
        for key, tally in found.tallies.items():
            areas.tallies[key] = areas.tallies.get(key, Tally()).plus(tally)
        for id, own in found.codes.items():  # the code of "not computed" is the greatest
            areas.codes[id] = np.minimum(areas.codes.get(id, own), own)
    return areas, stored.station_counts()


def _may_be_served(question: _Question, tile: Tile) -> dict[float, PixelSet]:
    """By each frequency, the pixels on which the examination will ask for interference."""
    work = _Work(question._replace(population=None), tile)
    return {mhz: work.pixels_on(mhz) for mhz in work.reception.wanted}


def _examine(question: _Question, tile: Tile) -> Areas:
    work = _Work(question, tile)
    for mhz in sorted(work.reception.wanted):
        if mhz in work.victims:
            work.count_victims(mhz)
        if work.new_wanted and mhz in question.frequencies_mhz:
            work.count_the_new(mhz)
    return work.areas


class _Work:
    def __init__(self, question: _Question, tile: Tile) -> None:
        assert tile.service is not None
        self._asked, self._service, self.areas = question, tile.service, Areas({}, {})
        grid, side, new = tile.grid, question.stride_px, question.new_id
        self.new_wanted = [each for each in tile.wanted if each.emission.id == new]
        self._new_unwanted = [each for each in tile.unwanted if each.emission.id == new]
        victims = [each for each in tile.wanted if each.emission.id != new]
        self.victims = by_channel(victims)
        self._radials = {s: _radial_pixels(grid, s) for s in (*victims, *self.new_wanted[:1])}

        rows, columns = grid.window.shape
        is_counted = np.zeros((rows, columns), bool)
        is_counted[side // 2 :: side, side // 2 :: side] = True
        is_asked = is_counted.flatten()
        for signal in victims:
            is_asked[self._radials[signal][self._radials[signal] >= 0]] = True
        self._numbers = np.flatnonzero(is_asked)  # of the pixel of each receiver
        self._pixels = Pixels(grid, self._numbers)
        self._is_counted = is_counted.ravel()[self._numbers]
        people = question.population.people_on(grid) if question.population else 0.0
        images = np.nan_to_num(np.broadcast_arrays(grid.pixel_areas_m2() / 1e6, people))
        squares = images.reshape(2, rows // side, side, columns // side, side).sum(axis=(2, 4))
        self._amounts = np.zeros((2, len(self._pixels)))
        self._amounts[:, self._is_counted] = squares.reshape(2, -1)

        channels = {*self.victims, *(question.frequencies_mhz if self.new_wanted else ())}
        # Weak, or a cycle would hold the arrays of every tile.
        wanted = {
            mhz: functools.partial(_Work._all_on, weakref.proxy(self), mhz) for mhz in channels
        }
        existing = [each for each in tile.unwanted if each.emission.id != new]
        self.reception = Reception(self._pixels, wanted, existing)
        self._tuner = Tuner(tile.service, len(self._pixels))

    def pixels_on(self, mhz: float) -> PixelSet:
        is_asked = np.zeros(self._pixels.grid.window.shape, bool)
        for field in self._all_on(mhz):
            is_asked.flat[self._numbers[field.at]] = True
        return PixelSet.of_image(self._pixels.grid.window, is_asked)

    def count_victims(self, mhz: float) -> None:
        """What the stations on this channel serve, and lose to the new one on each frequency."""
        asked, tuner, signals = self._asked, self._tuner, self.victims[mhz]
        left_out = self.reception.listen(tuner, mhz, list(self._fields_of(signals)).copy)
        before = tuner.trial()
        is_served = before.margin_db >= 0.0
        at, server = tuner.receivers[is_served], before.server[is_served]
        new = self._new_as_unwanted.only(at) if self._new_unwanted else None

        @functools.cache
        def with_new(new_mhz: float) -> tuple[Booleans, Booleans]:
            """Which of the served receivers fail, and at which the new field is unknown."""
            if new is None:
                return np.zeros(len(at), bool), np.zeros(len(at), bool)
            field = new.at(new_mhz)
            matters = field.distance_m <= asked.reaches[mhz][new_mhz]
            is_unknown = matters & np.isnan(field.steady_dbuvm)  # type: ignore[arg-type]
            after = tuner.trial(field.only(matters & ~is_unknown), radius_m=asked.new_radius_m)
            return after.margin_db[is_served] < 0.0, is_unknown

        for signal in signals:
            id = signal.emission.id
            own = np.flatnonzero(server == id)
            self._trace(signal, at[own])
            for new_mhz in asked.examined_mhz[id]:
                fails, is_unknown = with_new(new_mhz)
                lacking = {*left_out.get(id, ()), *[asked.new_id] * int(is_unknown[own].any())}
                self._count(id, new_mhz, at[own], fails[own], lacking)

    def count_the_new(self, mhz: float) -> None:
        """Its baseline is its service against noise alone."""
        new, id = self._new_as_wanted.at(mhz), self._asked.new_id
        network = new.emission.sfn
        members = [s for s in self.victims.get(mhz, ()) if network and s.emission.sfn == network]
        fields = [f.only(self._is_counted[f.at]) for f in self._fields_of(members)]
        fields = sorted([*fields, new], key=lambda field: field.emission.name)
        left_out = self.reception.listen(self._tuner, mhz, fields.copy)
        found = self._tuner.trial()
        is_served = (found.noise_margin_db >= 0.0) & (found.server == id)
        at = self._tuner.receivers[is_served]
        self._count(id, mhz, at, found.margin_db[is_served] < 0.0, left_out.get(id, set()))
        if self._asked.is_detailed:
            self._trace(self.new_wanted[0], at)

    def _all_on(self, mhz: float) -> Iterator[Field]:
        yield from self._fields_of(self.victims.get(mhz, ()))
        if self.new_wanted and mhz in self._asked.frequencies_mhz:
            yield self._new_as_wanted.anchors[0]

    def _fields_of(self, signals: Sequence[Signal]) -> Iterator[Field]:
        """Where each may serve."""
        for signal in signals:
            least_dbuvm = self._least_dbuvm(signal, [signal.emission.frequency_mhz])
            for losses in signal.losses_at(self._pixels):
                may_serve = field_dbuvm(signal.radiation, losses) >= least_dbuvm
                yield wanted_field(signal.radiation, losses.only(may_serve))

    def _least_dbuvm(self, signal: Signal, frequencies_mhz: Sequence[float]) -> float:
        if signal.emission.sfn:  # a network's members can serve together where none does alone
            return -math.inf
        return min(map(self._service.threshold_dbuvm, frequencies_mhz)) - _ROUNDING_DB

    @functools.cached_property
    def _new_as_wanted(self) -> TunableField:
        fields = [
            self._dense(s, [wanted_field(s.radiation, each) for each in s.losses_at(self._pixels)])
            for s in self.new_wanted
        ]
        level_dbuvm = np.max([field.wanted_dbuvm for field in fields], axis=0)  # type: ignore[arg-type]
        least_dbuvm = self._least_dbuvm(self.new_wanted[0], self._asked.frequencies_mhz)
        is_asked = self._is_counted & np.isfinite(fields[0].distance_m)
        return TunableField(fields).only(np.flatnonzero(is_asked & (level_dbuvm >= least_dbuvm)))

    @functools.cached_property
    def _new_as_unwanted(self) -> TunableField:
        def parts(signal: Signal) -> list[Field]:
            losses = signal.losses_at(self._pixels, [TROPOSPHERIC_LOSS])
            return [unwanted_field(signal.radiation, each, signal.fallback) for each in losses]

        return TunableField([self._dense(each, parts(each)) for each in self._new_unwanted])

    def _dense(self, signal: Signal, parts: Sequence[Field]) -> Field:
        """At every receiver; beyond its sectors a station is infinitely far away."""
        count = len(self._pixels)
        columns = np.full((6, count), np.inf, np.float32)
        for part in parts:
            for column, values in zip(columns, part[2:], strict=True):
                column[part.at] = 0.0 if values is None else values
        columns[:3, np.isinf(columns[4])] = -np.inf
        return Field(signal.emission, np.arange(count), *columns)

    def _count(
        self, id: int, new_mhz: float, served: Integers, fails: Booleans, left_out: set[int]
    ) -> None:
        amounts = (self._amounts[:, np.sort(at)].sum(axis=1) for at in (served, served[fails]))
        shapes: tuple[shapely.Geometry, ...] = ()
        if self._asked.is_detailed and fails.any():
            shapes = _shapes(self._pixels.grid, self._numbers[served[fails]])
        self.areas.tallies[id, new_mhz] = Tally._make([*amounts, frozenset(left_out), shapes])

    def _trace(self, signal: Signal, served: Integers) -> None:
        codes, radials = np.full(len(self._pixels), NOT_COMPUTED, np.uint8), self._radials[signal]
        for losses in signal.losses_at(self._pixels):
            codes[losses.at[~np.isnan(losses.bands["basic_loss_db"])]] = NOT_SERVED
        codes[served] = SERVED
        on_radials = codes[self._pixels.receiver_of_pixel[radials]]
        self.areas.codes[signal.emission.id] = np.where(radials >= 0, on_radials, NOT_COMPUTED)


def _radial_pixels(grid: Grid, signal: Signal) -> Integers:
    """[radial, step]; -1 outside the grid's window."""
    steps_m, _ = radial_steps_m(signal.reach_m, grid.resolution_m)
    places = signal.radiation.site.along(AZIMUTHS_DEG[:, None], steps_m)
    column, row = np.floor(grid.pixel_at(*places)).astype(int)
    top, left, bottom, right = grid.window
    is_inside = (top <= row) & (row < bottom) & (left <= column) & (column < right)
    return np.where(is_inside, (row - top) * (right - left) + column - left, -1)


def _shapes(grid: Grid, pixels: Integers) -> tuple[shapely.Geometry, ...]:
    mask = np.zeros(grid.window.shape, np.uint8)
    mask.flat[pixels] = 1
    traced = rasterio.features.shapes(mask, mask.view(bool), transform=grid.transform)
    return tuple(shapely.geometry.shape(shape) for shape, _ in traced)
