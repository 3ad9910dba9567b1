"""The Dask graph of a map: the sectors of its stations, then the tiles that they meet."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from dask.task_spec import Task, TaskRef

from radioshed.engine.losses.sectors import Sector, SectorReport, ensure_stored
from radioshed.engine.losses.stored import EntryVanished
from radioshed.engine.store import Arrays, Store
from radioshed.errors import InputError
from radioshed.execution.faults import StationFaults
from radioshed.execution.remote import RunFailure, TaskKillsWorkers
from radioshed.execution.scheduling import Scheduler, task_key
from radioshed.execution.store import MemoryStore

OwnedSectors = Sequence[tuple[str, Sector]]  # each after the origin of its station
_GO_ON = "Add --keep-going to go on without it."


class ReadsSectors(Protocol):
    @property
    def sector_keys(self) -> Iterable[str]: ...


class Graph(NamedTuple):
    sectors: dict[str, Task]  # by the key of their entry, which stations on one mast share
    tiles: list[Task]


class Computed(NamedTuple):
    sectors: dict[str, SectorReport]  # by the key of their entry
    tiles: list[Any]  # what the work gave for each
    tiles_cpu_s: float

    @property
    def new_entries(self) -> set[str]:
        return {key for key, report in self.sectors.items() if report.was_computed}


class _Failure(NamedTuple):
    """The result of a sector that failed in a run that goes on, and of all that needs it."""

    cause: str


def build_graph(
    sectors: OwnedSectors,
    store: Store,
    tiles: Sequence[ReadsSectors],
    work: Callable[[Any], Any],
    keep_going: bool = False,
) -> Graph:
    stored: dict[str, Task] = {}
    for origin, sector in sectors:
        if sector.key not in stored:
            arguments = sector, store, origin, keep_going
            stored[sector.key] = Task(task_key("sector"), _store_sector, *arguments)

    def after_its_sectors(tile: ReadsSectors) -> Task:
        waits = (TaskRef(stored[key].key) for key in dict.fromkeys(tile.sector_keys))
        return Task(task_key("tile"), _work_on, work, tile, *waits)

    return Graph(stored, list(map(after_its_sectors, tiles)))


def compute_tiles(
    scheduler: Scheduler,
    sectors: OwnedSectors,
    store: Store,
    tiles: Sequence[ReadsSectors],
    work: Callable[[Any], Any],
    keep_going: bool = False,
    of_tiles: Scheduler | None = None,
) -> Computed:
    """Store the sectors, and call `work` for each tile as soon as it has all of its own.

    `of_tiles` does that work, if the scheduler's workers cannot. With `keep_going`, sectors
    that fail are raised as `StationFaults` once the others are stored.
    """
    fetched = {}
    if of_tiles is not None and of_tiles is not scheduler:
        fetched, scheduler = _fetch(scheduler, sectors, store), of_tiles
    graph = build_graph(sectors, store, tiles, work, keep_going)
    try:
        results = scheduler.run("Computing", [*graph.sectors.values(), *graph.tiles])
    except TaskKillsWorkers as error:
        cause = _Failure("every worker that took it died; is memory short?")
        killers = {key: cause for key, task in graph.sectors.items() if task.key == error.key}
        if not killers:
            raise
        faults = _faults_of(sectors, killers)
        raise faults if keep_going else RunFailure(f"{faults} {_GO_ON}") from None
    reports = {key: results[task.key] for key, task in graph.sectors.items()}
    if failures := {key: each for key, each in reports.items() if isinstance(each, _Failure)}:
        raise _faults_of(sectors, failures)
    timed = [results[task.key] for task in graph.tiles]
    return Computed(reports | fetched, [value for value, _ in timed], sum(s for _, s in timed))


def _store_sector(
    sector: Sector, store: Store, origin: str, keep_going: bool
) -> SectorReport | _Failure:
    try:
        return ensure_stored(sector, store, origin)
    except OSError:  # the disk's fault, not the station's
        raise
    except InputError as error:
        if not keep_going:
            raise
        return _Failure(str(error).removeprefix(f"{origin}: "))
    except Exception as error:
        cause = f"computing it failed ({type(error).__name__}: {error})."
        if not keep_going:
            raise RunFailure(f"{origin}: {cause} {_GO_ON}") from error
        return _Failure(cause)


def _work_on(work: Callable[[Any], Any], tile: ReadsSectors, *earlier: object) -> Any:
    if failure := next((result for result in earlier if isinstance(result, _Failure)), None):
        return failure
    started_s = time.thread_time()
    try:
        return work(tile), time.thread_time() - started_s
    except EntryVanished as error:
        raise RunFailure(str(error)) from None


def _fetch(scheduler: Scheduler, sectors: OwnedSectors, store: Store) -> dict[str, SectorReport]:
    """Compute on a cluster, and bring the entries here."""
    absent = {sector.key: sector for _, sector in sectors if not store.holds(sector.key)}
    tasks = {key: Task(task_key("sector"), _entry_of, sector) for key, sector in absent.items()}
    results, reports = scheduler.run("Computing", list(tasks.values())), {}
    for key, task in tasks.items():
        report, entry = results[task.key]
        if entry is not None:  # else it fails again here, where its cause is reported
            store.put(key, entry)
            reports[key] = report
    return reports


def _entry_of(sector: Sector) -> tuple[SectorReport | _Failure, Arrays | None]:
    store = MemoryStore()
    return _store_sector(sector, store, "", True), store.get(sector.key)


def _faults_of(sectors: OwnedSectors, failures: Mapping[str, _Failure]) -> StationFaults:
    lines = {
        origin: f"{origin}: {failures[sector.key].cause}"
        for origin, sector in sectors
        if sector.key in failures
    }
    return StationFaults("\n".join(lines.values()), lines)
