"""One tile of an examination: what each station serves, and loses to the new one."""

import functools
import math
import weakref
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import rasterio.features
import shapely

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.engine.field import Signal, field_dbuvm, wanted_field
from radioshed.engine.reception import Reception, by_channel
from radioshed.engine.station import Station
from radioshed.geo.geodesy import Site, lonlat_of
from radioshed.geo.grid import Grid, Window
from radioshed.geo.pixel_sets import PixelSet
from radioshed.geo.polar import Polar
from radioshed.geo.receivers import Pixels
from radioshed.io.codes import NOT_COMPUTED, NOT_SERVED, SERVED
from radioshed.job.people.population import Population
from radioshed.job.stored_map import Tile
from radioshed.planning.acceptance import Rule
from radioshed.planning.carriers import Carrier
from radioshed.planning.fields import Emission, Field
from radioshed.planning.interference import Tuner
from radioshed.planning.rooms import Rooms
from radioshed.planning.service_edge import radial_steps_m
from radioshed.studies.compat.candidates import TunableField
from radioshed.studies.compat.tallies import AZIMUTHS_DEG, INSIDE_WITHIN_M, Areas, Tally
from radioshed.studies.compat.victims import Reaches

_ROUNDING_DB = 0.01
_AROUND_THE_MAST_PX = 16  # these are all examined, however few of the others are counted


class Question(NamedTuple):
    new: Station
    frequencies_mhz: Sequence[float]
    examined_mhz: Mapping[int, Sequence[float]]  # by the id of the victim
    reaches: Reaches
    rules: Mapping[Carrier, Rule]
    headroom_db: float
    population: Population | None
    stride_px: int  # areas are counted on one pixel of each square of this side
    is_detailed: bool  # with the shapes of what is lost, and the new station's own edge

    def carrier(self, mhz: float) -> Carrier:
        return self.new.carrier._replace(frequency_mhz=mhz)


