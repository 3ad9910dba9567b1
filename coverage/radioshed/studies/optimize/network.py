"""Stations' fields on the demand, held in memory, so that a change is judged in milliseconds."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.engine.field import Signal, wanted_field
from radioshed.engine.losses.values import Losses
from radioshed.engine.reception import Reception
from radioshed.engine.station import Radiation, Station
from radioshed.geo.geodesy import Site
from radioshed.geo.pixel_sets import PixelSet
from radioshed.geo.receivers import Pixels, Receivers
from radioshed.job.job import Job
from radioshed.job.map_plan import plan_map
from radioshed.job.stored_map import store_wanted
from radioshed.models.prediction import IS_BOUND, TROPOSPHERIC_LOSS
from radioshed.planning.carriers import Carrier
from radioshed.planning.fields import Field
from radioshed.planning.interference import Tuner
from radioshed.planning.services import Services
from radioshed.studies.optimize.demand import Demand

_MOST_PATHS = 15_000_000  # about 500 MB
_FEWEST_PIXELS = 20_000


@dataclass(frozen=True, eq=False)
class _Seen:
    """`Directions` that are all worked out."""

    azimuth_deg: Floats
    distance_m: Floats
    back_deg: Floats

    def chosen(self, which: np.ndarray) -> "_Seen":
        return _Seen(self.azimuth_deg[which], self.distance_m[which], self.back_deg[which])

    def bearing_deg(self, site: Site) -> Floats:
        return self.back_deg


@dataclass(frozen=True, eq=False)
class _Held(Signal):
    """An interferer whose fields are worked out once."""

    everywhere: Receivers | None = None

    @cached_property
    def fields(self) -> list[Field]:
        assert self.everywhere is not None
        return list(super().unwanted_fields(self.everywhere))

    def unwanted_fields(
        self, receivers: Receivers, among: Booleans | None = None
    ) -> Iterator[Field]:
        return iter(self.fields)


@dataclass(frozen=True, eq=False)
class Source:
    """One station with one power and aim."""

    radiation: Radiation
    losses: Losses | None  # where it is wanted
    unwanted: Sequence[_Held]

    @cached_property
    def wanted(self) -> Field | None:
        return self.losses and wanted_field(self.radiation, self.losses)

    def radiating(self, radiation: Radiation) -> "Source":
        def turned(each: _Held) -> _Held:
            fallback = each.fallback and replace(each.fallback, radiation=radiation)
            return replace(each, radiation=radiation, fallback=fallback)

        return Source(radiation, self.losses, list(map(turned, self.unwanted)))

    def fields_toward(self, carrier: Carrier) -> Iterator[Field]:
        for signal in (each for each in self.unwanted if carrier in each.reaches_m):
            for field in signal.fields:
                is_near = field.distance_m <= signal.reaches_m[carrier]
                yield field if is_near.all() else field.only(is_near)


@dataclass(frozen=True)
class Network:
    """All the stations of a job, of which any set can be on the air."""

    demand: Demand
    services: Services
    stations: Mapping[str, Station]  # those that play a part, by name
    sources: Mapping[str, Source]

    def margin_db(self, on_air: Iterable[Source]) -> Floats:
        """In the worst case, on the best carrier; NaN where no station is wanted."""
        margins_db = [tuner.margin_db() for tuner in self.tuners(on_air).values()]
        return np.fmax.reduce(margins_db) if margins_db else np.full(len(self.demand), np.nan)

    def shares(self, on_air: Iterable[Source]) -> Floats:
        return self.demand.shares(self.margin_db(on_air) >= 0.0)

    def tuners(
        self, on_air: Iterable[Source], tuned_to: Iterable[Source] | None = None
    ) -> dict[Carrier, Tuner]:
        """Each carrier's receivers, which turn to the strongest of `tuned_to` or of all."""
        on_air, wanted = list(on_air), defaultdict(list)
        for source in sorted(tuned_to or on_air, key=lambda each: each.radiation.emission.order):
            if source.wanted:
                wanted[source.radiation.emission.carrier].append(source.wanted)
        readers = {carrier: fields.copy for carrier, fields in sorted(wanted.items())}
        reception = Reception(self.demand.points, readers, [s for e in on_air for s in e.unwanted])
        return {
            carrier: reception.listen(Tuner(self.services, len(self.demand)), carrier, fields)
            for carrier, fields in readers.items()
        }

    def sample(self, count: int) -> "Network":
        demand, at = self.demand.sample(count)
        if demand is self.demand:
            return self
        number = np.full(len(self.demand), -1)
        number[at] = np.arange(len(at))

        def thinned(losses: object) -> Losses | None:
            if not isinstance(losses, Losses):
                return None
            kept = losses.only(number[losses.at] >= 0)
            return kept._replace(at=number[kept.at])

        sources = {
            name: Source(
                each.radiation,
                thinned(each.losses),
                [
                    replace(s, losses=thinned(s.losses), everywhere=demand.points)
                    for s in each.unwanted
                ],
            )
            for name, each in self.sources.items()
        }
        return Network(demand, self.services, self.stations, sources)


