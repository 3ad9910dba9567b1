"""What the engine needs of a store of finished work, and how entries are named.

An entry is named by a hash of all that it depends on, so it is either right or absent.
"""

import functools
import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol

import numpy as np
import pyproj
import rasterio

from radioshed.data.tables import DATA_FOLDER
from radioshed.jit.compiled import source_hash
from radioshed.version import __version__

Arrays = dict[str, np.ndarray]


class Store(Protocol):
    def holds(self, key: str) -> bool:
        """Whether there is an entry; it may yet prove damaged."""

    def get(self, key: str, names: Iterable[str] | None = None) -> Arrays | None:
        """An entry's arrays, or those named; None if it is absent or damaged."""

    def put(self, key: str, arrays: Mapping[str, np.ndarray]) -> None: ...


def key_of(module: str, *parts: object) -> str:
    """The name of the work that the code of `module` does on these parts."""
    text = json.dumps([_environment(), source_hash(module), *parts], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:40]


def remembered(store: Store | None, key: str, compute: Callable[[], Any]) -> Any:
    """A small result that JSON can hold, computed unless the store has it."""
    if store and (entry := store.get(key, ["json"])):
        return json.loads(entry["json"].tobytes())
    text = json.dumps(compute())
    if store:
        store.put(key, {"json": np.frombuffer(text.encode(), np.uint8)})
    return json.loads(text)


@functools.cache
def _environment() -> list[str]:
    tables = sorted(
        path for path in DATA_FOLDER.glob("*") if path.suffix in (".csv", ".toml", ".tif")
    )
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in tables)).hexdigest()
    return [__version__, digest, pyproj.proj_version_str, rasterio.__gdal_version__]
