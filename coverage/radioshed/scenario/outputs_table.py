"""The table of a scenario that asks for further layers and formats."""

from typing import Literal, Self

from pydantic import Field, model_validator

from radioshed.io.settings import Number, Table

ExtraLayer = Literal[
    "basic_loss",
    "received_power",
    "line_of_sight",
    "fresnel_clearance",
    "loss_causes",
    "effective_height",
    "licence_contour",
    "rsrp",
    "sinr",
    "throughput",
]


class OutputsTable(Table):
    layers: tuple[ExtraLayer, ...] = ()
    licence_contour_step_deg: Number | None = Field(None, ge=0.5, le=90)
    formats: tuple[str, ...] = ()  # checked against the registry of formats before a run
    bands: bool = Field(False, strict=True)
    simplify_m: Number = Field(0.0, ge=0, le=100_000)
    smallest_patch_km2: Number = Field(0.0, ge=0, le=1_000_000)

    @model_validator(mode="after")
    def _check_contour_step(self) -> Self:
        if self.licence_contour_step_deg and "licence_contour" not in self.layers:
            raise ValueError('licence_contour_step_deg needs "licence_contour" in layers. Add it.')
        if self.licence_contour_step_deg and round(360 / self.licence_contour_step_deg, 9) % 1:
            raise ValueError("licence_contour_step_deg must divide 360. Try 1, 5 or 10.")
        return self
