"""The wanted and unwanted fields at one set of receivers, read as often as they are asked for."""

import weakref
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

import cachetools
import numpy as np

from radioshed.arrays import Booleans, Integers
from radioshed.engine.field import Signal, unwanted_field, wanted_field
from radioshed.geo.receivers import Receivers
from radioshed.models.prediction import TROPOSPHERIC_LOSS
from radioshed.planning.fields import Field, FieldsByChannel
from radioshed.planning.interference import Tuner

_KEPT_BYTES = 200 * 2**20  # several channels ask for the same station
_BYTES_PER_RECEIVER = 28


class Reception:
    """Fields are summed in the order of the stations' names, whatever the order given."""

    def __init__(
        self,
        receivers: Receivers,
        wanted: Sequence[Signal] | FieldsByChannel,
        unwanted: Sequence[Signal],
    ) -> None:
        self.receivers = receivers
        self.without_terrain: set[int] = set()  # interferers for which the fallback stood in
        self._unwanted = by_channel(s for s in unwanted if s.losses is not None or s.fallback)
        self._unknown = [s for s in unwanted if s.losses is None and not s.fallback]
        self._kept: cachetools.Cache = cachetools.LRUCache(_KEPT_BYTES, _size_bytes)
        self._reached: dict[float, Integers] = {}  # bits, by wanted frequency
        self._given = {} if isinstance(wanted, Sequence) else wanted
        self._signals = by_channel(wanted) if isinstance(wanted, Sequence) else {}

    @property
    def wanted(self) -> FieldsByChannel:
        """Not kept: a reference cycle would hold a tile's arrays long after its task."""
        return self._given or {
            mhz: partial(self._wanted, own) for mhz, own in self._signals.items()
        }

    def listen(
        self, tuner: Tuner, frequency_mhz: float, wanted: Callable[[], Iterable[Field]]
    ) -> dict[int, set[int]]:
        """Tune to the strongest of these fields on one channel, and add all that interferes.

        Returns, by the id of each server, the interferers that were left out at some of its
        receivers because terrain is missing.
        """
        left_out, tuned = defaultdict(set), weakref.proxy(tuner)  # which will keep `note`

        def note(interferer: int, at: Integers) -> None:
            for server in tuned.servers_at(at) - {interferer}:
                left_out[server].add(interferer)

        if not tuner.tune(frequency_mhz, wanted):
            return {}
        tuner.listen(wanted, self.unwanted(frequency_mhz, note))
        if unknown := [signal for signal in self._unknown if frequency_mhz in signal.reaches_m]:
            servers, among = tuner.servers_at(slice(None)), self._where_wanted([frequency_mhz])
            for signal in unknown:
                site, reach_m = signal.radiation.site, signal.reaches_m[frequency_mhz]
                if self.receivers.span_m(site)[1] > reach_m:
                    note(signal.emission.id, self.receivers.near(site, reach_m, among)[0])
                    continue
                for server in servers - {signal.emission.id}:
                    left_out[server].add(signal.emission.id)
        return left_out

    def unwanted(
        self, wanted_mhz: float, note: Callable[[int, Integers], None] = lambda *_: None
    ) -> FieldsByChannel:
        """The fields that can disturb this frequency; `note` is told where one is not known."""

        def read(signals: Sequence[Signal]) -> Iterator[Field]:
            for signal in signals:
                reach_m = signal.reaches_m[wanted_mhz]
                for field in self._cached(signal, self._read_unwanted):
                    if field.distance_m.max() > reach_m:
                        field = field.only(field.distance_m <= reach_m)
                    assert field.steady_dbuvm is not None
                    if (is_unknown := np.isnan(field.steady_dbuvm)).any():
                        note(signal.emission.id, field.at[is_unknown])
                        field = field.only(~is_unknown)
                    yield field

        groups = {
            mhz: [signal for signal in signals if wanted_mhz in signal.reaches_m]
            for mhz, signals in self._unwanted.items()
        }
        return {mhz: partial(read, signals) for mhz, signals in groups.items() if signals}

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
        """Only where a station that it can disturb is received."""
        among = self._where_wanted(signal.reaches_m)
        for losses in signal.losses_at(self.receivers, [TROPOSPHERIC_LOSS], among):
            if signal.fallback:
                is_unknown = np.isnan(losses.bands["basic_loss_db"])
                if (losses.directions.distance_m[is_unknown] <= signal.reach_m).any():
                    self.without_terrain.add(signal.emission.id)
            yield unwanted_field(signal.radiation, losses, signal.fallback)

    def _where_wanted(self, frequencies_mhz: Iterable[float]) -> Booleans:
        bits = np.zeros(-(-len(self.receivers) // 8), np.uint8)
        for mhz in (self._given or self._signals).keys() & frequencies_mhz:
            if mhz not in self._reached:
                is_reached = np.zeros(len(self.receivers), bool)
                for field in self.wanted[mhz]():
                    is_reached[field.at] = True
                self._reached[mhz] = np.packbits(is_reached)
            bits |= self._reached[mhz]
        return np.unpackbits(bits, count=len(self.receivers)).view(bool)


def by_name(signals: Iterable[Signal]) -> list[Signal]:
    return sorted(signals, key=lambda signal: signal.emission.name)


def by_channel(signals: Iterable[Signal]) -> dict[float, list[Signal]]:
    grouped = defaultdict(list)
    for signal in by_name(signals):
        grouped[signal.emission.frequency_mhz].append(signal)
    return dict(sorted(grouped.items()))


def _size_bytes(fields: Sequence[Field]) -> int:
    return 1000 + _BYTES_PER_RECEIVER * sum(len(field.at) for field in fields)
