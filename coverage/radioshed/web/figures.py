"""A map's figures and outlines for the page, in the words of the report."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from radioshed.studies.coverage.live import LiveMap
from radioshed.studies.coverage.report_answers import answers_of
from radioshed.studies.coverage.report_sections import zones_table
from radioshed.studies.diff.difference import service_changes
from radioshed.web.layers import CHANGE_PALETTE

Json = dict[str, Any]

_MOST_VERTICES = 60_000
_FIRST_TOLERANCE_DEG = 1e-4
_EDGE_SAMPLES = 17


def of_map(map: LiveMap) -> Json:
    summary = map.summary
    zones = zones_table(summary["zones"]) if summary.get("zones") else None
    return {
        "answers": [dataclasses.asdict(answer) for answer in answers_of(summary)],
        "zones": zones
        and {"columns": zones.columns, "rows": zones.rows, "decimals": zones.decimals},
        "verdicts": [zone.get("verdict") for zone in summary.get("zones", ())],
        "warnings": summary["warnings"],
        "assumptions": summary["assumptions"],
        "caption": map.caption,
        "model": summary["model"].partition(",")[0],
        "bounds": bounds_of(map),
    }


def outlines(map: LiveMap) -> Json:
    """Rings as latitudes and longitudes."""
    shapes, names = map.zone_shapes, (zone["name"] for zone in map.summary.get("zones", ()))
    anchors = shapely.bounds(shapely.point_on_surface(np.array(shapes, object)))[:, 1::-1].tolist()
    zones = zip(names, anchors, _rings(shapes), strict=True)
    return {
        "zones": [{"name": name, "anchor": at, "rings": rings} for name, at, rings in zones],
        "contours": _rings(map.licence_contours),
    }


def comparison(pinned: LiveMap, map: LiveMap) -> Json:
    """The changes of service as `diff` counts them, or why there are none."""
    if not (pinned.has_service and map.has_service):
        return {"note": "Only fields are compared: one state has no service threshold."}
    if (pinned.grid.crs, pinned.grid.resolution_m) != (map.grid.crs, map.grid.resolution_m):
        return {"note": "The grids differ, so the changes are only drawn. Pin this state anew."}
    amounts = list(service_changes(pinned, map, map.population).values())
    changes = [
        {**swatch._asdict(), "areaKm2": area_km2, "people": people if map.population else None}
        for swatch, (area_km2, people) in zip(CHANGE_PALETTE.swatches, amounts, strict=True)
    ]
    return {"changes": [changes[3], changes[2], *(each for each in changes[4:] if each["areaKm2"])]}


def bounds_of(map: LiveMap) -> list[list[float]]:
    """South and west, then north and east, which may lie beyond 180°."""
    top, left, bottom, right = map.grid.window
    mesh = np.meshgrid(*np.linspace((left, top), (right, bottom), _EDGE_SAMPLES).T)
    lon, lat = map.grid.lonlat_at(*mesh)
    lon = (lon - map.grid.centre_lon + 180.0) % 360.0 - 180.0 + map.grid.centre_lon
    is_real = np.isfinite(lon) & np.isfinite(lat)
    return [[float(end(lat[is_real])), float(end(lon[is_real]))] for end in (np.min, np.max)]


def _rings(shapes: Sequence[shapely.Geometry]) -> list[list]:
    """Simplified until they are light enough to draw."""
    drawn, tolerance_deg = np.array(shapes, object), _FIRST_TOLERANCE_DEG
    while shapely.get_num_coordinates(drawn).sum() > _MOST_VERTICES and tolerance_deg < 1.0:
        drawn, tolerance_deg = shapely.simplify(drawn, tolerance_deg, False), 3.0 * tolerance_deg
    rings = (shapely.get_rings(shapely.get_parts(shape)) for shape in drawn)
    return [[shapely.get_coordinates(r)[:, ::-1].round(5).tolist() for r in own] for own in rings]
