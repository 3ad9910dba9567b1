"""`radioshed calibrate`: a correction from measurements, written only if it helps elsewhere."""

from pathlib import Path
from threading import Event
from typing import Any

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.caches import file_hash
from radioshed.errors import InputError
from radioshed.io.ownership import replacing
from radioshed.job.job import Job
from radioshed.job.summaries import Summary, summary_of
from radioshed.job.workspace import PathLike, Where, Workspace, as_scenario, open_workspace
from radioshed.models.calibration import GREATEST_GAIN_DB, Correction, PathTerms
from radioshed.models.calibration_file import Calibration, FittedOn, LeftOut
from radioshed.models.prediction import CALIBRATION_TERMS, RX_COVER
from radioshed.notes import Notes
from radioshed.progress import Progress
from radioshed.report.palettes import round_down
from radioshed.scenario.scenario import Scenario
from radioshed.studies.points.comparison import (
    Comparison,
    check_writable,
    compare,
    with_propagation,
)
from radioshed.studies.points.fitting import (
    MOST_FOLDS,
    Evidence,
    fit,
    left_out_errors_db,
    span_of,
)
from radioshed.studies.points.point_table import Options, read_points
from radioshed.studies.points.samples import (
    Samples,
    check_treatment,
    error_statistics,
    numbered,
    on_a_plane,
    samples_of,
    squares,
)

_LEAST_SAMPLES, _LEAST_GROUPS = 20, 3
_LEAST_GAIN_DB = 0.3
_BLOCKS_ACROSS = 5
_CELLS_ACROSS, _WIDEST_CELL_M = 50, 500.0  # samples in one cell share their shadowing
_MUCH_NOISE = 0.1
# The keys that take a field off its median, unless they have this value.
_MARGINS = (
    *(("propagation", f"{of}_percent", 50) for of in ("time", "location", "situation")),
    *(("receiver", f"{of}_percent", 50) for of in ("clutter", "building")),
    ("propagation", "fading", None),
    ("atmosphere", "rain_rate_mm_per_h", None),
)


def calibrate(
    scenario: Scenario | PathLike,
    table: PathLike,
    out: PathLike,
    client: Where = None,
    *,
    station: str | None = None,
    group: str | None = None,
    block_km: float | None = None,
    noise_floor: float | None = None,
    average_m: float | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
    **reading: Any,
) -> Summary:
    """Fit a correction of the scenario's model to measurements.

    Parameters
    ----------
    scenario, table, client, station, noise_floor, average_m, workers, progress, cancel, **reading
        As for `points`.
    out
        The TOML file to write, if the correction helps on places that were left out of the fit.
    group
        Leave out in turn the groups that this column names.
    block_km
        Or squares this wide; by default five or more across.

    Returns
    -------
    dict
        What `radioshed calibrate --json` prints. If `is_accepted` is false, nothing was written.

    Raises
    ------
    InputError
        For a fault of the input.
    """
    scenario = as_scenario(scenario)
    options = Options(station=station, noise_floor=noise_floor, average_m=average_m, **reading)
    with open_workspace("calibrate", scenario, client, workers, progress, cancel) as workspace:
        return _calibrate(workspace, scenario, table, Path(out), options, group, block_km)


