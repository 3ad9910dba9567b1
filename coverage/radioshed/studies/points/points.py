"""`radioshed points`: a table with the field added, and its errors if it has measurements."""

from collections.abc import Sequence
from pathlib import Path
from threading import Event
from typing import Any

import numpy as np

from radioshed.arrays import Floats
from radioshed.io.layers import NO_SIGNAL_DB
from radioshed.io.ownership import replacing
from radioshed.io.tables.writing import write_csv
from radioshed.job.job import Job
from radioshed.job.summaries import Summary, summary_of
from radioshed.job.workspace import PathLike, Where, as_scenario, open_workspace
from radioshed.models.prediction import CLEARANCE, RX_COVER
from radioshed.notes import Notes
from radioshed.planning.mobile import QUALITY_COLUMNS, Quality
from radioshed.progress import Progress
from radioshed.scenario.scenario import Scenario
from radioshed.studies.points.comparison import (
    Comparison,
    check_writable,
    compare,
    jobs_of,
)
from radioshed.studies.points.fields import PointFields
from radioshed.studies.points.point_table import UNITS, Options, PointTable, read_points
from radioshed.studies.points.samples import (
    Samples,
    breakdown,
    check_treatment,
    predicted_values,
    samples_of,
)


def points(
    scenario: Scenario | PathLike,
    table: PathLike,
    out: PathLike,
    client: Where = None,
    *,
    station: str | None = None,
    models: Sequence[str] | str = (),
    noise_floor: float | None = None,
    average_m: float | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
    **reading: Any,
) -> Summary:
    """Add the field, the best server and the margin to a table of points.

    Parameters
    ----------
    scenario
        A `Scenario`, or the path of its file.
    table
        The points, and optionally their heights and measurements.
    out
        The CSV file to write; a report is written beside it.
    client, workers, progress, cancel
        As for `run`.
    station
        The only wanted station; by default all whose role is wanted.
    models
        Models to compute side by side, in place of the scenario's.
    noise_floor
        Measurements this weak or weaker, in their own unit, are set apart.
    average_m
        Compare local means in squares this wide.
    **reading
        `measured`, `unit`, `columns`, `crs`, `encoding`, `sheet`, `decimal`, `separator`,
        `header` and `ignore`.

    Returns
    -------
    dict
        What `radioshed points --json` prints: counts, and the statistics of errors.

    Raises
    ------
    InputError
        For a fault of the input.
    """
    scenario = as_scenario(scenario)
    options = Options(station=station, noise_floor=noise_floor, average_m=average_m, **reading)
    names = [name.strip() for name in models.split(",")] if isinstance(models, str) else models
    with open_workspace("points", scenario, client, workers, progress, cancel) as workspace:
        return _write_points(
            scenario, jobs_of(scenario, names, workspace), table, Path(out), options
        )


def _write_points(
    scenario: Scenario, jobs: Sequence[Job], table: PathLike, out: Path, options: Options
) -> Summary:
    notes = Notes()
    places = read_points(table, options, notes)
    check_treatment(places, options, notes)
    inputs = [*places.table.files, *jobs[0].input_hashes]
    check_writable(out, ".csv", inputs, "points")
    report = out.with_suffix(".html") if scenario.report.write else None
    if report:
        check_writable(report, ".html", inputs, "points")

    bands = (CLEARANCE, RX_COVER) if places.measured else ()
    found = compare(jobs, places, notes, options.station, bands)
    _note_service(found)
    columns = _added_columns(found)
    samples = []
    if places.measured and len(rows := found.compared_rows()):
        samples = [samples_of(places, fields, rows, options) for fields in found.fields]
    elif places.measured:
        notes.warn("not_compared", "No measurement lies at a point that has a prediction.")
    headers = [*_kept_headers(places, columns, notes), *columns]
    found.gather_notes()
    files = [str(file) for file in (out, report) if file]
    summary = summary_of("points", scenario, _findings(found, samples, options) | {"files": files})
    added = zip(*columns.values(), strict=True)
    with replacing(out, "points") as draft:
        rows_out = ([*a, *b] for a, b in zip(places.table.rows, added, strict=True))
        write_csv(draft, headers, rows_out)
    if report:
        from radioshed.studies.points.report import write_points_report

        write_points_report(report, found, samples, summary)
    return summary


