"""The receivers that are tuned to one channel, and the loops that add fields to their sums.

Each receiver that a wanted station reaches has a slot. What comes from wanted and from unwanted
fields is summed apart, so that no sum's order depends on how the two are interleaved.
"""

import math
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats, Integers, Record, Records
from radioshed.jit.compiled import formula, kernel
from radioshed.physics.constants import SPEED_OF_LIGHT_M_PER_US
from radioshed.physics.ofdm import useful_share
from radioshed.planning.reception import (
    Channel,
    discrimination_db,
    keep_strongest,
    level_of,
    power_of,
)

NO_SLOT = NO_NETWORK = -1
OWN_MAST = 0  # of a station that shares none
TUNED = np.dtype(
    [
        *((name, "i4") for name in ("server", "network", "polarization", "mast")),
        *((name, "i4") for name in ("last_foreign_mast", "last_useful_mast", "marked")),
        ("bearing_deg", "f4"),
        ("foreign", "f8"),  # the power of the nuisance fields from outside the network
        ("foreign_squares", "f8"),
        ("last_foreign", "f8"),  # the power that came from `last_foreign_mast`
        ("last_useful", "f8"),
        ("cosited", "f8"),  # the power of the nuisance fields from the server's own mast
        ("overload", "f8"),  # the unwanted power over that which blocks the tuner
        ("worst_dbuvm", "f8"),
        ("worst", "i4"),
        ("field_dbuvm", "f4"),  # of the server
        ("receiver", "i8"),
        ("arrival_us", "f8"),  # of the server
        ("lead_us", "f8"),  # by which the window opens before that
        ("weight", "f8"),  # of the mean delay
        ("timed", "i8"),  # the last member that has moved the window
        ("member", "i8"),  # the last whose wanted field was added
        ("member_nuisance", "f8"),
        *(
            (f"{of}_{side}", "f8")
            for of in ("useful", "squares", "own")
            for side in ("near", "far")
        ),
    ]
)


class Sender(NamedTuple):
    id: int
    network: int
    polarization: int  # 1 and -1 are orthogonal; 0 is neither
    delay_us: float
    other_part_db: float
    mast: int


class Ratios(NamedTuple):
    """Against one unwanted carrier. The first four hold the location correction."""

    steady_db: float
    tropospheric_db: float
    member_steady_db: float  # against what is not useful of the network's own signals
    member_tropospheric_db: float
    uncorrelated_db: float  # that part of the correction which one mast's signals do not need
    overload_dbuvm: float


@formula
def arrival_us(station: Sender, distance_m: float) -> float:
    return distance_m * (1.0 / SPEED_OF_LIGHT_M_PER_US) + station.delay_us


@formula
def _unheard_db(channel: Channel, slot: Record, station: Sender, bearing_deg: float) -> float:
    is_cross_polar = station.polarization * slot.polarization < 0
    return discrimination_db(channel, np.float64(bearing_deg) - slot.bearing_deg, is_cross_polar)


@formula
def _other_unheard_db(channel: Channel, slot: Record, station: Sender, bearing_deg: float) -> float:
    """The same for the orthogonal part of mixed polarisation, from the first part's level."""
    is_cross_polar = station.polarization * slot.polarization > 0
    off_axis_deg = np.float64(bearing_deg) - slot.bearing_deg
    return discrimination_db(channel, off_axis_deg, is_cross_polar) - station.other_part_db


@formula
def _share(channel: Channel, slot: Record, station: Sender, distance_m: float) -> float:
    if not channel.members_add:
        return 1.0 if station.id == slot.server else 0.0
    delay_us = arrival_us(station, distance_m) - slot.arrival_us + slot.lead_us
    return useful_share(delay_us, channel.useful_us, channel.guard_us, channel.limit_us)


@formula
def _is_in_step(channel: Channel, slot: Record, station: Sender, distance_m: float) -> bool:
    """Whether a member has the ratio of a member."""
    apart_us = abs(arrival_us(station, distance_m) - slot.arrival_us)
    return channel.members_add or apart_us <= channel.synchronised_us


