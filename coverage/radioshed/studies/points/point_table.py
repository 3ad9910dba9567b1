"""A user's table of points: where each is, how high, and what was measured there."""

import os
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.errors import InputError, suggestion
from radioshed.io.tables.numbers import read_numbers
from radioshed.io.tables.position_columns import KEYS
from radioshed.io.tables.positions import read_positions
from radioshed.io.tables.reading import read_table
from radioshed.io.tables.table import TextTable, is_blank, squashed, words
from radioshed.notes import Notes


class Unit(NamedTuple):
    label: str
    quantity: str
    sign: float  # turns a value into one that rises with the signal
    predicted_column: str
    likely: tuple[float, float]  # beyond these, a value is a logger's mark for no reading


UNITS = {
    "dbuvm": Unit("dBµV/m", "field strength", 1.0, "field_strength_dbuvm", (-60.0, 180.0)),
    "dbm": Unit("dBm", "received power", 1.0, "predicted_dbm", (-180.0, 30.0)),
    "loss-db": Unit("dB", "basic loss", -1.0, "predicted_loss_db", (1.0, 350.0)),
}
_SPELLINGS = {
    "dbuvm": re.compile(r"db(?:[uμµ]|micro)v(?:per)?m|dbu$"),
    "dbm": re.compile(r"dbm$"),
    "loss-db": re.compile(r"^(?:measured|basic|path|propagation|transmission)*loss(?:in)?db$"),
}
_NOT_MEASURED = re.compile(
    r"^tx|transmit|ei?rp(?:db|in)|threshold|noise|sensitiv|predict|model|requir|limit|target|factor"
)
_UNITLESS_LEVEL = re.compile(r"(?:rssi|rsrp|rxlev(?:el)?|level|signal|measured|field).*|.*dbuv")
_HEIGHT = re.compile(
    r"(?:rx|receiver|antenna)*(?:height(?:agl|aboveground)?|agl)(?:in)?(?:m|ft|feet)?(?:agl)?"
)
_BARE_HEIGHT = re.compile(r"height(?:in)?(?:m|ft|feet)?")
_ALTITUDE = re.compile(r"^(?:gps|gnss)?(?:alt(?:itude)?|ele(?:v|vation)?|msl)(?:m|ft|a?m?sl)*$")
_OWN_HEIGHT_KEY = "height_m"  # which means above the ground everywhere in a scenario
_HIGHEST_USUAL_M = 50.0
_MOST_CHOSEN_HEIGHTS = 12
_METRES = {"": 1.0, "m": 1.0, "ft": 0.3048, "feet": 0.3048}
_MOST_FAULTS_SHOWN = 3


@dataclass(frozen=True)
class Options:
    """What `points` and `calibrate` are told about a table, where its headers do not say.

    `noise_floor` is in the measurements' unit, a key of `UNITS`. `columns` maps `height` and the
    keys of a position to headers.
    """

    station: str | None = None
    noise_floor: float | None = None
    average_m: float | None = None
    measured: str | None = None
    unit: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    crs: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    decimal: str | None = None
    separator: str | None = None
    header: bool | None = None
    ignore: Sequence[str] = ()


class Measured(NamedTuple):
    values: Floats  # NaN where there is none
    unit: str  # a key of `UNITS`
    header: str


@dataclass
class PointTable:
    table: TextTable
    lon: Floats
    lat: Floats
    height_m: Floats  # NaN for the scenario's
    measured: Measured | None
    faults: dict[int, str]  # why a row cannot be computed, by its index

    def __len__(self) -> int:
        return len(self.lon)

    def groups(self, header: str) -> Integers:
        """A number for each row, the same for rows with the same cell in this column."""
        cells = self.table.cells(self.table.column(header))
        numbers = {cell: number for number, cell in enumerate(dict.fromkeys(cells))}
        found = np.array([-1 if is_blank(cell) else numbers[cell] for cell in cells])
        if self.measured and (lacks := (found < 0) & ~np.isnan(self.measured.values)).any():
            rows = self.table.describe_rows(np.flatnonzero(lacks).tolist())
            raise InputError(f"{self.table.name}, {rows:.200}: {header} is empty. Fill it in.")
        return found


