"""The tables, the layers and the report of `border`."""

from pathlib import Path

import numpy as np
import shapely

from radioshed.geo.geodesy import Site
from radioshed.geo.grid import middle_of
from radioshed.io.folder import SUMMARY
from radioshed.io.rows import write_points, write_table
from radioshed.job.borders.exposure import BorderWatch
from radioshed.job.maps import grid_around
from radioshed.job.summaries import Summary
from radioshed.report.columns import BORDER_COLUMNS, Column
from radioshed.report.decisions import footings, table_of
from radioshed.report.page import (
    Answer,
    Bullets,
    Map,
    Outlines,
    Points,
    Report,
    Section,
    write_report,
)
from radioshed.report.palettes import palette_of
from radioshed.studies.border import wording

FILES = "stations.csv", "border.csv", "border.gpkg", "report.html", SUMMARY
_AROUND_M = 10_000.0


def write_files(watch: BorderWatch, folder: Path, summary: Summary) -> None:
    stations, lines = summary["stations"], summary["lines"]
    grid = grid_around(watch.job, *_lonlat(stations))
    write_table(folder / FILES[0], stations)
    write_table(folder / FILES[1], lines)
    write_points(folder / FILES[2], grid, "stations", stations)
    write_points(folder / FILES[2], grid, "worst_places", lines)
    sections = [
        Section("Stations", [table_of(wording.STATION_COLUMNS, stations)]),
        Section(
            "Each station on each line",
            [table_of([Column("station", "Station"), *BORDER_COLUMNS], lines)],
        ),
        Section(
            "Method",
            ["A station passes if it does so by each of these.", Bullets(summary["methods"])],
        ),
    ]
    if tiles := wording.deciding_tiles(summary):
        sections.insert(1, Section("Terrain that would decide", [tiles]))
    report = Report(
        title="Fields at the border",
        subtitle=f"{summary['name']}, {summary['date']}",
        answers=[Answer("Limits kept", "", wording.verdict_count(summary), summary["verdict"])],
        warnings=watch.job.notes.warnings,
        inputs=list(summary["input_hashes"]),
        map=_map(watch, stations, [row for row in lines if row["excess_db"] is not None]),
        sections=[*sections, *footings(summary)],
    )
    write_report(folder / FILES[3], report)


def _map(watch: BorderWatch, stations: list[Summary], lines: list[Summary]) -> Map:
    worst = {row["station"]: row for row in sorted(lines, key=lambda row: row["excess_db"])}
    places = list(worst.values())
    lon, lat = _lonlat([*stations, *places])
    centre = Site(*middle_of(lon, lat)[::-1])
    radius_m = float(np.hypot(*centre.to_plane(lon, lat)).max()) + _AROUND_M
    view = shapely.MultiPoint(np.column_stack(centre.rim(radius_m, 16))).envelope
    borders = [
        Outlines(line.name, [shape], colour="#555555", is_dashed=bool(line.inside_km))
        for line in watch.lines
        if not (shape := line.outline.boundary.intersection(view)).is_empty
    ]
    margins = Points(
        "Each station's least margin",
        *_lonlat(places),
        [f"{row['station']}: {row['name']}" for row in places],
        [-row["excess_db"] for row in places],
        palette_of("compliance"),
        alarm_below=0.0,
    )
    masts = Points(
        "Stations", *_lonlat(stations), [row["name"] for row in stations], are_stations=True
    )
    return Map(
        vectors=[*borders, *[margins] * bool(places), masts],
        terrain=watch.job.terrain.around(centre, 1.5 * radius_m).all_files,
        settings=watch.job.scenario.report,
    )


def _lonlat(rows: list[Summary]) -> tuple[np.ndarray, np.ndarray]:
    return np.array([row["lon"] for row in rows]), np.array([row["lat"] for row in rows])
