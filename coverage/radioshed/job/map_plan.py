"""The plan of a job: inputs checked, the grid fixed, and every task keyed."""

import functools
import math
from collections.abc import Container, Sequence
from dataclasses import dataclass, field

from radioshed.engine.losses.refinement import ServiceEdge
from radioshed.engine.losses.rings import interfering_sectors
from radioshed.engine.losses.sectors import Footprint, Sector
from radioshed.engine.site.effective_heights import EffectiveHeights, effective_heights_of
from radioshed.engine.station import Station
from radioshed.errors import InputError
from radioshed.geo.discs import Discs, windows_of
from radioshed.geo.geodesy import check_crs, crs_of
from radioshed.geo.grid import Grid, Window, fitting_crs, middle_of
from radioshed.io.layers import RasterLayer
from radioshed.job.inputs.faults import Faults, some_lines
from radioshed.job.interferers import Interferer, find_interferers, service_bound_m
from radioshed.job.job import Study
from radioshed.job.siting import NOT_ON_THE_TERRAIN, Siting
from radioshed.notes import Notes, some_names
from radioshed.scenario.scenario import Scenario
from radioshed.studies.coverage.layers import extra_bands, raster_layers
from radioshed.terrain.polygons import Polygons

MOST_PIXELS = 4_000_000_000


@dataclass
class Plan:
    study: Study
    grid: Grid
    mapped: list[Station]
    sectors: dict[int, list[Sector]]  # by the id of each station that is mapped
    layers: dict[str, RasterLayer]
    voids_filled: int
    interferers: list[Interferer] = field(default_factory=list)
    interfering_sectors: dict[int, list[Sector]] = field(default_factory=dict)
    effective_heights: dict[int, EffectiveHeights] = field(default_factory=dict)
    # Wanted stations without terrain at the mast, and how far each may serve.
    off_terrain: list[tuple[Station, float]] = field(default_factory=list)

    @property
    def scenario(self) -> Scenario:
        return self.study.scenario

    @property
    def notes(self) -> Notes:
        return self.study.notes

    def sectors_of(self, station_id: int) -> list[Sector]:
        return [*self.sectors.get(station_id, ()), *self.interfering_sectors.get(station_id, ())]

    def station_counts(self, new_entries: Container[str]) -> dict[str, int]:
        """A station counts as computed if the key of any of its sectors is among these."""
        ids = self.sectors.keys() | self.interfering_sectors.keys()
        computed = sum(any(each.key in new_entries for each in self.sectors_of(id)) for id in ids)
        return {"stations_computed": computed, "stations_reused": len(ids) - computed}

    @property
    def all_sectors(self) -> list[Sector]:
        groups = *self.sectors.values(), *self.interfering_sectors.values()
        return [sector for sectors in groups for sector in sectors]


def plan_job(study: Study) -> Plan:
    """Raises `InputError` for all that can be known to be wrong before the long work."""
    scenario, asked = study.scenario, study.scenario.outputs.layers
    siting = Siting(study, functools.partial(extra_bands, asked))
    mapped = _site_the_wanted(study, siting)
    grid, windows = _fit_grid(scenario, mapped, study.outline)
    sectors = {
        station.id: _cut_into_sectors(study, station, grid, window)
        for station, window in zip(mapped, windows, strict=True)
    }
    plan = Plan(study, grid, mapped, sectors, raster_layers(study, mapped), siting.voids_filled)
    plan.off_terrain = [
        (station, siting.asked_radius_m(station) or service_bound_m(study, station))
        for station in study.sound_stations
        if study.rules and station.model and math.isnan(station.ground_m)
    ]
    if study.rules and study.rules.has_interference:
        plan.interferers = find_interferers(study, siting, mapped, study.sound_stations)
        plan.interfering_sectors = interfering_sectors(study, siting, grid, plan.interferers)
    if "effective_height" in asked:
        plan.effective_heights = effective_heights_of(study, siting, mapped)
    networks = [station.transmitter.sfn for station in mapped if station.transmitter.sfn]
    _note_settings(study, bool(plan.interferers) or len(set(networks)) < len(networks))
    return plan


def _cut_into_sectors(study: Study, station: Station, grid: Grid, disc: Window) -> list[Sector]:
    """Those that meet the grid."""
    footprint = footprint_of(study, station, grid.cut(disc), station.outline)
    sectors = footprint.sectors(study.scenario.compute.sector_samples)
    return [sector for sector in sectors if not sector.window.overlap(grid.window).is_empty]


def footprint_of(study: Study, station: Station, disc: Grid, outline: Polygons | None) -> Footprint:
    assert station.surroundings is not None
    precision = study.scenario.propagation.precision
    edge = _service_edge_of(study, station) if precision == "refined" else None
    return Footprint(station.surroundings, disc, outline, precision, service_edge=edge)


def _service_edge_of(study: Study, station: Station) -> ServiceEdge | None:
    if study.rules is None:
        return None
    radiation = station.radiation()
    threshold_dbuvm = study.rules.threshold_dbuvm(station.frequency_mhz)
    return ServiceEdge(radiation.lossless_field_dbuvm - threshold_dbuvm, radiation.antenna)


