"""A station's fields on each line, by the treaties' method and by the scenario's model."""

import json
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.engine.fallback import Fallback
from radioshed.engine.field import unwanted_field
from radioshed.engine.losses.values import Losses
from radioshed.engine.site.standing import highest_altitude_m, lifted
from radioshed.engine.station import Radiation, Station
from radioshed.errors import InputError
from radioshed.job.borders.lines import Line
from radioshed.job.borders.places import (
    DEPTH_M,
    Places,
    on_the_line,
    search_radius_m,
    with_high_ground,
)
from radioshed.job.borders.treaty import treaty_curves, treaty_losses
from radioshed.job.interferers import Listener, as_interferer
from radioshed.job.job import Job
from radioshed.job.points import losses_at
from radioshed.job.surveyor import Surveyor
from radioshed.models.prediction import Prediction
from radioshed.planning.acceptance import Acceptance
from radioshed.planning.fields import Field

TREATY, SCENARIO = "p1546", "scenario"  # as `compat.border_model` names them


class Exposure(NamedTuple):
    """One station on one line by one method. Its losses hold for any power and aim."""

    line: Line
    method: str
    places: Places
    losses: Losses
    fallback: Fallback | None
    offset_db: float  # for the method's own constant between loss and field

    def field(self, radiation: Radiation) -> Field:
        lossless_dbuvm = radiation.lossless_field_dbuvm + self.offset_db
        fallback = self.fallback and replace(self.fallback, radiation=radiation)
        own = replace(radiation, lossless_field_dbuvm=lossless_dbuvm)
        return unwanted_field(own, self.losses, fallback)


def strongest_dbuvm(field: Field) -> Floats:
    """Of the stronger polarisation; minus infinity beyond the model's range."""
    other_db = 0.0 if field.other_gain_db is None else field.other_gain_db
    level_dbuvm = field.tropospheric_dbuvm + np.maximum(
        field.emission.other_part_db + other_db, 0.0
    )
    return np.where(np.isnan(level_dbuvm), -np.inf, level_dbuvm)


class BorderWatch:
    """Stations that differ only in power or antenna share their losses."""

    def __init__(self, job: Job, lines: Sequence[Line], acceptance: Acceptance) -> None:
        self.job, self.lines, self.acceptance = job, lines, acceptance
        self.methods: dict[str, None] = {}  # each that was used, in words
        self._known: dict[str, list[Exposure]] = {}

    def exposures(self, station: Station) -> list[Exposure]:
        if not self.lines:
            return []
        station, stated_m = lifted(station), station.transmitter.effective_height_m
        pattern = station.antenna.digest if station.antenna and station.model.applies_pattern else 0
        model = station.model.model_dump(mode="json")
        if (
            key := json.dumps([station.site.lat, station.site.lon, model, stated_m, pattern])
        ) not in self._known:
            self._known[key] = self._exposures(station)
        if np.isfinite(station.other_part_db):
            self.methods["of mixed polarisation, the stronger at each place"] = None
        return self._known[key]

    def limit_dbuvm(self, line: Line, station: Station) -> float:
        """A limit for a bandwidth rises with a wider carrier, whose power is spread further."""
        if line.limit is None:
            return self.acceptance.trigger_dbuvm(station.carrier)
        if line.limit.bandwidth_mhz is None:
            return line.limit.trigger_dbuvm
        services = self.job.services
        protection = services and services.band(station.carrier).protection
        if not (
            width_mhz := station.transmitter.bandwidth_mhz
            or (protection and protection.channel_mhz)
        ):
            raise InputError(
                f"{station.origin}: a limit at the border is for {line.limit.bandwidth_mhz:g} MHz, "
                "but its own bandwidth is unknown. Give it a system or bandwidth_mhz."
            )
        return line.limit.trigger_dbuvm + max(
            10 * math.log10(width_mhz / line.limit.bandwidth_mhz), 0
        )

    def _exposures(self, station: Station) -> list[Exposure]:
        job, settings, found = self.job, self.job.scenario.compat, []
        assert settings is not None
        percent = self.acceptance.number("border_time_percent", station.carrier)
        height_m = self.acceptance.number("border_height_m", station.carrier)
        curves = treaty_curves(job, station, height_m, percent)
        if settings.border_model == TREATY and curves is None:
            raise InputError(
                f"{job.scenario.origin('compat', 'border_model')}: p1546 does not cover "
                f'{station.frequency_mhz:g} MHz. Set border_model = "scenario".'
            )
        if curves and settings.border_model != SCENARIO:
            model = curves.tropospheric
            self._note(f"{model.edition} from effective heights, with the sea", percent, height_m)
            offset_db = model.field_constant_db - station.model.field_constant_db
            for line in self.lines:
                places = on_the_line(line, station.site)
                losses = treaty_losses(job, station, curves, places.points)
                found.append(Exposure(line, TREATY, places, losses, None, offset_db))
        if settings.border_model != TREATY:
            source = as_interferer(
                job, _in_the_open(station, height_m), Listener(height_m, percent)
            )
            if source.prediction or not found:
                found += self._by_the_scenario(station, source.prediction, source.fallback)
            name = f"{station.model.name} ({station.model.edition}), to {DEPTH_M / 1e3:g} km behind"
            self._note(name, max(percent, station.model.time_range_percent[0]), height_m)
        return found

    def _by_the_scenario(
        self, station: Station, prediction: Prediction | None, fallback: Fallback | None
    ) -> list[Exposure]:
        found = []
        for line in self.lines:
            terrain = Surveyor(self.job).terrain(station, search_radius_m(line, station.site))
            places = with_high_ground(line, station.site, highest_altitude_m(station), terrain)
            every = np.arange(len(places.points))
            (losses,) = losses_at(self.job, places.points, [(station, prediction, every)])
            found.append(Exposure(line, SCENARIO, places, losses, fallback, 0.0))
        return found

    def _note(self, method: str, percent: float, height_m: float) -> None:
        self.methods[f"{method}: {percent:g} % of time, 50 % of locations, {height_m:g} m"] = None


def _in_the_open(station: Station, height_m: float) -> Station:
    """A neighbour may measure anywhere, so nothing is taken to shield the receiver."""
    given = station.model.model_fields_set
    shields = {key for key in given if key.startswith("rx_")} - {"rx_height_m"}
    bare = {"assumed_clutter_m": 0.0} if "assumed_clutter_m" in given else {}
    return replace(
        station, model=station.model.varied(bare | {"rx_height_m": height_m}, frozenset(shields))
    )
