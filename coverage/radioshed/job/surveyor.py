"""The surveys of many stations: together where a coarse look tells enough, else one by one."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from radioshed.engine.losses.tracing import Surroundings
from radioshed.engine.site.coarse_survey import neighbourhoods, plain_surveys, without_sea
from radioshed.engine.site.survey import Survey, is_dry, survey_coast, survey_terrain
from radioshed.engine.station import Station
from radioshed.execution.faults import map_or_refuse
from radioshed.geo.discs import Discs
from radioshed.geo.geodesy import Site
from radioshed.geo.polar import Polar
from radioshed.geo.rays import Ray
from radioshed.job.job import Job
from radioshed.models.prediction import Prediction
from radioshed.terrain.coast import COAST_WIDTH_M, NearSea
from radioshed.terrain.ground import Terrain
from radioshed.terrain.polygons import Polygons
from radioshed.terrain.water import may_have_a_lake

FEWEST_DISCS = 200  # for fewer, their own surveys are as quick
LEAST_RAY_M = 100.0


class Surveyor(NamedTuple):
    job: Job
    toward: Site | None = None  # the only receiver: then no terrain is read but on the way to it

    def terrain(self, station: Station, radius_m: float, is_lenient: bool = True) -> Terrain:
        """Unless `is_lenient`, terrain that is missing may be an error."""
        step_m = self.job.conditions.step_m(station.model, station.site)
        terrain = self.job.terrain.around(station.site, radius_m, step_m, self._ray(station.site))
        if station.model.uses_ground_constants:
            terrain = replace(terrain, counts_lakes=False)
        if station.model.needs_terrain and self.job.conditions.reads_clutter(station.model):
            terrain = self.job.terrain.under_the_canopy(terrain)
        is_strict = terrain.missing == "error"
        return replace(terrain, missing="skip") if is_lenient and is_strict else terrain

    def surveys(
        self,
        stations: Sequence[Station],
        radii_m: Sequence[float],
        terrains: Sequence[Terrain],
        outlines: Sequence[Polygons | None],
    ) -> list[Survey]:
        job, scenario = self.job, self.job.scenario
        if not (scenario.terrain or scenario.land_cover or scenario.ground):
            return [Survey(0.0) for _ in stations]
        sites = [station.site for station in stations]
        plain = self._together("Reading terrain", plain_surveys, sites, radii_m, terrains)
        # A coarse look errs toward lowland, so it stands only where no coast depends on that.
        low = [
            i
            for i, found in enumerate(plain)
            if found and found.lowland_share and stations[i].model.uses_coast
        ]
        wider = self._to_the_coast([(sites[i], radii_m[i], terrains[i]) for i in low])
        for i, terrain in zip(low, wider, strict=True):
            plain[i] = None if terrain else replace(cast(Survey, plain[i]), lowland_share=0.0)
        rest = [i for i, found in enumerate(plain) if found is None]
        calls = [
            (sites[i], radii_m[i], terrains[i], outlines[i], job.store, self._ray(sites[i]))
            for i in rest
        ]
        origins = [stations[i].origin for i in rest]
        own = iter(map_or_refuse(job.scheduler, "Surveying", survey_terrain, origins, calls))
        return [found or next(own) for found in plain]

    def surroundings(
        self, asked: Sequence[tuple[Station, float, Prediction]]
    ) -> list[Surroundings]:
        """Each out to a radius, where terrain may be missing.

        A station off the terrain gives only bounds, so all low land counts as coastal for it.
        """
        anywhere = NearSea.everywhere()
        found = [
            Surroundings(s.site, radius_m, self.terrain(s, radius_m), anywhere, model)
            for s, radius_m, model in asked
        ]
        standing = {
            i: (station.origin, replace(found[i], near_sea=None))
            for i, (station, _, _) in enumerate(asked)
            if station.is_on_terrain
        }
        for i, around in zip(standing, self.with_coasts(list(standing.values())), strict=True):
            found[i] = around
        return found

    def with_coasts(self, arounds: Sequence[tuple[str, Surroundings]]) -> list[Surroundings]:
        """The same surroundings, each after its station's origin, with their coastal land."""
        job, found = self.job, [around for _, around in arounds]
        has_ground = job.scenario.terrain or job.scenario.land_cover
        asked = [i for i, a in enumerate(found) if has_ground and a.prediction.model.uses_coast]
        wider = self._to_the_coast(
            [(found[i].site, found[i].radius_m, found[i].terrain) for i in asked]
        )
        calls = {
            i: (found[i].site, found[i].radius_m, terrain, job.store)
            for i, terrain in zip(asked, wider, strict=True)
            if terrain
        }
        origins, stage = [arounds[i][0] for i in calls], "Finding the coast"
        near = map_or_refuse(job.scheduler, stage, survey_coast, origins, calls.values())
        for i, near_sea in zip(calls, near, strict=True):
            if np.isfinite(near_sea.highest_m).any():
                found[i] = replace(found[i], near_sea=near_sea)
                job.notes.assume("Land up to 100 m over the sea and within 50 km of it is coastal.")
        return found

    def _to_the_coast(self, discs: Sequence[tuple[Site, float, Terrain]]) -> list[Terrain | None]:
        """The terrain out to 50 km beyond each disc; None where that is known to hold no sea."""
        found: list[Terrain | None] = [None] * len(discs)
        sites, reaches_m = [d[0] for d in discs], [d[1] + COAST_WIDTH_M for d in discs]
        terrains = [
            self.job.terrain.around(site, reach_m, terrain.step_m, self._ray(site))
            for (site, _, terrain), reach_m in zip(discs, reaches_m, strict=True)
        ]
        rest = self._with_wet_files(sites, reaches_m, terrains)
        asked = [sites[i] for i in rest], [reaches_m[i] for i in rest], [terrains[i] for i in rest]
        for i, is_inland in zip(
            rest, self._together("Finding the sea", without_sea, *asked), strict=True
        ):
            found[i] = None if is_inland else terrains[i]
        return found

    def _with_wet_files(
        self, sites: Sequence[Site], radii_m: Sequence[float], terrains: Sequence[Terrain]
    ) -> list[int]:
        """The discs that one look at each file cannot clear of sea.

        Unlike a neighbourhood's look, it also serves a few discs, and an interferer's wide one.
        """
        files_of = {
            i: t.all_files
            for i, t in enumerate(terrains)
            if t.missing != "sea"
            and not (t.sea or t.land_cover or may_have_a_lake(sites[i], radii_m[i]))
        }
        files = list(dict.fromkeys(itertools.chain(*files_of.values())))
        calls = [(file, self.job.store) for file in files] if len(sites) > len(files) else []
        is_above = self.job.scheduler.map("Finding the sea", is_dry, calls)
        dry = set(itertools.compress(files, is_above))
        return [i for i in range(len(sites)) if not (i in files_of and dry.issuperset(files_of[i]))]

    def _together(
        self,
        stage: str,
        look: Callable[..., list],
        sites: Sequence[Site],
        radii_m: Sequence[float],
        terrains: Sequence[Terrain],
    ) -> list[Any]:
        """One task for each neighbourhood; None for a disc that is in none."""
        found: list[Any] = [None] * len(terrains)
        if len(terrains) < FEWEST_DISCS:
            return found
        discs = Discs.of(sites, radii_m)
        groups = neighbourhoods(discs, terrains)
        calls = [(terrain, discs.chosen(members), self.job.store) for terrain, members in groups]
        answers = self.job.scheduler.map(stage, look, calls)
        for (_, members), of_members in zip(groups, answers, strict=True):
            for i, answer in zip(members, of_members, strict=True):
                found[i] = answer
        return found

    def _ray(self, site: Site) -> Ray | None:
        if self.toward is None:
            return None
        polar = Polar.of(site, np.array([self.toward.lon]), np.array([self.toward.lat]))
        return Ray(float(polar.azimuth_deg[0]), max(float(polar.distance_m[0]), LEAST_RAY_M))