class TileWork:
    def __init__(self, question: Question, tile: Tile) -> None:
        assert tile.service is not None
        self._asked, self._service, self.areas = question, tile.service, Areas({}, {}, {})
        grid, side, new = tile.grid, question.stride_px, question.new.id
        self.new_wanted = [each for each in tile.wanted if each.emission.id == new]
        self._new_unwanted = [each for each in tile.unwanted if each.emission.id == new]
        self._new_fields: dict[tuple[Signal, ...], TunableField] = {}
        victims = [each for each in tile.wanted if each.emission.id != new]
        self.victims = by_channel(victims)
        self.tried = set(map(question.carrier, question.frequencies_mhz if self.new_wanted else ()))
        self._radials = {s: _radial_pixels(grid, s) for s in (*victims, *self.new_wanted[:1])}

        rows, columns = grid.window.shape
        is_counted = np.zeros((rows, columns), bool)
        is_counted[side // 2 :: side, side // 2 :: side] = True
        is_asked = is_counted.flatten()
        for signal in victims:
            is_asked[self._radials[signal][self._radials[signal] >= 0]] = True
        is_asked[_pixels_near(grid, question.new.site, _AROUND_THE_MAST_PX)] = True
        self._numbers = np.flatnonzero(is_asked)  # of the pixel of each receiver
        self._pixels = Pixels(grid, self._numbers)
        self._is_counted = is_counted.ravel()[self._numbers]
        people = question.population.people_on(grid) if question.population else 0.0
        images = np.nan_to_num(np.broadcast_arrays(grid.pixel_areas_m2() / 1e6, people))
        squares = images.reshape(2, rows // side, side, columns // side, side).sum(axis=(2, 4))
        self._amounts = np.zeros((2, len(self._pixels)))
        self._amounts[:, self._is_counted] = squares.reshape(2, -1)

        # Weak, or a cycle would hold the arrays of every tile.
        wanted = {
            carrier: functools.partial(TileWork._all_on, weakref.proxy(self), carrier)
            for carrier in {*self.victims, *self.tried}
        }
        existing = [each for each in tile.unwanted if each.emission.id != new]
        self.reception = Reception(self._pixels, wanted, existing)
        self._tuner = Tuner(tile.service, len(self._pixels))

    def pixels_on(self, carrier: Carrier) -> PixelSet:
        is_asked = np.zeros(self._pixels.grid.window.shape, bool)
        for field in self._all_on(carrier):
            is_asked.flat[self._numbers[field.at]] = True
        return PixelSet.of_image(self._pixels.grid.window, is_asked)

    def count_victims(self, carrier: Carrier) -> None:
        """What the stations on this carrier serve, and lose to the new one on each frequency."""
        asked, tuner, signals = self._asked, self._tuner, self.victims[carrier]
        worst = self.reception.listen(tuner, carrier, list(self._fields_of(signals)).copy)
        before, rule = tuner.trial(), asked.rules[carrier]
        at_worst = before if worst is tuner else worst.trial()
        is_served, is_sure = before.margin_db >= 0.0, at_worst.margin_db >= 0.0
        new = self._new_toward(carrier).only(tuner.receivers[is_served])
        to_the_rule = functools.cache(lambda: Rooms(tuner, worst, *rule))
        to_a_loss = functools.cache(lambda: Rooms(tuner, worst, before.wanted_dbuvm, rule.rise_db))

        @functools.cache
        def with_new(new_mhz: float) -> tuple[Field, Booleans]:
            """Its field where it counts, and which receivers then fail."""
            field = new.at(new_mhz)
            counts = field.distance_m <= asked.reaches[carrier][new_mhz]
            field = field.only(counts & ~np.isnan(field.steady_dbuvm))  # type: ignore[arg-type]
            return field, tuner.trial(field, radius_m=asked.new.radius_m).margin_db < 0.0

        for signal in signals:
            id = signal.emission.id
            own = np.flatnonzero(is_served & (before.server == id))
            at = tuner.receivers[own]
            self._trace(signal, at, at[is_sure[own]])
            blamed = at_worst.worst_interferer[own[~is_sure[own]]].tolist()
            self.areas.blamed[id] = Counter(
                each for each in blamed if each in self.reception.bounded
            )
            for new_mhz in asked.examined_mhz[id]:
                field, fails = with_new(new_mhz)
                tally = self._tally(at, fails[own])
                if worst is not tuner:
                    room = to_the_rule().of(field)
                    rooms_db = [
                        self._on_radials(signal, at, each[own], np.nan) for each in room[:2]
                    ]
                    tally = tally._replace(room_db=np.clip(rooms_db, -1e3, 1e3).astype(np.float32))
                if self._may_surround(signal, field):
                    least_db, most_db, _ = to_a_loss().of(field)
                    most_db = np.where(is_sure, most_db, np.inf)
                    tally = self._with_exposed(tally, at, least_db[own], most_db[own])
                self.areas.tallies[id, new_mhz] = tally

    def count_the_new(self, carrier: Carrier) -> None:
        """Its baseline is its service against noise alone. It loses as in the worst case."""
        new, id = self._new_as_wanted.at(carrier.frequency_mhz), self._asked.new.id
        network, mast = new.emission.sfn, new.emission.mast
        fellows = [
            each
            for each in self.victims.get(carrier, ())
            if (network and each.emission.sfn == network) or (mast and each.emission.mast == mast)
        ]
        fields = [f.only(self._is_counted[f.at]) for f in self._fields_of(fellows)]
        fields = sorted([*fields, new], key=lambda field: field.emission.order)
        found = self.reception.listen(self._tuner, carrier, fields.copy).trial()
        is_served = (found.noise_margin_db >= 0.0) & (found.server == id)
        at = self._tuner.receivers[is_served]
        tally = self._tally(at, found.margin_db[is_served] < 0.0)
        self.areas.tallies[id, carrier.frequency_mhz] = tally
        if self._asked.is_detailed:
            self._trace(self.new_wanted[0], at, at)

    def _may_surround(self, signal: Signal, new: Field) -> bool:
        """A new member of its own network does not take its service, but joins it."""
        own, site = signal.emission, signal.radiation.site
        if own.sfn and (own.sfn, own.carrier) == (new.emission.sfn, new.emission.carrier):
            return False
        apart_m = Polar.of(site, *lonlat_of([self._asked.new.site])).distance_m[0]
        return bool(apart_m <= signal.reach_m + INSIDE_WITHIN_M)

    def _with_exposed(self, tally: Tally, at: Integers, least_db: Floats, most_db: Floats) -> Tally:
        azimuth_deg, distance_m = (values[at] for values in self._from_the_new)
        near_m = max(INSIDE_WITHIN_M, 1.5 * self._pixels.grid.resolution_m)
        exposed = np.array([azimuth_deg, least_db, most_db, *self._amounts[:, at]])
        return tally._replace(
            is_around_the_new=bool((distance_m <= near_m).any()),
            exposed=exposed[:, least_db < self._asked.headroom_db],
        )

    @functools.cached_property
    def _from_the_new(self) -> Polar:
        return self._pixels.near(self._asked.new.site, np.inf)[1]

    def _all_on(self, carrier: Carrier) -> Iterator[Field]:
        yield from self._fields_of(self.victims.get(carrier, ()))
        if carrier in self.tried:
            yield self._new_as_wanted.anchors[0]

    def _fields_of(self, signals: Sequence[Signal]) -> Iterator[Field]:
        """Where each may serve."""
        for signal in signals:
            least_dbuvm = self._least_dbuvm(signal, [signal.emission.carrier])
            for losses in signal.losses_at(self._pixels):
                may_serve = field_dbuvm(signal.radiation, losses) >= least_dbuvm
                yield wanted_field(signal.radiation, losses.only(may_serve))

    def _least_dbuvm(self, signal: Signal, carriers: Iterable[Carrier]) -> float:
        if signal.emission.sfn:  # a network's members can serve together where none does alone
            return -math.inf
        return min(map(self._service.threshold_dbuvm, carriers)) - _ROUNDING_DB

    @functools.cached_property
    def _new_as_wanted(self) -> TunableField:
        fields = [
            self._dense(
                s.emission, [wanted_field(s.radiation, each) for each in s.losses_at(self._pixels)]
            )
            for s in self.new_wanted
        ]
        level_dbuvm = np.max([field.wanted_dbuvm for field in fields], axis=0)  # type: ignore[arg-type]
        least_dbuvm = self._least_dbuvm(self.new_wanted[0], self.tried)
        is_asked = self._is_counted & np.isfinite(fields[0].distance_m)
        return TunableField(fields).only(np.flatnonzero(is_asked & (level_dbuvm >= least_dbuvm)))

    def _new_toward(self, carrier: Carrier) -> TunableField:
        """As an interferer, at the height of this carrier's receivers."""
        signals = tuple(each for each in self._new_unwanted if carrier in each.reaches_m)
        if signals not in self._new_fields:
            fields = [
                self._dense(s.emission, list(s.unwanted_fields(self._pixels))) for s in signals
            ]
            emission, ends = self._asked.new.radiation.emission, self._asked.frequencies_mhz
            absent = (self._dense(emission._replace(frequency_mhz=mhz), []) for mhz in ends)
            self._new_fields[signals] = TunableField(fields or list(absent))
        return self._new_fields[signals]

    def _dense(self, emission: Emission, parts: Sequence[Field]) -> Field:
        """At every receiver; beyond its sectors a station is infinitely far away."""
        count = len(self._pixels)
        columns = np.zeros((7, count), np.float32)
        columns[:3], columns[4] = -np.inf, np.inf
        for part in parts:
            for column, values in zip(columns, part[2:], strict=True):
                column[part.at] = 0.0 if values is None else values
        return Field._make([emission, np.arange(count), *columns[:6], columns[6] > 0.0])

    def _tally(self, served: Integers, fails: Booleans) -> Tally:
        amounts = (self._amounts[:, np.sort(at)].sum(axis=1) for at in (served, served[fails]))
        shapes: tuple[shapely.Geometry, ...] = ()
        if self._asked.is_detailed and fails.any():
            shapes = _shapes(self._pixels.grid, self._numbers[served[fails]])
        return Tally(next(amounts), next(amounts), shapes)

    def _trace(self, signal: Signal, *served: Integers) -> None:
        """In the best case and in the worst."""
        known = [e.at[~np.isnan(e.bands["basic_loss_db"])] for e in signal.losses_at(self._pixels)]
        at = np.concatenate([np.empty(0, np.int64), *known])
        codes = (np.where(np.isin(at, own), SERVED, NOT_SERVED) for own in served)
        found = [self._on_radials(signal, at, each, NOT_COMPUTED) for each in codes]
        self.areas.codes[signal.emission.id] = np.array(found, np.uint8)

    def _on_radials(self, signal: Signal, at: Integers, values: np.ndarray, blank: float) -> Floats:
        whole, radials = np.full(len(self._pixels), blank, np.float32), self._radials[signal]
        whole[at] = values
        return np.where(radials >= 0, whole[self._pixels.receiver_of_pixel[radials]], blank)


def _pixels_near(grid: Grid, site: Site, half_px: int) -> Integers:
    """The numbers of those in a square around a site."""
    column, row = (
        np.floor(grid.pixel_at(np.array(site.lon), np.array(site.lat))).astype(int).tolist()
    )
    square = Window(row, column, row + 1, column + 1).grown(half_px).overlap(grid.window)
    numbers = np.arange(math.prod(grid.window.shape)).reshape(grid.window.shape)
    return np.empty(0, int) if square.is_empty else numbers[square.slices_in(grid.window)].ravel()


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
