"""A unique name for each station, independent of the order of rows and of filters."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from radioshed.io.tables.table import TextTable
from radioshed.stations.sectors import sector_name

_LONGEST_GIVEN = 200


@dataclass(slots=True)
class Entry:
    """A station before its details are read. NaN marks what its row does not give."""

    row: int
    multiplex: str
    name: str
    lat: float
    lon: float
    frequency_mhz: float
    fault: str | None
    sector: int = 0  # from 1, where a row holds several
    role: str | None = None  # as the conditions of `wanted` decide


def name_uniquely(entries: Sequence[Entry], table: TextTable) -> None:
    """Add the frequency to names that repeat, then the position, and last a count."""
    for entry in entries:
        entry.name = f"{entry.name[:_LONGEST_GIVEN] or _place(entry)} {entry.multiplex}".strip()
        if entry.sector:
            entry.name = sector_name(entry.name, entry.sector)
    counts = Counter(entry.name for entry in entries)
    if len(counts) == len(entries):
        return
    _extend(
        entries, lambda entry: entry.frequency_mhz, lambda entry: f"{entry.frequency_mhz:g} MHz"
    )
    _extend(entries, _place, lambda entry: f"at {_place(entry)}")
    counts = Counter(entry.name for entry in entries)
    twins = [entry for entry in entries if counts[entry.name] > 1]
    numbers: Counter[str] = Counter()
    for entry in sorted(twins, key=lambda entry: table.rows[entry.row]):
        shared = entry.name
        while entry.name in counts:
            numbers[shared] += 1
            entry.name = f"{shared} #{numbers[shared]}"


def _place(entry: Entry) -> str:
    return f"{entry.lat:.4f}, {entry.lon:.4f}"


def _extend(
    entries: Sequence[Entry], trait: Callable[[Entry], object], label: Callable[[Entry], str]
) -> None:
    """Add a label to entries that have the same name but differ in this property."""
    counts = Counter(entry.name for entry in entries)
    namesakes = [entry for entry in entries if counts[entry.name] > 1]
    variety = Counter(name for name, _ in {(entry.name, trait(entry)) for entry in namesakes})
    for entry in namesakes:
        if variety[entry.name] > 1:
            entry.name = f"{entry.name} {label(entry)}"
