"""The existing stations that a new one can affect."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from radioshed.engine.site.reach import FARTHEST_M, service_bound_m
from radioshed.engine.station import Station
from radioshed.geo.polar import Polar
from radioshed.job.interferers import farthest_reach_m, reaches_m
from radioshed.job.job import Job
from radioshed.job.siting import asked_radius_m, place
from radioshed.studies.compat.point_file import GivenPoints

Reaches = dict[float, dict[float, float]]  # in metres, by wanted and then by new frequency


@dataclass(frozen=True, eq=False)
class Victim:
    station: Station
    examined_mhz: tuple[float, ...]  # the new station's frequencies that reach it with headroom
    reached_mhz: frozenset[float]  # and those that reach it as the station is


def reaches_of(job: Job, tunings: Sequence[Station], more_db: float = 0.0) -> Reaches:
    """Of the new station on each of its frequencies, toward every channel that it disturbs."""
    rules = job.rules
    assert rules is not None
    in_use = np.unique([station.frequency_mhz for station in job.transmitters])
    found: Reaches = {}
    for tuning in tunings:
        own_mhz = tuning.frequency_mhz
        disturbed = [
            mhz
            for mhz in in_use.tolist()
            if any(band.low_mhz <= mhz <= band.high_mhz for band in rules.bands)
            and rules.protection_db(mhz, own_mhz)
        ]
        for mhz, reach_m in reaches_m(job, tuning, disturbed, more_db).items():
            found.setdefault(mhz, {})[own_mhz] = reach_m
    return found


def find_victims(
    job: Job,
    new: Station,
    given: Mapping[str, GivenPoints],
    reaches: Reaches,
    wide_reaches: Reaches,
) -> list[Victim]:
    """Those within `wide_reaches`: by radius, by a service that may pass it, or by test points."""
    others = [
        station
        for station in job.transmitters
        if station.id != new.id
        and station.frequency_mhz in wide_reaches
        and (station.is_wanted or station.name in given)
    ]
    lon, lat = np.array([[s.site.lon for s in others], [s.site.lat for s in others]])
    distances_m = Polar.of(new.site, lon, lat).distance_m.tolist() if others else []
    near = {
        station: distance_m
        for station, distance_m in zip(others, distances_m, strict=True)
        if distance_m < farthest_reach_m(job, new) + FARTHEST_M or station.name in given
    }
    assert job.rules is not None
    victims = []
    for station, distance_m in zip(place(job, list(near)), near.values(), strict=True):
        radius_m = max(asked_radius_m(job, station) or 0.0, service_bound_m(station, job.rules))
        gap_m = distance_m - radius_m
        if points := given.get(station.name):
            gap_m = min(gap_m, Polar.of(new.site, points.lon, points.lat).distance_m.min())
        examined, reached = (
            [mhz for mhz, reach_m in each[station.frequency_mhz].items() if gap_m < reach_m]
            for each in (wide_reaches, reaches)
        )
        if examined:
            victims.append(Victim(station, tuple(examined), frozenset(reached)))
    return victims
