"""The edits that the page can ask for, as changes of the document."""

import itertools
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

from radioshed.errors import InputError, Place
from radioshed.stations.transmitter import Transmitter
from radioshed.studies.sites import keys_after_a_move
from radioshed.web.document import Document, typed_value
from radioshed.web.project import Project

_FIRST_STATION = {"height_m": 30, "frequency_mhz": 600, "erp_w": 100, "polarization": "horizontal"}
_NOT_COPIED = ("name", "lat", "lon", "in_place_of", "switched_off")
_DEGREE_DECIMALS = 6


class Set(BaseModel):
    """A key of the scenario, or of a station. Without a value, it is removed."""

    op: Literal["set"]
    station: str | None = None
    place: Place = Field(min_length=1, max_length=8)
    value: Any = None
    typed: str | None = None  # in place of `value`: the text of a field

    @property
    def meant(self) -> Any:
        return self.value if self.typed is None else typed_value(self.typed)


class Move(BaseModel):
    op: Literal["move"]
    station: str
    lat: float
    lon: float


class Add(BaseModel):
    """A station at a place: like a given one, or else like the last."""

    op: Literal["add"]
    like: str | None = None
    lat: float
    lon: float


class Delete(BaseModel):
    op: Literal["delete"]
    station: str


class Append(BaseModel):
    op: Literal["append"]
    table: Literal["stations", "transmitters"]
    values: dict[str, Any]


Edit = Annotated[Set | Move | Add | Delete | Append, Field(discriminator="op")]


def with_relative_paths(entry: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """An entry of `[[transmitters]]` that stays valid when the project's folder is moved."""
    return dict(entry) | {
        key: Path(os.path.relpath(value, folder)).as_posix()
        for key, value in entry.items()
        if key.startswith(("antenna", "system"))
        and isinstance(value, str)
        and Path(value).is_absolute()
    }


class Editor:
    """Applies edits in order. A register's station gets an entry of its own with its first edit."""

    def __init__(self, project: Project, register: Mapping[str, Transmitter]) -> None:
        self._project, self._register = project, register
        self._entries = [dict(entry) for entry in project.draft.entries]
        self.added: str | None = None
        self.remarks: list[str] = []

    def apply(self, edits: Sequence[Edit], gesture: str | None) -> None:
        def change(document: Document) -> None:
            self._document = document
            for edit in edits:
                getattr(self, f"_{edit.op}")(edit)

        self._project.edit(change, gesture)

    def values_of(self, name: str) -> dict[str, Any]:
        if found := [entry for entry in self._entries if entry.get("name") == name]:
            return found[0]
        if name not in self._register:
            raise InputError(f"There is no station {name!r} any more.")
        row = self._register[name].model_dump(mode="json", exclude_unset=True, exclude_none=True)
        return with_relative_paths(row, self._project.access.folder)

    def radio_like(self, name: str | None) -> dict[str, Any]:
        """The keys that a new station takes from this one, or else from the last."""
        last = self._entries[-1].get("name") if self._entries else next(iter(self._register), None)
        model = self.values_of(like) if (like := name or last) else _FIRST_STATION
        radio = model | self._for_another_site(model)
        return {k: each for k, each in radio.items() if each is not None and k not in _NOT_COPIED}

    def _set(self, edit: Set) -> None:
        value = edit.meant
        self._project.access.check_edit(edit.place, value)
        if edit.station is None:
            self._document.set(edit.place, value)
            return
        if edit.place == ("name",) and value != edit.station and value in self._names():
            raise InputError(f"{value!r} is the name of another transmitter. Choose another.")
        self._document.set(("transmitters", self._own(edit.station), *edit.place), value)

    def _move(self, edit: Move) -> None:
        at = self._own(edit.station)
        changes = self._for_another_site(self._entries[at]) | _position(edit)
        for key, value in changes.items():
            self._document.set(("transmitters", at, key), value)

    def _add(self, edit: Add) -> None:
        radio = self.radio_like(edit.like)
        stem, taken = f"{edit.like} copy" if edit.like else "Station", self._names()
        numbered = (f"{stem} {n}" for n in itertools.count(2 if edit.like else 1))
        names = itertools.chain([stem] * bool(edit.like), numbered)
        self.added = next(name for name in names if name not in taken)
        self._new_entry({"name": self.added, **_position(edit), **radio})

    def _delete(self, edit: Delete) -> None:
        at = self._own(edit.station)
        self._document.set(("transmitters", at), None)
        del self._entries[at]

    def _append(self, edit: Append) -> None:
        if edit.table == "transmitters":
            if edit.values.get("name") in self._names():
                raise InputError(f"There is a station {edit.values['name']!r} already.")
            self._new_entry(edit.values)
        else:
            self._project.access.check_edit((edit.table,), edit.values)
            self._document.append(edit.table, edit.values)

    def _for_another_site(self, entry: Mapping[str, Any]) -> dict[str, Any]:
        scenario = self._project.draft.scenario
        changes = keys_after_a_move(scenario, entry) if scenario else {}
        if removed := sorted(key for key, value in changes.items() if value is None):
            kept = f" The mast keeps its {changes['height_m']} m." if "height_m" in changes else ""
            self.remarks.append(f"Left at the old site: {', '.join(removed)}.{kept}")
        return changes

    def _own(self, name: str) -> int:
        """The number of a station's entry."""
        if name not in (names := [entry.get("name") for entry in self._entries]):
            self._new_entry(self.values_of(name) | {"in_place_of": name})
            self.remarks.append(f"{name} now has its own entry. The register is not changed.")
            return len(names)
        return names.index(name)

    def _new_entry(self, values: dict[str, Any]) -> None:
        self._project.access.check_entry(values)
        self._document.append("transmitters", values)
        self._entries.append(values)

    def _names(self) -> list[Any]:
        replaced = [entry.get("in_place_of") for entry in self._entries]
        rows = (name for name in self._register if name not in replaced)
        return [*(entry.get("name") for entry in self._entries), *rows]


def _position(edit: Move | Add) -> dict[str, float]:
    lon = (edit.lon + 180.0) % 360.0 - 180.0
    return {"lat": round(edit.lat, _DEGREE_DECIMALS), "lon": round(lon, _DEGREE_DECIMALS)}