class Focus:
    """One station among the others, which stay as they are."""

    def __init__(self, network: Network, others: Sequence[Source], widest: Source) -> None:
        """`widest` is the variant of the station that is wanted on most pixels."""
        self._network, self._others, self._tuners = network, others, network.tuners(others)
        self._carrier, count = widest.radiation.emission.carrier, len(network.demand)
        self._rival_dbuvm, self._usable_dbuvm = np.full(count, -np.inf), np.full(count, np.nan)
        if own := self._tuners.get(self._carrier):
            self._rival_dbuvm[own.receivers] = own.sums["field_dbuvm"]
        if widest.wanted:
            (tuner,) = network.tuners(others, [widest]).values()
            self._usable_dbuvm[tuner.receivers] = tuner.trial().usable_field_dbuvm
        self._unchanged_db = {carrier: each.margin_db() for carrier, each in self._tuners.items()}

    def shares(self, source: Source) -> Floats:
        if source.radiation.emission.sfn:  # a member moves its fellows' windows
            return self._network.shares([*self._others, source])
        margins_db = {self._carrier: np.full(len(self._rival_dbuvm), np.nan, np.float32)}
        for carrier, tuner in self._tuners.items():
            fields = list(source.fields_toward(carrier))
            margins_db[carrier] = (
                tuner.margin_db(fields) if fields else self._unchanged_db[carrier].copy()
            )
        if field := source.wanted:
            wins = field.wanted_dbuvm > self._rival_dbuvm[field.at]
            at = field.at[wins]
            margins_db[self._carrier][at] = field.wanted_dbuvm[wins] - self._usable_dbuvm[at]  # type: ignore[index]
        return self._network.demand.shares(np.fmax.reduce([*margins_db.values()]) >= 0.0)


def network_of(job: Job, demand: Demand, shares_a_run: bool) -> Network:
    """With `shares_a_run`, interferers are read where a run of the same job has stored them."""
    assert job.services is not None
    plan = plan_map(job)
    asked = PixelSet.of_image(demand.grid.window, demand.image(np.ones(len(demand), bool)))
    carriers = {station.carrier: asked for station in plan.wanted}
    # A run has bounds only where the present aims may serve.
    shares_a_run &= not any(each and each.is_off_terrain for each in plan.unwanted.values())
    stored = store_wanted(plan).with_interferers(None if shares_a_run else carriers)
    stations = {s.id: s for s in (*(each.station for each in plan.unwanted), *plan.wanted)}
    demand, _ = demand.sample(
        max(_MOST_PATHS // (len(plan.wanted) + len(plan.unwanted)), _FEWEST_PIXELS)
    )
    wanted, unwanted, signals = defaultdict[int, list](list), defaultdict[tuple, list](list), {}
    for tile in stored.tiles():
        at, numbers = demand.numbers_on(tile.grid.window)
        pixels = Pixels(tile.grid, at)
        for signal in (each for each in tile.wanted if len(at) and not each.is_bounded):
            wanted[signal.emission.id] += _parts(signal, pixels, numbers, [])
        for signal in tile.unwanted if len(at) else ():
            signals[key := (signal.emission.id, *signal.reaches_m)] = signal
            if signal.losses is not None:
                bands = [TROPOSPHERIC_LOSS, *[IS_BOUND] * signal.is_bounded]
                unwanted[key] += _parts(signal, pixels, numbers, bands)
    held = defaultdict(list)
    for key, signal in signals.items():
        if (losses := _joined(unwanted.pop(key, []))) or signal.losses is None:
            own = signal.reach_m, signal.bands, signal.reaches_m, signal.fallback, demand.points
            held[key[0]].append(_Held(signal.radiation, losses, *own))
    sources = {}
    for id, station in stations.items():
        known = [e.only(~np.isnan(e.bands["basic_loss_db"])) for e in wanted.pop(id, [])]
        sources[station.name] = Source(station.radiation, _joined(known), held[id])
    return Network(demand, job.services, {s.name: s for s in stations.values()}, sources)


def _parts(signal: Signal, pixels: Pixels, numbers: Integers, bands: list[str]) -> Iterator[Losses]:
    for at, directions, found in signal.losses_at(pixels, bands):
        columns = directions.azimuth_deg, directions.distance_m
        columns += (directions.bearing_deg(signal.radiation.site),)  # type: ignore[assignment]
        yield Losses(numbers[at], _Seen(*(each.astype(np.float32) for each in columns)), found)


def _joined(parts: Sequence[Losses]) -> Losses | None:
    if not any(len(each.at) for each in parts):
        return None
    names = "azimuth_deg", "distance_m", "back_deg"
    seen = _Seen(*(np.concatenate([getattr(e.directions, name) for e in parts]) for name in names))
    bands = {name: np.concatenate([each.bands[name] for each in parts]) for name in parts[0].bands}
    return Losses(np.concatenate([each.at for each in parts]).astype(np.int64), seen, bands)
