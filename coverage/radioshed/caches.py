"""What is kept between runs, in the user's cache folder."""

import atexit
import functools
import hashlib
import logging
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO
from uuid import uuid4

import platformdirs

from radioshed.errors import InputError

_WORTH_REMEMBERING_BYTES = 256 * 1024


@functools.cache
def cache_folder() -> Path:
    """`RADIOSHED_CACHE`, else the user's cache folder, else one that goes with the process."""
    folder = Path(os.environ.get("RADIOSHED_CACHE") or platformdirs.user_cache_path("radioshed"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        logging.getLogger("radioshed").warning(
            f"{folder}: cannot be written ({error.strerror}), so every run compiles and fetches "
            "anew. Name another folder in RADIOSHED_CACHE."
        )
        # Not a shared, guessable name: cached machine code is trusted when it is loaded.
        folder = Path(tempfile.mkdtemp(prefix="radioshed-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


@contextmanager
def atomic_file(path: Path, draft: Path | None = None) -> Iterator[BinaryIO]:
    """A file that appears under its name whole, or not at all.

    Until then it is written beside its place, or under a name that starts as `draft` does.
    """
    partial = Path(f"{draft or path}.{uuid4().hex}.partial")
    for folder in {path.parent, partial.parent}:
        folder.mkdir(parents=True, exist_ok=True)
    try:
        with partial.open("wb") as file:
            yield file
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def file_hash(path: str | Path) -> str:
    """The SHA-256 of a file's content, remembered by its path, size and times."""
    try:
        status = Path(path).stat()
        return _hash(str(path), status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None


def check_digest(path: str, found: str, expected: str) -> None:
    """Or what comes of a file's new content would be stored under the name of its old."""
    if found != expected:
        raise InputError(
            f"{path} has changed since the run began, or differs on this worker. "
            "Run again once it is in place."
        )


@functools.lru_cache(maxsize=65_536)
def _hash(path: str, size: int, *times_ns: int) -> str:
    identity = hashlib.sha256(repr((path, size, times_ns)).encode()).hexdigest()
    memory = cache_folder() / "hashes" / identity[:2] / identity
    with suppress(OSError, UnicodeDecodeError):
        if len(remembered := memory.read_text(encoding="ascii")) == 64:
            return remembered
    with Path(path).open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    if size >= _WORTH_REMEMBERING_BYTES:
        with suppress(OSError), atomic_file(memory) as note:
            note.write(digest.encode())
    return digest
