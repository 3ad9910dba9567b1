"""Measurements beside their predictions, and the statistics of their differences."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site
from radioshed.models.calibration import COVER_NAMES
from radioshed.models.prediction import CLEARANCE, RX_COVER
from radioshed.notes import Notes
from radioshed.physics.levels import power_from_field_dbm
from radioshed.studies.points.fields import PointFields
from radioshed.studies.points.point_table import UNITS, Measured, Options, PointTable

SIGN_OF_ERRORS = (
    "An error is the predicted minus the measured level: positive where the model predicts more "
    "signal, or less loss, than was measured."
)
_DISTANCE_EDGES_KM = (0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 20_000)


def check_treatment(points: PointTable, options: Options, notes: Notes) -> None:
    """Of the measurements before they are compared: the noise floor, and local means."""
    if points.measured is None:
        if (options.noise_floor, options.average_m) != (None, None):
            raise InputError(
                f"{points.table.name}: --noise-floor and --average-m need measurements. "
                "Name their column with --measured."
            )
        return
    unit = UNITS[points.measured.unit]
    notes.assume(SIGN_OF_ERRORS)
    if options.average_m is not None:
        if not 0.1 <= options.average_m <= 100_000:
            raise InputError(f"--average-m {options.average_m:g}: give 0.1 to 100,000 metres.")
        notes.assume(
            f"A sample is the mean power, measured and predicted, in a square of "
            f"{options.average_m:g} m, for one station and one height."
        )
    if options.noise_floor is None:
        notes.assume("No measurement is treated as noise: --noise-floor is not given.")
    elif not unit.likely[0] <= options.noise_floor <= unit.likely[1]:
        raise InputError(
            f"--noise-floor {options.noise_floor:g}: give it in {unit.label} as the measurements "
            f"are, from {unit.likely[0]:g} to {unit.likely[1]:g}."
        )
    else:
        notes.assume(
            f"Samples at {options.noise_floor:g} {unit.label} or weaker are at the noise floor. "
            "Keeping them overstates the signal there; dropping them favours strong signals."
        )


@dataclass(frozen=True)
class Samples:
    """Levels rise with the signal, so those of a loss are negative."""

    rows: Integers  # of the table; for a local mean, its first
    lon: Floats
    lat: Floats
    measured_db: Floats
    predicted_db: Floats
    is_noise: Booleans
    bands: dict[str, Floats]

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def error_db(self) -> Floats:
        return self.predicted_db - self.measured_db


def predicted_values(fields: PointFields, measured: Measured) -> Floats:
    """For each row, in the unit of the measurements."""
    if measured.unit == "loss-db":
        return fields.found.bands["basic_loss_db"].astype(float)
    if measured.unit == "dbuvm":
        return fields.found.field_dbuvm.astype(float)
    job, gain_dbi = fields.job, fields.job.scenario.receiver.gain_dbi
    job.conditions.mark_used("rx_gain_dbi")
    job.notes.assume(f"The receiving antenna's gain, less its cable's loss, is {gain_dbi:g} dBi.")
    at_0_dbuvm = {
        s.id: power_from_field_dbm(s.frequency_mhz, 0.0, rx_gain_dbi=gain_dbi)
        for s in fields.stations
    }
    return fields.found.field_dbuvm + fields.found.of_server(at_0_dbuvm)


def samples_of(
    points: PointTable, fields: PointFields, rows: Integers, options: Options
) -> Samples:
    """Of these rows, each of which has a measurement and a prediction."""
    assert points.measured is not None
    sign = UNITS[points.measured.unit].sign
    measured_db = sign * points.measured.values[rows]
    predicted_db = sign * predicted_values(fields, points.measured)[rows]
    bands = {name: values[rows].astype(float) for name, values in fields.found.bands.items()}
    if options.average_m:
        square = squares(points.lon[rows], points.lat[rows], options.average_m)
        cell = numbered(square, fields.found.best_server[rows], np.round(fields.height_m[rows]))
        _, first, count = np.unique(cell, return_index=True, return_counts=True)
        measured_db, predicted_db = (
            10.0 * np.log10(np.bincount(cell, 10.0 ** (np.maximum(db, -3000.0) / 10.0)) / count)
            for db in (measured_db, predicted_db)
        )
        bands = {
            name: values[first] if name == RX_COVER else np.bincount(cell, values) / count
            for name, values in bands.items()
        }
        rows = rows[first]
    floor_db = -math.inf if options.noise_floor is None else sign * options.noise_floor
    is_noise = measured_db <= floor_db + 1e-9
    place = points.lon[rows], points.lat[rows]
    return Samples(rows, *place, measured_db, predicted_db, is_noise, bands)


def on_a_plane(lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    """Metres east and north of the southernmost place, so that the rows' order plays no part."""
    first = np.lexsort((lon, lat))[0]
    return Site(lat[first], lon[first]).to_plane(lon, lat)


def squares(lon: Floats, lat: Floats, side_m: float) -> Integers:
    """The number of the square that holds each place."""
    return numbered(*(np.floor(metres / side_m + 0.5) for metres in on_a_plane(lon, lat)))


def numbered(*keys: np.ndarray) -> Integers:
    """Numbers from 0 up, the same where all keys are the same."""
    number = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        own = np.unique(key, return_inverse=True)[1]
        number = np.unique(number * len(key) + own, return_inverse=True)[1]
    return number


def error_statistics(error_db: Floats) -> dict[str, Any]:
    """The standard deviation is that of a sample (n - 1); None stands for too few values."""
    count = len(error_db)
    return {
        "count": count,
        "bias_db": round(float(np.mean(error_db)), 2) if count else None,
        "sd_db": round(float(np.std(error_db, ddof=1)), 2) if count > 1 else None,
        "rmse_db": round(math.sqrt(np.mean(error_db**2)), 2) if count else None,
    }


def breakdown(samples: Samples, options: Options, has_land_cover: bool) -> dict[str, Any]:
    """The errors of all samples, and by class of those above the noise floor."""
    error_db, is_clear = samples.error_db, ~samples.is_noise

    def by(classes: dict[str, Booleans]) -> dict[str, Any]:
        chosen = {name: is_in & is_clear for name, is_in in classes.items()}
        return {name: error_statistics(error_db[at]) for name, at in chosen.items() if at.any()}

    found: dict[str, Any] = {"overall": error_statistics(error_db)}
    if options.noise_floor is not None:
        found["above_noise_floor"] = error_statistics(error_db[is_clear])
        found["at_noise_floor"] = error_statistics(error_db[~is_clear])
    km, is_in_sight = samples.bands["distance_km"], samples.bands[CLEARANCE] >= 0.0
    found["by_distance"] = by(
        {f"{a} to {b} km": (a <= km) & (km < b) for a, b in pairwise(_DISTANCE_EDGES_KM)}
    )
    found["by_line_of_sight"] = by({"in sight": is_in_sight, "hidden": ~is_in_sight})
    if has_land_cover:
        cover = samples.bands[RX_COVER]
        found["by_land_cover"] = by({name: cover == code for code, name in enumerate(COVER_NAMES)})
    return found


def statistics_rows(errors: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """A `breakdown` as the rows of one table, by their headings."""
    whole = {
        "overall": "all",
        "above_noise_floor": "above the noise floor",
        "at_noise_floor": "at the noise floor",
    }
    rows = {heading: errors[key] for key, heading in whole.items() if key in errors}
    rows |= errors["by_distance"] | errors["by_line_of_sight"]
    return rows | {f"cover: {name}": row for name, row in errors.get("by_land_cover", {}).items()}
