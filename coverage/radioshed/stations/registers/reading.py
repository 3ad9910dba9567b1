"""Reading a register: choose its rows, make their transmitters, and account for the rest."""

import math
import os
import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from itertools import compress
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from radioshed.arrays import Booleans, Floats
from radioshed.caches import file_hash
from radioshed.errors import Caution, InputError, explain_faults
from radioshed.stations.registers.blocks import stray_azimuth_columns
from radioshed.stations.registers.filters import meeting
from radioshed.stations.registers.names import Entry
from radioshed.stations.registers.opening import open_register
from radioshed.stations.registers.parts import Parts
from radioshed.stations.registers.register import Register, SkippedRow, Station
from radioshed.stations.registers.rows import LOWEST_VHF_MHZ, NoPowerError
from radioshed.stations.registers.settings import RegisterSettings
from radioshed.stations.transmitter import Transmitter
from radioshed.tabular.table import TextTable

IsNear = Callable[[Floats, Floats], Booleans]  # of longitudes and latitudes
_LONGEST_ROW_LIST = 160
_TALLEST_MAST_M = 700.0
_TELLING = re.compile(
    r"azim|bearing|tilt|poli?ari|beam ?width|gain\b|loss\b|sfn|delay|азимут|наклон|поляр|потер",
    re.I,
)
_signal = attrgetter(
    "lat",
    "lon",
    "frequency_mhz",
    "height_m",
    "height_amsl_m",
    "azimuth_deg",
    "polarization",
    "erp_kw",
)


def read_stations(path: str | os.PathLike[str], **settings: Any) -> Register:
    """Read a register of stations: a table, a layer of points, a SPLAT! site or ITU notices.

    `settings` are the keys of a scenario's `[stations]` table but `within_km`, such as `preset`,
    `encoding`, `crs`, `columns` and `filter`. Raises `InputError`, which lists every bad row.
    """
    try:
        checked = RegisterSettings(**settings)
    except ValidationError as error:
        keys = RegisterSettings.model_fields
        raise InputError(explain_faults(error, lambda _: str(path), lambda _: keys)) from None
    return read_chosen(Path(path), checked, None)


def read_chosen(path: Path, settings: RegisterSettings, is_near: IsNear | None) -> Register:
    table, layout = open_register(path, settings)
    parts = Parts(table, layout, path.absolute().parent)
    register = Register(
        assumptions=parts.assumptions,
        hashes={file: file_hash(file) for file in table.files},
        columns=parts.describe_columns(),
        unused_columns=parts.describe_unused(),
    )
    entries = parts.entries()
    chosen = _choose(entries, table, settings, is_near, register)
    rows = _add_stations(chosen, parts, settings.skip_bad_rows, register)
    _state_notes(parts, rows, register)
    _warn_of_oddities(parts, rows, register)
    register.assumptions = list(dict.fromkeys(register.assumptions))
    return register


def _choose(
    entries: list[Entry],
    table: TextTable,
    settings: RegisterSettings,
    is_near: IsNear | None,
    register: Register,
) -> list[Entry]:
    """A row whose frequency or position cannot be read is kept, so that its fault is reported."""
    is_kept, warnings = meeting(settings.filter, table, entries)
    if warnings and not is_kept.any():
        raise InputError("\n".join(warning.message for warning in warnings))
    register.warnings += warnings
    for header, condition in settings.exclude.items():
        is_excluded, warnings = meeting({header: condition}, table, entries)
        is_kept &= ~is_excluded
        register.warnings += warnings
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
        register.warnings.append(Caution("no_station_kept", message))
    elif not is_kept.all():
        kept = f"{is_kept.sum():,} of its {len(entries):,} stations"
        register.assumptions.append(f"{table.name}: the filters keep {kept}.")
    return list(compress(entries, is_kept))


