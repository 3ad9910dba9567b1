"""Which column gives which quantity, and its values in one unit."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from radioshed.data.tables import toml_table
from radioshed.errors import InputError, suggestion
from radioshed.io.tables.numbers import Numbers, read_numbers
from radioshed.io.tables.table import TextTable, is_blank, squashed
from radioshed.stations.registers import quantities
from radioshed.stations.registers.presets import Preset
from radioshed.stations.registers.quantities import KINDS, UNITS
from radioshed.stations.registers.settings import ANTENNAS, as_list
from radioshed.stations.systems import is_other_system, system_named

_EVIDENT_UNITS = {"angle": "deg", "loss": "dB"}
_PRESUMED_UNITS = {"length": "m", "frequency": "MHz"}
_PLAINLY_MHZ = (30.0, 862.0)  # beyond these, a frequency without a unit may be in kHz or GHz
_AGREEMENT = {"power": (0.13, 0.0), "length": (0.0, 1.0)}  # relative and absolute, for rounding
_ALL_AROUND = re.compile(r"nda?|omni.*|non-?directional|0 ?- ?360", re.I)  # in place of an azimuth
_NO_NETWORK = re.compile("no|false|0|mfn|ne|nein|нет|ні", re.I)
_SOME_NETWORK = re.compile("yes|y|true|ano|taip|ja|да|так", re.I)
_LONGLEY_RICE_CODES = {"0": "horizontal", "0.0": "horizontal", "1": "vertical", "1.0": "vertical"}
_NINES = (-99999, -9999, -999.9, -999, 9999, 99999)
_PLACEHOLDERS = {
    "length": (*_NINES, -32768, 32767, 65535),
    "angle": (*_NINES, -99, 999),
    "level": (*_NINES, -99.99, -99.9, -99, 999),
}
# Where ground is really at 0 m, the terrain says so too.
_NEVER_ZERO = ("effective_height", "height_amsl", "ground", "radius", "front_to_back", "frequency")
_FILE_NAME = re.compile(r".+\.[A-Za-z]{2,4}")


@dataclass
class Column:
    """One quantity for every row: None where it is blank or at fault."""

    values: list[Any]
    faults: dict[int, str] = field(default_factory=dict)


class ColumnReader:
    """Reads quantities from a table, and records how each was read."""

    def __init__(self, table: TextTable, layout: Preset, ignored: Collection[int]) -> None:
        self.table, self.layout, self.ignored = table, layout, ignored
        self.readings: dict[int, str] = {}
        self.assumptions: list[str] = []
        self._units_used: set[str] = set()

    def read(self, mapping: Mapping[str, Any]) -> dict[str, Column]:
        """The columns that `mapping` names, and the others that are recognised by their headers."""
        sources = self._sources(mapping)
        is_medium_wave = "emrp" in sources or "cymomotive_force" in sources
        columns = {}
        for quantity, found in sources.items():
            if KINDS[quantity] == "text":
                columns[quantity] = self._text(quantity, [column for column, _ in found])
            else:
                parts = [self._numbers(quantity, *source, is_medium_wave) for source in found]
                columns[quantity] = self._merged(quantity, parts, [column for column, _ in found])
            first = next(rival for rival in quantities.group_of(quantity) if rival in sources)
            if first != quantity and first in quantities.rivals_of(quantity):
                for column, _ in found:
                    self.readings[column] += f", only where {first} is blank"
        return columns

    def check_units_were_used(self, others: Collection[str]) -> None:
        for key in set(self.layout.units) - self._units_used - set(others):
            known = [*KINDS, *others, *self.table.headers]
            raise InputError(
                f"{self.table.name}: units names {key!r}, which is not a numeric column that was "
                f"read. {suggestion(key, set(known) - {key})}"
            )

    def _sources(self, mapping: Mapping[str, Any]) -> dict[str, list[tuple[int, str | None]]]:
        sources: dict[str, list[tuple[int, str | None]]] = {}
        for key, references in mapping.items():
            if named := quantities.split_key(key):
                found = [(self.table.column(each), named[1]) for each in as_list(references)]
                sources.setdefault(named[0], []).extend(found)
        settled = {rival for quantity in sources for rival in quantities.rivals_of(quantity)}
        taken = {column for found in sources.values() for column, _ in found} | set(self.ignored)
        candidates = sorted(
            (known.quantity, self._is_empty(column), known.rank, column)
            for column, header in enumerate(self.table.headers)
            if column not in taken and (known := quantities.recognise(header))
        )
        best_ranks: dict[str, int] = {}
        for quantity, _, rank, column in candidates:
            if quantity not in settled and self._fits(quantity, column):
                is_second_text = KINDS[quantity] == "text" and quantity in sources
                if best_ranks.setdefault(quantity, rank) == rank and not is_second_text:
                    sources.setdefault(quantity, []).append((column, None))
        return sources

    def _is_empty(self, column: int) -> bool:
        return all(is_blank(row[column]) for row in self.table.rows)

    def _fits(self, quantity: str, column: int) -> bool:
        """A column headed Antenna often holds type names, and one headed System anything."""
        cells = (row[column] for row in self.table.rows)
        if pattern := toml_table("register_columns")[quantity].get("some_cell"):
            return any(re.fullmatch(pattern, squashed(cell)) for cell in set(cells))
        if quantity == "system":
            texts = {*cells, *self.layout.codes.get("system", {}).values()}
            return any(system_named(text) or is_other_system(text) for text in texts)
        return quantity not in ANTENNAS or any(_FILE_NAME.fullmatch(cell[-99:]) for cell in cells)

    def _text(self, quantity: str, columns: list[int]) -> Column:
        for column in columns:
            before = self.readings.get(column, quantity)
            self.readings[column] = quantity if quantity in before else f"{before} and {quantity}"
        joint = ", " if quantity == "name" else " "
        is_empty = (lambda cell: not cell) if quantity == "name" else is_blank
        parts = []
        for cells in map(self.table.cells, columns):
            tidy = {cell: "" if is_empty(cell) else " ".join(cell.split()) for cell in set(cells)}
            parts.append(map(tidy.__getitem__, cells))
        joined = (joint.join(filter(None, each)) for each in zip(*parts, strict=True))
        result = Column([text or None for text in (joined if len(parts) > 1 else parts[0])])
        if quantity == "sfn":
            self._check_networks(result, columns)
        if codes := self._codes(quantity, columns[0]):
            result.values = [codes.get(text, text) for text in result.values]
        return result

    def _codes(self, quantity: str, column: int) -> Mapping[str, str]:
        given = next((each for key, each in self.layout.codes.items() if key == quantity), {})
        if given or quantity != "polarization":
            return given
        cells = {cell for cell in set(self.table.cells(column)) if not is_blank(cell)}
        # Without a 0, a 1 may also be the horizontal of ITU-R's programs.
        if cells.isdisjoint({"0", "0.0"}) or not cells <= _LONGLEY_RICE_CODES.keys():
            return {}
        self.assumptions.append(
            f"{self.table.name}: under {self.table.label(column)!r}, 0 is read as horizontal and 1 "
            "as vertical, as in SPLAT!; set codes if that is wrong."
        )
        return _LONGLEY_RICE_CODES

    def _check_networks(self, networks: Column, columns: list[int]) -> None:
        """Taken as names, yes and no would join stations that interfere with each other."""
        for column in columns:
            cells, header = self.table.cells(column), self.table.label(column)
            denials = set(filter(_NO_NETWORK.fullmatch, set(cells)))
            if any(map(_SOME_NETWORK.fullmatch, set(cells))):
                denials |= set(cells) & {"n", "N"}  # otherwise, it may be the north
            for at, cell in enumerate(cells):
                if cell in denials:
                    networks.values[at] = None
                elif len(columns) == 1 and _SOME_NETWORK.fullmatch(cell):
                    networks.faults[at] = (
                        f"{header} = {cell!r} does not say which network. Add the column that "
                        f'does, as in columns = {{ sfn = ["{header}", "Multiplex"] }}.'
                    )
            if denials:
                listed = " or ".join(map(repr, sorted(denials)))
                self.assumptions.append(f"{self.table.name}: {header} = {listed} means no SFN.")

    def _unit(self, quantity: str, column: int, of_key: str | None) -> str | None:
        kind, header = KINDS[quantity], self.table.label(column)
        for key, text in reversed(self.layout.units.items()):
            if key == quantity or (key not in KINDS and self.table.find(key) == column):
                self._units_used |= {key, quantity}
                if unit := quantities.unit_named(text, kind):
                    return unit
                raise InputError(
                    f"{self.table.name}: {text!r} is not a unit of {quantity}. "
                    f"Choose from: {', '.join(UNITS[kind])}."
                )
        of_header = quantities.unit_in_header(self.table.headers[column], quantity)
        if of_key and of_header and of_key != of_header:
            raise InputError(
                f"{self.table.name}: {header!r} is in {of_header}, but columns names it as "
                f"{quantity} in {of_key}. Use the key {quantity}, and units if the header is wrong."
            )
        return of_key or of_header or _EVIDENT_UNITS.get(kind)

    def _numbers(self, quantity: str, column: int, of_key: str | None, is_mf: bool) -> Column:
        kind, header = KINDS[quantity], self.table.label(column)
        numbers = read_numbers(self.table, column)
        self.assumptions += numbers.assumptions
        if quantity == "azimuth":
            for at in list(numbers.faults):
                if _ALL_AROUND.fullmatch(self.table.rows[at][column]):
                    del numbers.faults[at]
        unit = self._unit(quantity, column, of_key)
        presumed = _assumed_unit(kind, numbers, is_mf) if unit is None else None
        if presumed and not self._names_another_unit(kind, presumed):
            unit = presumed
            self.assumptions.append(
                f"{self.table.name}: {header!r} has no unit, and is taken as {unit}; "
                "set units if that is wrong."
            )
        self.readings[column] = f"{quantity} in {unit or 'the unit of each cell'}"
        units = {typed: quantities.unit_named(typed, kind) for typed in set(numbers.units)}
        converters = {
            typed: UNITS[kind].get(named or "") for typed, named in (units | {"": unit}).items()
        }
        result = Column([None] * len(numbers.units), numbers.faults)
        self._blank_placeholders(quantity, numbers, unit, header)
        choices = ", ".join(UNITS[kind])
        for at, (value, typed) in enumerate(
            zip(numbers.values.tolist(), numbers.units, strict=True)
        ):
            if math.isnan(value):
                continue
            if convert := converters[typed]:
                result.values[at] = convert(value)
            elif typed:
                result.faults[at] = f"{header} has the unit {typed!r}. Choose from: {choices}."
            else:
                result.faults[at] = (
                    f"{header!r} has no unit, so its value is ambiguous. Put one of {choices} in "
                    f'the header, or set units = {{ {quantity} = "{next(iter(UNITS[kind]))}" }}.'
                )
        return result

    def _blank_placeholders(
        self, quantity: str, numbers: Numbers, unit: str | None, header: str
    ) -> None:
        """Databases write 0 or -999 where a value is not known."""
        kind = KINDS[quantity]
        marks = list(_PLACEHOLDERS.get("level" if (unit or "").startswith("dB") else kind, ()))
        if quantity in _NEVER_ZERO or quantity in self.layout.zero_is_blank:
            marks.append(0.0)
        if (is_mark := np.isin(numbers.values, marks)).any():
            listed = " or ".join(f"{mark:g}" for mark in np.unique(numbers.values[is_mark]))
            where = self.table.place_of(np.flatnonzero(is_mark).tolist())
            self.assumptions.append(f"{where}: {header} = {listed} is read as not given.")
            numbers.values[is_mark] = math.nan

    def _names_another_unit(self, kind: str, presumed: str) -> bool:
        """Whether a column of units, or for lengths any header, contradicts the assumed unit."""
        units = set()
        for column, header in enumerate(self.table.headers):
            if kind == "length":
                units.add(quantities.unit_in_header(header, "height"))
            first = next((row[column] for row in self.table.rows if row[column]), "")
            if column not in self.ignored and quantities.unit_named(first, kind):
                units |= {quantities.unit_named(c, kind) for c in set(self.table.cells(column))}
        return bool(units - {presumed, None})

    def _merged(self, quantity: str, parts: list[Column], columns: list[int]) -> Column:
        """Several columns of one quantity, such as ERP in kW and in dBW, must agree."""
        first, *others = parts
        relative, absolute = _AGREEMENT.get(KINDS[quantity], (1e-6, 1e-6))
        for other, column in zip(others, columns[1:], strict=True):
            disagreement = (
                f"{self.table.label(columns[0])!r} and {self.table.label(column)!r} disagree on "
                f"{quantity}. Choose one with columns."
            )
            for at, (value, rival) in enumerate(zip(first.values, other.values, strict=True)):
                if value is None:
                    first.values[at] = rival
                    if rival is None and at in other.faults:
                        first.faults.setdefault(at, other.faults[at])
                elif rival is not None and not math.isclose(
                    value, rival, rel_tol=relative, abs_tol=absolute
                ):
                    first.faults[at] = disagreement
        return first


def _assumed_unit(kind: str, numbers: Numbers, is_medium_wave: bool) -> str | None:
    """The unit to assume, if only one is likely and no cell of the column states another."""
    pairs = zip(numbers.values.tolist(), numbers.units, strict=True)
    bare = [value for value, typed in pairs if not typed and not math.isnan(value)]
    unit = _PRESUMED_UNITS.get(kind)
    typed = {quantities.unit_named(text, kind) for text in set(numbers.units) if text}
    if not bare or typed - {unit, None}:
        return None
    if kind == "frequency" and (
        is_medium_wave or min(bare) < _PLAINLY_MHZ[0] or max(bare) > _PLAINLY_MHZ[1]
    ):
        return None
    return unit