@formula
def _blame(slot: Record, station: Sender, nuisance_dbuvm: float) -> None:
    is_tied = nuisance_dbuvm == slot.worst_dbuvm and station.id < slot.worst
    if nuisance_dbuvm > slot.worst_dbuvm or is_tied:
        slot.worst_dbuvm, slot.worst = nuisance_dbuvm, station.id


@formula
def _is_cosited(slot: Record, station: Sender) -> bool:
    return station.mast != OWN_MAST and station.mast == slot.mast


@formula
def _squares_added(slot: Record, station: Sender, useful: float) -> float:
    """Signals of one mast fade together, so they count as one. They follow each other."""
    is_same = station.mast != OWN_MAST and station.mast == slot.last_useful_mast
    before = slot.last_useful if is_same else 0.0
    slot.last_useful_mast, slot.last_useful = station.mast, before + useful
    return useful * (useful + 2.0 * before)


@formula
def _add_foreign(slot: Record, station: Sender, nuisance: float) -> None:
    is_same = station.mast != OWN_MAST and station.mast == slot.last_foreign_mast
    before = slot.last_foreign if is_same else 0.0
    slot.last_foreign_mast, slot.last_foreign = station.mast, before + nuisance
    slot.foreign += nuisance
    slot.foreign_squares += nuisance * (nuisance + 2.0 * before)


@kernel
def tune(
    tuned: Records,
    slot_of: Integers,
    count: int,
    station: Sender,
    at: Integers,
    field_dbuvm: Floats,
    bearing_deg: Floats,
    distance_m: Floats,
) -> int:
    """Point receivers at this station where it is the strongest yet. Returns the slots in use."""
    for i, receiver in enumerate(at):
        is_new = slot_of[receiver] == NO_SLOT
        if is_new:
            slot_of[receiver] = count
            count += 1
        slot = tuned[slot_of[receiver]]
        if is_new or field_dbuvm[i] > slot.field_dbuvm:
            slot.receiver, slot.worst_dbuvm = receiver, -math.inf
            slot.server, slot.network, slot.mast = station.id, station.network, station.mast
            slot.field_dbuvm, slot.bearing_deg = field_dbuvm[i], bearing_deg[i]
            slot.polarization = station.polarization
            slot.arrival_us = arrival_us(station, distance_m[i])
    return count


@kernel
def synchronise(
    tuned: Records,
    slot_of: Integers,
    channel: Channel,
    station: Sender,
    at: Integers,
    field_dbuvm: Floats,
    bearing_deg: Floats,
    distance_m: Floats,
    to_first: bool,
) -> None:
    """Let a member move the window: to the first signal, or else into the mean delay's sums.

    A member's unwanted fields follow its wanted ones, and count where those did not reach.
    """
    for i, receiver in enumerate(at):
        if slot_of[receiver] == NO_SLOT:
            continue
        slot = tuned[slot_of[receiver]]
        if slot.network == station.network and slot.timed != station.id:
            slot.timed = station.id
            heard_dbuvm = field_dbuvm[i] - _unheard_db(channel, slot, station, bearing_deg[i])
            lead_us = slot.arrival_us - arrival_us(station, distance_m[i])
            if not to_first:
                slot.weight += power_of(heard_dbuvm)
                slot.lead_us += power_of(heard_dbuvm) * lead_us
            elif heard_dbuvm >= slot.field_dbuvm - channel.first_signal_db:
                slot.lead_us = max(slot.lead_us, min(lead_us, channel.guard_us))


