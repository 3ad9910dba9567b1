"""Checking a scenario, and running it."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from radioshed.execution.clusters import scheduler_for
from radioshed.execution.scheduling import Progress, Scheduler, no_progress
from radioshed.execution.store import Store
from radioshed.execution.store_keeping import held_store, reserve
from radioshed.io.folder import ResultFolder, summary_head
from radioshed.jit.compiled import announce_compiling
from radioshed.job.inputs.faults import StationFaults
from radioshed.job.job import Study
from radioshed.job.map_plan import Plan, plan_job
from radioshed.scenario.scenario import Scenario
from radioshed.studies.coverage.costs import check_disk, estimate_cost
from radioshed.studies.coverage.description import describe_plan, versions
from radioshed.studies.coverage.findings import cpu_times, findings
from radioshed.studies.coverage.finishing import finishers_of
from radioshed.studies.coverage.graph import build_graph, file_names, run_graph
from radioshed.studies.coverage.result import Result

if TYPE_CHECKING:
    from distributed import Client

PathLike = str | os.PathLike[str]


def as_scenario(scenario: Scenario | PathLike) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else Scenario.from_file(scenario)


def check(scenario: Scenario | PathLike) -> dict[str, Any]:
    """Validate a scenario and its terrain without computing or writing any result.

    Returns what was understood and what a run will cost; raises `InputError`.
    """
    return check_with(no_progress, as_scenario(scenario))


def check_with(progress: Progress, scenario: Scenario) -> dict[str, Any]:
    with announce_compiling():
        plan = plan_job(Study(scenario, Scheduler(progress=progress)))
        finishers_of(plan)
    return describe_plan(plan) | {"cost": estimate_cost(plan)}


def run(
    scenario: Scenario | PathLike,
    out: PathLike,
    client: "Client | None" = None,
    *,
    workers: int | None = None,
    store: PathLike | None = None,
    keep_going: bool = False,
) -> Result:
    """Compute a scenario's coverage and write its layers into the folder `out`.

    The work runs on a `distributed` client if one is given, else as the scenario's `[cluster]`
    says, else on `workers` local threads (by default one a core). Finished work is kept in
    `store`, by default `out/.store`, and is not repeated. With `keep_going`, stations that fail
    are left out and listed. Raises `InputError`; earlier results in `out` then stay as they were.
    """
    scenario = as_scenario(scenario)
    with scheduler_for(scenario, workers, client) as scheduler:
        return run_with(scheduler, scenario, out, store, keep_going)


@contextmanager
def shared_store(scheduler: Scheduler, scenario: Scenario, folder: PathLike) -> Iterator[Store]:
    """A command's store: safe from cleaning, and seen by its workers, as the terrain must be."""
    tables = scenario.terrain, scenario.land_cover
    named = (Path(scenario.resolve(name)) for table in tables if table for name in table.path)
    with (
        held_store(Path(folder)) as store,
        scheduler.sharing([store.run_file("lock")], filter(os.path.exists, named)),
    ):
        yield store


def run_with(
    scheduler: Scheduler,
    scenario: Scenario,
    out: PathLike,
    store_folder: PathLike | None,
    keep_going: bool = False,
) -> Result:
    folder = ResultFolder(Path(out).absolute())
    with (
        folder.opened(),
        shared_store(scheduler, scenario, store_folder or folder.path / ".store") as store,
        scheduler.sharing([folder.staging]),
        announce_compiling() as compiled,
    ):
        job = _Run(folder, store, keep_going, compiled)
        failed: dict[str, str] = {}
        while True:  # planned anew without those that fail, as if they had never been there
            try:
                summary = job.attempt(Study(scenario, scheduler, store, failed))
                break
            except StationFaults as faults:
                if not keep_going or faults.by_origin.keys() <= failed.keys():
                    raise
                failed = {**faults.by_origin, **failed}
        folder.publish(summary)
    return Result(Path(out), summary)


class _Run:
    """What the attempts of one run have in common."""

    def __init__(
        self, folder: ResultFolder, store: Store, keep_going: bool, compiled: list[object]
    ) -> None:
        self._folder, self._store, self._keep_going = folder, store, keep_going
        self._compiled, self._started_s = compiled, time.perf_counter()
        self._computed: set[str] = set()  # the entries that the store lacked

    def attempt(self, study: Study) -> dict[str, Any]:
        """Fill the staging folder, and return the summary."""
        plan = plan_job(study)
        finishers = finishers_of(plan)
        names = [*file_names(plan), *(name for each in finishers for name in each.files)]
        self._make_room(plan, names)
        graph = build_graph(plan, self._store, self._folder, self._keep_going)
        planned_s = time.perf_counter()
        reports = run_graph(graph, plan, self._keep_going)
        self._computed |= {key for key, report in reports.sectors.items() if report.was_computed}
        if reports.faults:
            raise reports.faults
        summary = {
            **summary_head("run"),
            **findings(plan, reports, self._computed),
            "files": names,
            **describe_plan(plan),
            "versions": versions(),
            "timings": {
                "plan_s": round(planned_s - self._started_s, 3),
                "compute_and_write_s": round(time.perf_counter() - planned_s, 3),
                **cpu_times(reports),
                "kernels_compiled": len(self._compiled),
            },
        }
        for finisher in finishers:
            finisher.finish(self._folder.staging, summary)
            summary |= plan.notes.as_json()
        return summary

    def _make_room(self, plan: Plan, names: list[str]) -> None:
        """Refuse now a run that could not keep its work, or publish its files."""
        self._folder.check_free_to_write(names)
        keys = {sector.key for sector in plan.all_sectors}
        reserve(self._store, keys)
        absent = {key for key in keys if not self._store.holds(key)}
        check_disk(plan, self._folder.path, self._store.folder, len(absent) / max(len(keys), 1))
        self._computed |= absent
