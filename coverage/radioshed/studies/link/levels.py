"""One model's account of a link, from the loss by each cause to the margin."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from radioshed.engine.assess import Assessment
from radioshed.engine.field import field_dbuvm
from radioshed.engine.losses.values import Losses
from radioshed.engine.station import Station
from radioshed.geo.polar import Polar
from radioshed.job.job import Job
from radioshed.models.base import Model
from radioshed.physics.levels import power_from_field_dbm

_ROUNDING_DB = 1e-6


def describe_levels(
    job: Job, station: Station, polar: Polar, bands: Mapping[str, float], found: Assessment
) -> dict[str, Any]:
    """`bands` are those of the one path, and `found` is the assessment at its end."""
    model, frequency_mhz = station.model, station.frequency_mhz
    rules = job.services and job.services.rules(station.carrier)
    loss_db, toward = (
        bands["basic_loss_db"],
        (polar.azimuth_deg, np.array([bands["elevation_deg"]])),
    )
    losses = Losses(np.arange(1), polar, {name: np.array([value]) for name, value in bands.items()})
    level_dbuvm = float(field_dbuvm(station.radiation, losses)[0])
    rx_gain_dbi = job.scenario.receiver.gain_dbi
    threshold_dbuvm = rules.threshold_dbuvm(frequency_mhz) if rules else None
    noise_dbuvm = rules.noise_field_dbuvm(frequency_mhz) if rules else None
    _describe(job, station)
    return {
        "model": model.name,
        "model_edition": job.conditions.edition_of(model),
        "time_percent": model.exceeded_percent,
        "location_percent": model.location_percent,
        "basic_loss_db": loss_db,
        **_sorted_causes(model, bands),
        "elevation_deg": bands["elevation_deg"],
        "antenna_gain_db": float(station.antenna.gain_db(*toward)[0]) if station.antenna else 0.0,
        "field_strength_dbuvm": level_dbuvm,
        "received_power_dbm": level_dbuvm
        + power_from_field_dbm(frequency_mhz, 0.0, rx_gain_dbi=rx_gain_dbi),
        "threshold_dbuvm": threshold_dbuvm,
        **_service(job, found),
        "snr_db": None if noise_dbuvm is None else level_dbuvm - noise_dbuvm,
        "details": {name: bands[name] for name in model.own_layers},
    }


def _service(job: Job, found: Assessment) -> dict[str, Any]:
    """As a map has it at this place: on the best channel, with all the stations that count."""
    margins, margin_db = found.margins, float(found.margin_db[0]) if job.rules else None
    is_decided = bool(found.is_decided(found.margin_db)[0])

    def name_of(id: int) -> str | None:
        return job.names_of([id])[0] if id else None

    return {
        "margin_db": margin_db,
        "served": margin_db >= 0.0 if margin_db is not None and is_decided else None,
        "noise_limited_margin_db": float(found.noise_margin_db[0]) if job.rules else None,
        "usable_field_dbuvm": margins and float(margins.usable_field_dbuvm[0]),
        "received_station": margins and name_of(int(margins.server[0])),
        "worst_interferer": margins and name_of(int(margins.worst_interferer[0])),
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


def _describe(job: Job, station: Station) -> None:
    notes, rules = job.notes, job.rules
    job.conditions.mark_used("rx_gain_dbi")
    notes.assume(f"Received power is that of a {job.scenario.receiver.gain_dbi:g} dBi antenna.")
    if station.antenna and station.model.applies_pattern:
        notes.assume(
            f"The loss of {station.model.name} includes the pattern, ray by ray; the gain "
            "shown is that toward the strongest."
        )
    if rules is None:
        notes.assume("There is no margin: [service] has no threshold or system.")
