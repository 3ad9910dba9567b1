"""The figures of a run, and the warnings that only its results can show."""

from collections import Counter
from collections.abc import Container, Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from radioshed.geo.geodesy import GEOD, lonlat_of
from radioshed.geo.overlaps import polygons_of
from radioshed.job.gaps import note_gaps
from radioshed.job.missing_tiles import missing_tiles
from radioshed.job.stored_map import StoredMap
from radioshed.notes import some_names
from radioshed.studies.coverage.plan import Plan
from radioshed.studies.coverage.tiles import TileReport

_FAILED = "These stations failed and were left out, so the map lacks their service"
_SKIPPED = "Pixels whose path crosses missing terrain were not computed."
_SKIPPED_AMONG_OTHERS = " Where other stations reach them, the field is a lower bound."
_UNDECIDED = (
    "{:,.2f} km² may or may not be served, and count as not computed: that depends on paths "
    "without terrain, or on a ratio that is not known."
)
_MOST_DECIDING = 20
_NO_PIXELS = (
    "Not on the map: no pixel's centre lies within the radius and the area. Check radius_km, "
    "resolution_m and the area."
)


def findings(
    plan: Plan, stored: StoredMap, tiles: Sequence[TileReport], new_entries: Container[str]
) -> dict[str, Any]:
    job = plan.job
    gaps = note_gaps(job, (tile.gaps for tile in tiles), plan.unwanted)
    skipped = _SKIPPED + _SKIPPED_AMONG_OTHERS * (len(plan.wanted) > 1)
    is_blank = not any(tile.computed_cm2 for tile in tiles)
    for station, sectors in stored.wanted.items():
        own = [stored.reports[sector.key] for sector in sectors]
        if any(report.skipped_pixels for report in own):
            plan.notes.warn("skipped_pixels", skipped, station.name)
        # A disc that only grazes the area may well hold no pixel of it.
        is_cut = not sectors or sectors[0].footprint.outline
        if not any(report.pixels for report in own) and (is_blank or not is_cut):
            plan.notes.warn("no_pixels", _NO_PIXELS, station.name)
    deciding = _deciding(plan, gaps.deciding)
    if undecided_cm2 := sum(tile.undecided_cm2 for tile in tiles):
        message = _UNDECIDED.format(undecided_cm2 / 1e10)
        if deciding["deciding_tiles"]:
            message += f" These tiles would decide most: {some_names(deciding['deciding_tiles'])}."
        plan.notes.warn("skipped_pixels", message, *deciding["deciding_stations"])
    flagged = sum((Counter(tile.flagged_pixels) for tile in tiles), Counter[int]())
    for model in {s.model.name: s.model for s in plan.mapped}.values():
        plan.notes.add(*model.map_cautions(flagged))
    failed = [station for station in job.transmitters if station.origin in job.failed]
    if failed:
        also = ", and interference is understated" * job.has_interference
        message = f"{_FAILED}{also}. The summary's failed_stations has the causes."
        plan.notes.warn("stations_failed", message, *(station.name for station in failed))
    found = {
        "served_area_km2": sum(tile.served_cm2 for tile in tiles) / 1e10 if job.rules else None,
        "computed_area_km2": sum(tile.computed_cm2 for tile in tiles) / 1e10,
        **_asked_area(plan, tiles),
        **deciding,
        "truncated_by_radius": job.names_of(gaps.truncated),
        **stored.station_counts(new_entries),
        "failed_stations": [{"name": s.name, "cause": job.failed[s.origin]} for s in failed],
    }
    if not job.has_interference:
        return found
    estimated = [each.station.id for each in plan.unwanted if each.fallback]
    return found | {
        "noise_limited_area_km2": sum(tile.noise_limited_cm2 for tile in tiles) / 1e10,
        "interferers_left_out": [station.name for station in failed],
        "interferers_without_terrain": job.names_of([*gaps.bounded, *estimated]),
    }


def _asked_area(plan: Plan, tiles: Sequence[TileReport]) -> dict[str, float]:
    """That of the scenario's outline, or else of the stations' discs."""
    computed_km2 = sum(tile.computed_cm2 for tile in tiles) / 1e10
    open_km2 = sum(tile.undecided_cm2 + tile.skipped_cm2 for tile in tiles) / 1e10
    if outline := plan.job.outline:
        # Geodesics between the corners of a box would leave its parallels.
        parts = shapely.orient_polygons(shapely.segmentize(polygons_of(outline.shape), 0.05))
        area_m2, edge_m = np.sum([GEOD.geometry_area_perimeter(part) for part in parts], axis=0)
        beyond_km2 = area_m2 / 1e6 - computed_km2 - open_km2
        # Pixels follow an outline only roughly, and along a straight edge they all err one way.
        if beyond_km2 > 0.5 * edge_m * plan.grid.resolution_m / 1e6:
            open_km2 += beyond_km2
    return {"area_km2": computed_km2 + open_km2, "not_computed_area_km2": open_km2}


def _deciding(plan: Plan, pixels_of: Mapping[int, int]) -> dict[str, list[str]]:
    """The stations that leave most pixels undecided, and the terrain between them and the map."""
    ids = sorted(pixels_of, key=lambda id: (-pixels_of[id], id))[:_MOST_DECIDING]
    lon, lat = lonlat_of(each.site for each in plan.mapped)
    stations, tiles = [plan.job.transmitters[id - 1] for id in ids], Counter[str]()
    for station in stations:
        for name in missing_tiles(plan.job, station.site, lon, lat):
            tiles[name] += pixels_of[station.id]
    return {
        "deciding_stations": [station.name for station in stations],
        "deciding_tiles": sorted(tiles, key=lambda name: (-tiles[name], name)),
    }
