"""Files of cases for `radioshed loss`."""

import gzip
import io
import json
import shutil
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from radioshed.errors import InputError
from radioshed.io.tables.text import encoding_of
from radioshed.models.cases.records import Case, valid_json
from radioshed.models.cases.sg3_cases import sg3_cases
from radioshed.models.cases.sg3_files import is_sg3, read_sg3
from radioshed.models.cases.solver import case_solver

_LONGEST_LINE = _LARGEST_SG3_FILE = 64 * 2**20
_START_BYTES = 2**16
_FORMATS = "Give one JSON object a line, in UTF-8, or a profile file of ITU-R Study Group 3."


def solve_file(model: str, path: str, settings: Case | None = None) -> list[dict[str, Any]]:
    """A result for every case, or else an `InputError` that names the first bad one.

    `settings` add to the inputs of every case, or replace them. A result that is not a finite
    number is None.
    """
    solve, results = case_solver(model, settings), []
    for line, record, additions in _cases(path, model, settings or {}):
        try:
            result = solve(record)
        except InputError as error:
            faults = (fault.removeprefix(f"{model}: ") for fault in str(error).splitlines())
            place = f"{path}, line {line}{' with --set' if settings else ''}"
            raise InputError("\n".join(f"{place}: {fault}" for fault in faults)) from None
        for key, value in additions.items():
            result[key] = value + result.get(key, []) if isinstance(value, list) else value
        results.append(valid_json(result))
    if not results:
        raise InputError(f"{path}: holds no case. {_FORMATS}")
    return results


def _cases(path: str, model: str, settings: Case) -> Iterator[tuple[int, Case, dict[str, Any]]]:
    try:
        with _opened(path) as raw:
            if is_sg3(_start(raw, _START_BYTES)):
                file = read_sg3(raw.read(_LARGEST_SG3_FILE), path)
                yield from sg3_cases(file, path, model, settings)
            else:
                yield from ((line, record, {}) for line, record in _json_lines(raw, path))
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({cause}). Check the file.") from None


@contextmanager
def _opened(path: str) -> Iterator[BinaryIO]:
    """The file unpacked, and able to go back to its start, which a pipe is not."""
    with ExitStack() as stack:
        raw: Any = sys.stdin.buffer if path == "-" else stack.enter_context(Path(path).open("rb"))
        if path == "-" or not raw.seekable():
            pipe, raw = raw, stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(pipe, raw)
            raw.seek(0)
        if _start(raw, 2) == b"\x1f\x8b":
            raw = stack.enter_context(gzip.GzipFile(fileobj=raw, mode="rb"))
        yield raw


def _start(raw: BinaryIO, size: int) -> bytes:
    start = raw.read(size)
    raw.seek(0)
    return start


def _json_lines(raw: BinaryIO, path: str) -> Iterator[tuple[int, Case]]:
    encoding = encoding_of(_start(raw, _START_BYTES), path)
    number = 0
    try:
        with io.TextIOWrapper(raw, encoding) as text:
            while line := text.readline(_LONGEST_LINE):
                number += 1
                if line.strip():
                    if not isinstance(record := json.loads(line), dict):
                        raise ValueError("it is a list or a single value")
                    yield number, record
    except (ValueError, RecursionError) as error:
        cause = getattr(error, "msg", error)
        raise InputError(
            f"{path}, line {max(number, 1)}: not a JSON object ({cause}). {_FORMATS}"
        ) from None
