"""Checking a scenario, and running it."""

import os
import shutil
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from radioshed.compiled import announce_compiling
from radioshed.errors import InputError
from radioshed.outputs.folder import ResultFolder, summary_head
from radioshed.pipeline.describing.costs import estimate_cost
from radioshed.pipeline.describing.findings import cpu_times, findings
from radioshed.pipeline.describing.plans import describe_plan, versions
from radioshed.pipeline.finishing import finishers_of
from radioshed.pipeline.graph import Failure, Graph, build_graph, file_names
from radioshed.pipeline.inputs.faults import StationFaults
from radioshed.pipeline.plan import Plan, plan_job
from radioshed.pipeline.result import Result
from radioshed.pipeline.running.clusters import scheduler_for
from radioshed.pipeline.running.remote import RunFailure, TaskKillsWorkers
from radioshed.pipeline.running.scheduling import Progress, Scheduler, no_progress
from radioshed.pipeline.running.store import Store
from radioshed.pipeline.running.store_keeping import held_store, reserve
from radioshed.pipeline.study import Study
from radioshed.scenario.scenario import Scenario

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
    def __init__(
        self, folder: ResultFolder, store: Store, keep_going: bool, compiled: list[object]
    ) -> None:
        self._folder, self._store, self._keep_going = folder, store, keep_going
        self._compiled, self._started_s = compiled, time.perf_counter()
        self._computed: set[str] = set()  # the entries that the store lacked

    def attempt(self, study: Study) -> dict[str, Any]:
        """Fill the staging folder, and return the summary."""
        folder, store = self._folder, self._store
        plan = plan_job(study)
        finishers = finishers_of(plan)
        names = [*file_names(plan), *(name for each in finishers for name in each.files)]
        folder.check_free_to_write(names)
        keys = {sector.key for sector in plan.all_sectors}
        reserve(store, keys)
        absent = {key for key in keys if not store.holds(key)}
        self._check_disk(plan, len(absent) / max(len(keys), 1))
        self._computed |= absent
        graph = build_graph(plan, store, folder, self._keep_going)
        planned_s = time.perf_counter()
        results = self._compute(plan, graph)
        summary = {
            **summary_head("run"),
            **findings(plan, graph, results, self._computed),
            "files": names,
            **describe_plan(plan),
            "versions": versions(),
            "timings": {
                "plan_s": round(planned_s - self._started_s, 3),
                "compute_and_write_s": round(time.perf_counter() - planned_s, 3),
                **cpu_times(graph, results),
                "kernels_compiled": len(self._compiled),
            },
        }
        for finisher in finishers:
            finisher.finish(folder.staging, summary)
            summary |= plan.notes.as_json()
        return summary

    def _compute(self, plan: Plan, graph: Graph) -> Mapping[Any, Any]:
        entry_of = {task_key: entry for entry, task_key in graph.sector_keys.items()}
        try:
            results = plan.study.scheduler.run("Computing", graph.tasks)
        except TaskKillsWorkers as error:
            if error.key not in entry_of:
                raise
            results = {error.key: Failure("every worker that took it died; is memory short?")}
            if not self._keep_going:
                named = _faults_of(plan, {entry_of[error.key]: results[error.key]})
                raise RunFailure(f"{named} Add --keep-going to go on without it.") from None
        reports = {entry_of[key]: found for key, found in results.items() if key in entry_of}
        failures = {entry: r for entry, r in reports.items() if isinstance(r, Failure)}
        self._computed |= {e for e, r in reports.items() if e not in failures and r.was_computed}
        if failures:
            raise _faults_of(plan, failures)
        return results

    def _check_disk(self, plan: Plan, new_share: float) -> None:
        cost, store, out = estimate_cost(plan), self._store.folder, self._folder.path
        needed_mb = {out: cost["results_mb"]}
        place = out if store.stat().st_dev == out.stat().st_dev else store
        needed_mb[place] = needed_mb.get(place, 0.0) + cost["store_mb"] * new_share
        for place, size_mb in needed_mb.items():
            if size_mb > (free_mb := shutil.disk_usage(place).free / 1e6):
                raise InputError(
                    f"{place}: the disk is too full: the job needs about {size_mb:.1f} MB, and "
                    f"{free_mb:.1f} MB are free. Free some space, or name another --out or --store."
                )


def _faults_of(plan: Plan, failures: Mapping[str, Failure]) -> StationFaults:
    lines = {
        station.origin: f"{station.origin}: {failures[sector.key].cause}"
        for station in plan.study.stations
        for sector in plan.sectors_of(station.id)
        if sector.key in failures
    }
    return StationFaults("\n".join(lines.values()), lines)
