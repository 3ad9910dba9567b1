"""Where a command computes: its `--workers` and `--scheduler`, and the scenario's `[cluster]`."""

import json
import logging
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import dask.config

from radioshed.errors import InputError
from radioshed.execution.batch_jobs import NO_DASHBOARD, batch_cluster, check_can_submit
from radioshed.execution.credentials import site_credentials
from radioshed.execution.limits import own_limits
from radioshed.execution.scheduling import Scheduler, no_progress
from radioshed.progress import Progress
from radioshed.scenario.scenario import Scenario

if TYPE_CHECKING:
    from distributed import Client

_CONNECT_TIMEOUT_S = 10
_LOOPBACK = "127.0.0.1"
_OF_OWN_CLUSTERS = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    "distributed.deploy.lost-worker-timeout": "1h",  # until then, a nanny may restart it
}


@contextmanager
def scheduler_for(
    scenario: Scenario,
    workers: int | None = None,
    where: "str | Client | None" = None,
    progress: Progress = no_progress,
) -> Iterator[Scheduler]:
    """The scheduler of one command; a cluster that it starts is stopped at the end.

    `where` is "threads", "processes", an address, a scheduler file or a client. Without it the
    scenario's `[cluster]` decides, and without that, threads compute.
    """
    table = scenario.cluster
    if table and where is not None:
        logging.getLogger("radioshed").info("[cluster] is not used: another scheduler was named.")
    with ExitStack() as stack:
        if where == "threads" or (where is None and table is None):
            yield Scheduler(workers, progress=progress)
        elif where == "processes" or (where is None and table and table.kind == "processes"):
            yield Scheduler(
                workers, None, progress, lambda: stack.enter_context(local_processes(workers))
            )
        elif where is None:
            assert table is not None
            origin = scenario.origin("cluster")
            if workers:
                raise InputError(
                    f"{origin}: [cluster] starts the workers, so --workers has no effect. Set "
                    "cluster.jobs and cluster.cores, or add --scheduler threads."
                )
            check_can_submit(table, origin)

            def start() -> "Client":
                from distributed import Client

                stack.enter_context(dask.config.set(_OF_OWN_CLUSTERS))
                cluster = stack.enter_context(batch_cluster(table, origin))
                return stack.enter_context(Client(cluster, set_as_default=False))

            yield Scheduler(None, None, progress, start, 60.0 * table.wait_minutes)
        else:
            client = stack.enter_context(connected(where)) if isinstance(where, str) else where
            yield Scheduler(workers, client, progress)


@contextmanager
def local_processes(count: int | None) -> Iterator["Client"]:
    """Workers of one thread each, which listen on loopback alone, with TLS."""
    from distributed import Client, LocalCluster

    with dask.config.set(_OF_OWN_CLUSTERS), ExitStack() as stack:
        with _deaf_to_ctrl_c():
            cluster = LocalCluster(
                n_workers=count or own_limits().processes,
                threads_per_worker=1,
                memory_limit=0,  # Dask would pause a worker for good, having nothing to spill
                host=_LOOPBACK,
                security=site_credentials() or True,  # True: made for this cluster, in memory
                scheduler_kwargs=NO_DASHBOARD,
                silence_logs=logging.CRITICAL,
            )
            stack.enter_context(cluster)
        yield stack.enter_context(Client(cluster, set_as_default=False))


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Processes that start meanwhile never hear it; this one hears it afterwards."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # starting it would lift the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def connected(where: str) -> Iterator["Client"]:
    """A client of the scheduler at this address, or of the one that wrote this file."""
    address = _address_of(where)
    from distributed import Client

    try:
        client = Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise InputError(
            f"--scheduler {where}: cannot connect ({error}). Start one with `dask scheduler` "
            "and give the address that it prints; for tls://, set Dask's TLS settings."
        ) from None
    with _without_client_tracebacks(), client:
        yield client


@contextmanager
def _without_client_tracebacks() -> Iterator[None]:
    """Dask logs one when it loses its scheduler; `RunFailure` says that in one line."""
    log = logging.getLogger("distributed.client")

    def is_shown(record: logging.LogRecord) -> bool:
        return not record.exc_info

    log.addFilter(is_shown)
    try:
        yield
    finally:
        log.removeFilter(is_shown)


def _address_of(where: str) -> str:
    if "://" in where or where.rpartition(":")[2].isdigit():
        return where
    try:
        return str(json.loads(Path(where).read_bytes())["address"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"--scheduler {where}: is neither an address nor a scheduler's file. Give threads, "
            "processes, tcp://HOST:PORT, or the file of `dask scheduler --scheduler-file`."
        ) from None
