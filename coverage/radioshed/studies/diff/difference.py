"""What changed from one run's results to another's."""

import os
from collections.abc import Mapping
from pathlib import Path
from threading import Event
from typing import Any, Protocol

import numpy as np

from radioshed.execution.scheduling import Scheduler
from radioshed.geo.grid import Grid, Window
from radioshed.io.codes import NOT_COMPUTED, NOT_SERVED, SERVED
from radioshed.io.finished_runs import FinishedRun
from radioshed.io.folder import SUMMARY, summary_head
from radioshed.io.geopackage import write_traced
from radioshed.io.geotiff import TileFolder, write_geotiff
from radioshed.io.layers import NO_SIGNAL_DB, SERVICE_CHANGE, RasterLayer
from radioshed.io.mosaics import mosaic_of_tiles
from radioshed.io.pixel_polygons import trace_class
from radioshed.job.people.population import Population
from radioshed.job.people.tallies import TILE_PX
from radioshed.job.workspace import open_workspace
from radioshed.notes import Notes
from radioshed.progress import Progress
from radioshed.report.qgis import style_files, style_folder
from radioshed.studies.diff.finished_runs import (
    changed_settings,
    common_grid,
    people_of,
)
from radioshed.studies.diff.report import write_difference_report
from radioshed.version import __version__

POLYGONS, REPORT = "change.gpkg", "report.html"
_FIELD_CHANGE = RasterLayer("Field strength of B less that of A", "dB")
# The codes in A and in B. The first four are numbered as in `service_change`.
CHANGES = {
    "unserved_in_both": (NOT_SERVED, NOT_SERVED),
    "served_in_both": (SERVED, SERVED),
    "lost": (SERVED, NOT_SERVED),
    "gained": (NOT_SERVED, SERVED),
    "served_in_a_not_computed_in_b": (SERVED, NOT_COMPUTED),
    "served_in_b_not_computed_in_a": (NOT_COMPUTED, SERVED),
}
_DRAWN = ("lost", "gained")


class Layers(Protocol):
    """A run in a folder or in memory."""

    @property
    def grid(self) -> Grid: ...

    @property
    def has_service(self) -> bool: ...

    def read(self, layer: str, window: Window) -> np.ndarray: ...


