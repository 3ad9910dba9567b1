"""The tables of a scenario that describe the earth's surface."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from radioshed.io.settings import CrsName, FileName, FileNames, Number, Table
from radioshed.terrain.legend import (
    HEIGHTS,
    HIGHEST_CLUTTER_M,
    HIGHEST_CODE,
    check_category,
    check_ground,
)


def _check_some(names: tuple[str, ...]) -> tuple[str, ...]:
    if not names:
        raise ValueError("path is an empty list. Name a file, a folder or a pattern.")
    return names


def _check_url(url: str, info: ValidationInfo) -> str:
    if not url.startswith(("http://", "https://")):
        raise ValueError(f"{info.field_name} = {url!r:.60}. Give an http:// or https:// address.")
    return url


WebAddress = Annotated[str, AfterValidator(_check_url)]
Sources = Annotated[FileNames, AfterValidator(_check_some)]
Category = Annotated[str, AfterValidator(check_category)]
ClutterHeight = Annotated[Number, Field(ge=0, le=HIGHEST_CLUTTER_M)]


class TerrainTable(Table):
    path: Sources = ()  # without it the ground is level, and the table only gives the sea
    missing: Literal["error", "sea", "skip"] = "error"
    crs: CrsName | None = None
    height_unit: Literal["m", "ft", "us-ft"] | None = None
    sea: FileName | None = None
    sea_rule: Literal["auto", "below-zero", "none"] = "auto"
    surface_model: bool | None = None  # whether the heights include buildings and trees
    copernicus_url: WebAddress | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.path and not self.sea:
            raise ValueError("path is missing. Name a file, a folder or a pattern.")
        if not self.path and (self.height_unit or self.surface_model or self.missing != "error"):
            raise ValueError("without path, [terrain] takes only sea and crs. Add path.")
        if self.sea and self.sea_rule != "auto":
            raise ValueError("sea and sea_rule each say where the sea is. Keep one.")
        return self


class CoverClassTable(Table):
    category: Category
    clutter_m: ClutterHeight | None = None
    ground: Annotated[str, AfterValidator(check_ground)] | None = None


class LandCoverTable(Table):
    path: Sources
    scheme: FileName | None = None  # a built-in one, "heights", or the file of a class table
    crs: CrsName | None = None
    clutter_m: dict[Category, ClutterHeight] = Field(default_factory=dict)
    nearest_clutter_m: Number | None = Field(None, ge=0, le=1000)
    worldcover_url: WebAddress | None = None
    classes: dict[int, CoverClassTable] = Field(default_factory=dict)

    @field_validator("classes", mode="before")
    @classmethod
    def _check_classes(cls, classes: Any) -> Any:
        if not isinstance(classes, dict):
            return classes
        tables = {}
        for code, given in classes.items():
            tables[code] = table = {"category": given} if isinstance(given, str) else given
            if not str(code).isdecimal() or int(code) > HIGHEST_CODE:
                raise ValueError(
                    f"{code!r} is not a valid class. Give a code from 0 to {HIGHEST_CODE}."
                )
            if not isinstance(table, dict) or table.keys() - CoverClassTable.model_fields.keys():
                raise ValueError(
                    f'class {code} must be a category, such as "urban", or a table with category '
                    "and perhaps clutter_m and ground."
                )
        return tables

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.scheme or "").lower() == HEIGHTS and (self.clutter_m or self.classes):
            raise ValueError("a raster of heights has no classes. Remove classes and clutter_m.")
        return self


class GroundTable(Table):
    path: FileName
    conductivity_unit: Literal["S/m", "mS/m"]
    conductivity_field: str | None = None
    permittivity_field: str | None = None
    crs: CrsName | None = None

    @model_validator(mode="before")
    @classmethod
    def _check_unit(cls, table: Any) -> Any:
        others = cls.model_fields.keys() - {"conductivity_unit"}
        if isinstance(table, dict) and table.keys() <= others:
            raise ValueError('conductivity_unit is missing. Give "mS/m" or "S/m".')
        return table
