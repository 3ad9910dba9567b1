"""Rows that hold several sectors, as lists in cells or in numbered columns: a row for each."""

import dataclasses
import re
from collections import defaultdict
from collections.abc import Collection

from radioshed.io.tables.numbers import decimal_marks
from radioshed.io.tables.table import TextTable, is_blank
from radioshed.stations.registers.presets import Preset
from radioshed.stations.registers.quantities import recognise, split_key
from radioshed.stations.registers.settings import ANTENNAS, as_list
from radioshed.stations.sectors import MOST_SECTORS

_OF_THE_SITE = ("name", "sfn", "ground")
_MOST_NUMBERED = 12  # more are a pattern by azimuth
_SECTOR_NUMBER = re.compile(
    r"(?:se[ck]t(?:or|eur|ore)?|sec|cell|сектора?|\bs)?[\s_#.-]*((?<!\d)\d{1,2}(?!\d)|(?<=[\s_])[A-F](?![^\W_]))",
    re.I,
)
_ANGLE = r"[-+]?\d{1,3}(?:[.,]\d+)? ?°?"
_ANGLES = re.compile(rf"{_ANGLE}(?:(?:\s*[/;|,]\s*|\s+){_ANGLE})+")
_THOUSANDS = re.compile(r"[1-9]\d?(?:[\s,]\d{3})+(?:[.,]\d+)?(?: ?[^\W\d]+)?")  # as in 1 250.5 W
_ONE_COMMA = re.compile(r"[-+]?\d+,(\d+)")


def split_sectors(
    table: TextTable, layout: Preset, ignored: Collection[int]
) -> tuple[TextTable, list[int]]:
    """The table with a row for each sector, and each row's sector from 1; 0 for a whole site."""
    quantities = _quantities(table, layout, ignored)
    numbered = {} if "azimuth" in quantities.values() else _numbered_columns(table, ignored)
    if numbered:
        return _split_columns(table, numbered)
    azimuths = next((at for at, quantity in quantities.items() if quantity == "azimuth"), None)
    if azimuths is None or not (lists := _azimuth_lists(table, azimuths)):
        return table, [0] * len(table.rows)
    split, sectors = _emptied(table), []
    for at, row in enumerate(table.rows):
        parts, fault = {}, None
        if (angles := lists.get(row[azimuths])) == []:
            fault = (
                f"{table.label(azimuths)} = {row[azimuths]!r} may be one angle or two sectors. "
                "Write an angle as 60.5, and sectors as 60/240."
            )
        elif angles:
            parts = {
                column: _parts(row[column], quantity, len(angles), row[azimuths])
                for column, quantity in quantities.items()
                if quantity not in _OF_THE_SITE
            } | {azimuths: angles}
            fault = _mismatch(table, parts, len(angles))
        lists_of_row = {column: each for column, each in parts.items() if len(each) > 1}
        for sector in range(1, len(angles) + 1) if angles and not fault else [0]:
            cells = {column: each[sector - 1] for column, each in lists_of_row.items()}
            _add_row(split, table, at, cells, fault)
            sectors.append(sector)
    split.assumptions.append(
        f"{table.name}: each azimuth in a list under {table.label(azimuths)!r} is a sector."
    )
    return split, sectors


def _quantities(table: TextTable, layout: Preset, ignored: Collection[int]) -> dict[int, str]:
    named = {
        table.column(reference): found[0]
        for key, references in layout.columns.items()
        if (found := split_key(key))
        for reference in as_list(references)
    }
    known = ((at, recognise(header)) for at, header in enumerate(table.headers))
    return named | {
        at: each.quantity
        for at, each in known
        if each and at not in ignored and at not in named and each.quantity not in named.values()
    }


def _azimuth_lists(table: TextTable, column: int) -> dict[str, list[str]]:
    """The angles of each cell that holds several; none for a cell that is in doubt."""
    cells = {cell for cell in set(table.cells(column)) if _ANGLES.fullmatch(cell.strip("[]()"))}
    pairs = {cell: found[1] for cell in cells if (found := _ONE_COMMA.fullmatch(cell))}
    lists = {cell: _split(cell, is_number=True) for cell in cells - set(pairs)}
    lists = {cell: each for cell, each in lists.items() if len(each) > 1}
    if pairs and table.decimal != ",":
        has_lists = any(cell.count(",") == len(each) - 1 for cell, each in lists.items())
        has_points = table.decimal == "." or "." in decimal_marks(table, ())
        for cell, second in pairs.items():
            if second[0] == "0" or not 10 <= int(second) <= 360:  # a decimal comma
                continue
            is_long = len(second) == 3
            if has_lists or table.decimal == "." or (has_points and is_long):
                lists[cell] = cell.split(",")
            elif has_points or is_long:
                lists[cell] = []
    return lists


