"""Presets: TOML files that say how one publisher's register is laid out."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import Field, ValidationError, model_validator

from radioshed.data.tables import DATA_FOLDER
from radioshed.errors import InputError, explain_faults, suggestion
from radioshed.io.tables.limits import read_bytes
from radioshed.io.tables.position_columns import KEYS as POSITION_KEYS
from radioshed.io.tables.table import TextTable, squashed
from radioshed.io.tables.text import decode
from radioshed.stations.registers.quantities import KINDS, rivals_of, split_key
from radioshed.stations.registers.settings import Columns, Conditions, Layout, check_keys

NO_PRESET = "none"


class Preset(Layout):
    """One publisher's layout."""

    title: str = ""
    recognize: tuple[str, ...] = ()  # headers that together identify its files
    notes: tuple[str, ...] = ()  # stated as assumptions
    zero_is_blank: tuple[str, ...] = ()
    skip_rows_without_power: bool = False
    sfn_filter: Conditions = Field(default_factory=dict)
    multiplexes: dict[str, Columns] = Field(default_factory=dict)
    systems: dict[str, str] = Field(default_factory=dict)  # of each multiplex

    @model_validator(mode="after")
    def _check_zero_is_blank(self) -> Self:
        check_keys("zero_is_blank", self.zero_is_blank, list(KINDS))
        return self


def shipped_presets() -> dict[str, Path]:
    return {path.stem: path for path in sorted((DATA_FOLDER / "presets").glob("*.toml"))}


def is_own_file(name: str) -> bool:
    return name.lower().endswith(".toml")


def preset_file(name: str) -> Path:
    if is_own_file(name):
        return Path(name)
    if name not in shipped_presets():
        cure = suggestion(name, shipped_presets())
        raise InputError(f"{name!r} is not a preset. {cure} Or name a .toml file of your own.")
    return shipped_presets()[name]


def load_preset(name: str) -> Preset:
    path = preset_file(name)
    try:
        return Preset(**tomllib.loads(decode(read_bytes(path), str(path))[0]))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}. Correct the preset.") from None
    except ValidationError as error:
        faults = explain_faults(error, lambda _: str(path), lambda _: Preset.model_fields)
        raise InputError(faults) from None


def matching_preset(table: TextTable) -> str | None:
    """The built-in preset whose identifying headers are all in the table."""
    headers = set(map(squashed, table.headers))
    for name in shipped_presets():
        if (marks := load_preset(name).recognize) and headers.issuperset(map(squashed, marks)):
            return name
    return None


def overlaid(preset: Preset, own: Layout) -> Preset:
    """The preset with the user's own settings on top."""
    given = {key: getattr(own, key) for key in Layout.model_fields if key in own.model_fields_set}
    given = {key: value for key, value in given.items() if value is not None}
    return preset.model_copy(
        update=given
        | {
            "columns": replaced(preset.columns, own.columns),
            "defaults": replaced(preset.defaults, own.defaults),
            "units": preset.units | own.units,
            "codes": preset.codes | own.codes,
            "ignore": preset.ignore + own.ignore,
        }
    )


def replaced(lower: Mapping[str, Any], upper: Mapping[str, Any]) -> dict[str, Any]:
    """Merge two tables. A key replaces others for the same quantity, as `erp_w` does `erp_kw`."""
    taken = {rival for key in upper for rival in rivals_of(_quantity(key))}
    if "grid_reference" in upper or "position" in upper or len(set(upper) & set(POSITION_KEYS)) > 1:
        taken |= set(POSITION_KEYS)
    return {key: value for key, value in lower.items() if _quantity(key) not in taken} | dict(upper)


def _quantity(key: str) -> str:
    return (split_key(key) or (key,))[0]
