"""The plan of a scenario's whole map: inputs checked, the grid fixed, and every sector keyed."""

import functools
from collections.abc import Mapping, Sequence
from typing import TypeVar

from radioshed.engine.station import MountedTransmitter, Station
from radioshed.errors import InputError
from radioshed.execution.faults import Faults, some_lines
from radioshed.geo.geodesy import crs_of
from radioshed.geo.grid import Grid, Window
from radioshed.job import maps
from radioshed.job.filtered import warn_of_filtered_out
from radioshed.job.height_range import check_altitude
from radioshed.job.interferers import find_interferers, find_rivals
from radioshed.job.job import Job
from radioshed.job.siting import (
    NOT_ON_THE_TERRAIN,
    asked_radius_m,
    configure,
    service_radii_m,
    site,
)
from radioshed.notes import some_names
from radioshed.terrain.polygons import Polygons

_Wanted = TypeVar("_Wanted", bound=MountedTransmitter)
_Outlines = dict[int, Polygons]  # the area's, by the id of each station whose disc it cuts


def plan_map(job: Job) -> maps.MapPlan:
    """Raises `InputError` for all that can be known to be wrong before the long work."""
    stations, outlines = _site_the_wanted(job)
    mapped = [station for station in stations if station.is_on_terrain]
    _require_some(job, mapped, "stands on the terrain")
    grid, windows = _fit_grid(job, {station: station.radius_m for station in mapped}, outlines)
    wanted = {
        station: maps.wanted_sectors(job, station, grid, window, outlines.get(station.id))
        for station, window in zip(mapped, windows, strict=True)
    }
    off_terrain = [station for station in stations if not station.is_on_terrain]
    discs, rivals, unwanted = [(station, station.radius_m) for station in mapped], {}, {}
    if job.rules:
        rivals = maps.unwanted_footprints(job, grid, find_rivals(job, off_terrain, discs))
    if job.has_interference:
        unwanted = maps.unwanted_footprints(job, grid, find_interferers(job, discs, mapped))
        warn_of_filtered_out(job, discs)
    networks = [station.transmitter.sfn for station in mapped if station.transmitter.sfn]
    _note_settings(job, bool(unwanted) or len(set(networks)) < len(networks))
    return maps.MapPlan(job, grid, wanted, unwanted, rivals)


def _site_the_wanted(job: Job) -> tuple[list[Station], _Outlines]:
    """Those that reach the area, on the terrain or off it."""
    wanted = [each for each in job.sound_transmitters if job.is_mapped(each)]
    if job.rules and not wanted and any(each.is_wanted for each in job.sound_transmitters):
        raise InputError(
            f"{job.scenario.origin('service', 'system')}: no wanted station is of "
            f"{job.rules.title}, which is the system to map. Set service.system to the stations' "
            "system."
        )
    if job.failed and not wanted:
        raise InputError(f"{some_lines(job.failed.values())}\nNo station is left to map.")
    # A station far outside the area needs neither a model nor terrain.
    asked_m = {each: asked_radius_m(job, each) for each in wanted}
    wanted, outlines = _within_reach(job, asked_m)
    stations, off, faults = configure(job, wanted), [], Faults()
    for station in stations:
        with faults.of(station.origin):
            if job.services:
                job.services.threshold_dbuvm(station.carrier)
    faults.raise_any()
    if job.scenario.terrain and job.scenario.terrain.missing == "skip":
        off = [station for station in stations if not job.has_ground_at(station.site)]
        if len(off) == len(stations):
            service_radii_m(job, off[:1])  # says so if its coordinates are swapped
        elif off:
            job.notes.warn("no_terrain", NOT_ON_THE_TERRAIN, *(station.name for station in off))
        stations = sorted({*stations} - {*off}, key=lambda station: station.id)
        _require_some(job, stations, "stands on the terrain")
    radii_m = dict(zip(stations, service_radii_m(job, stations), strict=True))
    if None in asked_m.values():
        stations, outlines = _within_reach(job, radii_m)
        radii_m = {station: radii_m[station] for station in stations}
    _fit_grid(job, radii_m, outlines)  # refuses an outsize job before terrain is read
    cutting = [outlines.get(station.id) for station in stations]
    sited = site(job, stations, list(radii_m.values()), maps.stored_bands(job), outlines=cutting)
    check_altitude(job, sited, outlines)
    return [*sited, *off], outlines


def _require_some(job: Job, stations: Sequence[MountedTransmitter], quality: str) -> None:
    if not stations:
        raise InputError(
            f"{job.scenario.origin()}: no transmitter {quality}, so there is nothing to map. "
            "Check the positions and roles, and the area's and the terrain's extent."
        )


def _within_reach(
    job: Job, radii_m: Mapping[_Wanted, float | None]
) -> tuple[list[_Wanted], _Outlines]:
    """The stations whose discs meet the area, or may."""
    reaching, far, outlines = list[_Wanted](), list[_Wanted](), _Outlines()
    for station, radius_m in radii_m.items():
        meets = True
        if radius_m and job.outline:
            # A little wide, so that the polygon holds the whole disc.
            meets, holds = job.outline.relation_to(*station.site.rim(1.001 * radius_m, 72))
            outlines |= {} if holds else {station.id: job.outline}
        (reaching if meets else far).append(station)
    if far:
        names = some_names(sorted(station.name for station in far))
        job.notes.assume(f"Not mapped, because their radius does not reach the area: {names}.")
    _require_some(job, reaching, "is wanted and reaches the area")
    return reaching, outlines


def _fit_grid(
    job: Job, radii_m: Mapping[Station, float], outlines: _Outlines
) -> tuple[Grid, list[Window]]:
    """The grid of the whole job, and the window of each station's disc on it."""
    discs, outline = maps.discs_of(radii_m, radii_m.values()), job.outline
    lon, lat = outline.outline if outline else discs.rims()
    grid = maps.grid_around(job, lon, lat)
    windows = maps.disc_windows(job, grid, list(radii_m), discs)
    whole = grid.window_around(lon, lat) if outline else functools.reduce(Window.union, windows)
    # The outline of an area that holds the projection's far side does not enclose it.
    inside = (w for s, w in zip(radii_m, windows, strict=True) if s.id not in outlines)
    if whole is None or not all(map(whole.grown(2).holds, inside)):
        raise InputError(
            f"{job.scenario.origin('area')}: the CRS {crs_of(grid.crs).name!r} cannot show the "
            "whole area. Make the area smaller, or set another area.crs."
        )
    maps.check_size(job, whole)
    return grid.cut(whole), windows


def _note_settings(job: Job, has_interferers: bool) -> None:
    scenario, notes = job.scenario, job.notes
    if "resolution_m" not in scenario.area.model_fields_set:
        notes.assume(f"Pixels are {scenario.area.resolution_m:g} m wide: resolution_m is not set.")
    if "received_power" in scenario.outputs.layers:
        job.conditions.mark_used("rx_gain_dbi")
        notes.assume(f"Received power is that of a {scenario.receiver.gain_dbi:g} dBi antenna.")
    job.describe_service(has_interferers)
    job.conditions.warn_of_ignored_settings()
    if job.has_interference:
        return
    message = "Without service.system or service.protection_ratio_db, {} no effect."
    if idle := [s.name for s in job.transmitters if not s.is_wanted]:
        notes.warn("ignored_setting", message.format("an interferer has"), *idle)
    if scenario.area.interference_radius_km:
        notes.warn("ignored_setting", message.format("area.interference_radius_km has"))
