"""A register as the public API returns it."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from radioshed.errors import Caution
from radioshed.stations.registers.reading import checked_settings, read_account


@dataclass(frozen=True)
class Register:
    """The stations of a register, and how they were read. `read_stations` returns it.

    Attributes
    ----------
    stations
        Those that were kept, in the order of the file, as `radioshed stations --json` prints
        them. `Scenario(transmitters=...)` takes them.
    columns
        How each column was read, by its header.
    unused_columns
        The headers of the columns that were not read.
    assumptions
        What was assumed, such as an encoding or a unit, as sentences.
    warnings
        Rows that were skipped, and values that are probably mistakes.
    """

    stations: list[dict[str, Any]]
    columns: dict[str, str]
    unused_columns: list[str]
    assumptions: list[str]
    warnings: list[Caution]


def read_stations(path: str | os.PathLike[str], **settings: Any) -> Register:
    """Read a register of stations.

    Parameters
    ----------
    path
        A table, a workbook, a layer of points, a SPLAT! site or a file of ITU notices.
    **settings
        The keys of a scenario's `[stations]` table except `within_km`, such as `preset`,
        `encoding`, `crs`, `columns` and `filter`.

    Returns
    -------
    Register

    Raises
    ------
    InputError
        If the file cannot be read, or a setting or row is invalid. The message lists the rows.
    """
    account = read_account(Path(path), checked_settings(Path(path), settings))
    return Register(
        account.station_tables(),
        account.columns,
        account.unused_columns,
        account.assumptions,
        account.warnings,
    )
