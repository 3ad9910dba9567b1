"""The layers and tables of `compat` and `channels`."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from radioshed.geo.geodesy import project
from radioshed.geo.grid import Grid
from radioshed.io.geopackage import write_layer
from radioshed.io.tables.writing import write_csv
from radioshed.job.summaries import Summary
from radioshed.report.page import write_report
from radioshed.studies.compat.examination import Examination, Row, rounded
from radioshed.studies.compat.point_file import written_reference_dbuvm
from radioshed.studies.compat.reports import channels_report, compat_report

_REPORT = "report.html"
_COMPAT_TABLES = {
    "victims.csv": "victims",
    "test_points.csv": "test_points",
    "new_test_points.csv": "new_test_points",
    "highest_erp.csv": "highest_erp_by_azimuth",
    "border.csv": "border",
}
_CHANNELS_TABLES = {"channels.csv": "candidates", "victims.csv": "victims"}
COMPAT_FILES = ("compat.gpkg", *_COMPAT_TABLES, _REPORT)
CHANNELS_FILES = ("channels.gpkg", *_CHANNELS_TABLES, _REPORT)


def write_compat(found: Examination, folder: Path, summary: Summary) -> None:
    path, grid, mhz = folder / COMPAT_FILES[0], found.around.grid, summary["frequency_mhz"]
    for name, key in _COMPAT_TABLES.items():
        _write_table(folder / name, summary[key])
    _write_points(path, grid, "new_station", [summary["new_as_victim"]])
    for key in ("victims", "test_points", "new_test_points"):
        _write_points(path, grid, key, summary[key])
    border_points = [
        {"name": country.name, "lon": lon, "lat": lat, "is_on_border": is_on_border}
        | {
            "field_strength_dbuvm": rounded(dbuvm),
            "excess_db": rounded(dbuvm - row["trigger_dbuvm"]),
        }
        for neighbour, row in zip(found.border.neighbours, summary["border"], strict=True)
        for country in [neighbour.country]
        for lon, lat, is_on_border, dbuvm in zip(
            country.lon, country.lat, country.is_on_border, neighbour.fields_dbuvm(mhz), strict=True
        )
    ]
    _write_points(path, grid, "border_points", border_points)
    lost = {
        found.study.stations[id - 1].name: shapely.MultiPolygon(
            list(shapely.get_parts(shapely.union_all(tally.lost_shapes)))
        )
        for (id, _), tally in sorted(found.areas.tallies.items())
        if tally.lost_shapes
    }
    columns = {
        "station": np.array([*lost], object),
        "is_new_station": np.array([name == summary["new"] for name in lost], bool),
    }
    write_layer(
        path, grid, "lost_area", "MultiPolygon", np.array([*lost.values()], object), columns
    )
    write_report(folder / _REPORT, compat_report(found, summary, lost))


def write_channels(found: Examination, folder: Path, summary: Summary) -> None:
    path, grid, site = folder / CHANNELS_FILES[0], found.around.grid, found.new.site
    for name, key in _CHANNELS_TABLES.items():
        _write_table(folder / name, summary[key])
    at_the_mast = [row | {"lat": site.lat, "lon": site.lon} for row in summary["candidates"]]
    _write_points(path, grid, "candidates", at_the_mast)
    _write_points(path, grid, "victims", summary["victims"])
    points = [
        {"station": trial.station.name, "point": label, "lat": lat, "lon": lon}
        | {"reference_dbuvm": written_reference_dbuvm(reference_dbuvm)}
        for trial in found.trials.values()
        for label, lon, lat, reference_dbuvm in zip(
            *trial.points[:3], trial.reference_dbuvm, strict=True
        )
    ]
    _write_points(path, grid, "test_points", points)
    write_report(folder / _REPORT, channels_report(found, summary))


def _columns(rows: Sequence[Row]) -> dict[str, list]:
    """Lists become text. A table without rows still has a header."""
    return {
        key: ["; ".join(row[key]) if isinstance(row[key], list) else row[key] for row in rows]
        for key in (rows[0] if rows else ("name", "lat", "lon"))
    }


def _write_table(path: Path, rows: Sequence[Row]) -> None:
    columns = _columns(rows)
    write_csv(path, list(columns), zip(*columns.values(), strict=True))


def _write_points(path: Path, grid: Grid, name: str, rows: Sequence[Row]) -> None:
    columns = _columns(rows)
    lon, lat = np.array(columns["lon"]), np.array(columns["lat"])
    points = shapely.points(np.column_stack(project(grid.crs, lon, lat, grid.centre_lon)))
    write_layer(path, grid, name, "Point", points, columns)
