"""Stations on a grid: their sectors, the tiles that those meet, and the work on the tiles."""

import math
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from radioshed.arrays import Floats
from radioshed.engine.field import Signal
from radioshed.engine.losses.refinement import ServiceEdge
from radioshed.engine.losses.rings import faces_any, rings_of
from radioshed.engine.losses.sectors import Footprint, Sector
from radioshed.engine.losses.stored import StoredSectors
from radioshed.engine.station import Station
from radioshed.errors import InputError
from radioshed.execution.graph import Computed, compute_tiles
from radioshed.execution.scheduling import Scheduler
from radioshed.geo.discs import Discs, windows_of
from radioshed.geo.geodesy import check_crs, crs_of
from radioshed.geo.grid import Grid, Window, fitting_crs, middle_of
from radioshed.job.interferers import Interferer
from radioshed.job.job import Job
from radioshed.job.siting import ExtraBands
from radioshed.job.surveyor import Surveyor
from radioshed.models.base import Model
from radioshed.models.prediction import CLEARANCE, causes_of
from radioshed.planning.rules import ServiceRules
from radioshed.terrain.polygons import Polygons

_MOST_PIXELS = 4_000_000_000


@dataclass(frozen=True)
class Tile:
    """All that a task needs in order to assess one window of the grid."""

    grid: Grid  # cut to the tile
    wanted: Sequence[Signal]
    unwanted: Sequence[Signal]
    service: ServiceRules | None

    @property
    def sector_keys(self) -> Iterator[str]:
        for signal in (*self.wanted, *self.unwanted):
            if isinstance(signal.losses, StoredSectors):
                yield from signal.losses.keys


@dataclass(frozen=True)
class MapPlan:
    job: Job
    grid: Grid
    wanted: dict[Station, list[Sector]]
    unwanted: dict[Interferer, list[Sector]]
    off_terrain: dict[Station, float]  # wanted, but without terrain; and how far each may serve

    @cached_property
    def sectors(self) -> list[tuple[Station, Sector]]:
        groups = [*self.wanted.items(), *((i.station, own) for i, own in self.unwanted.items())]
        return [(station, sector) for station, sectors in groups for sector in sectors]

    def station_counts(self, new_entries: Container[str]) -> dict[str, int]:
        """A station counts as computed if the key of any of its sectors is among these."""
        ids = {station.id for station in self.wanted} | {s.id for s, _ in self.sectors}
        computed = {station.id for station, sector in self.sectors if sector.key in new_entries}
        return {"stations_computed": len(computed), "stations_reused": len(ids - computed)}

    def tiles(self, side_px: int | None = None) -> list[Tile]:
        """Those that a wanted station meets, each with only the sectors that meet it."""
        grid, store = self.grid, self.job.store
        side_px = side_px or self.job.scenario.compute.tile_px

        def stored(sectors: Iterable[Sector]) -> Iterator[tuple[Window, StoredSectors]]:
            keys = defaultdict(list)
            for sector in sectors:
                for window in grid.window.tiles(side_px, meeting=sector.window):
                    keys[window].append(sector.key)
            return ((window, StoredSectors(store, own)) for window, own in keys.items())

        def around(station: Station, radius_m: float) -> Iterator[tuple[Window, None]]:
            disc = grid.window_around(*station.site.rim(1.001 * radius_m)) or grid.window
            return ((window, None) for window in grid.window.tiles(side_px, meeting=disc))

        wanted, unwanted = defaultdict(list), defaultdict(list)
        for station, sectors in self.wanted.items():
            assert station.surroundings is not None
            bands = station.surroundings.prediction.bands
            for window, losses in stored(sectors):
                wanted[window].append(Signal(station.radiation, losses, station.radius_m, bands))
        windows = sorted(wanted)
        for station, radius_m in self.off_terrain.items():
            for window, _ in around(station, radius_m):
                wanted[window].append(Signal(station.radiation, None, radius_m))
        for each, sectors in self.unwanted.items():
            met = stored(sectors) if each.prediction else around(each.station, each.reach_m)
            for window, source in met:
                unwanted[window].append(each.signal(source))
        return [Tile(grid.cut(w), wanted[w], unwanted[w], self.job.rules) for w in windows]

    def compute(
        self,
        tiles: Sequence[Tile],
        work: Callable[[Tile], Any],
        keep_going: bool = False,
        of_tiles: Scheduler | None = None,
    ) -> Computed:
        """Compute the sectors that the store lacks, and do the work on each tile."""
        owned = [(station.origin, sector) for station, sector in self.sectors]
        job, of_tiles = self.job, of_tiles or self.job.workspace.near_the_store
        return compute_tiles(job.scheduler, owned, job.store, tiles, work, keep_going, of_tiles)