def _calibrate(
    workspace: Workspace,
    scenario: Scenario,
    table: PathLike,
    out: Path,
    options: Options,
    group: str | None,
    block_km: float | None,
) -> Summary:
    notes = Notes()
    _check_options(scenario, group, block_km)
    if scenario.propagation.calibration:
        notes.assume(
            "The scenario's own calibration is not used: the fit is to the uncalibrated model."
        )
    job = Job(with_propagation(scenario, calibration=None), workspace)
    places = read_points(table, options, notes)
    if places.measured is None:
        raise InputError(
            f"{places.table.name}: no column of measurements was found. Head one like level_dbm, "
            "field_dbuvm or path_loss_db, or give --measured and --unit."
        )
    groups = places.groups(group) if group else None
    check_treatment(places, options, notes)
    check_writable(out, ".toml", [*places.table.files, *job.input_hashes], "calibrate")

    bands = RX_COVER, *CALIBRATION_TERMS
    found = compare([job], places, notes, options.station, bands, with_service=False)
    samples = _samples(found, options)
    if groups is None:
        block_m = 1000.0 * block_km if block_km else round_down(_extent_m(samples) / _BLOCKS_ACROSS)
        blocks, kind = (
            squares(samples.lon, samples.lat, block_m),
            f"squares of {block_m / 1e3:g} km",
        )
    else:
        blocks, kind = numbered(groups[samples.rows]), f"groups of column {group!r}"
    evidence, is_fitted = _evidence(samples, blocks), ~samples.is_noise
    _check_enough(places.table.name, evidence.only(is_fitted), kind)
    method = f"{blocks.max() + 1} {kind}, left out in {evidence.fold.max() + 1} turns"

    correction = fit(evidence.only(is_fitted))
    after_db = left_out_errors_db(evidence, is_fitted)
    left_out = {"method": method, **_errors(evidence.error_db[is_fitted], after_db[is_fitted])}
    if options.noise_floor is not None:
        left_out["with_noise_floor"] = _errors(evidence.error_db, after_db)
    objection = _objection(evidence.only(is_fitted), after_db[is_fitted])
    if objection is None:
        _warn(notes, samples, evidence)
        _write(out, _calibration(found, samples, correction, left_out))
    elif out.exists():
        notes.warn("older_file", f"{out} is an earlier calibration, and was left as it was.")
    found.gather_notes()
    fitted_db = evidence.error_db - correction.loss_db(evidence.terms)
    findings = {
        "model": found.fields[0].model_name,
        "model_edition": found.fields[0].edition,
        "is_accepted": objection is None,
        "objection": objection,
        "correction": correction.model_dump(mode="json"),
        "formula": correction.formula(),
        "left_out": left_out,
        "on_the_fitted_samples": error_statistics(fitted_db[is_fitted]),
        "files": [] if objection else [str(out)],
        **notes.as_json(),
        "input_hashes": found.input_hashes,
    }
    return summary_of("calibrate", scenario, findings)


def _check_options(scenario: Scenario, group: str | None, block_km: float | None) -> None:
    if group and block_km is not None:
        raise InputError("--group and --block-km each define the groups for the test. Keep one.")
    if block_km is not None and not 0.001 <= block_km <= 10_000:
        raise InputError(f"--block-km {block_km:g}: give 0.001 to 10,000 km.")
    if scenario.receiver.height_amsl_m:
        raise InputError(
            f"{scenario.origin('receiver', 'height_amsl_m')}: a calibration is for receivers on "
            "the ground. Give height_m, or compare the measurements with radioshed points."
        )
    for table, key, median in _MARGINS:
        if (dict(getattr(scenario, table) or ()).get(key) or median) != median:
            raise InputError(
                f"{scenario.origin(table, key)}: a fit would treat the margin of {key} as an "
                f"error, and remove it. Calibrate without it: --set {table}.{key}="
            )


def _samples(found: Comparison, options: Options) -> Samples:
    fields, rows = found.fields[0], found.compared_rows()
    if len({station.model.name for station in fields.stations}) > 1:
        raise InputError(
            f"{fields.job.scenario.origin()}: the stations use {fields.model_name}, but a "
            "calibration is for one model. Name a station with --from."
        )
    least_km = fields.stations[0].model.distance_range_km[0]
    is_near = fields.found.bands["distance_km"][rows] < least_km
    if is_near.any():
        found.notes.assume(
            f"{is_near.sum():,} measurements within {least_km:g} km, where the field is that of "
            "free space and is not corrected, are not used."
        )
    if is_near.all():
        raise InputError(
            f"{found.points.table.name}: no row within the range of {fields.model_name} has a "
            "measurement. Check the positions and the measured column."
        )
    return samples_of(found.points, fields, rows[~is_near], options)


def _extent_m(samples: Samples) -> float:
    """Of the bulk of the samples, so that a stray one does not widen the blocks."""
    bulk_m = np.percentile(on_a_plane(samples.lon, samples.lat), [2, 98], axis=1)
    return max(float(np.diff(bulk_m, axis=0).max()), 10.0)


