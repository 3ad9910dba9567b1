"""The tables of a scenario that say where people live, and in which districts."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from radioshed.io.settings import CrsName, FileName, FileNames, Number, Table
from radioshed.stations.registers.settings import Conditions


class PopulationTable(Table):
    path: FileNames = Field(min_length=1)
    kind: Literal["count", "density", "points"]
    weight_field: str | None = None
    crs: CrsName | None = None  # for files that do not say

    @model_validator(mode="before")
    @classmethod
    def _require_kind(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and "kind" not in keys:
            raise ValueError(
                'kind is missing, and a file does not show it. Set kind = "count" (people per '
                'cell), "density" (people per km²) or "points" (a table of addresses).'
            )
        return keys

    @model_validator(mode="after")
    def _check_weights(self) -> Self:
        if self.weight_field is not None and self.kind != "points":
            raise ValueError('weight_field is for kind = "points". Leave it out for a raster.')
        return self


class ZonesTable(Table):
    path: FileName
    name_field: str | None = None
    layer: str | None = None
    filter: Conditions = Field(default_factory=dict)
    obligation_population_percent: Number | None = Field(None, gt=0, le=100)
    obligation_area_percent: Number | None = Field(None, gt=0, le=100)
