"""How a register would be read, before it is added to the scenario."""

from pathlib import Path
from typing import Any

import radioshed
from radioshed.errors import InputError
from radioshed.scenario.scenario import Scenario
from radioshed.stations.registers.opening import open_register
from radioshed.stations.registers.presets import is_own_file
from radioshed.stations.registers.reading import checked_settings
from radioshed.web.project import without_place

_ROWS_SHOWN = 8


def account_of(scenario: Scenario, table: dict[str, Any], project: Path) -> dict[str, Any]:
    """`table` has the keys of `[stations]`. After a fault, the headers may still be known."""
    path = Path(scenario.resolve(str(table.get("path"))))
    settings = {key: each for key, each in table.items() if key not in ("path", "within_km")}
    if isinstance(preset := settings.get("preset"), str) and is_own_file(preset):
        settings["preset"] = scenario.resolve(preset)
    found: dict[str, Any] = {"table": table, "headers": []}
    try:
        checked = checked_settings(path, settings).model_copy(update={"columns": {}})
        found["headers"] = open_register(path, checked, lambda _: None)[0].headers
        read = radioshed.read_stations(path, **settings)
    except InputError as error:
        return found | {"fault": without_place(str(error), project)}
    return found | {
        "count": len(read.stations),
        "stations": read.stations[:_ROWS_SHOWN],
        "columns": read.columns,
        "warnings": [each._asdict() for each in read.warnings],
        "assumptions": [without_place(line, project) for line in read.assumptions],
    }