def diff(
    folder_a: str | os.PathLike[str],
    folder_b: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    population: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> dict[str, Any]:
    """What changed from run A to run B: the field, and the area and people gained and lost.

    Parameters
    ----------
    folder_a, folder_b
        The results before and after the change, on the same grid.
    out
        A folder for layers and a report.
    population
        The keys of a scenario's `[population]`; by default those of the runs.
    progress, cancel
        As for `run`.

    Returns
    -------
    dict
        What `radioshed diff --json` prints.

    Raises
    ------
    InputError
        If a folder holds no run, or the two cannot be compared.
    """
    a, b, notes = FinishedRun.open(Path(folder_a)), FinishedRun.open(Path(folder_b)), Notes()
    grid = common_grid(a, b)
    people = people_of(a, b, population, notes)
    _warn_of_stations_left_out(a, b, notes)
    has_service = a.has_service and b.has_service
    layers = {"field_change": _FIELD_CHANGE} | (
        {"service_change": SERVICE_CHANGE} if has_service else {}
    )
    names = [*(f"{name}.tif" for name in layers), *[POLYGONS] * has_service, REPORT, SUMMARY]
    names += style_files(names)
    with open_workspace("diff", None, progress=progress, cancel=cancel, out=out) as workspace:
        if (folder := workspace.folder) is None:
            return _compare(a, b, people, notes, None, workspace.scheduler)
        folder.check_free_to_write(names)
        tiles, windows = TileFolder(folder.scratch), _windows(a, b)
        summary = _compare(a, b, people, notes, tiles, workspace.scheduler) | {"files": names}
        tags = {"a": a.summary["name"], "b": b.summary["name"]}
        for name, layer in layers.items():
            write_geotiff(folder.staging / f"{name}.tif", layer, grid, tiles, windows, tags)
        for name in _DRAWN if has_service else ():
            codes = mosaic_of_tiles(tiles, "service_change", SERVICE_CHANGE, grid, windows)
            traced = trace_class(codes, list(CHANGES).index(name), tiles.folder)
            polygons = ((shape, dict[str, Any]()) for shape in traced)
            write_traced(folder.staging / POLYGONS, grid, name, "Polygon", [], polygons)
        style_folder(folder.staging, "From {a} to {b}".format_map(tags))
        inputs = [*a.summary["input_hashes"], *b.summary["input_hashes"]]
        write_difference_report(folder.staging / REPORT, summary, b.summary["transmitters"], inputs)
        folder.publish(summary)
    return summary


def service_changes(a: Layers, b: Layers, people: Population | None) -> dict[str, list[float]]:
    """The area in km² and the people of each of `CHANGES`, for two runs on one grid."""
    amounts = sum(_compare_tile(a, b, window, people, None)[0] for window in _windows(a, b))
    return dict(zip(CHANGES, np.transpose(amounts).tolist(), strict=True))


def _warn_of_stations_left_out(a: FinishedRun, b: FinishedRun, notes: Notes) -> None:
    for side, summary in (("A", a.summary), ("B", b.summary)):
        failed = [each["name"] for each in summary.get("failed_stations", ())]
        left_out = [name for name in summary.get("interferers_left_out", ()) if name not in failed]
        for code, names in (("stations_failed", failed), ("interferers_left_out", left_out)):
            if names:
                notes.warn(code, f"Left out of {side}, so changes near it may be false.", *names)


def _windows(a: Layers, b: Layers) -> list[Window]:
    whole = a.grid.window.union(b.grid.window)
    return sorted({w for run in (a, b) for w in whole.tiles(TILE_PX, meeting=run.grid.window)})


def _compare(
    a: FinishedRun,
    b: FinishedRun,
    people: Population | None,
    notes: Notes,
    tiles: TileFolder | None,
    scheduler: Scheduler,
) -> dict[str, Any]:
    calls = [(a, b, window, people, tiles) for window in _windows(a, b)]
    found = scheduler.map("Comparing", _compare_tile, calls)
    area_km2, persons = np.sum([amounts for amounts, _ in found], axis=0).tolist()
    compared_km2, weighted_db, least_db, greatest_db = np.transpose([f for _, f in found])
    if not compared_km2.sum():
        notes.warn("nothing_compared", "No pixel has a field in both runs.")
    statistics = (
        {
            "mean": round(float(weighted_db.sum() / compared_km2.sum()), 3),
            "min": round(float(least_db.min()), 3),
            "max": round(float(greatest_db.max()), 3),
        }
        if compared_km2.sum()
        else None
    )
    has_service = a.has_service and b.has_service
    if not has_service:
        notes.assume("Only fields are compared: one run has no service threshold.")
    elif uncompared_km2 := sum(area_km2[4:]):
        notes.warn(
            "not_computed_in_both",
            f"{uncompared_km2:,.1f} km² that one run serves were not computed in the other, and "
            "count as neither lost nor gained. Give both the same area.bounds and radius_km.",
        )
    notes.assume("Changes are B less A, on the pixels that both runs computed.")
    return {
        **summary_head("diff"),
        "a": {"folder": str(a.folder), "name": a.summary["name"]},
        "b": {"folder": str(b.folder), "name": b.summary["name"]},
        "compared_area_km2": round(float(compared_km2.sum()), 6),
        "field_change_db": statistics,
        **{
            f"{name}_area_km2": round(value, 6) if has_service else None
            for name, value in zip(CHANGES, area_km2, strict=True)
        },
        **{
            f"population_{name}": round(value, 2) if has_service and people else None
            for name, value in zip(CHANGES, persons, strict=True)
        },
        "changed_settings": changed_settings(a, b),
        **notes.as_json(),
        "versions": {"radioshed": __version__},
    }


def _compare_tile(
    a: Layers,
    b: Layers,
    window: Window,
    people: Population | None,
    tiles: TileFolder | None,
) -> tuple[np.ndarray, tuple[float, ...]]:
    """Area and people of each change; and the area, area × dB, least and greatest of fields."""
    grid = a.grid.cut(window)
    area_km2 = np.nan_to_num(grid.pixel_areas_m2()) / 1e6
    field_a, field_b = (run.read("field_strength", window) for run in (a, b))
    change_db = field_b - field_a
    has_signal = np.minimum(field_a, field_b) > -NO_SIGNAL_DB
    change_db = np.where(has_signal, change_db, np.sign(change_db) * np.float32(NO_SIGNAL_DB))
    known_db, known_km2 = change_db[has_signal].astype(float), area_km2[has_signal]
    extremes = known_db.min(initial=np.inf), known_db.max(initial=-np.inf)
    images, amounts = {"field_change": change_db}, np.zeros((2, len(CHANGES)))
    if a.has_service and b.has_service:
        in_a, in_b = (run.read("service_area", window) for run in (a, b))
        masks = {name: (in_a == was) & (in_b == now) for name, (was, now) in CHANGES.items()}
        persons = people.people_on(grid) if people else 0.0 * area_km2
        amounts[:] = [[w.sum(where=mask) for mask in masks.values()] for w in (area_km2, persons)]
        codes = np.select(list(masks.values())[:4], list(range(4)), NOT_COMPUTED)
        images["service_change"] = codes.astype(np.uint8)
    if tiles:
        for name, image in images.items():
            tiles.save(name, window, image)
    return amounts, (known_km2.sum(), (known_km2 * known_db).sum(), *extremes)
