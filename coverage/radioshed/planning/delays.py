"""A search for the transmitter delays with which an SFN serves most."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.errors import InputError
from radioshed.jit.compiled import formula, kernel
from radioshed.physics.constants import SPEED_OF_LIGHT_M_PER_US
from radioshed.physics.ofdm import useful_share
from radioshed.planning.fields import Emission, channel_of, member_ratios_db, polarization_code
from radioshed.planning.reception import Channel, discriminations_db
from radioshed.planning.rules import ServiceRules
from radioshed.planning.symbols import Timing

_COARSE_STEPS = 16  # on either side of a station's delay
_MOST_ROUNDS = 8
_FINEST_US = 1.0


class Sample(NamedTuple):
    """Arrays [member, receiver], with NaN where a member does not arrive; then [receiver]."""

    fields_dbuvm: Floats
    tropospheric_dbuvm: Floats
    distance_m: Floats
    bearing_deg: Floats
    floor_dbuvm: Floats  # the usable field without self-interference
    weights: Floats


class _Network(NamedTuple):
    """Arrays [receiver, station], of the receivers whose service depends on the delays."""

    heard: Floats  # powers after the antenna
    nuisance: Floats  # the same with the protection ratio
    path_us: Floats
    server: Integers
    floor: Floats  # the power of the usable field without self-interference
    weights: Floats


def search_delays(
    rules: ServiceRules,
    members: Sequence[Emission],
    sample: Sample,
    progress: Callable[[int, int], None] = lambda *_: None,
) -> list[float]:
    """Move one member's delay at a time, from coarse steps to fine, while that serves more.

    Powers are summed. The result is a local optimum; the members' own delays come back unless it
    serves more than they do. `progress` is told the steps done, and those in all.
    """
    frequency_mhz = members[0].frequency_mhz
    channel, timing = channel_of(rules, frequency_mhz), timing_for_search(rules, frequency_mhz)
    network = _network(rules, members, sample, timing.synchronization)
    climber = _Climber(network, channel, timing.synchronization)
    given_us = np.array([member.delay_us for member in members], float)
    starts = [given_us, np.zeros(len(members))] if np.ptp(given_us) else [given_us]
    ends, steps = [], climber.steps
    for number, delays_us in enumerate(starts):
        for done, step in enumerate(steps):
            progress(number * len(steps) + done, len(starts) * len(steps))
            delays_us = climber.climb(delays_us, *step)
        ends.append(delays_us)
    progress(len(starts) * len(steps), len(starts) * len(steps))
    best_us = max(ends, key=climber.score)
    is_better = climber.score(best_us)[0] > climber.score(given_us)[0]
    return (best_us - best_us.min() if is_better else given_us).tolist()


def _network(
    rules: ServiceRules, members: Sequence[Emission], sample: Sample, synchronization: str
) -> _Network:
    frequency_mhz, bearing_deg = members[0].frequency_mhz, sample.bearing_deg.astype(float)
    steady = np.where(np.isnan(sample.fields_dbuvm), -np.inf, sample.fields_dbuvm).astype(float)
    server, receivers = steady.argmax(axis=0), np.arange(steady.shape[1])
    steady_db, tropospheric_db = member_ratios_db(rules, frequency_mhz)
    nuisance = np.fmax(steady + steady_db, sample.tropospheric_dbuvm + tropospheric_db)
    codes = np.array([polarization_code(member.polarization) for member in members])
    off_axis_deg = np.nan_to_num(bearing_deg - bearing_deg[server, receivers])
    is_cross_polar = np.outer(codes, codes[server]) < 0
    unheard_db = discriminations_db(channel_of(rules, frequency_mhz), off_axis_deg, is_cross_polar)
    heard, nuisance, floor = (
        10.0 ** (dbuvm.T.astype(float) / 10.0)
        for dbuvm in (steady - unheard_db, nuisance - unheard_db, sample.floor_dbuvm)
    )
    is_open = (heard.sum(axis=1) >= floor) & (sample.weights > 0)
    if synchronization != "mean":  # then the server is always inside the guard interval
        others = nuisance.sum(axis=1) - nuisance[receivers, server]
        is_open &= heard[receivers, server] < floor + others
    path_us = np.nan_to_num(sample.distance_m.T.astype(float)) / SPEED_OF_LIGHT_M_PER_US
    whole = heard, nuisance, path_us, server, floor, sample.weights.astype(float)
    return _Network._make(np.ascontiguousarray(values[is_open]) for values in whole)


def timing_for_search(rules: ServiceRules, frequency_mhz: float) -> Timing:
    """Raises `InputError` for a service without a guard interval."""
    timing = rules.band(frequency_mhz).timing
    if timing is None:
        raise InputError(
            f"{rules.origin}: delays are searched only with a guard interval. Choose an OFDM "
            "system, or give service.protection_ratio_db and service.guard_interval_us."
        )
    return timing


class _Rule(NamedTuple):
    """How a receiver places its window, and what it makes of an echo."""

    to_first: bool
    to_mean: bool
    first_share: float  # of the server's power, from which a signal can be the first
    useful_us: float
    guard_us: float
    limit_us: float


class _Climber:
    def __init__(self, network: _Network, channel: Channel, synchronization: str) -> None:
        self._network, kinds = network, (synchronization == "first", synchronization == "mean")
        lengths_us = channel.useful_us, channel.guard_us, channel.limit_us
        self._rule = _Rule(*kinds, 10.0 ** (-channel.first_signal_db / 10.0), *lengths_us)
        spread_us = np.ptp(network.path_us, axis=1).max(initial=0.0)
        step_us = max(round(max(spread_us, channel.guard_us) / _COARSE_STEPS), _FINEST_US)
        self.steps = [(float(step_us), _COARSE_STEPS)]  # their length, and how many are tried
        while (step_us := step_us // 2.0) >= _FINEST_US:
            self.steps.append((step_us, 1))

    def score(self, delays_us: Floats) -> tuple[float, float]:
        """The weight served, and a smooth measure of nearness to service, which breaks ties."""
        (useful, usable, _), weights = (
            _sums(self._network, self._rule, delays_us).T,
            self._network.weights,
        )
        return weights @ (useful >= usable), weights @ (useful / (useful + usable))

    def climb(self, delays_us: Floats, step_us: float, reach: int) -> Floats:
        moves_us = step_us * np.array(sorted(range(-reach, reach + 1), key=abs))  # ties stay near
        delays_us = delays_us.copy()
        for _ in range(_MOST_ROUNDS):
            sums = _sums(self._network, self._rule, delays_us)
            if not _move_each(self._network, self._rule, delays_us, sums, moves_us):
                break
        return delays_us


@formula
def _share(rule: _Rule, delay_us: float) -> float:
    return useful_share(delay_us, rule.useful_us, rule.guard_us, rule.limit_us)


@formula
def _at_receiver(
    network: _Network, rule: _Rule, delays_us: Floats, receiver: int
) -> tuple[float, float, float]:
    """The useful and the usable power, and the time at which the window opens."""
    heard, path_us, server = (
        network.heard[receiver],
        network.path_us[receiver],
        network.server[receiver],
    )
    server_us = path_us[server] + delays_us[server]
    lead_us = total = 0.0
    for station in range(len(heard) if rule.to_first or rule.to_mean else 0):
        ahead_us = server_us - path_us[station] - delays_us[station]
        if rule.to_mean:
            lead_us, total = lead_us + heard[station] * ahead_us, total + heard[station]
        elif heard[station] >= heard[server] * rule.first_share:
            lead_us = max(lead_us, min(ahead_us, rule.guard_us))
    if not rule.to_first:
        lead_us = (lead_us / total if rule.to_mean else 0.0) + rule.guard_us / 2.0
    useful, usable, window_us = 0.0, network.floor[receiver], server_us - lead_us
    for station in range(len(heard)):
        share = _share(rule, path_us[station] + delays_us[station] - window_us)
        useful += share * heard[station]
        usable += (1.0 - share) * network.nuisance[receiver, station]
    return useful, usable, window_us


@kernel
def _sums(network: _Network, rule: _Rule, delays_us: Floats) -> Floats:
    sums = np.empty((len(network.server), 3))
    for receiver in range(len(sums)):
        sums[receiver] = _at_receiver(network, rule, delays_us, receiver)
    return sums


@formula
def _after_move(
    network: _Network,
    rule: _Rule,
    delays_us: Floats,
    sums: Floats,
    receiver: int,
    station: int,
    move_us: float,
) -> tuple[float, float, float]:
    """Only a station that can move a receiver's window makes it sum all the others anew."""
    heard, server, given_us = (
        network.heard[receiver, station],
        network.server[receiver],
        delays_us[station],
    )
    may_be_first = rule.to_first and heard >= network.heard[receiver, server] * rule.first_share
    if station == server or may_be_first or (rule.to_mean and heard > 0.0):
        delays_us[station] = given_us + move_us
        found = _at_receiver(network, rule, delays_us, receiver)
        delays_us[station] = given_us
        return found
    late_us = network.path_us[receiver, station] + given_us - sums[receiver, 2]
    gain = _share(rule, late_us + move_us) - _share(rule, late_us)
    usable = sums[receiver, 1] - gain * network.nuisance[receiver, station]
    return sums[receiver, 0] + gain * heard, usable, sums[receiver, 2]


@kernel
def _move_each(
    network: _Network, rule: _Rule, delays_us: Floats, sums: Floats, moves_us: Floats
) -> bool:
    """Give each station in turn the best of the moves; says whether any moved."""
    has_moved = False
    for station in range(len(delays_us)):
        served, nearness, best = np.zeros(len(moves_us)), np.zeros(len(moves_us)), 0
        for receiver, weight in enumerate(network.weights):
            for k, move_us in enumerate(moves_us):
                useful, usable, _ = _after_move(
                    network, rule, delays_us, sums, receiver, station, move_us
                )
                served[k] += weight if useful >= usable else 0.0
                nearness[k] += weight * useful / (useful + usable)
        for k in range(len(moves_us)):
            if (served[k], nearness[k]) > (served[best], nearness[best]):
                best = k
        for receiver in range(len(sums) if best else 0):
            sums[receiver] = _after_move(
                network, rule, delays_us, sums, receiver, station, moves_us[best]
            )
        delays_us[station] += moves_us[best]
        has_moved |= best > 0
    return has_moved
