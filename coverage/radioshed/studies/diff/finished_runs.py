"""Result folders, opened to be compared."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio

from radioshed.caches import file_hash
from radioshed.errors import InputError
from radioshed.geo.geodesy import crs_of
from radioshed.geo.grid import Grid, Window
from radioshed.job.people.population import Population, read_population
from radioshed.job.people.tallies import read_window
from radioshed.notes import Notes
from radioshed.scenario.scenario import Scenario
from radioshed.studies.coverage.result import Result

_WITHOUT_EFFECT = ("name", "outputs", "report", "cluster", "compute", "zones")


@dataclass(frozen=True)
class FinishedRun:
    folder: Path
    summary: Mapping[str, Any]
    grid: Grid
    has_service: bool

    @classmethod
    def open(cls, folder: Path) -> "FinishedRun":
        summary = Result.open(folder).summary
        try:
            described, files = summary["grid"], summary["files"]
            grid = Grid(described["crs"], described["resolution_m"])
            left, top = (round(described["transform"][at] / grid.pixel_size) for at in (2, 5))
            window = Window(-top, left, described["height_px"] - top, described["width_px"] + left)
            row, column = np.reshape(window, (2, 2, 1)).mean(axis=0)
            centre_lon = float(grid.lonlat_at(column, row)[0][0])
            is_run = "field_strength.tif" in files
            is_run &= summary.keys() >= {"name", "scenario", "transmitters", "input_hashes"}
        except (ValueError, KeyError, TypeError, RuntimeError):
            is_run = False
        if not is_run:
            raise InputError(
                f"{folder}: holds no results of a run. Name the --out folder of `radioshed run`."
            )
        grid = Grid(grid.crs, grid.resolution_m, window, centre_lon)
        return cls(folder, summary, grid, "service_area.tif" in files)

    def read(self, layer: str, window: Window) -> np.ndarray:
        path = self.folder / f"{layer}.tif"
        try:
            with rasterio.open(path) as raster:
                is_as_written = raster.shape == self.grid.window.shape and (
                    raster.transform.almost_equals(self.grid.transform)
                    and raster.nodata is not None
                )
            if is_as_written:
                return read_window(path, self.grid, window)
        except rasterio.errors.RasterioError:
            pass
        raise InputError(f"{path}: is missing, damaged or altered. Run its scenario again.")


def common_grid(a: FinishedRun, b: FinishedRun) -> Grid:
    """The grid that holds both. Resampling a service area would invent gains and losses."""
    if a.grid.resolution_m != b.grid.resolution_m or crs_of(a.grid.crs) != crs_of(b.grid.crs):
        grids = (f"{run.grid.resolution_m:g} m in {crs_of(run.grid.crs).name}" for run in (a, b))
        raise InputError(
            f"{a.folder} and {b.folder} have different pixels: {' and '.join(grids)}. Run the "
            f"second again with --set area.resolution_m={a.grid.resolution_m:g} "
            f'--set "area.crs={a.grid.crs}".'
        )
    if a.grid.window.overlap(b.grid.window).is_empty:
        raise InputError(
            f"{a.folder} and {b.folder} do not overlap. Run both with the same area.bounds."
        )
    return a.grid.cut(a.grid.window.union(b.grid.window))


def people_of(
    a: FinishedRun, b: FinishedRun, given: Mapping[str, Any] | None, notes: Notes
) -> Population | None:
    """The population that is given, else the one that B was run with, else A's."""
    if given is not None:
        return read_population(Scenario(population=given), notes)
    for run in (b, a):
        if (source := run.summary.get("population_source")) is None:
            continue
        try:
            people = read_population(Scenario(population=source), notes)
        except InputError as error:
            notes.warn("no_population", f"{error} Or name the population with --population.")
            continue
        assert people is not None
        notes.assume(f"People are those of {run.folder}: {', '.join(source['path'])}.")
        if any(run.summary["input_hashes"].get(file) != file_hash(file) for file in people.files):
            notes.warn("population_changed", f"The population has changed since {run.folder} ran.")
        return people
    return None


def changed_settings(a: FinishedRun, b: FinishedRun) -> list[dict[str, Any]]:
    """The keys and input files that differ. A station that only one run has is a single entry."""
    was, now = (dict(_settings(run.summary)) for run in (a, b))
    stations = [{row["name"]: row for row in run.summary["transmitters"]} for run in (a, b)]
    for settings, own, other in zip((was, now), stations, stations[::-1], strict=True):
        for name, row in own.items():
            keys = {k: v for k, v in row.items() if k != "id"} if name in other else "present"
            settings |= _flattened(f"transmitters.{name}", keys)
    hashes = a.summary["input_hashes"], b.summary["input_hashes"]
    for settings, own, other in zip((was, now), hashes, hashes[::-1], strict=True):
        settings |= {f"input_hashes.{path}": own[path] for path in own if path in other}
    return [
        {"key": key, "a": was.get(key), "b": now.get(key)}
        for key in was | now
        if was.get(key) != now.get(key)
    ]


def _settings(summary: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, table in summary["scenario"].items():
        if name not in (*_WITHOUT_EFFECT, "transmitters"):
            yield from _flattened(name, table)


def _flattened(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _flattened(f"{key}.{name}", inner)
    else:
        yield key, value
