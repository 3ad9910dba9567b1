"""Whether a map at a fixed altitude stays within its models' range of heights."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from radioshed.engine.losses.tracing import Surroundings
from radioshed.engine.station import Station
from radioshed.execution.faults import map_or_refuse
from radioshed.job.job import Job
from radioshed.models.altitude import can_be_too_high, check_height_range
from radioshed.terrain.ground import Ground
from radioshed.terrain.polygons import Polygons

_LOOKS_ACROSS = 400


def check_altitude(job: Job, stations: Sequence[Station], outlines: Mapping[int, Polygons]) -> None:
    """Refuse an altitude that is too far above some ground of the map for a station's model.

    A narrow valley can pass this look. Tracing then finds it.
    """
    high = [s for s in stations if s.surroundings and can_be_too_high(s.model)]
    calls = [(station.surroundings, outlines.get(station.id)) for station in high]
    if high:
        map_or_refuse(job.scheduler, "Checking heights", _look, [s.origin for s in high], calls)


def _look(around: Surroundings, outline: Polygons | None) -> None:
    count = min(math.ceil(2.0 * around.radius_m / around.terrain.step_m), _LOOKS_ACROSS) | 1
    east_m, north_m = np.meshgrid(*[np.linspace(-around.radius_m, around.radius_m, count)] * 2)
    is_mapped = np.hypot(east_m, north_m) <= around.radius_m
    if outline:
        is_mapped &= outline.contains(*around.site.from_plane(east_m, north_m))
    ground = Ground(around.terrain, around.site, around.radius_m)
    ground_m = ground.at(east_m[is_mapped], north_m[is_mapped]).height_m
    check_height_range(around.prediction.model, ground_m)
