"""Where the table is among a file's rows: titles above it, its header, and notes in or below it."""

import re
from collections.abc import Callable, Sequence

from radioshed.errors import InputError
from radioshed.io.tables.limits import check_size
from radioshed.io.tables.table import TextTable, describe_numbers, squashed, words

Record = tuple[int, list[str]]  # a row's number in the file and its cells, not all empty
IsKnown = Callable[[str], bool]
HEADER_WITHIN_ROWS = 50
_UNIT = re.compile(
    r"[kmg]?hz|[km]?w|db[widm]?|dbkw|dbuvm|k?m(agl|a?m?sl)?|ft|deg(rees)?|[uμ]s|dms"
    r"|[кмг]?гц|к?вт|дб(вт|[мид])?|к?м|град"
)
_FEWEST_NUMBERED = 4
_TOTAL = re.compile(r"(grand|sub)?totals?|sum(me|a)?|celkem|isviso|итого|всего|разом")


def known_headers(cells: Sequence[str], is_known: IsKnown) -> int:
    return sum(is_known(cell) for cell in set(cells) if any(map(str.isalpha, cell[:20])))


def lay_out(name: str, records: list[Record], is_known: IsKnown) -> TextTable:
    if not records:
        raise InputError(f"{name}: is empty. Give a table with a row of headers.")
    at = _header_index(records[:HEADER_WITHIN_ROWS], is_known)
    given = records[at][1]
    headers = [re.sub(r"^(\d+)\.0$", r"\1", " ".join(header.split())) for header in given]
    body = records[at + 1 :]
    if body and _is_second_header(body[0][1], len(headers), is_known):
        for column, cell in enumerate(body.pop(0)[1][: len(headers)]):
            headers[column] = _completed(headers[column], cell, is_known)
    width = len(headers)
    check_size(name, len(body), width)
    table = TextTable(name, headers, [], [])
    notes = [number for number, _ in records[:at]]
    while width > 2 and len(body) > 1 and _is_footer(body[-1][1], body[0][1], width):
        notes.append(body.pop()[0])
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
            if any(cells[width:]):
                table.faults[len(table.rows)] = (
                    f"has {len(cells)} cells under {width} headers. "
                    "Put quotes around any cell that holds the separator."
                )
            cells = cells[:width] + [""] * (width - len(cells))
        table.rows.append(cells)
        table.row_numbers.append(number)
    if notes:
        listed = describe_numbers("row", sorted(notes))
        table.assumptions.append(f"{name}, {listed}: taken as titles or notes, not as data.")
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


def _is_footer(cells: Sequence[str], first_row: Sequence[str], width: int) -> bool:
    first = next(cell for cell in cells if cell)
    if _TOTAL.fullmatch(
        squashed(first)
    ):  # unless it is as full as a data row: "Suma" (total) is also a place name
        return _filled(cells) <= max(2, 0.7 * _filled(first_row))
    return _filled(cells) <= min(2, width / 3) and not _has_numbers(cells)


def _has_numbers(cells: Sequence[str]) -> bool:
    return any(re.fullmatch(r"[-+]?\d[\d.,]*( ?[^\W\d]{1,4})?", cell) for cell in cells)
