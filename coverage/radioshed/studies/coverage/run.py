"""Checking a scenario, and running it."""

import time
from pathlib import Path
from threading import Event
from typing import Any

from radioshed.execution.faults import StationFaults
from radioshed.execution.store import DiskStore
from radioshed.job.job import Job
from radioshed.job.workspace import PathLike, Where, as_scenario, open_workspace, usual_store
from radioshed.progress import Progress
from radioshed.scenario.scenario import Scenario
from radioshed.studies.coverage.costs import check_disk, check_memory, estimate_cost
from radioshed.studies.coverage.coverage import Preparation, compute_coverage
from radioshed.studies.coverage.description import describe_plan
from radioshed.studies.coverage.result import Result
from radioshed.studies.coverage.writing import write_coverage


def check(
    scenario: Scenario | PathLike, *, progress: Progress | None = None, cancel: Event | None = None
) -> dict[str, Any]:
    """Validate a scenario and its terrain, without computing a map or writing a file.

    Parameters
    ----------
    scenario
        A `Scenario`, or the path of its file.
    progress
        Called with the name of a stage, its tasks done and its tasks in all.
    cancel
        Set this event from another thread to stop the work; `Cancelled` is then raised.

    Returns
    -------
    dict
        What was understood, and under `cost` what a run will take.

    Raises
    ------
    InputError
        For a fault of the scenario or of a file that it names.
    """
    scenario = as_scenario(scenario)
    with open_workspace(
        "check", scenario, progress=progress, cancel=cancel, is_local=True
    ) as workspace:
        plan = Preparation(Job(scenario, workspace)).plan
    return describe_plan(plan) | {"cost": estimate_cost(plan)}


def run(
    scenario: Scenario | PathLike,
    out: PathLike | None = None,
    client: Where = None,
    *,
    workers: int | None = None,
    store: PathLike | None = None,
    keep_going: bool = False,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Result:
    """Compute a scenario's coverage.

    Parameters
    ----------
    scenario
        A `Scenario`, or the path of its file.
    out
        The folder for the layers and the report. Without it, the result stays in memory.
    client
        A `distributed.Client`, or what `--scheduler` takes. By default the scenario's `[cluster]`
        computes, or else local threads.
    workers
        The number of local threads or processes; by default one a core.
    store
        Where finished work is kept, so that it is not repeated: by default `out/.store`, or
        memory.
    keep_going
        Leave out the stations that fail, and list them.
    progress
        Called with the name of a stage, its tasks done and its tasks in all.
    cancel
        Set this event from another thread to stop the work; `Cancelled` is then raised.

    Returns
    -------
    Result

    Raises
    ------
    InputError
        For a fault of the input. Earlier results in `out` then stay as they were.
    """
    scenario, started_s = as_scenario(scenario), time.perf_counter()
    store = store or (None if out is None else usual_store(out))
    with open_workspace(
        "run", scenario, client, workers, progress, cancel, store=store, out=out
    ) as workspace:
        failed: dict[str, str] = {}
        new_entries: set[str] = set()
        while True:  # planned anew without those that fail, as if they had never been there
            try:
                prepared = Preparation(Job(scenario, workspace, failed))
                new_entries |= _make_room(prepared)
                coverage = compute_coverage(prepared, keep_going, new_entries, started_s)
                break
            except StationFaults as faults:
                if not keep_going or faults.by_origin.keys() <= failed.keys():
                    raise
                failed = {**faults.by_origin, **failed}
        if out is None or workspace.folder is None:
            return Result(None, coverage.summary, coverage)
        return Result(Path(out), write_coverage(coverage, workspace.folder, workspace.scheduler))


def _make_room(prepared: Preparation) -> set[str]:
    """Refuse now a run that could not keep its work or its files; returns the entries it lacks."""
    plan, folder, store = prepared.plan, prepared.plan.job.workspace.folder, prepared.plan.job.store
    keys = {sector.key for sector in plan.sectors}
    absent = {key for key in keys if not store.holds(key)}
    if folder and isinstance(store, DiskStore):
        folder.check_free_to_write(prepared.files)
        check_disk(plan, folder.path, store.folder, len(absent) / max(len(keys), 1))
    else:
        check_memory(plan)
    return absent
