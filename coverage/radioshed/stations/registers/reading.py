"""Reading a register: choose its rows, make their transmitters, and record skipped rows."""

from collections.abc import Callable, Mapping, Sequence
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from radioshed.arrays import Booleans, Floats
from radioshed.caches import file_hash
from radioshed.errors import Caution, InputError, explain_faults
from radioshed.geo.geodesy import geocentric_m
from radioshed.io.tables.table import TextTable
from radioshed.progress import Progress
from radioshed.stations.registers.account import Account
from radioshed.stations.registers.building import NOTHING_NEEDED, Builder, Needs
from radioshed.stations.registers.filters import meeting
from radioshed.stations.registers.names import Entry
from radioshed.stations.registers.oddities import odd_columns, odd_stations
from radioshed.stations.registers.opening import open_register
from radioshed.stations.registers.parts import Parts
from radioshed.stations.registers.settings import RegisterSettings

IsNear = Callable[[Floats, Floats], Booleans]  # of longitudes and latitudes
MOST_STATIONS = 200_000
_STEPS = 3
_MOST_OUTSIDERS, _OUTSIDERS_RATIO = 200, 2.0  # and by what factor their frequency may differ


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
    needs: Needs = NOTHING_NEEDED,
) -> Account:
    progress("Opening the register", 0, _STEPS)
    is_filtered = settings.filter or settings.exclude or settings.frequency_range_mhz or is_near

    def check_rows(count: int) -> None:
        _check_count(0 if is_filtered else count, path)

    table, layout = open_register(path, settings, check_rows)
    check_rows(len(table.rows))  # before the slow work
    progress("Opening the register", 1, _STEPS)
    parts = Parts(table, layout, path.absolute().parent)
    table = parts.table
    progress("Opening the register", 2, _STEPS)
    account = Account(
        assumptions=parts.assumptions,
        hashes={file: file_hash(file) for file in table.files},
        columns=parts.describe_columns(),
        unused_columns=parts.describe_unused(),
    )
    entries = parts.entries()
    meets = _meeting_any(settings.filter, table, entries, account)
    exists = ~_is_excluded(entries, table, settings, account)
    is_within = _is_within(entries, exists, settings, is_near)
    chosen = list(compress(entries, meets & is_within))
    progress("Opening the register", _STEPS, _STEPS)
    _check_count(len(chosen), path)
    _state_choice(len(chosen), len(entries), table, account)
    dropped = list(compress(entries, ~meets & is_within))
    if dropped := dropped + _nearest(list(compress(entries, exists & ~is_within)), chosen):
        account.read_filtered_out = lambda: Builder(parts, needs).readable(dropped)
    if settings.wanted and chosen:
        _give_roles(chosen, settings, table, account, needs)
    rows = Builder(parts, needs).add(chosen, settings.skip_bad_rows, account, progress)
    _state_notes(parts, rows, account)
    transmitters = [station.transmitter for station in account.stations]
    account.warnings += [
        *odd_stations(table, transmitters, rows),
        *odd_columns(parts, transmitters),
    ]
    account.assumptions = list(dict.fromkeys(account.assumptions))
    return account


def _check_count(count: int, path: Path) -> None:
    if count > MOST_STATIONS:
        raise InputError(
            f"{path}: its stations are over the limit of {MOST_STATIONS:,}. Keep "
            "those that matter, with within_km, frequency_range_mhz or filter."
        )


def _meeting_any(
    conditions: Mapping[str, Any], table: TextTable, entries: list[Entry], account: Account
) -> Booleans:
    """Which entries meet the conditions. A misspelt value that leaves none is an error."""
    meets, warnings = meeting(conditions, table, entries)
    if warnings and not meets.any():
        raise InputError("\n".join(warning.message for warning in warnings))
    account.warnings += warnings
    return meets


def _is_excluded(
    entries: list[Entry], table: TextTable, settings: RegisterSettings, account: Account
) -> Booleans:
    found = np.zeros(len(entries), bool)
    for header, condition in settings.exclude.items():
        meets, warnings = meeting({header: condition}, table, entries)
        found |= meets
        account.warnings += warnings
    return found


def _is_within(
    entries: list[Entry], among: Booleans, settings: RegisterSettings, is_near: IsNear | None
) -> Booleans:
    """The frequencies and the distance. A row that lacks either is kept, to report its fault."""
    is_kept = among.copy()
    if settings.frequency_range_mhz:
        mhz, (low, high) = (
            np.array([e.frequency_mhz for e in entries]),
            settings.frequency_range_mhz,
        )
        is_kept &= ~((mhz < low) | (mhz > high))
    if is_near and entries:
        lon, lat, _ = _columns(entries)
        if (is_asked := is_kept & np.isfinite(lon)).any():
            is_kept[is_asked] = is_near(lon[is_asked], lat[is_asked])
    return is_kept


def _nearest(outsiders: list[Entry], chosen: list[Entry]) -> list[Entry]:
    """Those most likely to matter to the chosen: to read all would take too long."""
    if not (outsiders and chosen):
        return []
    own, (lon, lat, mhz) = _columns(chosen), _columns(outsiders)
    if not (own := own[:, np.isfinite(own).all(axis=0)]).size:
        return []
    is_close = (mhz > own[2].min() / _OUTSIDERS_RATIO) & (mhz < own[2].max() * _OUTSIDERS_RATIO)
    at = np.flatnonzero(is_close & np.isfinite(lon))
    middle_m = geocentric_m(own[0], own[1]).mean(axis=0)
    distance_m = np.linalg.norm(geocentric_m(lon[at], lat[at]) - middle_m, axis=1)
    return [outsiders[i] for i in np.sort(at[np.argsort(distance_m)[:_MOST_OUTSIDERS]])]


def _columns(entries: list[Entry]) -> Floats:
    return np.array([(entry.lon, entry.lat, entry.frequency_mhz) for entry in entries]).T


def _state_choice(kept: int, total: int, table: TextTable, account: Account) -> None:
    if not kept:
        message = f"{table.name}: the filters keep none of its {total:,} stations."
        account.warnings.append(Caution("no_station_kept", message))
    elif kept < total:
        account.assumptions.append(
            f"{table.name}: the filters keep {kept:,} of its {total:,} stations."
        )


def _give_roles(
    entries: list[Entry],
    settings: RegisterSettings,
    table: TextTable,
    account: Account,
    needs: Needs,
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
        f"others {'are protected too' if needs.victims else 'only interfere'}."
    )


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
