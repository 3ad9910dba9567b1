"""The lifecycle of every command: where it computes, keeps its work and puts its results."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from radioshed.caches import cache_folder
from radioshed.engine.store import Store
from radioshed.execution.allocator import reuse_freed_memory
from radioshed.execution.clusters import scheduler_for
from radioshed.execution.scheduling import Scheduler, no_progress
from radioshed.execution.store import DiskStore, MemoryStore
from radioshed.execution.store_keeping import held_store
from radioshed.io.folder import ResultFolder
from radioshed.jit.compiled import announce_compiling
from radioshed.progress import Progress
from radioshed.scenario.scenario import Scenario

if TYPE_CHECKING:
    from distributed import Client

PathLike = str | os.PathLike[str]
Where: TypeAlias = "Client | str | None"  # also what `--scheduler` takes


@dataclass(frozen=True)
class Workspace:
    scheduler: Scheduler = field(default_factory=Scheduler)
    store: Store = field(default_factory=MemoryStore)
    folder: ResultFolder | None = None
    kernels_compiled: list[object] = field(default_factory=list)

    @property
    def store_folder(self) -> Path | None:
        return self.store.folder if isinstance(self.store, DiskStore) else None

    @property
    def near_the_store(self) -> Scheduler:
        """For tasks that read the store, which a cluster cannot do if it is in memory."""
        return self.scheduler if self.store_folder else self.scheduler.local()

    @property
    def near_the_tiles(self) -> Scheduler:
        """The same for tasks that write or read tiles, which are in memory without a folder."""
        return self.near_the_store if self.folder else self.scheduler.local()


def as_scenario(scenario: Scenario | PathLike) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else Scenario.from_file(scenario)


def usual_store(out: PathLike | None) -> Path:
    """That of the result folder, or else the one in the user's cache."""
    return cache_folder() / "store" if out is None else Path(out) / ".store"


@contextmanager
def open_workspace(
    command: str,
    scenario: Scenario | None,
    client: Where = None,
    workers: int | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
    *,
    store: PathLike | None = None,
    out: PathLike | None = None,
    is_local: bool = False,
) -> Iterator[Workspace]:
    """Hold the folders `out` and `store`, and stop at the end any cluster that was started.

    Without `store`, finished work is kept in memory. Workers must see all the folders.
    With `is_local`, the work is too small for the scenario's `[cluster]`.
    """
    reuse_freed_memory()
    with ExitStack() as stack:
        scheduler = Scheduler(progress=progress or no_progress)
        if scenario and not is_local:
            scheduler = stack.enter_context(
                scheduler_for(scenario, workers, client, scheduler.progress)
            )
        scheduler.cancel, written = cancel, []
        folder = None if out is None else ResultFolder(Path(out).absolute(), command)
        if folder:
            stack.enter_context(folder.opened())
            written.append(folder.staging)
        kept = MemoryStore() if store is None else stack.enter_context(held_store(Path(store)))
        if isinstance(kept, DiskStore):
            written.insert(0, kept.run_file("lock"))
        if scenario:
            tables = [table for table in (scenario.terrain, scenario.land_cover) if table]
            read = (Path(scenario.resolve(name)) for table in tables for name in table.path)
            stack.enter_context(scheduler.sharing(written, filter(os.path.exists, read)))
        yield Workspace(scheduler, kept, folder, stack.enter_context(announce_compiling()))
