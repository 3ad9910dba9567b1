"""What a propagation model is."""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from radioshed.arrays import Floats
from radioshed.data.tables import default, describe_default, toml_table
from radioshed.errors import Caution, InputError, explain_faults
from radioshed.jit.compiled import kernel
from radioshed.models import altitude
from radioshed.models.assumed_clutter import Screen, screen_for
from radioshed.models.geometry.departure import departure_deg
from radioshed.models.paths import Paths
from radioshed.models.receiver_losses import (
    check_receiver_options,
    receiver_assumptions,
    with_receiver_losses,
)
from radioshed.models.receiver_surroundings import Environment
from radioshed.physics.constants import SPEED_OF_LIGHT_M_PER_US
from radioshed.physics.free_space import FIELD_CONSTANT_DB, free_space_loss_db
from radioshed.physics.refraction import effective_earth_radius_km

Bands = dict[str, Floats]
MapMethod = Literal["guided", "interpolated", "exact"]
Causes = dict[str, float]
Gain = Callable[[Floats, Floats], Floats]  # of an antenna, by azimuth and elevation

_HEIGHT_CURE = "It is the antenna's height over the terrain, in metres."
_RANGES = {
    "frequency_mhz": ("frequency_range_mhz", "Check the unit, or choose a model for this band."),
    "tx_height_m": ("height_range_m", _HEIGHT_CURE),
    "rx_height_m": ("height_range_m", _HEIGHT_CURE),
    "time_percent": ("time_range_percent", "Change it, or choose another model."),
    "location_percent": ("location_range_percent", "Change it, or choose another model."),
}


class Ray(NamedTuple):
    """The course of one of several rays."""

    name: str  # such as "2F2"
    hops: int
    elevation_deg: float
    loss_db: float  # with the antenna's pattern
    distance_km: Floats  # along the ground
    height_km: Floats


