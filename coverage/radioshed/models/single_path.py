"""One profile through a model."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from radioshed.arrays import Floats
from radioshed.errors import Caution, InputError, explain_faults
from radioshed.models.altitude import antenna_heights, check_height_range
from radioshed.models.base import Bands, Model
from radioshed.models.paths import Paths
from radioshed.models.profile import Profile
from radioshed.models.registry import model_class

_ASSUMED_LAT = 45.0
_UNEVENNESS_STEPS = 0.05  # lets distances through that were only rounded
COORDINATES = ("tx_lat", "tx_lon", "rx_lat", "rx_lon")


@dataclass(frozen=True)
class PathLoss:
    """What a model predicts for one path. `path_loss` returns it.

    Attributes
    ----------
    basic_loss_db
        Basic transmission loss, between isotropic antennas.
    field_strength_dbuvm
        The field at the receiver for `erp_kw`, which defaults to 1 kW.
    causes
        Losses in dB by name, such as `diffraction_loss_db`. Some are alternatives to the
        others, so they do not always add up to the basic loss.
    details
        The model's other results, such as `h1_m`.
    assumptions
        What was assumed, as sentences.
    warnings
        What may make the result unreliable.
    """

    basic_loss_db: float
    field_strength_dbuvm: float
    causes: Mapping[str, float]
    details: Mapping[str, float]
    assumptions: tuple[str, ...]
    warnings: tuple[Caution, ...]


class _Link(BaseModel):
    """The conditions that belong to the path rather than to a model."""

    model_config = ConfigDict(strict=True, allow_inf_nan=False)

    erp_kw: float = Field(1.0, gt=0)
    tx_lat: float | None = Field(None, ge=-90, le=90)
    tx_lon: float | None = Field(None, ge=-360, le=360)
    rx_lat: float | None = Field(None, ge=-90, le=90)
    rx_lon: float | None = Field(None, ge=-360, le=360)

    @property
    def azimuth_deg(self) -> float:
        """On a sphere, as the Recommendations have it; due east without coordinates."""
        if self.tx_lat is None or self.tx_lon is None or self.rx_lat is None or self.rx_lon is None:
            return 90.0
        start, end, apart = map(math.radians, (self.tx_lat, self.rx_lat, self.rx_lon - self.tx_lon))
        north = math.cos(start) * math.sin(end) - math.sin(start) * math.cos(end) * math.cos(apart)
        return math.degrees(math.atan2(math.cos(end) * math.sin(apart), north))


def path_loss(model: str, profile: Profile, **conditions: Any) -> PathLoss:
    """Compute the loss along one terrain profile.

    Parameters
    ----------
    model
        The name of a propagation model, such as "p1812".
    profile
        The terrain from the transmitter to the receiver.
    **conditions
        Required: `frequency_mhz`, and `tx_height_m` and `rx_height_m` above the ground;
        or `rx_height_amsl_m` above the sea in place of the last.
        Optional: `polarization`, `erp_kw`, and `tx_lat`, `tx_lon`, `rx_lat` and `rx_lon` in
        degrees. The model's settings have their names in scenarios, with `rx_` before those of
        `[receiver]`.

    Returns
    -------
    PathLoss

    Raises
    ------
    InputError
        If the model or a condition is unknown, or the model does not cover the path.
    """
    return profile_loss(model, profile, conditions)


def profile_loss(name: str, profile: Profile, conditions: Mapping[str, Any]) -> PathLoss:
    """`path_loss`, for conditions that may have any keys."""
    try:
        link = _Link.model_validate(conditions)
    except ValidationError as error:
        raise InputError(explain_faults(error, lambda _: name, lambda _: ())) from None
    settings = {key: value for key, value in conditions.items() if key not in _Link.model_fields}
    model = model_class(name).configured(settings, lambda _: name)
    absent = [key for key in COORDINATES if getattr(link, key) is None]
    if absent and model.needs_position:
        raise InputError(
            f"{name}: with these settings it matters where the path lies. Add {', '.join(absent)}."
        )
    tx_lat = _ASSUMED_LAT if link.tx_lat is None else link.tx_lat
    paths = as_paths(profile, model, tx_lat, link.azimuth_deg)
    check_height_range(model, paths.rx_ground_m)
    paths.tx_lon = link.tx_lon or 0.0

    length_km, assumptions = float(profile.distance_km[-1]), model.assumptions()
    if link.tx_lat is None and model.uses_coast:
        assumptions.append(f"The path lies at latitude {_ASSUMED_LAT:g}°: tx_lat is not set.")
    if length_km < model.distance_range_km[0]:
        assumptions.append(free_space_assumption(model))
    warnings = [*model.cautions(tx_lat, length_km), *ignored_settings(model, settings)]
    return as_path_loss(model, model.predict(paths), link.erp_kw, assumptions, warnings)


def as_path_loss(
    model: Model,
    losses: Bands,
    erp_kw: float,
    assumptions: Iterable[str],
    warnings: Iterable[Caution],
) -> PathLoss:
    """The result for the one path of `losses`, without the figures that it lacks."""
    figures = {name: float(values[0]) for name, values in losses.items()}
    warnings = *warnings, *model.path_cautions(figures)
    basic_loss_db = figures.pop("basic_loss_db")
    figures = {name: value for name, value in figures.items() if math.isfinite(value)}
    return PathLoss(
        basic_loss_db,
        model.field_dbuvm(basic_loss_db, erp_kw),
        {name: value for name, value in figures.items() if name.endswith("_loss_db")},
        {name: value for name, value in figures.items() if not name.endswith("_loss_db")},
        tuple(assumptions),
        warnings,
    )


def ignored_settings(model: Model, given: Iterable[str]) -> list[Caution]:
    """A warning, if some of these keys have no effect."""
    idle = model.idle_settings() | model.idle_receiver_settings()
    if not (ignored := ", ".join(sorted(idle.intersection(given)))):
        return []
    message = f"Without effect on {model.name}, given the other conditions: {ignored}."
    return [Caution("ignored_setting", message)]


def as_paths(profile: Profile, model: Model, tx_lat: float, azimuth_deg: float) -> Paths:
    """One profile in the form that models take; refuses one that the model does not cover."""
    length_km, greatest_km = profile.distance_km[-1], model.distance_range_km[1]
    if length_km > greatest_km:
        raise InputError(
            f"the path is {length_km:g} km long, but {model.name} covers up to {greatest_km:g} km. "
            "Check that distances are in km, or choose another model."
        )
    if model.needs_even_steps and not _is_even(profile.distance_km):
        raise InputError(
            f"distance_km has uneven steps, but {model.name} needs even ones. Resample the "
            "profile, or give step_m in place of distance_km."
        )
    model.check_ground(profile.height_m)
    return Paths.profiles(
        profile.distance_km,
        profile.height_m,
        profile.clutter_m,
        profile.zone,
        point_counts=np.array([len(profile.distance_km)]),
        **antenna_heights(model),
        tx_lat=tx_lat,
        azimuth_deg=np.array([azimuth_deg]),
    )


def _is_even(distance_km: Floats) -> bool:
    steps = distance_km * ((len(distance_km) - 1) / distance_km[-1])
    return bool(np.abs(steps - np.arange(len(steps))).max() <= _UNEVENNESS_STEPS)


def free_space_assumption(model: Model) -> str:
    return (
        f"Within {model.distance_range_km[0]:g} km of a mast, nearer than {model.name} covers, "
        "the field is that of free space on the slant range."
    )
