"""Text with commas, semicolons, tabs or bars between its cells."""

import csv
import io
import itertools
import re
import sys
from collections import Counter
from collections.abc import Iterator

from radioshed.errors import InputError
from radioshed.io.tables.layout import HEADER_WITHIN_ROWS, IsKnown, Record, known_headers
from radioshed.io.tables.limits import check_size

_SEPARATORS = "\t;|,"  # a tie goes to the first, since commas are also decimal marks
_SAMPLE_CHARACTERS = 200_000
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060]")
_KEPT_AS_TEXT = re.compile(
    r"""^="(.*)"$|^'(?=[-=+@\d])"""
)  # the line that tells spreadsheets the separator


def delimited_records(text: str, name: str, is_known: IsKnown) -> list[Record]:
    text = _INVISIBLE.sub("", text)
    if hint := re.match(r'"?sep=([\t;|,:])"?[;,]*(?=\n)', text):
        separator, text = hint[1], text[hint.end() :]
    else:
        sample = text[:_SAMPLE_CHARACTERS]
        separator = max(_SEPARATORS, key=lambda mark: _separator_score(sample, mark, is_known))
    lines = text.count("\n") or 1
    check_size(name, lines - 1, text.count(separator) // lines)  # before the slow work
    records: list[Record] = []
    widest = 0
    is_guarded = '="' in text or re.search(r"'[-=+@\d]", text)
    for number, cells in _records(text, separator, name):
        widest = max(widest, len(cells))
        check_size(name, len(records), widest)
        if is_guarded:
            cells = [_KEPT_AS_TEXT.sub(r"\1", c) if c[:1] in "='" else c for c in cells]
        records.append((number, cells))
    return records


def _records(text: str, separator: str, name: str) -> Iterator[Record]:
    # An unclosed quote would silently absorb all later rows. This extra last line detects that.
    end = "\x1a"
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
