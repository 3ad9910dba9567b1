"""A scenario's coverage: the layers as tiles, and all the figures that follow from them."""

import functools
import time
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from radioshed.execution.graph import work_on_tiles
from radioshed.geo.grid import Window
from radioshed.io.folder import GEOPACKAGE, SUMMARY, summary_head
from radioshed.io.geotiff import TileFolder
from radioshed.io.tiles import MemoryTiles, TiledLayer, Tiles
from radioshed.job.job import Job
from radioshed.job.stored_map import store_wanted
from radioshed.job.summaries import versions
from radioshed.studies.coverage.description import describe_plan
from radioshed.studies.coverage.findings import findings
from radioshed.studies.coverage.gis_files import GisFiles
from radioshed.studies.coverage.plan import plan_run
from radioshed.studies.coverage.presentation import MAP_PICTURE, REPORT
from radioshed.studies.coverage.self_check import self_check
from radioshed.studies.coverage.tiles import map_tile

if TYPE_CHECKING:
    from radioshed.studies.coverage.licence_contour import Contours
    from radioshed.studies.coverage.live.reuse import Reuse


class Preparation:
    """A plan, and the further steps that its scenario asks for, each with its inputs checked."""

    def __init__(self, job: Job) -> None:
        self.plan = plan = plan_run(job)
        scenario, self.census, self.contour = job.scenario, None, None
        self.files = [*(f"{name}.tif" for name in plan.layers), GEOPACKAGE, SUMMARY]
        if scenario.population or scenario.zones:
            from radioshed.studies.coverage.census import Census

            self.census = Census(plan)
            self.files += self.census.files
        if "licence_contour" in scenario.outputs.layers:
            from radioshed.studies.coverage.licence_contour import TABLE, LicenceContour

            self.contour = LicenceContour(plan)
            self.files.append(TABLE)
        self.gis = GisFiles(plan)
        self.files += [*self.gis.files, *[REPORT, MAP_PICTURE] * scenario.report.write]


@dataclass(frozen=True)
class Coverage:
    prepared: Preparation
    tiles: Tiles
    windows: list[Window]
    contours: "Contours | None"
    summary: dict[str, Any]  # without files

    def layer(self, name: str) -> TiledLayer:
        return TiledLayer(self.tiles, self.windows, name, self.prepared.plan.layers[name])


def compute_coverage(
    prepared: Preparation,
    keep_going: bool,
    new_entries: set[str],
    started_s: float,
    reuse: "Reuse | None" = None,
) -> Coverage:
    """`new_entries` are those that earlier attempts of the same run have computed."""
    plan, workspace = prepared.plan, prepared.plan.job.workspace
    saved = TileFolder(workspace.folder.fresh_scratch()) if workspace.folder else MemoryTiles()
    work = functools.partial(map_tile, plan.layers, plan.scenario.receiver.gain_dbi, saved)
    planned_s = time.perf_counter()
    stored = store_wanted(plan, keep_going, reuse).with_interferers(keep_going=keep_going)
    tiles = stored.tiles(reuse.tile_px if reuse else None)
    on_tiles = reuse.work_on_tiles if reuse else work_on_tiles
    reports, tiles_cpu_s = on_tiles(workspace.near_the_tiles, "Mapping", work, tiles)
    found = findings(plan, stored, reports, new_entries)
    timings = {
        "plan_s": round(planned_s - started_s, 3),
        "compute_and_write_s": round(time.perf_counter() - planned_s, 3),
        "sectors_cpu_s": round(sum(each.cpu_s for each in stored.reports.values()), 3),
        "tiles_cpu_s": round(tiles_cpu_s, 3),
        "writing_cpu_s": 0.0,
        "kernels_compiled": len(workspace.kernels_compiled),
    }
    windows, later = [tile.grid.window for tile in tiles], {"precision_check": self_check(stored)}
    if prepared.census:
        from radioshed.job.people.tallies import ServiceMap

        name = "service_area" if plan.job.rules else "field_strength"
        service = ServiceMap(TiledLayer(saved, windows, name, plan.layers[name]), plan.grid)
        later |= prepared.census.count(service, found)
    if "rsrp" in plan.layers:
        layers = {name: TiledLayer(saved, windows, name, of) for name, of in plan.layers.items()}
        later |= _mobile_medians(prepared, layers, later.get("zones") or [])
    contours = prepared.contour.trace(tiles) if prepared.contour else None
    summary = {**summary_head("run"), **found, "files": [], **describe_plan(plan)}
    summary |= {"versions": versions(), "timings": timings, **later}
    return Coverage(prepared, saved, windows, contours, summary)


def _mobile_medians(
    prepared: Preparation, layers: dict[str, TiledLayer], zones: Any
) -> dict[str, Any]:
    """Those of the whole map. The rows of the zones gain theirs."""
    from radioshed.studies.coverage.medians import medians

    plan, census = prepared.plan, prepared.census
    shapes, people = (
        ([zone.shape for zone in census.zones], census.population) if census else ([], None)
    )
    whole, *others = medians(layers, plan.grid, shapes, people, plan.job.workspace.near_the_tiles)
    for row, own in zip(zones, others, strict=True):
        row |= own
    return {
        "mobile": None
        if None in whole.values()
        else {**whole, "by": "people" if people else "area"}
    }