def read_points(path: str | os.PathLike[str], options: Options, notes: Notes) -> PointTable:
    """A row with a faulty cell is kept; a table that cannot be kept whole is an `InputError`."""
    if unknown := options.columns.keys() - {*KEYS, "height"}:
        key = min(unknown)
        raise InputError(f"--column {key}: unknown key. {suggestion(key, (*KEYS, 'height'))}")
    if options.decimal not in (None, ".", ","):
        raise InputError(f'--decimal {options.decimal}: give "." or ",".')
    table = read_table(
        path,
        encoding=options.encoding,
        sheet=options.sheet,
        decimal=options.decimal,
        separator=options.separator,
        header=options.header,
        is_known=lambda header: bool(_unit_of(header) or _HEIGHT.fullmatch(squashed(header))),
    )
    if table.faults:
        raise InputError(table.explain(table.faults))
    of_position = {key: header for key, header in options.columns.items() if key != "height"}
    headers = [options.ignore] if isinstance(options.ignore, str) else options.ignore
    ignored = frozenset(map(table.column, headers))
    positions = read_positions(table, crs=options.crs, columns=of_position, ignored=ignored)
    if len(positions.faults) == len(table.rows):
        positions.checked()
    notes.assume(*table.assumptions, *positions.assumptions)
    height_m, height_faults = _read_heights(table, options.columns.get("height"), ignored, notes)
    measured = _read_measured(table, options, ignored, notes)
    faults = height_faults | positions.faults
    return PointTable(table, positions.lon, positions.lat, height_m, measured, faults)


def some_faults(table: TextTable, faults: Mapping[int, str]) -> str:
    """The first few causes, each with its first row and the number of others."""
    rows: dict[str, list[int]] = {}
    for at in sorted(faults):
        rows.setdefault(faults[at], []).append(at)
    lines = [
        table.origin(first) + (f" and {len(rest):,} more" if rest else "") + f": {cause}"
        for cause, (first, *rest) in list(rows.items())[:_MOST_FAULTS_SHOWN]
    ]
    return " ".join(lines) + " And others." * (len(rows) > _MOST_FAULTS_SHOWN)


def _unit_of(header: str) -> str | None:
    return next((unit for unit, form in _SPELLINGS.items() if form.search(squashed(header))), None)


def _only(table: TextTable, columns: list[int], what: str, option: str) -> int | None:
    if len(columns) > 1:
        labels = " and ".join(repr(table.label(at)) for at in columns[:4])
        raise InputError(f"{table.name}: {labels} each look like {what}. Choose with {option}.")
    return columns[0] if columns else None


def _read_heights(
    table: TextTable, header: str | None, ignored: Collection[int], notes: Notes
) -> tuple[Floats, dict[int, str]]:
    named = [at for at, each in enumerate(table.headers) if _HEIGHT.fullmatch(squashed(each))]
    named = [at for at in named if at not in ignored]
    columns = [table.column(header)] if header else _above_ground(table, named, notes)
    column = _only(table, columns, "the receiver's height", "--column height=HEADER")
    if column is None:
        return np.full(len(table.rows), np.nan), {}
    numbers, label = read_numbers(table, column), table.label(column)
    is_in_feet = bool({"ft", "feet"} & set(words(label)))
    metres = _METRES | {"": _METRES["ft"] if is_in_feet else 1.0}
    scale = np.array([metres.get(unit.lower(), np.nan) for unit in numbers.units])
    cause = f"{label} is neither in m nor in ft. Correct the cell."
    notes.assume(
        *numbers.assumptions,
        f"Column {label!r} gives each point's height above the ground, in "
        f"{'feet' if is_in_feet else 'metres'}. The receiver's height applies where it is empty.",
    )
    odd = dict.fromkeys(np.flatnonzero(np.isnan(scale)).tolist(), cause)
    return numbers.values * scale, odd | numbers.faults


def _above_ground(table: TextTable, columns: list[int], notes: Notes) -> list[int]:
    """Those of the columns that are not a GPS altitude, which loggers also head "height"."""
    altitudes = [at for at, each in enumerate(table.headers) if _ALTITUDE.search(squashed(each))]
    kept = []
    for column in columns:
        label, values = table.label(column), read_numbers(table, column).values
        if not _BARE_HEIGHT.fullmatch(squashed(label)) or np.isnan(values).all():
            kept.append(column)
        elif twins := [at for at in altitudes if _follows(values, read_numbers(table, at).values)]:
            notes.assume(
                f"Column {label!r} repeats {table.label(twins[0])!r}, so it is a height above the "
                "sea and is not used. The scenario's receiver height applies."
            )
        elif label != _OWN_HEIGHT_KEY and _looks_like_altitude(values[~np.isnan(values)]):
            raise InputError(
                f"{table.name}: {label!r} reaches {np.nanmax(values):g}, "
                f"so it may be a GPS height above the sea. If so, add --ignore {label!r}. If it is "
                f"above the ground, add --column {f'height={label}'!r}."
            )
        else:
            kept.append(column)
    return kept


