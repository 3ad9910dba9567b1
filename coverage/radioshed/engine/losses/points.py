"""Fields at given places, each on a profile of its own: the same as the `exact` map's."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.engine.losses.tracing import Surroundings, Tracer
from radioshed.engine.station import Station
from radioshed.geo.geodesy import Site
from radioshed.geo.patches import LEAST_DISTANCE_M
from radioshed.geo.rays import Ray
from radioshed.job.inputs.faults import Faults
from radioshed.job.job import Study
from radioshed.job.siting import Siting
from radioshed.models.base import Losses, Model


class Polar(NamedTuple):
    """Places as seen from a station."""

    azimuth_deg: Floats
    distance_m: Floats

    @classmethod
    def of(cls, site: Site, lon: Floats, lat: Floats) -> "Polar":
        east_m, north_m = site.to_plane(lon, lat)
        distance_m = np.maximum(np.hypot(east_m, north_m), LEAST_DISTANCE_M)
        return cls(np.degrees(np.arctan2(east_m, north_m)) % 360.0, distance_m)


def site_for_places(
    study: Study,
    stations: Sequence[Station],
    radii_m: Sequence[float],
    extras: Callable[[Model], tuple[str, ...]] = lambda _: (),
    ray: Ray | None = None,
) -> None:
    """Give stations their surroundings out to these distances, whatever their own radius.

    Only the paths that are asked for need terrain. A station off the terrain is refused or,
    with `missing = "skip"`, left without surroundings.
    """
    siting, faults = Siting(study, extras, ray), Faults()
    siting.configure(stations)
    for station, radius_m in zip(stations, radii_m, strict=True):
        with faults.of(station.origin):
            study.terrain.check_site(station.site, radius_m)
            siting.set_radius(station, radius_m)
    faults.raise_any()
    siting.survey(stations, is_lenient=True)


def bands_at(around: Surroundings, places: Polar) -> Losses:
    """NaN beyond the radius, and where a path lacks terrain."""
    is_within = places.distance_m <= around.radius_m
    found = Tracer(around).exact(places.azimuth_deg[is_within], places.distance_m[is_within])
    bands = {name: np.full(len(is_within), np.nan, np.float32) for name in found}
    for name, values in found.items():
        bands[name][is_within] = values
    return bands