def _site_the_wanted(study: Study, siting: Siting) -> list[Station]:
    """The stations to map, each with its surroundings."""
    scenario, outline = study.scenario, study.outline
    wanted = [station for station in study.sound_stations if station.transmitter.role == "wanted"]
    if study.failed and not wanted:
        raise InputError(f"{some_lines(study.failed.values())}\nNo station is left to map.")
    if outline is not None:  # a station far outside the area needs no terrain
        wanted = _within_reach(
            wanted, list(map(siting.asked_radius_m, wanted)), outline, study.notes
        )
    _require_some(wanted, scenario, "is wanted and reaches the area")
    siting.configure(wanted)
    faults = Faults()
    for station in wanted if study.rules else ():
        with faults.of(station.origin):
            assert study.rules is not None
            study.rules.threshold_dbuvm(station.frequency_mhz)
    faults.raise_any()
    if scenario.terrain and scenario.terrain.missing == "skip":
        off = [station for station in wanted if not study.has_ground_at(station.site)]
        if len(off) == len(wanted):
            siting.choose_radii(off[:1])  # says so if its coordinates are swapped
        elif off:
            study.notes.warn("no_terrain", NOT_ON_THE_TERRAIN, *(station.name for station in off))
        off_ids = {station.id for station in off}
        wanted = [station for station in wanted if station.id not in off_ids]
        _require_some(wanted, scenario, "stands on the terrain")
    siting.choose_radii(wanted)
    if outline is not None and any(siting.asked_radius_m(station) is None for station in wanted):
        wanted = _within_reach(wanted, [s.radius_m for s in wanted], outline, study.notes)
        _require_some(wanted, scenario, "is wanted and reaches the area")
    _fit_grid(scenario, wanted, outline)  # refuses an outsize job before terrain is read
    siting.survey(wanted)
    wanted = [station for station in wanted if station.surroundings]
    _require_some(wanted, scenario, "stands on the terrain")
    return wanted


def _require_some(stations: Sequence[Station], scenario: Scenario, quality: str) -> None:
    if not stations:
        raise InputError(
            f"{scenario.origin()}: no transmitter {quality}, so there is nothing to map. "
            "Check the positions and roles, and the area's and the terrain's extent."
        )


def _within_reach(
    stations: Sequence[Station], radii_m: Sequence[float | None], outline: Polygons, notes: Notes
) -> list[Station]:
    """The stations whose discs meet the outline, or may; those that it cuts are given it."""
    reaching = []
    for station, radius_m in zip(stations, radii_m, strict=True):
        if radius_m is None:
            reaching.append(station)
            continue
        # A little wide, so that the polygon holds the whole disc.
        rim = station.site.rim(1.001 * radius_m, 72)
        meets, holds = outline.relation_to(*rim)
        if meets:
            station.outline = None if holds else outline
            reaching.append(station)
    if far := {station.name for station in stations} - {station.name for station in reaching}:
        notes.assume(
            f"Not mapped, their radius ending short of the area: {some_names(sorted(far))}."
        )
    return reaching


def _fit_grid(
    scenario: Scenario, stations: Sequence[Station], outline: Polygons | None
) -> tuple[Grid, list[Window]]:
    """The grid of the whole job, and the window of each station's disc on it."""
    area, origin = scenario.area, scenario.origin("area")
    discs = Discs.of((s.site for s in stations), (1.0001 * s.radius_m for s in stations))
    lon, lat = outline.outline if outline else discs.rims()
    crs = check_crs(area.crs, scenario.origin("area", "crs")) if area.crs else fitting_crs(lon, lat)
    grid = Grid(crs, area.resolution_m, centre_lon=middle_of(lon, lat)[0])
    windows = []
    for station, window in zip(stations, windows_of(discs, grid), strict=True):
        if window is None:
            raise InputError(
                f"{station.origin}: the CRS {crs_of(crs).name!r} cannot show its surroundings. "
                "Set area.crs to one made for that place."
            )
        windows.append(window)
    whole = grid.window_around(lon, lat) if outline else functools.reduce(Window.union, windows)
    # The outline of an area that holds the projection's far side does not enclose it.
    inside = (w for s, w in zip(stations, windows, strict=True) if s.outline is None)
    if whole is None or not all(map(whole.grown(2).holds, inside)):
        raise InputError(
            f"{origin}: the CRS {crs_of(crs).name!r} cannot show the whole area. Make the area "
            "smaller, or set another area.crs."
        )
    if (pixels := max(math.prod(window.shape) for window in [whole, *windows])) > MOST_PIXELS:
        raise InputError(
            f"{origin}: the map would have {pixels:,} pixels; the limit is {MOST_PIXELS:,}. "
            "Check the stations' positions, radius_km and resolution_m."
        )
    return grid.cut(whole), windows


def _note_settings(study: Study, has_interferers: bool) -> None:
    scenario, notes = study.scenario, study.notes
    if "resolution_m" not in scenario.area.model_fields_set:
        notes.assume(f"Pixels are {scenario.area.resolution_m:g} m wide: resolution_m is not set.")
    if "received_power" in scenario.outputs.layers:
        study.conditions.mark_used("rx_gain_dbi")
        notes.assume(f"Received power is that of a {scenario.receiver.gain_dbi:g} dBi antenna.")
    study.describe_service(has_interferers)
    study.conditions.warn_of_ignored_settings()
    if study.rules and study.rules.has_interference:
        return
    message = "Without service.system or service.protection_ratio_db, {} no effect."
    if idle := [s.name for s in study.stations if s.transmitter.role == "interferer"]:
        notes.warn("ignored_setting", message.format("an interferer has"), *idle)
    if scenario.area.interference_radius_km:
        notes.warn("ignored_setting", message.format("area.interference_radius_km has"))
