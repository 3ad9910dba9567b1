"""The report of a comparison of two runs."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from radioshed.errors import Caution
from radioshed.report.page import (
    Answer,
    Bullets,
    Map,
    Points,
    Raster,
    Report,
    Section,
    Table,
    write_report,
)

_LABELS = {
    "gained": "Gained",
    "lost": "Lost",
    "served_in_both": "Served in both",
    "unserved_in_both": "Unserved in both",
    "served_in_a_not_computed_in_b": "Served in A, not computed in B",
    "served_in_b_not_computed_in_a": "Served in B, not computed in A",
}


def change_rows(summary: Mapping[str, Any]) -> list[tuple[str, float, float | None]]:
    """Label, km² and people of each kind of change, from the gains; none without a service."""
    rows = [
        (label, summary[f"{name}_area_km2"], summary[f"population_{name}"])
        for name, label in _LABELS.items()
    ]
    return [] if rows[0][1] is None else rows[:4] + [row for row in rows[4:] if row[1]]


def write_difference_report(
    path: Path,
    summary: Mapping[str, Any],
    stations: Sequence[Mapping[str, Any]],
    inputs: Sequence[str],
) -> None:
    """The rasters lie beside `path`."""
    rows, field = change_rows(summary), summary["field_change_db"]
    answers = [
        Answer(label, f"{km2:,.1f} km²", "" if people is None else f"{people:,.0f} people")
        for label, km2, people in rows[:2]
    ]
    if field:
        extremes = "from {min:+.1f} to {max:+.1f} dB".format_map(field)
        answers.append(Answer("Mean change of field", f"{field['mean']:+.1f} dB", extremes))
    rasters = [Raster("Change of field", path.with_name("field_change.tif"))]
    sections = [Section("Assumptions", [Bullets(summary["assumptions"])])]
    if changed := summary["changed_settings"]:
        cells = [[None if v is None else str(v) for v in each.values()] for each in changed]
        sections.insert(0, Section("Changed settings", [Table(["Key", "A", "B"], cells)]))
    if rows:
        rasters.insert(0, Raster("Change of service", path.with_name("service_change.tif")))
        table = Table(["", "Area, km²", "People"], rows, decimals=[0, 1, 0])
        sections.insert(0, Section("Service", [table]))
    lon, lat, names = ([station[key] for station in stations] for key in ("lon", "lat", "name"))
    report = Report(
        title="Change of coverage",
        subtitle="From A, {a[name]} ({a[folder]}), to B, {b[name]} ({b[folder]})".format_map(
            summary
        ),
        answers=answers,
        warnings=[Caution(**warning) for warning in summary["warnings"]],
        map=Map(rasters, [Points("Stations of B", lon, lat, names, are_stations=True)]),
        sections=sections,
        inputs=inputs,
    )
    write_report(path, report)
