"""Running a graph on a `distributed` cluster, whose workers are checked first."""

import functools
import hashlib
import logging
import socket
import tempfile
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import dask.config
from dask.task_spec import Task

from radioshed.data.tables import DATA_FOLDER
from radioshed.errors import InputError, RunFailure
from radioshed.execution.allocator import keep_freed_memory
from radioshed.version import __version__

if TYPE_CHECKING:
    from distributed import Client

_POLL_S, _HEAD_COUNT_S = 0.05, 2.0
_SAME_EVERYWHERE = "Use one installation for the client, the scheduler and every worker."
_ANY_SIZE_OF_GRAPH = {"distributed.admin.large-graph-warning-threshold": "1 PB"}
_settings_lock = threading.Lock()  # Dask's settings belong to the whole process
RESUMABLE = "Finished work is kept: the same command continues from there."


class TaskKillsWorkers(RunFailure):
    def __init__(self, key: Any) -> None:
        super().__init__(
            f"Every worker that took the task {key[0]} died, perhaps because memory ran out. Give "
            f"the workers more, or lower compute.tile_px. {RESUMABLE}"
        )
        self.key = key


class Needs(NamedTuple):
    """The paths that a worker must share with the client."""

    written: tuple[str, ...] = ()
    read: tuple[str, ...] = ()


@functools.cache
def installation() -> str:
    """All that could make two processes compute different bits."""
    import pyproj
    import rasterio

    digest = hashlib.sha256()
    files = [
        *DATA_FOLDER.parent.rglob("*.py"),
        *DATA_FOLDER.glob("*.csv"),
        *DATA_FOLDER.glob("*.toml"),
    ]
    for file in sorted(files):
        digest.update(file.read_bytes())
    return (
        f"radioshed {__version__} (code {digest.hexdigest()[:8]}), numpy {version('numpy')}, "
        f"numba {version('numba')}, GDAL {rasterio.__gdal_version__}, "
        f"PROJ {pyproj.proj_version_str}"
    )


@functools.lru_cache(maxsize=64)
def check_here(expected: str, needs: Needs, role: str = "A worker") -> None:
    """Raises `InputError` unless this process can work for the client."""
    who = f"{role} on {socket.gethostname()}"
    if installation() != expected:
        raise InputError(
            f"{who} has {installation()}, but the client has {expected}. {_SAME_EVERYWHERE}"
        )
    for path in map(Path, (*needs.written, *needs.read)):
        if not path.exists():
            raise InputError(
                f"{who} does not see {path}. Keep the inputs, the results and the store on a "
                "file system that every worker has under the same path."
            )
    for path in map(Path, needs.written):
        folder = path if path.is_dir() else path.parent
        try:
            tempfile.TemporaryFile(dir=folder).close()
        except OSError as error:
            raise InputError(
                f"{who} cannot write in {folder} ({error.strerror}). Check its user's permissions."
            ) from None


def run_on_cluster(
    client: "Client",
    graph: Mapping[Any, Task],
    needs: Needs,
    patience_s: float,
    advance: Callable[[], None],
    check_cancelled: Callable[[], None],
) -> dict[Any, Any]:
    from distributed import KilledWorker, as_completed
    from distributed.comm import CommClosedError

    expected, results, pending = installation(), dict.fromkeys(graph), {}
    try:
        _wait_for_a_worker(client, patience_s, check_cancelled)
        _check_cluster(client, expected, needs)
        # Each task checks again, for the workers that join later.
        checked = {
            key: Task(key, _checked, expected, needs, task.func, *task.args, **task.kwargs)
            for key, task in graph.items()
        }
        with _settings_lock, dask.config.set(_ANY_SIZE_OF_GRAPH):
            pending = {each.key: each for each in client.get(checked, list(graph), sync=False)}
        finished, heard_s = as_completed(pending.values(), loop=client.loop), time.monotonic()
        while pending:
            if batch := finished.next_batch(block=False):
                heard_s = time.monotonic()
                for future, result in zip(batch, client.gather(batch), strict=True):
                    results[future.key] = result
                    pending.pop(future.key).release()  # or it is redone if its worker dies
                    advance()
            elif time.monotonic() - heard_s > _HEAD_COUNT_S:
                _wait_for_a_worker(client, patience_s, check_cancelled)
                heard_s = time.monotonic()
            check_cancelled()
            time.sleep(_POLL_S)
    except KilledWorker as error:
        raise TaskKillsWorkers(error.task) from None
    except (CancelledError, CommClosedError):
        raise RunFailure(
            f"The connection to the cluster was lost. Check its scheduler. {RESUMABLE}"
        ) from None
    finally:
        if pending and client.status == "running":
            with suppress(OSError):
                client.cancel(list(pending.values()))
    return results


def _checked(expected: str, needs: Needs, work: Callable, /, *arguments: Any, **named: Any) -> Any:
    check_here(expected, needs)
    keep_freed_memory()
    return work(*arguments, **named)


def _check_cluster(client: "Client", expected: str, needs: Needs) -> None:
    try:
        client.run_on_scheduler(check_here, expected, Needs(), "The scheduler")
        for answer in client.run(check_here, expected, needs, on_error="return").values():
            if isinstance(answer, Exception) and not isinstance(answer, OSError):  # not just gone
                raise answer
    except OSError as error:
        raise CancelledError(str(error)) from None
    except (ImportError, AttributeError) as error:
        raise InputError(
            f"The cluster lacks this version of radioshed ({error}). {_SAME_EVERYWHERE}"
        ) from None


def _wait_for_a_worker(client: "Client", patience_s: float, check_cancelled: Callable) -> None:
    started_s, is_said = time.monotonic(), False
    while not _has_workers(client):
        waited_s = time.monotonic() - started_s
        if waited_s > patience_s:
            raise RunFailure(
                f"The cluster has had no worker for {patience_s / 60:g} minutes. Check the queue, "
                f"the jobs' time limit and the workers' logs. {RESUMABLE}"
            )
        if waited_s > _HEAD_COUNT_S and not is_said:
            logging.getLogger("radioshed").info("Waiting for a worker.")
            is_said = True
        check_cancelled()
        time.sleep(0.2)


def _has_workers(client: "Client") -> bool:
    if client.status != "running":
        raise CancelledError("its scheduler does not answer")
    try:
        return bool(client.nthreads())
    except OSError as error:
        raise CancelledError(str(error)) from None
