"""The stations that a scenario takes from its registers."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path

from radioshed.arrays import Booleans, Floats
from radioshed.errors import InputError, Place
from radioshed.progress import Progress
from radioshed.scenario.scenario import Scenario
from radioshed.stations.registers.account import Account, Station
from radioshed.stations.registers.building import Needs
from radioshed.stations.registers.presets import is_own_file
from radioshed.stations.registers.reading import read_account

DistanceKm = Callable[[Floats, Floats], Floats]  # of longitudes and latitudes


def read_register(
    scenario: Scenario,
    distance_to_area_km: DistanceKm | None,
    progress: Progress = lambda *_: None,
    as_victims: bool = False,
) -> Account:
    """The stations of all the scenario's registers together, filtered.

    `distance_to_area_km` is called only for `within_km`. A name that several registers have gets
    its file's name added.
    """
    system = scenario.service.system
    needs = Needs(system is not None and not is_own_file(system), antenna=True, victims=as_victims)
    accounts = [
        _read(scenario, at, distance_to_area_km, progress, needs) for at in scenario.registers
    ]
    if len(accounts) == 1:
        return accounts[0]
    readers = [each.read_filtered_out for each in accounts]
    whole = Account(read_filtered_out=lambda: [each for read in readers for each in read()])
    counts = Counter(s.transmitter.name for each in accounts for s in each.stations)
    for account, table in zip(accounts, scenario.registers.values(), strict=True):
        for transmitter, origin in account.stations:
            if counts[transmitter.name] > 1:
                name = f"{transmitter.name} ({Path(table.path).name})"
                transmitter = transmitter.model_copy(update={"name": name})
            whole.stations.append(Station(transmitter, origin))
        whole.assumptions += account.assumptions
        whole.warnings += account.warnings
        whole.hashes |= account.hashes
    return whole


def _read(
    scenario: Scenario,
    place: Place,
    distance_to_area_km: DistanceKm | None,
    progress: Progress,
    needs: Needs,
) -> Account:
    table = scenario.registers[place]
    within_km = table.within_km
    if within_km is not None and distance_to_area_km is None:
        raise InputError(
            f"{scenario.origin(*place, 'within_km')}: within_km needs an area to measure from. "
            "Give area.bounds or area.boundary."
        )
    if table.preset and is_own_file(table.preset):
        table = table.model_copy(update={"preset": scenario.resolve(table.preset)})

    def is_near(lon: Floats, lat: Floats) -> Booleans:
        assert distance_to_area_km is not None and within_km is not None
        return distance_to_area_km(lon, lat) <= within_km

    path = Path(scenario.resolve(table.path))
    register = read_account(path, table, None if within_km is None else is_near, progress, needs)
    readings = "; ".join(f"{header!r} as {how}" for header, how in register.columns.items())
    register.assumptions.append(
        f"{path}: columns read: {readings}. Not used: {register.describe_unused() or 'none'}."
    )
    return register
