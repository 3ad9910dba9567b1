"""Who is served, given every wanted and unwanted signal. See `docs/interference.md`."""

import copy
import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from radioshed.arrays import Integers, Records
from radioshed.planning.arrivals import (
    Arrival,
    Arrivals,
    channel_of,
    member_ratios_db,
    other_gains_db,
    polarization_code,
    timing_on,
    unwanted_columns,
    wanted_columns,
)
from radioshed.planning.margins import Assessment, judge
from radioshed.planning.reception import STRONGEST_KEPT, Channel
from radioshed.planning.rules import ServiceRules
from radioshed.planning.tuning import (
    NO_NETWORK,
    NO_SLOT,
    TUNED,
    Station,
    add_member,
    add_unwanted,
    synchronise,
    tune,
)

_Reader = Callable[[], Iterable[Arrival]]


def assess(
    rules: ServiceRules, receiver_count: int, wanted: Arrivals, unwanted: Arrivals
) -> Assessment:
    """Judge every wanted channel in turn.

    A channel's wanted arrivals are read once, or up to three times if it has an SFN. Unwanted
    ones are read once for each wanted channel that they can disturb, and once more for an SFN.
    """
    best, receivers = Assessment.empty(receiver_count), Receivers(rules, receiver_count)
    for frequency_mhz in sorted(wanted):
        if receivers.tune(frequency_mhz, wanted[frequency_mhz]):
            receivers.listen(wanted[frequency_mhz], unwanted)
            receivers.finish(best)
    return best


