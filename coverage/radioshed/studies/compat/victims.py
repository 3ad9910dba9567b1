"""The existing stations that a new one can affect."""

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from radioshed.engine.site.reach import FARTHEST_M, level_excess_db, service_bound_m
from radioshed.engine.station import MountedTransmitter, Station
from radioshed.geo.geodesy import lonlat_of
from radioshed.geo.polar import Polar
from radioshed.job.filtered import dropped
from radioshed.job.interferers import Listener, farthest_reach_m, note_pair, reaches_m
from radioshed.job.job import Job
from radioshed.job.siting import asked_radius_m, place
from radioshed.planning.carriers import Carrier
from radioshed.studies.compat.point_file import GivenPoints

Reaches = dict[Carrier, dict[float, float]]  # in metres, by wanted carrier and new frequency
_ONLY_INTERFERERS = (
    'Within reach, but not examined, because role = "interferer". To protect such a station, '
    "remove its role or give its test points."
)
_FILTERED_OUT = (
    "Within reach, but not examined, because the register's filter, within_km or "
    "frequency_range_mhz drops it. To protect such a station, widen that."
)


@dataclass(frozen=True, eq=False)
class Victim:
    station: Station
    examined_mhz: tuple[float, ...]  # the new station's frequencies that reach it with headroom
    reached_mhz: frozenset[float]  # and those that reach it as the station is


def reaches_of(job: Job, tunings: Sequence[Station], more_db: float = 0.0) -> Reaches:
    """Of the new station on each of its frequencies, toward every carrier that it disturbs."""
    services, in_use = job.services, defaultdict(list)
    assert services is not None
    for carrier in filter(services.is_planned, sorted({each.carrier for each in job.transmitters})):
        in_use[Listener.of(job, carrier)].append(carrier)
    found: Reaches = {}
    for tuning in tunings:
        for carriers in in_use.values():
            if disturbed := [each for each in carriers if services.coupling(each, tuning.carrier)]:
                for carrier, reach_m in reaches_m(job, tuning, disturbed, more_db).items():
                    found.setdefault(carrier, {})[tuning.frequency_mhz] = reach_m
    return found


def find_victims(
    job: Job,
    tunings: Mapping[float, Station],
    given: Mapping[str, GivenPoints],
    reaches: Reaches,
    wide_reaches: Reaches,
) -> list[Victim]:
    """Those within `wide_reaches`: by radius, by a service that may pass it, or by test points.

    The other sectors of the new station's mast share its carrier by design, and are no victims.
    """
    new = next(iter(tunings.values()))
    others = [s for s in job.transmitters if s.id != new.id and s.carrier in wide_reaches]
    _warn_of_unprotected(job, tunings, [s for s in others if not _is_protected(s, given)])
    others = [station for station in others if _is_protected(station, given)]
    lon, lat = np.array([[s.site.lon for s in others], [s.site.lat for s in others]])
    distances_m = Polar.of(new.site, lon, lat).distance_m.tolist() if others else []
    near = {
        station: distance_m
        for station, distance_m in zip(others, distances_m, strict=True)
        if distance_m < farthest_reach_m(job, new) + FARTHEST_M or station.name in given
    }
    assert job.services is not None
    victims = []
    for station, distance_m in zip(place(job, list(near)), near.values(), strict=True):
        radius_m = max(asked_radius_m(job, station) or 0.0, service_bound_m(station, job.services))
        gap_m = distance_m - radius_m
        if points := given.get(station.name):
            gap_m = min(gap_m, Polar.of(new.site, points.lon, points.lat).distance_m.min())
        examined, reached = (
            [
                mhz
                for mhz, reach_m in each[station.carrier].items()
                if gap_m < reach_m and not _is_sector_of(job, station, tunings[mhz])
            ]
            for each in (wide_reaches, reaches)
        )
        if examined:
            victims.append(Victim(station, tuple(examined), frozenset(reached)))
        for mhz in reached:
            note_pair(job, station.carrier, tunings[mhz])
    return victims


def _is_protected(station: MountedTransmitter, given: Container[str]) -> bool:
    return station.is_wanted or station.name in given


def _warn_of_unprotected(
    job: Job, tunings: Mapping[float, Station], interferers: Sequence[MountedTransmitter]
) -> None:
    """Of those at whose mast the new station's field counts, over level land; the worst first."""
    assert job.services is not None
    site = next(iter(tunings.values())).site
    for stations, message in (interferers, _ONLY_INTERFERERS), (dropped(job), _FILTERED_OUT):
        stations = [each for each in stations if job.services.is_planned(each.carrier)]
        distances_m = Polar.of(site, *lonlat_of(s.site for s in stations)).distance_m.tolist()
        excess_db = {
            station.name: max(
                (
                    level_excess_db(new, job.services, station.carrier, distance_m)
                    for new in tunings.values()
                    if job.services.coupling(station.carrier, new.carrier)
                ),
                default=-np.inf,
            )
            for station, distance_m in zip(stations, distances_m, strict=True)
        }
        if names := [name for name, db in excess_db.items() if db >= 0.0]:
            job.notes.warn("unprotected", message, *sorted(names, key=lambda n: -excess_db[n]))


def _is_sector_of(job: Job, station: Station, new: Station) -> bool:
    """Two broadcasts on one mast and one frequency are no sectors, unless they form an SFN."""
    assert job.services is not None
    if not (new.mast and new.mast == station.mast and new.carrier == station.carrier):
        return False
    network = new.transmitter.sfn
    return bool(
        job.services.band(new.carrier).mobile or (network and network == station.transmitter.sfn)
    )
