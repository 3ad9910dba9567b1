"""How much of a path is sea, land and inland (ITU-R P.1812-8, sections 3.3 and 3.4)."""

from typing import NamedTuple

import numpy as np

from radioshed.arrays import Record, Records
from radioshed.geo.zones import INLAND, SEA
from radioshed.jit.compiled import formula, kernel
from radioshed.models.paths import Paths, Samples, radial_count, receiver_offset

FAR_FROM_COAST_KM = 500.0
STRETCHES = np.dtype(
    [
        ("sea_fraction", "f8"),
        ("longest_land_km", "f8"),
        ("longest_inland_km", "f8"),
        ("tx_coast_km", "f8"),  # over land to the first sea on the path
        ("rx_coast_km", "f8"),
    ],
    align=True,
)


def stretches(paths: Paths) -> Records:
    """The zones of each path, summed up. A zone changes halfway between two samples."""
    return paths.measure(STRETCHES, _of_profiles, _along_radials, guided=_guided)


def _guided(paths: Paths, found: Records) -> None:
    assert paths.guide is not None
    on_fan = stretches(paths.guide.fan)
    for name in STRETCHES.names or ():
        found[name] = paths.guide.blend(on_fan[name])


class _Tally(NamedTuple):
    sea_km: float
    first_land_km: float
    land_km: float  # the run under way
    inland_km: float
    longest_land_km: float
    longest_inland_km: float


@formula
def _add(tally: _Tally, zone: int, length_km: float) -> _Tally:
    land_km = 0.0 if zone == SEA else tally.land_km + length_km
    inland_km = tally.inland_km + length_km if zone == INLAND else 0.0
    sea_km = tally.sea_km + length_km if zone == SEA else tally.sea_km
    return _Tally(
        sea_km,
        tally.first_land_km if sea_km > 0.0 else land_km,
        land_km,
        inland_km,
        max(tally.longest_land_km, land_km),
        max(tally.longest_inland_km, inland_km),
    )


@formula
def _cross(tally: _Tally, from_zone: int, to_zone: int, step_km: float) -> _Tally:
    if from_zone == to_zone:
        return _add(tally, to_zone, step_km)
    return _add(_add(tally, from_zone, 0.5 * step_km), to_zone, 0.5 * step_km)


@formula
def _record(found: Record, tally: _Tally, length_km: float) -> None:
    found.sea_fraction = tally.sea_km / length_km
    found.longest_land_km = tally.longest_land_km
    found.longest_inland_km = tally.longest_inland_km
    found.tx_coast_km = tally.first_land_km if tally.sea_km > 0.0 else FAR_FROM_COAST_KM
    found.rx_coast_km = tally.land_km if tally.sea_km > 0.0 else FAR_FROM_COAST_KM


@kernel
def _of_profiles(samples: Samples, found: Records) -> None:
    distance_km, zone = samples.distance_km, samples.zone
    for p in range(len(found)):
        tally = _Tally(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        for i in range(samples.first[p], samples.last[p]):
            tally = _cross(tally, zone[i], zone[i + 1], distance_km[i + 1] - distance_km[i])
        _record(found[p], tally, distance_km[samples.last[p]])


@kernel
def _along_radials(samples: Samples, found: Records) -> None:
    distance_km = samples.distance_km
    for radial in range(radial_count(samples)):
        zone = samples.zone[radial * samples.per_radial :]
        tally = _Tally(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        for j in range(1, samples.per_radial):
            tally = _cross(tally, zone[j - 1], zone[j], distance_km[j] - distance_km[j - 1])
            if j >= samples.first_receiver:
                _record(found[receiver_offset(samples, radial) + j], tally, distance_km[j])
