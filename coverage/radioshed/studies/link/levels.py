"""One model's account of a link, from the loss by each cause to the margin."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from radioshed.engine.station import Station
from radioshed.job.job import Study
from radioshed.models.base import Model
from radioshed.physics.levels import power_from_field_dbm

_ROUNDING_DB = 1e-6


def describe_levels(
    study: Study, station: Station, azimuth_deg: float, bands: Mapping[str, float]
) -> dict[str, Any]:
    """`bands` are those of one path. What the levels rest on goes into the study's notes."""
    model, rules, frequency_mhz = station.configured, study.rules, station.frequency_mhz
    radiation, loss_db = station.radiation(), bands["basic_loss_db"]
    toward = np.array([azimuth_deg]), np.array([bands["elevation_deg"]])
    field_dbuvm = float(radiation.field_dbuvm(np.array([loss_db]), *toward)[0])
    rx_gain_dbi = study.scenario.receiver.gain_dbi
    threshold_dbuvm = rules.threshold_dbuvm(frequency_mhz) if rules else None
    noise_dbuvm = rules.noise_field_dbuvm(frequency_mhz) if rules else None
    _describe(study, station)
    return {
        "model": model.name,
        "model_edition": study.conditions.edition_of(model),
        "time_percent": model.exceeded_percent,
        "location_percent": model.location_percent,
        "basic_loss_db": loss_db,
        **_sorted_causes(model, bands),
        "elevation_deg": bands["elevation_deg"],
        "antenna_gain_db": float(station.antenna.gain_db(*toward)[0]) if station.antenna else 0.0,
        "field_strength_dbuvm": field_dbuvm,
        "received_power_dbm": field_dbuvm
        + power_from_field_dbm(frequency_mhz, 0.0, rx_gain_dbi=rx_gain_dbi),
        "threshold_dbuvm": threshold_dbuvm,
        "margin_db": None if threshold_dbuvm is None else field_dbuvm - threshold_dbuvm,
        "snr_db": None if noise_dbuvm is None else field_dbuvm - noise_dbuvm,
        "details": {name: bands[name] for name in model.own_layers},
    }


def _sorted_causes(model: Model, bands: Mapping[str, float]) -> dict[str, dict[str, float]]:
    """`losses` add up to the basic loss; what the model does beyond adding is the last of them."""
    causes = {
        name: value
        for name, value in bands.items()
        if name.endswith("_loss_db") and name != "basic_loss_db" and math.isfinite(value)
    }
    causes, others = model.sorted_causes(causes)
    rest_db = bands["basic_loss_db"] - sum(causes.values())
    if abs(rest_db) > _ROUNDING_DB:
        causes["blending_loss_db"] = rest_db
    return {"losses": causes, "alternative_losses": others}


def _describe(study: Study, station: Station) -> None:
    notes, rules = study.notes, study.rules
    study.conditions.mark_used("rx_gain_dbi")
    notes.assume(f"Received power is that of a {study.scenario.receiver.gain_dbi:g} dBi antenna.")
    if station.antenna and station.configured.applies_pattern:
        notes.assume(
            f"The loss of {station.configured.name} includes the pattern, ray by ray; the gain "
            "shown is that toward the strongest."
        )
    if rules is None:
        notes.assume("There is no margin: [service] has no threshold or system.")
        return
    study.describe_service(has_interferers=False)
    if rules.has_interference:
        notes.assume("The margin is noise-limited: margin.tif of a run also counts interference.")
