"""Where the table is among a file's rows: titles above it, its header, and notes in or below it."""

import math
import re
from collections.abc import Callable, Sequence
from itertools import pairwise

from radioshed.errors import InputError
from radioshed.io.tables.limits import check_size
from radioshed.io.tables.table import UNNAMED, TextTable, describe_numbers, squashed, words
from radioshed.io.tables.totals import is_label, is_summary

Record = tuple[int, list[str]]  # a row's number in the file and its cells, not all empty
IsKnown = Callable[[str], bool]
HEADER_WITHIN_ROWS = 50
_UNIT = re.compile(
    r"[kmg]?hz|[km]?w|db[widm]?|dbkw|dbuvm|k?m(agl|a?m?sl)?|ft|deg(rees)?|[uμ]s|dms"
    r"|[кмг]?гц|к?вт|дб(вт|[мид])?|к?м|град"
)
_FEWEST_NUMBERED = 4
_ROWS_COMPARED = 6
_NUMBER_LIKE = re.compile(r"[-+\u2212NSEW]? ?[.,]?\d")
_MAY_BE_A_LABEL = re.compile(r"(?i)tot|sum|celk|ergeb|viso|razem|gesamt|итог|всего")


def known_headers(cells: Sequence[str], is_known: IsKnown) -> int:
    return sum(is_known(cell) for cell in set(cells) if any(map(str.isalpha, cell[:20])))


def lay_out(
    name: str,
    records: list[Record],
    is_known: IsKnown,
    has_header: bool | None = None,
    needs_every_cell: bool = False,
) -> TextTable:
    """The table among the records. Without `has_header`, the first rows decide if there is one."""
    if not records:
        raise InputError(f"{name}: is empty. Give a table with a row of headers.")
    top = records[:HEADER_WITHIN_ROWS]
    at = _header_index(top, is_known)
    table, given = TextTable(name, [], [], []), records[at][1]
    if has_header is False or (has_header is None and _is_data(at, top)):
        at, given = (
            next((at for at, (_, c) in enumerate(top) if len(_number_columns(c)) > 1), 0),
            [],
        )
        body = records[at:]
        table.headers = [f"{UNNAMED} {n + 1}" for n in range(max(len(c) for _, c in top[at:]))]
        table.assumptions.append(f"{name}: has no header, so row {body[0][0]} is read as data.")
    else:
        table.headers = [re.sub(r"^(\d+)\.0$", r"\1", " ".join(cell.split())) for cell in given]
        body = records[at + 1 :]
        if body and _is_second_header(body[0][1], len(given), is_known):
            for column, cell in enumerate(body.pop(0)[1][: len(given)]):
                table.headers[column] = _completed(table.headers[column], cell, is_known)
    width, group_start = len(table.headers), 0
    check_size(name, len(body), width)
    notes = [number for number, _ in records[:at]]
    while width > 2 and len(body) > 1 and _is_footer(body[-1][1], width):
        notes.append(body.pop()[0])
    last_numbers = {number for number, _ in body[-3:]}
    for number, cells in body:
        is_rule = not cells[0].strip("-=") and not "".join(cells).strip("-=")
        is_comment = cells[0].startswith("#") and not _has_numbers(cells)
        if (
            cells == given
            or is_rule
            or is_comment
            or (not table.rows and _is_column_numbering(cells))
        ):
            notes.append(number)
            continue
        if len(cells) != width:
            if needs_every_cell and len(cells) < width:
                table.faults[len(table.rows)] = (
                    f"has {len(cells)} cells under {width} headers. Write - in each empty cell."
                )
            elif any(cells[width:]):
                table.faults[len(table.rows)] = (
                    f"has {len(cells)} cells under {width} headers. "
                    "Put quotes around any cell that holds the separator."
                )
            cells = cells[:width] + [""] * (width - len(cells))
        may_sum_up = number in last_numbers or (
            _MAY_BE_A_LABEL.search(cells[0]) and is_label(cells[0])
        )
        if may_sum_up and is_summary(cells, table.rows, group_start):
            table.faults.pop(group_start := len(table.rows), None)
            notes.append(number)
            continue
        table.rows.append(cells)
        table.row_numbers.append(number)
    if notes:
        listed = describe_numbers("row", sorted(notes))
        table.assumptions.append(f"{name}, {listed}: left out as titles, notes or totals.")
    return table


def _filled(cells: Sequence[str]) -> int:
    return len(cells) - cells.count("")


def _header_index(records: Sequence[Record], is_known: IsKnown) -> int:
    """The first row with the most known names, or else the first that is about as full as any."""
    fullest = max(_filled(cells) for _, cells in records)
    scores = [known_headers(cells, is_known) for _, cells in records]
    if max(scores) > 1:
        return scores.index(max(scores))
    return next(at for at, (_, cells) in enumerate(records) if _filled(cells) > 0.6 * fullest)


def _is_data(at: int, records: Sequence[Record]) -> bool:
    """Whether a row has more numbers than it has words above other rows' numbers."""
    cells = records[at][1]
    numbers = _number_columns(cells)
    below = [_number_columns(other) for _, other in records[at + 1 : at + _ROWS_COMPARED]]
    words_above = {c for each in below for c in each - numbers if c < len(cells) and cells[c]}
    return len(numbers - _numbered_run(cells)) > max(len(words_above), 1)


def _number_columns(cells: Sequence[str]) -> set[int]:
    return {column for column, cell in enumerate(cells) if _NUMBER_LIKE.match(cell)}


def _numbered_run(cells: Sequence[str]) -> set[int]:
    """Columns headed by evenly rising numbers, such as azimuths."""
    found = (re.match(r"\D?(\d{1,4})(?!\d|[.,]\d*[1-9])", cell) for cell in cells)
    numbers = [int(each[1]) if each else math.nan for each in found]
    run: set[int] = set()
    for first in range(len(cells) - _FEWEST_NUMBERED + 1):
        steps = {b - a for a, b in pairwise(numbers[first : first + _FEWEST_NUMBERED])}
        if len(steps) == 1 and steps.pop() > 0:
            run.update(range(first, first + _FEWEST_NUMBERED))
    return run


def _is_second_header(cells: Sequence[str], width: int, is_known: IsKnown) -> bool:
    """A row of units, of the parts of an angle, or of the names under a merged header."""
    if any(cells[width:]) or any(map(str.isdigit, "".join(cells))):
        return False
    has_units = any(cell == "°" or _UNIT.fullmatch(squashed(cell)) for cell in cells)
    return has_units or known_headers(cells, is_known) > 1


def _completed(header: str, below: str, is_known: IsKnown) -> str:
    if _UNIT.fullmatch(unit := squashed(below)):
        return header if unit in words(header) else f"{header} ({below.strip('()[]')})".lstrip()
    if unit and is_known(f"{header} {below}") and unit != squashed(header):
        return f"{header} {below}".strip()
    return below if not header or (unit and is_known(below) and not is_known(header)) else header


def _is_column_numbering(cells: Sequence[str]) -> bool:
    """Official forms number their columns in a row under the header."""
    numbers = [cell for cell in cells if cell]
    is_wide = len(numbers) >= _FEWEST_NUMBERED
    return is_wide and all(cell == str(count) for count, cell in enumerate(numbers, start=1))


def _is_footer(cells: Sequence[str], width: int) -> bool:
    return _filled(cells) <= min(2, width / 3) and not _has_numbers(cells)


def _has_numbers(cells: Sequence[str]) -> bool:
    return any(re.fullmatch(r"[-+]?\d[\d.,]*( ?[^\W\d]{1,4})?", cell) for cell in cells)
