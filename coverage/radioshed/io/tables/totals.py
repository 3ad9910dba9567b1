"""Rows that sum up or average the rows above them."""

import math
import re
from collections.abc import Sequence

from radioshed.io.tables.table import squashed

Row = Sequence[str]
_TOTAL = (
    r"(grand|sub|zwischen|gesamt)?(total[eis]?|sum(me|m?a)?)(general)?|gesamt|ergebnis|celkem|soucet|"
    r"isviso|razem|итого?|всего|разом|всього"
)
_LABEL = re.compile(
    rf"{_TOTAL}|.*(total|celkem|ergebnis|итог)|total.*|average|mean|avg|mittelwert|moyenne|"
    r"media|prumer|vidurkis|srednia|среднее"
)
_MAY_BE_A_POSITION = re.compile(r"\d[.,]\d{4}|°|\d{6}|\d ?[NS]")
_MOST_ROWS_UNLABELLED = 20_000


def is_label(cell: str) -> bool:
    return len(cell) < 60 and _LABEL.fullmatch(squashed(cell)) is not None


def is_summary(cells: Row, above: Sequence[Row], group_start: int = 0) -> bool:
    """Whether a row sums up all the rows `above`, or those from `group_start` on.

    A label alone does not decide for a full row: Suma and Media are also names of places.
    """
    first = next(cell for cell in cells if cell)
    label = _LABEL.fullmatch(squashed(first))
    if not above or (not label and not 2 < len(above) <= _MOST_ROWS_UNLABELLED):
        return False
    is_total = not label or bool(re.search(_TOTAL, label[0]))
    is_sparse = _filled(cells) <= 0.7 * _filled(above[0])
    if label and is_total and is_sparse and not any(map(_MAY_BE_A_POSITION.search, cells)):
        return True
    if label and len(above) == 1:  # whose sum a second station on the same mast resembles
        return "total" in label[0]
    numbers = {column: value for column, cell in enumerate(cells) if (value := _number(cell))}
    for rows in (above[group_start:], above) if group_start else (above,):
        agreeing = 0
        for column, value in numbers.items():
            values = [each for row in rows if (each := _number(row[column])) is not None]
            result = math.fsum(values) / (1 if is_total else len(values) or 1)
            agreeing += math.isclose(value, result, rel_tol=1e-4 if is_total else 5e-3)
        # Any station of a small region is near the average position and frequency.
        needed = len(numbers) // 2 + 1 if is_total else len(numbers)
        if agreeing >= max(needed, 1 if label else 2):
            return True
    return False


def _filled(cells: Row) -> int:
    return len(cells) - cells.count("")


def _number(cell: str) -> float | None:
    plain = re.sub(r"\s|,(?=.*\.)|\.(?=.*,)", "", cell[:40]).replace(",", ".")
    return float(plain) if re.fullmatch(r"-?\d+\.?\d*", plain, re.ASCII) else None
