"""A sheet of an Excel or OpenDocument workbook."""

import io
import math
import re
import unicodedata
import zipfile
from functools import partial
from pathlib import Path
from typing import Any
from xml.parsers import expat

from radioshed.errors import InputError, suggestion
from radioshed.io.tables.layout import HEADER_WITHIN_ROWS, IsKnown, Record, known_headers, lay_out
from radioshed.io.tables.limits import check_size, unpacked_chunks
from radioshed.io.tables.table import TextTable

_FILLED_CELL = re.compile(
    rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,7})(\d{1,12})["'][^<>]*(?<!/)>"""
)


def cell_text(stored_numbers: set[str], value: Any) -> str:
    """A stored value as it would be typed; 15 digits drop the noise of a formula's result."""
    if isinstance(value, float):
        stored_numbers.add(text := "" if math.isnan(value) else f"{value:.15g}")
        return text
    return "" if value is None else unicodedata.normalize("NFC", str(value)).strip()


def read_workbook(
    path: Path, content: bytes, sheet: str | int | None, is_known: IsKnown, has_header: bool | None
) -> TextTable:
    """The sheet asked for by name or number from 1, or else the first that has known headers."""
    from python_calamine import CalamineWorkbook

    stored_numbers: set[str] = set()
    try:
        has_errors = content.startswith(b"PK") and _inspect(path)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = book.sheet_names
        chosen = ""
        records: list[Record] = []
        for name in names if sheet is None else [chosen_part(path, sheet, names)]:
            found = _records(str(path), book.get_sheet_by_name(name), stored_numbers)
            top = found[:HEADER_WITHIN_ROWS]
            is_table = any(known_headers(cells, is_known) > 1 for _, cells in top)
            if is_table or not records:
                chosen, records = name, found
            if is_table:
                break
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a Rust panic in the reader is not an Exception
        raise InputError(f"{path}: not a readable workbook ({error}). Save it again.") from None
    table = lay_out(str(path), records, is_known, has_header)
    table.stored_numbers = stored_numbers
    if has_errors:
        table.assumptions.append(f"{path}: cells with errors such as #DIV/0! are read as blank.")
    if sheet is None and (others := [repr(name) for name in names if name != chosen]):
        table.assumptions.append(
            f"{path}: sheet {chosen!r} was read, not {', '.join(others)}; set sheet for another."
        )
    return table


def chosen_part(path: Path, sheet: str | int, names: list[str]) -> str:
    """A sheet or layer, by its name or its number from 1."""
    by_number = {str(number): name for number, name in enumerate(names, start=1)}
    if found := (by_number | {name: name for name in names}).get(str(sheet)):
        return found
    raise InputError(f"{path}: has no sheet or layer {sheet!r}. {suggestion(str(sheet), names)}")


def _records(name: str, sheet: Any, stored_numbers: set[str]) -> list[Record]:
    if not sheet.end:
        return []
    check_size(name, sheet.end[0], sheet.end[1] + 1)
    as_text = partial(cell_text, stored_numbers)
    rows = (list(map(as_text, row)) for row in sheet.to_python(skip_empty_area=False))
    return [(number, cells) for number, cells in enumerate(rows, start=1) if any(cells)]


def _inspect(path: Path) -> bool:
    """Check the extent of each sheet, and say whether any cell holds an error.

    The reader fills the rectangle up to the last cell, so one far cell could take all memory.
    """
    has_errors = False
    extents: dict[str, tuple[int, int]] = {}
    for member, chunk in unpacked_chunks(path):
        rows, columns = extents.setdefault(member, (1, 1))
        has_errors |= b' t="e"' in chunk
        if cells := _FILLED_CELL.findall(chunk):
            letters, numbers = map(set, zip(*cells, strict=True))
            extents[member] = (
                max(rows, *map(int, numbers)),
                max(columns, *map(_column_number, letters)),
            )
            check_size(str(path), *extents[member])
    if "content.xml" in extents:
        _check_open_document(path)
    return has_errors


def _check_open_document(path: Path) -> None:
    """Its cells have no addresses, but rows and cells carry counts of their repeats."""
    rows = columns = widest = 0

    def count(tag: str, attributes: dict[str, str]) -> None:
        nonlocal rows, columns, widest
        if tag == "table:table":
            rows = widest = 0
        elif tag == "table:table-row":
            rows, columns = rows + abs(int(attributes.get("table:number-rows-repeated", 1))), 0
        elif tag.endswith("table-cell"):
            columns += abs(int(attributes.get("table:number-columns-repeated", 1)))
            if any(name.startswith("office:") for name in attributes):
                widest = max(widest, columns)
                check_size(str(path), rows, widest)

    parser = expat.ParserCreate()
    parser.StartElementHandler = count
    with zipfile.ZipFile(path) as archive, archive.open("content.xml") as content:
        parser.ParseFile(content)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
