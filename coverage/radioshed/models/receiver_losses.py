"""The receiver options of every model: clutter loss (P.2108) and building entry loss (P.2109)."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from radioshed.arrays import Floats
from radioshed.data.tables import default, describe_default
from radioshed.geo.zones import SUBURBAN
from radioshed.models.paths import Paths
from radioshed.models.receiver_surroundings import (
    CLUTTER_TABLE,
    clutter_height_assumption,
    clutter_heights_m,
    environment_assumption,
    environments,
)
from radioshed.physics.building_entry import building_entry_loss_db
from radioshed.physics.checks import require_covered
from radioshed.physics.clutter import (
    HEIGHT_GAIN_RANGE_MHZ,
    TERRESTRIAL_LEAST_KM,
    TERRESTRIAL_RANGE_MHZ,
    height_gain_clutter_loss_db,
    terrestrial_losses_db,
)

if TYPE_CHECKING:
    from radioshed.models.base import Bands, Model

    PathLosses = Callable[[Model, Paths], Bands]


def check_receiver_options(model: "Model") -> None:
    """Raise `ValueError` for options that are out of range, without effect or counted twice."""
    method = model.rx_clutter_loss
    for key, is_used, needed in (
        ("street_width_m", method == "height-gain", 'clutter_loss = "height-gain"'),
        ("clutter_percent", method == "terrestrial", 'clutter_loss = "terrestrial"'),
        ("building_percent", model.rx_building, "building"),
        ("building_elevation_deg", model.rx_building, "building"),
    ):
        if getattr(model, f"rx_{key}") is not None and not is_used:
            raise ValueError(
                f"the receiver's {key} has no effect without {needed}. Add that, or remove it."
            )
    percents = {
        "location_percent": model.location_percent,
        "clutter_percent": model.rx_clutter_percent,
        "building_percent": model.rx_building_percent,
    }
    off_median = [key for key, percent in percents.items() if percent not in (None, 50.0)]
    if len(off_median) > 1:
        raise ValueError(
            f"{' and '.join(off_median)} each add a margin for locations, and their sum would be "
            "for no known percentage. Keep one."
        )
    if model.rx_building:
        _building_db(model)
    if method:
        _check_clutter_loss(model)


def _check_clutter_loss(model: "Model") -> None:
    option = f'clutter_loss = "{model.rx_clutter_loss}"'
    if model.has_own_clutter_loss:
        raise ValueError(
            f"{option} would count the receiver's surroundings twice: {model.name} has its own "
            "correction. Remove it, and set the receiver's environment."
        )
    if model.location_percent != 50.0 and "location_area_width_m" in model.model_fields_set:
        raise ValueError(
            f"{option} takes the clutter off the path, so location_area_width_m would give too "
            "small a margin for locations. Give location_sigma_db instead."
        )
    is_terrestrial = model.rx_clutter_loss == "terrestrial"
    span = TERRESTRIAL_RANGE_MHZ if is_terrestrial else HEIGHT_GAIN_RANGE_MHZ
    require_covered("frequency_mhz", model.frequency_mhz, span, option)
    if is_terrestrial and model.rx_environment in ("sea", "rural"):
        raise ValueError(
            f'{option} is for towns, but environment = "{model.rx_environment}". Use "height-gain".'
        )
    if model.rx_height_m <= 0.0:
        raise ValueError(f"{option} needs an antenna above the ground. Raise the receiver.")
    clutter_m = model.rx_clutter_m
    if clutter_m is None and model.rx_environment:
        clutter_m = default("clutter_m", CLUTTER_TABLE)[model.rx_environment]
    if clutter_m is not None and model.rx_height_m >= clutter_m:
        raise ValueError(
            f"{option} is for an antenna below the clutter, but the receiver is at "
            f"{model.rx_height_m:g} m and the clutter at {clutter_m:g} m. Lower it, or remove "
            "clutter_loss."
        )


def with_receiver_losses(model: "Model", paths: Paths, path_losses: "PathLosses") -> "Bands":
    """`path_losses`, with the model's receiver options added to the basic loss and as causes."""
    added: Bands = {}
    if model.rx_clutter_loss:
        losses, added["clutter_loss_db"] = _in_clutter(model, paths, path_losses)
    else:
        losses = path_losses(model, paths)
    if model.rx_building:
        added["building_loss_db"] = np.full(len(paths), _building_db(model))
    return losses | added | {"basic_loss_db": sum(added.values(), losses["basic_loss_db"])}


