"""From the sums of one channel to each receiver's margin, kept where it is the best yet."""

import math
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats, Integers, Records
from radioshed.jit.compiled import formula, kernel
from radioshed.jit.elementary import exp
from radioshed.planning.reception import (
    Channel,
    keep_strongest,
    level_of,
    log_normal_gain,
    log_product,
    multiplied_dbuvm,
    normal_cdf,
    power_of,
    summed_deviate,
)

_NUISANCE_LNM_K = 0.7  # fitted against Monte Carlo: see docs/interference.md
_LEAST_STEP = 1e-4  # of a normal deviate; a percentage in single precision shows it


class Margins(NamedTuple):
    """For each receiver, on its channel of greatest margin; NaN or 0 where none is wanted."""

    margin_db: Floats  # the wanted field over the usable field
    noise_margin_db: Floats  # over the threshold alone, on the channel where that is greatest
    location_probability_percent: Floats
    wanted_dbuvm: Floats  # a network's useful signals summed
    usable_field_dbuvm: Floats
    self_interference_db: Floats  # the margin lost to the network's own members
    server: Integers
    worst_interferer: Integers
    service_count: Integers  # of channels with a margin of at least 0

    @classmethod
    def empty(cls, receiver_count: int) -> "Margins":
        levels = [np.full(receiver_count, np.nan, np.float32) for _ in range(6)]
        counts = [np.zeros(receiver_count, np.uint32) for _ in range(3)]
        return cls._make([*levels, *counts])


@formula
def _summed_dbuvm(channel: Channel, threshold_dbuvm: float, nuisance: float) -> float:
    """The usable field by the power sum.

    For digital television in the US that sum is the rule's rising ratio, which has a limit.
    """
    if nuisance == 0.0:
        return threshold_dbuvm
    summed_dbuvm = level_of(power_of(threshold_dbuvm - channel.noise_below_db) + nuisance)
    if channel.rise_limit_db < math.inf:
        summed_dbuvm = min(summed_dbuvm, level_of(nuisance) + channel.rise_limit_db)
    return max(summed_dbuvm, threshold_dbuvm)


