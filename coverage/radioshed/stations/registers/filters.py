"""Choosing rows by what their cells hold."""

import fnmatch
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from radioshed.arrays import Booleans
from radioshed.errors import Caution, InputError, suggestion
from radioshed.io.tables.numbers import read_numbers
from radioshed.io.tables.table import TextTable
from radioshed.stations.registers.names import Entry
from radioshed.stations.registers.settings import as_list

_MOST_SUGGESTED = 30


def meeting(
    conditions: Mapping[str, Any], table: TextTable, entries: Sequence[Entry]
) -> tuple[Booleans, list[Caution]]:
    """Which entries meet every condition, and a warning for each value that no row has."""
    rows = np.array([entry.row for entry in entries], int)
    meets, warnings = np.ones(len(entries), bool), []
    for header, condition in conditions.items():
        if header == "multiplex" and table.find(header) is None and entries[0].multiplex:
            cells = [entry.multiplex for entry in entries]
            numbers = np.full(len(entries), np.nan)
        else:
            column = table.column(header)
            cells = [table.rows[entry.row][column] for entry in entries]
            numbers = read_numbers(table, column).values[rows]
        matches = np.zeros(len(entries), bool)
        for value in as_list(condition):
            if isinstance(value, dict):
                _check_numbers(table, header)
                low, high = value.get("min", -np.inf), value.get("max", np.inf)
                found = (low <= numbers) & (numbers <= high)
            else:
                found = _like(cells, value) if isinstance(value, str) else numbers == value
            if not found.any():
                message = f"{table.name}: no row has {header} = {value!r}. {_advice(value, cells)}"
                warnings.append(Caution("filter_matches_nothing", message))
            matches |= found
        meets &= matches
    return meets, warnings


def _like(cells: Sequence[str], text: str) -> Booleans:
    """Case and runs of spaces do not count, and `*` stands for anything."""
    pattern = re.compile(fnmatch.translate(re.sub(r"([\[?])", r"[\1]", _plain(text))))
    alike = {cell for cell in set(cells) if pattern.match(_plain(cell))}
    return np.array([cell in alike for cell in cells], bool)


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())


def _check_numbers(table: TextTable, header: str) -> None:
    numbers = read_numbers(table, table.column(header))
    if numbers.faults:
        raise InputError(table.explain(numbers.faults))
    if len(set(numbers.units) - {""}) > 1:
        raise InputError(
            f"{table.name}: {header!r} mixes units, so min and max cannot apply to it."
        )


def _advice(value: Any, cells: Sequence[str]) -> str:
    values = set(cells) - {""}
    cure = suggestion(value, values) if isinstance(value, str) and values else ""
    is_short = cure.startswith("Did") or len(values) <= _MOST_SUGGESTED
    return cure if cure and is_short else "Check the value."
