"""The wanted and unwanted fields at one set of receivers, read as often as they are asked for."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from functools import partial

import cachetools
import numpy as np

from radioshed.arrays import Booleans, Integers
from radioshed.engine.field import Signal, wanted_field
from radioshed.geo.receivers import Receivers
from radioshed.planning.carriers import Carrier
from radioshed.planning.fields import Field, FieldsByChannel
from radioshed.planning.interference import Tuner
from radioshed.planning.services import Services

_ROUNDING_DB = 0.001  # of fields in single precision
_KEPT_BYTES = 200 * 2**20  # several channels ask for the same station
_BYTES_PER_RECEIVER = 28


class Reception:
    """Fields are summed in the order of `Emission.order`, whatever the order given."""

    def __init__(
        self,
        receivers: Receivers,
        wanted: Sequence[Signal] | FieldsByChannel,
        unwanted: Sequence[Signal],
    ) -> None:
        self.receivers = receivers
        self.bounded: set[int] = set()  # the interferers of which only a bound was known somewhere
        self._unwanted = by_channel(unwanted)
        self._kept: cachetools.Cache = cachetools.LRUCache(_KEPT_BYTES, _size_bytes)
        self._reached: dict[Carrier, Integers] = {}  # bits, by wanted carrier
        self._given = {} if isinstance(wanted, Sequence) else wanted
        signals = wanted if isinstance(wanted, Sequence) else ()
        self._signals = by_channel(each for each in signals if not each.is_bounded)

    @property
    def wanted(self) -> FieldsByChannel:
        """Not kept: a reference cycle would hold a tile's arrays long after its task."""
        return self._given or {
            carrier: partial(self._wanted, own) for carrier, own in self._signals.items()
        }

    def listen(
        self,
        tuner: Tuner,
        carrier: Carrier,
        wanted: Callable[[], Iterable[Field]],
        is_a_map: bool = False,
    ) -> Tuner:
        """Tune to the strongest of these fields on one carrier, and add all that interferes.

        That is the best case. Returns the worst: a copy with the fields of which only a bound is
        known, or the same tuner if there are none. A map takes bounds only where they could decide.
        """
        if not tuner.tune(carrier, wanted):
            return tuner
        couplings = {other: tuner.services.coupling(carrier, other) for other in self._unwanted}
        unsure = {other for other, found in couplings.items() if found and found.is_bound}
        tuner.listen(wanted, self.unwanted(carrier, unsure))
        bounds = self._bounds(carrier, unsure)
        if is_a_map and (unsure or self.bounded):
            is_asked = self.may_serve(carrier, tuner.services)
            bounds = (own for each in bounds if len((own := each.only(is_asked[each.at])).at))
        return tuner.with_bounds(bounds)

    def may_serve(self, carrier: Carrier, services: Services) -> Booleans:
        """Where noise allows it. The members of a network can serve where none does alone."""
        found, threshold_dbuvm = (
            np.zeros(len(self.receivers), bool),
            services.threshold_dbuvm(carrier),
        )
        for field in self.wanted[carrier]():
            least_dbuvm = -np.inf if field.emission.sfn else threshold_dbuvm - _ROUNDING_DB
            found[field.at[field.wanted_dbuvm >= least_dbuvm]] = True  # type: ignore[operator]
        return found

    def unwanted(self, wanted: Carrier, without: Container[Carrier] = ()) -> FieldsByChannel:
        """The fields that can disturb this carrier, where they are known."""

        def read(signals: Sequence[Signal]) -> Iterator[Field]:
            for signal in signals:
                for field in self._within_reach(signal, wanted):
                    if field.is_bound is None:
                        yield field
                        continue
                    self.bounded.add(signal.emission.id)
                    if not field.is_bound.all():
                        yield field.only(~field.is_bound)

        groups = {
            carrier: [signal for signal in signals if wanted in signal.reaches_m]
            for carrier, signals in self._unwanted.items()
            if carrier not in without
        }
        return {carrier: partial(read, signals) for carrier, signals in groups.items() if signals}

    def _bounds(self, wanted: Carrier, unsure: Container[Carrier]) -> Iterator[Field]:
        for carrier, signals in self._unwanted.items():
            for signal in (each for each in signals if wanted in each.reaches_m):
                if carrier in unsure:
                    self.bounded.add(signal.emission.id)
                    yield from self._within_reach(signal, wanted)
                elif signal.emission.id in self.bounded:
                    for field in self._within_reach(signal, wanted):
                        if field.is_bound is not None and field.is_bound.any():
                            yield field if field.is_bound.all() else field.only(field.is_bound)

    def _within_reach(self, signal: Signal, wanted: Carrier) -> Iterator[Field]:
        reach_m = signal.reaches_m[wanted]
        for field in self._cached(signal, self._read_unwanted):
            if field.distance_m.max() > reach_m:
                field = field.only(field.distance_m <= reach_m)
            yield field

    def _wanted(self, signals: Sequence[Signal]) -> Iterator[Field]:
        for signal in signals:
            yield from self._cached(signal, self._read_wanted)

    def _cached(self, signal: Signal, read: Callable[[Signal], Iterable[Field]]) -> list[Field]:
        if (fields := self._kept.get(signal)) is None:
            fields = [field for field in read(signal) if len(field.at)]
            if _size_bytes(fields) <= _KEPT_BYTES:
                self._kept[signal] = fields
        return fields

    def _read_wanted(self, signal: Signal) -> Iterator[Field]:
        for losses in signal.losses_at(self.receivers) if signal.losses is not None else ():
            is_unknown = np.isnan(losses.bands["basic_loss_db"])
            yield wanted_field(
                signal.radiation, losses.only(~is_unknown) if is_unknown.any() else losses
            )

    def _read_unwanted(self, signal: Signal) -> Iterator[Field]:
        """Only where a station that it can disturb is received, and its model reaches."""
        for field in signal.unwanted_fields(self.receivers, self._where_wanted(signal.reaches_m)):
            is_beyond = np.isnan(field.steady_dbuvm)  # type: ignore[arg-type]
            yield field.only(~is_beyond) if is_beyond.any() else field

    def _where_wanted(self, carriers: Iterable[Carrier]) -> Booleans:
        bits = np.zeros(-(-len(self.receivers) // 8), np.uint8)
        for carrier in (self._given or self._signals).keys() & carriers:
            if carrier not in self._reached:
                is_reached = np.zeros(len(self.receivers), bool)
                for field in self.wanted[carrier]():
                    is_reached[field.at] = True
                self._reached[carrier] = np.packbits(is_reached)
            bits |= self._reached[carrier]
        return np.unpackbits(bits, count=len(self.receivers)).view(bool)


def by_name(signals: Iterable[Signal]) -> list[Signal]:
    return sorted(signals, key=lambda signal: signal.emission.order)


def by_channel(signals: Iterable[Signal]) -> dict[Carrier, list[Signal]]:
    grouped = defaultdict(list)
    for signal in by_name(signals):
        grouped[signal.emission.carrier].append(signal)
    return dict(sorted(grouped.items()))


def _size_bytes(fields: Sequence[Field]) -> int:
    return 1000 + _BYTES_PER_RECEIVER * sum(len(field.at) for field in fields)
