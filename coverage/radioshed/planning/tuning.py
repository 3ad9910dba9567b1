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
TUNED = np.dtype(
    [
        *((name, "i4") for name in ("server", "network", "polarization")),
        ("bearing_deg", "f4"),
        ("foreign", "f8"),  # the power of the nuisance fields from outside the network
        ("foreign_squares", "f8"),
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
def _blame(slot: Record, station: Sender, nuisance_dbuvm: float) -> None:
    is_tied = nuisance_dbuvm == slot.worst_dbuvm and station.id < slot.worst
    if nuisance_dbuvm > slot.worst_dbuvm or is_tied:
        slot.worst_dbuvm, slot.worst = nuisance_dbuvm, station.id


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
            slot.server, slot.network = station.id, station.network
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
    steady_ratio_db: float,
) -> None:
    """A wanted field, where its own network is the one received."""
    for i, receiver in enumerate(at):
        slot = tuned[slot_of[receiver]]
        if slot.network == station.network:
            heard_dbuvm = field_dbuvm[i] - _unheard_db(channel, slot, station, bearing_deg[i])
            share = _share(channel, slot, station, distance_m[i])
            useful = share * power_of(heard_dbuvm)
            slot.useful_near += useful
            slot.squares_near += useful * useful
            slot.member, slot.member_nuisance = station.id, 0.0
            if share < 1.0 and heard_dbuvm > -math.inf:
                slot.member_nuisance = (1.0 - share) * power_of(heard_dbuvm + steady_ratio_db)
                slot.own_near += slot.member_nuisance
                _blame(slot, station, level_of(slot.member_nuisance))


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
    ratios_db: tuple[float, float],
    member_ratios_db: tuple[float, float],
    strongest_dbuvm: Floats,
) -> None:
    """An unwanted field. A member's wanted fields must be the last that were added."""
    for i, receiver in enumerate(at):
        index = slot_of[receiver]
        if index == NO_SLOT:
            continue
        slot = tuned[index]
        is_member = station.network != NO_NETWORK and slot.network == station.network
        steady_db, tropospheric_db = member_ratios_db if is_member else ratios_db
        unheard_db = _unheard_db(channel, slot, station, bearing_deg[i])
        if station.other_part_db > -math.inf and not is_member:
            other_db = _other_unheard_db(channel, slot, station, bearing_deg[i])
            if len(other_gain_db):
                other_db -= other_gain_db[i]
            unheard_db = min(unheard_db, other_db)
        nuisance_dbuvm = (
            max(steady_dbuvm[i] + steady_db, tropospheric_dbuvm[i] + tropospheric_db) - unheard_db
        )
        if nuisance_dbuvm == -math.inf or (station.id == slot.server and not is_member):
            continue
        if is_member:
            share, is_near = (
                _share(channel, slot, station, distance_m[i]),
                slot.member == station.id,
            )
            if not is_near:
                useful = share * power_of(steady_dbuvm[i] - unheard_db)
                slot.useful_far += useful
                slot.squares_far += useful * useful
            if share < 1.0:
                nuisance = (1.0 - share) * power_of(nuisance_dbuvm)
                slot.own_far += max(nuisance - (slot.member_nuisance if is_near else 0.0), 0.0)
                _blame(slot, station, level_of(nuisance))
        else:
            _blame(slot, station, nuisance_dbuvm)
            if channel.is_multiplied:
                keep_strongest(strongest_dbuvm[index], nuisance_dbuvm)
            else:
                nuisance = power_of(nuisance_dbuvm)
                slot.foreign += nuisance
                slot.foreign_squares += nuisance * nuisance
