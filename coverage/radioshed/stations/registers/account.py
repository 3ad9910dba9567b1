"""A register's stations, with a record of how they were read."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from radioshed.errors import Caution
from radioshed.stations.transmitter import Transmitter

_MOST_UNUSED_LISTED = 30


class Station(NamedTuple):
    transmitter: Transmitter
    origin: str  # such as "stations.csv, row 14"


class SkippedRow(NamedTuple):
    origin: str
    cause: str


@dataclass
class Account:
    """The stations that were kept, in the order of the file, and how they were read."""

    stations: list[Station] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)
    hashes: dict[str, str] = field(default_factory=dict)  # of each file read, by its path
    columns: dict[str, str] = field(default_factory=dict)  # how each was read, by its header
    unused_columns: list[str] = field(default_factory=list)
    skipped: list[SkippedRow] = field(
        default_factory=list
    )  # invalid rows, not those removed by filters
    # Builds the stations that were filtered out and may matter, as interferers, if valid.
    read_filtered_out: Callable[[], list[Transmitter]] = list

    def station_tables(self) -> list[dict[str, Any]]:
        """Each station with the keys of `[[transmitters]]`."""
        return [
            station.transmitter.model_dump(mode="json", exclude_none=True)
            for station in self.stations
        ]

    def describe_unused(self) -> str:
        listed = ", ".join(self.unused_columns[:_MOST_UNUSED_LISTED])
        more = len(self.unused_columns) - _MOST_UNUSED_LISTED
        return f"{listed} and {more} more" if more > 0 else listed
