"""The files of a coverage: rasters, vectors, tables, styles and the report."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from dask.task_spec import Task

from radioshed.execution.scheduling import Scheduler, task_key
from radioshed.io.folder import GEOPACKAGE, ResultFolder
from radioshed.io.geopackage import write_geopackage
from radioshed.io.geotiff import TileFolder, write_geotiff
from radioshed.io.tiles import MemoryTiles
from radioshed.studies.coverage.coverage import Coverage
from radioshed.studies.coverage.description import (
    contour_levels,
    raster_tags,
    thresholds,
    transmitter_rows,
)
from radioshed.studies.coverage.presentation import present


def write_coverage(
    coverage: Coverage, folder: ResultFolder, scheduler: Scheduler
) -> dict[str, Any]:
    """Publish all its files in a folder that is open, and return the summary that lists them."""
    prepared, plan, staging = coverage.prepared, coverage.prepared.plan, folder.staging
    tiles, started_s = coverage.tiles, time.perf_counter()
    if isinstance(tiles, MemoryTiles):
        tiles = tiles.copied_to(TileFolder(folder.fresh_scratch()))
    pieces, tags = (plan.grid, tiles, coverage.windows), raster_tags(plan)
    tasks = [
        _task("raster", write_geotiff, staging / f"{name}.tif", layer, *pieces, tags)
        for name, layer in plan.layers.items()
    ]
    # It takes the longest, and Dask starts with the last name among tasks that are alike.
    vectors = transmitter_rows(plan), tuple(thresholds(plan).values()), contour_levels(plan)
    tasks.append(_task("vectors", write_geopackage, staging / GEOPACKAGE, *pieces, *vectors))
    cpu_s = sum(scheduler.run("Writing", tasks).values())
    timings = coverage.summary["timings"] | {"writing_cpu_s": round(cpu_s, 3)}
    wall_s = timings["compute_and_write_s"] + time.perf_counter() - started_s
    timings["compute_and_write_s"] = round(wall_s, 3)
    summary = coverage.summary | {"files": prepared.files, "timings": timings}
    if prepared.census:
        prepared.census.write(staging, summary)
    if coverage.contours:
        coverage.contours.write(staging, plan.grid)
    prepared.gis.finish(staging, summary)
    if plan.scenario.report.write:
        present(plan, staging, summary)
    scheduler.check_cancelled()
    folder.publish(summary)
    return summary


def _task(name: str, writer: Callable[..., None], path: Path, *arguments: Any) -> Task:
    return Task(task_key(name), _write, writer, path, arguments)


def _write(writer: Callable[..., None], path: Path, arguments: tuple) -> float:
    """Returns its CPU time."""
    started_s = time.thread_time()
    for left in path.parent.glob(f"{path.name}*"):  # by a worker that died writing it
        left.unlink()
    writer(path, *arguments)
    return time.thread_time() - started_s
