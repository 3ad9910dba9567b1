"""The Dask graph of a run: sectors, then the tiles that they meet, then the files."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from dask.task_spec import Task, TaskRef

from radioshed.engine.assess import Source
from radioshed.engine.losses.sectors import Sector, SectorReport, ensure_stored
from radioshed.engine.station import Station
from radioshed.errors import InputError
from radioshed.execution.remote import RunFailure, TaskKillsWorkers
from radioshed.execution.scheduling import task_key
from radioshed.execution.store import Store
from radioshed.geo.grid import Window
from radioshed.io.folder import GEOPACKAGE, SUMMARY, ResultFolder
from radioshed.io.geopackage import write_geopackage
from radioshed.io.geotiff import TileFolder, write_geotiff
from radioshed.job.inputs.faults import StationFaults
from radioshed.job.map_plan import Plan
from radioshed.studies.coverage.description import (
    contour_levels,
    raster_tags,
    thresholds,
    transmitter_rows,
)
from radioshed.studies.coverage.tiles import Tile, combine_tile

_GO_ON = "Add --keep-going to go on without it."


@dataclass(frozen=True)
class Graph:
    tasks: list[Task]
    sector_keys: dict[str, Any]  # by the key of each one's entry
    tile_keys: list[Any]  # the results of these and of the writers are `Timed`
    writer_keys: list[Any]


class Timed(NamedTuple):
    value: Any
    cpu_s: float


class Failure(NamedTuple):
    """The result of a sector that failed in a run that goes on, and of all that needs it."""

    cause: str


class Reports(NamedTuple):
    """What the tasks of a graph tell. With `faults`, the files were not written."""

    sectors: dict[str, SectorReport]  # by the key of each one's entry
    tiles: Sequence[Timed] = ()
    writers: Sequence[Timed] = ()
    faults: StationFaults | None = None


def file_names(plan: Plan) -> list[str]:
    return [*(f"{name}.tif" for name in plan.layers), GEOPACKAGE, SUMMARY]


def sector_tasks(plan: Plan, store: Store, keep_going: bool = False) -> dict[str, Task]:
    """By the key of their entry: stations on one mast and channel share their losses."""
    origins = {station.id: station.origin for station in plan.study.stations}
    tasks = {}
    for station_id, sectors in (*plan.sectors.items(), *plan.interfering_sectors.items()):
        for sector in sectors:
            if sector.key not in tasks:
                arguments = sector, store, origins[station_id], keep_going
                tasks[sector.key] = Task(task_key("sector"), _store_sector, *arguments)
    return tasks


def _store_sector(
    sector: Sector, store: Store, origin: str, keep_going: bool
) -> SectorReport | Failure:
    try:
        return ensure_stored(sector, store, origin)
    except OSError:  # the disk's fault, not the station's
        raise
    except InputError as error:
        if not keep_going:
            raise
        return Failure(str(error).removeprefix(f"{origin}: "))
    except Exception as error:
        cause = f"computing it failed ({type(error).__name__}: {error})."
        if not keep_going:
            raise RunFailure(f"{origin}: {cause} {_GO_ON}") from error
        return Failure(cause)


def tiles_of(plan: Plan) -> list[Tile]:
    """The tiles that a wanted station meets, each with only the sectors that meet it."""
    grid, tile_px = plan.grid, plan.scenario.compute.tile_px

    def keys_by_tile(sectors: Iterable[Sector]) -> dict[Window, list[str]]:
        keys = defaultdict(list)
        for sector in sectors:
            for window in grid.window.tiles(tile_px, meeting=sector.window):
                keys[window].append(sector.key)
        return keys

    def tiles_within(station: Station, radius_m: float) -> Iterable[Window]:
        disc = grid.window_around(*station.site.rim(1.001 * radius_m)) or grid.window
        return grid.window.tiles(tile_px, meeting=disc)

    wanted, unwanted = defaultdict(list), defaultdict(list)
    skipping: dict[Window, list[Source]] = defaultdict(list)
    bands: dict[Window, dict[int, tuple[str, ...]]] = defaultdict(dict)
    for station in sorted(plan.mapped, key=lambda station: station.name):
        assert station.surroundings is not None
        radiation = station.radiation()
        for window, keys in keys_by_tile(plan.sectors[station.id]).items():
            wanted[window].append(Source(radiation, keys, station.radius_m))
            bands[window][station.id] = station.surroundings.prediction.bands
    for interferer in sorted(plan.interferers, key=lambda each: each.station.name):
        station, reach_m, fallback = interferer.station, interferer.reach_m, interferer.fallback
        if interferer.prediction:
            radiation = station.radiation()
            for window, keys in keys_by_tile(plan.interfering_sectors.get(station.id, ())).items():
                unwanted[window].append(Source(radiation, keys, reach_m, fallback))
        elif fallback:
            for window in tiles_within(station, reach_m):
                unwanted[window].append(Source(fallback.radiation, (), reach_m, fallback, False))
    rules, gain_dbi = plan.study.rules, plan.scenario.receiver.gain_dbi
    if rules and plan.scenario.terrain and plan.scenario.terrain.missing == "skip":
        skipping.update({window: list(sources) for window, sources in wanted.items()})
    for station, radius_m in plan.off_terrain:
        for window in tiles_within(station, radius_m):
            skipping[window].append(Source(station.radiation(), (), radius_m, None, False))
    layers = plan.layers
    return [
        Tile(grid.cut(w), wanted[w], unwanted[w], rules, layers, bands[w], gain_dbi, skipping[w])
        for w in sorted(wanted)
    ]


def build_graph(plan: Plan, store: Store, folder: ResultFolder, keep_going: bool = False) -> Graph:
    grid, sectors = plan.grid, sector_tasks(plan, store, keep_going)
    tiles, scratch = tiles_of(plan), TileFolder(folder.fresh_scratch())
    tile_tasks = [
        _after("tile", [sectors[key] for key in _keys_of(tile)], _combine, tile, store, scratch)
        for tile in tiles
    ]
    tags, windows = raster_tags(plan), [tile.grid.window for tile in tiles]
    raster_tasks = [
        _after(
            "raster",
            tile_tasks,
            _write,
            write_geotiff,
            *(folder.staging / f"{name}.tif", layer, grid, scratch, windows, tags),
        )
        for name, layer in plan.layers.items()
    ]
    # It takes the longest, and Dask starts with the last name among tasks that are alike.
    vector_task = _after(
        "vectors",
        tile_tasks,
        _write,
        write_geopackage,
        folder.staging / GEOPACKAGE,
        grid,
        scratch,
        windows,
        transmitter_rows(plan),
        tuple(thresholds(plan).values()),
        contour_levels(plan),
    )
    writers = [*raster_tasks, vector_task]
    return Graph(
        [*sectors.values(), *tile_tasks, *writers],
        {entry: task.key for entry, task in sectors.items()},
        [task.key for task in tile_tasks],
        [task.key for task in writers],
    )


def run_graph(graph: Graph, plan: Plan, keep_going: bool) -> Reports:
    try:
        results = plan.study.scheduler.run("Computing", graph.tasks)
    except TaskKillsWorkers as error:
        cause = Failure("every worker that took it died; is memory short?")
        killers = {entry: cause for entry, key in graph.sector_keys.items() if key == error.key}
        if not killers:
            raise
        faults = _faults_of(plan, killers)
        if not keep_going:
            raise RunFailure(f"{faults} {_GO_ON}") from None
        return Reports({}, faults=faults)
    sectors = {entry: results[key] for entry, key in graph.sector_keys.items()}
    if failures := {entry: each for entry, each in sectors.items() if isinstance(each, Failure)}:
        stored = {entry: each for entry, each in sectors.items() if entry not in failures}
        return Reports(stored, faults=_faults_of(plan, failures))
    tiles, writers = ([results[k] for k in keys] for keys in (graph.tile_keys, graph.writer_keys))
    return Reports(sectors, tiles, writers)


def _faults_of(plan: Plan, failures: Mapping[str, Failure]) -> StationFaults:
    lines = {
        station.origin: f"{station.origin}: {failures[sector.key].cause}"
        for station in plan.study.stations
        for sector in plan.sectors_of(station.id)
        if sector.key in failures
    }
    return StationFaults("\n".join(lines.values()), lines)


def _combine(tile: Tile, store: Store, folder: TileFolder) -> Timed:
    started_s = time.thread_time()
    try:
        return Timed(combine_tile(tile, store, folder), time.thread_time() - started_s)
    except OSError as error:
        if error.errno is None:  # an entry was removed or damaged after its check
            raise RunFailure(str(error)) from None
        raise


def _write(writer: Callable[..., Any], path: Path, *arguments: Any) -> Timed:
    started_s = time.thread_time()
    for left in path.parent.glob(f"{path.name}*"):  # by a worker that died writing it
        left.unlink()
    return Timed(writer(path, *arguments), time.thread_time() - started_s)


def _keys_of(tile: Tile) -> Iterable[str]:
    return dict.fromkeys(key for source in (*tile.wanted, *tile.unwanted) for key in source.keys)


def _after(name: str, earlier: list[Task], function: Callable[..., Any], *arguments: Any) -> Task:
    """A task that waits for others, whose files it reads, without taking their results."""
    waits = (TaskRef(task.key) for task in earlier)
    return Task(task_key(name), _call, function, arguments, *waits)


def _call(function: Callable[..., Any], arguments: tuple, *earlier: object) -> Any:
    failure = next((result for result in earlier if isinstance(result, Failure)), None)
    return failure or function(*arguments)
