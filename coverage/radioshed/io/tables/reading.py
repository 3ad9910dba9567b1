"""The entry point for reading every kind of table."""

import functools
import os
import re
from collections.abc import Callable
from pathlib import Path

from radioshed.errors import InputError
from radioshed.io.tables import layers
from radioshed.io.tables.delimited import read_delimited
from radioshed.io.tables.layout import HEADER_WITHIN_ROWS, IsKnown
from radioshed.io.tables.limits import read_bytes
from radioshed.io.tables.position_columns import position_part
from radioshed.io.tables.table import TextTable
from radioshed.io.tables.text import decode
from radioshed.io.tables.workbook import read_workbook

_FILLED_LINE = re.compile(r"\n(?=[^\n]*\d)")
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_table(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    header: bool | None = None,
    is_known: IsKnown = lambda header: False,
    check_rows: Callable[[int], None] = lambda count: None,
) -> TextTable:
    """Read delimited text, a sheet of a workbook, or a layer of points.

    `sheet` also chooses a layer. The header is the row with the most names of positions and
    names that `is_known` accepts. `check_rows` may refuse a long text by its filled lines, before
    it is split. Raises `InputError` for a file that holds no table.
    """
    file = Path(path)

    @functools.lru_cache(maxsize=4096)
    def is_header(cell: str) -> bool:
        return bool(position_part(cell)) or is_known(cell)

    if _is_layer(file):
        table = layers.read_layer(file, sheet, encoding)
    elif (content := read_bytes(file)).startswith(_WORKBOOK_STARTS):
        table = read_workbook(file, content, sheet, is_header, header)
    elif sheet is not None:
        raise InputError(f"{file}: is a text file, which has no sheets. Leave out sheet.")
    else:
        text, guesses = decode(content, str(file), encoding)
        check_rows(len(_FILLED_LINE.findall(text)) - HEADER_WITHIN_ROWS)
        table = read_delimited(text, str(file), is_header, separator, header)
        table.assumptions[:0] = guesses
    if not table.rows:
        raise InputError(f"{file}: has no rows under its header. Give a header, then the data.")
    table.files = table.files or [str(file)]
    table.decimal = decimal
    return table


def _is_layer(file: Path) -> bool:
    if file.suffix.lower() == ".tab":  # MapInfo's, or text with tabs
        return read_bytes(file).lstrip()[:6].lower() == b"!table"
    return file.suffix.lower() in layers.SUFFIXES
