"""The frequencies to try, the few at which losses are computed, and fields between those."""

import bisect
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.errors import InputError
from radioshed.notes import Notes
from radioshed.planning.fields import Field
from radioshed.planning.rules import ServiceRules
from radioshed.stations.channels import (
    centres_mhz,
    channel_centre_mhz,
    describe_raster,
    raster_names,
)

_WIDEST_RATIO = 1.2  # between two frequencies at which losses are computed


class TunableField(NamedTuple):
    """The new station's field at each anchor, on the same receivers; NaN where it is unknown."""

    anchors: Sequence[Field]

    def only(self, which: Integers) -> "TunableField":
        return TunableField([field.only(which) for field in self.anchors])

    def at(self, mhz: float) -> Field:
        """Levels are linear in the logarithm of the frequency between two anchors."""
        anchors_mhz = [field.emission.frequency_mhz for field in self.anchors]
        above = bisect.bisect_left(anchors_mhz, mhz)
        if anchors_mhz[above] == mhz:
            return self.anchors[above]
        low, high = self.anchors[above - 1 : above + 1]
        share = math.log(mhz / anchors_mhz[above - 1], anchors_mhz[above] / anchors_mhz[above - 1])
        levels: dict[str, Floats] = {
            name: (1.0 - share) * getattr(low, name) + share * getattr(high, name)
            for name in ("wanted_dbuvm", "steady_dbuvm", "tropospheric_dbuvm")
            if getattr(low, name) is not None
        }
        return high._replace(emission=high.emission._replace(frequency_mhz=mhz), **levels)  # type: ignore[arg-type]


def candidates_mhz(
    rules: ServiceRules,
    own_mhz: float,
    given: Sequence[str | float] | None,
    raster: str | None,
    notes: Notes,
) -> dict[float, str]:
    """Each frequency with its label, ascending. A word is a channel if the raster has it."""
    raster = raster or _raster_of(rules, own_mhz)
    labels = {mhz: label for label, mhz in centres_mhz(raster).items()} if raster else {}
    if given is not None:
        found = [_frequency_mhz(word, raster, rules) for word in given]
    elif raster:
        found = [mhz for mhz in labels if rules.is_planned(mhz)]
        notes.assume(f"The candidates are those of the raster {describe_raster(raster)}.")
    else:
        raise InputError(
            f"No channel raster is known for {own_mhz:g} MHz. Give frequencies with --candidates, "
            f"or one of these with --raster: {', '.join(raster_names())}."
        )
    if not found:
        raise InputError(
            "No candidate lies in the system's bands. Check --candidates and --raster."
        )
    return {mhz: labels.get(mhz, f"{mhz:g} MHz") for mhz in sorted(set(found))}


def anchors_mhz(frequencies_mhz: Sequence[float]) -> list[float]:
    """The candidates at which losses are computed: the ends, and enough between them."""
    low_mhz, high_mhz = frequencies_mhz[0], frequencies_mhz[-1]
    count = 1 + math.ceil(math.log(high_mhz / low_mhz) / math.log(_WIDEST_RATIO))
    if len(frequencies_mhz) <= count + 1:
        return list(frequencies_mhz)
    spread_mhz = np.geomspace(low_mhz, high_mhz, count)
    return sorted({_nearest(frequencies_mhz, mhz) for mhz in spread_mhz})


def probes_mhz(frequencies_mhz: Sequence[float], anchors: Sequence[float]) -> list[float]:
    """The candidates that lie furthest from the anchors, where interpolation errs most."""
    gaps = [
        ([mhz for mhz in frequencies_mhz if low < mhz < high], math.sqrt(low * high))
        for low, high in pairwise(anchors)
    ]
    return [_nearest(between, middle_mhz) for between, middle_mhz in gaps if between]


def _nearest(frequencies_mhz: Sequence[float], mhz: float) -> float:
    return min(frequencies_mhz, key=lambda each: abs(each - mhz))


def _raster_of(rules: ServiceRules, own_mhz: float) -> str | None:
    """One with a centre at this frequency, the system's before others; else the system's."""
    for name in (*rules.rasters, *raster_names()):
        if round(own_mhz, 6) in centres_mhz(name).values():
            return name
    centres = {name: centres_mhz(name).values() for name in rules.rasters}
    return next((name for name, mhz in centres.items() if min(mhz) <= own_mhz <= max(mhz)), None)


def _frequency_mhz(word: str | float, raster: str | None, rules: ServiceRules) -> float:
    mhz = channel_centre_mhz(word.strip(), raster) if raster and isinstance(word, str) else None
    try:
        mhz = mhz or float(word)
    except ValueError:
        mhz = math.nan
    if not (0.0 < mhz < math.inf and rules.is_planned(mhz)):
        raise InputError(
            f"The candidate {word!r} is neither a channel nor a frequency in the system's bands. "
            "Give channels such as 21 or 12B, or frequencies in MHz such as 98.1."
        )
    return mhz