class Model(BaseModel):
    """A propagation model together with its conditions.

    A subclass declares each setting that it uses as a field, named as in scenarios, and
    computes `losses` for any `Paths`. A setting that it does not declare is reported to the
    user as ignored. Whatever else sets a model apart is declared here too: no other module
    asks for its name.
    """

    model_config = ConfigDict(
        frozen=True, extra="forbid", strict=True, allow_inf_nan=False, defer_build=True
    )

    name: ClassVar[str]
    edition: ClassVar[str]
    frequency_range_mhz: ClassVar[tuple[float, float]]
    distance_range_km: ClassVar[tuple[float, float]]
    height_range_m: ClassVar[tuple[float, float]] = (0.0, 30_000.0)
    time_range_percent: ClassVar[tuple[float, float]] = (50.0, 50.0)
    location_range_percent: ClassVar[tuple[float, float]] = (50.0, 50.0)
    field_constant_db: ClassVar[float] = FIELD_CONSTANT_DB
    defaults_tables: ClassVar[tuple[str, ...]] = ("defaults",)
    single_path_settings: ClassVar[frozenset[str]] = frozenset()  # without meaning on a map
    reads_land_cover: ClassVar[bool] = True  # its clutter, categories or grounds
    reads_haat: ClassVar[bool] = False  # has `radial_haat_m`, which siting takes from the terrain
    uses_coast: ClassVar[bool] = False  # tells coastal land from inland
    uses_ground_constants: ClassVar[bool] = False  # reads those of `Paths`
    applies_pattern: ClassVar[bool] = False  # its losses include `Paths.pattern_db`
    has_own_clutter_loss: ClassVar[bool] = False  # corrects for the receiver's surroundings
    has_direct_ray: ClassVar[bool] = True  # so that horizons and clearance mean something
    has_skip_zone: ClassVar[bool] = False  # its field can rise again far away
    takes_altitude: ClassVar[bool] = False  # reads each receiver's height from `Paths`
    needs_even_steps: ClassVar[bool] = False
    # Causes that are each the whole loss by one mechanism, and not a part of a sum.
    alternative_causes: ClassVar[tuple[str, ...]] = ("troposcatter_loss_db", "ducting_loss_db")
    default_step_m: ClassVar[float | None] = None  # for a model that sees no fine relief
    map_error_db: ClassVar[float] = 0.25  # the most at 99 % of a map's pixels, on bare terrain
    own_layers: ClassVar[Mapping[str, tuple[str, str]]] = {}  # band: description and unit
    flag_layers: ClassVar[tuple[str, ...]] = ()  # those that hold codes, and are not interpolated

    frequency_mhz: float
    tx_height_m: float = Field(ge=0)
    rx_height_m: float = Field(ge=0)
    polarization: Literal["horizontal", "vertical"] = "horizontal"
    time_percent: float = 50.0
    location_percent: float = 50.0
    rx_environment: Environment | None = None
    rx_clutter_m: float | None = Field(None, ge=0, le=300)
    rx_clutter_loss: Literal["height-gain", "terrestrial"] | None = None
    rx_street_width_m: float | None = Field(None, gt=0, le=1000)
    rx_clutter_percent: float | None = Field(None, ge=0.001, le=99.999)
    rx_building: Literal["traditional", "thermally-efficient"] | None = None
    rx_building_percent: float | None = Field(None, ge=1, le=99)
    rx_building_elevation_deg: float | None = Field(None, ge=-90, le=90)
    # In place of `rx_height_m`. Last, since its check reads the others.
    rx_height_amsl_m: float | None = Field(
        None, ge=altitude.LEAST_HEIGHT_M, le=altitude.HIGHEST_ALTITUDE_M
    )

    @abstractmethod
    def losses(self, paths: Paths) -> Bands:
        """`basic_loss_db` of each path, and the loss by each cause, named `<cause>_loss_db`.

        Also its `own_layers`, and `elevation_deg` if its ray does not leave toward the horizon.
        """

    @classmethod
    def configured(cls, settings: Mapping[str, Any], origin: Callable[[str], str]) -> Self:
        """The model with these settings, or an `InputError`; `origin` says where a key was set."""
        try:
            return cls.model_validate(dict(settings))
        except ValidationError as error:
            raise InputError(
                explain_faults(
                    error,
                    lambda place: origin(str(place[0]) if place else ""),
                    lambda _: cls.model_fields,
                )
            ) from None

    @classmethod
    def left_open(cls, settings: Mapping[str, Any]) -> set[str]:
        """The declared settings that these leave undecided, which a site's defaults may fill."""
        return cls.model_fields.keys() - settings.keys()

    def varied(
        self, changes: Mapping[str, Any], without: frozenset[str] = frozenset(), origin: str = ""
    ) -> Self:
        """The same model with some settings changed, and those `without` at their defaults."""
        if "rx_height_m" in changes:  # which then places the receiver
            without |= {altitude.ALTITUDE}
        kept = {name: getattr(self, name) for name in self.model_fields_set - without}
        return self.configured({**kept, **changes}, lambda _: origin or self.name)

    @field_validator(*_RANGES)
    @classmethod
    def _check_range(cls, value: float, info: ValidationInfo) -> float:
        attribute, cure = _RANGES[str(info.field_name)]
        low, high = getattr(cls, attribute)
        if not low <= value <= high:
            span = f"only {low:g}" if low == high else f"{low:g} to {high:g}"
            raise ValueError(f"{info.field_name} = {value:g}, but {cls.name} covers {span}. {cure}")
        return value

    @model_validator(mode="before")
    @classmethod
    def _fill_in_height(cls, given: Any) -> Any:
        has_altitude = isinstance(given, dict) and given.get(altitude.ALTITUDE) is not None
        return altitude.with_nominal_height(cls, given) if has_altitude else given

    @field_validator(altitude.ALTITUDE)
    @classmethod
    def _check_altitude(cls, altitude_m: float | None, info: ValidationInfo) -> float | None:
        if altitude_m is not None:
            altitude.check_model(cls, info.data)
        return altitude_m

    @model_validator(mode="after")
    def _check_receiver_options(self) -> Self:
        check_receiver_options(self)
        return self

    @property
    def map_method(self) -> MapMethod:
        """How a map gets its losses, unless it must be exact.

        "guided" needs measures that all have a guided form, and "interpolated" a smooth loss.
        """
        return "exact"

    @property
    def can_assume_clutter(self) -> bool:
        """Whether it has the setting `assumed_clutter_m`, and the others leave room for it."""
        has_room = not (self.rx_clutter_loss or self.rx_height_amsl_m)
        return has_room and "assumed_clutter_m" in type(self).model_fields

    @property
    def screen(self) -> Screen | None:
        """The clutter that is assumed before its receiver."""
        return self.screen_at(self.rx_height_m)

    def screen_at(self, rx_height_m: float) -> Screen | None:
        clutter_m = getattr(self, "assumed_clutter_m", 0.0) if self.can_assume_clutter else 0.0
        return screen_for(clutter_m, rx_height_m)

    @property
    def needs_terrain(self) -> bool:
        """Whether a scenario must name a terrain for this model to mean anything."""
        return True

    @property
    def key_in_place_of_terrain(self) -> str | None:
        """The key of a station with which these settings would need no terrain."""
        return None

    @property
    def needs_position(self) -> bool:
        """Whether a single path must have the coordinates of both its ends."""
        return False

    @property
    def earth_radius_km(self) -> float:
        """The effective radius on which horizons and the ray's elevation are judged."""
        return effective_earth_radius_km(default("delta_n"))

    @property
    def wavelength_m(self) -> float:
        return SPEED_OF_LIGHT_M_PER_US / self.frequency_mhz

    @property
    def is_vertical(self) -> bool:
        return self.polarization == "vertical"

    @property
    def exceeded_percent(self) -> float:
        """The share of time for which the predicted field is exceeded."""
        return self.time_percent

    def field_dbuvm(self, basic_loss_db: Any, erp_kw: float) -> Any:
        """The field strength that goes with a basic loss, for a number or an array."""
        radiated_db = 20.0 * math.log10(self.frequency_mhz) + 10.0 * math.log10(erp_kw)
        return self.field_constant_db + radiated_db - basic_loss_db

    def idle_settings(self) -> set[str]:
        """Declared settings that have no effect, given the others."""
        return set()

    def idle_receiver_settings(self) -> set[str]:
        """Likewise, of the receiver options that every model inherits."""
        idle = set() if self.can_assume_clutter else {"assumed_clutter_m"}
        if self.rx_clutter_loss or self.has_own_clutter_loss:
            return idle
        return idle | {"rx_environment", "rx_clutter_m"}

    def assumptions(self) -> list[str]:
        """Each default that the result rests on, in a sentence."""
        assumed = type(self).model_fields.keys() - self.model_fields_set - self.idle_settings()
        source = {key: table for table in self.defaults_tables for key in toml_table(table)}
        stated = [describe_default(key, table) for key, table in source.items() if key in assumed]
        if self.rx_height_amsl_m:
            stated.append(altitude.altitude_assumption(self.rx_height_amsl_m))
        return stated + receiver_assumptions(self)

    def cautions(self, tx_lat: float, distance_km: float) -> list[Caution]:
        """Where a use out to this distance strains the model, though it still means something."""
        return []

    def path_cautions(self, losses: Mapping[str, float]) -> list[Caution]:
        """What the result of one path, its `own_layers` included, adds to `cautions`."""
        return []

    def map_cautions(self, flagged_pixels: Mapping[int, int]) -> list[Caution]:
        """Likewise for a map, from the number of pixels with each value of its `*_flags` layer."""
        return []

    def check_ground(self, height_m: Floats) -> None:
        """Raise `InputError` for the heights of a profile, or of a site, that it does not cover."""

    def elevation_deg(self, paths: Paths) -> Floats:
        """Of the ray that leaves the mast: toward the horizon, if that hides the receiver."""
        direct_km = self.distance_range_km[0] if self.needs_terrain else math.inf
        return departure_deg(paths, self.earth_radius_km, direct_km)

    def at_its_highest(self, altitude_m: float) -> Self | None:
        """For a model of heights by azimuth, the same with the greatest in every direction."""
        return None

    def contour_km(
        self, azimuth_deg: Floats, level_dbuvm: float, erp_kw: float, gain_db: Gain
    ) -> Floats | None:
        """For a model that defines contours, the distances; infinite beyond its range."""
        return None

    def edge_samples(self, paths: Paths) -> list[int]:
        """The samples of the first path, counted from the mast, at which the wave is diffracted."""
        return []

    def rays(self, paths: Paths) -> list[Ray] | None:
        """For a model that traces rays, those that arrive over the first path, strongest first."""
        return None

    def sorted_causes(self, causes: Mapping[str, float]) -> tuple[Causes, Causes]:
        """One path's causes that are parts of its loss, and its `alternative_causes`."""
        others = {name: causes[name] for name in self.alternative_causes if name in causes}
        return {name: db for name, db in causes.items() if name not in others}, others

    def predict(self, paths: Paths) -> Bands:
        """The losses of the path, and those of the receiver options."""
        losses = with_receiver_losses(self, paths, Model._path_losses)
        return altitude.without_signal_in_the_ground(paths, losses)

    def _path_losses(self, paths: Paths) -> Bands:
        """`losses`, with free space on the slant range inside the model's least distance.

        There the other causes are NaN.
        """
        losses = self.losses(paths)
        too_near = paths.distance_km < self.distance_range_km[0]
        if not too_near.any():
            return losses
        free_db = slant_free_space_loss_db(paths, self)
        return {
            name: np.where(too_near, free_db if name in _FREE_SPACE_BANDS else np.nan, values)
            for name, values in losses.items()
        }


_FREE_SPACE_BANDS = ("basic_loss_db", "free_space_loss_db")


def slant_free_space_loss_db(paths: Paths, model: Model) -> Floats:
    """Free-space loss between the antennas; no nearer than a wavelength, where it has a pole."""
    return _free_space_db(paths.slant_km, model.wavelength_m / 1000.0, model.frequency_mhz)


@kernel
def _free_space_db(slant_km: Floats, least_km: float, frequency_mhz: float) -> Floats:
    loss_db = np.empty(len(slant_km))
    for p in range(len(slant_km)):
        loss_db[p] = free_space_loss_db(max(slant_km[p], least_km), frequency_mhz)
    return loss_db
