"""Workers as jobs of SLURM, PBS or SGE, through dask-jobqueue."""

import functools
import importlib.util
import logging
import os
import shlex
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import dask.config

from radioshed.caches import cache_folder
from radioshed.errors import InputError
from radioshed.execution.credentials import credentials_in_files, site_credentials
from radioshed.scenario.cluster_table import ClusterTable

# Dask always opens an HTTP port; this keeps it on loopback, and empty.
NO_DASHBOARD = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
_SUBMIT_COMMANDS = {"slurm": "sbatch", "pbs": "qsub", "sge": "qsub"}
_MEMORY_PER_CORE_GB = 2.0


def check_can_submit(table: ClusterTable, origin: str) -> None:
    if not importlib.util.find_spec("dask_jobqueue"):
        raise InputError(
            f"{origin}: {table.kind} needs dask-jobqueue. Run: pip install dask-jobqueue"
        )
    if not shutil.which(command := _SUBMIT_COMMANDS[table.kind]):
        raise InputError(
            f"{origin}: there is no {command} here to submit {table.kind} jobs. Run this on the "
            "cluster, or add --scheduler threads to compute on this machine."
        )


@contextmanager
def batch_cluster(table: ClusterTable, origin: str) -> Iterator[Any]:
    """A scheduler in this process, with its jobs submitted; they are cancelled at the end."""
    import dask_jobqueue  # noqa: F401 (adds its settings to Dask's)

    with ExitStack() as stack:
        options = _options(table)
        if (credentials := site_credentials()) is None:
            credentials = stack.enter_context(credentials_in_files(_key_folder(table)))
            for name, file in credentials.get_tls_config_for_role("worker").items():
                if name != "ciphers":
                    options["worker_extra_args"] += [
                        f"--tls-{name.replace('_', '-')}",
                        shlex.quote(file),
                    ]
        yield stack.enter_context(_submitted(table, origin, options | {"security": credentials}))


@contextmanager
def _submitted(table: ClusterTable, origin: str, options: dict[str, Any]) -> Iterator[Any]:
    import dask_jobqueue
    from distributed.deploy.spec import ProcessInterface

    kind: Any = getattr(dask_jobqueue, f"{table.kind.upper()}Cluster")
    refusals: list[str] = []

    class Job(kind.job_cls):
        """dask-jobqueue would only log a refusal, wait for the job, and then fail to close."""

        def __init__(self, *arguments: Any, security: Any = None, **named: Any) -> None:
            # Without `security`, whose paths it would put into the script unquoted.
            super().__init__(*arguments, **named)

        async def start(self) -> None:
            try:
                await super().start()
            except (RuntimeError, ValueError) as error:
                refusals.append(" ".join(str(error).rpartition("stderr:")[2].split()))
                await ProcessInterface.start(self)

        async def close(self) -> None:
            await super().close()
            await ProcessInterface.close(self)

    async def submit() -> None:
        await cluster

    try:
        cluster = kind(job_cls=Job, **options)
    except (RuntimeError, ValueError) as error:
        raise InputError(f"{origin}: the cluster cannot start ({error}). Check it.") from None
    with cluster:
        for _ in range(table.jobs):
            cluster.worker_spec.update(cluster.new_worker_spec())
            cluster.sync(submit)
            if refusals:
                raise InputError(
                    f"{origin}: {_SUBMIT_COMMANDS[table.kind]} refused a job ({refusals[0]}). "
                    "Check the queue, the account and the sizes."
                )
        logging.getLogger("radioshed").info(
            f"Jobs submitted to {table.kind}: {table.jobs}, for {cluster.scheduler_address}."
        )
        yield cluster


def _site_setting(table: ClusterTable, key: str) -> Any:
    return dask.config.get(f"jobqueue.{table.kind}.{key}", None)


def _key_folder(table: ClusterTable) -> Path:
    named = _site_setting(table, "shared-temp-directory")
    return Path(os.path.expandvars(named)).expanduser() if named else cache_folder()


def _options(table: ClusterTable) -> dict[str, Any]:
    """What is None, and all else that a site needs, comes from Dask's own `jobqueue` settings."""

    of_the_site = functools.partial(_site_setting, table)
    return {
        "cores": table.cores,
        "processes": table.cores,
        "memory": f"{table.memory_gb or _MEMORY_PER_CORE_GB * table.cores}GiB",
        "queue": table.queue,
        "project" if table.kind == "sge" else "account": table.account,
        "walltime": table.walltime,
        "interface": table.interface,
        "protocol": "tls://",
        "job_name": "radioshed",
        "python": shlex.quote(of_the_site("python") or sys.executable),
        "job_extra_directives": [*(of_the_site("job-extra-directives") or ()), *table.directives],
        # The batch system holds the memory limit; Dask would pause a worker for good.
        "worker_extra_args": [
            *(of_the_site("worker-extra-args") or ()),
            *("--memory-limit", "0", "--no-dashboard"),
            *("--dashboard-address", NO_DASHBOARD["dashboard_address"]),
        ],
        "scheduler_options": NO_DASHBOARD | (of_the_site("scheduler-options") or {}),
        "silence_logs": logging.CRITICAL,
    }
