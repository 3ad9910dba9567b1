"""The tables, the layers and the report of an examination under the FCC's rules."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from radioshed.io.folder import SUMMARY
from radioshed.io.polygon_layers import write_polygons
from radioshed.io.rows import write_points, write_table
from radioshed.job.maps import grid_around
from radioshed.job.summaries import Summary, summary_of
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
from radioshed.studies.compat import fcc_wording
from radioshed.studies.compat.fcc_facilities import HIGHEST, Contour, Facilities
from radioshed.studies.compat.fcc_verdicts import FccExamination, Outcome, Spacing, protected_dbuvm

Judged = Sequence[tuple[Spacing, Facilities, Outcome]]
Drawn = dict[tuple[Facilities, Contour], shapely.Polygon]  # in degrees

_TABLES = {
    "compat": {"victims.csv": "victims"},
    "channels": {"channels.csv": "candidates", "victims.csv": "victims"},
}
_REPORT = "report.html"
_SHOWN_SPARE_KM = 25  # stations further off would only shrink the map
_NEW, _OTHERS = "#2171b5", "#b2182b"


def _names(command: str) -> list[str]:
    return [f"{command}.gpkg", *_TABLES[command], _REPORT, SUMMARY]


def publish(found: FccExamination, command: str, findings: Summary, judged: Judged) -> Summary:
    """The summary; and if the job has a folder, all its files there, or none."""
    job, folder = found.job, found.job.workspace.folder
    files = {"files": _names(command) if folder else []}
    summary = summary_of(command, job.scenario, findings | files)
    if folder:
        for name, key in _TABLES[command].items():
            write_table(folder.staging / name, summary[key])
        drawn = _contours(found, judged)
        _write_layers(found, folder.staging / _names(command)[0], summary, drawn)
        write_report(folder.staging / _REPORT, _report(found, summary, drawn, judged))
        job.scheduler.check_cancelled()
        folder.publish(summary)
    return summary


def _contours(found: FccExamination, judged: Judged) -> Drawn:
    """The new station's protected contour, and all that a verdict rests on."""
    level_dbuvm = protected_dbuvm(found.new_classes[-1], found.new.station.frequency_mhz)
    asked = [(found.new, Contour(level_dbuvm, 50.0, HIGHEST, None))]
    for _, other, worst in judged:
        for own, of_other in worst.contours:
            asked += [
                (found.new, own._replace(bound=HIGHEST)),
                (other, of_other._replace(bound=HIGHEST)),
            ]
    return {
        (each, contour): shapely.Polygon(np.column_stack(each.outline(contour)))
        for each, contour in dict.fromkeys(asked)
    }


def _write_layers(found: FccExamination, path: Path, summary: Summary, drawn: Drawn) -> None:
    site = found.new.station.site
    grid = grid_around(found.job, np.array([site.lon]), np.array([site.lat]))
    write_points(path, grid, "new_station", [summary["new_station"]])
    write_points(path, grid, "victims", summary["victims"])
    columns = {
        "station": np.array([each.station.name for each, _ in drawn], object),
        "level_dbuvm": [contour.level_dbuvm for _, contour in drawn],
        "time_percent": [contour.time_percent for _, contour in drawn],
        "is_at_class_maximum": [bool(contour.at_maximum_of) for _, contour in drawn],
    }
    write_polygons(path, grid, "fcc_contours", list(drawn.values()), columns)


def _report(found: FccExamination, summary: Summary, drawn: Drawn, judged: Judged) -> Report:
    tally = fcc_wording.tally(summary)
    if "candidates" in summary:
        best, title = summary["candidates"][0], "Channels for"
        answer = Answer("Best", best["channel"], tally, best["verdict"])
        table = table_of(fcc_wording.CANDIDATE_COLUMNS, summary["candidates"])
        sections = [Section("Ranking", [summary["ranked_by"], table])]
    else:
        answer, title = Answer("Spacing", "", tally, summary["verdict"]), "Compatibility of"
        meaning = "Caused and received are the areas in which the contours overlap."
        table = table_of(fcc_wording.STATION_COLUMNS, summary["victims"])
        sections = [Section("Existing stations", [meaning, table] if judged else ["None is near."])]
    if remarks := fcc_wording.remarks(summary):
        sections.append(Section("What would decide", [Bullets(remarks)]))
    sections.append(Section("The rule", list(summary["basis"].values())))
    frequency = f"{found.new.station.frequency_mhz:g} MHz"
    return Report(
        title=f"{title} {summary['new']}",
        subtitle=f"{summary['name']}, {summary['date']}",
        answers=[answer, Answer("The new station", frequency, fcc_wording.new_station(summary))],
        warnings=found.job.notes.warnings,
        inputs=list(summary["input_hashes"]),
        map=_map(found, drawn, [row for row, _, _ in judged]),
        sections=[*sections, *footings(summary)],
    )


def _map(found: FccExamination, drawn: Drawn, rows: list[Spacing]) -> Map:
    layers: list[Points | Outlines] = []
    for whose, colour, is_new in (("Existing", _OTHERS, False), ("New", _NEW, True)):
        for kind, is_rare in (("protected", False), ("interfering", True)):
            own = {
                f"{each.station.name}, {contour.level_dbuvm:g} dBµV/m": shape
                for (each, contour), shape in drawn.items()
                if (each is found.new, contour.time_percent < 50.0) == (is_new, is_rare)
            }
            title = f"{whose}: {kind} contours"
            outlines = Outlines(title, [*own.values()], [*own], colour=colour, is_dashed=is_rare)
            layers += [outlines] * bool(own)
    with_contours = {each.station.name for each, _ in drawn}
    near = [r for r in rows if r.name in with_contours or (r.spare_km or 0) <= _SHOWN_SPARE_KM]
    if near:
        lon, lat, names = zip(*((row.lon, row.lat, row.name) for row in near), strict=True)
        layers.append(Points("Existing stations", lon, lat, names, are_stations=True))
    new = found.new.station
    place = [new.site.lon], [new.site.lat], [new.name]
    layers.append(Points("The new station", *place, are_stations=True, colour=_NEW))
    return Map(vectors=layers, settings=found.job.scenario.report)
