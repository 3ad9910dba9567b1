"""Reading a register: choose its rows, make their transmitters, and record skipped rows."""

import contextlib
import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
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
    is_system_needed: bool = False,
) -> Account:
    parts = Parts(*open_register(path, settings), path.absolute().parent, is_system_needed)
    table = parts.table
    account = Account(
        assumptions=parts.assumptions,
        hashes={file: file_hash(file) for file in table.files},
        columns=parts.describe_columns(),
        unused_columns=parts.describe_unused(),
    )
    entries = parts.entries()
    meets = _meeting_any(settings.filter, table, entries, account)
    is_allowed = _allowed(entries, table, settings, account)
    chosen = _near(list(compress(entries, meets & is_allowed)), is_near)
    _state_choice(len(chosen), len(entries), table, account)
    if dropped := list(compress(entries, ~meets & is_allowed)):
        account.read_filtered_out = partial(_readable, dropped, parts, is_near)
    if settings.wanted and chosen:
        _give_roles(chosen, settings, table, account)
    rows = _add_stations(chosen, parts, settings.skip_bad_rows, account, progress)
    _state_notes(parts, rows, account)
    transmitters = [station.transmitter for station in account.stations]
    account.warnings += [
        *odd_stations(table, transmitters, rows),
        *odd_columns(parts, transmitters),
    ]
    account.assumptions = list(dict.fromkeys(account.assumptions))
    return account


def _meeting_any(
    conditions: Mapping[str, Any], table: TextTable, entries: list[Entry], account: Account
) -> Booleans:
    """Which entries meet the conditions. A misspelt value that leaves none is an error."""
    meets, warnings = meeting(conditions, table, entries)
    if warnings and not meets.any():
        raise InputError("\n".join(warning.message for warning in warnings))
    account.warnings += warnings
    return meets


def _allowed(
    entries: list[Entry], table: TextTable, settings: RegisterSettings, account: Account
) -> Booleans:
    """A row whose frequency cannot be read is kept, so that its fault is reported."""
    is_kept = np.ones(len(entries), bool)
    for header, condition in settings.exclude.items():
        is_excluded, warnings = meeting({header: condition}, table, entries)
        is_kept &= ~is_excluded
        account.warnings += warnings
    if settings.frequency_range_mhz:
        mhz = np.array([entry.frequency_mhz for entry in entries])
        is_kept &= ~(
            (mhz < settings.frequency_range_mhz[0]) | (mhz > settings.frequency_range_mhz[1])
        )
    return is_kept


def _near(entries: list[Entry], is_near: IsNear | None) -> list[Entry]:
    """A row whose position cannot be read is kept, so that its fault is reported."""
    if not (is_near and entries):
        return entries
    lon, lat = np.array([(entry.lon, entry.lat) for entry in entries]).T
    is_kept = np.ones(len(entries), bool)
    if (is_asked := np.isfinite(lon)).any():
        is_kept[is_asked] = is_near(lon[is_asked], lat[is_asked])
    return list(compress(entries, is_kept))


def _state_choice(kept: int, total: int, table: TextTable, account: Account) -> None:
    if not kept:
        message = f"{table.name}: the filters keep none of its {total:,} stations."
        account.warnings.append(Caution("no_station_kept", message))
    elif kept < total:
        account.assumptions.append(
            f"{table.name}: the filters keep {kept:,} of its {total:,} stations."
        )


def _give_roles(
    entries: list[Entry], settings: RegisterSettings, table: TextTable, account: Account
) -> None:
    is_wanted = _meeting_any(settings.wanted, table, entries, account)
    if not is_wanted.any():
        raise InputError(
            f"{table.name}: no row meets all the conditions of wanted together. Remove one."
        )
    for entry, wanted in zip(entries, is_wanted.tolist(), strict=True):
        entry.role = "wanted" if wanted else "interferer"
    account.assumptions.append(
        f"{table.name}: {is_wanted.sum():,} of {len(entries):,} stations are wanted, and the "
        "others only interfere."
    )


def _readable(entries: list[Entry], parts: Parts, is_near: IsNear | None) -> list[Transmitter]:
    if not (entries := _near(entries, is_near)):
        return []
    may_be_in_sfn = meeting(parts.layout.sfn_filter, parts.table, entries)[0].tolist()
    transmitters = []
    for entry, is_in_sfn in zip(entries, may_be_in_sfn, strict=True):
        entry.role = "interferer"
        with contextlib.suppress(ValueError):
            transmitters.append(_transmitter(entry, parts, is_in_sfn))
    return transmitters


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
    reader = parts.readers[entry.multiplex]
    keys = reader.keys(entry.row, entry.frequency_mhz)
    keys["system"] = reader.system(entry.row, parts.is_system_needed)
    if entry.role:
        keys["role"] = entry.role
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
