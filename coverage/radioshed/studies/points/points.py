"""`radioshed points`: a table with the field added, and its errors if it has measurements."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from radioshed.arrays import Floats
from radioshed.execution.clusters import scheduler_for
from radioshed.execution.scheduling import Scheduler
from radioshed.io.layers import NO_SIGNAL_DB
from radioshed.io.tables.writing import write_csv
from radioshed.jit.compiled import announce_compiling
from radioshed.job.summaries import Summary, summary_of
from radioshed.models.prediction import CLEARANCE, RX_COVER
from radioshed.notes import Notes
from radioshed.scenario.scenario import Scenario
from radioshed.studies.coverage.run import PathLike, as_scenario
from radioshed.studies.points.comparison import (
    Comparison,
    check_writable,
    compare,
    studies_of,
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

if TYPE_CHECKING:
    from distributed import Client


def points(
    scenario: Scenario | PathLike,
    table: PathLike,
    out: PathLike,
    client: "Client | None" = None,
    *,
    station: str | None = None,
    models: Sequence[str] | str = (),
    noise_floor: float | None = None,
    average_m: float | None = None,
    workers: int | None = None,
    **reading: Any,
) -> Summary:
    """Write a table of points as the CSV file `out`, with their fields, and a report beside it.

    The field is that of `station`, or else of the best server. `models` are computed side by
    side. Measurements at `noise_floor` or weaker are set apart, and `average_m` takes local
    means first. `reading` takes `measured`, `unit`, `columns`, `crs`, `encoding`, `sheet` and
    `decimal`. Returns the summary, with the statistics of errors; raises `InputError`.
    """
    scenario = as_scenario(scenario)
    options = Options(station=station, noise_floor=noise_floor, average_m=average_m, **reading)
    names = [name.strip() for name in models.split(",")] if isinstance(models, str) else models
    with scheduler_for(scenario, workers, client) as scheduler:
        return points_with(scheduler, scenario, table, Path(out), options, names)


def points_with(
    scheduler: Scheduler,
    scenario: Scenario,
    table: PathLike,
    out: Path,
    options: Options,
    models: Sequence[str],
) -> Summary:
    notes, studies = Notes(), studies_of(scenario, models, scheduler)
    places = read_points(table, options, notes)
    check_treatment(places, options, notes)
    inputs = [*places.table.files, *studies[0].input_hashes]
    check_writable(out, ".csv", inputs)
    report = out.with_suffix(".html") if scenario.report.write else None
    if report:
        check_writable(report, ".html", inputs)

    with announce_compiling():
        extras = (CLEARANCE, RX_COVER) if places.measured else ()
        found = compare(studies, places, notes, options.station, extras)
    _limit_margins(found)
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
    write_csv(out, headers, ([*a, *b] for a, b in zip(places.table.rows, added, strict=True)))
    if report:
        from radioshed.studies.points.report import write_points_report

        write_points_report(report, found, samples, summary)
    return summary


def _limit_margins(found: Comparison) -> None:
    """A tabulated threshold holds for its own height alone."""
    study = found.fields[0].study
    if study.rules is None:
        return
    if study.rules.has_interference:
        found.notes.warn(
            "noise_limited",
            "Margins and service here are noise-limited: interference is left out, so a point may "
            "be served here and not on the map.",
        )
        if any(station.transmitter.sfn for station in found.fields[0].stations):
            found.notes.assume("The members of an SFN do not add here, as they do on the map.")
    study.describe_service(has_interferers=False)
    if height_m := study.rules.rx_height_m:
        for fields in found.fields:
            if (is_other := fields.height_m != height_m).any():
                fields.margin_db[is_other] = np.nan
                message = f"The threshold is for {height_m:g} m: other heights get no margin."
                found.notes.warn("threshold_height", message)


def _cells(values: Floats) -> list[str]:
    """Where no ray arrives, the value is the one that rasters have."""
    finite = np.clip(values, -NO_SIGNAL_DB, NO_SIGNAL_DB).tolist()
    return [f"{value:z.2f}" if value == value else "" for value in finite]


def _added_columns(found: Comparison) -> dict[str, list[str]]:
    """The first model's under their plain names, and each other's after the model's name."""
    columns: dict[str, list[str]] = {}
    for number, fields in enumerate(found.fields):
        prefix = f"{fields.model_name.replace('-', '_')}_" if number else ""
        columns |= {prefix + name: cells for name, cells in _columns(found.points, fields).items()}
    return columns


def _columns(places: PointTable, fields: PointFields) -> dict[str, list[str]]:
    names = [*(station.name for station in fields.stations), ""]
    columns = {
        "field_strength_dbuvm": _cells(fields.bands["field_dbuvm"]),
        "best_server": [names[number] for number in fields.server.tolist()],
    }
    if fields.study.rules:
        is_served = np.where(fields.margin_db >= 0.0, "1", "0")
        columns["noise_limited_margin_db"] = _cells(fields.margin_db)
        columns["noise_limited_served"] = np.where(
            np.isnan(fields.margin_db), "", is_served
        ).tolist()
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
    scenario = main.study.scenario
    summary: Summary = {
        "model": main.model_name,
        "model_edition": main.edition,
        "points": len(found.points),
        "points_computed": len(found.points) - len(main.reasons),
    }
    if main.study.rules:
        summary["points_served_noise_limited"] = int(np.count_nonzero(main.margin_db >= 0.0))
    if measured and samples:
        summary["measured"] = {"column": measured.header, "unit": measured.unit}
        summary["errors"] = {
            fields.model_name: {
                "model_edition": fields.edition,
                **breakdown(each, options, scenario.land_cover is not None),
            }
            for fields, each in zip(found.fields, samples, strict=True)
        }
    return summary | found.notes.as_json() | {"input_hashes": found.input_hashes}
