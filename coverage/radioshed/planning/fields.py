"""A station's signal at some receivers, and the rules of a channel in the form for kernels."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.planning.carriers import Carrier
from radioshed.planning.reception import Channel
from radioshed.planning.rules import ServiceRules
from radioshed.planning.symbols import Timing

_POLARIZATIONS = {"horizontal": 1, "vertical": -1}
_ANY_DELAY = Timing(1e9, 0.0, 1e9, "strongest", 0.0)
_LEAST_SIGMA_DB = 1e-6


class Emission(NamedTuple):
    id: int  # from 1
    name: str
    frequency_mhz: float
    polarization: str
    sfn: str | None
    delay_us: float
    other_part_db: float = -math.inf  # of mixed polarisation: the orthogonal ERP over this one
    system: str = ""  # these two as in `Carrier`
    bandwidth_mhz: float = 0.0
    mast: str = ""  # if it is shared: the first name on it

    @property
    def carrier(self) -> Carrier:
        return Carrier(self.frequency_mhz, self.system, self.bandwidth_mhz)

    @property
    def order(self) -> tuple[str, str]:
        """In which fields are summed: by name, but those of one mast together."""
        return self.mast or self.name, self.name


class Field(NamedTuple):
    """One station's field at some receivers: wanted, or unwanted (steady and tropospheric)."""

    emission: Emission
    at: Integers  # the receivers, each at most once
    wanted_dbuvm: Floats | None
    steady_dbuvm: Floats | None
    tropospheric_dbuvm: Floats | None
    bearing_deg: Floats  # from the receiver to the station
    distance_m: Floats
    other_gain_db: Floats | None = None  # of mixed polarisation: the other pattern over this one
    is_bound: Booleans | None = None  # where terrain is missing, and the field may be any weaker

    def only(self, is_kept: Booleans | Integers) -> "Field":
        kept = (None if values is None else values[is_kept] for values in self[1:])
        return Field._make([self.emission, *kept])


# All yield their stations in one order, a station's fields together.
FieldsByChannel = Mapping[Carrier, Callable[[], Iterable[Field]]]


def polarization_code(polarization: str) -> int:
    """Orthogonal polarisations have a negative product."""
    return _POLARIZATIONS.get(polarization, 0)


def wanted_columns(field: Field) -> tuple[Integers, Floats, Floats, Floats]:
    """Receivers, levels, bearings and distances, in the one layout that is compiled."""
    return _columns(field, field.wanted_dbuvm)


def unwanted_columns(field: Field) -> tuple[Integers, Floats, Floats, Floats, Floats]:
    """With two levels. A model that knows no time gives only the steady one."""
    tropospheric_dbuvm = (
        field.steady_dbuvm if field.tropospheric_dbuvm is None else field.tropospheric_dbuvm
    )
    return _columns(field, field.steady_dbuvm, tropospheric_dbuvm)


def other_gains_db(field: Field) -> Floats:
    """Empty where there is only one pattern."""
    if field.other_gain_db is None:
        return np.empty(0, np.float32)
    return _columns(field, field.other_gain_db)[1]


def _columns(field: Field, *levels: Any) -> Any:
    values = (*levels, field.bearing_deg, field.distance_m)
    if any(np.shape(each) != np.shape(field.at) for each in values):
        raise ValueError(f"A field of {field.emission.name!r} lacks values for its receivers.")
    at = np.require(field.at, np.int64, ("C", "W"))
    return at, *(np.require(each, np.float32, ("C", "W")) for each in values)


def timing_on(rules: ServiceRules, frequency_mhz: float) -> Timing:
    return rules.band(frequency_mhz).timing or _ANY_DELAY


def channel_of(rules: ServiceRules, frequency_mhz: float) -> Channel:
    band, timing = rules.band(frequency_mhz), timing_on(rules, frequency_mhz)
    return Channel(
        threshold_dbuvm=float(rules.threshold_dbuvm(frequency_mhz)),
        noise_below_db=_noise_below_db(rules, frequency_mhz),
        rise_limit_db=float((band.protection and band.protection.rise_limit_db) or math.inf),
        deviate=band.locations.deviate,
        sigma_db=max(band.locations.sigma_db, _LEAST_SIGMA_DB),
        building_sigma_db=band.locations.building_sigma_db,
        lnm_k=float(band.lnm_k or 0.0),
        is_multiplied=band.is_multiplied,
        members_add=band.protection is None or band.protection.synchronised_db is None,
        synchronised_us=band.protection.synchronised_us if band.protection else math.inf,
        main_lobe_deg=band.antenna.main_lobe_deg,
        back_lobe_deg=band.antenna.back_lobe_deg,
        front_to_back_db=band.antenna.front_to_back_db,
        cross_polar_db=band.antenna.cross_polar_db,
        useful_us=timing.useful_us,
        guard_us=timing.guard_us,
        limit_us=timing.limit_us,
        first_signal_db=timing.first_signal_db,
    )


def _noise_below_db(rules: ServiceRules, frequency_mhz: float) -> float:
    """A handset needs a level and a ratio, and its noise is far under that level."""
    band = rules.band(frequency_mhz)
    if band.mobile is None:
        return 0.0
    needed_db = band.mobile.needed_sinr_db + band.locations.deviate * band.locations.noise_sigma_db
    needed_dbuvm = band.mobile.noise_dbuvm(frequency_mhz) + needed_db
    return max(rules.threshold_dbuvm(frequency_mhz) - needed_dbuvm, 0.0)


def member_ratios_db(rules: ServiceRules, frequency_mhz: float) -> tuple[float, float]:
    """The protection ratios against that part of a network's own signals which is not useful."""
    band = rules.band(frequency_mhz)
    if band.protection and band.protection.synchronised_db is not None:
        ratio_db = band.protection.synchronised_db + band.locations.interference_correction_db
        return ratio_db, ratio_db
    return rules.protection_db(frequency_mhz, frequency_mhz) or (0.0, 0.0)
