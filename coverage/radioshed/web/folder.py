"""The project's folder: what it offers, new scenarios in it, and uploaded files."""

import itertools
import os
import re
from collections.abc import Iterator
from pathlib import Path

import tomlkit

from radioshed.caches import atomic_file
from radioshed.data.tables import DATA_FOLDER
from radioshed.errors import InputError
from radioshed.scenario.example import init
from radioshed.stations.antennas.files import FORMATS
from radioshed.web.journal import data_folder
from radioshed.web.project import check_is_free

_SUFFIXES = {
    "antennas": {suffix for each in FORMATS for suffix in each.suffixes},
    "registers": {".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".ods", ".geojson", ".gpkg"},
    "terrain": {".tif", ".tiff", ".hgt", ".zip", ".asc", ".vrt", ".dt1", ".dt2", ".bil"},
}
_PLAIN_NAME = re.compile(r'[^\x00-\x1f/\\:*?"<>|.~][^\x00-\x1f/\\:*?"<>|]{0,119}')
_NAMES_OTHER_FILES = re.compile(rb"<\s*(VRTDataset|OGRVRT|GDAL_WM|GDALTileIndex)|gdal_streamed_alg")
_MOST_LISTED, _DEEPEST = 5000, 2


def sample() -> Path:
    """The user's own copy, which keeps what they have saved."""
    path = data_folder() / "sample" / "scenario.toml"
    return path if path.exists() else init(path.parent)


def scenario_path(folder: Path, name: str) -> Path:
    _check_name(name := name.strip())
    return folder / (name if name.endswith(".toml") else f"{name}.toml")


def free_path(wished: Path) -> Path:
    numbered = (wished.with_stem(f"{wished.stem}-{n}") for n in itertools.count(2))
    return next(path for path in itertools.chain([wished], numbered) if not os.path.lexists(path))


def new_scenario(path: Path, terrain: str) -> None:
    """One without stations."""
    check_is_free(path)
    document = tomlkit.parse((DATA_FOLDER / "templates" / "new.toml").read_text(encoding="utf-8"))
    document["name"], document["terrain"]["path"] = path.stem, terrain
    _write(path, document.as_string().encode())


def keep_upload(folder: Path, name: str, content: bytes) -> str:
    """Returns the name that it got. No file is replaced."""
    _check_name(name)
    if Path(name).suffix.lower() not in (known := _SUFFIXES["antennas"] | _SUFFIXES["registers"]):
        raise InputError(
            f"{name}: the planner takes registers and antennas that end in "
            f"{', '.join(sorted(known))}. Copy any other file into {folder}."
        )
    if _NAMES_OTHER_FILES.search(content):
        raise InputError(f"{name}: only refers to other files. Send the file with the data.")
    path = folder / name
    if not (path.is_file() and path.read_bytes() == content):
        _write(path := free_path(path), content)
    return path.name


def listing(folder: Path) -> dict[str, list[str]]:
    """Relative names, by what their endings suggest. Folders with rasters count as terrain."""
    paths = sorted(itertools.islice(_files(folder), _MOST_LISTED))
    found = {
        kind: [path.as_posix() for path in paths if path.suffix.lower() in suffixes]
        for kind, suffixes in _SUFFIXES.items()
    }
    inner = {name.rpartition("/")[0] or name for name in found["terrain"]}
    scenarios = [path.name for path in paths if path.suffix == ".toml" and len(path.parts) == 1]
    every = [path.as_posix() for path in paths]
    return found | {"terrain": sorted(inner), "scenarios": scenarios, "all": every}


def _files(folder: Path) -> Iterator[Path]:
    """Without hidden ones and results."""
    for parent, folders, names in os.walk(folder):
        inner = Path(parent).relative_to(folder)
        is_result = bool(inner.parts) and "summary.json" in names
        is_last = is_result or len(inner.parts) == _DEEPEST
        folders[:] = [] if is_last else [name for name in folders if not name.startswith(".")]
        yield from (inner / name for name in names if not (is_result or name.startswith(".")))


def _check_name(name: str) -> None:
    if not _PLAIN_NAME.fullmatch(name):
        raise InputError(f"{name!r:.80} is not a plain file name. Give one without folders.")


def _write(path: Path, content: bytes) -> None:
    try:
        with atomic_file(path) as file:
            file.write(content)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Work in a folder that you can write to."
        ) from None
