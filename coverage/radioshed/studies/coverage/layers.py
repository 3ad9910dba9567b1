"""Which rasters a job writes, and which bands of its models they need."""

from collections.abc import Sequence

from radioshed.engine.station import Station
from radioshed.io.layers import RASTER_LAYERS, RasterLayer
from radioshed.job.job import Study
from radioshed.models.base import Model
from radioshed.models.prediction import CLEARANCE, causes_of

_OF_INTERFERENCE = (
    "margin",
    "location_probability",
    "usable_field",
    "worst_interferer",
    "noise_limited_service",
)


def extra_bands(asked: Sequence[str], model: Model) -> tuple[str, ...]:
    """What must be stored, beside the loss, for these layers of `[outputs]`."""
    clearance = (CLEARANCE,) if {"line_of_sight", "fresnel_clearance"} & set(asked) else ()
    return (*clearance, *(causes_of(model) if "loss_causes" in asked else ()))


def raster_layers(study: Study, mapped: Sequence[Station]) -> dict[str, RasterLayer]:
    """By the name of each file, without its ending."""
    rules, names = study.rules, ["field_strength"]
    if rules:
        names.append("service_area")
    if len(study.stations) > 1:
        names.append("best_server")
    if rules and rules.has_interference:
        names += _OF_INTERFERENCE
        if len({station.frequency_mhz for station in mapped}) > 1:
            names.append("service_count")
        if any(station.transmitter.sfn for station in mapped):
            names.append("self_interference")
    if rules and rules.noise_field_dbuvm(mapped[0].frequency_mhz) is not None:
        names.append("snr")
    names += [name for name in study.scenario.outputs.layers if name in RASTER_LAYERS]
    layers = {name: RASTER_LAYERS[name] for name in names}

    predictions = [station.surroundings.prediction for station in mapped if station.surroundings]
    if "loss_causes" in layers:
        causes = {band: None for p in predictions for band in p.extras if band != CLEARANCE}
        layers["loss_causes"] = layers["loss_causes"]._replace(bands=tuple(causes))
    for prediction in predictions:
        layers |= {name: RasterLayer(*words) for name, words in prediction.model.own_layers.items()}
    return layers