def stored_bands(job: Job) -> ExtraBands:
    """What is stored beside the loss: all that the layers of `[outputs]` need."""
    asked = job.scenario.outputs.layers

    def of(model: Model) -> tuple[str, ...]:
        clearance = (CLEARANCE,) if {"line_of_sight", "fresnel_clearance"} & set(asked) else ()
        return (*clearance, *(causes_of(model) if "loss_causes" in asked else ()))

    return of


def grid_around(job: Job, lon: Floats, lat: Floats) -> Grid:
    """Without a window; in the scenario's CRS, or else in one that fits these places."""
    area, origin = job.scenario.area, job.scenario.origin("area", "crs")
    crs = check_crs(area.crs, origin) if area.crs else fitting_crs(lon, lat)
    return Grid(crs, area.resolution_m, centre_lon=middle_of(lon, lat)[0])


def discs_of(stations: Iterable[Station], radii_m: Iterable[float]) -> Discs:
    return Discs.of((station.site for station in stations), (1.0001 * each for each in radii_m))


def disc_windows(job: Job, grid: Grid, stations: Sequence[Station], discs: Discs) -> list[Window]:
    windows = []
    for station, window in zip(stations, windows_of(discs, grid), strict=True):
        if window is None:
            raise InputError(
                f"{station.origin}: the CRS {crs_of(grid.crs).name!r} cannot show its "
                "surroundings. Set area.crs to one made for that place."
            )
        windows.append(window)
    check_size(job, *windows)
    return windows


def check_size(job: Job, *windows: Window) -> None:
    if (pixels := max(math.prod(window.shape) for window in windows)) > _MOST_PIXELS:
        raise InputError(
            f"{job.scenario.origin('area')}: the map would have {pixels:,} pixels; the limit is "
            f"{_MOST_PIXELS:,}. Check the stations' positions, radius_km and resolution_m."
        )


def wanted_sectors(
    job: Job, station: Station, grid: Grid, disc: Window, outline: Polygons | None = None
) -> list[Sector]:
    """Those that meet the grid."""
    assert station.surroundings is not None
    precision, edge = job.scenario.propagation.precision, None
    if precision == "refined" and job.rules:
        radiation, threshold = station.radiation, job.rules.threshold_dbuvm(station.frequency_mhz)
        edge = ServiceEdge(radiation.lossless_field_dbuvm - threshold, radiation.antenna)
    footprint = Footprint(station.surroundings, grid.cut(disc), outline, precision, 0.0, edge)
    sectors = footprint.sectors(job.scenario.compute.sector_samples)
    return [sector for sector in sectors if not sector.window.overlap(grid.window).is_empty]


def unwanted_sectors(
    job: Job, grid: Grid, interferers: Sequence[Interferer]
) -> dict[Interferer, list[Sector]]:
    """Those that face a victim and meet the grid; none for a station off the terrain."""
    rings, asked = [], []
    for each in interferers:
        if each.prediction:
            limits = each.reach_m, grid.resolution_m, each.station.longest_path_m
            for inner_m, outer_m, victims in rings_of(each.victims, *limits):
                rings.append((each, inner_m, victims))
                asked.append((each.station, outer_m, each.prediction))
    found: dict[Interferer, list[Sector]] = {each: [] for each in interferers}
    precision = "exact" if job.scenario.propagation.precision == "exact" else "fast"
    for (each, inner_m, victims), around in zip(
        rings, Surveyor(job).surroundings(asked), strict=True
    ):
        window = grid.window_around(*around.site.rim(1.0001 * around.radius_m)) or grid.window
        footprint = Footprint(around, grid.cut(window), None, precision, inner_m)
        found[each] += (
            sector
            for sector in footprint.sectors(job.scenario.compute.sector_samples)
            if faces_any(sector, victims) and not sector.window.overlap(grid.window).is_empty
        )
    return found
