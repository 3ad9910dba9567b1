"""Text with a separator between its cells."""

import csv
import functools
import io
import itertools
import re
import sys
from collections import Counter
from collections.abc import Iterator

from radioshed.errors import InputError
from radioshed.io.tables.layout import HEADER_WITHIN_ROWS, IsKnown, Record, known_headers, lay_out
from radioshed.io.tables.limits import check_size
from radioshed.io.tables.table import TextTable

_SEPARATORS = "\t;|,"  # a tie goes to the first, since commas are also decimal marks
_RARE_SEPARATORS = (":", "  ", " ")  # two spaces stand for two or more
_ROWS_PER_CHECK = 1000
_SAMPLE_CHARACTERS = 200_000
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060]")
_KEPT_AS_TEXT = re.compile(r"""^="(.*)"$|^'(?=[-=+@\d])""")  # so that a spreadsheet keeps it


def read_delimited(
    text: str, name: str, is_known: IsKnown, separator: str | None, has_header: bool | None
) -> TextTable:
    records, mark = _split(text, name, is_known, separator)
    return lay_out(name, records, is_known, has_header, needs_every_cell=mark.startswith(" "))


def delimited_records(text: str, name: str, is_known: IsKnown) -> list[Record]:
    """The rows alone, for a file that is not one table."""
    return _split(text, name, is_known, None)[0]


def _split(
    text: str, name: str, is_known: IsKnown, separator: str | None
) -> tuple[list[Record], str]:
    text = _INVISIBLE.sub("", text)
    if hint := re.match(r'"?sep=([\t;|,:])"?[;,]*(?=\n)', text):  # a line for spreadsheets
        separator, text = separator or hint[1], text[hint.end() :]
    mark = _checked(separator, name) if separator else _separator_of(text, is_known)
    return _all_records(text, mark, name), mark


def _checked(separator: str, name: str) -> str:
    mark = {"tab": "\t", "\\t": "\t", "space": " "}.get(separator.lower(), separator)
    if len(mark) != 1 or mark in '"\n\r' or mark.isalnum():
        raise InputError(
            f'{name}: separator = {separator!r:.20}, but it must be one mark such as ";", or '
            '"tab" or "space".'
        )
    return mark


def _separator_of(text: str, is_known: IsKnown) -> str:
    """Colons and spaces also stand inside cells, so they count only if the usual marks fail."""
    score = functools.cache(
        lambda mark: _separator_score(text[:_SAMPLE_CHARACTERS], mark, is_known)
    )
    usual = max(_SEPARATORS, key=score)
    first_line = text[:_SAMPLE_CHARACTERS].strip().partition("\n")[0]
    if score(usual)[0] > 1 or is_known(first_line):  # one column may hold "49.4 13.5"
        return usual
    rare = max(_RARE_SEPARATORS, key=score)
    return rare if score(rare)[0] > 2 or score(rare)[1] > 2 * score(usual)[1] else usual


def _all_records(text: str, separator: str, name: str) -> list[Record]:
    lines = text.count("\n") or 1
    check_size(
        name, lines - 1, 0 if " " in separator else text.count(separator) // lines
    )  # before the slow work
    records: list[Record] = []
    widest = 0
    is_guarded = '="' in text or re.search(r"'[-=+@\d]", text)
    for number, cells in _records(text, separator, name):
        if len(cells) > widest or len(records) % _ROWS_PER_CHECK == 0:
            widest = max(widest, len(cells))
            check_size(name, len(records), widest)
        if is_guarded:
            cells = [_KEPT_AS_TEXT.sub(r"\1", c) if c[:1] in "='" else c for c in cells]
        records.append((number, cells))
    return records


def _records(text: str, separator: str, name: str) -> Iterator[Record]:
    # An unclosed quote would silently absorb all later rows. This extra last line detects that.
    end = "\x1a"
    if " " in separator:
        text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text)
    if separator == "  ":
        text, separator = re.sub(r"  +", "\t", text), "\t"
    lines = itertools.chain(io.StringIO(text), [end])
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for raw in reader:
            if raw == [end]:
                return
            spans_rows = reader.line_num > number and any(
                cell.endswith(end) or ("\n" in cell and cell.count(separator) >= len(raw) - 1 > 2)
                for cell in raw
            )
            if spans_rows:
                raise csv.Error("a quote is not closed")
            cells = list(map(sys.intern, map(str.strip, raw)))
            if any(cells):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, row {number}: {error}. Check the quotes in it.") from None


def _separator_score(sample: str, separator: str, is_known: IsKnown) -> tuple[int, int]:
    """How many known headers a separator gives, and how many rows of one width."""
    rows = []
    try:
        for _, cells in itertools.islice(_records(sample, separator, ""), HEADER_WITHIN_ROWS):
            rows.append(cells)
    except InputError:  # the sample may end inside a cell
        pass
    rows = [cells for cells in rows if len(cells) > 1]
    known = max((known_headers(cells[:500], is_known) for cells in rows), default=0)
    return known, max(Counter(map(len, rows)).values(), default=0)
