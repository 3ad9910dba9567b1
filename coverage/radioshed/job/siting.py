"""Transmitters put on the terrain: radius, ground, antenna height and coast of each."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from radioshed.engine.losses.tracing import Surroundings
from radioshed.engine.site.radius import FIRST_PROBE_M, farthest_served_m, settled_radius_m
from radioshed.engine.site.survey import Survey
from radioshed.engine.station import Station
from radioshed.errors import InputError
from radioshed.geo.rays import Ray
from radioshed.job.inputs.faults import Faults, map_or_refuse
from radioshed.job.job import Study
from radioshed.job.surveyor import Surveyor
from radioshed.models.base import Model
from radioshed.terrain.coast import NearSea
from radioshed.terrain.ground import Terrain

NOT_ON_THE_TERRAIN = "Not mapped: there is no terrain at the mast."
_GREATEST_AUTO_RADIUS_M = 1_000_000.0
_MOST_SAMPLES_PER_RADIAL = 100_000
_FAR_FROM_TERRAIN_M = 30.0  # twice the error of SRTM on a summit


class Siting:
    """Settles stations in stages; each stage reports all its faults before the next.

    The stages are `configure`, then `choose_radii` or `set_radius`, then `survey`.
    """

    def __init__(
        self,
        study: Study,
        extras: Callable[[Model], tuple[str, ...]] = lambda _: (),
        ray: Ray | None = None,
    ):
        """`extras` names the further bands that are wanted of a model; `ray`, the only path."""
        self._study, self._extras, self._ray = study, extras, ray
        self._faults = Faults()
        self.surveyor = Surveyor(study, ray)
        self.voids_filled = 0

    def configure(self, stations: Sequence[Station]) -> None:
        """Check each station's settings, and give it a model of provisional height."""
        for station in stations:
            with self._faults.of(station.origin, names_its_place=True):
                conditions = self._study.conditions
                station.model = model = conditions.model_of(
                    station.transmitter, station.origin, None
                )
                if (
                    station.antenna
                    and station.antenna.includes_ground
                    and not model.applies_pattern
                ):
                    raise InputError(
                        f"{station.origin}: its antenna includes the ground's reflection, and so "
                        f"does {model.name}. Describe the antenna without ground, or use sky-wave."
                    )
        self._faults.raise_any()

    def asked_radius_m(self, station: Station) -> float | None:
        """None for "auto"."""
        radius_km = station.transmitter.radius_km or self._study.scenario.area.radius_km
        return radius_km and 1000.0 * radius_km

    def choose_radii(self, stations: Sequence[Station]) -> None:
        """Check each station's position, and give it its radius."""
        automatic = []
        for station in stations:
            radius_m = self.asked_radius_m(station)
            with self._faults.of(station.origin):
                self._study.terrain.check_site(station.site, radius_m or 0.0)
                if radius_m:
                    self.set_radius(station, radius_m)
                else:
                    automatic.append(station)
        self._faults.raise_any()
        if automatic:
            self._probe(automatic)

    def set_radius(self, station: Station, radius_m: float) -> None:
        model = station.configured
        greatest_km, step_m = model.distance_range_km[1], self._study.conditions.step_m(model)
        station.radius_m = min(radius_m, 1000.0 * greatest_km)
        if station.radius_m < radius_m:
            message = f"{model.name} ends at {greatest_km:g} km: places beyond are not computed."
            self._study.notes.warn("model_range", message, station.name)
        if station.radius_m / step_m > _MOST_SAMPLES_PER_RADIAL:
            raise InputError(
                f"a radius of {station.radius_m / 1000:g} km in steps of {step_m:g} m has over "
                f"{_MOST_SAMPLES_PER_RADIAL:,} samples. Check radius_km and resolution_m."
            )

    def survey(self, stations: Sequence[Station], is_lenient: bool = False) -> None:
        """Read the terrain, and give each station that stands on it its surroundings.

        Unless `is_lenient`, terrain that is missing anywhere within the radius is an error.
        """
        study = self._study
        surveys = self.stand(stations, [station.radius_m for station in stations], is_lenient)
        standing = [(s, f) for s, f in zip(stations, surveys, strict=True) if s.surroundings]
        if off := [station.name for station in stations if station.surroundings is None]:
            study.notes.warn("no_terrain", NOT_ON_THE_TERRAIN, *off)
        coastal = [station for station, found in standing if found.lowland_share]
        arounds = [(s.origin, s.surroundings) for s in coastal if s.surroundings]
        for station, around in zip(coastal, self.surveyor.with_coasts(arounds), strict=True):
            station.surroundings = around
        for station, _ in standing:
            radius_km = station.radius_m / 1000.0
            study.conditions.describe(station.configured, station.transmitter, radius_km)
            self.describe_antenna(station)
        models = [station.configured for station, _ in standing]
        sees_clutter = any(m.needs_terrain and study.conditions.reads_clutter(m) for m in models)
        self.voids_filled = study.terrain.describe(
            [(s.name, found) for s, found in standing], models, sees_clutter
        )

    def describe_antenna(self, station: Station) -> None:
        if station.other_antenna and station.configured.applies_pattern:
            message = (
                f"{station.configured.name} gives both polarisations the mapped one's pattern."
            )
            self._study.notes.warn("ignored_setting", message, station.name)
        for antenna in filter(None, (station.antenna, station.other_antenna)):
            self._study.notes.assume(*antenna.assumptions)
            for caution in antenna.warnings:
                self._study.notes.warn(caution.code, caution.message, station.name)

    def terrain_of(self, station: Station, radius_m: float, is_lenient: bool) -> Terrain:
        step_m = self._study.conditions.step_m(station.configured)
        terrain = self._study.terrain.around(station.site, radius_m, step_m, self._ray)
        is_strict = terrain.missing == "error"
        return replace(terrain, missing="skip") if is_lenient and is_strict else terrain

    def stand(
        self, stations: Sequence[Station], radii_m: Sequence[float], is_lenient: bool
    ) -> list[Survey]:
        """Survey these radii, and set the antennas on the ground that was found."""
        study = self._study
        terrains = [
            self.terrain_of(station, radius_m, is_lenient)
            for station, radius_m in zip(stations, radii_m, strict=True)
        ]
        surveys = self.surveyor.surveys(stations, radii_m, terrains)
        for station, found, radius_m, terrain in zip(
            stations, surveys, radii_m, terrains, strict=True
        ):
            station.ground_m, station.surroundings = found.ground_m, None
            if not math.isnan(found.ground_m):
                with self._faults.of(station.origin, names_its_place=True):
                    station.model = model = study.conditions.model_of(
                        station.transmitter, station.origin, self._height_m(station)
                    )
                    study.conditions.check_site(model, station.origin, station.ground_m)
                    prediction = study.conditions.prediction(
                        model, station.antenna, self._extras(model)
                    )
                    station.surroundings = Surroundings(
                        station.site, radius_m, terrain, None, prediction
                    )
        self._faults.raise_any()
        return surveys

    def _height_m(self, station: Station) -> float:
        transmitter, terrain = station.transmitter, self._study.scenario.terrain
        if not (terrain and terrain.path):
            if transmitter.ground_m is None and transmitter.height_m is None:
                raise InputError(
                    f"{station.origin}: height_amsl_m needs a terrain or ground_m. Add one."
                )
            station.ground_m = transmitter.ground_m or 0.0
        height_m = transmitter.height_over_m(station.ground_m)
        if height_m < 0.0:
            raise InputError(
                f"{station.origin}: the antenna is {-height_m:.1f} m below the terrain, which is "
                f"{station.ground_m:.1f} m high there. Check the position and the heights: "
                "height_m is above the ground, ground_m and height_amsl_m are above the sea."
            )
        if transmitter.ground_m is not None and abs(transmitter.ground_m - station.ground_m) > (
            _FAR_FROM_TERRAIN_M
        ):
            self._study.notes.warn(
                "ground_height",
                f"ground_m is over {_FAR_FROM_TERRAIN_M:g} m from the terrain's height. Check the "
                "position and the units; the transmitters layer shows both heights.",
                station.name,
            )
        return height_m

    def _probe(self, stations: Sequence[Station]) -> None:
        """Sweep ever wider until each station's service has ended."""
        study, origin = self._study, self._study.scenario.origin("area", "radius_km")
        rules = study.rules
        if rules is None:
            raise InputError(
                f"{origin}: without service.threshold_dbuvm or service.system, the end of the "
                "service is unknown. Give one, or a number for area.radius_km."
            )
        if hopping := [s.configured.name for s in stations if s.configured.has_skip_zone]:
            raise InputError(
                f"{origin}: the service of {hopping[0]} can begin again beyond a gap, so its end "
                "cannot be found. Give a number for area.radius_km."
            )
        study.notes.assume(
            "The radius was chosen to pass the end of the service, found on 720 radials that "
            "went twice as far, or to the end of the terrain."
        )
        probed_m = FIRST_PROBE_M
        while stations:
            limits_m = {
                s.id: min(1000 * s.configured.distance_range_km[1], _GREATEST_AUTO_RADIUS_M)
                for s in stations
            }
            self.stand(stations, np.minimum(list(limits_m.values()), probed_m).tolist(), True)
            for station in stations:
                station.radius_m = FIRST_PROBE_M
            stations = [station for station in stations if station.surroundings]
            calls = [
                (
                    # Coastal land carries further than inland, so the radius errs on the wide side.
                    replace(s.surroundings, near_sea=NearSea.everywhere()),
                    s.radiation().lossless_field_dbuvm - rules.threshold_dbuvm(s.frequency_mhz),
                    study.store,
                )
                for s in stations
                if s.surroundings
            ]
            origins, stage = [station.origin for station in stations], "Finding the radius"
            served = map_or_refuse(study.scheduler, stage, farthest_served_m, origins, calls)
            going_on = []
            for station, served_m in zip(stations, served, strict=True):
                if radius_m := settled_radius_m(served_m, probed_m, limits_m[station.id]):
                    self.set_radius(station, radius_m)
                else:
                    going_on.append(station)
            stations, probed_m = going_on, 2.0 * probed_m
