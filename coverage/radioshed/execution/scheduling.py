"""Running Dask graphs: on local threads, or on a `distributed` cluster."""

import itertools
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any
from uuid import uuid4

import dask.threaded
from dask.task_spec import Task

from radioshed.errors import Cancelled, InputError
from radioshed.execution.limits import own_limits
from radioshed.execution.remote import Needs, run_on_cluster
from radioshed.progress import Progress

if TYPE_CHECKING:
    from distributed import Client

_MOST_TASKS_PER_MAP = 2000  # beyond, scheduling would cost as much as a light call
_CALLS_WORTH_A_CLUSTER = 500


def task_key(name: str) -> tuple[str, str]:
    """A key of its own: tasks write files, so a cluster must never take two for the same."""
    return name, uuid4().hex


def no_progress(stage: str, done: int, total: int) -> None:
    pass


@dataclass
class Scheduler:
    workers: int | None = None
    client: "Client | None" = None
    progress: Progress = no_progress
    # Called when there is work enough, so that bad input is refused before jobs are queued.
    start_cluster: Callable[[], "Client"] | None = None
    patience_s: float = 600.0  # with a cluster that has no worker
    cancel: threading.Event | None = None
    _needs: Needs = field(default_factory=Needs, init=False)

    def __post_init__(self) -> None:
        if self.workers is not None and (self.client or self.workers < 1):
            raise InputError(
                "workers counts local threads or processes, from 1 up. "
                "Leave it out when a cluster computes."
            )

    @property
    def is_local(self) -> bool:
        """Whether its tasks see this process's memory."""
        return self.client is None and self.start_cluster is None

    def local(self) -> "Scheduler":
        return self if self.is_local else Scheduler(progress=self.progress, cancel=self.cancel)

    def check_cancelled(self) -> None:
        if self.cancel and self.cancel.is_set():
            raise Cancelled

    @contextmanager
    def sharing(self, written: Iterable[Path], read: Iterable[Path] = ()) -> Iterator[None]:
        """Meanwhile, a worker that does not see these paths is refused before it does any work.

        Those `written` must have names that only this run uses.
        """
        before = self._needs
        self._needs = Needs((*before.written, *map(str, written)), (*before.read, *map(str, read)))
        try:
            yield
        finally:
            self._needs = before

    def run(self, stage: str, tasks: Sequence[Task]) -> dict[Any, Any]:
        """The result of every task of a graph, by its key. Results must be small."""
        return self._run(stage, tasks, may_start_cluster=True)

    def map(self, stage: str, function: Callable[..., Any], calls: Iterable[tuple]) -> list[Any]:
        """The results of a call for each tuple of arguments, in order."""
        calls = list(calls)
        size = len(calls) // _MOST_TASKS_PER_MAP + 1
        tasks = [
            Task(task_key(function.__name__), _call_each, function, calls[start : start + size])
            for start in range(0, len(calls), size)
        ]
        batches = self._run(stage, tasks, len(calls) >= _CALLS_WORTH_A_CLUSTER)
        return list(itertools.chain.from_iterable(batches.values()))

    def _run(self, stage: str, tasks: Sequence[Task], may_start_cluster: bool) -> dict[Any, Any]:
        graph, done = {task.key: task for task in tasks}, itertools.count(1)

        def advance(*_: object) -> None:
            self.progress(stage, next(done), len(graph))
            self.check_cancelled()

        self.check_cancelled()
        if not graph:
            return {}
        if self.client is None and self.start_cluster and may_start_cluster:
            self.client = self.start_cluster()
        self.progress(stage, 0, len(graph))
        if self.client is not None:
            return run_on_cluster(
                self.client, graph, self._needs, self.patience_s, advance, self.check_cancelled
            )
        # Leaving the pool waits for its tasks, so none writes after a failure is reported.
        with ThreadPoolExecutor(self.workers or own_limits().threads) as pool:
            callbacks = [(None, None, None, advance, None)]
            results = dask.threaded.get(graph, list(graph), pool=pool, callbacks=callbacks)
        return dict(zip(graph, results, strict=True))


def _call_each(function: Callable[..., Any], calls: Sequence[tuple]) -> list[Any]:
    return [function(*call) for call in calls]
