"""The plan of a run: its map, and the rasters that it writes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from radioshed.engine.site.effective_heights import EffectiveHeights
from radioshed.engine.station import MountedTransmitter, Station
from radioshed.errors import InputError
from radioshed.io.layers import RASTER_LAYERS, RasterLayer
from radioshed.job.job import Job
from radioshed.job.map_plan import plan_map
from radioshed.job.maps import MapPlan
from radioshed.job.siting import effective_heights_of
from radioshed.models.prediction import CLEARANCE
from radioshed.notes import Notes
from radioshed.planning.mobile import Quality
from radioshed.scenario.scenario import Scenario

_OF_INTERFERENCE = (
    "margin",
    "location_probability",
    "usable_field",
    "worst_interferer",
    "noise_limited_service",
)


@dataclass(frozen=True)
class Plan(MapPlan):
    layers: dict[str, RasterLayer]
    effective_heights: dict[int, EffectiveHeights]  # by id, if they are asked for

    @property
    def scenario(self) -> Scenario:
        return self.job.scenario

    @property
    def notes(self) -> Notes:
        return self.job.notes

    @property
    def mapped(self) -> list[Station]:
        return list(self.wanted)

    @cached_property
    def transmitters(self) -> list[MountedTransmitter]:
        """All of the job; as stations, those that play a part."""
        stations = *(each.station for each in (*self.unwanted, *self.rivals)), *self.wanted
        by_id = {station.id: station for station in stations}
        return [by_id.get(each.id, each) for each in self.job.transmitters]


def plan_run(job: Job) -> Plan:
    """Raises `InputError` for all that can be known to be wrong before the long work."""
    plan = plan_map(job)
    mapped, heights = list(plan.wanted), {}
    if "effective_height" in job.scenario.outputs.layers:
        heights = dict(zip((s.id for s in mapped), effective_heights_of(job, mapped), strict=True))
    if lacking := [s.name for s in mapped if s.id in heights and np.isnan(heights[s.id].haat_m)]:
        message = (
            "There is no HAAT: terrain is missing between 3 and 16 km on one of the 8 radials."
        )
        job.notes.warn("no_haat", message, *lacking)
    layers = _raster_layers(job, mapped)
    return Plan(job, plan.grid, plan.wanted, plan.unwanted, plan.rivals, layers, heights)


def _raster_layers(job: Job, mapped: list[Station]) -> dict[str, RasterLayer]:
    """By the name of each file, without its ending."""
    rules, names = job.rules, ["field_strength"]
    if rules:
        names.append("service_area")
    if len(job.transmitters) > 1:
        names.append("best_server")
    if rules and rules.has_interference:
        names += _OF_INTERFERENCE
        if len({station.carrier for station in mapped}) > 1:
            names.append("service_count")
        if any(station.transmitter.sfn for station in mapped):
            names.append("self_interference")
    asked = job.scenario.outputs.layers
    if rules and rules.bands[0].mobile:
        names += Quality._fields
    elif idle := [name for name in asked if name in Quality._fields]:
        raise InputError(
            f"{job.scenario.origin('outputs', 'layers')}: {idle[0]} is a layer of mobile networks. "
            'Set service.system to "lte" or "nr", or remove it.'
        )
    if rules and rules.noise_field_dbuvm(mapped[0].frequency_mhz) is not None:
        names.append("snr")
    names += [name for name in asked if name in RASTER_LAYERS]
    layers = {name: RASTER_LAYERS[name] for name in names}

    predictions = [station.surroundings.prediction for station in mapped if station.surroundings]
    if "loss_causes" in layers:
        causes = {band: None for p in predictions for band in p.extras if band != CLEARANCE}
        layers["loss_causes"] = layers["loss_causes"]._replace(bands=tuple(causes))
    for prediction in predictions:
        for name, (description, unit) in prediction.model.own_layers.items():
            holds_flags = name in prediction.model.flag_layers
            layers[name] = RasterLayer(description, unit, holds_flags=holds_flags)
    return layers
