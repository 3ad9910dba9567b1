"""The positions of a table's rows, on WGS 84."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from radioshed.arrays import Floats
from radioshed.errors import InputError, suggestion
from radioshed.geo.geodesy import LONLAT, check_crs, crs_of, near_longitude, unproject
from radioshed.io.tables import angles
from radioshed.io.tables.grid_references import parse_grid_reference
from radioshed.io.tables.numbers import Numbers, read_numbers
from radioshed.io.tables.position_columns import position_columns, position_part
from radioshed.io.tables.table import TextTable, is_blank, squashed

_BEYOND_CRS_DEG = (
    15.0,
    5.0,
)  # in longitude and latitude: countries use one zone this far outside its area
_BESIDE_CRS_DEG = (0.5, 0.5)
_DECIMALS = re.compile(r"-?\d{1,3}[.,]\d+")
_REVERSED = re.compile("(deg(rees)?)?(s|w|south|west)(?P<is_explicit>positive)?")
_Parsed = TypeVar("_Parsed")


@dataclass
class Positions:
    """One position a row; NaN where `faults`, by index of the row, says why there is none."""

    table: TextTable
    lon: Floats
    lat: Floats
    faults: dict[int, str] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)  # those of the table are not repeated
    columns: dict[int, str] = field(default_factory=dict)  # how each was read

    def checked(self) -> tuple[Floats, Floats]:
        """Longitude and latitude, or an `InputError` that lists every faulty row."""
        if self.faults:
            raise InputError(self.table.explain(self.faults))
        return self.lon, self.lat


def read_positions(
    table: TextTable,
    *,
    crs: str | None = None,
    columns: Mapping[str, str | int] | None = None,
    units: Mapping[str, str] | None = None,
    west_positive: bool = False,
    ignored: frozenset[int] = frozenset(),
) -> Positions:
    """Find the position of each row, in whichever way the table gives it.

    `columns` names those that headers do not reveal: `lat` and `lon`, `easting` and `northing`
    (with `crs`), `grid_reference`, or `position` for both angles in one cell. `units` of `lat`
    and `lon` may be "ddmmss", "ddmm" or "e7".
    """
    lon, lat = np.full((2, len(table.rows)), np.nan)
    result = Positions(table, lon, lat, dict(table.faults))
    given = {key: table.column(reference) for key, reference in (columns or {}).items()}
    if table.layer_crs is not None and not given:
        given = {"easting": len(table.headers) - 2, "northing": len(table.headers) - 1}
        crs = crs or table.layer_crs or None
    is_projected = bool(crs and crs_of(check_crs(crs, table.name)).is_projected)
    found = position_columns(table, given, is_projected, ignored)
    if "easting" in found:
        _from_plane(result, found["easting"][0], found["northing"][0], crs, bool(given))
    elif "grid_reference" in found:
        _from_grid_references(result, found["grid_reference"][0], crs)
    elif is_projected:
        raise InputError(
            f"{table.name}: gives latitude and longitude, but crs = {crs!r} is projected. "
            "Leave out crs, or name the columns of easting and northing."
        )
    else:
        _from_angles(result, found, units or {}, west_positive)
        result.lon, result.lat = unproject(crs or LONLAT, result.lon, result.lat)
    for at in np.flatnonzero(~np.isfinite(result.lon + result.lat)).tolist():
        result.faults.setdefault(at, "has no position. Fill it in, as one point.")
    for at in np.flatnonzero((result.lon == 0) & (result.lat == 0)).tolist():
        result.faults.setdefault(
            at, "lies at 0, 0, which usually means a missing position. Fill it in."
        )
    result.lon[list(result.faults)] = result.lat[list(result.faults)] = np.nan
    return result


def _parse_all(
    result: Positions,
    column: int,
    cells: Iterable[tuple[int, str]],
    parse: Callable[[str], _Parsed],
) -> dict[int, _Parsed]:
    parsed, header = {}, result.table.label(column)
    for at, cell in cells:
        if not is_blank(cell):
            try:
                parsed[at] = parse(cell)
            except ValueError as error:
                result.faults.setdefault(at, f"{header} = {cell!r:.40} {error}")
    return parsed


def _from_angles(
    result: Positions, found: dict[str, list[int]], units: Mapping[str, str], west_positive: bool
) -> None:
    if "position" in found:
        column = found["position"][0]
        pairs = _parse_all(result, column, enumerate(result.table.cells(column)), angles.parse_pair)
        result.lon[list(pairs)], result.lat[list(pairs)] = np.reshape([*pairs.values()], (-1, 2)).T
        result.columns[column] = "latitude, then longitude"
    else:
        _fill_angle(result, "lat", found["lat"], units.get("lat"), False)
        _fill_angle(result, "lon", found["lon"], units.get("lon"), west_positive)


def _fill_angle(
    result: Positions, axis: str, columns: list[int], unit: str | None, is_reversed: bool
) -> None:
    table = result.table
    header = table.headers[columns[0]]
    note = part.note if (part := position_part(header)) else ""
    if unit is None:
        unit = "e7" if note in ("i", "e7") else "ddmmss" if re.search("dms|ddmmss", note) else "deg"
        unit = "ddmm" if re.search("ddmm(?!ss)", note) else unit
    if unit not in angles.UNITS:
        raise InputError(
            f"{table.name}: {axis} has no unit {unit!r}. {suggestion(unit, angles.UNITS)}"
        )
    cells = table.cells(columns[0])
    if not is_reversed and (side_note := _REVERSED.fullmatch(note)):
        is_reversed = True
        if not side_note["is_explicit"] and _all_negative(cells):
            raise InputError(
                f"{table.name}: {header!r} holds only negative values, so the header and the sign "
                "may both mean that side, or cancel. Take the side out of the header, or add "
                "'positive' to it."
            )
    sign = -1.0 if is_reversed else 1.0
    if len(columns) > 1:
        cells = [_joined([row[at] for at in columns]) for row in table.rows]
    if unit == "ddmmss" or "dms" in note:
        # Near longitude 0, a packed value may consist of seconds only.
        has_decimals = [bool(_DECIMALS.fullmatch(cell)) for cell in cells if not is_blank(cell)]
        if any(has_decimals) and ("dms" in note or all(has_decimals)):
            raise InputError(
                f"{table.name}: {header!r} holds decimals, which may be degrees or DD.MMSS. If "
                "they are degrees, take DMS out of the header and of units; else write DDMMSS."
            )
    if unit == "ddmmss" and axis == "lat" and _has_four_digits_at_most(cells):
        raise InputError(
            f"{table.name}: {header!r} has too few digits for DDMMSS. If it holds degrees and "
            'minutes, set units = { lat = "ddmm", lon = "ddmm" }; else add the leading zeros.'
        )
    plain = angles.plain_degrees(cells, axis) if unit == "deg" else np.full(len(cells), np.nan)
    getattr(result, axis)[:] = sign * plain + 0.0
    others = {at: cells[at] for at in np.flatnonzero(np.isnan(plain)).tolist()}
    degrees = _parse_all(
        result, columns[0], others.items(), lambda c: angles.parse_angle(c, axis, unit, sign)
    )
    getattr(result, axis)[list(degrees)] = list(degrees.values())
    form = {"deg": "in degrees", "e7": "in degrees × 1e7"}.get(unit, f"packed as {unit.upper()}")
    form = "in parts, the degrees first" if len(columns) > 1 else form
    side = f", {'west' if axis == 'lon' else 'south'} positive" if is_reversed else ""
    result.columns |= dict.fromkeys(columns, f"{axis} {form}{side}")
    if unit == "e7" or side:
        result.assumptions.append(f"{table.name}: {header!r} is read {form}{side}.")


def _has_four_digits_at_most(cells: Sequence[str]) -> bool:
    lengths = {sum(map(str.isdigit, cell)) for cell in set(cells) if not is_blank(cell)}
    return bool(lengths) and lengths <= {3, 4}


def _all_negative(cells: Sequence[str]) -> bool:
    signs = {cell[0] for cell in cells if not is_blank(cell)}
    return bool(signs) and signs <= set("-\u2212\u2013")


def _joined(parts: list[str]) -> str:
    """An angle from its columns. Seconds must not move up into the place of blank minutes."""
    degrees, minutes, *rest = parts
    return degrees and " ".join([degrees, minutes or ("?" if rest else ""), *rest])


def _from_plane(result: Positions, east: int, north: int, crs: str | None, is_named: bool) -> None:
    table = result.table
    both = f"{table.label(east)!r} and {table.label(north)!r}"
    x, y = read_numbers(table, east), read_numbers(table, north)
    for numbers in (x, y):
        odd = {at for at, unit in enumerate(numbers.units) if unit not in ("", "m", "°")}
        unclear = dict.fromkeys(odd, f"{both} must hold numbers without a unit. Correct the cells.")
        result.faults = unclear | numbers.faults | result.faults
        result.assumptions += numbers.assumptions
    if crs is None:
        if np.any(abs(x.values) > 180) or np.any(abs(y.values) > 90):
            raise InputError(f'{table.name}: {both} need their CRS. Set crs, such as "EPSG:32633".')
        crs = LONLAT
        result.assumptions.append(f"{table.name}: {both} are taken as longitude and latitude.")
    name = crs_of(crs).name
    if (
        not is_named
        and "east" not in squashed(table.headers[east])
        and _has_swapped_axes(crs, x, y)
    ):
        east, north, x, y = north, east, y, x
        result.assumptions.append(
            f"{table.name}: {both} are read as northing and easting, as is usual in surveying, "
            f"because only then are they within {name}."
        )
    result.lon, result.lat = unproject(crs, x.values, y.values)
    result.columns |= {east: f"easting in {name}", north: f"northing in {name}"}
    is_outside = _outside(crs, result.lon, result.lat, _BEYOND_CRS_DEG)
    is_outside &= np.isfinite(x.values + y.values)
    for at in np.flatnonzero(is_outside).tolist():
        result.faults.setdefault(
            at, f"{both} lie far outside {name}. Check crs, and that the first is the easting."
        )


def _has_swapped_axes(crs: str, x: Numbers, y: Numbers) -> bool:
    """Whether the points lie in the CRS's own area only if X counts north."""
    as_given, turned = (
        ~_outside(crs, *unproject(crs, east.values, north.values), _BESIDE_CRS_DEG)
        for east, north in ((x, y), (y, x))
    )
    return not as_given.any() and turned.mean() > 0.5