def _evidence(samples: Samples, blocks: Integers) -> Evidence:
    bands = samples.bands
    diffraction_db, excess_db = (bands[name] for name in CALIBRATION_TERMS)
    terms = PathTerms(bands["distance_km"], diffraction_db, bands[RX_COVER].astype(int), excess_db)
    cell_m = min(_extent_m(samples) / _CELLS_ACROSS, _WIDEST_CELL_M)
    cell = squares(samples.lon, samples.lat, cell_m)
    return Evidence(terms, samples.error_db, 1.0 / np.bincount(cell)[cell], blocks % MOST_FOLDS)


def _check_enough(table_name: str, evidence: Evidence, kind: str) -> None:
    count, groups = len(evidence.fold), len(np.unique(evidence.fold))
    if count < _LEAST_SAMPLES or groups < _LEAST_GROUPS:
        raise InputError(
            f"{table_name}: {count} usable samples in {groups} {kind} are too few to judge a "
            f"correction, which takes {_LEAST_SAMPLES} in {_LEAST_GROUPS}. Measure at more "
            "places, or choose smaller groups."
        )


def _errors(before_db: Floats, after_db: Floats) -> dict[str, Any]:
    return {"before": error_statistics(before_db), "after": error_statistics(after_db)}


def _objection(evidence: Evidence, after_db: Floats) -> str | None:
    """Why the correction is declined, if it is."""
    fold, squares_db2 = numbered(evidence.fold), (evidence.error_db**2, after_db**2)
    before, after = (float(np.sqrt(each.mean())) for each in squares_db2)
    if after > before - _LEAST_GAIN_DB:
        return (
            f"On left-out places the RMS error goes from {before:.1f} to {after:.1f} dB; it would "
            f"have to fall by {_LEAST_GAIN_DB:g} dB."
        )
    is_helped = np.bincount(fold, squares_db2[0] - squares_db2[1]) > 0.0
    if is_helped.mean() <= 0.5:
        return f"It helps in only {is_helped.sum()} of {len(is_helped)} left-out parts."
    return None


def _warn(notes: Notes, samples: Samples, evidence: Evidence) -> None:
    if (share := samples.is_noise.mean()) > _MUCH_NOISE:
        notes.warn(
            "noise_floor",
            f"{100 * share:.0f} % of the samples are at the noise floor and were not fitted. The "
            "weakest places are thus missing, and the correction predicts too much signal there.",
        )
    if np.mean(evidence.terms.excess_db + evidence.error_db < -GREATEST_GAIN_DB) > _MUCH_NOISE:
        notes.warn(
            "above_free_space",
            f"Many measurements are over {GREATEST_GAIN_DB:g} dB stronger than in free space, "
            "which no correction follows. Check the power, the receiver's gain and the unit.",
        )


def _calibration(
    found: Comparison, samples: Samples, correction: Correction, left_out: dict[str, Any]
) -> Calibration:
    fields, rows, table = found.fields[0], samples.rows[~samples.is_noise], found.points.table
    models, of_server = {s.id: s.model for s in fields.stations}, fields.found.of_server
    before, after = left_out["before"], left_out["after"]
    return Calibration(
        format_version=1,
        model=fields.model_name,
        correction=correction,
        fitted_on=FittedOn(
            table=Path(table.name).name.encode(errors="replace").decode(),
            table_sha256=file_hash(table.files[0]),
            samples=len(rows),
            samples_at_noise_floor=len(samples) - len(rows),
            model_edition=fields.edition,
            frequency_mhz=span_of(
                of_server({id: m.frequency_mhz for id, m in models.items()})[rows]
            ),
            tx_height_m=span_of(of_server({id: m.tx_height_m for id, m in models.items()})[rows]),
            rx_height_m=span_of(fields.height_m[rows]),
            settings=fields.job.conditions.fit_settings(
                fields.stations[0].model, fields.stations[0].site
            ),
        ),
        left_out=LeftOut(
            method=left_out["method"],
            bias_before_db=before["bias_db"],
            bias_after_db=after["bias_db"],
            rmse_before_db=before["rmse_db"],
            rmse_after_db=after["rmse_db"],
        ),
    )


def _write(out: Path, calibration: Calibration) -> None:
    with replacing(out, "calibrate") as draft:
        draft.write_bytes(calibration.as_toml().encode())