@kernel
def judge(tuned: Records, strongest_dbuvm: Floats, channel: Channel, best: Margins) -> None:
    """The threshold and the nuisance fields come with margins for one wanted field's spread."""
    deviate, outdoor_db, building_db = channel.deviate, channel.sigma_db, channel.building_sigma_db
    lone_noise_db = math.sqrt(outdoor_db**2 + building_db**2)
    lone_nuisance_db = math.sqrt(outdoor_db**2 + outdoor_db**2)
    for index in range(len(tuned)):
        slot = tuned[index]
        at, useful = slot.receiver, slot.useful_near + slot.useful_far
        has_members = slot.member != 0 and slot.field_dbuvm > -math.inf
        wanted_dbuvm = level_of(useful) if has_members else np.float64(slot.field_dbuvm)
        noise_dbuvm, foreign, own = (
            channel.threshold_dbuvm,
            slot.foreign,
            slot.own_near + slot.own_far,
        )
        noise_sigma_db, nuisance_sigma_db, shift_db = lone_noise_db, lone_nuisance_db, 0.0
        sigma_db = outdoor_db  # of the wanted field
        if channel.lnm_k > 0.0 and has_members and useful > 0.0:
            concentration = (slot.squares_near + slot.squares_far) / useful**2
            gain_db, sigma_db = log_normal_gain(outdoor_db, channel.lnm_k, concentration)
            noise_sigma_db = math.sqrt(sigma_db**2 + building_db**2)
            nuisance_sigma_db = math.sqrt(sigma_db**2 + outdoor_db**2)
            wanted_dbuvm += gain_db
            noise_dbuvm += deviate * (noise_sigma_db - lone_noise_db)
            shift_db = deviate * (nuisance_sigma_db - lone_nuisance_db)
            foreign, own = foreign * power_of(shift_db), own * power_of(shift_db)

        if channel.is_multiplied:
            strongest = strongest_dbuvm[index]
            limit_dbuvm = multiplied_dbuvm(strongest, nuisance_sigma_db, deviate) + shift_db
            without_own_dbuvm = max(noise_dbuvm, limit_dbuvm)
            if slot.cosited > 0.0:
                without_own_dbuvm = max(without_own_dbuvm, level_of(slot.cosited))
            if own > 0.0:
                keep_strongest(strongest, level_of(own) - shift_db)
                limit_dbuvm = multiplied_dbuvm(strongest, nuisance_sigma_db, deviate) + shift_db
            usable_dbuvm = max(without_own_dbuvm, limit_dbuvm)
        else:
            others = foreign + slot.cosited
            usable_dbuvm = without_own_dbuvm = _summed_dbuvm(channel, noise_dbuvm, others)
            if own > 0.0:
                usable_dbuvm = max(_summed_dbuvm(channel, noise_dbuvm, others + own), usable_dbuvm)
        self_interference_db = usable_dbuvm - without_own_dbuvm
        if slot.overload > 1.0:  # then no wanted field is enough
            usable_dbuvm = max(usable_dbuvm, wanted_dbuvm + level_of(slot.overload))

        margin_db, noise_margin_db = wanted_dbuvm - usable_dbuvm, wanted_dbuvm - noise_dbuvm
        best.service_count[at] += margin_db >= 0.0
        if not noise_margin_db <= best.noise_margin_db[at]:
            best.noise_margin_db[at] = noise_margin_db
        if np.float32(margin_db) <= best.margin_db[at]:
            continue
        best.margin_db[at] = margin_db
        if not len(best.location_probability_percent):  # a search needs only the margin
            continue
        probability = normal_cdf(deviate + noise_margin_db / noise_sigma_db)
        # Signals of the server's mast fade with it, so they take the same share everywhere.
        free_share = 1.0 - slot.cosited / power_of(wanted_dbuvm) if slot.cosited > 0.0 else 1.0
        if free_share <= 0.0 or slot.overload > 1.0:
            probability = 0.0
        elif probability > 0.0 and channel.is_multiplied:
            unshifted_dbuvm, strongest = wanted_dbuvm - shift_db, strongest_dbuvm[index]
            log_share, _ = log_product(unshifted_dbuvm, strongest, nuisance_sigma_db, deviate)
            probability = min(probability, exp(log_share))
        elif probability > 0.0 and (foreign + own + slot.cosited) ** 2 > 0.0:
            free_dbuvm = wanted_dbuvm + level_of(free_share)
            noise_db = noise_dbuvm - channel.noise_below_db - free_dbuvm
            more, own = -noise_db / noise_sigma_db, slot.own_near + slot.own_far
            if (slot.foreign + own) ** 2 > 0.0:
                # The median of a sum of nuisance fields is above their power sum, and spreads less.
                concentration = (slot.foreign_squares + own * own) / (slot.foreign + own) ** 2
                gain_db, of_sum_db = log_normal_gain(outdoor_db, _NUISANCE_LNM_K, concentration)
                of_both_db = math.sqrt(sigma_db**2 + of_sum_db**2)
                gain_db += shift_db + deviate * (of_both_db - nuisance_sigma_db)
                nuisance_db = level_of(slot.foreign + own) + gain_db - free_dbuvm
                more = summed_deviate(noise_db, noise_sigma_db, nuisance_db, of_both_db)
            # The margin decides on which side of the asked share a receiver lies.
            more = max(more, 0.0) if margin_db >= 0.0 else min(more, -_LEAST_STEP)
            probability = min(probability, normal_cdf(deviate + more))
        best.location_probability_percent[at] = 100.0 * probability
        best.wanted_dbuvm[at], best.usable_field_dbuvm[at] = wanted_dbuvm, usable_dbuvm
        best.self_interference_db[at] = self_interference_db
        best.server[at], best.worst_interferer[at] = slot.server, slot.worst