def _follows(height_m: Floats, altitude_m: Floats) -> bool:
    """Whether the two are equal, or differ by no more than a geoid's constant separation."""
    is_both = ~np.isnan(height_m + altitude_m)
    if not is_both.any():
        return False
    apart_m = (height_m - altitude_m)[is_both]
    varies_together = np.ptp(apart_m) <= 2.0 < np.ptp(height_m[is_both]) / 2.0
    return bool(np.median(abs(apart_m)) <= 1.0 or (varies_together and abs(apart_m[0]) <= 110.0))


def _looks_like_altitude(heights: Floats) -> bool:
    """Receivers stand at a few chosen heights, mostly low; a GPS height wanders."""
    is_wandering = len(np.unique(heights)) > _MOST_CHOSEN_HEIGHTS
    return bool(np.median(heights) > _HIGHEST_USUAL_M or is_wandering)


def _measured_column(
    table: TextTable, options: Options, ignored: Collection[int], notes: Notes
) -> int | None:
    if options.measured:
        return table.column(options.measured)
    headers = ["" if at in ignored else squashed(each) for at, each in enumerate(table.headers)]
    is_own_output = "bestserver" in headers
    named = [
        at
        for at, header in enumerate(headers)
        if _unit_of(header) and not _NOT_MEASURED.search(header)
        if not (is_own_output and table.headers[at].endswith(UNITS["dbuvm"].predicted_column))
    ]
    column = _only(table, named, "measurements", "--measured")
    if column is None and options.unit:
        raise InputError(f"{table.name}: --unit needs a column. Name it with --measured.")
    unitless = [at for at, header in enumerate(headers) if _UNITLESS_LEVEL.fullmatch(header)]
    if column is None and unitless and not is_own_output:
        notes.warn(
            "unused_column",
            f"Column {table.label(unitless[0])!r} names no unit of a measurement, so it is not "
            "compared. If it holds measurements, give --measured and --unit.",
        )
    return column


def _read_measured(
    table: TextTable, options: Options, ignored: Collection[int], notes: Notes
) -> Measured | None:
    given = options.unit and (_unit_of(options.unit) or options.unit)
    if given and given not in UNITS:
        raise InputError(f"--unit {given}: unknown unit. Choose from: {', '.join(UNITS)}.")
    if (column := _measured_column(table, options, ignored, notes)) is None:
        return None
    label, numbers = table.label(column), read_numbers(table, column)
    of_header = _unit_of(table.headers[column])
    if (unit := given or of_header) is None:
        raise InputError(f"{table.name}: {label!r} names no unit. Give --unit {'|'.join(UNITS)}.")
    if of_header not in (None, unit):
        raise InputError(f"{table.name}: {label!r} is not in {unit}. Leave out --unit.")
    values, faults, (low, high) = numbers.values, dict(numbers.faults), UNITS[unit].likely
    fitting = {"", *(each for each in set(numbers.units) if _unit_of(each) == unit)}
    fitting |= {"dB", "db"} if unit == "loss-db" else set()
    for at, typed in enumerate(numbers.units):
        if typed not in fitting:
            faults[at] = f"{label} is in {typed}, not in {UNITS[unit].label}."
    for at in np.flatnonzero((values < low) | (values > high)).tolist():
        faults[at] = f"{label} is outside {low:g} to {high:g} {UNITS[unit].label}. Check the unit."
    if blank := sorted(set(np.flatnonzero(np.isnan(values)).tolist()) - set(faults)):
        notes.warn(
            "blank_measurements",
            f"{len(blank):,} of {len(values):,} rows have no measurement under {label!r} "
            f"({table.place_of(blank)}), and are not compared. If they are places without service, "
            "the errors describe only the places with service.",
        )
    values[list(faults)] = np.nan
    if faults and len(faults) > np.count_nonzero(~np.isnan(values)):
        raise InputError(some_faults(table, faults))
    if faults:
        message = f"Measurements left out: {len(faults):,}. {some_faults(table, faults)}"
        notes.warn("unread_measurements", message)
    notes.assume(
        *numbers.assumptions,
        f"Column {label!r} holds the measured {UNITS[unit].quantity}, in {UNITS[unit].label}.",
    )
    return Measured(values, unit, label)
