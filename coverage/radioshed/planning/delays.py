"""A search for the transmitter delays with which an SFN serves most."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.compiled import kernel
from radioshed.errors import InputError
from radioshed.physics.constants import SPEED_OF_LIGHT_M_PER_US
from radioshed.physics.ofdm import useful_share
from radioshed.planning.arrivals import channel_of, member_ratios_db, polarization_code
from radioshed.planning.interference import discriminations_db
from radioshed.planning.reception import Channel, power_of
from radioshed.planning.rules import ServiceRules
from radioshed.planning.symbols import Timing

_COARSE_STEPS = 16  # on either side of a station's delay
_MOST_ROUNDS = 8
_FINEST_US = 1.0


class DelayPlan(NamedTuple):
    delays_us: tuple[float, ...]
    served_weight: float
    served_weight_before: float
    attainable_weight: float  # if every signal fell inside the guard interval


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
    frequency_mhz: float,
    fields_dbuvm: Floats,
    distance_m: Floats,
    weights: Floats,
    delays_us: Sequence[float] | None = None,
    *,
    bearing_deg: Floats | None = None,
    polarizations: Sequence[str] | None = None,
    rare_dbuvm: Floats | None = None,
    floor_dbuvm: Floats | None = None,
) -> DelayPlan:
    """Move one station's delay at a time, from coarse steps to fine, while that serves more.

    Arrays are [station, receiver]; a field is NaN or -inf where it does not arrive. Without
    bearings the antenna does not discriminate. `floor_dbuvm` is each receiver's usable field
    from noise and other networks, by default the threshold. Powers are summed. The result is a
    local optimum; the given delays come back unless it serves more than they do.
    """
    channel, timing = channel_of(rules, frequency_mhz), timing_for_search(rules, frequency_mhz)
    steady = np.where(np.isnan(fields_dbuvm), -np.inf, fields_dbuvm).astype(float)
    server, receivers = steady.argmax(axis=0), np.arange(steady.shape[1])
    steady_db, rare_db = member_ratios_db(rules, frequency_mhz)
    nuisance = np.fmax(steady + steady_db, (steady if rare_dbuvm is None else rare_dbuvm) + rare_db)
    if bearing_deg is not None:
        codes = np.array([polarization_code(each) for each in polarizations or [""] * len(steady)])
        for station, code in enumerate(codes):
            off_deg = (bearing_deg[station] - bearing_deg[server, receivers]).astype(float)
            co_db, cross_db = (discriminations_db(channel, off_deg, x) for x in (False, True))
            unheard_db = np.nan_to_num(np.where(code * codes[server] < 0, cross_db, co_db))
            steady[station] -= unheard_db
            nuisance[station] -= unheard_db
    floor_dbuvm = (
        np.full(len(server), channel.threshold_dbuvm) if floor_dbuvm is None else floor_dbuvm
    )
    heard, nuisance, floor = (
        10.0 ** (a.T.astype(float) / 10.0) for a in (steady, nuisance, floor_dbuvm)
    )
    is_possible = (heard.sum(axis=1) >= floor) & (weights > 0)
    is_certain = np.zeros(len(server), bool)
    if timing.synchronization != "mean":  # then the server is always inside the guard interval
        others = nuisance.sum(axis=1) - nuisance[receivers, server]
        is_certain = is_possible & (heard[receivers, server] >= floor + others)
    path_us = np.nan_to_num(distance_m.T.astype(float)) / SPEED_OF_LIGHT_M_PER_US
    whole = heard, nuisance, path_us, server, floor, np.asarray(weights, float)
    network = _Network._make(np.ascontiguousarray(a[is_possible & ~is_certain]) for a in whole)

    climber = _Climber(network, channel, timing.synchronization)
    given_us = np.zeros(len(steady)) if delays_us is None else np.array(delays_us, float)
    starts = [given_us, np.zeros(len(steady))] if np.ptp(given_us) else [given_us]
    best_us = max(map(climber.climb, starts), key=climber.score)
    before, after = climber.score(given_us)[0], climber.score(best_us)[0]
    chosen_us = best_us - best_us.min() if after > before else given_us
    certain = float(np.sum(weights[is_certain], dtype=float))
    attainable = certain + float(network.weights.sum())
    return DelayPlan(tuple(chosen_us.tolist()), certain + after, certain + before, attainable)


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
