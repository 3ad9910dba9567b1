"""Stations on a grid: the plan of a map, and the footprint of each station on it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from radioshed.arrays import Floats
from radioshed.engine.losses.footprint import Footprint
from radioshed.engine.losses.sectors import Sector, sectors_of
from radioshed.engine.losses.unwanted import rounded_up_m
from radioshed.engine.station import Station
from radioshed.errors import InputError
from radioshed.geo.discs import Discs, windows_of
from radioshed.geo.geodesy import check_crs, crs_of
from radioshed.geo.grid import Grid, Window, fitting_crs, middle_of
from radioshed.job.interferers import Interferer
from radioshed.job.job import Job
from radioshed.job.siting import ExtraBands
from radioshed.job.surveyor import Surveyor
from radioshed.models.base import Model
from radioshed.models.prediction import CLEARANCE, causes_of
from radioshed.terrain.polygons import Polygons

_MOST_PIXELS = 4_000_000_000


@dataclass(frozen=True)
class MapPlan:
    job: Job
    grid: Grid
    wanted: dict[Station, list[Sector]]
    unwanted: dict[Interferer, Footprint | None]  # None if no path of its own is traced
    rivals: dict[Interferer, Footprint | None]  # wanted but off the terrain, and near the map

    @property
    def sectors(self) -> list[Sector]:
        """Of the wanted stations. Those of interferers follow from their pixels."""
        return [sector for sectors in self.wanted.values() for sector in sectors]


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
    precision = job.scenario.propagation.precision
    footprint = Footprint(station.surroundings, grid.cut(disc), outline, precision)
    return sectors_of(footprint, job.scenario.compute.sector_samples, grid.window)


def unwanted_footprints(
    job: Job, grid: Grid, interferers: Sequence[Interferer]
) -> dict[Interferer, Footprint | None]:
    """Each out to its farthest victim."""
    asked = {}
    for each in interferers:
        if each.prediction and each.victims.gap_m < each.reach_m:
            radius_m = rounded_up_m(min(each.reach_m, each.victims.farthest_m))
            asked[each] = each.station, min(radius_m, each.station.longest_path_m), each.prediction
    found: dict[Interferer, Footprint | None] = dict.fromkeys(interferers)
    precision, anywhere = job.scenario.propagation.precision, grid.cut(Window(0, 0, 0, 0))
    for each, around in zip(asked, Surveyor(job).surroundings(list(asked.values())), strict=True):
        found[each] = Footprint(around, anywhere, None, precision, not each.station.is_on_terrain)
    return found
