"""The stations that a scenario takes from a register."""

from collections.abc import Callable
from pathlib import Path

from radioshed.arrays import Booleans, Floats
from radioshed.errors import InputError
from radioshed.scenario.scenario import Scenario
from radioshed.stations.registers.account import Account
from radioshed.stations.registers.presets import is_own_file
from radioshed.stations.registers.reading import Progress, read_account


def read_register(
    scenario: Scenario,
    distance_to_area_km: Callable[[Floats, Floats], Floats] | None,
    progress: Progress = lambda *_: None,
) -> Account:
    """The register of `[stations]`, filtered; empty if the scenario has none.

    `distance_to_area_km` takes longitudes and latitudes, and is called only for `within_km`.
    """
    if (table := scenario.stations) is None:
        return Account()
    within_km = table.within_km
    if within_km is not None and distance_to_area_km is None:
        raise InputError(
            f"{scenario.origin('stations', 'within_km')}: within_km needs an area to measure from. "
            "Give area.bounds or area.boundary."
        )
    if table.preset and is_own_file(table.preset):
        table = table.model_copy(update={"preset": scenario.resolve(table.preset)})

    def is_near(lon: Floats, lat: Floats) -> Booleans:
        assert distance_to_area_km is not None and within_km is not None
        return distance_to_area_km(lon, lat) <= within_km

    path = Path(scenario.resolve(table.path))
    register = read_account(path, table, None if within_km is None else is_near, progress)
    readings = "; ".join(f"{header!r} as {how}" for header, how in register.columns.items())
    register.assumptions.append(
        f"{path}: columns read: {readings}. Not used: {register.describe_unused() or 'none'}."
    )
    return register