def _add_stations(
    entries: Sequence[Entry], parts: Parts, skip_bad_rows: bool, register: Register
) -> list[int]:
    """Returns the row of each station added."""
    table, layout = parts.table, parts.layout
    may_be_in_sfn = meeting(layout.sfn_filter, table, entries)[0].tolist() if entries else []
    rows: list[int] = []
    faults: dict[int, str] = {}
    silent: list[int] = []
    for entry, is_in_sfn in zip(entries, may_be_in_sfn, strict=True):
        origin = table.origin(entry.row)
        try:
            register.stations.append(Station(_transmitter(entry, parts, is_in_sfn), origin))
            rows.append(entry.row)
        except ValueError as error:
            cause = f"{entry.multiplex} {_cause(error)}".strip()
            register.skipped.append(SkippedRow(origin, cause))
            if isinstance(error, NoPowerError) and layout.skip_rows_without_power:
                silent.append(entry.row)
            else:
                faults.setdefault(entry.row, cause)
    if faults and not (skip_bad_rows and rows):
        cure = f"\n{table.name}: to go on without these, set skip_bad_rows = true." if rows else ""
        raise InputError(table.explain(faults) + cure)
    if faults:
        first = f"{table.describe_rows([min(faults)])} {faults[min(faults)]}"
        message = f"{_where(table, faults)}: skipped as bad, as skip_bad_rows asks. First: {first}"
        register.warnings.append(Caution("rows_skipped", message))
    if silent:
        message = (
            f"{_where(table, silent)}: no power is given, so taken as off the air and left out."
        )
        register.warnings.append(Caution("rows_without_power", message))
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


def _where(table: TextTable, rows: Collection[int]) -> str:
    if len(set(rows)) == len(table.rows):
        return table.name
    listed = table.describe_rows(rows)
    if len(listed) > _LONGEST_ROW_LIST:
        listed = f"{listed[:_LONGEST_ROW_LIST].rpartition(',')[0]}... ({len(set(rows)):,} in all)"
    return f"{table.name}, {listed}"


def _state_notes(parts: Parts, rows: Sequence[int], register: Register) -> None:
    kept = set(rows)
    noted: dict[str, set[int]] = {}
    for reader in parts.readers.values():
        for note, its_rows in reader.notes.items():
            noted.setdefault(note, set()).update(kept.intersection(its_rows))
    for note, found in noted.items():
        if found:
            where = parts.table.name if found == kept else _where(parts.table, found)
            register.assumptions.append(f"{where}: {note}.")


def _warn_of_oddities(parts: Parts, rows: Sequence[int], register: Register) -> None:
    table = parts.table
    stations = [station.transmitter for station in register.stations]
    signals = list(map(_signal, stations))
    counts = Counter(signals)
    oddities = {
        ("repeated_station", "the same station twice, which would interfere with itself"): (
            counts[signal] > 1 for signal in signals
        ),
        ("antenna_on_ground", "an antenna 0 m above ground, which may stand for not known"): (
            s.height_m == 0 and s.frequency_mhz >= LOWEST_VHF_MHZ for s in stations
        ),
        (
            "antenna_too_high",
            f"over {_TALLEST_MAST_M:g} m above ground; is it above sea, or feet",
        ): ((s.height_m or 0.0) > _TALLEST_MAST_M for s in stations),
    }
    for (code, what), is_odd in oddities.items():
        if found := list(compress(rows, is_odd)):
            where = _where(table, found)
            register.warnings.append(
                Caution(code, f"{where}: {what}. Correct them, or use exclude.")
            )
    unused = set(parts.unused_columns()) - parts.ignored
    telling = [repr(table.label(at)) for at in sorted(unused) if _TELLING.search(table.headers[at])]
    if telling and not parts.layout.recognize:
        message = (
            f"{table.name}: not used, though they may change the map: {', '.join(telling[:9])}. "
            "Name each under columns, or under ignore."
        )
        register.warnings.append(Caution("columns_not_read", message))
    if stray := stray_azimuth_columns(table, unused):
        message = (
            f"{table.name}: the columns from {min(stray, key=table.column)!r} are not used. If "
            "they are a pattern, head them 0 to 350 in order, or name the first under columns."
        )
        register.warnings.append(Caution("pattern_not_read", message))
    if unused and stations and all(s.lat % 1 == s.lon % 1 == 0 for s in stations):
        message = (
            f"{table.name}: every position is in whole degrees. If other columns hold minutes and "
            "seconds, head them lat min, lat sec, lon min and lon sec."
        )
        register.warnings.append(Caution("whole_degrees", message))
