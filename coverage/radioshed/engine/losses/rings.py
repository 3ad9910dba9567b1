"""An interferer's losses on the grid, in the sectors of fixed rings that meet a victim.

The rings depend on neither its power nor the other stations, so that a change of those only
changes which stored sectors are asked for.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from radioshed.engine.losses.sectors import Footprint, Sector
from radioshed.engine.losses.tracing import Surroundings
from radioshed.geo.grid import Grid
from radioshed.job.interferers import Interferer, Victims
from radioshed.job.job import Study
from radioshed.job.siting import Siting

_FIRST_RING_M, _FIRST_RING_PX = 16_000.0, 128
_RING_RATIO = math.sqrt(2.0)  # a radial is swept from the mast for each ring: twice in all
_DISC_ALLOWANCE = 1.02  # a disc looks wider from afar on a sphere than in a plane


def interfering_sectors(
    study: Study, siting: Siting, grid: Grid, interferers: Sequence[Interferer]
) -> dict[int, list[Sector]]:
    """By the id of each interferer that stands on the terrain."""
    rings = []
    for interferer in interferers:
        if interferer.prediction is None:
            continue
        station = interferer.station
        for inner_m, outer_m, victims in _rings_of(interferer, grid.resolution_m):
            terrain = siting.terrain_of(station, outer_m, is_lenient=True)
            around = Surroundings(station.site, outer_m, terrain, None, interferer.prediction)
            rings.append((station, inner_m, victims, around))

    scenario = study.scenario
    found: dict[int, list[Sector]] = {}
    arounds = siting.surveyor.with_coasts(
        [(station.origin, around) for station, _, _, around in rings]
    )
    for (station, inner_m, victims, _), around in zip(rings, arounds, strict=True):
        window = grid.window_around(*around.site.rim(1.0001 * around.radius_m)) or grid.window
        precision = "exact" if scenario.propagation.precision == "exact" else "fast"
        footprint = Footprint(around, grid.cut(window), None, precision, inner_m)
        found.setdefault(station.id, []).extend(
            sector
            for sector in footprint.sectors(scenario.compute.sector_samples)
            if _faces_any(sector, victims) and not sector.window.overlap(grid.window).is_empty
        )
    return found


def ring_radius_m(distance_m: float, resolution_m: float, greatest_m: float) -> float:
    """The outer radius of the ring that holds this distance, or the greatest."""
    first_m, ring = max(_FIRST_RING_M, _FIRST_RING_PX * resolution_m), 0
    while round(first_m * _RING_RATIO**ring) <= distance_m:
        ring += 1
    return float(min(round(first_m * _RING_RATIO**ring), greatest_m))


def _rings_of(
    interferer: Interferer, resolution_m: float
) -> Iterator[tuple[float, float, Victims]]:
    greatest_m = 1000.0 * interferer.station.configured.distance_range_km[1]
    _, distance_m, radius_m = victims = interferer.victims
    inner_m = 0.0
    while inner_m < interferer.reach_m:
        outer_m = ring_radius_m(inner_m, resolution_m, greatest_m)
        is_met = distance_m - radius_m <= min(outer_m, interferer.reach_m)
        is_met &= distance_m + radius_m >= inner_m
        if is_met.any():
            yield inner_m, outer_m, Victims(*(values[is_met] for values in victims))
        inner_m = outer_m


def _faces_any(sector: Sector, victims: Victims) -> bool:
    start_deg, stop_deg = sector.azimuths_deg
    aside_deg = np.abs((victims.azimuth_deg - (start_deg + stop_deg) / 2.0 + 180.0) % 360.0 - 180.0)
    share = _DISC_ALLOWANCE * victims.radius_m / np.maximum(victims.distance_m, 1.0)
    half_deg = np.where(share < 1.0, np.degrees(np.arcsin(np.minimum(share, 1.0))), 180.0)
    return bool((aside_deg <= half_deg + (stop_deg - start_deg) / 2.0).any())
