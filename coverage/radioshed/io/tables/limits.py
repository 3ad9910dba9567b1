"""How large a table may be, and the refusal of one that is larger."""

import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from radioshed.errors import InputError

MOST_BYTES = 256 * 2**20
MOST_UNPACKED_BYTES = 1024 * 2**20
MOST_ROWS = 2_000_000
MOST_COLUMNS = 4096
MOST_CELLS = 50_000_000
_CHUNK_BYTES = 2**22
_OVERLAP_BYTES = 256
_DAMAGED_ARCHIVE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def read_bytes(path: Path, most_bytes: int | None = None) -> bytes:
    """A user's whole file. The limit is a table's, unless another is given."""
    most_bytes = most_bytes or MOST_BYTES
    try:
        with path.open("rb") as file:
            is_large = path.stat().st_size > most_bytes
            content = b"" if is_large else file.read(most_bytes + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{path}: cannot be read ({cause}). Check the path.") from None
    if is_large or len(content) > most_bytes:
        raise InputError(
            f"{path}: larger than the limit of {most_bytes >> 20} MB. Check that it is the right "
            "file, or split it."
        )
    return content


def check_size(name: str, rows: int, columns: int) -> None:
    for what, count, most in (
        ("rows", rows, MOST_ROWS),
        ("columns", columns, MOST_COLUMNS),
        ("cells", rows * columns, MOST_CELLS),
    ):
        if count > most:
            raise InputError(
                f"{name}: has more than the limit of {most:,} {what}. "
                "Delete stray and unneeded cells, or split the table."
            )


def check_no_entities(name: str, content: bytes) -> None:
    if any("<!ENTITY".encode(code) in content for code in ("ascii", "utf-16-le")):
        raise InputError(f"{name}: declares XML entities, which are not read. Export it again.")


def unpacked_chunks(path: Path) -> Iterator[tuple[str, bytes]]:
    """Each member of a zip archive in overlapping pieces, if the archive is within the limits."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(
                    f"{path}: unpacks to more than the limit of {MOST_UNPACKED_BYTES >> 20} MB. "
                    "Save the table alone, as CSV."
                )
            for member in archive.infolist():
                with archive.open(member) as file:
                    chunk = b""
                    while more := file.read(_CHUNK_BYTES):
                        chunk = chunk[-_OVERLAP_BYTES:] + more
                        check_no_entities(str(path), chunk)
                        yield member.filename, chunk
    except InputError:
        raise
    except _DAMAGED_ARCHIVE as error:
        raise InputError(f"{path}: a damaged archive ({error}). Save it again.") from None
