"""The table of a scenario that says how a new station is examined. See `docs/compatibility.md`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from radioshed.io.settings import CrsName, FileName, Number, Positive, Table
from radioshed.scenario.service_table import Decibels


class BorderLineTable(Table):
    """One entry of `[[compat.border_lines]]`."""

    inside_km: Number = Field(0.0, ge=0, le=500)
    trigger_dbuvm: Decibels
    bandwidth_mhz: Positive | None = None


class CompatTable(Table):
    """A number that is left out comes from `data/compat.toml`."""

    accepted_usable_dbuvm: Decibels | None = None
    accepted_rise_db: Number | None = Field(None, gt=0, le=100)
    accepted_lost_km2: Number | None = Field(None, ge=0)
    accepted_lost_people: Number | None = Field(None, ge=0)
    erp_headroom_db: Number | None = Field(None, ge=0, le=60)
    contour_protected: tuple[str, ...] | None = None
    test_points: FileName | None = None
    test_points_crs: CrsName | None = None
    border: FileName | None = None
    border_name_field: str | None = None
    border_trigger_dbuvm: Decibels | None = None
    border_lines: tuple[BorderLineTable, ...] = Field((), max_length=20)
    border_model: Literal["p1546", "scenario"] | None = None
    border_time_percent: Number | None = Field(None, ge=1, le=50)
    border_height_m: Number | None = Field(None, ge=1, le=50)

    @model_validator(mode="after")
    def _check_files(self) -> Self:
        for file in ("border", "test_points"):
            given = sorted(key for key in self.model_fields_set if key.startswith(f"{file}_"))
            if given and getattr(self, file) is None:
                raise ValueError(f"{given[0]} has no effect without {file}. Name that file.")
        insides_km = [line.inside_km for line in self.border_lines]
        insides_km += [0.0] * (self.border_trigger_dbuvm is not None)
        if twice := [km for km in insides_km if insides_km.count(km) > 1]:
            raise ValueError(
                f"the line {twice[0]:g} km inside the border has two limits. Keep one."
            )
        return self
