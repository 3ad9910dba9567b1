"""Numbers as they are typed: either decimal mark, grouped digits, and a unit after them."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.io.tables.table import TextTable, is_blank

_TYPED = re.compile(
    r"([-+]?) ?([.,]?\d(?:[\d.,]|[ '\u2019](?=\d{3}(?!\d)))*)([eE][-+]?\d{1,3})?"
    r" ?([^\d\s.,+-][^\d]{0,15})?",
    re.ASCII,
)
_PLAIN = re.compile(r"-?\d{1,20}(\.(\d{1,2}|\d{4,20}))?", re.ASCII)
_THREE_DECIMALS = re.compile(r"[1-9]\d{0,2}\.\d{3}", re.ASCII)
_SPELLINGS = {
    # Ofcom also groups the decimals: 20.320,762.
    ".": re.compile(r"(\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d*|\.\d{3}(,\d{3})+)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?"),
}
_TIDY = str.maketrans("\u2212\u2013\xa0\u202f\u2009", "--   ")
_LIST = re.compile(r"[1-9]\d\d?(?:[ ,][1-9]\d\d?)+(?![\d.,]| \d)", re.ASCII)
_LIKE_IN_SIZE = 4
_LONGEST_CELL = 60
_ROWS_OF_EVIDENCE = 200


class Numbers(NamedTuple):
    values: Floats  # NaN where the cell is blank or at fault
    units: list[str]  # typed after the number, or ""
    faults: dict[int, str]  # by index of the row
    assumptions: list[str]


def read_numbers(table: TextTable, column: int) -> Numbers:
    """The numbers of a column. Its other cells decide whether 1,234 means 1234 or 1.234."""
    cells, header = table.cells(column), table.label(column)
    parsed = {cell: _readings(cell) for cell in set(cells) if not is_blank(cell)}
    is_in_doubt = any(len(set(readings.values())) > 1 for readings, _ in parsed.values())
    marks = decimal_marks(table, parsed) if is_in_doubt else set()
    own_marks = (
        _evident_marks(parsed.keys() - table.stored_numbers)
        if is_in_doubt and table.decimal
        else set()
    )
    values, faults, grouped = {}, {}, []
    for cell, (readings, _) in parsed.items():
        if not readings:
            faults[cell] = f"{header} = {cell!r:.40} is not a number. Correct the cell."
        elif len(set(readings.values())) == 1:
            values[cell] = next(iter(readings.values()))
        elif mark := _mark_of(cell, marks, own_marks, table):
            values[cell] = readings[mark]
            if abs(values[cell]) == max(map(abs, readings.values())) and not table.decimal:
                grouped.append(cell)
        else:
            faults[cell] = (
                f"{header} = {cell!r} may be {readings['.']:.10g} or {readings[',']:.10g}. "
                + (
                    "Write it as the other cells are."
                    if table.decimal
                    else 'Set decimal = "." or ",".'
                )
            )
    for cell in _possible_lists(table, values):
        faults[cell] = (
            f"{header} = {cell!r} may be a list, or the number {values.pop(cell):.10g}. Give each "
            "value a row, or write the number as the other cells are written."
        )
    assumptions = [
        f"{table.name}: {header} = {cell!r} is read as {values[cell]:.10g}, by the decimal mark "
        "of other cells; set decimal if that is wrong."
        for cell in sorted(set(grouped) - set(faults))[:1]
    ]
    units = {cell: unit for cell, (_, unit) in parsed.items() if unit}
    return Numbers(
        np.array([values.get(cell, math.nan) for cell in cells]),
        [units.get(cell, "") for cell in cells] if units else [""] * len(cells),
        {at: faults[cell] for at, cell in enumerate(cells) if cell in faults} if faults else {},
        assumptions,
    )


def _possible_lists(table: TextTable, values: dict[str, float]) -> list[str]:
    """Cells such as 30,45 among decimal points, or 578 602 among numbers near 600."""
    parts = {}
    for cell in values:
        if ("," in cell or " " in cell) and (found := _LIST.match(cell)):
            numbers = [int(part) for part in re.split("[ ,]", found[0])]
            if max(numbers) <= _LIKE_IN_SIZE * min(numbers):
                parts[cell] = numbers
    if not parts:
        return []
    others = values.keys() - parts.keys()
    largest = max((abs(values[cell]) for cell in others), default=math.inf)
    top = {cell for row in table.rows[:_ROWS_OF_EVIDENCE] for cell in row if not _LIST.match(cell)}
    has_points = table.decimal != "," and _evident_marks(top | others) == {"."}
    return [
        cell
        for cell, numbers in parts.items()
        if (has_points if values[cell] < 1000 else values[cell] > 100 * largest > 10 * min(numbers))
    ]


def _readings(cell: str) -> tuple[dict[str, float], str]:
    """The cell's value under each decimal mark that its spelling allows, and its unit."""
    if _PLAIN.fullmatch(cell):
        return {".": float(cell)}, ""
    if _THREE_DECIMALS.fullmatch(cell):  # common enough to be worth a short cut
        return {".": float(cell), ",": float(cell.replace(".", ""))}, ""
    typed = len(cell) <= _LONGEST_CELL and _TYPED.fullmatch(cell.translate(_TIDY))
    if not typed:
        return {}, ""
    sign, digits, exponent, unit = typed.groups("")
    digits = re.sub(r"[ '\u2019]", "", digits)
    readings = {
        mark: float(sign + digits.replace(other, "").replace(mark, ".") + exponent)
        for mark, other in (".,", ",.")
        if _SPELLINGS[mark].fullmatch(digits)
    }
    return (readings, unit) if all(map(math.isfinite, readings.values())) else ({}, "")


def _evident_marks(cells: Iterable[str]) -> set[str]:
    marks = set()
    for cell in cells:
        if ("." in cell or "," in cell) and len(readings := _readings(cell)[0]) == 1:
            marks |= set(readings)
    return marks


def decimal_marks(table: TextTable, cells: Iterable[str]) -> set[str]:
    """The decimal marks of unambiguous cells: in this column, or else in the first rows."""
    top = {cell for row in table.rows[:_ROWS_OF_EVIDENCE] for cell in row}
    stored = table.stored_numbers  # these say nothing of how others were typed
    return _evident_marks(set(cells) - stored) or _evident_marks(top - stored)


def _mark_of(cell: str, marks: set[str], own_marks: set[str], table: TextTable) -> str | None:
    if cell in table.stored_numbers:
        return "."
    if table.decimal:  # unless the column itself shows the other mark, as merged files do
        return table.decimal if table.decimal in own_marks or not own_marks else None
    if len(marks) == 1:
        return next(iter(marks))
    return "." if "," not in cell and not marks else None
