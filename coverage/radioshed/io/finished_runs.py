"""The result folder of a run, opened to be read."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio

from radioshed.errors import InputError
from radioshed.geo.grid import Grid, Window
from radioshed.io.folder import FORMAT_VERSION, GENERATOR, SUMMARY, refuse_later_format
from radioshed.io.geotiff import raster_window


def read_summary(folder: Path) -> dict[str, Any]:
    """Raises `InputError` unless the folder holds the results of a run."""
    path = folder / SUMMARY
    cure = "Name the folder that `radioshed run --out` wrote."
    try:
        summary = json.loads(path.read_text(encoding="utf-8"))
    except OSError as error:
        raise InputError(
            f"{folder}: holds no result ({SUMMARY}: {error.strerror}). {cure}"
        ) from None
    except ValueError:
        raise InputError(f"{path}: is damaged: it is not JSON. Run the job again.") from None
    if not isinstance(summary, dict) or summary.get("generator") != GENERATOR:
        raise InputError(f"{path}: was not written by radioshed. {cure}")
    refuse_later_format(summary, path)
    kind = summary.get("format_version"), summary.get("command")
    if kind != (FORMAT_VERSION, "run") or "files" not in summary:
        raise InputError(f"{path}: is not the summary of a coverage run. {cure}")
    return summary


@dataclass(frozen=True)
class FinishedRun:
    folder: Path
    summary: Mapping[str, Any]
    grid: Grid
    has_service: bool

    @classmethod
    def open(cls, folder: Path) -> "FinishedRun":
        summary = read_summary(folder)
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
        """The first band, with nodata beyond the grid."""
        path = self.folder / f"{layer}.tif"
        try:
            with rasterio.open(path) as raster:
                is_as_written = raster.shape == self.grid.window.shape and (
                    raster.transform.almost_equals(self.grid.transform)
                    and raster.nodata is not None
                )
                if is_as_written:
                    values = np.full(window.shape, raster.nodata, raster.dtypes[0])
                    if not (shared := window.overlap(self.grid.window)).is_empty:
                        part = raster_window(shared, self.grid)
                        values[shared.slices_in(window)] = raster.read(1, window=part)
                    return values
        except rasterio.errors.RasterioError:
            pass
        raise InputError(f"{path}: is missing, damaged or altered. Run its scenario again.")
