"""Interferers' losses at single places, each on a profile of its own, kept in the store."""

import hashlib
from collections.abc import Sequence

import numpy as np

from radioshed.engine.losses.points import Polar, bands_at
from radioshed.engine.losses.rings import ring_radius_m
from radioshed.engine.losses.tracing import Surroundings
from radioshed.execution.store import Store, key_of
from radioshed.job.inputs.faults import map_or_refuse
from radioshed.job.interferers import Interferer
from radioshed.models.base import Losses
from radioshed.studies.compat.neighbourhood import Neighbourhood


def trace(around: Neighbourhood, asked: Sequence[tuple[Interferer, Polar]]) -> list[Losses | None]:
    """The bands of each at its places; None for one that does not stand on the terrain."""
    study, traced = around.study, {}
    for number, (interferer, polar) in enumerate(asked):
        if interferer.prediction and len(polar.distance_m):
            station = interferer.station
            greatest_m = 1000.0 * station.configured.distance_range_km[1]
            radius_m = ring_radius_m(polar.distance_m.max(), around.grid.resolution_m, greatest_m)
            terrain = around.siting.terrain_of(station, radius_m, is_lenient=True)
            inland = Surroundings(station.site, radius_m, terrain, None, interferer.prediction)
            traced[number] = station.origin, inland
    coastal = around.siting.surveyor.with_coasts(list(traced.values()))
    calls = [(each, asked[n][1], study.store) for n, each in zip(traced, coastal, strict=True)]
    origins = [origin for origin, _ in traced.values()]
    found = map_or_refuse(study.scheduler, "Tracing test points", _stored_bands, origins, calls)
    by_number = dict(zip(traced, found, strict=True))
    return [by_number.get(number) for number in range(len(asked))]


def _stored_bands(around: Surroundings, polar: Polar, store: Store) -> Losses:
    key = key_of(__name__, around.identity, hashlib.sha256(np.array(polar).tobytes()).hexdigest())
    if (bands := store.get(key, around.prediction.bands)) is None:
        bands = bands_at(around, polar)
        store.put(key, bands)
    return bands
