"""Which wanted stations are tried at which points."""

from collections.abc import Sequence

import numpy as np

from radioshed.arrays import Booleans, Integers
from radioshed.engine.site.reach import FARTHEST_M, service_bound_m
from radioshed.engine.station import MountedTransmitter, Station
from radioshed.errors import InputError
from radioshed.execution.faults import Faults
from radioshed.geo.receivers import Points
from radioshed.job.job import Job
from radioshed.job.siting import MOST_SAMPLES_PER_RADIAL, asked_radius_m, configure, service_radii_m

_UNKNOWN_RADIUS_M = 200_000.0  # for "auto", where the end of the service cannot be found
_MOST_OUTSIDERS = 10
_PAIRS_AT_ONCE = 4_000_000
_OUT_OF_RANGE = "is beyond the model's range of distance. Check the position."
_STRAY = f"is over {FARTHEST_M / 1000:g} km away. Check the position, or raise radius_km to it."


def candidates(
    job: Job, points: Points, wanted: Sequence[MountedTransmitter]
) -> tuple[dict[Station, Integers], dict[int, str]]:
    """The points of each station that has any; and why a model does not cover a point."""
    rows: dict[MountedTransmitter, Integers] = {wanted[0]: np.arange(len(points))}
    if len(wanted) > 1:
        job.notes.assume(
            "As on a map, the best server is sought among the stations whose radius reaches a "
            f"point; or else among the {_MOST_OUTSIDERS} that are strongest there in free space."
        )
        rows = _reaching(job, points, wanted)
    found, refusals, faults = dict[Station, Integers](), dict[int, str](), Faults()
    for station, at in zip(configure(job, list(rows)), rows.values(), strict=True):
        if len(at := at[_is_covered(job, station, points, at, refusals)]):
            found[station] = at
    if not any(job.has_ground_at(station.site) for station in found):
        for station, at in found.items():
            with faults.of(station.origin):
                farthest_m = points.chosen(at).seen_from(station.site).distance_m.max()
                job.terrain.check_site(station.site, farthest_m)
    faults.raise_any()
    return found, refusals


def _reaching(
    job: Job, points: Points, wanted: Sequence[MountedTransmitter]
) -> dict[MountedTransmitter, Integers]:
    rows, is_reached = {}, np.zeros(len(points), bool)
    for each, radius_m in zip(wanted, _radii_m(job, points, wanted), strict=True):
        near = points.near(each.site, 1.001 * radius_m)[0]  # it only spares geodesics
        rows[each] = near[points.chosen(near).seen_from(each.site).distance_m <= radius_m]
        is_reached[rows[each]] = True
    others, size = np.flatnonzero(~is_reached), max(_PAIRS_AT_ONCE // len(wanted), 1)
    for start in range(0, len(others), size):
        some = points.chosen(at := others[start : start + size])
        weakness = [
            some.near(s.site, np.inf)[1].distance_m ** 2 / s.transmitter.radiated_kw for s in wanted
        ]
        rank = np.argsort(np.argsort(weakness, axis=0, kind="stable"), axis=0)
        for each, is_chosen in zip(wanted, rank < _MOST_OUTSIDERS, strict=True):
            rows[each] = np.concatenate([rows[each], at[is_chosen]])
    return {each: at for each, at in rows.items() if len(at)}


def _radii_m(job: Job, points: Points, wanted: Sequence[MountedTransmitter]) -> list[float]:
    """Those of a map. An automatic one is found only if it could reach a point."""
    radii_m = {each.id: asked_radius_m(job, each) or 0.0 for each in wanted}
    near = [s for s in wanted if not radii_m[s.id] and len(points.near(s.site, FARTHEST_M)[0])]
    probed = []
    for station in configure(job, near):
        if job.services is None or station.model.has_skip_zone:
            radii_m[station.id] = _UNKNOWN_RADIUS_M
            continue
        radii_m[station.id] = bound_m = service_bound_m(station, job.services)
        if job.has_ground_at(station.site) and len(points.near(station.site, 2.0 * bound_m)[0]):
            probed.append(station)
    radii_m |= zip((station.id for station in probed), service_radii_m(job, probed), strict=True)
    return list(radii_m.values())


def _is_covered(
    job: Job, station: Station, points: Points, at: Integers, refusals: dict[int, str]
) -> Booleans:
    """By the station's model; adds the cause of each point that is not."""
    model, distance_m = station.model, points.chosen(at).seen_from(station.site).distance_m
    longest_m = 0.99 * MOST_SAMPLES_PER_RADIAL * job.conditions.step_m(model, station.site)
    is_kept = distance_m <= min(station.longest_path_m, longest_m)
    refusals |= dict.fromkeys(at[~is_kept].tolist(), _OUT_OF_RANGE)
    if model.uses_coast:  # the search for it would take minutes, for one stray position
        is_stray = distance_m > max(FARTHEST_M, asked_radius_m(job, station) or 0.0)
        refusals |= dict.fromkeys(at[is_kept & is_stray].tolist(), _STRAY)
        is_kept &= ~is_stray
    if points.height_m is None:
        return is_kept
    for height_m in set(points.height_m[at].tolist()) - {model.rx_height_m}:
        try:
            model.varied({"rx_height_m": height_m})
        except InputError as error:
            is_refused = points.height_m[at] == height_m
            refusals |= dict.fromkeys(at[is_refused].tolist(), " ".join(str(error).splitlines()))
            is_kept &= ~is_refused
    return is_kept
