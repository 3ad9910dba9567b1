"""The tables of a scenario. `docs/scenario.md` describes each key."""

from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_serializer, model_validator

from radioshed.io.settings import CrsName, FileName, Number, Positive, Table


class AreaTable(Table):
    radius_km: Positive | None = None  # None stands for "auto"
    resolution_m: Number = Field(100.0, ge=0.5, le=100_000)
    profile_step_m: Number | None = Field(None, ge=0.5, le=5000)
    crs: CrsName | None = None
    bounds: tuple[Number, ...] | None = None
    boundary: FileName | None = None
    interference_radius_km: Positive | None = None

    @field_validator("radius_km", mode="before")
    @classmethod
    def _accept_auto(cls, radius: Any) -> Any:
        if isinstance(radius, str) and radius != "auto":
            raise ValueError(f'radius_km = {radius!r}, but it must be a number or "auto".')
        return None if radius == "auto" else radius

    @field_validator("bounds")
    @classmethod
    def _check_bounds(cls, bounds: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if bounds is None:
            return None
        if len(bounds) == 4:
            west, south, east, north = bounds
            is_across_antimeridian = west - east > 180.0
            in_order = (west < east or is_across_antimeridian) and -90 <= south < north <= 90
            if in_order and max(abs(west), abs(east)) <= 180.0:
                return bounds
        raise ValueError(
            f"bounds = {list(bounds)} is not a valid bounding box. "
            "Give [west, south, east, north] in degrees."
        )

    @model_validator(mode="after")
    def _check_one_outline(self) -> Self:
        if self.bounds and self.boundary:
            raise ValueError("bounds and boundary each give the area's outline. Keep one.")
        return self


class ModelSettingsTable(Table):
    """A table that also takes the settings that models declare; they check their own."""

    model_config = ConfigDict(extra="allow")


class PropagationTable(ModelSettingsTable):
    model: str | None = None
    precision: Literal["fast", "refined", "exact"] = "fast"
    refractivity_maps: FileName | None = None
    calibration: FileName | None = None
    time_percent: Number = Field(50.0, gt=0, lt=100)
    location_percent: Number = Field(50.0, gt=0, lt=100)


class AtmosphereTable(ModelSettingsTable):
    log10_k: Number | None = Field(None, ge=-8, le=-1)
    dn75: Number | None = Field(None, ge=0, le=200)


class ReceiverTable(ModelSettingsTable):
    height_m: Number = Field(10.0, ge=0)
    height_amsl_m: Number | None = Field(None, ge=1, le=30_000)
    polarization: Literal["horizontal", "vertical"] | None = None
    gain_dbi: Number = Field(0.0, ge=-100, le=100)

    @model_validator(mode="after")
    def _check_one_height(self) -> Self:
        if self.height_amsl_m is not None and "height_m" in self.model_fields_set:
            raise ValueError("height_m and height_amsl_m each place the receiver. Keep one.")
        return self

    @model_serializer(mode="wrap")
    def _without_idle_height(self, serialize: Any) -> Any:
        """So that what is written can be read again."""
        table = serialize(self)
        return {k: v for k, v in table.items() if k != "height_m" or self.height_amsl_m is None}