def _outside(crs: str, lon: Floats, lat: Floats, margin_deg: tuple[float, float]) -> np.ndarray:
    area = crs_of(crs).area_of_use
    west, south, east, north = area.bounds if area else (-180.0, -90.0, 180.0, 90.0)
    half_width = (east - west + (360.0 if east < west else 0.0)) / 2
    with np.errstate(invalid="ignore"):
        off_centre = abs(near_longitude(lon - west - half_width, 0.0))
    return ~(
        (off_centre <= half_width + margin_deg[0])
        & (abs(lat - (south + north) / 2) <= (north - south) / 2 + margin_deg[1])
        & (abs(lat) <= 90.0)
        & (abs(lon) <= 180.0)
    )


def _from_grid_references(result: Positions, column: int, crs: str | None) -> None:
    squares = _parse_all(
        result, column, enumerate(result.table.cells(column)), parse_grid_reference
    )
    grids = {grid for grid, _, _ in squares.values()}
    if crs and grids and not any(crs_of(crs) == crs_of(grid) for grid in grids):
        raise InputError(f"{result.table.name}: grid references have their own CRS. Leave out crs.")
    for grid in grids:
        rows = [at for at, square in squares.items() if square[0] == grid]
        x, y = np.array([squares[at][1:] for at in rows]).T
        result.lon[rows], result.lat[rows] = unproject(grid, x, y)
    result.columns[column] = "British or Irish grid reference"
