"""How far a wanted field must exceed an unwanted one: by frequency, bearing and polarisation."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from radioshed.planning.numbers import Numbers

Curve = tuple[tuple[float, float], ...]  # by offset in MHz; symmetric unless it starts below 0
RatioTable = Mapping[str, Any]  # by the keys of a system file
_SAME_FREQUENCY_MHZ = 1e-5
_USUAL_BACK_LOBE_DEG = 60.0


@dataclass(frozen=True)
class Protection:
    """Ratios by frequency offset: from whole curves, or else by how the two signals overlap."""

    steady: Curve = ()
    tropospheric: Curve = ()
    co_channel_db: float | None = None
    separated: Curve = ()  # for signals that do not overlap
    overload: Curve = ()  # dBm at the tuner
    channel_mhz: float = 0.0
    occupied_mhz: float = 0.0  # what the signal fills of its channel
    unwanted_occupied_mhz: float = 0.0
    shift_mhz: float = 0.0  # half of what the unwanted channel is wider than that of the curves
    full_overlap_mhz: float = math.inf  # from this overlap on, the whole co-channel ratio holds
    synchronised_db: float | None = None  # against a network's members, if they do not add
    synchronised_us: float = math.inf  # the difference of arrivals up to which that holds
    # The co-channel ratio rises by -10 log(1 - 10^(-x/10)), up to this, where the wanted field
    # is x dB above the threshold (ITU-R BT.1368-13, table 3). `ratios_db` leaves that out.
    rise_limit_db: float = 0.0

    @property
    def has_ratios(self) -> bool:
        return bool(self.steady or self.separated) or self.co_channel_db is not None

    @cached_property
    def widest_offset_mhz(self) -> float:
        return max(self._widest_ratio_mhz, self._end_mhz(self.overload, self.channel_mhz / 2.0))

    @cached_property
    def _widest_ratio_mhz(self) -> float:
        if self.steady:
            return self._end_mhz(self.steady + self.tropospheric, 0.0)
        touching_mhz = (self.occupied_mhz + self.unwanted_occupied_mhz) / 2.0 + _SAME_FREQUENCY_MHZ
        return max(touching_mhz, self._end_mhz(self.separated, self.channel_mhz / 2.0))

    def _end_mhz(self, curve: Curve, beyond_mhz: float) -> float:
        if not curve:
            return 0.0
        last_mhz = max(abs(offset) for offset, _ in curve)
        return last_mhz + beyond_mhz + self.shift_mhz + _SAME_FREQUENCY_MHZ

    @cached_property
    def _known_db(self) -> dict[float, tuple[float, float] | None]:
        return {}  # a register asks for the same few offsets thousands of times

    def ratios_db(self, offset_mhz: float) -> tuple[float, float] | None:
        """Steady and tropospheric, for an interferer this far above the wanted frequency."""
        if abs(offset_mhz) > self._widest_ratio_mhz:
            return None
        if offset_mhz not in self._known_db:
            self._known_db[offset_mhz] = self._ratios_within_db(offset_mhz)
        return self._known_db[offset_mhz]

    def overload_dbm(self, offset_mhz: float) -> float | None:
        """Each tabulated offset stands for its channel, so for half a channel to either side."""
        half_mhz = self.channel_mhz / 2.0
        if not self.overload or abs(offset_mhz) > self._end_mhz(self.overload, half_mhz):
            return None
        tabulated_mhz = self._as_tabulated_mhz(offset_mhz)
        if abs(tabulated_mhz) < _first_mhz(self.overload, offset_mhz) - half_mhz:
            return None
        return _read_beside(self.overload, tabulated_mhz)

    def _as_tabulated_mhz(self, offset_mhz: float) -> float:
        """The offset at which the curves have the same gap between the channels' edges."""
        return math.copysign(max(abs(offset_mhz) - self.shift_mhz, 0.0), offset_mhz)

    def _ratios_within_db(self, offset_mhz: float) -> tuple[float, float] | None:
        tabulated_mhz = self._as_tabulated_mhz(offset_mhz)
        if self.steady:
            return _read(self.steady, tabulated_mhz), _read(self.tropospheric, tabulated_mhz)
        ratios_db = [_read_beside(self.separated, tabulated_mhz)] if self.separated else []
        if self.co_channel_db is not None and (share := self._overlapping_share(offset_mhz)) > 0.0:
            overlapping_db = self.co_channel_db + 10.0 * math.log10(share)
            ratios_db = [overlapping_db] if share == 1.0 else [*ratios_db, overlapping_db]
        return (max(ratios_db), max(ratios_db)) if ratios_db else None

    def _overlapping_share(self, offset_mhz: float) -> float:
        """How much of a noise-like unwanted signal counts (ITU-R BT.1368-13, annex 2, 1.1)."""
        own_mhz, other_mhz = self.occupied_mhz, self.unwanted_occupied_mhz
        if not other_mhz:  # a carrier
            return float(abs(offset_mhz) <= own_mhz / 2.0 + _SAME_FREQUENCY_MHZ)
        overlap_mhz = min((own_mhz + other_mhz) / 2.0 - abs(offset_mhz), own_mhz or other_mhz)
        if overlap_mhz + _SAME_FREQUENCY_MHZ >= min(self.full_overlap_mhz, other_mhz):
            return 1.0
        return round(overlap_mhz / other_mhz, 6)


