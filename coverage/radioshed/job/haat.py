"""A station's height above the average terrain of each radial (47 CFR 73.313 and 73.625)."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats
from radioshed.engine.site.effective_heights import REACH_M, radial_ground_m
from radioshed.engine.station import Station
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site
from radioshed.job.job import Job
from radioshed.models.effective_height import HAAT_DISTANCES_KM, HAAT_TELEVISION_DISTANCES_KM
from radioshed.terrain.ground import Ground

AZIMUTHS_DEG = np.arange(360.0)
_FM_MHZ = (87.8, 108.0)
_STEP_M = 100.0


class Radials(NamedTuple):
    """The ground around a mast; NaN where there is no terrain."""

    at_mast_m: float
    distance_km: Floats
    ground_m: Floats  # [azimuth, distance]

    @property
    def lack_terrain(self) -> Booleans:
        return np.isnan(self.ground_m.sum(axis=1))


def read_radials(job: Job, site: Site, frequency_mhz: float) -> Radials:
    is_fm = _FM_MHZ[0] <= frequency_mhz <= _FM_MHZ[1]
    distance_km = HAAT_DISTANCES_KM if is_fm else HAAT_TELEVISION_DISTANCES_KM
    if not (job.scenario.terrain and job.scenario.terrain.path):
        return Radials(math.nan, distance_km, np.full((360, len(distance_km)), np.nan))
    terrain = job.terrain.around(site, REACH_M, _STEP_M)
    is_strict = terrain.missing == "error"
    ground = Ground(replace(terrain, missing="skip") if is_strict else terrain, site, REACH_M)
    at_mast_m = float(radial_ground_m(ground, np.zeros(1), np.zeros(1))[0, 0])
    return Radials(at_mast_m, distance_km, radial_ground_m(ground, AZIMUTHS_DEG, distance_km))


def with_haat(job: Job, station: Station, is_lenient: bool) -> Station:
    """A station on the terrain, with the HAAT that its model reads, if it states none.

    Unless `is_lenient`, terrain that is missing may be an error.
    """
    if not (station.model.reads_haat and station.model.needs_terrain):
        return station
    radials = read_radials(job, station.site, station.frequency_mhz)
    is_known = ~np.isnan(radials.ground_m)
    if (count := int(radials.lack_terrain.sum())) > 0:
        assert job.scenario.terrain is not None
        if not is_known.any() or (job.scenario.terrain.missing == "error" and not is_lenient):
            raise InputError(
                f"{station.origin}: its HAAT needs terrain from 3 to 16 km, which {count} of 360 "
                f"radials lack, the first at {AZIMUTHS_DEG[radials.lack_terrain][0]:g}°. Add "
                'terrain, give effective_height_m, or set terrain.missing = "sea" if it is sea, '
                'or "skip" to average the available terrain.'
            )
        job.notes.warn(
            "no_haat",
            "Terrain is missing between 3 and 16 km, so the HAAT of those radials is from the "
            "available terrain only. Add terrain, or give effective_height_m.",
            station.name,
        )
    has_any = is_known.any(axis=1)
    mean_m = np.nanmean(radials.ground_m[has_any], axis=1, dtype=np.float64)
    mean_m = np.interp(AZIMUTHS_DEG, AZIMUTHS_DEG[has_any], mean_m, period=360.0)
    haat_m = (station.ground_m + station.model.tx_height_m - mean_m).round(2)
    return replace(station, model=station.model.varied({"radial_haat_m": tuple(haat_m.tolist())}))
