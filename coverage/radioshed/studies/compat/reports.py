"""The reports of `compat` and `channels`."""

from collections.abc import Mapping, Sequence

import numpy as np
import shapely

from radioshed.job.summaries import Summary
from radioshed.report.columns import BORDER_COLUMNS
from radioshed.report.decisions import footings, table_of
from radioshed.report.page import (
    Answer,
    Bullets,
    Map,
    Outlines,
    Points,
    Report,
    Section,
    Table,
    Verdict,
)
from radioshed.report.palettes import palette_of
from radioshed.studies.compat import wording
from radioshed.studies.compat.examination import Examination

_LOST, _LOST_TO_THE_NEW, _BORDER = "#b2182b", "#2171b5", "#555555"
_MAP_MARGIN = 1.5  # the relief must fill the corners


def compat_report(
    found: Examination, summary: Summary, lost: Mapping[str, shapely.Geometry]
) -> Report:
    victims, own, border = summary["victims"], summary["new_as_victim"], summary["border"]
    lost_km2 = sum(row["lost_area_km2"] or 0.0 for row in victims)
    lost_people = sum(row["population_lost"] or 0.0 for row in victims)
    own_km2 = (own["served_area_km2"] or 0.0) - (own["lost_area_km2"] or 0.0)
    answers = [
        Answer("Effect on others", "", wording.verdict_count(summary), summary["verdict"]),
        Answer("Highest ERP", *wording.highest_erp(summary)),
        Answer(
            "Lost by others",
            f"{lost_km2:,.1f} km²",
            f"{lost_people:,.0f} people" * found.has_people,
        ),
        Answer(
            "Its own service",
            f"{own_km2:,.1f} km²",
            f"of {own['served_area_km2'] or 0.0:,.1f} km² without interference",
            own["verdict"],
        ),
    ]
    worst = "The usable field and its rise are those of the worst test point."
    sections = [
        Section("The new station", [_station_table(found)]),
        Section(
            "Existing stations", _stations(victims, worst) if victims else ["None is within reach."]
        ),
        Section(
            "The new station as victim",
            _stations([own], "Its baseline is its service without any interference."),
        ),
    ]
    if tiles := wording.deciding_tiles(summary):
        sections.insert(2, Section("Terrain that would decide", [tiles]))
    if border:
        meaning = "Fail means that the trigger level is exceeded, so coordination is needed."
        sections.append(Section("Border", [meaning, table_of(BORDER_COLUMNS, border)]))
    by_azimuth = table_of(wording.ERP_COLUMNS, summary["highest_erp_by_azimuth"])
    meaning = "Toward the horizon. Where nothing limits it, the search ended at the figure shown."
    sections.append(Section("Highest ERP by azimuth", [meaning, by_azimuth]))
    return Report(
        title=f"Compatibility of {summary['new']}",
        subtitle=f"{summary['name']}, {summary['frequency_mhz']:g} MHz, {summary['date']}",
        answers=answers,
        warnings=found.job.notes.warnings,
        inputs=list(summary["input_hashes"]),
        map=_map(found, [*_lost_layers(found, lost), *_point_layers(found, summary)], victims),
        sections=[_basis(summary), *sections, *footings(summary)],
    )


def channels_report(found: Examination, summary: Summary) -> Report:
    candidates = summary["candidates"]
    best, passed = candidates[0], sum(row["verdict"] == Verdict.PASS for row in candidates)
    served = f"serves {best['served_area_km2']:,.1f} km²"
    if found.has_people:
        served += f" and {best['population_served']:,.0f} people"
    served += wording.why_incomplete(best)
    ranking = [summary["ranked_by"], table_of(wording.CANDIDATE_COLUMNS, candidates)]
    return Report(
        title=f"Channels for {summary['new']}",
        subtitle=f"{summary['name']}, {summary['date']}",
        answers=[
            Answer("Best", best["channel"], served, best["verdict"]),
            Answer("Candidates that pass", f"{passed} of {len(candidates)}"),
        ],
        warnings=found.job.notes.warnings,
        inputs=list(summary["input_hashes"]),
        map=_map(found, [], summary["victims"]),
        sections=[
            _basis(summary),
            Section("The new station", [_station_table(found)]),
            Section("Ranking", ranking),
            Section("Interpolation", [wording.interpolation(summary)]),
            *footings(summary),
        ],
    )


def _stations(rows: Sequence[Summary], meaning: str) -> list[str | Table | Bullets]:
    remarks = wording.remarks(rows)
    tested = [row for row in rows if row["test_points"]]
    blocks: list[str | Table | Bullets] = []
    if tested:
        blocks += [meaning, table_of(wording.STATION_COLUMNS, tested)]
    if undecided := [row for row in rows if row["verdict"] == Verdict.INCOMPLETE]:
        blocks.append(table_of(wording.DOUBT_COLUMNS, undecided))
    blocks += [Bullets(remarks)] if remarks else []
    if cleared := [r["name"] for r in rows if not r["test_points"] and r["verdict"] == "pass"]:
        blocks.append(f"Not mapped, but unharmed even in the worst case: {', '.join(cleared)}.")
    return blocks


