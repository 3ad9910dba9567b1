"""Whether a file is a result of ours, and so may be replaced.

Each result has a record of its checksum in a hidden folder beside it. A result without a record
(release 0.1 wrote none) may have been edited, so it is renamed and not deleted.
"""

import hashlib
import json
import logging
import os
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from enum import Enum, auto
from itertools import count
from pathlib import Path
from uuid import uuid4

from defusedxml import ElementTree

from radioshed.errors import InputError

RECORDS = ".radioshed-checksums"
_PLOT_PAGE = rb"(?s)(?=.*Matplotlib).*"
# What the single files of release 0.1 look like. Its plots are known by their two sizes.
_UNRECORDED_RESULTS = {
    ".csv": rb".*,field_strength_dbuvm,best_server,(.*,)?not_computed\b",
    ".html": rb"(?s)<!doctype html>.*<footer>Made with radioshed ",
    ".toml": rb"# A calibration by `radioshed calibrate`",
    ".png": rb"(?s).{12}IHDR\0\0\x04[\x4c\xba]\0\0\x02\x68.{,99}Matplotlib",
    ".svg": _PLOT_PAGE + rb'width="(720|792)pt" height="403.2pt"',
    ".pdf": _PLOT_PAGE + rb"/MediaBox \[ 0 0 (720|792) 403.2 \]",
}
_MOST_BYTES_EXAMINED = 32 * 2**20


class State(Enum):
    """What is found under a name."""

    ABSENT = auto()
    UNCHANGED = auto()
    EDITED = auto()  # or replaced by another file
    UNRECORDED = auto()  # no record of this command


def state_of(path: Path, command: str) -> State:
    if not os.path.lexists(path):
        return State.ABSENT
    record = _read_record(path)
    if record.get("command") != command:
        return State.UNRECORDED
    if not is_plain_file(path):
        return State.EDITED
    if record.get("sha256") == checksum(path):
        return State.UNCHANGED
    content = _content_checksum(path)
    return State.UNCHANGED if content and content == record.get("content") else State.EDITED


def is_plain_file(path: Path) -> bool:
    return path.is_file() and not path.is_symlink()


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def record_path(path: Path) -> Path:
    return path.parent / RECORDS / path.name


def write_record(path: Path, command: str) -> None:
    record = {"command": command, "sha256": checksum(path), "content": _content_checksum(path)}
    record_path(path).parent.mkdir(exist_ok=True)
    record_path(path).write_text(json.dumps(record), encoding="utf-8")


def _read_record(path: Path) -> dict[str, str]:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads(record_path(path).read_bytes()))
    return {}


def _content_checksum(path: Path) -> str | None:
    """The checksum of our part of a file that a GIS adds to; None for any other file."""
    if path.suffix == ".gpkg":
        from radioshed.io.gpkg_merging import own_layers_checksum

        return own_layers_checksum(path)
    if path.name.endswith(".aux.xml"):
        with suppress(ElementTree.ParseError, ValueError):
            return hashlib.sha256(repr(_without_statistics(path)).encode()).hexdigest()
    return None


def _without_statistics(sidecar: Path) -> list[tuple[str, str]]:
    """The entries of a raster's sidecar, but for those that GDAL adds when a GIS shows it."""
    root = ElementTree.fromstring(sidecar.read_bytes())
    added = root.findall(".//Histograms//*") + root.findall("*/Description")
    added += root.findall("Metadata[@domain='IMAGE_STRUCTURE']/*")
    added += [each for each in root.iter("MDI") if each.get("key", "").startswith("STATISTICS_")]
    entries = ((each, (each.text or "").strip()) for each in root.iter() if each not in added)
    return [(each.tag, text) for each, text in entries if text or "c1" in each.attrib]


def rename_to_keep(paths: Collection[Path]) -> None:
    """Rename `a.shp` to `a.kept-1.shp`, all with one number, and tell the user."""
    for number in count(1):
        renamed = {path: _kept_name(path, number) for path in paths}
        if not any(map(os.path.lexists, renamed.values())):
            break
    for path, kept in renamed.items():
        path.rename(kept)
    if renamed:
        logging.getLogger("radioshed").warning(
            f"{kept.parent}: files that may hold your own work were renamed, not replaced. "
            f"Delete them if you do not need them: {', '.join(p.name for p in renamed.values())}"
        )


def _kept_name(path: Path, number: int) -> Path:
    endings = re.search(r"(\.tif)?(\.aux)?(\.[^.]*)?$", path.name)
    at = endings.start() if endings else len(path.name)
    return path.with_name(f"{path.name[:at]}.kept-{number}{path.name[at:]}")


def edited_error(folder: Path, names: Collection[str], cure: str) -> InputError:
    return InputError(
        f"{folder}: {', '.join(names)} would be overwritten, but was changed after radioshed "
        f"wrote it. Move or delete it, or {cure}."
    )


def check_records_folder(folder: Path) -> None:
    records = folder / RECORDS
    if os.path.lexists(records) and not records.is_dir():
        raise InputError(f"{records}: is not a folder, and radioshed needs its name. Move it away.")


def check_replaceable(path: Path, command: str) -> State:
    """Raise `InputError` unless the name is free, or holds an earlier result of this command."""
    try:
        check_records_folder(path.parent)
        state = state_of(path, command)
        is_foreign = state is State.UNRECORDED and not _resembles_a_result(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Name another file.") from None
    if state is State.EDITED:
        raise edited_error(path.parent, [path.name], "name another file")
    if is_foreign:
        raise InputError(
            f"{path}: would be overwritten, but is not an earlier result of this command. "
            "Move it away, or name another file."
        )
    return state


def _resembles_a_result(path: Path) -> bool:
    pattern = _UNRECORDED_RESULTS.get(path.suffix.lower())
    if not (pattern and is_plain_file(path)) or _read_record(path):
        return False
    with path.open("rb") as file:
        return bool(re.match(pattern, file.read(_MOST_BYTES_EXAMINED)))


@contextmanager
def replacing(path: Path, command: str) -> Iterator[Path]:
    """Yield a temporary name to write to; the finished file then takes the place of `path`.

    Call `check_replaceable` before the long work. Both raise `InputError`.
    """
    draft = path.with_name(f".{uuid4().hex}{path.suffix}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        state = check_replaceable(path, command)
        if state is State.UNRECORDED and checksum(path) != checksum(draft):
            rename_to_keep([path])
        draft.replace(path)
        write_record(path, command)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Check the path.") from None
    finally:
        with suppress(OSError):
            draft.unlink()
