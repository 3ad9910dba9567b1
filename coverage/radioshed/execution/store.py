"""The store of finished work.

An entry is named by a hash of all that it depends on, appears by an atomic rename, and carries
checksums. So it is either right or absent, whatever was killed or changed meanwhile.
"""

import functools
import hashlib
import json
import os
import zipfile
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import rasterio

from radioshed.caches import atomic_file
from radioshed.data.tables import DATA_FOLDER
from radioshed.jit.compiled import source_hash
from radioshed.version import __version__

Arrays = dict[str, np.ndarray]
RUNS = ".runs"  # the folder for what belongs to the runs that use the store


def key_of(module: str, *parts: object) -> str:
    """The name of the work that the code of `module` does on these parts."""
    text = json.dumps([_environment(), source_hash(module), *parts], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:40]


@functools.cache
def _environment() -> list[str]:
    tables = sorted(path for path in DATA_FOLDER.glob("*") if path.suffix in (".csv", ".toml"))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in tables)).hexdigest()
    return [__version__, digest, pyproj.proj_version_str, rasterio.__gdal_version__]


@dataclass(frozen=True)
class Store:
    folder: Path
    run: str = "unheld"  # see `store_keeping.held_store`

    def run_file(self, ending: str) -> Path:
        return self.folder / RUNS / f"{self.run}.{ending}"

    def holds(self, key: str) -> bool:
        """Whether there is an entry; it may yet prove damaged."""
        return self._path(key).exists()

    def get(self, key: str, names: Iterable[str] | None = None) -> Arrays | None:
        """An entry's arrays, or those named; None if it is absent or damaged."""
        try:
            with zipfile.ZipFile(self._path(key)) as archive:
                found = {}
                for name in archive.namelist() if names is None else names:
                    with archive.open(name) as member:
                        found[name] = np.lib.format.read_array(member, allow_pickle=False)
                        if member.read(1):  # reaching the end checks the checksum
                            return None
            with suppress(OSError):
                os.utime(self._path(key))  # cleaning goes by the time of last use
            return found
        except Exception:  # damaged bytes can raise almost anything
            return None

    def put(self, key: str, arrays: Mapping[str, np.ndarray]) -> None:
        draft = self.folder / RUNS / self.run
        with atomic_file(self._path(key), draft) as file, zipfile.ZipFile(file, "w") as archive:
            for name, values in arrays.items():
                with archive.open(name, "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, values, allow_pickle=False)

    def _path(self, key: str) -> Path:
        return self.folder / key[:2] / f"{key}.zip"


def remembered(store: Store | None, key: str, compute: Callable[[], Any]) -> Any:
    """A small result that JSON can hold, computed unless the store has it."""
    if store and (entry := store.get(key, ["json"])):
        return json.loads(entry["json"].tobytes())
    text = json.dumps(compute())
    if store:
        store.put(key, {"json": np.frombuffer(text.encode(), np.uint8)})
    return json.loads(text)
