"""Reading a register: choose its rows, make their transmitters, and record skipped rows."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from radioshed.arrays import Booleans, Floats
from radioshed.caches import file_hash
from radioshed.errors import Caution, InputError, explain_faults
from radioshed.io.tables.table import TextTable
from radioshed.stations.registers.account import Account, SkippedRow, Station
from radioshed.stations.registers.filters import meeting
from radioshed.stations.registers.names import Entry
from radioshed.stations.registers.oddities import odd_columns, odd_stations
from radioshed.stations.registers.opening import open_register
from radioshed.stations.registers.parts import Parts
from radioshed.stations.registers.rows import NoPowerError
from radioshed.stations.registers.settings import RegisterSettings
from radioshed.stations.transmitter import Transmitter

IsNear = Callable[[Floats, Floats], Booleans]  # of longitudes and latitudes
Progress = Callable[[str, int, int], None]
_ROWS_PER_REPORT = 1000


def checked_settings(path: Path, settings: Mapping[str, Any]) -> RegisterSettings:
    try:
        return RegisterSettings(**settings)
    except ValidationError as error:
        keys = RegisterSettings.model_fields
        raise InputError(explain_faults(error, lambda _: str(path), lambda _: keys)) from None


def read_account(
    path: Path,
    settings: RegisterSettings,
    is_near: IsNear | None = None,
    progress: Progress = lambda *_: None,
) -> Account:
    table, layout = open_register(path, settings)
    parts = Parts(table, layout, path.absolute().parent)
    account = Account(
        assumptions=parts.assumptions,
        hashes={file: file_hash(file) for file in table.files},
        columns=parts.describe_columns(),
        unused_columns=parts.describe_unused(),
    )
    entries = parts.entries()
    chosen = _choose(entries, table, settings, is_near, account)
    rows = _add_stations(chosen, parts, settings.skip_bad_rows, account, progress)
    _state_notes(parts, rows, account)
    transmitters = [station.transmitter for station in account.stations]
    account.warnings += [
        *odd_stations(table, transmitters, rows),
        *odd_columns(parts, transmitters),
    ]
    account.assumptions = list(dict.fromkeys(account.assumptions))
    return account


def _choose(
    entries: list[Entry],
    table: TextTable,
    settings: RegisterSettings,
    is_near: IsNear | None,
    account: Account,
) -> list[Entry]:
    """A row whose frequency or position cannot be read is kept, so that its fault is reported."""
    is_kept, warnings = meeting(settings.filter, table, entries)
    if warnings and not is_kept.any():
        raise InputError("\n".join(warning.message for warning in warnings))
    account.warnings += warnings
    for header, condition in settings.exclude.items():
        is_excluded, warnings = meeting({header: condition}, table, entries)
        is_kept &= ~is_excluded
        account.warnings += warnings
    if settings.frequency_range_mhz:
        mhz = np.array([entry.frequency_mhz for entry in entries])
        is_kept &= ~(
            (mhz < settings.frequency_range_mhz[0]) | (mhz > settings.frequency_range_mhz[1])
        )
    if is_near:
        lon, lat = np.array([(entry.lon, entry.lat) for entry in entries]).T
        if (is_asked := is_kept & np.isfinite(lon)).any():
            is_kept[is_asked] = is_near(lon[is_asked], lat[is_asked])
    if not is_kept.any():
        message = f"{table.name}: the filters keep none of its {len(entries):,} stations."
        account.warnings.append(Caution("no_station_kept", message))
    elif not is_kept.all():
        kept = f"{is_kept.sum():,} of its {len(entries):,} stations"
        account.assumptions.append(f"{table.name}: the filters keep {kept}.")
    return list(compress(entries, is_kept))


def _add_stations(
    entries: Sequence[Entry],
    parts: Parts,
    skip_bad_rows: bool,
    account: Account,
    progress: Progress,
) -> list[int]:
    """Returns the row of each station added."""
    table, layout = parts.table, parts.layout
    may_be_in_sfn = meeting(layout.sfn_filter, table, entries)[0].tolist() if entries else []
    rows: list[int] = []
    faults: dict[int, str] = {}
    silent: list[int] = []
    for done, (entry, is_in_sfn) in enumerate(zip(entries, may_be_in_sfn, strict=True)):
        if done % _ROWS_PER_REPORT == 0:
            progress("Reading stations", done, len(entries))
        origin = table.origin(entry.row)
        try:
            account.stations.append(Station(_transmitter(entry, parts, is_in_sfn), origin))
            rows.append(entry.row)
        except ValueError as error:
            cause = f"{entry.multiplex} {_cause(error)}".strip()
            account.skipped.append(SkippedRow(origin, cause))
            if isinstance(error, NoPowerError) and layout.skip_rows_without_power:
                silent.append(entry.row)
            else:
                faults.setdefault(entry.row, cause)
    progress("Reading stations", len(entries), len(entries))
    if faults and not (skip_bad_rows and rows):
        cure = f"\n{table.name}: to go on without these, set skip_bad_rows = true." if rows else ""
        raise InputError(table.explain(faults) + cure)
    if faults:
        first = f"{table.describe_rows([min(faults)])} {faults[min(faults)]}"
        message = f"{table.place_of(faults)}: skipped as bad, as skip_bad_rows asks. First: {first}"
        account.warnings.append(Caution("rows_skipped", message))
    if silent:
        message = (
            f"{table.place_of(silent)}: no power is given, so taken as off the air and left out."
        )
        account.warnings.append(Caution("rows_without_power", message))
    return rows


def _transmitter(entry: Entry, parts: Parts, is_in_sfn: bool) -> Transmitter:
    if entry.fault:
        raise ValueError(entry.fault)
    if math.isnan(entry.frequency_mhz):
        raise ValueError("has no frequency or channel. Fill it in.")
    keys = parts.readers[entry.multiplex].keys(entry.row, entry.frequency_mhz)
    if not is_in_sfn:
        keys.pop("sfn", None)
    return Transmitter(
        name=entry.name, lat=entry.lat, lon=entry.lon, frequency_mhz=entry.frequency_mhz, **keys
    )


def _cause(error: ValueError) -> str:
    if not isinstance(error, ValidationError):
        return str(error)
    return explain_faults(error, lambda _: "", lambda _: ()).splitlines()[0].removeprefix(": ")


def _state_notes(parts: Parts, rows: Sequence[int], account: Account) -> None:
    kept = set(rows)
    noted: dict[str, set[int]] = {}
    for reader in parts.readers.values():
        for note, its_rows in reader.notes.items():
            noted.setdefault(note, set()).update(kept.intersection(its_rows))
    for note, found in noted.items():
        if found:
            where = parts.table.name if found == kept else parts.table.place_of(found)
            account.assumptions.append(f"{where}: {note}.")
