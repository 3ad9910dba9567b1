"""The data tables that ship with the package, and the defaults among them."""

import csv
import functools
import tomllib
from pathlib import Path
from typing import Any

DATA_FOLDER = Path(__file__).parent


@functools.cache
def toml_table(name: str) -> dict[str, Any]:
    """The content of `data/<name>.toml`."""
    return tomllib.loads((DATA_FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


@functools.cache
def csv_columns(name: str) -> dict[str, tuple[float, ...]]:
    """The numeric columns of `data/<name>.csv`, whose `#` lines name the source."""
    lines = (DATA_FOLDER / f"{name}.csv").read_text(encoding="utf-8").splitlines()
    rows = csv.reader(line for line in lines if not line.startswith("#"))
    return {column[0]: tuple(map(float, column[1:])) for column in zip(*rows, strict=True)}


def default(key: str, table: str = "defaults") -> Any:
    """The planning number that applies when a scenario does not set `key`."""
    return toml_table(table)[key]["value"]


def describe_default(key: str, table: str = "defaults") -> str:
    """The sentence that states a default as an assumption, with its source and status."""
    entry = toml_table(table)[key]
    status = "checked" if entry["checked"] else "unchecked"
    value = entry["value"]
    shown = f'"{value}"' if isinstance(value, str) else f"{value:g}"
    return f"{key} = {shown}, the default: {entry['source']} ({status})."
