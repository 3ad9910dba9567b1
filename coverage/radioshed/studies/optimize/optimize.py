"""`optimize`: tune the stations that there are, and then add the sites that are still needed."""

from collections.abc import Sequence
from threading import Event

from radioshed.job.siting import place
from radioshed.job.summaries import Summary, summary_of
from radioshed.job.workspace import PathLike, Where, as_scenario, open_workspace, usual_store
from radioshed.progress import Progress
from radioshed.scenario.scenario import Scenario
from radioshed.stations.transmitter import Transmitter
from radioshed.studies.optimize.files import FILES, write_files
from radioshed.studies.optimize.findings import Steps, findings_of
from radioshed.studies.optimize.new_sites import plan_new_sites
from radioshed.studies.optimize.outcomes import Outcome
from radioshed.studies.optimize.task import Task, check_scenario
from radioshed.studies.optimize.tuning import tuned, varied_names


def optimize(
    scenario: Scenario | PathLike,
    out: PathLike | None = None,
    client: Where = None,
    *,
    workers: int | None = None,
    store: PathLike | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Summary:
    """Find the new sites and the changes that reach the goal of `[optimize]`.

    Parameters
    ----------
    scenario
        A `Scenario`, or the path of its file.
    out
        A folder for the plan's `scenario.toml`, its tables and maps, and a report.
    client, workers, store, progress, cancel
        As for `compat`.

    Returns
    -------
    dict
        What `radioshed optimize --json` prints: `goal_met`, `new_stations`, `changed_stations`,
        and the figures `before` and `after`, which are those of `run`.

    Raises
    ------
    InputError
        For a fault of the input.
    """
    check_scenario(scenario := as_scenario(scenario))
    with open_workspace(
        "optimize",
        scenario,
        client,
        workers,
        progress,
        cancel,
        store=store or usual_store(out),
        out=out,
    ) as workspace:
        if workspace.folder:
            workspace.folder.check_free_to_write(FILES)
        steps = _planned(task := Task(scenario, workspace))
        summary = summary_of("optimize", scenario, findings_of(task, steps))
        summary["files"] = list(FILES) if workspace.folder else []
        if workspace.folder:
            write_files(task, steps, workspace.folder, summary)
            workspace.folder.publish(summary)
    return summary


def _planned(task: Task) -> Steps:
    names = varied_names(task)
    before = task.start()
    standing, outcome = tuned(task, names, before) if names else (task.given, before)
    new = plan_new_sites(task, standing, outcome, task.places) if task.new else None
    plans = [list(standing)]
    for option in new.plan if new else ():
        assert new is not None
        plans.append([*plans[-1], *new.candidates.transmitters(option)])
    after, curve = new.outcome if new else outcome, [outcome.summary]
    if len(plans) > 1:
        curve += [*task.runs.summaries(plans[1:-1], task.job.has_interference), after.summary]
    return Steps(before, after, plans[-1], new, curve, _over_the_border(task, plans[-1], after))


def _over_the_border(task: Task, stations: Sequence[Transmitter], outcome: Outcome) -> list[str]:
    if task.border is None or not outcome.summary:
        return []
    job = task.job_with(stations)
    own = task.held_to_the_border([each for each in job.transmitters if each.is_wanted])
    return [each.name for each in place(job, own) if task.excess_db(each)]
