"""The Dask graphs of a map: the sectors of its stations, and the work on its tiles."""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from dask.task_spec import Task

from radioshed.engine.losses.sectors import Sector, SectorReport, ensure_stored
from radioshed.engine.losses.stored import EntryVanished
from radioshed.engine.store import Arrays, Store
from radioshed.errors import InputError
from radioshed.execution.faults import StationFaults
from radioshed.execution.remote import RunFailure, TaskKillsWorkers
from radioshed.execution.scheduling import Scheduler, task_key
from radioshed.execution.store import DiskStore, MemoryStore
from radioshed.execution.store_keeping import reserve

OwnedSectors = Sequence[tuple[str, Sector]]  # each after the origin of its station
_GO_ON = "Add --keep-going to continue without it."


class _Failure(NamedTuple):
    """The result of a sector that failed in a run that goes on."""

    cause: str


def store_sectors(
    scheduler: Scheduler, stage: str, sectors: OwnedSectors, store: Store, keep_going: bool = False
) -> dict[str, SectorReport]:
    """Compute those that the store lacks; the reports are by the key of each entry.

    With `keep_going`, sectors that fail are raised as `StationFaults` once the others are stored.
    """
    fetched, tasks = {}, {}
    if isinstance(store, DiskStore):
        reserve(store, {sector.key for _, sector in sectors})
    elif not scheduler.is_local:
        fetched, scheduler = _fetch(scheduler, stage, sectors, store), scheduler.local()
    for origin, sector in sectors:
        if sector.key not in tasks:  # stations on one mast share their entries
            arguments = sector, store, origin, keep_going
            tasks[sector.key] = Task(task_key("sector"), _store_sector, *arguments)
    try:
        results = scheduler.run(stage, list(tasks.values()))
    except TaskKillsWorkers as error:
        cause = _Failure("every worker that took it died; is memory short?")
        faults = _faults_of(
            sectors, {k: cause for k, task in tasks.items() if task.key == error.key}
        )
        raise faults if keep_going else RunFailure(f"{faults} {_GO_ON}") from None
    reports = {key: results[task.key] for key, task in tasks.items()}
    if failures := {key: each for key, each in reports.items() if isinstance(each, _Failure)}:
        raise _faults_of(sectors, failures)
    return reports | fetched


def work_on_tiles(
    scheduler: Scheduler, stage: str, work: Callable[[Any], Any], tiles: Sequence[Any]
) -> tuple[list[Any], float]:
    """What the work gives for each tile, and the CPU time of all."""
    tasks = [Task(task_key("tile"), _work_on, work, tile) for tile in tiles]
    timed = scheduler.run(stage, tasks).values()
    return [value for value, _ in timed], sum(cpu_s for _, cpu_s in timed)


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


def _work_on(work: Callable[[Any], Any], tile: Any) -> tuple[Any, float]:
    started_s = time.thread_time()
    try:
        return work(tile), time.thread_time() - started_s
    except EntryVanished as error:
        raise RunFailure(str(error)) from None


def _fetch(
    scheduler: Scheduler, stage: str, sectors: OwnedSectors, store: Store
) -> dict[str, SectorReport]:
    """Compute on a cluster, and bring the entries here."""
    absent = {sector.key: sector for _, sector in sectors if not store.holds(sector.key)}
    tasks = {key: Task(task_key("sector"), _entry_of, sector) for key, sector in absent.items()}
    results, reports = scheduler.run(stage, list(tasks.values())), {}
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
