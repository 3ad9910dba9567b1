"""Keys that are equal only for values that give equal results."""

import dataclasses
import functools
from collections.abc import Hashable, Mapping
from enum import Enum
from typing import Any

import numpy as np
from pydantic import BaseModel

from radioshed.engine.losses.stored import StoredSectors

_PLAIN = {str, int, bool, float, bytes, type(None)}


class Identities:
    """It walks every field, so a new one is never missed. A value of an unknown kind equals none.

    The values that it has seen must not change while it is in use.
    """

    def __init__(self) -> None:
        self._known: dict[int, tuple[Any, Hashable]] = {}  # with the value, which keeps its id

    def of(self, value: Any) -> Hashable:
        if type(value) in _PLAIN or isinstance(value, np.generic | Enum):
            return value if value == value else "nan"
        if (known := self._known.get(id(value))) is None:
            known = self._known[id(value)] = value, self._walk(value)
        return known[1]

    def _walk(self, value: Any) -> Any:
        if type(value) is StoredSectors:
            return tuple(value.keys)
        if isinstance(digest := getattr(value, "digest", None), str):
            return digest
        if names := _field_names(type(value)):  # type: ignore[arg-type]
            return type(value), *[self.of(getattr(value, name)) for name in names]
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
        return object()


@functools.cache
def _field_names(kind: type) -> list[str]:
    return (
        [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
