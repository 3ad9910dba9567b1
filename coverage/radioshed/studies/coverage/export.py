"""Further layers and formats for a run that is finished."""

import os
import shutil
import sqlite3
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import rasterio.errors
from pydantic import ValidationError

from radioshed.errors import InputError, explain_faults
from radioshed.io.finished_runs import FinishedRun
from radioshed.io.folder import GEOPACKAGE, ResultFolder
from radioshed.io.gpkg_reading import stored_layers
from radioshed.io.gpkg_tables import drop_table, writing
from radioshed.scenario.outputs_table import OutputsTable
from radioshed.studies.coverage.gis_files import ADDED_LAYERS, RUN_LAYERS, SETTINGS, GisExtras
from radioshed.studies.coverage.result import Result


def export(
    folder: str | os.PathLike[str],
    formats: str | Iterable[str] = (),
    *,
    bands: bool | None = None,
    simplify_m: float | None = None,
    smallest_patch_km2: float | None = None,
) -> Result:
    """Add formats and layers to a result folder, as the same keys of `[outputs]` would have.

    Settings that are not given stay as they were, and formats exported before are updated.

    Parameters
    ----------
    folder
        The results of a run.
    formats
        One or more of "geojson", "geoparquet", "kmz" and "shapefile".
    bands
        Whether to add polygons between the contour levels.
    simplify_m
        Add outlines without details of about this size.
    smallest_patch_km2
        Add outlines without patches and gaps smaller than this.

    Returns
    -------
    Result
        The run, with its new files.

    Raises
    ------
    InputError
        If nothing is asked for, a setting is invalid, or the results are missing or damaged.
        The folder then stays as it was.
    """
    FinishedRun.open(Path(folder))  # before a lock is left in a folder that is not ours
    results = ResultFolder(Path(folder).absolute())
    given = {"bands": bands, "simplify_m": simplify_m, "smallest_patch_km2": smallest_patch_km2}
    with results.opened():
        try:
            summary = _stage(
                FinishedRun.open(Path(folder)),
                results,
                [formats] if isinstance(formats, str) else list(formats),
                {key: value for key, value in given.items() if value is not None},
            )
        except (sqlite3.Error, FileNotFoundError, rasterio.errors.RasterioIOError) as error:
            raise InputError(
                f"{folder}: a result is missing or damaged ({error}). Run its scenario again."
            ) from None
        unchanged = [name for name in summary["files"] if not (results.staging / name).exists()]
        results.publish(summary, unchanged)
    return Result(Path(folder), summary)


def _stage(
    run: FinishedRun, results: ResultFolder, formats: list[str], given: dict[str, Any]
) -> dict[str, Any]:
    """Write what changes into the staging folder, and return the new summary."""
    summary, staged = dict(run.summary), results.staging / GEOPACKAGE
    before = {key: value for key, value in summary.get("gis", {}).items() if key in SETTINGS}
    formats = list(dict.fromkeys([*before.get("formats", ()), *formats]))
    if not (formats or given):
        raise InputError(f"{run.folder}: nothing was asked for. Name a format, such as geojson.")
    layers = [name for name in stored_layers(run.folder / GEOPACKAGE) if name in RUN_LAYERS]
    if not {"transmitters", "contours"} <= set(layers):
        raise InputError(f"{run.folder / GEOPACKAGE}: layers are missing. Run its scenario again.")
    run.read("field_strength", next(run.grid.window.tiles(1)))  # refuses one that was altered

    def extras_of(settings: dict[str, Any]) -> GisExtras:
        try:
            asked = OutputsTable(**settings)
        except ValidationError as error:
            raise InputError(explain_faults(error, lambda _: "export", lambda _: ())) from None
        levels_dbuvm = summary["scenario"]["service"]["contours_dbuvm"]
        return GisExtras(asked, run.grid, layers, levels_dbuvm, lambda _: str(run.folder))

    extras = extras_of(before | given | {"formats": formats})
    outdated = extras_of(before).files
    summary["files"] = [name for name in summary["files"] if name not in outdated] + extras.files
    results.check_free_to_write(extras.files)
    shutil.copyfile(run.folder / GEOPACKAGE, staged)
    if before | given == before and before:  # the layers, styles and project stay untouched
        summary["gis"] = summary["gis"] | {"formats": formats}
        extras.write_formats(run.folder, results.staging, summary)
        staged.unlink()
        return summary
    with writing(staged) as database:
        for name in ADDED_LAYERS:
            drop_table(database, name)
    summary["gis"] = extras.add_layers(run.folder, results.staging, summary)
    extras.write_formats(run.folder, results.staging, summary)
    return summary