def _building_db(model: "Model") -> float:
    assert model.rx_building
    return building_entry_loss_db(
        model.frequency_mhz,
        building=model.rx_building,
        probability_percent=model.rx_building_percent or 50.0,
        elevation_deg=model.rx_building_elevation_deg or 0.0,
    )


def _in_clutter(model: "Model", paths: Paths, path_losses: "PathLosses") -> "tuple[Bands, Floats]":
    cover = environments(paths, model.rx_environment, CLUTTER_TABLE)
    clutter_m = clutter_heights_m(paths, cover, model.rx_clutter_m)
    is_built_up = cover >= SUBURBAN
    if model.rx_clutter_loss == "terrestrial":
        distance_km = paths.distance_km
        applies = is_built_up & (clutter_m > model.rx_height_m)
        applies &= distance_km >= TERRESTRIAL_LEAST_KM
        clutter_db = np.zeros(len(paths))
        clutter_db[applies] = terrestrial_losses_db(
            model.frequency_mhz, distance_km[applies], model.rx_clutter_percent or 50.0
        )
        return _over_bare_ground(model, paths, model.rx_height_m, path_losses), clutter_db

    # Each height costs a pass over the paths, so mapped heights are taken to the whole metre.
    top_m = np.maximum(model.rx_clutter_m or np.round(clutter_m), model.rx_height_m)
    top_m = np.broadcast_to(top_m, len(paths))
    street_m = model.rx_street_width_m or default("street_width_m", CLUTTER_TABLE)
    losses: Bands = {}
    clutter_db = np.zeros(len(paths))
    for height_m in map(float, np.unique(top_m)):
        is_own = top_m == height_m
        for name, values in _over_bare_ground(model, paths, height_m, path_losses).items():
            losses[name] = np.where(is_own, values, losses.get(name, values))
        terminal = model.frequency_mhz, model.rx_height_m, height_m
        clutter_db[is_own] = np.where(
            is_built_up[is_own],
            height_gain_clutter_loss_db(*terminal, street_width_m=street_m),
            height_gain_clutter_loss_db(*terminal, surroundings="open"),
        )
    return losses, clutter_db


def _over_bare_ground(
    model: "Model", paths: Paths, rx_height_m: float, path_losses: "PathLosses"
) -> "Bands":
    """Clutter left on the profile would shadow the receiver a second time."""
    if rx_height_m == model.rx_height_m and not paths.has_clutter:
        return path_losses(model, paths)
    settings = {name: getattr(model, name) for name in type(model).model_fields}
    settings["rx_height_m"] = rx_height_m
    # Not `model_copy`, which would keep what a model has cached for the old height.
    raised = type(model).model_construct(model.model_fields_set, **settings)
    return path_losses(raised, paths.over_bare_ground(rx_height_m))


def receiver_assumptions(model: "Model") -> list[str]:
    """What the receiver options add, and the defaults on which they rest."""
    lines = []
    if model.rx_clutter_loss == "height-gain":
        lines.append(
            "Clutter loss is the median height gain of ITU-R P.2108-1, added to the loss over "
            "bare ground to the top of the receiver's clutter; none where the antenna is above it."
        )
        if model.rx_street_width_m is None:
            lines.append(f"The receiver's {describe_default('street_width_m', CLUTTER_TABLE)}")
    if model.rx_clutter_loss == "terrestrial":
        lines.append(
            "Clutter loss is that of ITU-R P.2108-1 for terrestrial paths, not exceeded at "
            f"{model.rx_clutter_percent or 50:g} % of locations, added to the loss over bare "
            f"ground; none in the open, above the clutter or within {TERRESTRIAL_LEAST_KM:g} km."
        )
    if model.rx_clutter_loss and model.rx_environment is None:
        lines.append(environment_assumption(CLUTTER_TABLE))
    if model.rx_clutter_loss and model.rx_clutter_m is None:
        lines.append(clutter_height_assumption())
    if model.rx_building:
        lines.append(
            f"Every receiver is inside a {model.rx_building} building: {_building_db(model):.1f} "
            f"dB by ITU-R P.2109-2, not exceeded in {model.rx_building_percent or 50:g} % of "
            f"cases, for a ray at {model.rx_building_elevation_deg or 0:g}° of elevation."
        )
    if lines and model.location_percent != 50.0:
        lines.append("location_percent covers the model's own spread, not the receiver losses'.")
    return lines