def _station_table(found: Examination) -> Table:
    """What the verdicts hold for."""
    new, services = found.around.new, found.job.services
    assert services is not None
    own, altitude_m = new.transmitter, new.ground_m + new.model.tx_height_m
    aim = f", azimuth {own.azimuth_deg:g}°, tilt {own.tilt_deg + own.electrical_tilt_deg:g}°"
    facts = {
        "Name": new.name,
        "Position": f"{own.lat:.6f}, {own.lon:.6f}",
        "Antenna height": f"{new.model.tx_height_m:.5g} m; {altitude_m:.0f} m above the sea",
        "System": services.rules(new.carrier).title,
        "Frequency": f"{own.frequency_mhz:.9g} MHz" * found.is_detailed,
        "ERP": f"{1000.0 * own.radiated_kw:.6g} W",
        "Polarisation": "mixed" if np.isfinite(new.other_part_db) else new.model.polarization,
        "Antenna": new.antenna.description + aim if new.antenna else "omnidirectional",
        "SFN": own.sfn and f"{own.sfn}, delay {own.delay_us:g} µs",
    }
    return Table(["Item", "As judged"], [item for item in facts.items() if item[1]])


def _basis(summary: Summary) -> Section:
    lines = [f"{heading}: {text}" for heading, text in wording.basis_lines(summary).items()]
    return Section("Basis of the verdicts", [Bullets(lines)])


def _lost_layers(found: Examination, lost: Mapping[str, shapely.Geometry]) -> list[Outlines]:
    others, crs = (
        {n: s for n, s in lost.items() if n != found.around.new.name},
        found.around.plan.grid.crs,
    )
    own = [lost[found.around.new.name]] if found.around.new.name in lost else []
    layers = [
        Outlines(
            "Lost by the new station",
            own,
            (),
            crs,
            _LOST_TO_THE_NEW,
            is_shown=False,
            is_filled=True,
        ),
        Outlines("Lost by others", [*others.values()], [*others], crs, _LOST, is_filled=True),
    ]
    return [layer for layer in layers if layer.shapes]


def _point_layers(found: Examination, summary: Summary) -> list[Points]:
    """Coloured by the margin to the rule or to the trigger: negative fails."""
    others, own = summary["test_points"], summary["new_test_points"]
    return [
        Points(
            title,
            [row["lon"] for row in rows],
            [row["lat"] for row in rows],
            [row.get("name") or f"{row['station']}, {row['point']}" for row in rows],
            -np.array([row["excess_db"] for row in rows], float),
            palette_of("compliance"),
            is_shown=rows is not own,
            alarm_below=0.0,
        )
        for title, rows in (
            ("Margin at the new station's points", own),
            ("Least margin to the trigger", summary["border"]),
            ("Margin to the rule", others),
        )
        if rows
    ]


def _map(
    found: Examination, layers: Sequence[Points | Outlines], victims: Sequence[Summary]
) -> Map:
    around, site = found.around, found.around.new.site
    sites = {row["name"]: (row["lon"], row["lat"]) for row in victims if row["test_points"]}
    sites[found.around.new.name] = site.lon, site.lat
    lon, lat = np.array([*sites.values()]).T
    rims = [site.rim(around.new.radius_m, 16), (lon, lat)]
    rims += [
        (np.array(each.lon), np.array(each.lat)) for each in layers if isinstance(each, Points)
    ]
    shown_lon, shown_lat = np.concatenate(rims, axis=1)
    view = shapely.MultiPoint(np.column_stack([shown_lon, shown_lat])).envelope
    borders = [line.outline.boundary.intersection(view) for line in found.border.lines]
    borders = [line for line in borders if not line.is_empty]
    radius = shapely.LinearRing(np.column_stack(site.rim(around.new.radius_m)))
    outlines = [Outlines("The new station's radius", [shapely.LineString(radius)], is_dashed=True)]
    outlines += [Outlines("Border", borders, colour=_BORDER)] if borders else []
    farthest_m = float(np.hypot(*site.to_plane(shown_lon, shown_lat)).max())
    masts = [
        Points(title, lon[part], lat[part], [*sites][part], are_stations=True, colour=colour)
        for title, part, colour in (
            ("Existing stations", slice(-1), "#111111"),
            ("The new station", slice(-1, None), _LOST_TO_THE_NEW),
        )
        if len(lon[part])
    ]
    return Map(
        vectors=[*outlines, *layers, *masts],
        terrain=found.job.terrain.around(site, _MAP_MARGIN * farthest_m).all_files,
        settings=found.job.scenario.report,
    )
