"""Cells which say that a station is directional, in columns that give no pattern."""

import re
from collections.abc import Collection
from typing import NamedTuple

from radioshed.data.tables import toml_table
from radioshed.io.tables.table import TextTable, is_blank, squashed
from radioshed.stations.registers.blocks import stray_azimuth_columns


class Sign(NamedTuple):
    column: int
    cells: set[str]
    kind: str  # a key of the table's `headers`


def directional_signs(table: TextTable, unused: Collection[int]) -> list[Sign]:
    forms = toml_table("register_directions")
    headers, words = forms["headers"], forms["cells"]
    marks = {
        "reference": ".+",
        "aim": "(?!3600*$).+",
        "question": f"{words['directional']}|{words['yes']}",
        "kind": words["directional"],
    }
    signs = []
    for column in unused:
        header = squashed(table.headers[column])
        if kind := next((kind for kind in marks if re.fullmatch(headers[kind], header)), None):
            form = re.compile(f"(?!(?:{words['omnidirectional']})$)(?:{marks[kind]})")
            cells = (cell for cell in set(table.cells(column)) if not is_blank(cell))
            found = {cell for cell in cells if form.fullmatch(squashed(cell))}
            signs.append(Sign(column, found, kind))
    for column in map(table.column, stray_azimuth_columns(table, unused)):
        cells = (cell for cell in set(table.cells(column)) if not is_blank(cell))
        signs.append(Sign(column, {cell for cell in cells if cell.strip("0.,")}, "kind"))
    return [sign for sign in signs if sign.cells]
