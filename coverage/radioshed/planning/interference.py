"""Who is served, given every wanted and unwanted signal. See `docs/interference.md`."""

import copy
import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from radioshed.arrays import Floats, Integers, Records
from radioshed.planning.carriers import Carrier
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
from radioshed.planning.mobile import Quality
from radioshed.planning.reception import STRONGEST_KEPT, Channel
from radioshed.planning.services import Services
from radioshed.planning.tuning import (
    NO_NETWORK,
    NO_SLOT,
    OWN_MAST,
    TUNED,
    Ratios,
    Sender,
    add_member,
    add_unwanted,
    synchronise,
    tune,
)

_Reader = Callable[[], Iterable[Field]]


class Tuner:
    """The receivers of one carrier at a time. Only those that it reaches are touched.

    Wanted fields are read once, or up to three times where they have an SFN or share a mast;
    unwanted ones once, or twice.
    """

    def __init__(self, services: Services, receiver_count: int) -> None:
        self.services, self._count = services, 0
        self._slot_of = np.full(receiver_count, NO_SLOT, np.int32)
        self._tuned = np.zeros(receiver_count, TUNED)
        self.strongest_dbuvm = np.empty((0, STRONGEST_KEPT), np.float32)

    def tune(self, carrier: Carrier, wanted: _Reader) -> bool:
        """Point each antenna at the strongest station. False if none arrives."""
        self.carrier, self._rules = carrier, self.services.rules(carrier)
        self.channel = channel_of(self._rules, carrier.frequency_mhz)
        self._member_ratios_db = member_ratios_db(self._rules, carrier.frequency_mhz)
        self._locations = self.services.band(carrier).locations
        self._networks: dict[str, int] = {}
        self._masts: dict[str, int] = {"": OWN_MAST}
        self._rank_of: dict[int, int] = {}  # those in an SFN or on a shared mast, in their order
        self._slot_of[self.receivers] = NO_SLOT
        self._tuned[: self._count].view(np.uint8)[:] = 0
        self._count = 0
        for field in wanted():
            emission = field.emission
            if self._rules.has_interference and (emission.sfn is not None or emission.mast):
                self._rank_of.setdefault(emission.id, len(self._rank_of))
                if emission.sfn is not None:
                    self._networks.setdefault(emission.sfn, len(self._networks))
            station, values = self._station(field), wanted_columns(field)
            self._count = tune(self._tuned, self._slot_of, self._count, station, *values)
        if self.channel.is_multiplied:
            self.strongest_dbuvm = np.full((self._count, STRONGEST_KEPT), -np.inf, np.float32)
        return self._count > 0

    def listen(self, wanted: _Reader, unwanted: FieldsByChannel) -> None:
        """Add all that arrives, once the receivers are tuned."""
        self._heard = wanted, unwanted
        own_channel = unwanted.get(self.carrier, tuple)
        if self._networks and self.channel.members_add:
            self._synchronise(wanted, own_channel)
        if ratios := self._ratios(self.carrier):
            correction_db = self._locations.interference_correction_db
            of_members = ratios.member_steady_db, ratios.steady_db - correction_db, correction_db
            for field, is_wanted in self._in_step(wanted, own_channel):
                if is_wanted:
                    add_member(*self._state(field), *wanted_columns(field), *of_members)
                else:
                    self._add_unwanted(field, ratios)
        for other in sorted(unwanted.keys() - {self.carrier}):
            if ratios := self._ratios(other):
                for field in unwanted[other]():
                    self._add_unwanted(field, ratios)

    def with_bounds(self, bounds: Iterable[Field]) -> "Tuner":
        """The worst case: a copy that also has these fields, of which only a bound is known.

        Without any, it is this very tuner.
        """
        worst = self
        for field in bounds:
            if ratios := self._ratios(field.emission.carrier):
                worst = self._copy() if worst is self else worst
                worst._add_unwanted(field, ratios, is_bound=True)
        return worst

    @property
    def sums(self) -> Records:
        """Of the receivers that are tuned."""
        return self._tuned[: self._count]

    @property
    def receivers(self) -> Integers:
        """Those that are tuned, in the order of `sums` and of the margins of `trial`."""
        return self.sums["receiver"]

    def trial(
        self, added: Field | None = None, with_noise: bool = True, radius_m: float = math.inf
    ) -> Margins:
        """This carrier with one more unwanted field, which leaves no trace in the sums.

        If that is of their own network, receivers within its `radius_m` may turn to it.
        """
        if self._count and added and self._station(added).network != NO_NETWORK:
            joined = self._with_member(added, radius_m)
            slots = joined._slot_of[self.receivers]
            return Margins._make(values[slots] for values in joined.trial(None, with_noise))
        other, best = self._copy(), Margins.empty(self._count)
        other._tuned["receiver"] = np.arange(self._count)
        if added and (ratios := self._ratios(added.emission.carrier)):
            other._add_unwanted(added, ratios)
        channel = self.channel if with_noise else self.channel._replace(threshold_dbuvm=-math.inf)
        judge(other._tuned, other.strongest_dbuvm, channel, best)
        return best

    def margin_db(self, added: Iterable[Field] = ()) -> Floats:
        """At every receiver, with the fields of one more interferer; NaN if not tuned."""
        other, best = self.with_bounds(added), Margins.empty(len(self._slot_of))
        best = best._replace(location_probability_percent=best.location_probability_percent[:0])
        other.finish(best)
        return best.margin_db

    def alone(self, field: Field) -> Records:
        """The sums with no other unwanted field than this, as a stranger to every network."""
        other = self._copy()
        other._tuned["worst_dbuvm"] = -np.inf
        other._tuned["overload"] = other._tuned["cosited"] = 0.0
        if ratios := self._ratios(field.emission.carrier):
            other._add_unwanted(field._replace(emission=field.emission._replace(sfn=None)), ratios)
        return other.sums

    def quality(self) -> Quality:
        """Of a mobile carrier, at the receivers that are tuned."""
        mobile, sums = self.services.band(self.carrier).mobile, self.sums
        assert mobile is not None
        with np.errstate(divide="ignore"):
            useful_dbuvm = 10.0 * np.log10(sums["useful_near"] + sums["useful_far"])
        wanted_dbuvm = np.where(sums["member"] > 0, useful_dbuvm, sums["field_dbuvm"])
        corrected = sums["foreign"] + sums["own_near"] + sums["own_far"]
        nuisance = corrected * 10.0 ** (-self._locations.uncorrelated_db / 10.0) + sums["cosited"]
        interference = nuisance * 10.0 ** (-mobile.needed_sinr_db / 10.0)
        return mobile.quality(self.carrier.frequency_mhz, wanted_dbuvm, interference)

    def finish(self, best: Margins) -> None:
        """Keep this carrier's margin at each receiver where it is the best yet."""
        judge(self.sums, self.strongest_dbuvm.copy(), self.channel, best)

    def _copy(self) -> "Tuner":
        other = copy.copy(self)
        other._tuned, other.strongest_dbuvm = self.sums.copy(), self.strongest_dbuvm.copy()
        return other

    def _ratios(self, unwanted: Carrier) -> Ratios | None:
        if (coupling := self.services.coupling(self.carrier, unwanted)) is None:
            return None
        ratios_db = *coupling[:2], *self._member_ratios_db, self._locations.uncorrelated_db
        return Ratios._make(map(float, (*ratios_db, coupling.overload_dbuvm)))

    def _with_member(self, added: Field, radius_m: float) -> "Tuner":
        """Tuned anew, since a new member of their network can turn antennas and move windows."""
        (wanted, unwanted), carrier = self._heard, self.carrier

        def among(fields: _Reader, new: Field) -> Callable[[], list]:
            return sorted([*fields(), new], key=lambda field: field.emission.order).copy

        near = added.only(added.distance_m <= radius_m)
        joined = among(wanted, near._replace(wanted_dbuvm=near.steady_dbuvm))
        other = Tuner(self.services, len(self._slot_of))
        other.tune(carrier, joined)
        other.listen(joined, {**unwanted, carrier: among(unwanted.get(carrier, tuple), added)})
        return other

    def _in_step(self, wanted: _Reader, unwanted: _Reader) -> Iterator[tuple[Field, bool]]:
        """The unwanted fields, each member's after its wanted ones, so that it counts once."""
        fields = wanted() if self._rank_of else ()
        members, last_rank = (f for f in fields if f.emission.id in self._rank_of), -1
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

    def _add_unwanted(self, field: Field, ratios: Ratios, is_bound: bool = False) -> None:
        given = self._state(field) + unwanted_columns(field)
        add_unwanted(*given, other_gains_db(field), ratios, is_bound, self.strongest_dbuvm)

    def _synchronise(self, wanted: _Reader, unwanted: _Reader) -> None:
        rule = timing_on(self._rules, self.carrier.frequency_mhz).synchronization
        for field, is_wanted in self._in_step(wanted, unwanted) if rule != "strongest" else ():
            if self._station(field).network != NO_NETWORK:
                heard = field if is_wanted else field._replace(wanted_dbuvm=field.steady_dbuvm)
                synchronise(*self._state(field), *wanted_columns(heard), rule == "first")
        if rule != "first":  # the guard interval is centred
            lead_us, weight = self.sums["lead_us"], self.sums["weight"]
            np.divide(lead_us, weight, out=lead_us, where=weight > 0.0)
            lead_us += self.channel.guard_us / 2.0

    def _station(self, field: Field) -> Sender:
        emission, network = field.emission, NO_NETWORK
        if emission.sfn and emission.carrier == self.carrier:
            network = self._networks.get(emission.sfn, NO_NETWORK)
        polarization = polarization_code(emission.polarization)
        delay_us, other_part_db = float(emission.delay_us), float(emission.other_part_db)
        mast = self._masts.setdefault(emission.mast, len(self._masts))
        return Sender(int(emission.id), network, polarization, delay_us, other_part_db, mast)

    def _state(self, field: Field) -> tuple[Records, Integers, Channel, Sender]:
        return self._tuned, self._slot_of, self.channel, self._station(field)
