"""From a register's chosen entries to transmitters, with the rows that cannot be used."""

import contextlib
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from pydantic import ValidationError

from radioshed.errors import Caution, InputError, explain_faults
from radioshed.progress import Progress
from radioshed.stations.registers.account import Account, SkippedRow, Station
from radioshed.stations.registers.filters import meeting
from radioshed.stations.registers.names import Entry
from radioshed.stations.registers.parts import Parts
from radioshed.stations.registers.rows import LOWEST_VHF_MHZ, NoPowerError
from radioshed.stations.registers.settings import ANTENNAS
from radioshed.stations.transmitter import Transmitter

_ROWS_PER_REPORT = 1000
_ADD_A_PATTERN = (
    "Add a column of antenna files or of beamwidths, or set defaults = "
    "{ horizontal_beamwidth_deg = 65 }."
)


class Needs(NamedTuple):
    """What a job must know of each station, but a list of stations can leave open."""

    system: bool = False
    antenna: bool = False  # a height above 0 m, and a pattern where there is an azimuth
    victims: bool = False  # a row that `wanted` does not map keeps its own role, to be protected


NOTHING_NEEDED = Needs()


class Builder:
    def __init__(self, parts: Parts, needs: Needs) -> None:
        self.parts, self.needs, self.table = parts, needs, parts.table
        self._azimuth_column = parts.column_of("azimuth")
        self._without_pattern: dict[int, list[int]] = defaultdict(list)  # by the column that tells

    def add(
        self, entries: Sequence[Entry], skip_bad_rows: bool, account: Account, progress: Progress
    ) -> list[int]:
        """Add the stations to the account, and return the row of each."""
        table = self.table
        rows: list[int] = []
        faults: dict[int, str] = {}
        silent: list[int] = []
        for done, (entry, is_in_sfn) in enumerate(self._with_sfn(entries)):
            if done % _ROWS_PER_REPORT == 0:
                progress("Reading stations", done, len(entries))
            origin = table.origin(entry.row)
            try:
                account.stations.append(Station(self._transmitter(entry, is_in_sfn), origin))
                rows.append(entry.row)
            except ValueError as error:
                cause = f"{entry.multiplex} {_cause(error)}".strip()
                account.skipped.append(SkippedRow(origin, cause))
                if isinstance(error, NoPowerError) and self.parts.layout.skip_rows_without_power:
                    silent.append(entry.row)
                else:
                    faults.setdefault(entry.row, cause)
        progress("Reading stations", len(entries), len(entries))
        if faults and not (skip_bad_rows and rows):
            cure = f"\n{table.name}: to continue without these, set skip_bad_rows = true."
            raise InputError(table.explain(faults) + (cure if rows else ""))
        account.warnings += self._warnings(faults, silent)
        return rows

    def readable(self, entries: Sequence[Entry]) -> list[Transmitter]:
        """Those that have no fault, as interferers."""
        transmitters = []
        for entry, is_in_sfn in self._with_sfn(entries):
            entry.role = "interferer"
            with contextlib.suppress(ValueError):
                transmitters.append(self._transmitter(entry, is_in_sfn))
        return transmitters

    def _with_sfn(self, entries: Sequence[Entry]) -> list[tuple[Entry, bool]]:
        if not entries:
            return []
        may_be_in_sfn = meeting(self.parts.layout.sfn_filter, self.table, entries)[0]
        return list(zip(entries, may_be_in_sfn.tolist(), strict=True))

    def _transmitter(self, entry: Entry, is_in_sfn: bool) -> Transmitter:
        if entry.fault:
            raise ValueError(entry.fault)
        if math.isnan(entry.frequency_mhz):
            raise ValueError("has no frequency or channel. Fill it in.")
        reader = self.parts.readers[entry.multiplex]
        keys = reader.keys(entry.row, entry.frequency_mhz)
        if system := reader.system(entry.row, self.needs.system):
            keys["system"] = system
        if not is_in_sfn:
            keys.pop("sfn", None)
        is_on_ground = keys.get("height_m") == 0 and entry.frequency_mhz >= LOWEST_VHF_MHZ
        if is_on_ground and self.needs.antenna and not self.parts.layout.recognize:
            raise ValueError(
                "has an antenna 0 m above the ground, which means that the height is not known. "
                "Fill it in, or set defaults = { height_m = 30 }."
            )
        if keys.keys().isdisjoint(ANTENNAS):
            self._check_is_omnidirectional(entry.row, keys, entry.role or keys.get("role"))
        if entry.role == "wanted" or (entry.role and not self.needs.victims):
            keys["role"] = entry.role
        return Transmitter(
            name=entry.name, lat=entry.lat, lon=entry.lon, frequency_mhz=entry.frequency_mhz, **keys
        )

    def _check_is_omnidirectional(self, row: int, keys: dict[str, Any], role: str | None) -> None:
        """Full power all around overstates a directional station's service.

        It is accepted for an interferer, where it is the worst case, and under a publisher's
        preset, which says that the file has no patterns.
        """
        cells = self.table.rows[row]
        kinds = {s.column: s.kind for s in self.parts.signs if cells[s.column] in s.cells}
        if self._azimuth_column is not None and keys.get("azimuth_deg", 0.0) % 360.0:
            kinds[self._azimuth_column] = "aim"
        columns, found = list(kinds), set(kinds.values())
        # An omnidirectional antenna may have a reference number too, but then no aim.
        must_refuse = self.needs.antenna if found == {"aim"} else bool(found - {"reference"})
        if must_refuse and role != "interferer" and not self.parts.layout.recognize:
            labels = ", ".join(f'"{self.table.label(column)}"' for column in columns)
            first = repr(self.table.label(columns[0]))
            raise ValueError(
                f"the station is directional (see {first}), but has no pattern. "
                f"{_ADD_A_PATTERN} Set ignore = [{labels}] to radiate the full power all around."
            )
        if columns:
            self._without_pattern[columns[0]].append(row)

    def _warnings(self, faults: dict[int, str], silent: list[int]) -> list[Caution]:
        table, found = self.table, []
        if faults:
            first = f"{table.describe_rows([min(faults)])} {faults[min(faults)]}"
            message = f"skipped as bad, as skip_bad_rows asks. First: {first}"
            found.append(Caution("rows_skipped", f"{table.place_of(faults)}: {message}"))
        if silent:
            message = "no power is given, so taken as off the air and left out."
            found.append(Caution("rows_without_power", f"{table.place_of(silent)}: {message}"))
        for column, rows in self._without_pattern.items():
            message = (
                f"{table.place_of(rows)}: {table.label(column)!r} suggests a directional antenna, "
                "but there is no pattern, so the full power goes in every direction. "
                + _ADD_A_PATTERN
            )
            found.append(Caution("pattern_missing", message))
        return found


def _cause(error: ValueError) -> str:
    if not isinstance(error, ValidationError):
        return str(error)
    return explain_faults(error, lambda _: "", lambda _: ()).splitlines()[0].removeprefix(": ")
