"""Who is served, given every wanted and unwanted signal. See `docs/interference.md`."""

import copy
import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from radioshed.arrays import Integers, Records
from radioshed.planning.fields import (
    Field,
    FieldsByChannel,
    channel_of,
    member_ratios_db,
    other_gains_db,
    polarization_code,
    timing_on,
    unwanted_columns,
    wanted_columns,
)
from radioshed.planning.margins import Margins, judge
from radioshed.planning.reception import STRONGEST_KEPT, Channel
from radioshed.planning.rules import ServiceRules
from radioshed.planning.tuning import (
    NO_NETWORK,
    NO_SLOT,
    TUNED,
    Sender,
    add_member,
    add_unwanted,
    synchronise,
    tune,
)

_Reader = Callable[[], Iterable[Field]]


class Tuner:
    """The receivers of one channel at a time. Only those that it reaches are touched.

    Wanted fields are read once, or up to three times on a channel with an SFN; unwanted ones
    once, or twice.
    """

    def __init__(self, rules: ServiceRules, receiver_count: int) -> None:
        self._rules, self._count = rules, 0
        self._slot_of = np.full(receiver_count, NO_SLOT, np.int32)
        self._tuned = np.zeros(receiver_count, TUNED)
        self._strongest_dbuvm = np.empty((0, STRONGEST_KEPT), np.float32)

    def tune(self, frequency_mhz: float, wanted: _Reader) -> bool:
        """Point each antenna at the strongest station. False if none arrives."""
        self._frequency_mhz, self._channel = frequency_mhz, channel_of(self._rules, frequency_mhz)
        self._member_ratios_db = member_ratios_db(self._rules, frequency_mhz)
        self._networks: dict[str, int] = {}
        self._rank_of: dict[int, int] = {}  # the members of SFNs, in their order
        self._slot_of[self.receivers] = NO_SLOT
        self._tuned[: self._count].view(np.uint8)[:] = 0
        self._count = 0
        for field in wanted():
            if field.emission.sfn is not None and self._rules.has_interference:
                self._networks.setdefault(field.emission.sfn, len(self._networks))
                self._rank_of.setdefault(field.emission.id, len(self._rank_of))
            station, values = self._station(field), wanted_columns(field)
            self._count = tune(self._tuned, self._slot_of, self._count, station, *values)
        if self._channel.is_multiplied:
            self._strongest_dbuvm = np.full((self._count, STRONGEST_KEPT), -np.inf, np.float32)
        return self._count > 0

    def listen(self, wanted: _Reader, unwanted: FieldsByChannel) -> None:
        """Add all that arrives, once the receivers are tuned."""
        self._heard = wanted, unwanted
        own_channel = unwanted.get(self._frequency_mhz, tuple)
        if self._networks and self._channel.members_add:
            self._synchronise(wanted, own_channel)
        if ratios_db := self._rules.protection_db(self._frequency_mhz, self._frequency_mhz):
            for field, is_wanted in self._in_step(wanted, own_channel):
                if is_wanted:
                    self._add_member(field)
                else:
                    self._add_unwanted(field, ratios_db)
        for other_mhz in sorted(unwanted.keys() - {self._frequency_mhz}):
            if ratios_db := self._rules.protection_db(self._frequency_mhz, other_mhz):
                for field in unwanted[other_mhz]():
                    self._add_unwanted(field, ratios_db)

    def servers_at(self, at: Integers | slice) -> set[int]:
        """The stations to which these receivers are tuned."""
        slots = self._slot_of[at]
        counts = np.bincount(self._tuned["server"][slots[slots != NO_SLOT]])
        return set(np.flatnonzero(counts).tolist())

    @property
    def receivers(self) -> Integers:
        """Those that are tuned, in the order in which `trial` gives their margins."""
        return self._tuned["receiver"][: self._count]

    def trial(
        self, added: Field | None = None, with_noise: bool = True, radius_m: float = math.inf
    ) -> Margins:
        """This channel with one more unwanted field, which leaves no trace in the sums.

        If that is of their own network, receivers within its `radius_m` may turn to it.
        """
        if self._count and added and self._station(added).network != NO_NETWORK:
            joined = self._with_member(added, radius_m)
            slots = joined._slot_of[self.receivers]
            return Margins._make(values[slots] for values in joined.trial(None, with_noise))
        other, best = copy.copy(self), Margins.empty(self._count)
        other._tuned = self._tuned[: self._count].copy()
        other._tuned["receiver"] = np.arange(self._count)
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

    def _with_member(self, added: Field, radius_m: float) -> "Tuner":
        """Tuned anew, since a new member of their network can turn antennas and move windows."""
        (wanted, unwanted), mhz = self._heard, self._frequency_mhz

        def among(fields: _Reader, new: Field) -> Callable[[], list]:
            return sorted([*fields(), new], key=lambda field: field.emission.name).copy

        near = added.only(added.distance_m <= radius_m)
        joined = among(wanted, near._replace(wanted_dbuvm=near.steady_dbuvm))
        other = Tuner(self._rules, len(self._slot_of))
        other.tune(mhz, joined)
        other.listen(joined, {**unwanted, mhz: among(unwanted.get(mhz, tuple), added)})
        return other

    def _in_step(self, wanted: _Reader, unwanted: _Reader) -> Iterator[tuple[Field, bool]]:
        """The unwanted fields, each member's after its wanted ones, so that it counts once."""
        members, last_rank = self._members(wanted), -1
        member = next(members, None)
        for field in unwanted():
            if (rank := self._rank_of.get(field.emission.id)) is not None:
                if rank < last_rank:
                    raise ValueError("Wanted and unwanted fields differ in their order.")
                last_rank = rank
                while member and self._rank_of[member.emission.id] <= rank:
                    yield member, True
                    member = next(members, None)
            yield field, False
        while member:
            yield member, True
            member = next(members, None)

    def _add_unwanted(self, field: Field, ratios_db: tuple[float, float]) -> None:
        given = self._state(field) + unwanted_columns(field)
        ratios = ratios_db, self._member_ratios_db
        add_unwanted(*given, other_gains_db(field), *ratios, self._strongest_dbuvm)

    def finish(self, best: Margins) -> None:
        """Keep this channel's margin at each receiver where it is the best yet."""
        judge(self._tuned[: self._count], self._strongest_dbuvm, self._channel, best)

    def _synchronise(self, wanted: _Reader, unwanted: _Reader) -> None:
        rule = timing_on(self._rules, self._frequency_mhz).synchronization
        for field, is_wanted in self._in_step(wanted, unwanted) if rule != "strongest" else ():
            if self._station(field).network != NO_NETWORK:
                heard = field if is_wanted else field._replace(wanted_dbuvm=field.steady_dbuvm)
                synchronise(*self._state(field), *wanted_columns(heard), rule == "first")
        if rule != "first":  # the guard interval is centred
            lead_us, weight = (self._tuned[name][: self._count] for name in ("lead_us", "weight"))
            np.divide(lead_us, weight, out=lead_us, where=weight > 0.0)
            lead_us += self._channel.guard_us / 2.0

    def _members(self, wanted: _Reader) -> Iterator[Field]:
        fields = wanted() if self._networks else ()
        return (field for field in fields if field.emission.id in self._rank_of)

    def _station(self, field: Field) -> Sender:
        emission = field.emission
        is_on_channel = emission.frequency_mhz == self._frequency_mhz
        network = (
            self._networks.get(emission.sfn or "", NO_NETWORK) if is_on_channel else NO_NETWORK
        )
        polarization = polarization_code(emission.polarization)
        delay_us, other_part_db = float(emission.delay_us), float(emission.other_part_db)
        return Sender(int(emission.id), network, polarization, delay_us, other_part_db)

    def _add_member(self, field: Field) -> None:
        add_member(*self._state(field), *wanted_columns(field), self._member_ratios_db[0])

    def _state(self, field: Field) -> tuple[Records, Integers, Channel, Sender]:
        return self._tuned, self._slot_of, self._channel, self._station(field)
