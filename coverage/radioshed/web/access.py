"""Which files the browser can have read: the project's folder, and what was named at the start."""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from radioshed.errors import InputError, Place
from radioshed.scenario.scenario import Scenario
from radioshed.scenario.source import Source
from radioshed.stations.antennas.files import FORMATS

# Any other text may name a file, also under a key that is added later.
_FREE_TEXT = {"name", "sfn", "in_place_of", "filter", "exclude", "wanted", "columns", "ignore"}
_FREE_TEXT |= {"base_map_url", "base_map_credit", "separator", "source"}


class Access:
    def __init__(self, folder: Path, named: Iterable[str] = ()) -> None:
        self.folder, self._roots, self._addresses = folder, {folder.resolve()}, set[str]()
        self._of_registers: set[Path] = set()  # the folders of those that were named
        self.allow(named)

    def allow(self, names: Iterable[str]) -> None:
        for name in names:
            if _is_address(name):
                self._addresses.add(name)
            else:
                self._roots.add(self._real(name))

    def allow_those_of(self, tables: Mapping[str, Any]) -> None:
        """For a scenario on disk, which only its owner can have written."""
        self.allow(_names({key: each for key, each in tables.items() if key != "cluster"}))
        given = tables.get("stations", [])
        for table in given if isinstance(given, list) else [given]:
            if isinstance(table, dict) and isinstance(table.get("path"), str):
                self._of_registers.add(self._real(table["path"]).parent)

    def check_indirect(self, name: str) -> None:
        """For a name that a file may have given. A named register may name patterns beside it."""
        path = self._real(name)
        is_pattern = any(path.suffix.lower() in each.suffixes for each in FORMATS)
        if _is_address(name) or not (
            is_pattern and any(map(path.is_relative_to, self._of_registers))
        ):
            self.check(name)

    def check(self, name: str) -> None:
        if name in self._addresses:
            return
        if _is_address(name) or not any(map(self._real(name).is_relative_to, self._roots)):
            raise InputError(
                f"{name!r:.120} is outside the project's folder, so the planner does not read it. "
                f"Copy it into {self.folder}, or start radioshed serve with --allow and its path."
            )

    def check_edit(self, place: Place, value: Any) -> None:
        if place[:1] == ("cluster",):
            raise InputError("The planner does not change [cluster]. Edit it in the file.")
        if not _FREE_TEXT.intersection(place):
            for name in _names(value):
                self.check(name)

    def check_entry(self, entry: Mapping[str, Any]) -> None:
        """Before a register's row goes into the scenario, which would then name its files."""
        for name in _names(entry):
            self.check_indirect(name)

    def _real(self, name: str) -> Path:
        if "\0" in name:
            raise InputError(f"{name!r:.80} holds a control character. Type it again.")
        typed = os.path.expanduser(name)  # noqa: PTH111 (never raises)
        return Path(os.path.realpath(self.folder / typed))


class GuardedScenario(Scenario):
    """It also refuses the files that another file names, such as the antennas of a register."""

    _access: Access

    @classmethod
    def of(cls, tables: Mapping[str, Any], source: Source, access: Access) -> "GuardedScenario":
        scenario = cls.__new__(cls)
        # The planner computes on this machine, whatever the file says.
        scenario._fill(source, {key: each for key, each in tables.items() if key != "cluster"})
        scenario._access = access
        return scenario

    def resolve(self, name: str) -> str:
        self._access.check_indirect(name)
        return super().resolve(name)


def _is_address(name: str) -> bool:
    return "://" in name or name.startswith("/vsi")


def _names(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping):
        yield from _names([each for key, each in value.items() if key not in _FREE_TEXT])
    elif isinstance(value, list):
        for each in value:
            yield from _names(each)