class Receivers:
    """The receivers of one channel at a time. Only those that it reaches are touched."""

    def __init__(self, rules: ServiceRules, receiver_count: int) -> None:
        self._rules = rules
        self._slot_of = np.full(receiver_count, NO_SLOT, np.int32)
        self._tuned = np.zeros(receiver_count, TUNED)
        self._strongest_dbuvm = np.empty((0, STRONGEST_KEPT), np.float32)

    def tune(self, frequency_mhz: float, wanted: _Reader) -> bool:
        """Point each antenna at the strongest station. False if none arrives."""
        self._frequency_mhz, self._channel = frequency_mhz, channel_of(self._rules, frequency_mhz)
        self._member_ratios_db = member_ratios_db(self._rules, frequency_mhz)
        self._networks: dict[str, int] = {}
        self._rank_of: dict[int, int] = {}  # the members of SFNs, in their order
        self._count = 0
        for arrival in wanted():
            if arrival.emission.sfn is not None and self._rules.has_interference:
                self._networks.setdefault(arrival.emission.sfn, len(self._networks))
                self._rank_of.setdefault(arrival.emission.id, len(self._rank_of))
            station, values = self._station(arrival), wanted_columns(arrival)
            self._count = tune(self._tuned, self._slot_of, self._count, station, *values)
        if self._channel.is_multiplied:
            self._strongest_dbuvm = np.full((self._count, STRONGEST_KEPT), -np.inf, np.float32)
        return self._count > 0

    def listen(self, wanted: _Reader, unwanted: Arrivals) -> None:
        """Add all that arrives, once the receivers are tuned."""
        self._heard = wanted, unwanted
        own_channel = unwanted.get(self._frequency_mhz, tuple)
        if self._networks and self._channel.members_add:
            self._synchronise(wanted, own_channel)
        if ratios_db := self._rules.protection_db(self._frequency_mhz, self._frequency_mhz):
            for arrival, is_wanted in self._in_step(wanted, own_channel):
                if is_wanted:
                    self._add_member(arrival)
                else:
                    self._add_unwanted(arrival, ratios_db)
        for other_mhz in sorted(unwanted.keys() - {self._frequency_mhz}):
            if ratios_db := self._rules.protection_db(self._frequency_mhz, other_mhz):
                for arrival in unwanted[other_mhz]():
                    self._add_unwanted(arrival, ratios_db)

    def trial(self, added: Arrival | None = None, with_noise: bool = True) -> Assessment:
        """This channel with one more unwanted arrival, which leaves no trace in the sums."""
        if self._count and added and self._station(added).network != NO_NETWORK:
            return self._with_member(added).trial(None, with_noise)
        other, best = copy.copy(self), Assessment.empty(len(self._slot_of))
        other._tuned = self._tuned[: self._count].copy()
        other._strongest_dbuvm = self._strongest_dbuvm.copy()
        if added and (
            ratios_db := self._rules.protection_db(
                self._frequency_mhz, added.emission.frequency_mhz
            )
        ):
            other._add_unwanted(added, ratios_db)
        channel = self._channel if with_noise else self._channel._replace(threshold_dbuvm=-math.inf)
        judge(other._tuned, other._strongest_dbuvm, channel, best)
        return best

    def _with_member(self, added: Arrival) -> "Receivers":
        """Tuned anew, since a new member of their network can turn antennas and move windows."""
        (wanted, unwanted), mhz = self._heard, self._frequency_mhz

        def among(arrivals: _Reader, new: Arrival) -> Callable[[], list]:
            return sorted([*arrivals(), new], key=lambda arrival: arrival.emission.name).copy

        joined = among(wanted, added._replace(wanted_dbuvm=added.steady_dbuvm))
        other = Receivers(self._rules, len(self._slot_of))
        other.tune(mhz, joined)
        other.listen(joined, {**unwanted, mhz: among(unwanted.get(mhz, tuple), added)})
        return other

    def _in_step(self, wanted: _Reader, unwanted: _Reader) -> Iterator[tuple[Arrival, bool]]:
        """The unwanted arrivals, each member's after its wanted ones, so that it counts once."""
        members, last_rank = self._members(wanted), -1
        member = next(members, None)
        for arrival in unwanted():
            if (rank := self._rank_of.get(arrival.emission.id)) is not None:
                if rank < last_rank:
                    raise ValueError("Wanted and unwanted arrivals differ in their order.")
                last_rank = rank
                while member and self._rank_of[member.emission.id] <= rank:
                    yield member, True
                    member = next(members, None)
            yield arrival, False
        while member:
            yield member, True
            member = next(members, None)

    def _add_unwanted(self, arrival: Arrival, ratios_db: tuple[float, float]) -> None:
        given = self._state(arrival) + unwanted_columns(arrival)
        ratios = ratios_db, self._member_ratios_db
        add_unwanted(*given, other_gains_db(arrival), *ratios, self._strongest_dbuvm)

    def finish(self, best: Assessment) -> None:
        tuned = self._tuned[: self._count]
        judge(tuned, self._strongest_dbuvm, self._channel, best)
        self._slot_of[tuned["receiver"]] = NO_SLOT
        tuned.view(np.uint8)[:] = 0

    def _synchronise(self, wanted: _Reader, unwanted: _Reader) -> None:
        rule = timing_on(self._rules, self._frequency_mhz).synchronization
        for arrival, is_wanted in self._in_step(wanted, unwanted) if rule != "strongest" else ():
            if self._station(arrival).network != NO_NETWORK:
                heard = (
                    arrival if is_wanted else arrival._replace(wanted_dbuvm=arrival.steady_dbuvm)
                )
                synchronise(*self._state(arrival), *wanted_columns(heard), rule == "first")
        if rule != "first":  # the guard interval is centred
            lead_us, weight = (self._tuned[name][: self._count] for name in ("lead_us", "weight"))
            np.divide(lead_us, weight, out=lead_us, where=weight > 0.0)
            lead_us += self._channel.guard_us / 2.0

    def _members(self, wanted: _Reader) -> Iterator[Arrival]:
        arrivals = wanted() if self._networks else ()
        return (arrival for arrival in arrivals if arrival.emission.id in self._rank_of)

    def _station(self, arrival: Arrival) -> Station:
        emission = arrival.emission
        is_on_channel = emission.frequency_mhz == self._frequency_mhz
        network = (
            self._networks.get(emission.sfn or "", NO_NETWORK) if is_on_channel else NO_NETWORK
        )
        polarization = polarization_code(emission.polarization)
        delay_us, other_part_db = float(emission.delay_us), float(emission.other_part_db)
        return Station(int(emission.id), network, polarization, delay_us, other_part_db)

    def _add_member(self, arrival: Arrival) -> None:
        add_member(*self._state(arrival), *wanted_columns(arrival), self._member_ratios_db[0])

    def _state(self, arrival: Arrival) -> tuple[Records, Integers, Channel, Station]:
        return self._tuned, self._slot_of, self._channel, self._station(arrival)
