"""Writing CSV that spreadsheets open correctly."""

import csv
import io
import math
import numbers
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from radioshed.caches import atomic_file
from radioshed.errors import InputError

_FORMULA_START = re.compile(r"\s*[-=+@\uff1d\uff0b\uff0d\uff20]|[\t\r]")
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)


def write_csv(
    path: str | os.PathLike[str], headers: Sequence[str], rows: Iterable[Iterable[object]]
) -> None:
    """Write UTF-8 CSV atomically. None and NaN become empty cells.

    Text that would start a formula gets an apostrophe, which `read_table` takes off again.
    A table that is not all ASCII gets a byte-order mark, without which Excel garbles it.
    """
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, headers))
    writer.writerows(map(_cell, row) for row in rows)
    content = text.getvalue()
    try:
        with atomic_file(Path(path)) as file:
            file.write(content.encode("ascii" if content.isascii() else "utf-8-sig", "replace"))
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Name another file."
        ) from None


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, numbers.Real):
        return "" if math.isnan(value) else str(value)
    text = "" if value is None else str(value)
    return f"'{text}" if _FORMULA_START.match(text) and not _NUMBER.fullmatch(text) else text
