"""A transmitter, as a scenario describes it."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from radioshed.io.settings import FileName, Number, Positive, Table, either
from radioshed.physics.constants import DIPOLE_GAIN_DBI
from radioshed.stations.systems import checked_system

TALLEST_MAST_M = 700.0  # a greater height is probably above the sea, or in feet
_DIPOLE_GAIN = 10.0 ** (DIPOLE_GAIN_DBI / 10.0)
_SHORT_MONOPOLE_GAIN = 3.0
_CYMOMOTIVE_V_AT_1_KW = 300.0
# `stations.antennas` reads the file or the table.
Antenna = Annotated[FileName | dict[str, Any], either("a file's name or a table")]
Heights = Annotated[
    Number | Annotated[tuple[Number, ...], Field(min_length=1)],
    either("a number or a list of numbers"),
]
_OF_MIXED = ("erp_h_kw", "erp_v_kw", "antenna_h", "antenna_v")
Level = Annotated[float, Field(strict=True, ge=-100, le=150)]

ERP_KW_FROM: dict[str, Callable[[float], float]] = {
    "erp_kw": lambda kw: kw,
    "erp_w": lambda w: w / 1000.0,
    "erp_dbw": lambda dbw: 10.0 ** (dbw / 10.0 - 3.0),
    "eirp_w": lambda w: w / 1000.0 / _DIPOLE_GAIN,
    "eirp_dbm": lambda dbm: 10.0 ** (dbm / 10.0 - 6.0) / _DIPOLE_GAIN,
    "emrp_kw": lambda kw: kw * _SHORT_MONOPOLE_GAIN / _DIPOLE_GAIN,
    "cymomotive_force_v": lambda v: ERP_KW_FROM["emrp_kw"]((v / _CYMOMOTIVE_V_AT_1_KW) ** 2),
}


class Transmitter(Table):
    """One entry of `[[transmitters]]`."""

    name: str = Field(min_length=1, max_length=300)
    lat: Number
    lon: Number
    height_m: Number | None = Field(None, ge=0)
    height_amsl_m: Number | None = None
    ground_m: Number | None = Field(None, ge=-500, le=9000)
    frequency_mhz: Positive
    erp_kw: Positive | None = None
    erp_w: Positive | None = None
    erp_dbw: Level | None = None
    eirp_w: Positive | None = None
    eirp_dbm: Level | None = None
    emrp_kw: Positive | None = None
    cymomotive_force_v: Positive | None = None
    erp_h_kw: Positive | None = None  # the two parts of mixed polarisation
    erp_v_kw: Positive | None = None
    polarization: Literal["horizontal", "vertical", "mixed"] = "horizontal"
    antenna: Antenna | None = None
    antenna_h: Antenna | None = None
    antenna_v: Antenna | None = None
    antenna_format: str | None = None
    pattern_name: str | None = Field(None, min_length=1, max_length=300)
    antenna_sense: Literal["clockwise", "anticlockwise"] | None = None
    azimuth_deg: Number = Field(0.0, ge=-360, le=360)
    tilt_deg: Number = Field(0.0, ge=-90, le=90)
    electrical_tilt_deg: Number = Field(0.0, ge=-45, le=45)
    effective_height_m: Heights | None = None  # evenly spaced from north
    sfn: str | None = Field(None, min_length=1, max_length=300)
    delay_us: Number = Field(0.0, ge=-1e6, le=1e6)
    radius_km: Positive | None = None
    role: Literal["wanted", "interferer"] = "wanted"
    switched_off: bool | None = Field(None, strict=True)
    in_place_of: str | None = Field(None, min_length=1)  # the name of a register's station
    station_class: str | None = Field(None, max_length=100)  # of FM in the USA
    country: str | None = Field(None, max_length=100)
    system: FileName | None = None  # a built-in name or a TOML file; None means `service.system`
    bandwidth_mhz: Positive | None = None  # of an LTE or NR carrier

    @field_validator("system")
    @classmethod
    def _check_system(cls, system: str | None) -> str | None:
        return system and checked_system(system)

    @field_validator("lat", "lon", mode="before")
    @classmethod
    def _refuse_text(cls, angle: Any, info: ValidationInfo) -> Any:
        if isinstance(angle, str):
            raise ValueError(
                f"{info.field_name} = {angle!r:.40} is text. Give decimal degrees with a point "
                "and without quotes, negative to the south and west: 49°25'N is 49.4167."
            )
        return angle

    @field_validator("lat")
    @classmethod
    def _check_lat(cls, lat: float) -> float:
        if abs(lat) > 90.0:
            raise ValueError(
                f"lat = {lat:g} is not a valid latitude. Give decimal degrees from -90 to 90; "
                "are lat and lon swapped?"
            )
        return lat

    @field_validator("lon")
    @classmethod
    def _check_lon(cls, lon: float) -> float:
        if abs(lon) > 180.0:
            raise ValueError(
                f"lon = {lon:g} is not a valid longitude. "
                "Give decimal degrees from -180 (west) to 180."
            )
        return lon

    @model_validator(mode="after")
    def _check_one_of_each(self) -> Self:
        choices = {"power": tuple(ERP_KW_FROM), "height": ("height_m", "height_amsl_m")}
        if self.polarization == "mixed":
            del choices["power"]
        for what, keys in choices.items():
            given = [key for key in keys if getattr(self, key) is not None]
            if not given:
                raise ValueError(f"{self.name!r} has no {what}. Add one of {', '.join(keys)}.")
            if len(given) > 1:
                raise ValueError(
                    f"{self.name!r} has {' and '.join(given)}, which each give its {what}. "
                    "Keep one; on the command line, --set KEY= removes a key."
                )
        return self

    @model_validator(mode="after")
    def _check_mixed(self) -> Self:
        if self.polarization != "mixed":
            if given := [key for key in _OF_MIXED if getattr(self, key) is not None]:
                raise ValueError(f'{self.name!r} has {given[0]}. Set polarization = "mixed".')
        elif not (self.erp_h_kw and self.erp_v_kw) or any(
            getattr(self, key) is not None for key in ERP_KW_FROM
        ):
            raise ValueError(
                f"{self.name!r} has mixed polarization. Give its power as erp_h_kw and erp_v_kw."
            )
        return self

    def component(self, polarization: str | None) -> Self:
        """Of a mixed transmitter, the part with this polarisation, or else the stronger."""
        if self.erp_h_kw is None or self.erp_v_kw is None:
            return self
        stronger = "vertical" if self.erp_v_kw > self.erp_h_kw else "horizontal"
        polarization = polarization or stronger
        erp_kw, antenna = (
            (self.erp_v_kw, self.antenna_v)
            if polarization == "vertical"
            else (self.erp_h_kw, self.antenna_h)
        )
        part = {"polarization": polarization, "erp_kw": erp_kw, "antenna": antenna or self.antenna}
        return self.model_copy(update=dict.fromkeys(_OF_MIXED) | part)

    @property
    def radiated_kw(self) -> float:
        """The ERP in the direction of maximum, whichever key gave the power."""
        key = next(key for key in ERP_KW_FROM if getattr(self, key) is not None)
        return ERP_KW_FROM[key](getattr(self, key))

    def height_over_m(self, terrain_m: float) -> float:
        """The antenna's height over the terrain model, whose ground may differ from `ground_m`."""
        if self.height_m is None:
            assert self.height_amsl_m is not None
            return self.height_amsl_m - terrain_m
        return self.height_m if self.ground_m is None else self.ground_m + self.height_m - terrain_m
