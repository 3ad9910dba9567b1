"""The report of `radioshed points`."""

from pathlib import Path
from typing import Any

import numpy as np

from radioshed.io.ownership import replacing
from radioshed.report.page import (
    Answer,
    Bullets,
    Map,
    Picture,
    Points,
    Report,
    Section,
    Table,
    write_report,
)
from radioshed.report.palettes import palette_of
from radioshed.studies.points.comparison import Comparison
from radioshed.studies.points.point_table import UNITS, Unit
from radioshed.studies.points.samples import SIGN_OF_ERRORS, Samples, statistics_rows

_STATISTICS = ("Samples", "Bias, dB", "Standard deviation, dB", "RMS error, dB")


def write_points_report(
    path: Path, found: Comparison, samples: list[Samples], summary: dict[str, Any]
) -> None:
    sections = []
    if found.points.measured and samples:
        sections = _error_sections(samples, summary["errors"], UNITS[found.points.measured.unit])
    hashes = [(Path(name).name, digest) for name, digest in summary["input_hashes"].items()]
    report = Report(
        title=f"{summary['name']}: {Path(found.points.table.name).name}",
        subtitle="; ".join(fields.edition for fields in found.fields),
        answers=_answers(summary),
        warnings=found.notes.warnings,
        inputs=list(summary["input_hashes"]),
        map=_map(found, samples),
        sections=[
            *sections,
            Section("Assumptions", [Bullets(summary["assumptions"])]),
            Section("Inputs", [Table(["File", "SHA-256"], hashes)]),
        ],
    )
    with replacing(path, "points") as draft:
        write_report(draft, report)


def _answers(summary: dict[str, Any]) -> list[Answer]:
    answers = [
        Answer("Points computed", f"{summary['points_computed']:,}", f"of {summary['points']:,}")
    ]
    if (served := summary.get("points_served")) is not None:
        alone = f"{summary['points_served_noise_limited']:,} against noise alone"
        answers.append(Answer("Points served", f"{served:,}", f"with interference; {alone}"))
    elif (served := summary.get("points_served_noise_limited")) is not None:
        answers.append(Answer("Points served", f"{served:,}", "against noise alone"))
    for model, errors in summary.get("errors", {}).items():
        is_split = errors.get("above_noise_floor", {}).get("count")
        shown = errors["above_noise_floor" if is_split else "overall"]
        detail = f"bias {shown['bias_db']:+.1f} dB, {shown['count']:,} samples".replace("-", "−")
        if is_split:
            detail += f" above the noise floor; {errors['overall']['rmse_db']:.1f} dB on all"
        answers.append(Answer(f"RMS error of {model}", f"{shown['rmse_db']:.1f} dB", detail))
    return answers


def _error_sections(samples: list[Samples], errors: dict[str, Any], unit: Unit) -> list[Section]:
    from radioshed.report.error_plot import Scatter, scatter_png

    sections = []
    for (model, of_model), each in zip(errors.items(), samples, strict=True):
        values = unit.sign * each.measured_db, unit.sign * each.predicted_db
        scatter = Scatter(*values, each.error_db, each.bands["distance_km"], each.is_noise)
        picture = Picture(scatter_png(scatter, unit.quantity, unit.label), SIGN_OF_ERRORS)
        rows = [[name, *found.values()] for name, found in statistics_rows(of_model).items()]
        note = ["The classes hold only samples above the noise floor."] * each.is_noise.any().item()
        table = Table(["Which", *_STATISTICS], rows)
        sections.append(Section(f"Errors of {model}", [picture, table, *note]))
    return sections


def _map(found: Comparison, samples: list[Samples]) -> Map:
    main, places = found.fields[0], found.points
    job, stations, is_known = main.job, main.stations, ~np.isnan(main.found.field_dbuvm)
    threshold = job.services.threshold_dbuvm(stations[0].carrier) if job.services else None
    layers = [
        Points(
            "Predicted field",
            places.lon[is_known],
            places.lat[is_known],
            values=main.found.field_dbuvm[is_known],
            palette=palette_of("field_strength", threshold_dbuvm=threshold),
            is_shown=not samples,
        )
    ]
    for fields, each in zip(found.fields, samples, strict=False):
        is_clear = ~each.is_noise
        layers.append(
            Points(
                f"Error of {fields.model_name} (predicted − measured)",
                each.lon[is_clear],
                each.lat[is_clear],
                values=each.error_db[is_clear],
                palette=palette_of("residual"),
                is_shown=fields is main,
            )
        )
    if samples and (is_noise := samples[0].is_noise).any():
        lon, lat = samples[0].lon[is_noise], samples[0].lat[is_noise]
        layers.append(Points("At the noise floor", lon, lat, colour="#737373"))
    lons, lats, names = zip(*((s.site.lon, s.site.lat, s.name) for s in stations), strict=True)
    layers.append(Points("Stations", lons, lats, names, are_stations=True))
    arounds = [station.surroundings for station in stations if station.surroundings]
    files = {file.path: file for around in arounds for file in around.terrain.all_files}
    return Map(vectors=layers, terrain=list(files.values()), settings=job.scenario.report)
