"""The table of a scenario that asks for a plan. See `docs/optimize.md`."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, StrictInt, ValidationInfo, model_validator

from radioshed.errors import suggestion
from radioshed.io.settings import CrsName, FileName, Number, Positive, Table
from radioshed.stations.transmitter import TALLEST_MAST_M, Transmitter

MOST_CANDIDATES = 20_000
_OF_THE_PLACE = "name", "lat", "lon", "height_amsl_m", "ground_m", "effective_height_m", "role"
_OF_NEW_SITES = (
    *("max_new_sites", "candidates", "candidates_crs", "candidate_count", "within", "excluded"),
    "azimuth_step_deg",
)
_LIMITS = {"azimuth_range_deg": "azimuth", "tilt_range_deg": "tilt", "power_range_db": "power"}


def _check_range(ends: tuple[float, ...], info: ValidationInfo) -> tuple[float, ...]:
    if len(ends) != 2 or ends[0] > ends[1] or max(map(abs, ends)) > 90.0:
        raise ValueError(
            f"{info.field_name} = {list(ends)} is not a valid range. Give [lowest, highest], "
            "between -90 and 90."
        )
    return ends


Range = Annotated[tuple[Number, ...], AfterValidator(_check_range)]
MastHeight = Annotated[Positive, Field(le=TALLEST_MAST_M)]


class OptimizeTable(Table):
    goal: Literal["obligation", "population", "area"]
    max_new_sites: StrictInt | None = Field(None, ge=0, le=1000)
    candidates: FileName | None = None
    candidates_crs: CrsName | None = None
    candidate_count: StrictInt = Field(200, ge=1, le=MOST_CANDIDATES)
    within: FileName | None = None
    excluded: FileName | None = None
    heights_m: tuple[MastHeight, ...] = Field((), max_length=20)
    azimuth_step_deg: Number | None = Field(None, ge=5, le=360)
    new_station: dict[str, Any] | None = None

    vary: tuple[Literal["azimuth", "tilt", "power", "height"], ...] = ()
    stations: tuple[str, ...] = ()
    azimuth_range_deg: Number = Field(60.0, gt=0, le=180)
    tilt_range_deg: Range = (0.0, 10.0)
    power_range_db: Range = (-10.0, 0.0)
    time_limit_s: Positive = 60.0

    @model_validator(mode="after")
    def _check_new_sites(self) -> Self:
        if self.new_station is None:
            if idle := [key for key in _OF_NEW_SITES if key in self.model_fields_set]:
                raise ValueError(f"{idle[0]} needs [optimize.new_station]. Describe the station.")
            if not self.vary:
                raise ValueError("nothing may change. Add [optimize.new_station], or vary.")
            return self
        known = Transmitter.model_fields.keys() - set(_OF_THE_PLACE)
        for key in self.new_station.keys() - known:
            cure = (
                "Each site has its own: remove it."
                if key in _OF_THE_PLACE
                else suggestion(key, known)
            )
            raise ValueError(f"new_station does not take {key!r}. {cure}")
        if "height_m" in self.new_station and self.heights_m and "height" not in self.vary:
            raise ValueError("heights_m and new_station.height_m each give the height. Keep one.")
        if self.candidates and "candidate_count" in self.model_fields_set:
            raise ValueError(
                "candidate_count is for sites on the terrain. Remove it, or candidates."
            )
        return self

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        for key, what in _LIMITS.items():
            if key in self.model_fields_set and what not in self.vary:
                raise ValueError(f'{key} has no effect. Add "{what}" to vary.')
        if "height" in self.vary and not self.heights_m:
            raise ValueError('vary has "height", so give heights_m to choose from.')
        if self.stations and not self.vary:
            raise ValueError("stations names those to vary. Add vary.")
        return self