@kernel
def add_member(
    tuned: Records,
    slot_of: Integers,
    channel: Channel,
    station: Sender,
    at: Integers,
    field_dbuvm: Floats,
    bearing_deg: Floats,
    distance_m: Floats,
    member_ratio_db: float,
    cosited_ratio_db: float,
    correction_db: float,
) -> None:
    """A wanted field, where its own network or another sector of its mast is the one received.

    A sector is taken from its wanted field, which has the server's calibration and losses.
    """
    for i, receiver in enumerate(at):
        slot = tuned[slot_of[receiver]]
        is_member = station.network != NO_NETWORK and slot.network == station.network
        is_cosited = _is_cosited(slot, station)
        if not (is_member or is_cosited):
            continue
        heard_dbuvm = field_dbuvm[i] - _unheard_db(channel, slot, station, bearing_deg[i])
        if is_member:
            share = _share(channel, slot, station, distance_m[i])
            useful = share * power_of(heard_dbuvm)
            slot.useful_near += useful
            slot.squares_near += _squares_added(slot, station, useful)
            slot.member, slot.member_nuisance = station.id, 0.0
            if share < 1.0 and heard_dbuvm > -math.inf:
                is_in_step = _is_in_step(channel, slot, station, distance_m[i])
                ratio_db = member_ratio_db if is_in_step else cosited_ratio_db + correction_db
                ratio_db -= correction_db * is_cosited
                slot.member_nuisance = (1.0 - share) * power_of(heard_dbuvm + ratio_db)
                slot.own_near += slot.member_nuisance
                _blame(slot, station, level_of(slot.member_nuisance))
        elif station.id != slot.server and station.other_part_db == -math.inf:
            slot.marked = station.id
            slot.cosited += power_of(heard_dbuvm + cosited_ratio_db)
            _blame(slot, station, heard_dbuvm + cosited_ratio_db)


@kernel
def add_unwanted(
    tuned: Records,
    slot_of: Integers,
    channel: Channel,
    station: Sender,
    at: Integers,
    steady_dbuvm: Floats,
    tropospheric_dbuvm: Floats,
    bearing_deg: Floats,
    distance_m: Floats,
    other_gain_db: Floats,
    ratios: Ratios,
    is_bound: bool,
    strongest_dbuvm: Floats,
) -> None:
    """An unwanted field. A member's wanted fields must be the last that were added.

    A field that `is_bound` may be any weaker, so it adds nothing useful.
    """
    for i, receiver in enumerate(at):
        index = slot_of[receiver]
        if index == NO_SLOT:
            continue
        slot = tuned[index]
        is_member = station.network != NO_NETWORK and slot.network == station.network
        if not is_member and (station.id == slot.server or station.id == slot.marked):
            continue
        steady_db, tropospheric_db = ratios.steady_db, ratios.tropospheric_db
        if is_member and _is_in_step(channel, slot, station, distance_m[i]):
            steady_db, tropospheric_db = ratios.member_steady_db, ratios.member_tropospheric_db
        unheard_db = _unheard_db(channel, slot, station, bearing_deg[i])
        if station.other_part_db > -math.inf and not is_member:
            other_db = _other_unheard_db(channel, slot, station, bearing_deg[i])
            if len(other_gain_db):
                other_db -= other_gain_db[i]
            unheard_db = min(unheard_db, other_db)
        if ratios.overload_dbuvm < math.inf:
            slot.overload += power_of(steady_dbuvm[i] - unheard_db - ratios.overload_dbuvm)
        is_cosited, nuisance_dbuvm = _is_cosited(slot, station), steady_dbuvm[i] + steady_db
        if is_cosited:  # one path: it fades with the wanted field, in place and in time
            nuisance_dbuvm -= ratios.uncorrelated_db
        else:
            nuisance_dbuvm = max(nuisance_dbuvm, tropospheric_dbuvm[i] + tropospheric_db)
        nuisance_dbuvm -= unheard_db
        if nuisance_dbuvm == -math.inf:
            continue
        if is_member:
            share = _share(channel, slot, station, distance_m[i])
            is_near = slot.member == station.id
            if not (is_near or is_bound):
                useful = share * power_of(steady_dbuvm[i] - unheard_db)
                slot.useful_far += useful
                slot.squares_far += _squares_added(slot, station, useful)
            if share < 1.0:
                nuisance = (1.0 - share) * power_of(nuisance_dbuvm)
                slot.own_far += max(nuisance - (slot.member_nuisance if is_near else 0.0), 0.0)
                _blame(slot, station, level_of(nuisance))
            continue
        _blame(slot, station, nuisance_dbuvm)
        if is_cosited:
            slot.cosited += power_of(nuisance_dbuvm)
        elif channel.is_multiplied:
            keep_strongest(strongest_dbuvm[index], nuisance_dbuvm)
        else:
            _add_foreign(slot, station, power_of(nuisance_dbuvm))
