"""By how much a new station's field may rise before it breaks a rule, when the rest is in doubt.

The rule accepts a usable field up to a level, or a small rise. The least new nuisance field that
breaks it is greatest for a baseline far from that level, and least for one that lies just the
accepted rise under it. So bounds on the baseline give bounds on the room.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from radioshed.arrays import Booleans, Floats
from radioshed.planning.fields import Field
from radioshed.planning.interference import Tuner
from radioshed.planning.reception import Channel


class Room(NamedTuple):
    """In dB, at each receiver that is tuned; negative where the rule is broken."""

    least_db: Floats
    most_db: Floats
    is_in_doubt: Booleans


def harmless_dbuvm(channel: Channel, level_dbuvm: Floats | float, rise_db: float) -> Floats:
    """The nuisance field that keeps the rule, whatever the baseline."""
    if channel.is_multiplied:
        held = log_ndtr(rise_db / _sigma_db(channel) + channel.deviate)
        return _multiplied_allowance_dbuvm(channel, np.asarray(level_dbuvm), held)
    target_dbuvm = np.maximum(level_dbuvm, channel.threshold_dbuvm + rise_db)
    return target_dbuvm + 10.0 * math.log10(1.0 - 10.0 ** (-rise_db / 10.0))


class Rooms:
    """Of the receivers of one carrier, in the best and the worst case of `Reception.listen`."""

    def __init__(
        self,
        best: Tuner,
        worst: Tuner,
        level_dbuvm: Floats | float,
        rise_db: float,
        reference_dbuvm: Floats | float = math.nan,
    ) -> None:
        """Where a reference is given, the rise counts from that, and not from the baseline."""
        self._best, channel = best, best.channel
        low, high = (
            each.trial(None, not channel.is_multiplied).usable_field_dbuvm.astype(float)
            for each in (best, worst)
        )
        is_given = ~np.isnan(reference_dbuvm)
        self._targets_dbuvm = [
            np.maximum(level_dbuvm, np.where(is_given, reference_dbuvm, usable) + rise_db)
            for usable in (low, high)
        ]
        allowed = [
            _allowance_dbuvm(*case)
            for case in zip((best, worst), (low, high), self._targets_dbuvm, strict=True)
        ]
        spans_the_worst = ~is_given & (low < level_dbuvm - rise_db) & (level_dbuvm - rise_db < high)
        least_dbuvm = np.minimum(*allowed)
        harmless = np.minimum(least_dbuvm, harmless_dbuvm(channel, level_dbuvm, rise_db))
        self._least_dbuvm = np.where(spans_the_worst, harmless, least_dbuvm)
        self._most_dbuvm, self._is_in_doubt = np.maximum(*allowed), high > low

    def of(self, field: Field) -> Room:
        """`field` is that of the new station, at some of the receivers."""
        least_db = self._room_db(field, self._least_dbuvm, self._targets_dbuvm[0])
        coupling = self._best.services.coupling(self._best.carrier, field.emission.carrier)
        is_bound = np.zeros(len(field.at), bool) if field.is_bound is None else field.is_bound > 0
        is_bound = is_bound | bool(coupling and coupling.is_bound)
        most_db = self._room_db(field.only(~is_bound), self._most_dbuvm, self._targets_dbuvm[1])
        is_in_doubt = self._is_in_doubt | np.isin(self._best.receivers, field.at[is_bound])
        return Room(least_db, most_db, is_in_doubt)

    def _room_db(self, field: Field, allowed_dbuvm: Floats, target_dbuvm: Floats) -> Floats:
        alone = self._best.alone(field)
        if self._best.channel.is_multiplied:  # a field from the server's mast does not vary
            is_fixed = (alone["cosited"] > 0.0) & (allowed_dbuvm > -np.inf)
            allowed_dbuvm = np.where(is_fixed, target_dbuvm, allowed_dbuvm)
        with np.errstate(invalid="ignore", divide="ignore"):
            room_db = allowed_dbuvm - alone["worst_dbuvm"]
            room_db = np.minimum(room_db, -10.0 * np.log10(alone["overload"]))
        return np.where(allowed_dbuvm == -np.inf, -np.inf, room_db)


def _allowance_dbuvm(tuner: Tuner, usable_dbuvm: Floats, target_dbuvm: Floats) -> Floats:
    """The one more nuisance field that raises the usable field to the target."""
    channel, sums = tuner.channel, tuner.sums
    with np.errstate(invalid="ignore", divide="ignore"):
        if channel.is_multiplied:
            over_db = target_dbuvm[:, None] - tuner.strongest_dbuvm
            held = log_ndtr(over_db / _sigma_db(channel) + channel.deviate).sum(axis=1)
            allowed_dbuvm = _multiplied_allowance_dbuvm(channel, target_dbuvm, held)
        else:
            summed = 10.0 ** (usable_dbuvm / 10.0)
            if channel.noise_below_db:
                summed = 10.0 ** ((channel.threshold_dbuvm - channel.noise_below_db) / 10.0)
                summed += sum(sums[name] for name in ("foreign", "cosited", "own_near", "own_far"))
            allowed_dbuvm = 10.0 * np.log10(10.0 ** (target_dbuvm / 10.0) - summed)
    return np.where(
        (usable_dbuvm < target_dbuvm) & ~np.isnan(allowed_dbuvm), allowed_dbuvm, -np.inf
    )


def _multiplied_allowance_dbuvm(channel: Channel, target_dbuvm: Floats, held: Floats) -> Floats:
    """`held` is ln of the share of locations at which the target exceeds the other fields."""
    needed = ndtri_exp(log_ndtr(channel.deviate) - held)
    return target_dbuvm - _sigma_db(channel) * (needed - channel.deviate)


def _sigma_db(channel: Channel) -> float:
    return math.sqrt(2.0) * channel.sigma_db