def _read(curve: Curve, offset: float) -> float:
    offsets, ratios_db = zip(*curve, strict=True)
    return float(np.interp(offset if offsets[0] < 0.0 else abs(offset), offsets, ratios_db))


def _first_mhz(curve: Curve, side: float) -> float:
    """The smallest tabulated offset on one side of the wanted channel."""
    sign = math.copysign(1.0, side) if curve[0][0] < 0.0 else 1.0
    return min((offset * sign for offset, _ in curve if offset * sign >= 0.0), default=0.0)


def _read_beside(curve: Curve, offset: float) -> float:
    """Never interpolated across the wanted channel."""
    return _read(curve, math.copysign(max(abs(offset), _first_mhz(curve, offset)), offset))


def protection_from(table: RatioTable, channel_mhz: float, occupied_mhz: float) -> Protection:
    steady = _curve(table.get("steady_protection_db", ()))
    tropospheric = _curve(table.get("tropospheric_protection_db", steady))
    co_channel_db = table.get("protection_ratio_db")
    by_channel = _curve(table.get("adjacent_protection_db", ()))
    return Protection(
        steady=steady,
        tropospheric=tropospheric,
        co_channel_db=None if co_channel_db is None else float(co_channel_db),
        separated=_curve(table.get("offset_protection_db", ()))
        or tuple((channels * channel_mhz, ratio_db) for channels, ratio_db in by_channel),
        overload=_curve(table.get("overload_dbm", ())),
        channel_mhz=channel_mhz,
        occupied_mhz=occupied_mhz,
        unwanted_occupied_mhz=occupied_mhz,
    )


def protection_of(numbers: Numbers) -> Protection:
    """Against stations of the same system."""
    if "steady_protection_db" in numbers:
        table = _whole_curves(numbers)
        channel_mhz = occupied_mhz = numbers.peek("channel_mhz", 0.0)
    else:
        key = numbers.latest("adjacent_protection_db", "offset_protection_db")
        table = {"protection_ratio_db": _co_channel_db(numbers), key: numbers.get(key, ())}
        channel_mhz = numbers["channel_mhz"] if table[key] else numbers.get("channel_mhz", 0.0)
        occupied_mhz = min(numbers.get("occupied_mhz", channel_mhz), channel_mhz)
    table["overload_dbm"] = numbers.get("overload_dbm", ())
    return dataclasses.replace(
        protection_from(table, channel_mhz, occupied_mhz),
        full_overlap_mhz=numbers.get("full_overlap_mhz", math.inf),
        synchronised_db=numbers.get("sfn_protection_ratio_db"),
        synchronised_us=float(numbers.get("sfn_delay_limit_us", math.inf)),
        rise_limit_db=float(numbers.get("rise_limit_db", 0.0)),
    )


def _whole_curves(numbers: Numbers) -> dict[str, Any]:
    steady = _curve(numbers["steady_protection_db"])
    tropospheric = numbers.get("tropospheric_protection_db", steady)
    # A co-channel ratio moves the curves, which keep their shape.
    shift_db = numbers.get("protection_ratio_db", _read(steady, 0.0)) - _read(steady, 0.0)
    return {
        "steady_protection_db": _curve(steady, shift_db),
        "tropospheric_protection_db": _curve(tropospheric, shift_db),
    }


def _co_channel_db(numbers: Numbers) -> float:
    if "protection_ratio_db" in numbers or "carrier_to_noise_db" not in numbers:
        return numbers["protection_ratio_db"]
    return numbers["carrier_to_noise_db"] + numbers.get("pilot_allowance_db", 0.0)


def _curve(points: Curve, shift_db: float = 0.0) -> Curve:
    return tuple((float(offset), ratio_db + shift_db) for offset, ratio_db in points)


@dataclass(frozen=True)
class ReceivingAntenna:
    """The shape of ITU-R BT.419 and BS.599. By default it hears all alike."""

    main_lobe_deg: float = 0.0
    front_to_back_db: float = 0.0
    cross_polar_db: float = 0.0  # if not 0, it replaces the curve for the other polarisation
    back_lobe_deg: float = _USUAL_BACK_LOBE_DEG  # from here on, the whole front-to-back ratio holds


def antenna_of(numbers: Numbers) -> ReceivingAntenna:
    front_to_back_db = float(numbers.get("front_to_back_db", 0.0))
    return ReceivingAntenna(
        float(numbers["main_lobe_deg"]) if front_to_back_db else 0.0,
        front_to_back_db,
        float(numbers.get("cross_polar_db", 0.0)),
        float(numbers.get("back_lobe_deg", _USUAL_BACK_LOBE_DEG)),
    )
