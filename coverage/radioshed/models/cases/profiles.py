"""The case that every model reads: a profile, and the model's conditions."""

from typing import Any

import numpy as np

from radioshed.errors import InputError
from radioshed.models.cases.records import Case, Positive, Results, solve_checked
from radioshed.models.profile import Profile
from radioshed.models.single_path import PathLoss, profile_loss


def profile_case(model: str, inputs: Case) -> Results:
    """The result for a case that holds a profile and a model's conditions."""
    conditions = {key: value for key, value in inputs.items() if value is not None}
    return as_results(profile_loss(model, _take_profile(conditions), conditions))


def as_results(result: PathLoss) -> Results:
    return {
        "basic_loss_db": result.basic_loss_db,
        "field_strength_dbuvm": result.field_strength_dbuvm,
        **result.causes,
        **result.details,
        "assumptions": list(result.assumptions),
        "cautions": [caution.message for caution in result.warnings],
    }


def diffraction_case(inputs: Case, _: Case) -> Results:
    """ITU-R P.526, section 4.5: the diffraction of `physical`."""
    return profile_case("physical", inputs)


def _take_profile(inputs: dict[str, Any]) -> Profile:
    """Remove the profile's keys: lists, heights at a `step_m`, or a length of level ground."""
    distance_km, step_m, height_m, clutter_m, zone = (
        inputs.pop(key, None) for key in ("distance_km", "step_m", "height_m", "clutter_m", "zone")
    )
    if step_m is not None:
        if distance_km is not None:
            raise InputError("distance_km and step_m each give the distances. Keep one.")
        if isinstance(height_m, list):
            step_m = solve_checked(_step, {"step_m": step_m})["step_m"]
            distance_km = np.arange(len(height_m)) * (step_m / 1000.0)
    elif type(distance_km) in (int, float) and height_m is clutter_m is zone is None:
        return Profile.flat(distance_km)
    if distance_km is None or height_m is None:
        raise InputError(
            "the case has no profile. Give height_m with distance_km or step_m, "
            "or one distance_km for level ground."
        )
    return Profile(distance_km, height_m, clutter_m, zone)


def _step(step_m: Positive) -> Results:
    return {"step_m": step_m}