def _split(cell: str, is_number: bool) -> list[str]:
    """By the first mark that the cell has. Paths hold slashes, and words and units hold spaces."""
    marks = (r"[;|]", r"/", r",\s", r"(?<=[\d°])\s+(?=[-+\d])", r",(?=.*,)|(?<=\.\d),")
    text = cell.strip("[]()") if cell[:1] in "[(" else cell
    for mark in marks if is_number else (r"[;|]", r",", r"(?<=\.\w{3})\s*/|\s/\s"):
        if re.search(mark, text):
            return [part.strip() for part in re.split("," if ",(" in mark else mark, text)]
    return [cell]


def _parts(cell: str, quantity: str, count: int, azimuths: str) -> list[str]:
    is_listed_by_spaces = len(azimuths.split()) == count and not re.search("[/;|,]", azimuths)
    if is_blank(cell) or _THOUSANDS.fullmatch(cell):
        return [cell]
    parts = _split(cell, is_number=quantity not in ANTENNAS)
    if not is_listed_by_spaces and parts == cell.split():
        return [cell]
    is_listed_by_commas = azimuths.count(",") == count - 1
    if len(parts) == 1 and is_listed_by_commas and cell.count(",") == count - 1:
        return [part.strip() for part in cell.split(",")]
    if len(parts) > 1 and (unit := re.fullmatch(r"[-+\d.,]+( ?[^\W\d]+)", parts[-1])):
        return [part + unit[1] if part[-1:].isdigit() else part for part in parts]  # 20/40 W
    return parts


def _mismatch(table: TextTable, parts: dict[int, list[str]], count: int) -> str | None:
    if count > MOST_SECTORS:
        return f"lists {count} azimuths. Give at most {MOST_SECTORS} sectors in a row."
    for column, each in parts.items():
        if len(each) not in (1, count):
            return (
                f"lists {count} azimuths, but {len(each)} values of {table.label(column)!r}. "
                "Give one value for all sectors, or one for each."
            )
    return None


def _numbered_columns(table: TextTable, ignored: Collection[int]) -> dict[str, dict[int, int]]:
    """The column of each sector, by the header without its number; empty without azimuths."""
    groups: dict[str, dict[int, int]] = defaultdict(dict)
    for at, header in enumerate(table.headers):
        if at not in ignored and (found := _SECTOR_NUMBER.search(header)):
            number = int(found[1]) if found[1].isdecimal() else ord(found[1].upper()) - ord("@")
            stem = " ".join(f"{header[: found.start()]} {header[found.end() :]}".split())
            groups[stem.strip(" _-")][number] = at
    known = {stem: each.quantity for stem in groups if (each := recognise(stem))}
    for stem, quantity in known.items():
        sectors = set(range(1, len(groups[stem]) + 1))
        if (
            quantity == "azimuth"
            and set(groups[stem]) == sectors
            and len(sectors) <= _MOST_NUMBERED
        ):
            return {each: groups[each] for each in known if set(groups[each]) == sectors}
    return {}


def _split_columns(
    table: TextTable, numbered: dict[str, dict[int, int]]
) -> tuple[TextTable, list[int]]:
    """Each sector's cells move into the columns of sector 1."""
    split, sectors = _emptied(table), []
    groups = list(numbered.values())
    for stem, columns in numbered.items():
        for sector, column in columns.items():
            split.headers[column] = stem if sector == 1 else ""
    for at, row in enumerate(table.rows):
        own = {sector: [row[group[sector]] for group in groups] for sector in sorted(groups[0])}
        # Spreadsheets fill the columns of sectors that do not exist with zeros.
        present = [
            sector
            for sector, cells in own.items()
            if any(not is_blank(cell) and (sector == 1 or cell.strip("0.,")) for cell in cells)
        ]
        for sector in present or [1]:
            _add_row(split, table, at, {g[1]: row[g[sector]] for g in groups}, None)
            sectors.append(sector if present else 0)
    split.assumptions.append(
        f"{table.name}: the numbered columns of {', '.join(map(repr, numbered))} are sectors."
    )
    return split, sectors


def _emptied(table: TextTable) -> TextTable:
    return dataclasses.replace(table, headers=[*table.headers], rows=[], row_numbers=[], faults={})


def _add_row(
    split: TextTable, table: TextTable, at: int, cells: dict[int, str], fault: str | None
) -> None:
    if fault := table.faults.get(at, fault):
        split.faults[len(split.rows)] = fault
    split.rows.append([cells.get(column, cell) for column, cell in enumerate(table.rows[at])])
    split.row_numbers.append(table.row_numbers[at])
