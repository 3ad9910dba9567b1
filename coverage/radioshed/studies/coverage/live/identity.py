"""Keys that are equal only for values that give equal results."""

import dataclasses
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel

from radioshed.engine.losses.stored import StoredSectors

_PLAIN = (str, int, float, bytes, type(None), np.generic)


class Identities:
    """It walks every field, so a new one is never missed. A value of an unknown kind equals none.

    The values that it has seen must not change while it is in use.
    """

    def __init__(self) -> None:
        self._known: dict[int, tuple[Any, Hashable]] = {}  # with the value, which keeps its id

    def of(self, value: Any) -> Hashable:
        if isinstance(value, _PLAIN):
            return value if value == value else "nan"
        if id(value) not in self._known:
            self._known[id(value)] = value, self._walk(value)
        return self._known[id(value)][1]

    def _walk(self, value: Any) -> Any:
        if isinstance(value, StoredSectors):
            return tuple(value.keys)
        if isinstance(digest := getattr(value, "digest", None), str):
            return digest
        if isinstance(value, np.ndarray):
            return value.shape, value.dtype, value.tobytes()
        if isinstance(value, frozenset):
            return value
        if isinstance(value, tuple | list):
            return tuple(map(self.of, value))
        if isinstance(value, Mapping):
            return tuple((self.of(key), self.of(each)) for key, each in value.items())
        if isinstance(value, BaseModel):
            return type(value), *(self.of(each) for _, each in value)
        if dataclasses.is_dataclass(value):
            return type(value), *(
                self.of(getattr(value, f.name)) for f in dataclasses.fields(value)
            )
        return object()
