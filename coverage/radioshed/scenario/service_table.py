"""The table of a scenario that says what counts as service. See `docs/service.md`."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from radioshed.io.settings import FileName, Number, Table

Decibels = Annotated[float, Field(strict=True, ge=-100, le=200)]
NoiseFigure = Annotated[float, Field(strict=True, ge=0, le=100)]
Kelvin = Annotated[float, Field(strict=True, gt=0, le=1e20)]


class StageTable(Table):
    """One stage of a receiving chain. A passive one needs only its negative gain."""

    gain_db: Decibels = 0.0
    noise_figure_db: NoiseFigure | None = None
    noise_temperature_k: Kelvin | None = None

    @model_validator(mode="after")
    def _check_noise(self) -> Self:
        given = (self.noise_figure_db is not None) + (self.noise_temperature_k is not None)
        if given == 2 or (given == 0 and self.gain_db >= 0.0):
            raise ValueError(
                "a stage needs either noise_figure_db or noise_temperature_k, or, if it is "
                "a cable or a filter, only a negative gain_db."
            )
        return self


class ServiceReceiverTable(Table):
    """A receiver, from whose noise and required SNR the threshold is computed."""

    bandwidth_mhz: Number = Field(ge=1e-7, le=1e4)
    snr_db: Decibels
    noise_figure_db: NoiseFigure | None = None
    chain: tuple[StageTable, ...] | None = Field(None, min_length=1, max_length=20)
    noise_environment: Literal["city", "residential", "rural", "quiet-rural"] | None = None
    atmospheric_noise_db: Decibels | None = None
    antenna_temperature_k: Kelvin | None = None

    @model_validator(mode="after")
    def _check_one_of_each(self) -> Self:
        if (self.noise_figure_db is None) == (self.chain is None):
            raise ValueError("the receiver needs either noise_figure_db or chain. Give one.")
        has_sources = self.noise_environment or self.atmospheric_noise_db is not None
        if self.antenna_temperature_k and has_sources:
            raise ValueError(
                "antenna_temperature_k stands for all outside noise. Remove it, or remove "
                "noise_environment and atmospheric_noise_db."
            )
        return self


def check_curve(key: str, points: Any) -> None:
    is_sound = isinstance(points, list | tuple) and all(
        isinstance(point, list | tuple)
        and len(point) == 2
        and all(type(number) in (int, float) for number in point)
        and abs(point[0]) <= 1e4
        and abs(point[1]) <= 200.0
        for point in points
    )
    if not (is_sound and points and all(a[0] < b[0] for a, b in pairwise(points))):
        raise ValueError(f"{key} must be a list of [offset, dB] pairs, with rising offsets.")


class RatiosTable(Table):
    """What one system needs against another, over the offset in MHz."""

    wanted: str
    unwanted: str
    protection_db: tuple[tuple[float, ...], ...] | None = None
    overload_dbm: tuple[tuple[float, ...], ...] | None = None
    source: str | None = None

    @field_validator("protection_db", "overload_dbm", mode="before")
    @classmethod
    def _check_curve(cls, points: Any, info: ValidationInfo) -> Any:
        if points is not None:
            check_curve(str(info.field_name), points)
        return points

    @model_validator(mode="after")
    def _check_pair(self) -> Self:
        if not (self.protection_db or self.overload_dbm):
            raise ValueError("ratios need protection_db or overload_dbm. Give one or both.")
        if self.wanted.lower() == self.unwanted.lower():
            raise ValueError(
                "wanted and unwanted are the same system. Give its own ratios in a system file."
            )
        return self


class ServiceTable(Table):
    """Which keys fit together depends on the system's tables: `planning.service` checks that."""

    threshold_dbuvm: Decibels | None = None
    contours_dbuvm: tuple[Number, ...] | None = Field(None, max_length=100)
    system: FileName | None = None  # a name, or a file that ends in .toml
    receiver: ServiceReceiverTable | None = None
    ratios: tuple[RatiosTable, ...] | None = Field(None, max_length=200)

    variant: str | None = None
    reception: str | None = None
    environment: str | None = None
    bandwidth_mhz: Number | None = None
    fft: str | None = None
    guard_interval: str | None = None
    pilot_pattern: str | None = None
    summation: Literal["power-sum", "simplified-multiplication"] | None = None
    sfn_summation: Literal["power-sum", "k-lnm"] | None = None
    synchronization: Literal["first", "strongest", "mean"] | None = None

    location_percent: Number | None = Field(None, ge=1, le=99.99)
    location_sigma_db: Number | None = Field(None, ge=0, le=30)
    protection_ratio_db: Number | None = Field(None, ge=-100, le=100)
    interferer_time_percent: Number | None = Field(None, gt=0, le=50)
    guard_interval_us: Number | None = Field(None, gt=0, le=1e6)
    load_percent: Number | None = Field(None, ge=1, le=100)
    rsrp_dbm: Number | None = Field(None, ge=-160, le=-30)
    throughput_mbit_per_s: Number | None = Field(None, gt=0, le=10_000)

    @model_validator(mode="after")
    def _check_one_threshold(self) -> Self:
        given = [key for key in ("threshold_dbuvm", "receiver") if getattr(self, key) is not None]
        given += [key for key in ("rsrp_dbm", "throughput_mbit_per_s") if getattr(self, key)][:1]
        if len(given) > 1:
            raise ValueError(f"{given[0]} and {given[1]} each give the threshold. Keep one.")
        if self.throughput_mbit_per_s and self.protection_ratio_db is not None:
            raise ValueError(
                "throughput_mbit_per_s and protection_ratio_db each give the SINR. Keep one."
            )
        return self