def _note_service(found: Comparison) -> None:
    main = found.fields[0]
    if main.job.rules is None:
        return
    main.job.describe_service(main.has_interferers)
    if (height_m := main.threshold_height_m) and (main.height_m != height_m).any():
        message = f"The threshold is for {height_m:g} m: other heights get no margin."
        found.notes.warn("threshold_height", message)


def _cells(values: Floats) -> list[str]:
    """Where no ray arrives, the value is the one that rasters have."""
    finite = np.clip(values, -NO_SIGNAL_DB, NO_SIGNAL_DB).tolist()
    return [f"{value:z.2f}" if value == value else "" for value in finite]


def _added_columns(found: Comparison) -> dict[str, list[str]]:
    """The first model's under their plain names, and each other's after the model's name."""
    columns: dict[str, list[str]] = {}
    last: dict[str, list[str]] = {}
    for number, fields in enumerate(found.fields):
        prefix = f"{fields.model_name.replace('-', '_')}_" if number else ""
        columns |= {prefix + name: cells for name, cells in _columns(found.points, fields).items()}
        if fields.found.margins:
            last |= _service_columns(prefix, fields.stated_db(fields.found.margin_db))
        for name, column in zip(Quality._fields, QUALITY_COLUMNS, strict=True):
            if name in fields.found.bands:
                last[prefix + column] = _cells(fields.found.bands[name])
    return columns | last


def _service_columns(prefix: str, margin_db: Floats) -> dict[str, list[str]]:
    is_served = np.where(np.isnan(margin_db), "", np.where(margin_db >= 0.0, "1", "0"))
    return {f"{prefix}margin_db": _cells(margin_db), f"{prefix}served": is_served.tolist()}


def _columns(places: PointTable, fields: PointFields) -> dict[str, list[str]]:
    names = {station.id: station.name for station in fields.stations}
    columns = {
        "field_strength_dbuvm": _cells(fields.found.field_dbuvm),
        "best_server": [names.get(id, "") for id in fields.found.best_server.tolist()],
    }
    if fields.job.rules:
        margin_db = fields.stated_db(fields.found.noise_margin_db)
        columns |= _service_columns("noise_limited_", margin_db)
    if places.measured:
        unit, predicted = UNITS[places.measured.unit], predicted_values(fields, places.measured)
        columns[unit.predicted_column] = _cells(predicted)
        columns["error_db"] = _cells(unit.sign * (predicted - places.measured.values))
    return columns | {"not_computed": [fields.reasons.get(at, "") for at in range(len(places))]}


def _kept_headers(places: PointTable, added: dict[str, list[str]], notes: Notes) -> list[str]:
    """The table's own, but for those that an added column would repeat."""
    headers = list(places.table.headers)
    for at, header in enumerate(headers):
        if header in added:
            while headers[at] in added or headers.count(headers[at]) > 1:
                headers[at] = f"input_{headers[at]}"
            notes.assume(f"The table's own column {header!r} is written as {headers[at]!r}.")
    return headers


def _findings(found: Comparison, samples: list[Samples], options: Options) -> Summary:
    main, measured = found.fields[0], found.points.measured
    scenario = main.job.scenario
    summary: Summary = {
        "model": main.model_name,
        "model_edition": main.edition,
        "points": len(found.points),
        "points_computed": len(found.points) - len(main.reasons),
    }
    if main.job.rules:
        margin_db = main.stated_db(main.found.noise_margin_db)
        summary["points_served_noise_limited"] = int(np.count_nonzero(margin_db >= 0.0))
    if main.found.margins:
        summary["points_served"] = int(np.count_nonzero(main.stated_db(main.found.margin_db) >= 0))
    if measured and samples:
        summary["measured"] = {"column": measured.header, "unit": measured.unit}
        summary["points_without_measurement"] = int(np.isnan(measured.values).sum())
        summary["errors"] = {
            fields.model_name: {
                "model_edition": fields.edition,
                **breakdown(each, options, scenario.land_cover is not None),
            }
            for fields, each in zip(found.fields, samples, strict=True)
        }
    return summary | found.notes.as_json() | {"input_hashes": found.input_hashes}
