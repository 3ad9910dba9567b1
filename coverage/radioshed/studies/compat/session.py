"""The study, the store and the result folder of one command."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path

from radioshed.caches import cache_folder
from radioshed.execution.scheduling import Scheduler
from radioshed.io.folder import SUMMARY, ResultFolder
from radioshed.jit.compiled import announce_compiling
from radioshed.job.job import Study
from radioshed.job.summaries import Summary, summary_of
from radioshed.report.qgis import style_files, style_folder
from radioshed.scenario.scenario import Scenario
from radioshed.studies.coverage.run import PathLike, shared_store

Writer = Callable[[Path, Summary], None]


def carry_out(
    command: str,
    work: Callable[[Study], tuple[Summary, Writer]],
    files: Sequence[str],
    scenario: Scenario,
    scheduler: Scheduler,
    out: PathLike | None,
    store_folder: PathLike | None,
) -> Summary:
    """Do the work, and with `out` let its writer put `files` there, all or none."""
    folder = None if out is None else ResultFolder(Path(out).absolute(), command)
    usual = folder.path / ".store" if folder else cache_folder() / "store"
    names = [*files, *style_files(files), SUMMARY] if folder else []
    with ExitStack() as stack:
        stack.enter_context(announce_compiling())
        if folder:
            stack.enter_context(folder.opened())
            folder.check_free_to_write(names)
        store = stack.enter_context(shared_store(scheduler, scenario, store_folder or usual))
        found, write = work(Study(scenario, scheduler, store))
        found |= {"store": str(store.folder), "files": names}
        summary = summary_of(command, scenario, found)
        if folder:
            write(folder.staging, summary)
            style_folder(folder.staging, scenario.name)
            folder.publish(summary)
    return summary
