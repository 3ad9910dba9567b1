"""A search for the transmitter delays with which an SFN serves most."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.errors import InputError
from radioshed.jit.compiled import kernel
from radioshed.physics.constants import SPEED_OF_LIGHT_M_PER_US
from radioshed.physics.ofdm import useful_share
from radioshed.planning.fields import Emission, channel_of, member_ratios_db, polarization_code
from radioshed.planning.reception import Channel, discrimination_db, power_of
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


def search_delays(rules: ServiceRules, members: Sequence[Emission], sample: Sample) -> list[float]:
    """Move one member's delay at a time, from coarse steps to fine, while that serves more.

    Powers are summed. The result is a local optimum; the members' own delays come back unless it
    serves more than they do.
    """
    frequency_mhz = members[0].frequency_mhz
    channel, timing = channel_of(rules, frequency_mhz), timing_for_search(rules, frequency_mhz)
    network = _network(rules, members, sample, timing.synchronization)
    climber = _Climber(network, channel, timing.synchronization)
    given_us = np.array([member.delay_us for member in members], float)
    starts = [given_us, np.zeros(len(members))] if np.ptp(given_us) else [given_us]
    best_us = max(map(climber.climb, starts), key=climber.score)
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
    unheard_db = _unheard_db(channel_of(rules, frequency_mhz), off_axis_deg, is_cross_polar)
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


@kernel
def _unheard_db(channel: Channel, off_axis_deg: Floats, is_cross_polar: Booleans) -> Floats:
    unheard_db = np.empty(off_axis_deg.shape)
    for (i, j), angle_deg in np.ndenumerate(off_axis_deg):
        unheard_db[i, j] = discrimination_db(channel, float(angle_deg), bool(is_cross_polar[i, j]))
    return unheard_db


def timing_for_search(rules: ServiceRules, frequency_mhz: float) -> Timing:
    """Raises `InputError` for a service that delays cannot change."""
    timing = rules.band(frequency_mhz).timing
    if timing is None:
        raise InputError(
            f"{rules.origin}: without a guard interval, delays change nothing. Choose an OFDM "
            "system, or give service.protection_ratio_db and service.guard_interval_us."
        )
    return timing


class _Climber:
    def __init__(self, network: _Network, channel: Channel, synchronization: str) -> None:
        self._network, self._channel = network, channel
        self._rule = synchronization == "first", synchronization == "mean"
        spread_us = np.ptp(network.path_us, axis=1).max(initial=0.0)
        self._coarse_us = max(round(max(spread_us, channel.guard_us) / _COARSE_STEPS), _FINEST_US)

    def score(self, delays_us: Floats) -> tuple[float, float]:
        return _score(self._network, self._channel, delays_us, *self._rule)

    def climb(self, delays_us: Floats) -> Floats:
        step_us, reach = float(self._coarse_us), _COARSE_STEPS
        while step_us >= _FINEST_US:
            for _ in range(_MOST_ROUNDS):
                moved_us = self._round(delays_us, step_us, reach)
                if np.array_equal(moved_us, delays_us):
                    break
                delays_us = moved_us
            step_us, reach = step_us // 2.0, 1
        return delays_us

    def _round(self, delays_us: Floats, step_us: float, reach: int) -> Floats:
        moves_us = step_us * np.array(sorted(range(-reach, reach + 1), key=abs))  # ties stay near
        for one_station in np.eye(len(delays_us)):
            delays_us = max(delays_us + np.outer(moves_us, one_station), key=self.score)
        return delays_us


@kernel
def _score(
    network: _Network, channel: Channel, delays_us: Floats, to_first: bool, to_mean: bool
) -> tuple[float, float]:
    """The weight served, and a smooth measure of nearness to service, which breaks ties."""
    served = nearness = 0.0
    first_share = power_of(-channel.first_signal_db)
    for receiver, server in enumerate(network.server):
        heard, path_us = network.heard[receiver], network.path_us[receiver]
        server_us = path_us[server] + delays_us[server]
        lead_us = total = 0.0
        for station in range(len(heard) if to_first or to_mean else 0):
            ahead_us = server_us - path_us[station] - delays_us[station]
            if to_mean:
                lead_us, total = lead_us + heard[station] * ahead_us, total + heard[station]
            elif heard[station] >= heard[server] * first_share:
                lead_us = max(lead_us, min(ahead_us, channel.guard_us))
        if not to_first:
            lead_us = (lead_us / total if to_mean else 0.0) + channel.guard_us / 2.0
        useful, usable = 0.0, network.floor[receiver]
        for station in range(len(heard)):
            delay_us = path_us[station] + delays_us[station] - server_us + lead_us
            share = useful_share(delay_us, channel.useful_us, channel.guard_us, channel.limit_us)
            useful += share * heard[station]
            usable += (1.0 - share) * network.nuisance[receiver, station]
        served += network.weights[receiver] if useful >= usable else 0.0
        nearness += network.weights[receiver] * useful / (useful + usable)
    return served, nearness
