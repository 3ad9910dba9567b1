"""How far a wanted field must exceed an unwanted one: by frequency, bearing and polarisation."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from radioshed.planning.numbers import Numbers

Curve = tuple[tuple[float, float], ...]
_SAME_FREQUENCY_MHZ = 1e-5


@dataclass(frozen=True)
class Protection:
    """Ratios by frequency offset: from curves, or else by whole channels."""

    steady: Curve = ()  # over the offset in MHz; symmetric unless it starts below 0
    tropospheric: Curve = ()
    co_channel_db: float = 0.0
    adjacent: Curve = ()  # over the offset in channels
    channel_mhz: float = 0.0
    occupied_mhz: float = 0.0  # what the signal fills of its channel
    synchronised_db: float | None = None  # against a network's members, if they do not add

    @cached_property
    def widest_offset_mhz(self) -> float:
        if self.steady:
            widest_mhz = max(abs(offset) for offset, _ in self.steady + self.tropospheric)
        else:
            channels = max((abs(offset) + 0.5 for offset, _ in self.adjacent), default=1.0)
            widest_mhz = channels * self.channel_mhz
        return widest_mhz + _SAME_FREQUENCY_MHZ

    @cached_property
    def _known_db(self) -> dict[float, tuple[float, float] | None]:
        return {}  # a register asks for the same few offsets thousands of times

    def ratios_db(self, offset_mhz: float) -> tuple[float, float] | None:
        """Steady and tropospheric, for an interferer this far above the wanted frequency."""
        if abs(offset_mhz) > self.widest_offset_mhz:
            return None
        if offset_mhz not in self._known_db:
            self._known_db[offset_mhz] = self._ratios_within_db(offset_mhz)
        return self._known_db[offset_mhz]

    def _ratios_within_db(self, offset_mhz: float) -> tuple[float, float] | None:
        if self.steady:
            return _read(self.steady, offset_mhz), _read(self.tropospheric, offset_mhz)
        if abs(offset_mhz) <= _SAME_FREQUENCY_MHZ:
            return self.co_channel_db, self.co_channel_db
        channels = offset_mhz / self.channel_mhz
        neighbour = math.copysign(max(abs(channels), 1.0), channels)
        ratios_db = [_read(self.adjacent, neighbour)] if self.adjacent else []
        # Noise-like signals interfere by the share that overlaps.
        if (overlap := round(1.0 - abs(offset_mhz) / self.occupied_mhz, 6)) > 0.0:
            ratios_db.append(self.co_channel_db + 10.0 * math.log10(overlap))
        return (max(ratios_db), max(ratios_db)) if ratios_db else None


def _read(curve: Curve, offset: float) -> float:
    offsets, ratios_db = zip(*curve, strict=True)
    return float(np.interp(offset if offsets[0] < 0.0 else abs(offset), offsets, ratios_db))


def protection_of(numbers: Numbers) -> Protection:
    synchronised_db = numbers.get("sfn_protection_ratio_db")
    if "steady_protection_db" in numbers:
        steady = _curve(numbers["steady_protection_db"])
        tropospheric = _curve(numbers.get("tropospheric_protection_db", steady))
        if "protection_ratio_db" in numbers:  # it moves the curves, which keep their shape
            shift_db = numbers["protection_ratio_db"] - _read(steady, 0.0)
            steady, tropospheric = _curve(steady, shift_db), _curve(tropospheric, shift_db)
        return Protection(steady, tropospheric, synchronised_db=synchronised_db)
    if "protection_ratio_db" in numbers or "carrier_to_noise_db" not in numbers:
        co_channel_db = numbers["protection_ratio_db"]
    else:
        co_channel_db = numbers["carrier_to_noise_db"] + numbers.get("pilot_allowance_db", 0.0)
    adjacent = _curve(numbers.get("adjacent_protection_db", ()))
    channel_mhz = numbers["channel_mhz"] if adjacent else numbers.get("channel_mhz", 0.0)
    return Protection(
        co_channel_db=float(co_channel_db),
        adjacent=adjacent,
        channel_mhz=channel_mhz,
        occupied_mhz=min(numbers.get("occupied_mhz", channel_mhz), channel_mhz),
        synchronised_db=synchronised_db,
    )


def _curve(points: Curve, shift_db: float = 0.0) -> Curve:
    return tuple((float(offset), ratio_db + shift_db) for offset, ratio_db in points)


@dataclass(frozen=True)
class ReceivingAntenna:
    """The shape of ITU-R BT.419 and BS.599. By default it hears all alike."""

    main_lobe_deg: float = 0.0
    front_to_back_db: float = 0.0
    cross_polar_db: float = 0.0  # if not 0, it replaces the curve for the other polarisation


def antenna_of(numbers: Numbers) -> ReceivingAntenna:
    front_to_back_db = float(numbers.get("front_to_back_db", 0.0))
    return ReceivingAntenna(
        float(numbers["main_lobe_deg"]) if front_to_back_db else 0.0,
        front_to_back_db,
        float(numbers.get("cross_polar_db", 0.0)),
    )
