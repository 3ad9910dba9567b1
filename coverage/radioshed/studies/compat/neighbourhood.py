"""All that an examination computes: the new station, its victims and their interferers."""

import functools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from radioshed.engine.losses.points import Polar
from radioshed.engine.losses.rings import interfering_sectors
from radioshed.engine.losses.sectors import Footprint, Sector
from radioshed.engine.station import Station
from radioshed.errors import InputError
from radioshed.geo.geodesy import check_crs, crs_of
from radioshed.geo.grid import PATCH_PX, Grid, Window, fitting_crs, middle_of
from radioshed.job.interferers import (
    Interferer,
    Victims,
    fallbacks_of,
    find_interferers,
    unwanted_prediction,
)
from radioshed.job.job import Study
from radioshed.job.map_plan import MOST_PIXELS, footprint_of
from radioshed.job.siting import Siting
from radioshed.studies.compat.candidates import anchors_mhz
from radioshed.studies.compat.point_file import read_test_points
from radioshed.studies.compat.victims import find_victims, reaches_of
from radioshed.studies.coverage.layers import extra_bands


class Neighbourhood:
    """Raises `InputError` for all that can be known to be wrong before the long work."""

    def __init__(
        self, study: Study, new: Station, frequencies_mhz: Sequence[float], headroom_db: float
    ) -> None:
        """Victims are sought as if the new station were stronger by `headroom_db`."""
        assert study.rules is not None
        self.study, self.rules, self.new = study, study.rules, new
        self.frequencies_mhz, self.anchors_mhz = frequencies_mhz, anchors_mhz(frequencies_mhz)
        self.siting = Siting(study, functools.partial(extra_bands, study.scenario.outputs.layers))
        self.given = read_test_points(study)
        self.anchors = self._site_the_new()
        self.tunings = {mhz: self._tuned_to(mhz) for mhz in frequencies_mhz}
        tunings = list(self.tunings.values())
        self.reaches = reaches_of(study, tunings)
        wide = reaches_of(study, tunings, headroom_db) if headroom_db else self.reaches
        self.victims = find_victims(study, self.siting, new, self.given, self.reaches, wide)
        self.mapped = self._site_the_victims()
        self.grid, footprints = self._fit_grid([*self.anchors, *self.mapped])
        samples = study.scenario.compute.sector_samples
        sectors = [footprint.sectors(samples) for footprint in footprints]
        self.new_sectors = sectors[: len(self.anchors)]  # of each anchor
        self.sectors = dict(
            zip((s.id for s in self.mapped), sectors[len(self.anchors) :], strict=True)
        )

        existing = [station for station in study.stations if station.id != new.id]
        self.interferers = find_interferers(study, self.siting, self._protected(), existing)
        self.rings = interfering_sectors(study, self.siting, self.grid, self.interferers)
        self.new_interferers = self.as_interferers(self.anchors)
        self.new_rings = [
            interfering_sectors(study, self.siting, self.grid, [each]).get(new.id, [])
            for each in self.new_interferers
        ]

    @property
    def sectors_by_station(self) -> list[tuple[Station, Sector]]:
        by_id = {station.id: station for station in self.study.stations}
        groups = [*self.sectors.items(), *self.rings.items()]
        groups += [(self.new.id, each) for each in (*self.new_sectors, *self.new_rings)]
        return [(by_id[id], sector) for id, sectors in groups for sector in sectors]

    def as_interferers(self, tunings: Sequence[Station]) -> list[Interferer]:
        """The new station on some frequencies, out to the greatest reach of any."""
        study, mapped = self.study, self.mapped
        reach_m = max((max(self.reaches[s.frequency_mhz].values()) for s in mapped), default=0.0)
        lon, lat = np.array([[s.site.lon for s in mapped], [s.site.lat for s in mapped]])
        discs = Victims(*Polar.of(self.new.site, lon, lat), np.array([s.radius_m for s in mapped]))
        return [
            Interferer(tuning, reach_m, discs, unwanted_prediction(study, tuning), fallback)
            for tuning in tunings
            for fallback in fallbacks_of(study, self.siting, [tuning])
        ]

    def _site_the_new(self) -> list[Station]:
        anchors = [_on(self.new, mhz) for mhz in self.anchors_mhz]
        self.siting.configure(anchors)
        for anchor in anchors:  # they share an id, by which stations are told apart
            self.siting.choose_radii([anchor])
        radius_m = max(anchor.radius_m for anchor in anchors)
        for anchor in anchors:
            self.siting.set_radius(anchor, radius_m)
        self.siting.survey(anchors)
        if anchors[0].surroundings is None:
            raise InputError(
                f"{self.new.origin}: there is no terrain at the mast of the new station. "
                "Check its position, or add terrain."
            )
        return anchors

    def _tuned_to(self, mhz: float) -> Station:
        tuning, sited = _on(self.anchors[0], mhz), self.anchors[0].configured
        tuning.model = self.study.conditions.model_of(
            tuning.transmitter, tuning.origin, sited.tx_height_m
        )
        return tuning

    def _site_the_victims(self) -> list[Station]:
        stations = [victim.station for victim in self.victims]
        wanted = [
            station
            for station in stations
            if station.transmitter.role == "wanted" and self.study.has_ground_at(station.site)
        ]
        self.siting.configure(wanted)
        self.siting.choose_radii(wanted)
        self.siting.survey(wanted)
        return [station for station in wanted if station.surroundings]

    def _protected(self) -> list[Station]:
        """Each with the radius within which its interferers count."""
        protected = []
        for station in (*(victim.station for victim in self.victims), *self.tunings.values()):
            radius_m = station.radius_m if station.surroundings else 0.0
            if points := self.given.get(station.name):
                farthest_m = Polar.of(station.site, points.lon, points.lat).distance_m.max()
                radius_m = max(radius_m, float(farthest_m))
            if radius_m:
                protected.append(replace(station, radius_m=radius_m))
        return protected

    def _fit_grid(self, stations: Sequence[Station]) -> tuple[Grid, list[Footprint]]:
        """In the CRS of a run of the whole scenario, so that the two share their losses."""
        study, area = self.study, self.study.scenario.area
        if study.outline:
            lon, lat = study.outline.outline
            study.notes.assume("Services are protected also outside the scenario's area.")
        else:
            rims = [
                station.site.rim(self.siting.asked_radius_m(station) or 0.0, 8)
                for station in study.stations
                if station.id == self.new.id
                or (station.transmitter.role == "wanted" and study.has_ground_at(station.site))
            ]
            lon, lat = np.concatenate(rims, axis=1)
        origin = study.scenario.origin("area", "crs")
        crs = check_crs(area.crs, origin) if area.crs else fitting_crs(lon, lat)
        grid = Grid(crs, area.resolution_m, centre_lon=middle_of(lon, lat)[0])
        footprints = []
        for station in stations:
            window = grid.window_around(*station.site.rim(1.0001 * station.radius_m))
            if window is None or math.prod(window.shape) > MOST_PIXELS:
                raise InputError(
                    f"{station.origin}: its surroundings do not fit a map in {crs_of(crs).name!r}. "
                    "Check area.crs, radius_km and resolution_m."
                )
            footprints.append(footprint_of(study, station, grid.cut(window), outline=None))
        whole = functools.reduce(Window.union, (each.grid.window for each in footprints))
        return grid.cut(whole.in_units_of(PATCH_PX).scaled(PATCH_PX)), footprints


def _on(station: Station, mhz: float) -> Station:
    transmitter = station.transmitter.model_copy(update={"frequency_mhz": mhz})
    return replace(station, transmitter=transmitter)
