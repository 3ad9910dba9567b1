"""The parts of a register's table: positions, a reader for each multiplex, and its entries."""

import math
from pathlib import Path

from radioshed.errors import InputError
from radioshed.io.tables.position_columns import KEYS as POSITION_KEYS
from radioshed.io.tables.positions import read_positions
from radioshed.io.tables.table import TextTable
from radioshed.stations.registers.blocks import azimuth_runs, find_blocks, read_block
from radioshed.stations.registers.columns import ColumnReader
from radioshed.stations.registers.directional import directional_signs
from radioshed.stations.registers.names import Entry, name_uniquely
from radioshed.stations.registers.presets import Preset, replaced
from radioshed.stations.registers.quantities import BLOCKS, group_of
from radioshed.stations.registers.rows import RowReader
from radioshed.stations.registers.sectors import split_sectors

_NEEDED = {"frequency": "frequency_mhz", "erp": "erp_kw", "height": "height_m"}
_POSITION_DECIMALS = 9  # a tenth of a millimetre, so that spellings of one position are equal


class Parts:
    def __init__(self, table: TextTable, layout: Preset, folder: Path) -> None:
        self.ignored = frozenset(map(table.column, layout.ignore))
        table, self._sectors = split_sectors(table, layout, self.ignored)
        self.table, self.layout = table, layout
        self.positions = read_positions(
            table,
            crs=layout.crs,
            columns={key: layout.columns[key] for key in POSITION_KEYS if key in layout.columns},
            units=layout.units,
            west_positive=layout.west_positive,
            ignored=self.ignored,
        )
        self.runs = find_blocks(table, layout, self.ignored)
        blocks = {key: read_block(table, key, run, layout.units) for key, run in self.runs.items()}
        self.in_runs = {column for run in self.runs.values() for column in run}
        columns = ColumnReader(
            table, layout, {*self.ignored, *self.in_runs, *self.positions.columns}
        )
        self.readers = {
            multiplex: RowReader(
                columns.read(replaced(layout.columns, own)),
                blocks,
                ({"system": layout.systems[multiplex]} if multiplex in layout.systems else {})
                | layout.defaults,
                layout.raster,
                folder,
            )
            for multiplex, own in (layout.multiplexes or {"": {}}).items()
        }
        columns.check_units_were_used(("lat", "lon", *BLOCKS[:3]))
        self.readings = self.positions.columns | columns.readings
        self.assumptions = [
            *table.assumptions,
            *self.positions.assumptions,
            *columns.assumptions,
            *(assumption for block in blocks.values() for assumption in block.assumptions),
        ]
        self._check_needs()
        self.signs = directional_signs(table, sorted(set(self.unused_columns()) - self.ignored))

    def column_of(self, quantity: str) -> int | None:
        readings = self.readings.items()
        return next((at for at, reading in readings if reading.split()[0] == quantity), None)

    def unused_columns(self) -> list[int]:
        used = self.readings.keys() | self.in_runs
        return [at for at, header in enumerate(self.table.headers) if header and at not in used]

    def describe_unused(self) -> list[str]:
        labels = {at: self.table.label(at) for at in self.unused_columns()}
        for _, run in azimuth_runs(self.table.headers).values():
            if all(at in labels for at in run):
                *_, last = (labels.pop(at) for at in run[1:])
                labels[run[0]] += f" to {last}"
        return list(labels.values())

    def describe_columns(self) -> dict[str, str]:
        label = self.table.label
        described = {at: (label(at), reading) for at, reading in self.readings.items()}
        for key, run in self.runs.items():
            span = f"{label(run[0])} to {label(run[-1])}"
            described[run[0]] = (span, f"{key} at {len(run)} azimuths from true north")
        return dict(described[at] for at in sorted(described))

    def entries(self) -> list[Entry]:
        """Every station in the file, named before any is left out."""
        lon, lat = (
            angles.round(_POSITION_DECIMALS).tolist()
            for angles in (self.positions.lon, self.positions.lat)
        )
        entries = []
        for at in range(len(self.table.rows)):
            found = []
            for multiplex, reader in self.readers.items():
                fault = self.positions.faults.get(at)
                try:
                    mhz = reader.frequency_mhz(at, lon[at])
                except ValueError as error:
                    mhz, fault = math.nan, fault or str(error)
                if mhz is not None or (multiplex and reader.has_own("erp", at)):
                    name = str(reader.get("name", at) or "")
                    mhz = math.nan if mhz is None else mhz
                    found.append(
                        Entry(at, multiplex, name, lat[at], lon[at], mhz, fault, self._sectors[at])
                    )
            if not found:
                fault = self.positions.faults.get(at)
                found = [Entry(at, multiplex, "", lat[at], lon[at], math.nan, fault)]
            entries += found
        name_uniquely(entries, self.table)
        return entries

    def _check_needs(self) -> None:
        unused = ", ".join(repr(self.table.label(at)[:30]) for at in self.unused_columns()[:20])
        missing = [
            f"{self.table.name}: no column gives the {'power' if quantity == 'erp' else quantity}. "
            f'Name it with columns = {{ {key} = "its header" }}, or set {key} under defaults.'
            for quantity, key in _NEEDED.items()
            if any(reader.given.isdisjoint(group_of(quantity)) for reader in self.readers.values())
        ]
        if missing:
            hint = (
                [f"{self.table.name}: the columns not recognised are {unused}."] if unused else []
            )
            raise InputError("\n".join(missing + hint))
