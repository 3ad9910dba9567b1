"""How to read a register, and which of its rows to keep. `docs/registers.md` describes each key.

Every scenario loads this module, so its checks import the readers' vocabulary only when they run.
"""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, StrictBool, StrictInt, field_validator

from radioshed.errors import suggestion
from radioshed.io.settings import CrsName, FileName, Number, Table, either
from radioshed.stations.systems import checked_system

Reference = Annotated[str | StrictInt, either("a name or a number from 1")]
ANTENNAS = ("antenna", "antenna_h", "antenna_v")


def as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def check_keys(table: str, keys: Iterable[str], known: list[str]) -> None:
    for key in keys:
        if key not in known:
            raise ValueError(f"{table} has no key {key!r}. {suggestion(key, known)}")


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300


def _check_columns(columns: dict[str, Any]) -> dict[str, Any]:
    from radioshed.io.tables.position_columns import KEYS as POSITION_KEYS
    from radioshed.stations.registers.quantities import BLOCKS, quantity_keys

    check_keys("columns", columns, [*quantity_keys(), *POSITION_KEYS, *BLOCKS])
    for key, given in columns.items():
        references = as_list(given) if key in ("name", "sfn") else [given]
        if not references or any(type(reference) not in (str, int) for reference in references):
            raise ValueError(
                f"columns.{key} = {given!r:.60}, but it must be a header or a column's number. "
                "Only name and sfn take a list."
            )
    return columns


def _check_conditions(conditions: dict[str, Any]) -> dict[str, Any]:
    for header, condition in conditions.items():
        if isinstance(condition, dict):
            is_sound = set(condition) <= {"min", "max"} and all(map(_is_number, condition.values()))
        else:
            is_sound = all(
                isinstance(value, str) or _is_number(value) for value in as_list(condition)
            )
        if not is_sound or condition in ([], {}):
            raise ValueError(
                f"{header} = {condition!r:.60} is not a valid condition. "
                "Give a text, a number, a list of them, or { min = 1, max = 5 }."
            )
    return conditions


Columns = Annotated[dict[str, Any], AfterValidator(_check_columns)]
Conditions = Annotated[dict[str, Any], AfterValidator(_check_conditions)]


class Layout(Table):
    """What a preset and a scenario can both say about a file."""

    encoding: str | None = None
    crs: CrsName | None = None
    decimal: Literal[".", ","] | None = None
    separator: str | None = None
    header: StrictBool | None = None
    raster: str | None = None
    west_positive: bool = False
    columns: Columns = Field(default_factory=dict)
    ignore: tuple[Reference, ...] = ()
    units: dict[str, str] = Field(default_factory=dict)
    codes: dict[Literal["polarization", "role", "system"], dict[str, str]] = Field(
        default_factory=dict
    )
    defaults: dict[str, Any] = Field(default_factory=dict)

    @field_validator("raster")
    @classmethod
    def _check_raster(cls, raster: str | None) -> str | None:
        from radioshed.stations.channels import check_raster

        if raster is not None:
            check_raster(raster)
        return raster

    @field_validator("defaults")
    @classmethod
    def _check_defaults(cls, defaults: dict[str, Any]) -> dict[str, Any]:
        from radioshed.stations.registers.quantities import KINDS, quantity_keys, split_key

        with_units = [key for key in quantity_keys() if KINDS.get(key, "text") == "text"]
        check_keys("defaults", defaults, with_units)
        for key, value in defaults.items():
            quantity, unit = split_key(key) or (key, None)
            if unit and not _is_number(value):
                raise ValueError(f"defaults.{key} = {value!r:.60}, but it must be a number.")
            if not unit and type(value) not in (str, dict if quantity in ANTENNAS else int):
                raise ValueError(f"defaults.{key} = {value!r:.60}, but it must be text.")
        if "system" in defaults:
            checked_system(str(defaults["system"]))
        return defaults


class RegisterSettings(Layout):
    preset: FileName | None = None
    sheet: Reference | None = None
    filter: Conditions = Field(default_factory=dict)
    wanted: Conditions = Field(default_factory=dict)
    exclude: Conditions = Field(default_factory=dict)
    frequency_range_mhz: tuple[Number, ...] | None = None
    skip_bad_rows: bool = False

    @field_validator("frequency_range_mhz")
    @classmethod
    def _check_range(cls, ends: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if ends is not None and (len(ends) != 2 or ends[0] > ends[1]):
            raise ValueError(
                f"frequency_range_mhz = {list(ends)}, but it must be [lowest, highest]."
            )
        return ends
