"""The scenario with other stations, as tables with absolute paths, and as a file."""

import glob
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import tomlkit

from radioshed.scenario.scenario import Scenario
from radioshed.stations.transmitter import Transmitter

_PATHS = {
    "terrain": ("path", "sea"),
    "land_cover": ("path", "scheme"),
    "ground": ("path",),
    "area": ("boundary",),
    "propagation": ("refractivity_maps", "calibration"),
    "service": ("system",),
    "population": ("path",),
    "zones": ("path",),
    "compat": ("test_points", "border"),
    "stations": ("path", "preset"),
    "transmitters": ("antenna", "antenna_h", "antenna_v", "system"),
}
_MAY_BE_NAMES = "scheme", "system", "preset"


class Variants:
    """Registers stay as they are: a row that changes gets an entry in its place."""

    def __init__(self, scenario: Scenario, given: Sequence[Transmitter], crs: str) -> None:
        area = scenario.area.model_copy(update={"crs": crs})
        self._scenario = scenario.model_copy(update={"area": area, "optimize": None})
        self._given = {each.name: each for each in given}

    def scenario(self, stations: Sequence[Transmitter]) -> Scenario:
        """It keeps the lines of the user's file, for messages."""
        rest = {each.name: each for each in stations}
        own = [t if t.switched_off else rest.pop(t.name) for t in self._scenario.transmitters]
        for name, each in rest.items():
            if each != self._given.get(name):
                own.append(
                    each.model_copy(update={"in_place_of": name if name in self._given else None})
                )
        return self._scenario.model_copy(update={"transmitters": tuple(own)})

    def scenario_of_only(self, stations: Sequence[Transmitter]) -> Scenario:
        return self._scenario.model_copy(update={"transmitters": tuple(stations), "stations": None})

    def entry(self, station: Transmitter) -> dict[str, Any]:
        """As `[[transmitters]]` takes it."""
        keys = station.model_dump(mode="json", exclude_unset=True, exclude_none=True)
        return self._with_paths(keys, "transmitters")

    def write(self, stations: Sequence[Transmitter], path: Path) -> None:
        tables = self.scenario(stations).tables()
        for name in _PATHS.keys() & tables.keys():
            for table in tables[name] if isinstance(tables[name], list) else [tables[name]]:
                self._with_paths(table, name)
                self._with_paths(table.get("defaults", {}), "transmitters")  # of a register
        path.write_text(tomlkit.dumps(tables), encoding="utf-8")

    def _with_paths(self, table: dict[str, Any], name: str) -> dict[str, Any]:
        table |= {key: self._absolute(key, table[key]) for key in _PATHS[name] if key in table}
        return table

    def _absolute(self, key: str, value: Any) -> Any:
        if isinstance(value, list):
            return [self._absolute(key, each) for each in value]
        if not isinstance(value, str):
            return value
        path = self._scenario.resolve(value)
        if key in _MAY_BE_NAMES:
            return path if Path(path).is_file() else value
        is_a_name = not (Path(path).exists() or glob.has_magic(value))  # such as "copernicus"
        return value if is_a_name else path
