"""The surveys of many stations: at a glance where that tells enough, else each on its own."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from radioshed.engine.losses.tracing import Surroundings
from radioshed.engine.site.coarse_survey import plain_surveys, without_sea
from radioshed.engine.site.survey import Survey, survey_coast, survey_terrain
from radioshed.engine.station import Station
from radioshed.geo.discs import Discs
from radioshed.geo.geodesy import Site
from radioshed.geo.rays import Ray
from radioshed.job.inputs.faults import map_or_refuse
from radioshed.job.job import Study
from radioshed.terrain.coast import COAST_WIDTH_M
from radioshed.terrain.ground import Terrain


class Surveyor:
    def __init__(self, study: Study, ray: Ray | None) -> None:
        self._study, self._ray = study, ray

    def surveys(
        self, stations: Sequence[Station], radii_m: Sequence[float], terrains: Sequence[Terrain]
    ) -> list[Survey]:
        study, scenario = self._study, self._study.scenario
        if not (scenario.terrain or scenario.land_cover or scenario.ground):
            return [Survey(0.0) for _ in stations]
        discs = Discs.of((station.site for station in stations), radii_m)
        plain = plain_surveys(discs, terrains, study.scheduler, study.store)
        # A glance errs toward lowland, so it may stand only where no coast hangs on that.
        low = [
            i
            for i, found in enumerate(plain)
            if found and found.lowland_share and stations[i].configured.uses_coast
        ]
        wider = self._to_the_coast([(stations[i].site, radii_m[i], terrains[i]) for i in low])
        for i, terrain in zip(low, wider, strict=True):
            plain[i] = None if terrain else replace(cast(Survey, plain[i]), lowland_share=0.0)
        rest = [i for i, found in enumerate(plain) if found is None]
        calls = [
            (stations[i].site, radii_m[i], terrains[i], stations[i].outline, study.store, self._ray)
            for i in rest
        ]
        origins = [stations[i].origin for i in rest]
        own = iter(map_or_refuse(study.scheduler, "Surveying", survey_terrain, origins, calls))
        return [found or next(own) for found in plain]

    def with_coasts(self, arounds: Sequence[tuple[str, Surroundings]]) -> list[Surroundings]:
        """The same surroundings, each after its station's origin, with their coastal land."""
        study, found = self._study, [around for _, around in arounds]
        has_ground = study.scenario.terrain or study.scenario.land_cover
        asked = [i for i, a in enumerate(found) if has_ground and a.prediction.model.uses_coast]
        wider = self._to_the_coast(
            [(found[i].site, found[i].radius_m, found[i].terrain) for i in asked]
        )
        calls = {
            i: (found[i].site, found[i].radius_m, terrain, study.store)
            for i, terrain in zip(asked, wider, strict=True)
            if terrain
        }
        origins, stage = [arounds[i][0] for i in calls], "Finding the coast"
        near = map_or_refuse(study.scheduler, stage, survey_coast, origins, calls.values())
        for i, near_sea in zip(calls, near, strict=True):
            if any(near_sea.bits):
                found[i] = replace(found[i], near_sea=near_sea)
                study.notes.assume("Land up to 100 m high within 50 km of the sea is coastal.")
        return found

    def _to_the_coast(self, discs: Sequence[tuple[Site, float, Terrain]]) -> list[Terrain | None]:
        """The terrain out to 50 km beyond each disc; None where that is known to hold no sea."""
        study, reaches_m = self._study, [radius_m + COAST_WIDTH_M for _, radius_m, _ in discs]
        terrains = [
            study.terrain.around(site, reach_m, terrain.step_m, self._ray)
            for (site, _, terrain), reach_m in zip(discs, reaches_m, strict=True)
        ]
        wider = Discs.of((site for site, _, _ in discs), reaches_m)
        inland = without_sea(wider, terrains, study.scheduler, study.store)
        return [None if is_far else each for each, is_far in zip(terrains, inland, strict=True)]
