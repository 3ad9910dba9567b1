"""The scenario, the tables, the maps and the report of a plan."""

import numpy as np

from radioshed.errors import Caution
from radioshed.geo.geodesy import Site
from radioshed.geo.grid import middle_of
from radioshed.io.codes import NOT_COMPUTED, SERVED
from radioshed.io.folder import SUMMARY, ResultFolder
from radioshed.io.geotiff import TileFolder, write_geotiff
from radioshed.io.layers import RASTER_LAYERS, SERVICE_CHANGE, RasterLayer
from radioshed.io.rows import write_points, write_table
from radioshed.job.summaries import Summary
from radioshed.report.curve_plot import curve_png
from radioshed.report.decisions import footings, table_of
from radioshed.report.page import (
    Answer,
    Map,
    Outlines,
    Picture,
    Points,
    Raster,
    Report,
    Section,
    write_report,
)
from radioshed.report.palettes import palette_of
from radioshed.studies.optimize import wording
from radioshed.studies.optimize.findings import Steps
from radioshed.studies.optimize.task import Task

_MAPS = {"service_change": "Change", "service_before": "Before", "service_after": "After"}
FILES = (
    *("scenario.toml", "new_sites.csv", "changed_stations.csv", "plan.gpkg", "report.html"),
    *(f"{name}.tif" for name in _MAPS),
    SUMMARY,
)


def write_files(task: Task, steps: Steps, folder: ResultFolder, summary: Summary) -> None:
    staging, grid = folder.staging, task.demand.grid
    task.variants.write(steps.stations, staging / FILES[0])
    write_table(staging / FILES[1], summary["new_sites"])
    write_table(staging / FILES[2], wording.change_rows(summary))
    write_points(staging / FILES[3], grid, "new_sites", summary["new_sites"])
    before, after = steps.before.codes, steps.after.codes
    was, now = before == SERVED, after == SERVED
    is_known = (
        (before != NOT_COMPUTED)
        | (after != NOT_COMPUTED)
        | task.demand.image(np.ones(len(task.demand), bool))
    )
    change = np.select([was & now, was, now, is_known], [1, 2, 3, 0], NOT_COMPUTED).astype(np.uint8)
    layers: list[RasterLayer] = [SERVICE_CHANGE, *[RASTER_LAYERS["service_area"]] * 2]
    tiles = TileFolder(folder.scratch)
    for name, layer, image in zip(_MAPS, layers, (change, before, after), strict=True):
        tiles.save(name, grid.window, image)
        tags = {"name": summary["name"]}
        write_geotiff(staging / f"{name}.tif", layer, grid, tiles, [grid.window], tags)
    verdict = (
        ("pass" if summary["goal_met"] else "fail") if summary["goal"] == "obligation" else None
    )
    report = Report(
        title="Plan",
        subtitle=f"{summary['name']}, {summary['date']}",
        answers=[
            Answer("Goal", "" if verdict else "Serve", wording.goal_words(summary), verdict),
            Answer("Plan", wording.plan_words(summary), wording.bound_words(summary)),
            *(Answer(*each) for each in wording.served_words(summary).items()),
        ],
        warnings=[Caution(**each) for each in summary["warnings"]],
        inputs=list(summary["input_hashes"]),
        map=_map(task, folder, summary),
        sections=[*_sections(summary), *footings(summary)],
    )
    write_report(staging / FILES[4], report)


def _sections(summary: Summary) -> list[Section]:
    sections = []
    if sites := summary["new_sites"]:
        has_people = sites[0]["population_gained"] is not None
        key, label = (
            ("population_served", "People served")
            if has_people
            else ("served_area_km2", "Area served, km²")
        )
        png = curve_png([row[key] or 0.0 for row in summary["curve"]], "New sites", label)
        blocks = [
            "What a site adds is counted on the whole map, with the sites above it on the air.",
            table_of(wording.SITE_COLUMNS, sites),
        ]
        sections.append(Section("New sites", [*blocks, Picture(png, "Each point is a run.")]))  # type: ignore[list-item]
    if rows := wording.change_rows(summary):
        sections.append(Section("Changed stations", [table_of(wording.CHANGE_COLUMNS, rows)]))
    if rows := wording.zone_rows(summary):
        sections.append(Section("Zones", [table_of(wording.ZONE_COLUMNS, rows)]))
    return sections


def _map(task: Task, folder: ResultFolder, summary: Summary) -> Map:
    def points(title: str, rows: list[Summary], **style: object) -> list[Points]:
        columns = ([row[key] for row in rows] for key in ("lon", "lat", "name"))
        return [Points(title, *columns, **style)] * bool(rows)  # type: ignore[arg-type]

    grid, zones = task.demand.grid, task.zones
    centre = Site(*middle_of(*task.demand.points.lonlat())[::-1])
    radius_m = 0.75 * float(np.hypot(*grid.window.shape)) * grid.resolution_m
    existing = [
        {"name": e.name, "lon": e.site.lon, "lat": e.site.lat} for e in task.existing if e.is_wanted
    ]
    return Map(
        rasters=[
            Raster(
                title,
                folder.staging / f"{name}.tif",
                None if title == "Change" else palette_of("service_area"),
            )
            for name, title in _MAPS.items()
        ],
        vectors=[
            *[Outlines("Zones", [z.shape for z in zones], [z.name for z in zones])] * bool(zones),
            *points("Existing stations", existing, colour="#555555"),
            *points("Changed stations", summary["changed_stations"], colour="#d55e00"),
            *points("New sites", summary["new_sites"], are_stations=True),
        ],
        terrain=task.job.terrain.around(centre, radius_m).all_files,
        settings=task.job.scenario.report,
    )
