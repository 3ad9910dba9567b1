"""A receiver at a fixed altitude, such as an aircraft: its height differs from path to path."""

from typing import TYPE_CHECKING, Any

import numpy as np

from radioshed.arrays import Booleans, Floats
from radioshed.errors import InputError
from radioshed.models.paths import ON_THE_GROUND, Paths

if TYPE_CHECKING:
    from radioshed.models.base import Bands, Model

ALTITUDE = "rx_height_amsl_m"
LEAST_HEIGHT_M = 1.0  # a receiver nearer the ground counts as in it; no model starts higher
HIGHEST_ALTITUDE_M = 30_000.0
_MODELS = "p1812, p452, itm, physical or free-space"


def with_nominal_height(kind: "type[Model]", settings: dict[str, Any]) -> dict[str, Any]:
    """With an altitude, `rx_height_m` is the height over ground at sea level, within range."""
    altitude_m, height_m = settings[ALTITUDE], LEAST_HEIGHT_M
    if kind.takes_altitude and isinstance(altitude_m, int | float) and altitude_m > height_m:
        height_m = min(altitude_m, kind.height_range_m[1])
    if settings.get("rx_height_m", height_m) != height_m:
        raise ValueError(f"rx_height_m and {ALTITUDE} each place the receiver. Keep one.")
    return settings | {"rx_height_m": height_m}


def check_model(kind: "type[Model]", others: dict[str, Any]) -> None:
    """Raise `ValueError` unless this model, with its other settings, can take an altitude."""
    if not kind.takes_altitude:
        raise ValueError(
            f"{kind.name} is for a receiver near the ground, so it takes no height_amsl_m. "
            f"Choose {_MODELS}, or give height_m."
        )
    for key in ("clutter_loss", "building"):
        if others.get(f"rx_{key}"):
            raise ValueError(
                f"{key} is for a receiver on the ground, and height_amsl_m for one in the air. "
                "Keep one."
            )


def antenna_heights(model: "Model") -> dict[str, Any]:
    """The arguments with which `Paths` place a model's two antennas."""
    altitude_m = model.rx_height_amsl_m
    return {
        "tx_height_m": model.tx_height_m,
        "rx_height_m": model.rx_height_m if altitude_m is None else LEAST_HEIGHT_M,
        "rx_altitude_m": ON_THE_GROUND if altitude_m is None else altitude_m,
    }


def rx_height_at_m(model: "Model", ground_m: float) -> float:
    """Over ground that is so high; negative under it."""
    altitude_m = model.rx_height_amsl_m
    return model.rx_height_m if altitude_m is None else altitude_m - ground_m


def can_be_too_high(model: "Model") -> bool:
    return (model.rx_height_amsl_m or 0.0) > model.height_range_m[1]


def check_height_range(model: "Model", ground_m: Floats) -> None:
    """Raise `InputError` if the altitude is too far above any of these receivers' grounds.

    Ground below the sea counts as at its level. NaN is passed over.
    """
    if not can_be_too_high(model):
        return
    lowest_m = max(float(np.fmin.reduce(ground_m, initial=np.inf)), 0.0)
    height_m, greatest_m = rx_height_at_m(model, lowest_m), model.height_range_m[1]
    if height_m > greatest_m:
        other = "physical, which covers 10000 m" if height_m <= 10_000.0 else "free-space"
        raise InputError(
            f"height_amsl_m = {model.rx_height_amsl_m:g} is {np.ceil(height_m):.0f} m above "
            f"ground that is {np.floor(lowest_m):.0f} m high, but {model.name} covers up to "
            f"{greatest_m:g} m. Check that it is in metres. Lower it, or choose the model {other}."
        )


def is_in_the_ground(paths: Paths) -> Booleans:
    """Only a receiver at an altitude can be."""
    if (altitude_m := paths.samples.rx_altitude_m) == ON_THE_GROUND:
        return np.zeros(len(paths), bool)
    return altitude_m - paths.rx_ground_m < LEAST_HEIGHT_M


def without_signal_in_the_ground(paths: Paths, losses: "Bands") -> "Bands":
    """There the basic loss is infinite, and has no causes."""
    if not (is_buried := is_in_the_ground(paths)).any():
        return losses
    return losses | {
        name: np.where(is_buried, np.inf if name == "basic_loss_db" else np.nan, values)
        for name, values in losses.items()
        if name.endswith("_loss_db")
    }


def altitude_assumption(altitude_m: float) -> str:
    return (
        f"The receiver is {altitude_m:g} m above sea level. Where the ground comes within "
        f"{LEAST_HEIGHT_M:g} m of that, or is higher, no signal arrives."
    )
