"""The figures of a run, and the warnings that only its results can show."""

from collections import Counter
from collections.abc import Container, Iterable
from typing import Any

from radioshed.job.map_plan import Plan
from radioshed.studies.coverage.graph import Reports

LEFT_OUT = (
    "Interference is understated: paths from these stations lack terrain, and they have no "
    "effective height for p1546. Add terrain, or give effective_height_m."
)
TRUNCATED = "The service goes on beyond the radius, so the served area is a lower bound."
FAILED = "These stations failed and were left out, so the map lacks their service"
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
WITHOUT_TERRAIN = (
    "Where an interferer's path lacks terrain, its field is that of p1546 over land, from its "
    "effective height."
)


def cpu_times(reports: Reports) -> dict[str, float]:
    return {
        "sectors_cpu_s": round(sum(each.cpu_s for each in reports.sectors.values()), 3),
        "tiles_cpu_s": round(sum(each.cpu_s for each in reports.tiles), 3),
        "writing_cpu_s": round(sum(each.cpu_s for each in reports.writers), 3),
    }


def findings(plan: Plan, reports: Reports, new_entries: Container[str]) -> dict[str, Any]:
    tiles, rules = [each.value for each in reports.tiles], plan.study.rules

    def names_of(groups: Iterable[Iterable[int]]) -> list[str]:
        ids = set().union(*groups)
        return [station.name for station in plan.study.stations if station.id in ids]

    if truncated := names_of(tile.truncated for tile in tiles):
        plan.notes.warn("truncated_by_radius", TRUNCATED, *truncated)
    skipped = _SKIPPED + _SKIPPED_AMONG_OTHERS * (len(plan.mapped) > 1)
    is_blank = not any(tile.computed_cm2 for tile in tiles)
    for station in plan.mapped:
        own = [reports.sectors[sector.key] for sector in plan.sectors[station.id]]
        if any(report.skipped_pixels for report in own):
            plan.notes.warn("skipped_pixels", skipped, station.name)
        # A disc that only grazes the area may well hold no pixel of it.
        if not any(report.pixels for report in own) and (is_blank or not station.outline):
            plan.notes.warn("no_pixels", _NO_PIXELS, station.name)
    if undecided_cm2 := sum(tile.undecided_cm2 for tile in tiles):
        plan.notes.warn("skipped_pixels", _UNDECIDED.format(undecided_cm2 / 1e10))
    flagged = sum((Counter(tile.flagged_pixels) for tile in tiles), Counter[int]())
    for model in {s.configured.name: s.configured for s in plan.mapped}.values():
        plan.notes.add(*model.map_cautions(flagged))
    failed = [station for station in plan.study.stations if station.origin in plan.study.failed]
    if failed:
        also = ", and interference is understated" if rules and rules.has_interference else ""
        message = f"{FAILED}{also}. The summary's failed_stations has the causes."
        plan.notes.warn("stations_failed", message, *(station.name for station in failed))
    found = {
        "served_area_km2": sum(tile.served_cm2 for tile in tiles) / 1e10 if rules else None,
        "computed_area_km2": sum(tile.computed_cm2 for tile in tiles) / 1e10,
        "truncated_by_radius": truncated,
        **plan.station_counts(new_entries),
        "failed_stations": [{"name": s.name, "cause": plan.study.failed[s.origin]} for s in failed],
    }
    if not (rules and rules.has_interference):
        return found

    wholly = [each.station.id for each in plan.interferers if each.is_left_out]
    if left_out := names_of([wholly, *(tile.left_out for tile in tiles)]):
        plan.notes.warn("interferers_left_out", LEFT_OUT, *left_out)
    if without_terrain := names_of(tile.without_terrain for tile in tiles):
        plan.notes.assume(WITHOUT_TERRAIN)
    return found | {
        "noise_limited_area_km2": sum(tile.noise_limited_cm2 for tile in tiles) / 1e10,
        "interferers_left_out": left_out + [station.name for station in failed],
        "interferers_without_terrain": without_terrain,
    }
