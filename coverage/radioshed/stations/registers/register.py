"""A register as the public API returns it."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from radioshed.errors import Caution
from radioshed.stations.registers.reading import checked_settings, read_account


@dataclass(frozen=True)
class Register:
    """A register of stations, as it was understood.

    Attributes
    ----------
    stations
        Those that were kept, in the order of the file, as `radioshed stations --json` prints
        them. `Scenario(transmitters=...)` takes them.
    columns
        How each column was read, by its header.
    """

    stations: list[dict[str, Any]]
    columns: dict[str, str]
    unused_columns: list[str]
    assumptions: list[str]
    warnings: list[Caution]


def read_stations(path: str | os.PathLike[str], **settings: Any) -> Register:
    """Read a register of stations: a table, a layer of points, a SPLAT! site or ITU notices.

    `settings` are the keys of a scenario's `[stations]` table but `within_km`, such as `preset`,
    `encoding`, `crs`, `columns` and `filter`. Raises `InputError`, which lists every bad row.
    """
    account = read_account(Path(path), checked_settings(Path(path), settings))
    return Register(
        account.station_tables(),
        account.columns,
        account.unused_columns,
        account.assumptions,
        account.warnings,
    )
