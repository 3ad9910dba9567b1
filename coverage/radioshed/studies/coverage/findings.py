"""The figures of a run, and the warnings that only its results can show."""

from collections import Counter
from collections.abc import Container, Sequence
from typing import Any

from radioshed.job.gaps import note_gaps
from radioshed.job.stored_map import StoredMap
from radioshed.studies.coverage.plan import Plan
from radioshed.studies.coverage.tiles import TileReport

_FAILED = "These stations failed and were left out, so the map lacks their service"
_SKIPPED = "Pixels whose path crosses missing terrain were not computed."
_SKIPPED_AMONG_OTHERS = " Where other stations reach them, the field is a lower bound."
_UNDECIDED = (
    "{:,.2f} km² that no computed path serves count as not computed: a wanted station whose path "
    'lacks terrain may serve them. Add terrain, or give such a station role = "interferer".'
)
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
    if undecided_cm2 := sum(tile.undecided_cm2 for tile in tiles):
        plan.notes.warn("skipped_pixels", _UNDECIDED.format(undecided_cm2 / 1e10))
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
        "truncated_by_radius": job.names_of(gaps.truncated),
        **stored.station_counts(new_entries),
        "failed_stations": [{"name": s.name, "cause": job.failed[s.origin]} for s in failed],
    }
    if not job.has_interference:
        return found
    return found | {
        "noise_limited_area_km2": sum(tile.noise_limited_cm2 for tile in tiles) / 1e10,
        "interferers_left_out": job.names_of(gaps.left_out) + [station.name for station in failed],
        "interferers_without_terrain": job.names_of(gaps.without_terrain),
    }
