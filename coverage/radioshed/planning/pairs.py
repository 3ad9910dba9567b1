"""How the stations of another system disturb a service."""

import dataclasses
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from radioshed.planning.numbers import Entry, Numbers
from radioshed.planning.protection import Protection, RatioTable, protection_from
from radioshed.planning.system_files import built_in_system, system_names
from radioshed.scenario.scenario import Scenario


class Width(NamedTuple):
    """A system's channel within one of its bands."""

    low_mhz: float
    high_mhz: float
    channel_mhz: float
    occupied_mhz: float

    def with_channel(self, channel_mhz: float | None) -> "Width":
        if channel_mhz is None:
            return self
        share = self.occupied_mhz / self.channel_mhz if self.channel_mhz else 1.0
        return self._replace(channel_mhz=channel_mhz, occupied_mhz=share * channel_mhz)


class PairRow(NamedTuple):
    """A row of a system file that has `against`, corrected for the wanted variant."""

    systems: tuple[str, ...]
    measured_with_mhz: float | None  # the unwanted channel for which its offsets hold
    entries: dict[str, Entry]


class Pair(NamedTuple):
    """A wanted band against one kind of unwanted signal."""

    protection: Protection
    unknown_within_mhz: float  # 0 if the tables have ratios; else the offsets that need one
    unchecked: tuple[str, ...]  # sources

    @property
    def widest_offset_mhz(self) -> float:
        return max(self.protection.widest_offset_mhz, self.unknown_within_mhz)


@dataclass(frozen=True)
class Pairs:
    """All that one band's tables say of other systems."""

    own: Protection
    rows: tuple[PairRow, ...]
    alike: tuple[str, ...]  # systems that take the ratios of the wanted system's own kind
    near_channels: float

    def against(self, system: str, width: Width, is_own_kind: bool) -> Pair:
        own = dataclasses.replace(
            self.own,
            unwanted_occupied_mhz=width.occupied_mhz,
            shift_mhz=(width.channel_mhz - self.own.channel_mhz) / 2.0,
        )
        if is_own_kind:
            return Pair(own, 0.0, ())
        entries, measured_with_mhz = self._entries(system, width.channel_mhz)
        table: RatioTable = {key: entry.value for key, entry in entries.items()}
        unchecked = [entry.source for entry in entries.values() if not entry.checked]
        protection = dataclasses.replace(
            protection_from(table, own.channel_mhz, own.occupied_mhz),
            full_overlap_mhz=own.full_overlap_mhz,
            unwanted_occupied_mhz=width.occupied_mhz,
            shift_mhz=(width.channel_mhz - (measured_with_mhz or width.channel_mhz)) / 2.0,
        )
        if not protection.has_ratios and system in self.alike:
            protection = dataclasses.replace(own, overload=protection.overload or own.overload)
            unchecked.append("taken to be those of the wanted system's own kind")
        unknown_mhz = 0.0 if protection.has_ratios else self._near_mhz(width.channel_mhz)
        return Pair(protection, unknown_mhz, tuple(dict.fromkeys(unchecked)))

    def _entries(self, system: str, channel_mhz: float) -> tuple[dict[str, Entry], float | None]:
        """Later rows override earlier ones. Of tables for several widths, the nearest counts."""
        rows = [row for row in self.rows if system in row.systems]
        widths_mhz = [row.measured_with_mhz for row in rows if row.measured_with_mhz]
        nearest_mhz = min(widths_mhz, key=lambda mhz: abs(mhz - channel_mhz), default=None)
        entries: dict[str, Entry] = {}
        measured_with_mhz = None
        for row in rows:
            if row.measured_with_mhz in (None, nearest_mhz):
                if row.entries.keys() & _BY_OFFSET:
                    measured_with_mhz = row.measured_with_mhz
                    entries = {k: e for k, e in entries.items() if k not in _BY_OFFSET}
                entries |= row.entries
        return entries, measured_with_mhz

    def _near_mhz(self, unwanted_channel_mhz: float) -> float:
        """The offset up to which one channel touches the other's out-of-band domain."""
        narrow_mhz, wide_mhz = sorted((self.own.channel_mhz, unwanted_channel_mhz))
        if not narrow_mhz:  # a system that states no channel
            return max(self.near_channels * wide_mhz, self.own.widest_offset_mhz)
        return self.near_channels * wide_mhz + narrow_mhz / 2.0


# Ways to say the same, so a row with one of them replaces all.
_BY_OFFSET = {
    *("steady_protection_db", "tropospheric_protection_db"),
    *("adjacent_protection_db", "offset_protection_db"),
}


def pairs_of(numbers: Numbers, own: Protection) -> Pairs:
    rows = tuple(
        PairRow(row.against, row.unwanted_channel_mhz, numbers.entries_of(row))
        for row in numbers.pair_rows()
    )
    return Pairs(own, rows, numbers.system.alike, numbers.peek("near_channels"))


def widths_of(numbers: list[Numbers]) -> tuple[Width, ...]:
    widths = []
    for each in numbers:
        channel_mhz = each.peek("channel_mhz", 0.0)
        occupied_mhz = min(each.peek("occupied_mhz", channel_mhz), channel_mhz)
        widths.append(Width(*each.range_mhz, channel_mhz, occupied_mhz))
    return tuple(widths)


@cache
def default_widths(name: str) -> tuple[Width, ...]:
    """Of a built-in system. Another has no known width."""
    system = built_in_system(name if name in system_names() else None, name)
    return widths_of([Numbers(system, band, Scenario()) for band in system.bands or [""]])


def width_at(widths: tuple[Width, ...], frequency_mhz: float) -> Width:
    """That of the nearest band."""
    return min(widths, key=lambda w: max(w.low_mhz - frequency_mhz, frequency_mhz - w.high_mhz, 0))
