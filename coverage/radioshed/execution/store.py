"""The two forms of the store of finished work: on disk, and in memory."""

import os
import threading
import zipfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import cachetools
import numpy as np

from radioshed.caches import atomic_file
from radioshed.engine.store import Arrays

RUNS = ".runs"  # the folder for what belongs to the runs that use the store
_RECENT_BYTES = 256 * 2**20


@dataclass(frozen=True)
class DiskStore:
    """An entry appears by an atomic rename and carries checksums, so it survives any crash."""

    folder: Path
    run: str = "unheld"  # see `store_keeping.held_store`

    def run_file(self, ending: str) -> Path:
        return self.folder / RUNS / f"{self.run}.{ending}"

    def holds(self, key: str) -> bool:
        return self._path(key).exists()

    def get(self, key: str, names: Iterable[str] | None = None) -> Arrays | None:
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


def _size_bytes(entry: Arrays) -> int:
    return 1000 + sum(values.nbytes for values in entry.values())


_recent: cachetools.Cache = cachetools.LRUCache(_RECENT_BYTES, _size_bytes)
_recent_lock = threading.Lock()


class MemoryStore:
    """Holds every entry that one job touches. Later jobs of the process find the recent ones."""

    def __init__(self) -> None:
        self._entries: dict[str, Arrays] = {}

    def __reduce__(self) -> tuple[type, tuple]:
        """Another process gets an empty one, and not a copy."""
        return MemoryStore, ()

    def holds(self, key: str) -> bool:
        return self.get(key, ()) is not None

    def get(self, key: str, names: Iterable[str] | None = None) -> Arrays | None:
        if (entry := self._entries.get(key)) is None:
            with _recent_lock:
                if (entry := _recent.get(key)) is None:
                    return None
            self._entries[key] = entry
        return dict(entry) if names is None else {name: entry[name] for name in names}

    def put(self, key: str, arrays: Mapping[str, np.ndarray]) -> None:
        self._entries[key] = entry = dict(arrays)
        with _recent_lock, suppress(ValueError):  # it is larger than the whole cache
            _recent[key] = entry
